"""What the cells of a column hold, and the number formats that show them.

Polars settles the usual values. Python sees only the distinct ones among the rest.
"""

import datetime
import math
import re
import sys
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

import polars as pl

from fmeca.report.cells import shown
from fmeca.results import Column

_EXCEL_DIGITS = 15
_NUMBER = r"-?[0-9]+(\.[0-9]+)?(e[-+][0-9]+)?"
_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}([T ][0-9]{2}:[0-9]{2}:[0-9]{2})?"
_PLAIN_NUMBER = r"^(0|-?[1-9][0-9]*|-?(0|[1-9][0-9]*)\.[0-9]*[1-9])$"
# Excel counts a 29 February 1900, and has no dates before that year.
_FIRST_DATE = "1900-03-01"
_DAY_ZERO = datetime.datetime(1899, 12, 30)
_GENERAL = "General"


class CellContent(NamedTuple):
    """Of one cell: a number as the file spells it, or a text, or neither."""

    number: str | None = None
    text: str | None = None
    format: str = _GENERAL


def contents(values: pl.Series, column: Column, *, own: bool) -> pl.DataFrame:
    """A row for each value, with the fields of `CellContent`. `own` is for the text of a user's own cells."""
    value, nothing = pl.col("value"), pl.lit(None, pl.String)
    frame = values.to_frame("value")
    number, text, number_format, unsettled = nothing, nothing, pl.lit(_GENERAL), pl.lit(False)
    if values.dtype == pl.String:
        text = pl.when(value != "").then(value)
        if own:
            plain = (value.str.len_bytes() <= _EXCEL_DIGITS) & value.str.contains(_PLAIN_NUMBER)
            number, text = pl.when(plain).then(value), pl.when(~plain).then(text)
            unsettled = ~plain & value.str.contains(f"^({_NUMBER}|{_DATE})$")
    elif values.dtype.is_integer() or values.dtype.is_float():
        exact = value.cast(pl.Float64)
        number = exact.cast(pl.String).str.strip_suffix(".0")
        number_format = _number_formats(values, column)
        unsettled = ~exact.is_finite() | (exact.abs() >= 10**_EXCEL_DIGITS)
    else:
        unsettled = value.is_not_null()
    found = frame.with_columns(number=number, text=text, format=number_format, unsettled=unsettled)
    rest = values.filter(found["unsettled"]).unique()
    if rest.is_empty():
        return found.select(CellContent._fields)
    settled = [
        _from_original(one) if own and isinstance(one, str) else _from_result(one, column) for one in rest
    ]
    answers = pl.DataFrame(settled, dict.fromkeys(CellContent._fields, pl.String), orient="row")
    joined = found.join(answers.with_columns(value=rest), on="value", how="left", maintain_order="left")
    chosen = (
        pl.when("unsettled").then(f"{name}_right").otherwise(name).alias(name) for name in CellContent._fields
    )
    return joined.select(chosen)


def _number_formats(values: pl.Series, column: Column) -> pl.Expr:
    """Formats that show unrounded numbers as the other renderers do."""
    if column.style == "text":
        return pl.lit(_GENERAL)
    if values.dtype.is_integer() and column.style in ("number", "money"):
        return pl.lit("#,##0")
    # Numbers that read alike share a format, so one of them stands for all.
    alike = values.cast(pl.Float64).fill_nan(None)
    if column.style == "significant":
        alike = alike.round_sig_figs(3)
    elif column.style == "percent":
        share = pl.first()
        ordinary = pl.when((share > 0) & (share < 0.001)).then(0.0005).when(share < 0.99).then(0.5)
        alike = alike.to_frame().select(ordinary.otherwise(share)).to_series()
    return pl.lit(_mapped(alike, lambda number: _number_format(shown(number, column), column)))


def _mapped(values: pl.Series, function: Callable[[Any], str]) -> pl.Series:
    distinct = values.drop_nulls().unique()
    answers = pl.Series([function(value) for value in distinct], dtype=pl.String)
    return values.replace_strict(distinct, answers, default=_GENERAL, return_dtype=pl.String)


def _spelt(number: float) -> str:
    """With all the digits that it needs, which may be 17."""
    return repr(number).removesuffix(".0")


def _from_original(text: str) -> CellContent:
    """A user's own cell: a number or a date only where that loses nothing of the text."""
    if re.fullmatch(_NUMBER, text):
        return CellContent(_spelt(float(text))) if _is_shortest(text) else CellContent(text=text)
    try:
        moment = datetime.datetime.fromisoformat(text)
    except ValueError:
        return CellContent(text=text)
    return _date(moment if ":" in text else moment.date(), text)


def _is_shortest(text: str) -> bool:
    number = float(text)
    if text.lstrip("-").isdigit():
        return len(text.lstrip("-")) <= _EXCEL_DIGITS and str(int(number)) == text
    if not sys.float_info.min <= abs(number) < math.inf or text.endswith(".0"):
        return False
    exact = Decimal(repr(number))
    return text in (repr(number), f"{exact:f}") or (abs(number) < 1e-4 and text == f"{exact:e}")


def _date(day: datetime.date, text: str) -> CellContent:
    if day.isoformat() < _FIRST_DATE or getattr(day, "tzinfo", None):
        return CellContent(text=text)
    if isinstance(day, datetime.datetime):
        return CellContent(
            _spelt((day - _DAY_ZERO) / datetime.timedelta(days=1)), None, "yyyy-mm-dd hh:mm:ss"
        )
    return CellContent(str((day - _DAY_ZERO.date()).days), None, "yyyy-mm-dd")


def _from_result(value: object, column: Column) -> CellContent:
    text = shown(value, column)
    if isinstance(value, datetime.date):
        return _date(value, text)
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal) or not math.isfinite(value):
        return CellContent(text=text or None)
    if isinstance(value, int) and abs(value) >= 10**_EXCEL_DIGITS and column.style in ("text", "number"):
        return CellContent(text=str(value))
    return CellContent(_spelt(float(value)), None, _number_format(text, column))


def _number_format(text: str, column: Column) -> str:
    if column.style == "text":
        return _GENERAL
    if column.style == "percent":
        return {"<": '[<0.001]"<0.1%";0.0%', ">": '[<1]">99.9%";0.0%'}.get(text[0], "0.0%")
    mantissa, exponent, _ = text.partition("e")
    decimals = len(mantissa.partition(".")[2])
    fraction = "." + "0" * decimals if decimals else ""
    return f"0{fraction}E+00" if exponent else f"#,##0{fraction}"


def tones(values: pl.Series, column: Column) -> pl.Series:
    """The tone of each cell, which goes by the text that it shows."""
    texts = _mapped(values, lambda value: shown(value, column))
    by_text = {text: float(tone) for text, tone in column.tones.items()}
    toned = texts.replace_strict(by_text, default=None, return_dtype=pl.Float64)
    return toned.set(values.is_null(), None)
