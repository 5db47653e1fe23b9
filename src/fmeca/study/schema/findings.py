"""Findings: what is wrong with which cell, and what to do about it. They are rows of a frame."""

from collections.abc import Iterable
from typing import Literal

import polars as pl

from fmeca.errors import FmecaError
from fmeca.results import Column, Table, count, rows_listed

Level = Literal["error", "warning", "note"]
LEVELS = ("error", "warning", "note")
SHIFTED = "shifted"
MOVED = "the row has more fields than the header, so its cells may have moved"
SCHEMA = pl.Schema(
    {
        "code": pl.String,
        "level": pl.String,
        "sheet": pl.String,
        "row": pl.UInt32,
        "cell": pl.String,
        "message": pl.String,
    }
)
_PARTS = pl.Schema({"field": pl.String, "problem": pl.String, "remedy": pl.String})
"""What the findings of a named table have besides, so that each can become an error."""
# Nearly every check finds nothing, and a query on no rows costs as much as one on a few.
_NONE, _NONE_ON_FIELDS = pl.DataFrame(schema=SCHEMA), pl.DataFrame(schema={**SCHEMA, **_PARTS})


def _literal(text: str | pl.Expr) -> pl.Expr:
    return pl.lit(text) if isinstance(text, str) else text


def found(
    rows: pl.DataFrame, code: str | pl.Expr, level: Level | pl.Expr, cell: pl.Expr | None, message: pl.Expr
) -> pl.DataFrame:
    """A finding for each of the rows, which have the columns `sheet` and `row`."""
    if rows.is_empty():
        return _NONE.clone()
    rows = rows.with_columns(code=_literal(code), level=_literal(level), cell=cell, message=message)
    return rows.select(SCHEMA.names()).cast(SCHEMA)


def one(code: str, level: Level, sheet: str, row: int | None, cell: str | None, message: str) -> pl.DataFrame:
    return pl.DataFrame([(code, level, sheet, row, cell, message)], SCHEMA, orient="row")


def gather(findings: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """All together: the gravest first, and otherwise by sheet and row."""
    frame = pl.concat([pl.DataFrame(schema=SCHEMA), *(part.select(SCHEMA.names()) for part in findings)])
    return frame.sort(pl.col("level").cast(pl.Enum(LEVELS)), "sheet", "row", maintain_order=True)


def number_text(number: pl.Expr) -> pl.Expr:
    """A number as a message shows it: 120, and not 120.0."""
    return number.cast(pl.Float64).round_sig_figs(9).cast(pl.String).str.strip_suffix(".0")


def findings_table(findings: pl.DataFrame, *, sheets: bool, terminal_rows: int = 10) -> Table:
    columns = [
        Column("level", "Level", tones={"error": 1, "warning": 0.5}),
        *([Column("sheet", "Sheet")] if sheets else []),
        Column("row", "Row", priority=2),
        Column("cell", "Cell"),
        Column("message", "Finding"),
        Column("code", "Code", priority=0, on_page=False),
    ]
    return Table("Findings", findings, columns, terminal_rows=terminal_rows)


def capitalised(text: pl.Expr) -> pl.Expr:
    return text.str.slice(0, 1).str.to_uppercase() + text.str.slice(1)


def on_field(
    rows: pl.DataFrame,
    field: str | None,
    code: str | pl.Expr,
    problem: str | pl.Expr,
    remedy: str | pl.Expr,
    level: Level = "error",
) -> pl.DataFrame:
    """Findings on a field of a named table, or with none on whole rows. The texts are as in `FmecaError`."""
    if rows.is_empty():
        return _NONE_ON_FIELDS.clone()
    rows = rows.with_columns(field=pl.lit(field), problem=_literal(problem), remedy=_literal(remedy)).cast(
        _PARTS
    )
    message = pl.format("{}. {}", capitalised(pl.col("problem")), "remedy")
    return found(rows, code, level, cell_at(field) if field else None, message).hstack(rows[_PARTS.names()])


def of_fields(findings: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """The findings of `on_field` together, in the order of the rows."""
    if not (parts := [part for part in findings if part.height]):
        return _NONE_ON_FIELDS.clone()
    return pl.concat([_NONE_ON_FIELDS, *parts], how="diagonal").sort("sheet", "row", maintain_order=True)


def cell_at(field: str) -> pl.Expr:
    """The cell of a field, in the frame of a named table."""
    return pl.format("{}{}", f"letter.{field}", "row")


def duplicate_ids(frame: pl.DataFrame, field: str = "id") -> pl.DataFrame:
    """Each row of a named table whose id an earlier row has."""
    if frame[field].n_unique() == frame.height:
        return _NONE_ON_FIELDS.clone()
    twice = frame.filter(pl.col(field).is_not_null() & pl.col(field).is_duplicated())
    later = twice.with_columns(first=pl.col("row").first().over(field)).filter(
        ~pl.col(field).is_first_distinct()
    )
    problem = pl.format('the id "{}" is also that of row {}', field, "first")
    return on_field(later, field, "duplicate-id", problem, "Give each row its own.")


def as_error(findings: pl.DataFrame, file: str) -> FmecaError:
    """The first of a named table's findings, as the reason why an analysis cannot go on."""
    first = findings.row(0, named=True)
    remedy = first["remedy"]
    if findings.height > 1:
        rows = findings["row"][1:].unique().sort()
        where = rows_listed(rows)
        remedy += f" The table has {count(findings.height - 1, 'more fault')}, in {where}."
    sheet = None if file.startswith(f"{first['sheet']}.") else first["sheet"]
    return FmecaError(
        first["problem"],
        remedy,
        code=first["code"],
        file=file,
        sheet=sheet,
        row=first["row"],
        cell=first["cell"],
    )


def shifted_findings(frame: pl.DataFrame) -> pl.DataFrame:
    remedy = "Put text that holds the separator in double quotes."
    return on_field(frame.filter(SHIFTED), None, "shifted-row", MOVED, remedy)
