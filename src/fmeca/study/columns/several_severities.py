"""Severities that stand together, as for the plant, the customer and the end user."""

import math
from collections.abc import Sequence

from fmeca.errors import option
from fmeca.results import listed
from fmeca.study.columns.clues import says
from fmeca.study.columns.evidence import RoleEvidence
from fmeca.study.columns.layout import AFTER, Layout
from fmeca.study.columns.sheet_column import SheetColumn


def _mirrors(column: SheetColumn, other: SheetColumn) -> bool:
    """As the category 1 of ECSS is its severity number 4."""
    pairs = {(a, b) for a, b in zip(column.numbers, other.numbers, strict=True) if a and b}
    return len(pairs) > 2 and len({a + b for a, b in pairs}) == 1


def _is_agreed(layout: Layout, found: RoleEvidence, role: str) -> bool:
    """Beside the rating that a team agreed on, the others are single opinions."""
    return found.has(layout.roles[role], role, "agreed") and not says(layout.roles[role], "aspects")


def _spare(layout: Layout, found: RoleEvidence, role: str) -> list[SheetColumn]:
    """The other columns that rate the severity of this state."""
    own = layout.roles.get(role)
    if own is None or own.holds_amounts or found.has(own, role, "named") or _is_agreed(layout, found, role):
        return []
    return [
        column
        for column in found.likeliest([role])
        if layout.role_of(column) is None
        and column.kind == own.kind != "empty"
        and not (column.texts == own.texts or column.holds_amounts or _mirrors(column, own))
    ]


def _fellows(layout: Layout, found: RoleEvidence, role: str) -> list[SheetColumn]:
    """Those that are named as firmly as the role's own, and are no legend beyond an empty column."""
    fellows = []
    for column in _spare(layout, found, role):
        own = layout.roles[role]
        one_title = len(own.heading.parts) > 1 and own.heading.parts[:-1] == column.heading.parts[:-1]
        firm = found.is_firm(column, role) >= found.is_firm(own, role)
        odd = found.has(column, role, "measure", "bare aspect", "beyond")
        if firm and (not odd or (one_title and found.has(column, role, "title"))):
            fellows.append(column)
    return fellows


def _products(layout: Layout, severities: Sequence[SheetColumn]) -> int:
    """In how many sampled rows the stated RPN is that of the greatest of these severities."""
    if "rpn" not in layout.roles:
        return 0
    rows = zip(*(column.numbers for column in severities), strict=True)
    greatest = [max(filter(None, row), default=0) for row in rows]
    others = (layout.roles[role].numbers for role in layout.rated if role != "severity")
    return sum(
        bool(stated) and stated == math.prod(rating or 0 for rating in ratings)
        for stated, *ratings in zip(layout.roles["rpn"].numbers, greatest, *others, strict=True)
    )


def _take_worst(layout: Layout, own: SheetColumn, rest: list[SheetColumn]) -> None:
    """The worst counts, unless the RPN uses one."""
    columns = sorted([own, *rest], key=lambda column: column.position)
    alone, together = _products(layout, [own]), _products(layout, columns)
    if alone > together:
        text = (
            f"Column {own} was read as severity, since the RPN uses it, but some rows are rated higher in "
            f"{listed(rest)}. To use another, name it, as in {option('column', {'severity': rest[0].letter})}."
        )
    else:
        layout.beside["severity"] = rest
        if together and 2 * together > len(layout.roles["rpn"].values):
            return
        own = columns[0]
        text = (
            f"Columns {listed(columns)} each rate severity, so each row took its worst. "
            f"To use only one, name it, as in {option('column', {'severity': own.letter})}."
        )
    layout.doubts.append((own, text))


def settle_severities(layout: Layout, found: RoleEvidence) -> None:
    """Fill in `layout.beside`, and doubt a severity that is left out."""
    fellows, own = _fellows(layout, found, "severity"), layout.roles.get("severity")
    if own and fellows:
        _take_worst(layout, own, fellows)
    # One that says for whom it is rated may hold a row's worst.
    others = [
        column
        for column in _spare(layout, found, "severity")
        if own and column not in fellows and says(column, "aspects")
    ]
    for column in others:
        text = (
            f"Column {own} was read as severity, and column {column} was not used. "
            f"To use the other, add {option('column', {'severity': column.letter})}."
        )
        layout.doubts.append((layout.roles["severity"], text))
    later = _fellows(layout, found, AFTER + "severity")
    if later := [column for column in later if layout.beside or says(column, "aspects")]:
        layout.beside[AFTER + "severity"] = later
    layout.rivals.update(fellows, others)
