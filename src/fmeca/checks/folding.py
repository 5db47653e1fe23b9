"""Like findings as one, so that hundreds of them do not bury the rest."""

import polars as pl

from fmeca.study.schema import SCHEMA

_MOST_APART = 5
"""Up to this many like findings are each shown."""
_MOST_ROWS_NAMED = 8


def folded(findings: pl.DataFrame) -> pl.DataFrame:
    """Of many findings with one code in one column, the first, which then names the rows of the others."""
    letter = pl.col("cell").str.extract("^([A-Z]+)")
    frame = findings.with_columns(letter=letter, placed=pl.col("row").is_not_null()).with_row_index("at")
    keys = ["level", "code", "sheet", "letter", "placed"]
    many = (pl.len().over(keys) > _MOST_APART) & pl.col("placed")
    others = pl.col("row").slice(1)
    groups = frame.filter(many).group_by(keys).agg(
        pl.col("at", "row", "cell", "message").first(),
        more=others.len(),
        named=others.head(_MOST_ROWS_NAMED).cast(pl.String).str.join(", "),
    )  # fmt: skip
    rest = pl.when(pl.col("more") > _MOST_ROWS_NAMED).then(pl.lit(", …")).otherwise(pl.lit(""))
    message = pl.format("{} There are {} more of this kind, in rows {}{}.", "message", "more", "named", rest)
    parts = [frame.filter(~many), groups.with_columns(message=message.str.replace(r"…\.$", "…"))]
    return pl.concat(part.select("at", *SCHEMA.names()) for part in parts).sort("at").drop("at")
