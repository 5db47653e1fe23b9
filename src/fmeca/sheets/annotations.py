"""What `rank --annotate` adds to a workbook. It is a result and no input, so it is left out when the file is read."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import polars as pl

from fmeca.results import listed
from fmeca.sheets.cells import without_empty
from fmeca.sheets.grid import ROW, Book, Grid, column_number, letter

MARK = " (fmeca)"
RANK, SHARE, SUMMARY = (name + MARK for name in ("Rank", "Share of risk", "Summary"))
UNRATED = "unrated"
_NUMBER = r"[<\d][\d.,]*(?:[eE][-+]?\d+)?\s?%?"
_PATTERNS = (
    rf"^(?:{_NUMBER}|{UNRATED}|{re.escape(RANK)})$",
    rf"^(?:{_NUMBER}|{re.escape(SHARE)})$",
    r"^.{1,40}$",
)
"""What the columns of rank, share and class hold. Anything else there is the user's own."""
_SEARCHED_ROWS = 1000


def added_columns(column: int, heading: Callable[[int], object]) -> dict[int, str]:
    """With the pattern of each one's texts. `column` is headed `RANK`, and `heading` gives any heading of that row."""
    if heading(column + 1) != SHARE:
        return {}
    third = heading(column + 2)
    has_class = isinstance(third, str) and third.endswith(MARK) and third != RANK
    return dict(enumerate(_PATTERNS[: 3 if has_class else 2], column))


def _found(grid: Grid) -> Iterator[tuple[int, dict[int, str]]]:
    head = grid.cells[:_SEARCHED_ROWS]
    for name in grid.letters[1:]:
        if (place := head[name].index_of(RANK)) is not None:
            row = {column_number(at): text for at, text in head.row(place, named=True).items() if at != ROW}
            if columns := added_columns(column_number(name), row.get):
                yield head[ROW][place], columns


def _without(grid: Grid, top: int, columns: dict[int, str]) -> Grid:
    own = (
        pl.when((pl.col(ROW) < top) | ~pl.col(letter(at)).str.contains(pattern)).then(letter(at))
        for at, pattern in columns.items()
    )
    cells = without_empty(grid.cells.with_columns(own))
    merges = grid.merges.filter((pl.col("top") < top) | ~pl.col("left").is_in(list(columns)))
    fields = (
        grid.fields
        if grid.fields is None
        else grid.fields.filter(grid.cells[ROW].is_in(cells[ROW].implode()))
    )
    return replace(grid, cells=cells, merges=merges, fields=fields)


def without_annotations(book: Book) -> Book:
    grids: list[Grid] = []
    left_out: list[str] = []
    for grid in book.grids:
        if grid.name == SUMMARY and len(book.grids) > 1:
            left_out.append(f'the sheet "{SUMMARY}"')
            continue
        for top, columns in list(_found(grid)):
            grid = _without(grid, top, columns)  # noqa: PLW2901
            left_out.append(f'columns {_span(list(columns))} of "{grid.name}"')
        grids.append(grid)
    return replace(book, grids=tuple(grids), annotations=listed(left_out, 6)) if left_out else book


def _span(columns: Sequence[int]) -> str:
    return f"{letter(columns[0])} to {letter(columns[-1])}"
