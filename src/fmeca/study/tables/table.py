"""A named table of a study, typed by its declaration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import polars as pl

from fmeca.errors import FmecaError
from fmeca.results import Note
from fmeca.sheets import ROW
from fmeca.study.parsing import (
    NUMERIC,
    FoundColumn,
    Order,
    Values,
    as_period,
    date_order,
    read_values,
    unit_named,
)
from fmeca.study.schema import Field, findings
from fmeca.study.tables.header import Header
from fmeca.units import Unit


@dataclass(frozen=True, eq=False, kw_only=True)
class NamedTable:
    name: str
    file: str
    fields: Mapping[str, Field]
    frame: pl.DataFrame
    """`sheet`, `row`, and a column for every field, null where the table lacks it. A number's own unit is in
    `unit.<field>`, and the letter of each field's column in `letter.<field>`."""
    original: pl.DataFrame
    """All of the sheet's own columns as text, row for row."""
    findings: pl.DataFrame
    """As `findings.on_field` makes them."""
    header: Header | None = None
    """None for the worksheet, and for a table that the study lacks."""
    notes: Sequence[Note] = ()
    """On its rows and headings."""

    def __len__(self) -> int:
        return self.frame.height

    def has(self, field: str) -> bool:
        """Whether any cell of this column is filled."""
        column = self.frame[field]
        return bool((column.list.len() > 0).any() if column.dtype == pl.List else column.is_not_null().any())

    def column_at(self, letter: str) -> pl.Series:
        """A column as it is typed. One that has neither a heading nor a filled cell is blank."""
        heading = self.header.headings.get(letter, f"Column {letter}") if self.header else ""
        for name in (f"{heading} ({letter})", heading):
            if name in self.original.columns:
                return self.original[name]
        return pl.Series([None] * len(self), dtype=pl.String)

    def error(
        self, at: int, field: str | None, problem: str, remedy: str, *, code: str = "bad-value"
    ) -> FmecaError:
        """An error on a cell, by its place in `frame`."""
        row = self.frame.row(at, named=True)
        letter = row.get(f"letter.{field}")
        cell = letter and f"{letter}{row[ROW]}"
        sheet = None if self.file.startswith(f"{row['sheet']}.") else row["sheet"]
        return FmecaError(problem, remedy, code=code, file=self.file, sheet=sheet, row=row[ROW], cell=cell)

    def require(self, *fields: str) -> None:
        """Refuse to go on if a row, or a cell of these columns, is faulty. With none named, of any column."""
        if self.findings.is_empty():
            return
        faults = self.findings.filter(pl.col("level") == "error")
        if fields:
            faults = faults.filter(pl.col("field").is_in(fields).fill_null(True))
        if faults.height:
            raise findings.as_error(faults, self.file)

    def unit_of(self, field: str) -> str | None:
        """The first unit that the column states."""
        return next(iter(self.frame[f"unit.{field}"].drop_nulls()[:1]), None)

    def quantity(self, field: str, unit: str, *, bare: str | None = None) -> pl.Series:
        """A column's numbers in one unit. Those that state none are in `bare`, or else the field's usual unit."""
        self.require(field)
        if not self.frame[field].count():
            return self.frame[field]
        declared = self.fields[field]
        units = self.frame[f"unit.{field}"].fill_null(bare or next(iter(declared.units), unit))
        sizes = {}
        for text in units.filter(self.frame[field].is_not_null()).unique(maintain_order=True):
            sizes[text] = _completed(unit_named(text), unit_named(unit), declared).size_in(unit_named(unit))
            if sizes[text] is None:
                at = ((units == text) & self.frame[field].is_not_null()).arg_true()[0]
                problem = f"{field} is in {text} here, but elsewhere in {unit}, and units cannot be mixed"
                raise self.error(at, field, problem, f"Give it in {unit}.", code="bad-unit")
        factor = units.replace_strict(sizes, default=None, return_dtype=pl.Float64)
        return (self.frame[field] * factor).alias(field)


