"""Durations that are formatted as a time of day.

Under the format h:mm, 36:30 is stored as 1.52, and calamine gives that as a date in 1900. So such a sheet is read
once more, from a copy in which those styles have the format [h]:mm:ss.
"""

import re
from collections.abc import Callable, Mapping
from html import unescape

import polars as pl

from fmeca.sheets.grid import ROW
from fmeca.sheets.workbooks.struck import elements

ELAPSED = 46
"""The number of the built-in format [h]:mm:ss (ECMA-376, 18.8.30)."""
_BUILT_IN_TIMES = (18, 19, 20, 21, 45, 47)
LAST_YEAR = 1949
"""A later moment is one of the calendar, even if only its time of day is shown."""


def is_time_format(code: str) -> bool:
    """Whether a number format shows hours or seconds, and no date."""
    letters = set(re.sub(r'"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]', "", code.lower()))
    return bool(letters & set("hs")) and not letters & set("dy")


def time_formats(custom: Mapping[int, str]) -> frozenset[int]:
    """Their numbers. `custom` are the workbook's own formats."""
    own = (key for key, code in custom.items() if is_time_format(code))
    return frozenset(_BUILT_IN_TIMES).difference(custom).union(own)


def custom_formats(styles: bytes) -> dict[int, str]:
    """An xlsx workbook's own formats, by their numbers."""
    custom = {}
    for element in elements(b"".join(elements(styles, b"numFmts")), b"numFmt"):
        number = re.search(rb"""numFmtId\s*=\s*["'](\d+)""", element)
        code = re.search(rb"""formatCode\s*=\s*(["'])(.*?)\1""", element)
        if number and code:
            custom[int(number[1])] = unescape(code[2].decode("utf-8", "replace"))
    return custom


def elapsed_styles(styles: bytes, formats: frozenset[int]) -> bytes:
    """The styles of an xlsx workbook, with elapsed time in the place of these formats."""
    return re.sub(
        rb"""(<(?:\w+:)?xf\b[^>]*?numFmtId\s*=\s*["'])(\d+)""",
        lambda style: b"%b%d" % (style[1], ELAPSED) if int(style[2]) in formats else style[0],
        styles,
    )


def _early(column: pl.Series) -> pl.Series:
    return column.str.contains(r"^19\d\d-\d\d-\d\d(?:T|$)") & (column < str(LAST_YEAR + 1))


def with_durations(cells: pl.DataFrame, as_elapsed: Callable[[], pl.DataFrame]) -> pl.DataFrame:
    """`as_elapsed` reads the cells from that copy."""
    columns = [
        column
        for column in cells.drop(ROW)
        if column.str.starts_with("19").any() and _early(column.filter(column.str.starts_with("19"))).any()
    ]
    if not columns:
        return cells
    again = as_elapsed()
    return cells.with_columns(
        again[each.name].zip_with(_early(each).fill_null(False), each) for each in columns
    )
