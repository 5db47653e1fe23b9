"""A scale's order as a picture."""

from collections.abc import Mapping
from itertools import pairwise

from fmeca.results import Diagram, Node, count
from fmeca.schemes.factor import Factor


def hasse(factor: Factor, rows: Mapping[int, int] | None = None) -> Diagram:
    """The Hasse diagram, with the worst levels first. `rows` counts a worksheet's rows at each rating."""
    pairs = factor.order or tuple(pairwise(level.rating for level in factor.levels))
    heights: dict[int, int] = {}
    for level in factor.levels:
        heights[level.rating] = max((heights[a] + 1 for a, b in pairs if b == level.rating), default=0)
    tallest = max(heights.values())
    nodes = [
        Node(
            str(level.rating),
            f"{level.rating}: {level.label}" if level.label else str(level.rating),
            level.criterion if rows is None else count(rows.get(level.rating, 0), "row"),
            1.0 if level.rating in factor.worst else heights[level.rating] / tallest,
        )
        for level in factor.levels
    ]
    return Diagram(
        title=f"The order of {factor.title.lower()}",
        caption="A level is worse than those that its arrows lead to, directly or through others. "
        "Levels with no such path between them are not compared.",
        nodes=nodes,
        edges=[(str(higher), str(lower)) for lower, higher in pairs],
    )
