"""The values of a table as text for people."""

import math
from decimal import Decimal

import polars as pl

from fmeca.results import Column, percent, significant


def shown(value: object, column: Column) -> str:
    """One value in its column's style."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float | Decimal):
        return str(value)
    if column.style == "text":
        return str(value).removesuffix(".0")
    if column.style == "significant" or not math.isfinite(value):
        return significant(float(value))
    if column.style == "percent":
        return percent(float(value))
    size = abs(float(value))
    if column.style == "money" and 0.01 <= size < 1e15:
        return f"{Decimal(value):,.2f}".removesuffix(".00")
    if isinstance(value, int) or 1e5 <= size < 1e15:
        return f"{round(value):,}"
    return significant(float(value), 6)


def flat(values: pl.Series) -> pl.Series:
    """With one plain value to a cell: a list is joined with "; ", and a struct is JSON."""
    if isinstance(values.dtype, pl.Array):
        values = values.arr.to_list()
    if isinstance(values.dtype, pl.List):
        return values.list.eval(_as_text(pl.element(), values.dtype.inner)).list.join("; ")
    if isinstance(values.dtype, pl.Struct | pl.Duration):
        return values.to_frame("v").select(_as_text(pl.col("v"), values.dtype).alias(values.name)).to_series()
    return values


def _as_text(value: pl.Expr, dtype: object) -> pl.Expr:
    if isinstance(dtype, pl.Struct):
        return pl.when(value.is_not_null()).then(value.struct.json_encode())
    if isinstance(dtype, pl.List):
        return value.list.eval(_as_text(pl.element(), dtype.inner)).list.join(", ")
    if isinstance(dtype, pl.Duration):
        return value.dt.to_string("polars")
    return value.cast(pl.String)
