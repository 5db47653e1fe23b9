"""What a cell holds, and the number format that shows it."""

import datetime
import math
import re
import sys
from decimal import Decimal
from typing import TypeAlias

from fmeca.report.cells import shown
from fmeca.results import Column

Value: TypeAlias = str | float | datetime.date | None

_EXCEL_DIGITS = 15
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?(e[-+][0-9]+)?")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([T ][0-9]{2}:[0-9]{2}:[0-9]{2})?")
# Excel counts a 29 February 1900, and has no dates before that year.
_FIRST_DATE = "1900-03-01"


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and some need 17."""

    def __format__(self, spec: str) -> str:
        return repr(float(self)).removesuffix(".0").upper()


def from_original(text: object) -> tuple[Value, str]:
    """A user's own cell: a number or a date only where that loses nothing of the text."""
    if not isinstance(text, str):
        return from_result(text, Column("", ""))
    if _NUMBER.fullmatch(text) and _is_shortest(text):
        return _Exact(text), "General"
    if _DATE.fullmatch(text):
        try:
            moment = datetime.datetime.fromisoformat(text)
        except ValueError:
            return text, "General"
        return _date(moment if ":" in text else moment.date(), text)
    return text, "General"


def _is_shortest(text: str) -> bool:
    number = float(text)
    if text.lstrip("-").isdigit():
        return len(text.lstrip("-")) <= _EXCEL_DIGITS and str(int(number)) == text
    if not sys.float_info.min <= abs(number) < math.inf or text.endswith(".0"):
        return False
    exact = Decimal(repr(number))
    return text in (repr(number), f"{exact:f}") or (abs(number) < 1e-4 and text == f"{exact:e}")


def _date(day: datetime.date, text: str) -> tuple[Value, str]:
    if day.isoformat() < _FIRST_DATE or getattr(day, "tzinfo", None):
        return text, "General"
    return day, "yyyy-mm-dd hh:mm:ss" if isinstance(day, datetime.datetime) else "yyyy-mm-dd"


def from_result(value: object, column: Column) -> tuple[Value, str]:
    """A computed cell: unrounded, in a format that shows it as the other renderers do."""
    text = shown(value, column)
    if isinstance(value, datetime.date):
        return _date(value, text)
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal) or not math.isfinite(value):
        return text or None, "General"
    if isinstance(value, int) and abs(value) >= 10**_EXCEL_DIGITS and column.style in ("text", "number"):
        return str(value), "General"
    return _Exact(value), _number_format(text, column)


def _number_format(text: str, column: Column) -> str:
    if column.style == "text":
        return "General"
    if column.style == "percent":
        return {"<": '[<0.001]"<0.1%";0.0%', ">": '[<1]">99.9%";0.0%'}.get(text[0], "0.0%")
    mantissa, exponent, _ = text.partition("e")
    decimals = len(mantissa.partition(".")[2])
    fraction = "." + "0" * decimals if decimals else ""
    return f"0{fraction}E+00" if exponent else f"#,##0{fraction}"
