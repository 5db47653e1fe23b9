"""A table as rows of text whose columns are still places on the page, so that pages can be compared."""

from bisect import bisect_left, bisect_right
from collections import Counter
from dataclasses import dataclass

from fmeca.sheets.documents import DocumentCell, DocumentTable, is_number
from fmeca.sheets.pdf.geometry import Box, FoundTable, PdfPage, distinct, usual_size
from fmeca.sheets.pdf.wrapping import Typesetting, line_lengths

# Shares of the font's size. No text fits between two edges that are closer, as those of a double rule are.
_NARROWEST_COLUMN = 0.7
_LOWEST_ROW = 0.5


@dataclass(slots=True, eq=False)
class Entry:
    """A filled cell."""

    left: float
    right: float
    text: str
    down: int
    struck: int
    middle: float
    """Of the text."""


Row = list[Entry]


@dataclass(eq=False)
class Fragment:
    """The part of a table that is on one page, or several that have been joined."""

    rows: list[Row]
    heights: list[float]
    """Where each row starts on its page."""
    sides: list[float]
    """The edges of its cells, empty ones included."""
    box: Box
    size: float
    ruled: bool
    page: PdfPage

    @property
    def tolerance(self) -> float:
        return _NARROWEST_COLUMN * self.size

    @property
    def edges(self) -> list[float]:
        """The left edge of each column in which some text starts."""
        return distinct((entry.left for row in self.rows for entry in row), self.tolerance)

    def numeric_places(self) -> list[float]:
        """The middle of each column that mostly holds numbers."""
        recent = [entry for row in self.rows[-200:] if has_numbers(row) for entry in row]
        filled = Counter(round((entry.left + entry.right) / 2) for entry in recent)
        numbers = Counter(round((e.left + e.right) / 2) for e in recent if is_number(e.text))
        return [place for place, count in numbers.items() if 2 * count > filled[place]]

    def table(self) -> DocumentTable:
        edges = self.edges
        cells: dict[tuple[int, int], DocumentCell] = {}
        for number, row in enumerate(self.rows):
            for entry in row:
                column = bisect_right(edges, entry.left) - 1
                across = max(1, bisect_left(edges, entry.right - self.tolerance) - column)
                down = min(entry.down, len(self.rows) - number)
                if (number, column) in cells:
                    cells[number, column].text += " " + entry.text
                else:
                    cells[number, column] = DocumentCell(
                        number, column, entry.text, down, across, entry.struck
                    )
        return DocumentTable(_without_overlaps(list(cells.values())))


def has_numbers(row: Row) -> bool:
    return any(is_number(entry.text) for entry in row)


def fragment_of(table: FoundTable, page: PdfPage, typesetting: Typesetting) -> Fragment:
    size = usual_size(table.words)
    rooms = line_lengths(table)
    filled = sorted((area for area in table.areas if area.words), key=lambda area: area.box.left)
    tops = {area.box.top for area in filled}
    # An empty row may part two tables, so one is kept where no text reaches into it.
    for bottom in {area.box.bottom for area in filled} - tops:
        if not any(area.box.top < bottom + size and area.box.bottom > bottom for area in filled):
            tops.add(bottom)
    heights = distinct(tops, _LOWEST_ROW * size)
    rows: list[Row] = [[] for _ in heights]
    for area in filled:
        number = bisect_right(heights, area.box.top) - 1
        down = max(1, bisect_left(heights, area.box.bottom - _LOWEST_ROW * size) - number)
        text = typesetting.text(area.words, rooms[area])
        struck = sum(len(word.text) + 1 for word in area.words if word.struck)
        middle = sum(word.box.x for word in area.words) / len(area.words)
        rows[number].append(Entry(area.box.left, area.box.right, text, down, struck, middle))
    while not rows[-1]:
        del rows[-1], heights[-1]
    drawn = (x for area in table.areas for x in (area.box.left, area.box.right))
    sides = list(table.edges) or distinct(drawn, _NARROWEST_COLUMN * size)
    return Fragment(rows, heights, sides, table.box, size, table.ruled, page)


def _without_overlaps(cells: list[DocumentCell]) -> list[DocumentCell]:
    """A merged range hides what it covers, so one that would cover text is undone."""
    filled = {(cell.row, cell.column) for cell in cells}
    for cell in cells:
        if cell.down > 1 or cell.across > 1:
            rows, columns = (
                range(cell.row, cell.row + cell.down),
                range(cell.column, cell.column + cell.across),
            )
            if sum((row, column) in filled for row in rows for column in columns) > 1:
                cell.down = cell.across = 1
    return cells
