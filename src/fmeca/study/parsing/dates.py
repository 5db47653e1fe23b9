"""Dates as people type them. One that could be two days is refused, unless its column settles the order."""

import re
from datetime import datetime, timedelta
from typing import Literal

import polars as pl

from fmeca.errors import FmecaError
from fmeca.languages import any_word, groups_of, pattern_of, words_of

Order = Literal["day", "month"] | None
"""Which comes first in a date with slashes."""

MONTHS = {name: int(number) for number, names in groups_of("months").items() for name in names}
"""The number of each month, by how its name starts."""

_MONTH = rf"{any_word(tuple(MONTHS))}|[a-z]{{3}}"
_HALF = f"{pattern_of('clock', 'am')}|{pattern_of('clock', 'pm')}"
_TIME = rf"(?:[ T,]+(\d\d?):(\d\d)(?::(\d\d))?(?:\.\d+)?\s*({_HALF})?)?"
_YEAR_FIRST = rf"(?i)(\d{{4}})[-/. ] ?(\d\d?|{_MONTH})[-/. ] ?(\d\d?)\.?{_TIME}"
_YEAR_LAST = rf"(?i)(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}|\d\d){_TIME}"
_NAMED = rf"(?i)(?:(\d\d?)[a-z]*\W+)?({_MONTH})[a-z]*\W+(?:(\d\d?)[a-z]*\W+)?(\d{{4}}|\d\d){_TIME}"
_REMEDY = "Write it like 2027-03-14."


def date_order(texts: pl.Series) -> Order:
    """The order that a column's own dates show, where a part passes 12."""
    parts = texts.str.extract_groups(r"^(\d\d?)[-/](\d\d?)[-/]\d").struct.unnest().cast(pl.Int32)
    first, second = ((column > 12).any() for column in parts)
    if first == second:
        return None
    return "day" if first else "month"


def _day_and_month(a: int, separator: str, b: int, order: Order) -> tuple[int, int]:
    # Those who write dots put the day first.
    if separator == "." or a > 12 or a == b or (order == "day" and b <= 12):
        return a, b
    if b > 12 or order == "month":
        return b, a
    raise FmecaError(
        "the date is ambiguous, since either the day or the month may come first", _REMEDY, code="ambiguous"
    )


def _month(text: str) -> int:
    return int(text) if text.isdecimal() else MONTHS.get(text.lower(), 0)


def parse_date(text: str, order: Order = None) -> datetime:
    if match := re.fullmatch(_YEAR_FIRST, text):
        year, month, day = int(match[1]), _month(match[2]), int(match[3])
    elif match := re.fullmatch(_YEAR_LAST, text):
        year = int(match[4])
        day, month = _day_and_month(int(match[1]), match[2], int(match[3]), order)
    elif (match := re.fullmatch(_NAMED, text)) and bool(match[1]) != bool(match[3]):
        year, day = int(match[4]), int(match[1] or match[3])
        month = _month(match[2])
    else:
        raise FmecaError("that is no date", _REMEDY, code="bad-value")
    hour, minute, second, half = match.groups()[-4:]
    hours = int(hour or 0)
    if half:
        hours = hours % 12 + (12 if half.lower() in words_of("clock", "pm") else 0)
    if year <= 99:
        year += 2000 if year < 70 else 1900  # From 1970 to 2069.
    try:
        return datetime(year, month, day, hours, int(minute or 0), int(second or 0))
    except ValueError:
        raise FmecaError("there is no such date", _REMEDY, code="bad-value") from None


def from_serial(text: str) -> str:
    """Excel's number for a day from 1990 to 2079 as that date, and any other text as it is."""
    if re.fullmatch(r"\d{5}", text) and 32874 <= int(text) <= 65745:
        return f"{datetime(1899, 12, 30) + timedelta(int(text)):%Y-%m-%d}"
    return text


def is_date(text: str) -> bool:
    # The patterns are slow to compile, and most texts have no year.
    patterns = (_YEAR_FIRST, _YEAR_LAST, _NAMED) if re.search(r"\d\d", text) else ()
    return any(re.fullmatch(pattern, text) for pattern in patterns)
