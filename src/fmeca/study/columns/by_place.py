"""The columns of a worksheet that no heading names, found by their place and their cells alone."""

from collections.abc import Sequence

from fmeca.errors import option
from fmeca.study.columns.layout import Layout, called
from fmeca.study.columns.sheet_column import SheetColumn
from fmeca.study.columns.weights import WEIGHTS
from fmeca.study.parsing import lexicon_of, phrases_of
from fmeca.study.schema import FACTORS

_NEARLY = 0.7


def _variety(column: SheetColumn) -> float:
    """The share of the rows that say something new."""
    return len(set(filter(None, column.texts))) / len(column.texts)


def _take(layout: Layout, role: str, column: SheetColumn) -> None:
    layout.roles[role] = column
    layout.guessed.append(role)
    layout.by_place.add(role)
    layout.evidence[column] = [{"text": WEIGHTS["place"][1], "weight": WEIGHTS["place"][0]}]
    text = (
        f"Column {column} was read as {called(role)}, by its place and its cells alone. "
        f"Confirm it with {option('column', {role: column.letter})}, or name another column."
    )
    layout.doubts.append((column, text))


def _name_ratings(layout: Layout, free: Sequence[SheetColumn]) -> None:
    """Where severity or occurrence has no column, and just so many unknown columns look like ratings."""
    words = lexicon_of("worksheet")
    spare = [column for column in free if column.like_ratings and column in layout.own_columns]
    spare = [c for c in spare if c not in layout.meanings and not words.knows(c.heading)]
    spare = [c for c in spare if not phrases_of("legends", "results").find(c.heading.text)]
    missing = [
        role for role in FACTORS if role in layout.factors and role not in (*layout.roles, *layout.named)
    ]
    needed = [role for role in missing if role != "detection"]
    if needed and layout.factors == FACTORS and len(spare) in (len(needed), len(missing)):
        for role, column in zip(missing, spare, strict=False):
            _take(layout, role, column)


def _name_texts(layout: Layout) -> None:
    """Forms have the effect just before the severity and the cause just before the occurrence, if those stand apart.

    The mode is then the first of the other texts that differs in about as many rows as any.
    """
    rated = layout.filled(layout.factors)
    if not rated:
        return
    words, last = lexicon_of("worksheet"), max(column.position for column in rated)
    unknown = [
        column
        for column in layout.own_columns
        if layout.holds_text(column) and not (column.holds_codes or column.set_aside)
        if layout.role_of(column) is None and column not in layout.outer and not words.knows(column.heading)
    ]
    spare = [column for column in unknown if column.position < last]
    if layout.columns[0] in rated:
        spare = unknown  # The ratings come first.
    missing = [role for role in ("mode", "effect", "cause") if role not in (*layout.roles, *layout.named)]
    severity, occurrence = layout.roles.get("severity"), layout.roles.get("occurrence")
    if severity and occurrence and occurrence.place > severity.place + 1:
        for role, rating in (("cause", occurrence), ("effect", severity)):
            before = [
                column
                for column in spare
                if column.place == rating.place - 1 and column not in layout.meanings
            ]
            leaves_mode = "mode" not in missing or any(
                c.place < severity.place for c in spare if c not in before
            )
            if role in missing and before and leaves_mode:
                _take(layout, role, before[0])
                spare.remove(before[0])
    if "mode" in missing and spare:
        most = max(map(_variety, spare))
        _take(layout, "mode", next(column for column in spare if _variety(column) >= _NEARLY * most))


def name_by_place(layout: Layout, free: Sequence[SheetColumn]) -> None:
    """`free` are the columns that nothing uses. Each role that is given comes with a doubt."""
    _name_ratings(layout, [column for column in free if not column.set_aside])
    _name_texts(layout)
    layout.roles = dict(sorted(layout.roles.items(), key=lambda pair: pair[1].position))
