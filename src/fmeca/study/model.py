"""A study: what was read from a file, and how."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from fmeca.results import Note, count
from fmeca.schemes import Scheme
from fmeca.sheets import Book
from fmeca.study.layout import Layout
from fmeca.study.options import Options
from fmeca.study.worksheets import Skipped


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study:
    """The failures of a file, with the scheme that their ratings are on. Make one with `fmeca.read`."""

    book: Book
    options: Options
    scheme: Scheme
    """With only the factors that the worksheet has."""
    scheme_reason: str
    worksheet: pl.DataFrame
    """A row for each failure: `sheet`, `row`, `table` (its place in `layouts`), the declared text columns,
    `rating.<factor>`, `rating.after <factor>`, `value.<factor>` where any is measured, `stated rpn`,
    `stated class`, and `reason`, which is null unless the row is unrated."""
    original: pl.DataFrame
    """The sheet's own columns, row for row, with merged cells and blanks that mean "as above" filled."""
    layouts: Sequence[Layout]
    skipped: Sequence[Skipped]
    skipped_rows: pl.DataFrame
    findings: pl.DataFrame
    notes: Sequence[Note]
    top_severity: float | None
    """The least severity that is always pointed out."""

    @property
    def name(self) -> str:
        return self.book.name

    @property
    def inputs(self) -> list[Path]:
        """The files that no output may replace."""
        return [Path(path) for path in (self.book.path, self.scheme.file) if path]

    @property
    def several_sheets(self) -> bool:
        return len({layout.sheet for layout in self.layouts}) > 1

    def __repr__(self) -> str:
        return f"<Study {self.name}: {count(self.worksheet.height, 'row')}, scheme {self.scheme.name}>"
