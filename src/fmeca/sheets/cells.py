"""Values as the text of a grid, and columns of such text as its cells."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta

import polars as pl

from fmeca.sheets.grid import ROW

BLANKS = (
    " \t\n\r\v\f\x85\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a"
    "\u2028\u2029\u202f\u205f\u3000\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
)
"""White space, and the characters of no width that pasting from web pages leaves."""
_SHOWN_DIGITS = 15
_NOISE = r"(0{7}|9{7})\d\d?(e|$)"
"""The last digits that arithmetic in binary leaves on a round number."""


def number_text(numbers: pl.Series) -> pl.Series:
    """Floats as their shortest exact text, with NaN blank. 10.000000000000002 is the 10 that Excel shows."""
    texts = numbers.fill_nan(None).cast(pl.String)
    long = texts.filter(texts.str.len_bytes() > _SHOWN_DIGITS)
    if noisy := long.filter(long.str.contains(_NOISE)).unique().to_list():
        rounded = pl.Series([float(f"{float(text):.{_SHOWN_DIGITS}g}") for text in noisy]).cast(pl.String)
        texts = texts.replace(noisy, rounded)
    return texts.str.strip_suffix(".0").replace("-0", "0")


def value_text(value: object) -> str | None:
    """Any one value but a float as text."""
    if value is None:
        return None
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat()
    if isinstance(value, timedelta):
        # As a spreadsheet shows elapsed time.
        minutes, rest = divmod(abs(value), timedelta(minutes=1))
        seconds = f"{rest.seconds:02}.{rest.microseconds:06}".rstrip("0").rstrip(".")
        return f"{'-' if value < timedelta() else ''}{minutes // 60}:{minutes % 60:02}:{seconds}"
    return str(value)


def column_text(name: str, values: Sequence[object]) -> pl.Series:
    """Python values of any types as text. Each distinct value is converted once."""
    kinds = set(map(type, values))
    if kinds <= {str, type(None)}:
        return pl.Series(name, values, pl.String)
    if not kinds <= {str, float, type(None)}:
        # True equals 1.0 as a key, and a list is no key at all.
        values = [value if isinstance(value, float) else value_text(value) for value in values]
    texts: dict[object, object] = dict(zip(values, values, strict=True))
    floats = [value for value in texts if isinstance(value, float)]
    texts.update(zip(floats, number_text(pl.Series(floats, dtype=pl.Float64)).to_list(), strict=True))
    return pl.Series(name, list(map(texts.__getitem__, values)), pl.String)


def trimmed(text: pl.Expr) -> pl.Expr:
    """Text without blanks at its ends, and null where nothing else is left."""
    text = text.str.strip_chars(BLANKS)
    return pl.when(text != "").then(text)


def numbered(columns: pl.DataFrame, first: int = 1) -> pl.DataFrame:
    """The columns after a column of row numbers."""
    return columns.with_row_index(ROW, first).cast({ROW: pl.UInt32})


def without_empty(cells: pl.DataFrame) -> pl.DataFrame:
    """The cells without the rows and columns in which every one is null."""
    used = [column for column in cells.drop(ROW) if column.null_count() < cells.height]
    if not used:
        return pl.DataFrame(schema={ROW: pl.UInt32})
    cells = pl.DataFrame([cells[ROW], *used])
    if all(column.has_nulls() for column in used):
        return cells.filter(pl.any_horizontal(pl.exclude(ROW).is_not_null()))
    return cells


def tidy(cells: pl.DataFrame) -> pl.DataFrame:
    """Numbered columns of raw text as the cells of a grid."""
    return without_empty(cells.with_columns(trimmed(pl.exclude(ROW))))
