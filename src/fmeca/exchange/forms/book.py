"""Sheets as a workbook that is ready to fill in and to print."""

import io
import math
import textwrap
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from fmeca.errors import FmecaError
from fmeca.exchange.forms.sheet import PLAIN_NUMBER, Heading, Sheet

_MOST_ROWS, _MOST_CHARACTERS = 1_048_576, 32_767
_OFFERED = 2000
"""The rows that have drop-down lists."""
_NARROW = 9
_LINE = 13.5
_CELL = {"font_size": 10, "text_wrap": True, "valign": "top", "border": 1, "border_color": "#9AA5B1"}
_HEAD = _CELL | {"bold": True, "align": "center", "valign": "vcenter"}
STYLES: dict[str, dict[str, Any]] = {
    "cell": _CELL | {"align": "left"},
    "narrow": _CELL | {"align": "center"},
    "text": _CELL | {"align": "left", "num_format": "@"},
    "heading": _HEAD | {"bg_color": "#DCE6F1"},
    "upright": _HEAD | {"bg_color": "#DCE6F1", "rotation": 90},
    "group": _HEAD | {"bg_color": "#1F3A5F", "font_color": "#FFFFFF"},
    "title": {"bold": True, "font_size": 15, "valign": "vcenter"},
    "block": {"font_size": 10, "bottom": 1, "bottom_color": "#9AA5B1", "valign": "bottom", "shrink": True},
}


def lines_in(text: str | None, width: float) -> int:
    if not text or (len(text) < width / 2 and "\n" not in text):
        return 1
    # East Asian characters are twice as wide.
    room = width * len(text) / (len(text) + sum(letter >= "\u2e80" for letter in text))
    return sum(len(textwrap.wrap(line, max(int(room), 1))) or 1 for line in text[:3000].split("\n"))


def row_height(lines: int) -> float:
    return min(409, lines * _LINE + 4)


def put(page: Any, row: int, column: int, text: str | None, style: Any, as_text: bool = False) -> None:
    """Text is never a formula, and is a number only where that reads back as the same text."""
    if not text:
        page.write_blank(row, column, None, style)
    elif len(text) > _MOST_CHARACTERS:
        problem = f"a cell has {len(text):,} characters, and Excel holds {_MOST_CHARACTERS:,}"
        raise FmecaError(problem, "Shorten it, or write a folder with --form study.", sheet=page.name)
    elif not as_text and PLAIN_NUMBER.fullmatch(text) and f"{float(text):.15g}" == text:
        page.write_number(row, column, float(text), style)
    else:
        # XlsxWriter copies text of this shape into the file as markup, unless it comes in pieces.
        if text.startswith("<r>") and text.endswith("</r>"):
            page.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
            return
        page.write_string(row, column, text, style)


def _span(page: Any, row: int, first: int, last: int, text: str, style: Any) -> None:
    if last > first:
        page.merge_range(row, first, row, last, "", style)
    put(page, row, first, text, style, as_text=True)


def _title_block(page: Any, sheet: Sheet, styles: dict[str, Any]) -> int:
    """Returns the number of rows that it takes."""
    if not sheet.title:
        return 0
    size = len(sheet.headings)
    _span(page, 0, 0, size - 1, sheet.title, styles["title"])
    page.set_row(0, 26)
    for at, (label, value) in enumerate(sheet.block):
        row, third = 1 + at // 3, at % 3
        first, last = third * size // 3, (third + 1) * size // 3 - 1
        _span(page, row, first, last, f"{label}: {value}".strip(), styles["block"])
        page.set_row(row, 20)
    return 2 + math.ceil(len(sheet.block) / 3)


def _header(page: Any, headings: Sequence[Heading], row: int, styles: dict[str, Any]) -> int:
    """Returns the first row below it."""
    if any(heading.group for heading in headings):
        for group, members in groupby(enumerate(headings), lambda pair: pair[1].group):
            places = [place for place, _ in members]
            _span(page, row, places[0], places[-1], group, styles["group"])
        page.set_row(row, 20)
        row += 1
    height = row_height(2)
    for place, heading in enumerate(headings):
        upright = heading.width < _NARROW and max(map(len, heading.text.split()), default=0) > heading.width
        put(page, row, place, heading.text, styles["upright" if upright else "heading"], as_text=True)
        needed = min(len(heading.text), 18) * 5.5 + 12
        height = max(height, needed if upright else row_height(lines_in(heading.text, heading.width - 2)))
        if heading.help:
            size = {"width": 420, "height": 18 * lines_in(heading.help, 60) + 16, "font_size": 9}
            page.write_comment(row, place, heading.help, size)
    page.set_row(row, height)
    return row + 1


def _offer(page: Any, cells: tuple[int, int, int, int], heading: Heading) -> None:
    rule: dict[str, Any] = {"validate": "any"}
    if heading.ids_of:
        # A cell may hold several ids, or a name, so nothing is refused.
        rule = {"validate": "list", "source": f"='{heading.ids_of}'!$A$2:$A${_OFFERED}", "show_error": False}
    elif heading.choices and len(",".join(heading.choices)) <= 255 and "," not in "".join(heading.choices):
        rule = {"validate": "list", "source": list(heading.choices), "error_type": "warning"}
        rule["error_message"] = "This is not in the list. Keep it?"
    if heading.prompt:
        rule |= {"input_title": heading.text[:32], "input_message": heading.prompt[:255]}
    if len(rule) > 1:
        page.data_validation(*cells, rule)


def _write_sheet(page: Any, sheet: Sheet, styles: dict[str, Any]) -> None:
    headings, rows = sheet.headings, sheet.rows()
    top = _title_block(page, sheet, styles)
    start = _header(page, headings, top, styles)
    if start + len(rows) > _MOST_ROWS:
        problem = f"{len(rows):,} rows are more than a sheet of Excel holds"
        raise FmecaError(problem, "Write a folder with --form study, or keep some rows with --where.")
    kinds = ["text" if h.as_text else "narrow" if h.width < _NARROW else "cell" for h in headings]
    for place, heading in enumerate(headings):
        page.set_column(place, place, heading.width, styles["below"] if heading.as_text else None)
        _offer(page, (start, place, start + _OFFERED, place), heading)
    for row, cells in enumerate([*rows, *[(None,) * len(headings)] * sheet.spare], start):
        for place, text in enumerate(cells):
            put(page, row, place, text, styles[kinds[place]], headings[place].as_text)
        # A row that is still to be filled in keeps its automatic height.
        if any(cells):
            page.set_row(
                row, row_height(max(lines_in(t, h.width) for t, h in zip(cells, headings, strict=True)))
            )
    for row, choices in sheet.cell_choices.items():
        _offer(page, (start + row, 1, start + row, 1), Heading("", choices=choices))
    page.freeze_panes(start, 0)
    page.hide_gridlines(2 if sheet.title else 1)
    page.set_landscape()
    page.set_paper(8 if sum(heading.width for heading in headings) > 190 else 9)  # A3 or A4
    page.fit_to_pages(1, 0)
    page.set_margins(0.4, 0.4, 0.5, 0.7)
    page.repeat_rows(top, start - 1)
    page.set_footer("&L&A&RPage &P of &N")


def workbook_bytes(sheets: Sequence[Sheet]) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    book = xlsxwriter.Workbook(file, {"in_memory": True})
    styles = {name: book.add_format(style) for name, style in STYLES.items()}
    styles["below"] = book.add_format({"num_format": "@"})
    for sheet in sheets:
        _write_sheet(book.add_worksheet(sheet.name), sheet, styles)
    book.close()
    return file.getvalue()
