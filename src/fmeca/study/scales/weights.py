"""Numbers that are no ratings of 1 to 10: fractions, scores in the hundreds, and scales that start at 0."""

import math
from collections.abc import Mapping, Sequence

import polars as pl

from fmeca.study.columns import CONFIRMING_SHARE, Layout, SheetColumn
from fmeca.study.parsing import parse
from fmeca.study.rows import any_of, number
from fmeca.study.scales.scale_inference import ScaleUsage

_TOP_RATING = 10
_WEIGHT_SHARE = 0.3
"""Where this share of a column is off the usual scales, the numbers are weights and no slips."""
_CONFIRMED_SHARE = 0.1
"""The same where the stated RPN is their product. A formula multiplies a slip too, so one is never enough."""
_ZERO_SHARE = 0.05
"""Where this share of the rows has a 0 beside other ratings, 0 is a level."""
_ROUNDING = 0.02
"""How far, as a share, a stated product of fractions may be off."""


def _numbers(column: SheetColumn) -> list[float | None]:
    cells = (parse(text or "") for text in column.texts)
    return [cell.number / 100 if cell.number and cell.kind == "percent" else cell.number for cell in cells]


def states_product(layout: Layout) -> bool:
    """Whether the sheet's own RPN multiplies the numbers as they are typed, in the rows that are off 1 to 10."""
    if "rpn" not in layout.roles or len(layout.rated) < 2:
        return False
    factors = [zip(*map(_numbers, layout.all_of(role)), strict=True) for role in layout.rated]
    hits = []
    for stated, *cells in zip(_numbers(layout.roles["rpn"]), *factors, strict=True):
        worst = [max(filter(None, numbers), default=0) for numbers in cells]
        if stated and all(worst) and not all(1 <= n <= _TOP_RATING for n in worst):
            hits.append(math.isclose(stated, math.prod(worst), rel_tol=_ROUNDING, abs_tol=0.005))
    return bool(hits) and sum(hits) >= CONFIRMING_SHARE * len(hits)


def _off_scale(usage: ScaleUsage, *, stated: bool) -> int:
    """How many cells can be neither ratings nor probabilities. Where a product is stated, those are weights too."""
    if usage.has_chances and not stated:
        return sum(times for n, times in usage.typed.items() if usage.chance and n > usage.chance)
    top = max(usage.length or 0, _TOP_RATING)
    return sum(times for n, times in usage.typed.items() if 0 < n < 1 or n > top)


def holds_weights(usages: Mapping[str, ScaleUsage], layouts: Sequence[Layout]) -> bool:
    """Whether too many numbers are off the usual scales to be slips."""
    stated = any(map(states_product, layouts))
    if not all(usage.typed.total() >= usage.said.total() for usage in usages.values()):
        return False
    counts = [(_off_scale(usage, stated=stated), usage.typed.total()) for usage in usages.values()]
    if stated:
        several = sum(off for off, _ in counts) >= 2
        return several and any(off and off >= _CONFIRMED_SHARE * total for off, total in counts)
    fractions = any(0 < n < 1 for usage in usages.values() for n in usage.typed)
    if not fractions and any(layout.filled(["rpn"]) for layout in layouts):
        return False  # Great numbers that the RPN does not bear out more likely stand in the wrong column.
    return any(off >= max(2, _WEIGHT_SHARE * total) for off, total in counts)


def starts_at_zero(usages: Mapping[str, ScaleUsage], tables: Mapping[Layout, pl.DataFrame]) -> bool:
    """Whether 0 is a level in use, by a legend or by its number. A row of nothing but zeros is only unrated."""
    zeroed = [usage for usage in usages.values() if usage.numbers[0] and usage.numeric]
    if any(usage.from_zero for usage in zeroed):
        return True
    roles = {usage.role for usage in zeroed if not usage.legend}
    if not roles:
        return False
    zeros = rated = 0
    for layout, rows in tables.items():
        real = rows.filter(any_of(number(column) > 0 for column in layout.filled(layout.rated)))
        zeros += real.filter(any_of(number(column) == 0 for column in layout.filled(roles))).height
        rated += real.height
    return zeros >= max(2, _ZERO_SHARE * rated)
