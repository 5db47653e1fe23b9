"""How much is read, and the refusal of anything larger."""

from collections.abc import Sequence

from fmeca.errors import FmecaError
from fmeca.sheets.grid import letter

# A file just inside these is ranked in 4 GB: see benchmarks/limits.py. They must hold, since Polars and
# calamine end the process when memory runs out, and no message could follow.
MAX_BYTES = 400_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 25_000_000
MAX_SHEET_CELLS = 5_000_000
"""In a workbook or in Markdown, each value passes through Python."""
MAX_DOCUMENT_BYTES = 100_000_000
MAX_DOCUMENT_CELLS = 500_000
MAX_TAGS = 5_000_000
"""Tags and attributes of a document, each of which is a node of the parser's tree."""
MAX_PAGES = 500
MAX_PDF_BYTES = 30_000_000
"""Of the pages' drawing instructions. These bound the time, since they are interpreted in Python."""
MAX_PDF_MARKS = 1_500_000
SMALL_AREA = 4_000_000
"""A rectangle of this many cells is cheap to hold, however little of it is filled."""
MAX_CELLS_PER_VALUE = 50


def check_bytes(size: int, limit: int | None = None, what: str = "a file") -> None:
    limit = limit or MAX_BYTES
    if size > limit:
        raise FmecaError(
            f"the file holds {size / 1e6:,.0f} MB unpacked, over the limit of {limit / 1e6:,.0f} MB for {what}",
            "Split it, or remove the parts that are not needed.",
            code="over-limit",
        )


def check_count(count: int, limit: int, what: str) -> None:
    """Refuse a document with too many of something."""
    if count > limit:
        raise FmecaError(
            f"the document is over the limit of {limit:,} {what}",
            "Save only the pages with the worksheet, or copy its table into a workbook.",
            code="over-limit",
        )


def check_document_cells(count: int) -> None:
    check_count(count, MAX_DOCUMENT_CELLS, "cells")


def check_tags(count: int) -> None:
    check_count(count, MAX_TAGS, "tags and attributes")


def check_shape(rows: int, columns: int, sheet: str | None = None, most_cells: int | None = None) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "used columns"),
        (rows * columns, most_cells or MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise FmecaError(
                f"there are {count:,} {what}, over the limit of {limit:,}",
                "Split the table, or remove what is not needed.",
                code="over-limit",
                sheet=sheet,
            )


def check_spread(rows: Sequence[int], columns: Sequence[int], sheet: str) -> None:
    """Refuse a sheet whose values, at these places, span a vast and nearly empty rectangle.

    calamine allocates the whole rectangle, and aborts the process when it cannot.
    """
    if not rows:
        return
    used_rows, used_columns = len(set(rows)), len(set(columns))
    check_shape(used_rows, used_columns, sheet, MAX_SHEET_CELLS)
    height, width = max(rows) - min(rows) + 1, max(columns) - min(columns) + 1
    if height * width <= max(SMALL_AREA, min(MAX_SHEET_CELLS, MAX_CELLS_PER_VALUE * len(rows))):
        return
    emptier = rows if height / used_rows >= width / used_columns else columns
    far = emptier.index(max(emptier))
    raise FmecaError(
        f"this value lies far from the rest, and stretches the sheet to {height:,} rows by {width:,} columns",
        "Delete the cell, or move it next to the table, and save the workbook again.",
        code="over-limit",
        sheet=sheet,
        cell=f"{letter(columns[far])}{rows[far]}",
    )
