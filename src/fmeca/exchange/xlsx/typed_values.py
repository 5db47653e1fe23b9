"""A text from the study as the value of a cell. A number stays a number, a date a date, and any text a text."""

import math
import re
from contextlib import suppress
from datetime import datetime
from typing import Literal, TypeAlias

from fmeca.errors import FmecaError
from fmeca.exchange.xlsx.parts import (
    DATE,
    USUAL_SIZE,
    CellError,
    CellValue,
    Element,
    OpenSheet,
    shown_letters,
    style_of,
)
from fmeca.results.excel import TALLEST_ROW, lines_needed
from fmeca.sheets.cells import BLANKS
from fmeca.sheets.workbooks import unit_in_format
from fmeca.study.parsing import is_date, parse_date

ColumnKind: TypeAlias = Literal["text", "date"]
"""In a column of text, 1.10 is not 1.1. In one of dates, a blank cell may take a date's format."""

# 1,000 may be one or a thousand, so it is no number here.
_NUMBER = re.compile(r"-?(?:0|[1-9]\d*)(?:\.\d+|,(?!\d{3}$)\d+)?(?:[eE][-+]?\d{1,2})?", re.ASCII)
_DURATION = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.ASCII)
_MOST_DIGITS = 15
_DATE_WIDTH = 10
_FIRST_TRUE_DAY = 61  # Excel takes 1900 for a leap year.
_LINE = 1.33
"""A line's height, as a multiple of its font's size."""


def _number(text: str) -> float | None:
    fits = (
        _NUMBER.fullmatch(text)
        and len(re.sub(r"\D", "", text.lower().split("e")[0]).lstrip("0")) <= _MOST_DIGITS
    )
    return float(text.replace(",", ".")) if fits else None


def _moment(text: str) -> datetime | None:
    with suppress(FmecaError):
        return parse_date(text) if is_date(text) else None
    return None


def _days(text: str) -> float | None:
    found = _DURATION.fullmatch(text)
    return (int(found[1]) + int(found[2]) / 60 + float(found[3] or 0) / 3600) / 24 if found else None


def _under_format(sheet: OpenSheet, text: str, code: str) -> float | None:
    """The number that shows as this text in a cell with this format."""
    letters = set(shown_letters(code))
    if letters & set("dy") or (letters & set("m") and not letters & set("hs")):
        moment = _moment(text)
        return sheet.serial(moment) if moment and sheet.serial(moment) >= _FIRST_TRUE_DAY else None
    if letters & set("hs"):
        return _days(text)
    if unit := unit_in_format(code):
        return _number(text.removesuffix(unit).rstrip()) if text.endswith(unit) else None
    if "%" in letters and text.endswith("%"):
        percent = _number(text[:-1].rstrip())
        return None if percent is None else float(f"{percent / 100:.{_MOST_DIGITS}g}")
    return _number(text)


def agrees(sheet: OpenSheet, style: int, value: CellValue, text: str | None) -> bool:
    """Whether a cell with this style and value says what the text says."""
    if isinstance(value, bool):
        return str(value).upper() == text
    if isinstance(value, float):
        number = _under_format(sheet, text, sheet.book.styles.number_format(style)) if text else None
        with suppress(ValueError):
            number = float(text or "") if number is None else number
        return number is not None and math.isclose(value, number, rel_tol=1e-11)
    own = value.code if isinstance(value, CellError) else value or ""
    return own.replace("\r\n", "\n").strip(BLANKS) == (text or "")


def holds(sheet: OpenSheet, cell: Element | None, text: str | None) -> bool:
    return agrees(sheet, style_of(cell), sheet.value(cell), text)


def same_text(first: str | None, second: str | None) -> bool:
    """Whether they are one text, or two ways to write one number, date or duration."""
    if first == second or first is None or second is None:
        return first == second

    def share(text: str) -> float | None:
        number = _number(text.removesuffix("%").rstrip())
        return number / 100 if number and text.endswith("%") else number

    for read in (share, _days):
        if (one := read(first)) is not None and (other := read(second)) is not None:
            return math.isclose(one, other, rel_tol=1e-11)
    return _moment(first) is not None and _moment(first) == _moment(second)


def as_typed(
    sheet: OpenSheet, row: int, column: int, text: str | None, kind: ColumnKind | None, like: CellValue
) -> tuple[int, CellValue]:
    """The style and the value of a cell with this text. `like` is what it held, or what its row's model holds."""
    styles, style = sheet.book.styles, sheet.style_at(row, column)
    if text is None:
        return style, None
    if isinstance(like, bool) and text in ("TRUE", "FALSE"):
        return style, text == "TRUE"
    takes_date = kind == "date" and not isinstance(like, str) and sheet.width(column) >= _DATE_WIDTH
    if takes_date and styles.number_format(style) == "General" and _moment(text):
        style = styles.with_format(style, DATE)
    code = styles.number_format(style)
    number = _under_format(sheet, text, code)
    stays_text = code == "@" or (isinstance(like, str) and _number(like.strip()) is not None)
    would_change = kind == "text" and _number(text) is not None and f"{number or 0:.{_MOST_DIGITS}g}" != text
    return style, text if number is None or stays_text or would_change else number


def height_needed(sheet: OpenSheet, text: str, style: int, width: float) -> float:
    size = sheet.book.styles.font_size(style)
    return lines_needed(text, max(int(width * USUAL_SIZE / size), 1)) * size * _LINE


def grow_row(sheet: OpenSheet, row: int, more: float) -> None:
    """Excel keeps a row's saved height when it opens a file, so a longer text would be cut off."""
    element = sheet.make_row(row)
    element.set("ht", f"{min(math.ceil(sheet.height(row) + more), TALLEST_ROW):g}")
