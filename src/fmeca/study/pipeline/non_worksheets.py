"""Tables that look like a worksheet and are none: blank forms and legends."""

from collections.abc import Sequence

from fmeca.study.columns import Layout, SheetColumn
from fmeca.study.parsing import BAND
from fmeca.study.schema import CHAIN, FAILURE


def _uniform(columns: Sequence[SheetColumn]) -> bool:
    """Whether each column holds one value throughout, as the defaults of a template do."""
    return all(len(set(column.texts) - {None}) <= 1 for column in columns)


def _banded(column: SheetColumn) -> bool:
    filled = [text for text in column.texts if text]
    return sum("," not in text and bool(BAND.fullmatch(text)) for text in filled) >= 0.4 * len(filled) > 0


def _is_blank(layout: Layout) -> bool:
    if not layout.region.body.height:
        return True
    if layout.filled(FAILURE) or not layout.roles.keys() & set(CHAIN):
        return False
    rated = layout.filled(layout.factors)
    return ("mode" in layout.roles and not rated) or (not layout.filled(CHAIN) and _uniform(rated))


def _is_legend(layout: Layout) -> bool:
    rated = layout.filled(layout.factors)
    numbers = [column for column in rated if column.kind == "number"]
    if layout.filled(["rpn"]) and len(numbers) >= 2:
        return False
    named = [role for role in ("mode", "cause") if role in layout.roles and role not in layout.guessed]
    if "mode" not in named and sum(map(_banded, layout.columns)) >= 2:
        return True
    if named and rated:
        return False
    alike = len(numbers) >= 2 and all(c.in_order and set(c.values) == set(numbers[0].values) for c in numbers)
    return alike or (
        any(c.counts_up for c in layout.columns) and all(c.counts_up for c in numbers) and _scaled(layout)
    )


def _scaled(layout: Layout) -> bool:
    """Whether a table that counts through its rows may be a scale, and not a numbered list of failures."""
    counter = layout.roles.get("id")
    return not (counter and counter.counts_up and layout.filled(FAILURE))


def why_not(layout: Layout) -> str | None:
    """Why a table is no worksheet, as a code of `Skipped`."""
    if _is_blank(layout):
        return "blank-form"
    if _is_legend(layout):
        return "legend"
    rated = layout.filled(layout.factors)
    described = sum(name in layout.roles for name in CHAIN)
    numbers = [column for column in rated if column.kind == "number"]
    awaited = sum(name in layout.roles for name in layout.factors) >= 2 and "mode" not in layout.guessed
    if len(numbers) >= 2 or ("mode" in layout.roles and (described + len(rated) >= 2 or awaited)):
        return None
    if len(rated) >= 2 and (described or "id" in layout.roles) and not any(c.counts_up for c in numbers):
        return None
    return "no-rated-modes"
