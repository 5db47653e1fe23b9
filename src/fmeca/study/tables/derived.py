"""Columns that only restate those that are read, as a parts list's total rate and MTBF do."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import polars as pl

from fmeca.study.parsing import NUMERIC, read_values
from fmeca.study.schema import Field
from fmeca.study.tables.table import NamedTable

_ANY_NUMBER = Field("number", "number")
_ROUNDING = 0.01
_SCALES = [1000.0**power * year for power in range(-3, 4) for year in (1, 8760, 1 / 8760)]
"""Between units. Another factor, such as 2 or 10, may be a margin that somebody meant to count."""


def _formulas(table: NamedTable) -> Iterator[pl.Series]:
    frame = table.frame
    given = [frame[key] for key, field in table.fields.items() if field.type in NUMERIC and table.has(key)]
    given = [column.fill_null(1) if column.name == "quantity" else column for column in given]
    for product in [*given, *(a * b for a, b in combinations(given, 2))]:
        yield from (product, 1 / product, product / product.sum(), 100 * product / product.sum())


def _equal(stated: Sequence[float], computed: Sequence[float | None]) -> bool:
    return any(
        all(
            y is not None and math.isclose(x, y * scale, rel_tol=_ROUNDING)
            for x, y in zip(stated, computed, strict=True)
        )
        for scale in _SCALES
    )


def is_derived(table: NamedTable, texts: pl.Series, mark: str | None) -> bool:
    """Whether in every row the cells are one column, the product of two, or the inverse or the share of that."""
    read = read_values(texts, _ANY_NUMBER, mark=mark)
    filled = read.values.is_not_null()
    # One number alone may fit by chance.
    if read.faults["problem"].count() or read.values.drop_nulls().n_unique() < 2:
        return False
    stated = read.values.filter(filled).to_list()
    return any(_equal(stated, formula.filter(filled).to_list()) for formula in _formulas(table))
