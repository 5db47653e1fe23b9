"""Marking the rows that are skipped, and why each is."""

import polars as pl

from fmeca.languages import pattern_of
from fmeca.sheets import ROW

SKIP = "skip"
"""The column with the code of the reason why a row is skipped."""
TITLE, TOTAL, NEW_HEADER = "title", "total", "other-header"
EXAMPLE, WRAPPED = "example", "wrapped"
CONTINUES, STRUCTURE_ONLY = "continuation", "structure-only"
OTHER_TABLE, SPARE = "other-table", "spare"
_REASONS = {
    TITLE: "it is a title, a note or a signature",
    TOTAL: "it is a total",
    NEW_HEADER: "it seems to be the header of another table",
    CONTINUES: "it continues the row above",
    STRUCTURE_ONLY: "it names only an item or a function",
    OTHER_TABLE: "it belongs to another table",
    SPARE: "it is empty but for formulas, defaults or numbering",
    WRAPPED: "its text goes on from the row above",
    EXAMPLE: "it is marked as an example",
    "explanation": "it explains the header",
    "first-state": "it opens a record whose ratings stand in the next row",
    "later-state": "it is a later state of the failure mode above",
    "repeated-header": "it repeats the header",
    "effect-only": "it lists an effect or a mode, whose causes are ranked",
}

LIVE = pl.col(SKIP).is_null()


def list_skipped(rows: pl.DataFrame, sheet: str, code: pl.Expr) -> pl.DataFrame:
    """These rows as a study lists them, with `sheet`, `row`, `code` and `reason`."""
    listed = rows.with_columns(sheet=pl.lit(sheet), code=code).select(
        "sheet", pl.col(ROW).cast(pl.UInt32), "code"
    )
    return listed.with_columns(reason=pl.col("code").replace_strict(_REASONS, return_dtype=pl.String))


def opens_with(key: str, rest: str) -> str:
    return f"(?i)^{pattern_of('rows', key)}{rest}"


def mark_rows(frame: pl.DataFrame, rows: pl.Expr, code: str) -> pl.DataFrame:
    return frame.with_columns(pl.when(rows).then(pl.lit(code)).otherwise(SKIP).alias(SKIP))
