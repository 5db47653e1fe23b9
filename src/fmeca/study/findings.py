"""Findings: what is wrong with which cell, and what to do about it. They are rows of a frame."""

from collections.abc import Iterable
from typing import Literal

import polars as pl

from fmeca.results import Column, Table

Level = Literal["error", "warning", "note"]
LEVELS = ("error", "warning", "note")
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


def found(
    rows: pl.DataFrame, code: str | pl.Expr, level: Level | pl.Expr, cell: pl.Expr | None, message: pl.Expr
) -> pl.DataFrame:
    """A finding for each of the rows, which have the columns `sheet` and `row`."""
    return (
        rows.with_columns(
            code=pl.lit(code) if isinstance(code, str) else code,
            level=pl.lit(level) if isinstance(level, str) else level,
            cell=cell,
            message=message,
        )
        .select(SCHEMA.names())
        .cast(SCHEMA)
    )


def one(code: str, level: Level, sheet: str, row: int | None, cell: str | None, message: str) -> pl.DataFrame:
    return pl.DataFrame([(code, level, sheet, row, cell, message)], SCHEMA, orient="row")


def gather(findings: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """All together: the gravest first, and otherwise by sheet and row."""
    frame = pl.concat([pl.DataFrame(schema=SCHEMA), *findings])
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
