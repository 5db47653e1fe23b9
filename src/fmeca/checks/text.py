"""Cells as they are compared and quoted."""

import polars as pl


def comparable(text: pl.Expr) -> pl.Expr:
    """Whatever its case, its spacing and a closing full stop."""
    return text.str.to_lowercase().str.replace_all(r"\s{2,}|[\t\n\r\u00a0]", " ").str.strip_chars(" .")


def quoted(name: str) -> pl.Expr:
    text = pl.col(name).str.replace_all(r"\s+", " ")
    short = pl.when(text.str.len_chars() > 50).then(text.str.slice(0, 49) + "…").otherwise(text)
    return pl.format('"{}"', short)


def other_row(sheet: str, row: str) -> pl.Expr:
    """Another row, with its sheet if that is not the finding's own."""
    return (
        pl.when(pl.col(sheet) == pl.col("sheet"))
        .then(pl.format("row {}", row))
        .otherwise(pl.format("row {} of {}", row, sheet))
    )
