"""The option `where` on the worksheet."""

from collections.abc import Mapping, Sequence

import polars as pl

from fmeca.errors import FmecaError, Mention, option, suggest
from fmeca.study.parsing import fold
from fmeca.study.schema import number_text
from fmeca.study.tables import rows_meeting


def column_texts(
    name: str, worksheet: pl.DataFrame, original: pl.DataFrame, asked_by: Mention | str
) -> pl.Series:
    """A column as text, by its role or by its own heading. `asked_by` is the option that names it."""
    roles = {
        column.name.removeprefix("rating."): column
        for column in worksheet.drop("table", "reason", "stated rpn", "stated class")
        if column.null_count() < len(column) and not column.name.startswith("value.")
    }
    known = {column.name: column for column in original} | roles
    for heading, column in reversed(known.items()):
        if fold(heading) == fold(name):
            return pl.select(number_text(pl.lit(column))).to_series() if column.dtype.is_numeric() else column
    problem = f'{asked_by} names the column "{name}", which the worksheet does not have'
    raise FmecaError(problem, suggest(name, known), code="unknown-name")


def matching_rows(
    where: Mapping[str, Sequence[str]], worksheet: pl.DataFrame, original: pl.DataFrame
) -> pl.Series:
    """Which rows have one of the wanted texts in each of the named columns."""
    return rows_meeting(where, lambda name: column_texts(name, worksheet, original, option("where")))
