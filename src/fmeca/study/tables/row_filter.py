"""The option `where`: keeping only the rows with a given text in a column."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import polars as pl

from fmeca.errors import FmecaError, option, suggest
from fmeca.sheets import ROW
from fmeca.study.parsing import category_key, fold
from fmeca.study.schema.findings import duplicate_ids, of_fields
from fmeca.study.tables.cautions import filter_note
from fmeca.study.tables.table import NamedTable


def rows_with(texts: pl.Series, name: str, wanted: Sequence[str]) -> pl.Series:
    """Which cells of the column `name` are one of the wanted texts."""
    texts, keys = texts.fill_null(""), set(map(category_key, wanted))
    present = {text: category_key(text) for text in texts.unique(maintain_order=True)}
    for value in wanted:
        if category_key(value) not in present.values():
            problem = f'no row has "{value}" as its {name}'
            raise FmecaError(problem, suggest(value, filter(None, present)), code="unknown-name")
    return texts.is_in([text for text, key in present.items() if key in keys])


def rows_meeting(where: Mapping[str, Sequence[str]], column: Callable[[str], pl.Series]) -> pl.Series:
    """Which rows meet every condition. `column` gives a column's texts by its name."""
    met = (pl.lit(rows_with(column(name), name, wanted)) for name, wanted in where.items())
    keep = pl.select(pl.all_horizontal(met)).to_series()
    if not keep.any():
        problem = f"no row meets every condition of {option('where')} at once"
        raise FmecaError(problem, "Leave one of them out.", code="conflicting-options")
    return keep


def texts_under(table: NamedTable, name: str) -> pl.Series:
    """A column as it is typed, by its own heading or by its field."""
    known = {column.name: column for column in table.original}
    for key, found in table.header.columns.items() if table.header else ():
        heading = table.header.headings.get(found.letter, f"Column {found.letter}") if table.header else ""
        known.setdefault(key, known[heading])
    for heading, column in known.items():
        if fold(heading) == fold(name):
            return column
    problem = f'{option("where")} names the column "{name}", which the table {table.name} does not have'
    raise FmecaError(problem, suggest(name, known), code="unknown-name")


def filtered(table: NamedTable, where: Mapping[str, Sequence[str]]) -> NamedTable:
    if not where:
        return table
    keep = rows_meeting(where, lambda name: texts_under(table, name))
    dropped = table.frame.filter(~keep).select(ROW)
    # A heading's unit is reported on one row, but spoils them all. Rows that share an id may be alternatives.
    faults, frame = table.findings.filter(pl.col("code") != "duplicate-id"), table.frame.filter(keep)
    kept = faults.filter((pl.col("code") == "bad-unit") | ~pl.col(ROW).is_in(dropped[ROW].implode()))
    twice = [duplicate_ids(frame, key) for key, field in table.fields.items() if field.type == "id"]
    return replace(
        table,
        frame=frame,
        original=table.original.filter(keep),
        findings=of_fields([kept, *twice]),
        notes=[*table.notes, *filter_note(table.name, dropped.height)],
    )