def _completed(unit: Unit, wanted: Unit, field: Field) -> Unit:
    """Money may leave out its currency or its period, which are then the wanted ones."""
    if field.type != "money":
        return unit
    signs = {power > 0 for _, power in unit.powers}
    return unit * Unit(tuple(part for part in wanted.powers if (part[1] > 0) not in signs))


@cache
def _blank(field: Field) -> Values:
    """One blank cell."""
    return read_values(pl.Series([None], dtype=pl.String), field)


def _read(rows: pl.DataFrame, column: FoundColumn, field: Field, mark: str | None, order: Order) -> Values:
    if not column.inverse:
        return read_values(rows[column.letter], field, column.unit, mark, order)
    read = read_values(rows[column.letter], as_period(field), column.unit, mark)
    assert read.units is not None
    units = read.units.fill_null("h")
    rates = units.replace_strict(
        {text: str(unit_named(text) ** -1) for text in units.unique()}, default=None, return_dtype=pl.String
    )
    return Values(1 / read.values, read.faults, rates)


def type_columns(
    rows: pl.DataFrame, fields: Mapping[str, Field], columns: Mapping[str, FoundColumn], mark: str | None
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """The typed frame of rows that have `sheet`, `row` and columns named by letter, and its findings."""
    typed: list[pl.Series | pl.Expr] = []
    faults = []
    dates = [rows[found.letter] for name, found in columns.items() if fields[name].type == "date"]
    order = date_order(pl.concat(dates)) if dates else None
    for name, field in fields.items():
        column = columns.get(name)
        read = _read(rows, column, field, mark, order) if column else _blank(field)
        parts = {name: read.values, **({f"unit.{name}": read.units} if field.type in NUMERIC else {})}
        for key, part in parts.items():
            if part is not None:
                typed.append((part if column else part.new_from_index(0, rows.height)).alias(key))
        typed.append(pl.lit(column and column.letter, pl.String).alias(f"letter.{name}"))
        if column and (read.faults["problem"].count() or column.doubt or field.required):
            faults += _cell_faults(
                rows.select("sheet", ROW, text=column.letter).hstack(read.faults), field, column
            )
    return rows.select("sheet", ROW).with_columns(typed), faults


def _unit_remedy(field: Field) -> str:
    if field.units:
        return f"Give the numbers in a unit such as {field.units[0]}, and write that in the heading."
    if field.type == "money":
        return "Write the currency in the heading, as in (EUR)."
    return f"Give the {field.name} itself, with no more than a unit such as (%) in the heading."


def _cell_faults(cells: pl.DataFrame, field: Field, column: FoundColumn) -> list[pl.DataFrame]:
    """`cells` have their `text`, and any `problem` with its `remedy`."""
    name, text = field.name, pl.col("text")
    cells = cells.with_columns(pl.lit(column.letter).alias(f"letter.{name}"))
    problem = pl.format('the {} is "{}": {}', pl.lit(name), text.str.slice(0, 40), "problem")
    code = pl.when(text.str.starts_with("#")).then(pl.lit("cell-error")).otherwise(pl.lit("bad-value"))
    # No figure rests on a target date, and people write weeks and milestones there.
    level: findings.Level = "warning" if name == "due" else "error"
    found = [findings.on_field(cells.drop_nulls("problem"), name, code, problem, pl.col("remedy"), level)]
    if field.required:
        lacking, remedy = f"the row has no {name}", "Give it one, or clear the row."
        found.append(findings.on_field(cells.filter(text.is_null()), name, "missing-value", lacking, remedy))
    if column.doubt:
        doubt = f'the heading says "{column.doubt.strip()}", which is no unit of {name}'
        # A level of a matrix needs no unit.
        first = cells.filter(text.str.contains(r"\d") if field.any_unit else text.is_not_null())[:1]
        found.append(findings.on_field(first, name, "bad-unit", doubt, _unit_remedy(field)))
    return found
