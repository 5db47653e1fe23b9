"""Findings on a worksheet's cells: ratings that cannot be read, wrong RPNs, errors and shifted rows."""

import polars as pl

from fmeca.sheets import ERROR_PATTERN, ROW, UNSAVED
from fmeca.study.columns import CONFIRMING_SHARE, Layout, SheetColumn, agreement
from fmeca.study.rows import TEXTLESS, source
from fmeca.study.schema import CHAIN, FACTORS, SHIFTED, findings, number_text, shifted_findings

LETTER = "letter of "
_ROUNDED_MEANS = 0.02
"""How far, as a share, an RPN may be off where the ratings are a team's rounded means."""


def cell_of(column: SheetColumn) -> pl.Expr:
    """Where a row's text came from. That is another column only if it is the worst of several severities."""
    letter = pl.coalesce(pl.col(f"^{LETTER}{column.letter}$"), pl.lit(column.letter))
    return pl.format("{}{}", letter, pl.coalesce(source(column), ROW))


def product_of(keys: list[str], prefix: str = "typed.") -> pl.Expr:
    return pl.fold(pl.lit(1.0), lambda a, b: a * b, [pl.col(prefix + key) for key in keys])


def cell_findings(frame: pl.DataFrame, column: SheetColumn, name: str, outcome: str) -> pl.DataFrame:
    code = pl.col(f"code.{name}")
    rows = frame.filter(code.is_not_null() & ~pl.col(SHIFTED) & (code != "partly-rated"))
    level = pl.when(code == "unreadable-rating").then(pl.lit("warning")).otherwise(pl.lit("error"))
    message = pl.format("{}, so {}. {}", f"problem.{name}", pl.lit(outcome), f"remedy.{name}")
    return findings.found(rows, code, level, cell_of(column), findings.capitalised(message))


def rpn_findings(frame: pl.DataFrame, layout: Layout, keys: list[str], prefix: str) -> list[pl.DataFrame]:
    column = layout.roles.get(prefix + "rpn")
    # A product that holds a rating which the scheme leaves out cannot be checked.
    unused = len(set(FACTORS) & set(layout.rated)) > len(keys)
    if column is None or len(keys) < 2 or unused:
        return []
    ratings = layout.filled(layout.factors)
    if not prefix and frame.height > 2 and agreement(column, ratings, added=True) >= CONFIRMING_SHARE:
        note = f"Column {column} is the sum of the ratings, not their product, so it was not checked."
        return [findings.one("rpn-is-sum", "note", layout.sheet, layout.region.header_rows[1], None, note)]
    stated, typed = pl.col(f"{prefix}stated rpn"), product_of([prefix + key for key in keys])
    turned = product_of([prefix + key for key in keys], "rating.")
    # A sheet may round the product of a team's means.
    slack = pl.when(typed == typed.floor()).then(1e-6).otherwise(0.5 + _ROUNDED_MEANS * typed)
    wrong = frame.filter(pl.col("reason").is_null(), (stated - typed).abs() > 1e-6, stated != turned)
    # A product of weights below 1 is small, and may be off only by the rounding of the digits that are stated.
    weighted = pl.min_horizontal(f"typed.{prefix}{key}" for key in keys) < 1
    digits = number_text(stated).str.extract(r"\.(\d+)$").str.len_chars().fill_null(0)
    slack = pl.when(weighted).then(0.5 * 0.1**digits + _ROUNDED_MEANS * typed).otherwise(slack)
    wrong = wrong.filter((stated - typed).abs() > slack)
    terms = pl.concat_str([number_text(pl.col(f"typed.{prefix}{key}")) for key in keys], separator=" × ")
    message = pl.format(
        "The {} is stated as {}, but {} is {}. Correct the RPN or the ratings; the ratings were used.",
        pl.lit("target RPN" if prefix else "RPN"),
        number_text(stated),
        terms,
        number_text(typed),
    )
    return [findings.found(wrong, "rpn-mismatch", "error", cell_of(column), message)]


def row_findings(frame: pl.DataFrame, layout: Layout) -> list[pl.DataFrame]:
    rated = pl.col("reason").is_null()
    textless = "The row has ratings but no text. It was ranked; if it is no failure mode, clear its ratings."
    found = [
        shifted_findings(frame),
        findings.found(frame.filter(TEXTLESS, rated), "no-text", "warning", None, pl.lit(textless)),
    ]
    for role in (*CHAIN, "rpn", "class"):
        if column := layout.roles.get(role):
            text = pl.col(column.letter)
            broken = frame.filter(text.str.starts_with("#")).filter(text.str.contains(ERROR_PATTERN))
            if role in ("rpn", "class"):
                # Both are worked out anew, so one word on a column of unsaved formulas is enough.
                broken = broken.filter(rated).filter((text != UNSAVED) | text.is_first_distinct())
            unsaved = pl.lit("is a formula with no saved value. Open the file in Excel and save it.")
            error = pl.format("is the error {}. Correct the formula.", text)
            what = pl.when(text == UNSAVED).then(unsaved).otherwise(error)
            level = pl.when(text == UNSAVED).then(pl.lit("warning")).otherwise(pl.lit("error"))
            message = pl.format("The {} {}", pl.lit("RPN" if role == "rpn" else role), what)
            found.append(findings.found(broken, "cell-error", level, cell_of(column), message))
    return found
