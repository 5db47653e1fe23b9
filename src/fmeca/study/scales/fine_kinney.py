"""Recognising the method of Fine and Kinney, whose cells hold consequence, exposure and probability as values."""

from collections.abc import Sequence
from dataclasses import replace

from fmeca.schemes import Factor, load_scheme
from fmeca.study.columns import AFTER, Layout, SheetColumn
from fmeca.study.config import Options
from fmeca.study.parsing import best_assignment, phrases_of
from fmeca.study.schema import FACTORS

FINE_KINNEY_REASON = "the cells hold its values of consequence, exposure and probability"
_NAME = "fine-kinney"
_VARIANTS = {0, 2, 5, 25, 50}
"""Values that other editions of the method have."""
_FITTING_SHARE = 0.9


def _is_exposure(column: SheetColumn) -> bool:
    return bool(phrases_of("forms", "exposure").find(column.heading.text))


def _three_factors(layout: Layout) -> list[SheetColumn]:
    """The columns of ratings, if they might be those of the method."""
    columns = layout.filled(FACTORS)
    if len(columns) == 2:
        columns += [c for c in layout.columns if _is_exposure(c) and c.values and not layout.role_of(c)][:1]
    if len(columns) != 3 or any(column.kind != "number" for column in columns):
        return []
    unusual = any(value < 1 or value > 10 for column in columns for value in column.values if value)
    detected = any(
        layout.meanings.get(c) == "detection" and "detection" not in layout.guessed for c in columns
    )
    worded = detected and len(layout.roles["detection"].heading.text) > 1
    return columns if any(map(_is_exposure, columns)) or (unusual and not worded) else []


def _fit(layout: Layout, column: SheetColumn, factor: Factor) -> float:
    """By the share of its cells that are the factor's values. A heading in words counts for more."""
    values = {level.value for level in factor.levels}
    if sum(value in values | _VARIANTS for value in column.values) < _FITTING_SHARE * len(column.values):
        return 0
    headed = len(column.heading.text) > 1 and (
        _is_exposure(column) if factor.role is None else layout.meanings.get(column) == factor.role
    )
    return 1 + headed + sum(value in values for value in column.values) / len(column.values)


def _columns(layout: Layout, options: Options) -> dict[str, str]:
    """As the option `column` would name them; nothing if the cells do not fit."""
    if not (columns := _three_factors(layout)):
        return {}
    factors = load_scheme(_NAME, options.settings).factors
    found = best_assignment({key: {c: _fit(layout, c, f) for c in columns} for key, f in factors.items()})[1]
    ordinary = all(value in range(1, 6) for column in columns for value in column.values)
    if len(found) < 3 or ordinary:
        return {}
    named = {key: f"${column.letter}" for key, column in found.items()}
    for key, column in found.items():
        again = [
            c
            for c in layout.columns
            if c.place > column.place and c.heading.parts[-1:] == column.heading.parts[-1:]
        ]
        if again:
            named[AFTER + key] = f"${again[0].letter}"
    return named


def as_fine_kinney(layouts: Sequence[Layout], options: Options) -> Options | None:
    """The options with which to read the worksheets again, if they all follow the method in the same columns."""
    rated = [layout for layout in layouts if layout.rated]
    if options.scheme or not rated or any(role in layout.named for layout in rated for role in FACTORS):
        return None
    first, *others = (_columns(layout, options) for layout in rated)
    if not first or any(other != first for other in others):
        return None
    return replace(options, scheme=load_scheme(_NAME, options.settings), columns={**first, **options.columns})
