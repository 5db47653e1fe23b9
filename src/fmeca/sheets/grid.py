"""A sheet as a grid of text, whatever file it came from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from fmeca.languages import pattern_of
from fmeca.results import Note

ROW = "row"
UNSAVED = "#UNSAVED!"
"""Stands in a cell whose formula has no saved value."""
ERROR_PATTERN = rf"^(?:#[A-Z][A-Z0-9/_ ]*[!?]|{pattern_of('cells', 'errors')}|Err:\d+)$"
"""Matches `UNSAVED`, and a spreadsheet's own errors such as #REF!."""

MERGES = pl.Schema({"top": pl.UInt32, "left": pl.UInt32, "bottom": pl.UInt32, "right": pl.UInt32})


def letter(number: int) -> str:
    """A column's letter from its number: 1 is A, and 27 is AA."""
    head, last = divmod(number - 1, 26)
    return (letter(head) if head else "") + chr(ord("A") + last)


def column_number(letters: str) -> int:
    """A column's number from its letter."""
    return sum((ord(c) - ord("A") + 1) * 26**place for place, c in enumerate(reversed(letters)))


@dataclass(frozen=True, eq=False)
class Grid:
    """One sheet, without its empty rows and columns.

    `cells` has the column `row` (UInt32, the number that the user sees, rising), and then one String
    column for each column in use, named by its letter. Text is trimmed, and a blank is null. A number is
    its shortest exact text (`7`, `4e-10`), a date is ISO 8601, and an error is its own text (`#REF!`).
    A merged range has its value in its top left cell only.
    """

    name: str
    cells: pl.DataFrame
    merges: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=MERGES))
    """Row and column numbers from 1, both ends included."""
    hidden: bool = False
    hidden_columns: frozenset[str] = frozenset()
    fields: pl.Series | None = None
    """For delimited text and Markdown: how many fields each row of `cells` had, empty ones included."""
    separator: str = ""
    file: str = ""
    """In a folder, the name of the sheet's own file."""
    hidden_rows: frozenset[int] = frozenset()
    """The numbers of the filled rows that are hidden, by hand or by a filter."""
    struck_rows: frozenset[int] = frozenset()
    """The numbers of the rows in which most of the text is struck through."""

    @property
    def letters(self) -> list[str]:
        return self.cells.columns[1:]


@dataclass(frozen=True, eq=False)
class Book:
    """The sheets of one file or frame. A text file is one sheet, named as the file without its ending."""

    name: str
    """What messages call it: the file's name."""
    format: str
    """In words, such as `xlsx` or `text in Windows-1250, separated by semicolons`."""
    grids: tuple[Grid, ...]
    path: Path | None = None
    warnings: tuple[str, ...] = ()
    """Whole sentences on anything that was guessed or could not be read."""
    other_files: tuple[str, ...] = ()
    """In a folder, the names of the visible files that were not read as tables."""
    attached: Callable[[str], Path | None] | None = None
    """For a book from a database, which holds its files too: gives a true copy of the one with this name."""
    annotations: str = ""
    """The columns and the sheet of an earlier ranking that it had, in words."""

    @property
    def notes(self) -> list[Note]:
        notes = [Note(text, "warning", code="file-warning") for text in self.warnings]
        if self.annotations:
            notes.append(
                Note(f"What fmeca added earlier was not read: {self.annotations}.", code="annotations")
            )
        return notes

    @property
    def files(self) -> list[Path]:
        """What it was read from."""
        return [*dict.fromkeys(self.path / grid.file for grid in self.grids)] if self.path else []

    def beside(self, name: str) -> Path | None:
        """A file that the book names. A study may be somebody else's, so it reaches only into its own folder."""
        if self.path is None or "\0" in name:
            return None
        if self.attached:
            return self.attached(name)
        folder = self.path if self.grids[0].file else self.path.parent
        path = folder / name.replace("\\", "/")
        try:
            return path if path.resolve().is_relative_to(folder.resolve()) and path.is_file() else None
        except (OSError, RuntimeError):
            return None
