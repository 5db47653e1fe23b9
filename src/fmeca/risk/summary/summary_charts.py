"""The charts of a summary."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from fmeca.results import Diagram, Map, Node, Pareto, Shape, percent, shorten
from fmeca.risk.labels import class_noun, tones_of
from fmeca.risk.summary import places
from fmeca.schemes import Scheme
from fmeca.study import Study

NONE = "(none given)"
_BARS = 15
_NODES = 60
_SHAPES = 3000


def label(group: Mapping[str, Any]) -> str:
    return str(group.get("name") or group["key"] or NONE)


def _cut_note(size: int, most: int) -> str:
    return f" Of {size:,}, the {most:,} greatest are drawn." if size > most else ""


def pareto(groups: pl.DataFrame, name: str, total: float, scheme: Scheme) -> Pareto:
    """An item's sum includes its parts, so the bars show each one's own risk, which adds up."""
    own = "own_risk" if "own_risk" in groups.columns else "risk"
    top = groups.filter(pl.col(own) > 0).sort(own, descending=True, maintain_order=True)[:_BARS]
    return Pareto(
        title=f"Risk by {name}",
        caption="A Pareto chart: each bar is the risk of the rows that name it, and the line is the cumulative %.",
        labels=[shorten(label(group), 60) for group in top.iter_rows(named=True)],
        values=top[own].to_list(),
        total=max(total, float(groups[own].sum())),
        classes=top["class"].to_list() if scheme.classes and own == "risk" else (),
        tones=tones_of(scheme),
    )


def breakdown(groups: pl.DataFrame, scheme: Scheme) -> Diagram:
    """The structure tree or the function net. Of a large one, the greatest sums, which hang together."""
    tree, tones = "parent" in groups.columns, tones_of(scheme)
    named = groups.drop_nulls("key")
    if tree:
        named = named.sort("risk", "rows", -pl.col("depth"), descending=True, maintain_order=True)
    shown = {group["key"]: group for group in named[:_NODES].iter_rows(named=True)}
    nodes, edges = [], []
    for key, group in shown.items():
        quantity = f"Qty {group['pieces']:,.6g}" if tree and group["pieces"] != 1 else ""
        share = "" if group["share"] is None else percent(group["share"])
        detail = " · ".join(filter(None, (share, group["class"], quantity)))
        nodes.append(Node(key, label(group), detail, tones.get(group["class"])))
        above = [group["parent"]] if tree else group["supports"]
        edges += [(higher, key) for higher in above if higher in shown]
    if tree:
        title, caption = "The structure tree", "Each item with its share of the risk, its own parts included."
    else:
        title, caption = (
            "The function net",
            "Each function, with those that it needs, and its share of the risk.",
        )
    return Diagram(
        title=title,
        caption=caption + _cut_note(named.height, _NODES),
        nodes=nodes,
        edges=edges,
        arrows=False,
        legend=tones if any(node.tone is not None for node in nodes) else {},
    )


def map_of(groups: pl.DataFrame, study: Study) -> Map | None:
    found, tones = places.geometries(study.table("items")), tones_of(study.scheme)
    placed = groups.filter(pl.col("key").is_in(list(found)))
    shapes = [
        Shape(shorten(label(g), 28), places.paths(found[g["key"]]), tones.get(g["class"]))
        for g in placed[:_SHAPES].iter_rows(named=True)
    ]
    # One item, or several at one spot, would be a dot on a blank sheet.
    if len({repr(shape.runs) for shape in shapes}) < 2:
        return None
    caption = f"Each item has the colour of its {class_noun(study.scheme)}. North is up."
    caption += " Where items crowd, the greatest risks are named."
    caption += _cut_note(placed.height, _SHAPES)
    return Map(title="Where the risk lies", caption=caption, shapes=shapes[::-1], legend=tones)
