"""A book as a workbook with every cell at its own address, whatever the reader makes of it."""

import io
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

import polars as pl

from fmeca.exchange.forms.book import STYLES, lines_in, new_workbook, put, row_height
from fmeca.exchange.forms.sheet import free_name
from fmeca.exchange.forms.whole import with_points
from fmeca.results.excel import excel_length
from fmeca.sheets import ROW, Book, Grid, column_number, letter

# Excel's calendar is wrong in 1900.
_DAY = re.compile(r"(?:19[1-9]|2\d\d)\d-\d\d-\d\d", re.ASCII)
_NARROWEST, _WIDEST = 6, 42


def _widths(grid: Grid, first: int, last: int) -> dict[str, float]:
    """Most texts of a column fit in two lines, and no word of its heading is broken."""
    body = grid.cells.filter(pl.col(ROW) > last)
    head = grid.cells.filter(pl.col(ROW).is_between(first, last))
    widths = {}
    for at in grid.letters:
        usual = body[at].str.len_chars().quantile(0.8) or 0
        word = max((len(word) for text in head[at].drop_nulls() for word in text.split()), default=0)
        # A date that does not fit shows as ###.
        if body[at].str.contains(f"^{_DAY.pattern}$").any():
            word = max(word, len("yyyy-mm-dd"))
        widths[at] = min(max(_NARROWEST, min(usual, 14 + usual / 3) + 2, min(word, 16) + 2), _WIDEST)
    return widths


def _merge(page: Any, grid: Grid, first: int, styles: Mapping[str, Any]) -> dict[tuple[int, str], list[str]]:
    """Gives the letters that each merged cell spans. A range that would hide a text is left open."""
    filled = {
        (row, column_number(at))
        for at in grid.letters
        for row in grid.cells[ROW].filter(grid.cells[at].is_not_null())
    }
    spans, taken = {}, set[tuple[int, int]]()
    last = grid.cells[ROW][-1] if grid.cells.height else 0
    for top, left, bottom, right in grid.merges.iter_rows():
        covered = {(row, at) for row in range(top, min(bottom, last) + 1) for at in range(left, right + 1)}
        if len(covered) > 1 and covered.isdisjoint(taken) and (covered - {(top, left)}).isdisjoint(filled):
            style = styles["above" if top < first else "cell"]
            page.merge_range(top - 1, left - 1, min(bottom, last) - 1, right - 1, "", style)
            spans[top, letter(left)] = [letter(at) for at in range(left, right + 1)]
            taken |= covered
    return spans


def _cell(page: Any, row: int, at: str, text: str | None, style: Any, day: Any) -> None:
    if text and _DAY.fullmatch(text):
        with suppress(ValueError):
            page.write_datetime(row - 1, column_number(at) - 1, date.fromisoformat(text), day)
            return
    put(page, row - 1, column_number(at) - 1, text, style)


def _write(page: Any, grid: Grid, header: tuple[int, int], styles: Mapping[str, Any]) -> None:
    first, last = header
    widths = _widths(grid, first, last)
    for at, width in widths.items():
        page.set_column(f"{at}:{at}", width, None, {"hidden": at in grid.hidden_columns})
    spans = _merge(page, grid, first, styles)
    body = grid.cells.filter(pl.col(ROW) > last)
    short = {at for at in grid.letters if (body[at].str.len_chars() <= 4).all()}
    for row, *texts in grid.cells.iter_rows():
        kind = "above" if row < first else "heading" if row <= last else "cell"
        lines = 1
        for at, text in zip(grid.letters, texts, strict=True):
            if kind != "above":
                narrow = kind == "cell" and at in short
                _cell(page, row, at, text, styles["narrow" if narrow else kind], styles["day"])
            elif text:
                alone = row == grid.cells[ROW][0] and sum(map(bool, texts)) == 1
                put(page, row - 1, column_number(at) - 1, text, styles["title" if alone else kind])
            room = sum(widths.get(each, 9) for each in spans.get((row, at), [at]))
            lines = max(lines, lines_in(text, room - 1))
        if kind != "above":
            page.set_row(row - 1, row_height(lines))
    if 0 < last <= 12:
        page.freeze_panes(last, 0)
        page.repeat_rows(first - 1, last - 1)
    page.set_landscape()
    page.fit_to_pages(1, 0)


def with_decimal_points(grid: Grid, letters: Iterable[str]) -> Grid:
    return replace(grid, cells=grid.cells.with_columns(with_points(grid.cells[at]) for at in set(letters)))


def verbatim_bytes(book: Book, headers: Mapping[str, tuple[int, int]]) -> bytes:
    """`headers` has the first and last row of each sheet's header, which only decide the looks."""
    file = io.BytesIO()
    written = new_workbook(file)
    more = {"above": {"font_size": 10}, "day": STYLES["cell"] | {"num_format": "yyyy-mm-dd"}}
    styles = {name: written.add_format(style) for name, style in (STYLES | more).items()}
    names: list[str] = []
    for grid in book.grids:
        fits = re.fullmatch(r"(?!'|(?i:history)$)[^\x00-\x1f\[\]:*?/\\]{1,31}(?<!')", grid.name)
        taken = grid.name.casefold() in map(str.casefold, names)
        kept = fits and excel_length(grid.name) <= 31 and not taken
        names.append(grid.name if kept else free_name(grid.name, names))
        page = written.add_worksheet(names[-1])
        _write(page, grid, headers.get(grid.name, (0, 0)), styles)
    pages = list(zip(book.grids, written.worksheets(), strict=True))
    # Excel needs one sheet in view.
    front = next((page for grid, page in pages if not grid.hidden), pages[0][1])
    front.activate()
    for grid, page in pages:
        if grid.hidden and page is not front:
            page.hide()
    written.close()
    return file.getvalue()
