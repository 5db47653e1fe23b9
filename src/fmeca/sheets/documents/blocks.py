"""A document's paragraphs and tables, and the one grid that holds them all."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import polars as pl

from fmeca.errors import FmecaError
from fmeca.sheets import limits
from fmeca.sheets.extras import Extras, build_grid
from fmeca.sheets.grid import ROW, Grid, letter

_NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)*(?:[eE][-+]?\d+)? ?%?")
_SUPERSCRIPTS = str.maketrans("0123456789+-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻")
_OWN_TABLE = (2, 3)
"""A table within a cell is one in its own right from so many rows and columns. A smaller one is a list."""


@dataclass(slots=True)
class DocumentCell:
    """Rows and columns count from 0."""

    row: int
    column: int
    text: str
    down: int = 1
    across: int = 1
    struck: int = 0
    """How many of its characters are struck through."""


@dataclass
class DocumentTable:
    cells: list[DocumentCell] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)

    @property
    def height(self) -> int:
        return max((cell.row + cell.down for cell in self.cells), default=0)

    @property
    def width(self) -> int:
        return max((cell.column + cell.across for cell in self.cells), default=0)

    @property
    def text(self) -> str:
        rows: dict[int, list[str]] = {}
        for cell in self.cells:
            if cell.text:
                rows.setdefault(cell.row, []).append(cell.text)
        return "\n".join(" ".join(texts) for texts in rows.values())


Block = str | DocumentTable
"""A paragraph or a table."""


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def raised(text: str) -> str:
    """Superscript text, such that 10⁻⁶ does not read as 10-6, nor a 7 with footnote 1 as 71."""
    return text.translate(_SUPERSCRIPTS)


def no_table(
    what: str, remedy: str = "Copy the worksheet into a workbook, a cell for each value."
) -> FmecaError:
    return FmecaError(f"the {what} holds no table", remedy, code="missing-table")


class TableBuilder:
    """Gathers a table's cells, and sorts out the tables within them."""

    def __init__(self) -> None:
        self.table = DocumentTable()
        self._contents: list[Block] = []
        self._inner: list[Block] = []
        self._nested = False

    def add(
        self, row: int, column: int, content: Sequence[Block], *, across: int, struck: int
    ) -> DocumentCell:
        lines = []
        for block in content:
            if isinstance(block, str):
                lines.append(block)
                continue
            self._nested = True
            if block.height >= _OWN_TABLE[0] and block.width >= _OWN_TABLE[1]:
                self._inner.append(block)
            else:
                lines.append(block.text)
        self._contents += content
        cell = DocumentCell(row, column, "\n".join(lines), across=across, struck=struck)
        self.table.cells.append(cell)
        limits.check_document_cells(len(self.table.cells))
        return cell

    def blocks(self) -> list[Block]:
        """The table, and then those within it. One that only lays out others gives way to its contents."""
        if self._nested and 1 in (self.table.height, self.table.width):
            return self._contents
        return [self.table, *self._inner]


def stack(name: str, blocks: Iterable[Block]) -> Grid:
    """The blocks one below the other: a paragraph in column A, and a blank row around each table."""
    columns: dict[int, dict[int, str]] = {}
    extras = Extras()
    row = 1
    previous: Block | None = None
    for block in blocks:
        if isinstance(block, str):
            if block:
                row += isinstance(previous, DocumentTable)
                columns.setdefault(1, {})[row] = block
                row, previous = row + 1, block
        elif any(cell.text for cell in block.cells):
            if previous is not None and not _continues(previous, block):
                row += 1
            _place(block, row, columns, extras)
            row, previous = row + block.height, block
    limits.check_shape(row - 1, len(columns), None, limits.MAX_SHEET_CELLS)
    numbers = range(1, row)
    series = [pl.Series(letter(n), list(map(columns[n].get, numbers)), pl.String) for n in sorted(columns)]
    return build_grid(name, pl.DataFrame([pl.Series(ROW, numbers, pl.UInt32), *series]), extras, hidden=False)


def _place(table: DocumentTable, first_row: int, columns: dict[int, dict[int, str]], extras: Extras) -> None:
    extras.hidden_rows.update(first_row + row for row in table.hidden_rows)
    for cell in table.cells:
        row, column = first_row + cell.row, cell.column + 1
        if cell.text:
            columns.setdefault(column, {})[row] = cell.text
            if cell.struck:
                extras.struck_characters[row] += cell.struck
        if cell.down > 1 or cell.across > 1:
            extras.merges.append((row, column, row + cell.down - 1, column + cell.across - 1))


def _continues(previous: Block, table: DocumentTable) -> bool:
    """Whether a table is the rest of the one before it: it has the same columns, and no header."""
    if isinstance(previous, str) or previous.width != table.width:
        return False
    filled = Counter(cell.column for cell in previous.cells if cell.text and cell.row)
    numbers = Counter(cell.column for cell in previous.cells if is_number(cell.text))
    numeric = {column for column, count in numbers.items() if 2 * count > filled[column]}
    first = [cell for cell in table.cells if cell.row == 0 and cell.text]
    if numeric:
        under_numbers = [is_number(cell.text) for cell in first if cell.column in numeric]
        return 2 * sum(under_numbers) >= len(under_numbers)
    # With no numbers to go by, a header shows only by repeating the one before.
    headings = {(cell.column, cell.text) for cell in previous.cells if cell.row == 0}
    return not any((cell.column, cell.text) in headings for cell in first)
