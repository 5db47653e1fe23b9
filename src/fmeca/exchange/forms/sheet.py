"""A sheet to be written, whatever the format."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from fmeca.results import windows_device
from fmeca.results.excel import excel_cut
from fmeca.results.formula_guard import BEFORE_SIGN, SIGN

PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d*[1-9])?(e[-+]?\d+)?")
THIS_ROW = "\0"
"""In a formula, it stands for the number of the row."""
_FORMULA = re.compile(f"({BEFORE_SIGN})(?={SIGN})")


@dataclass(frozen=True)
class FormHeading:
    text: str
    width: float = 20
    group: str = ""
    """A title over several neighbouring columns."""
    help: str = ""
    choices: Sequence[str] = ()
    prompt: str = ""
    """Shown beside a cell while it is selected."""
    ids_of: str = ""
    """The sheet whose first column offers this one's choices."""
    as_text: bool = False
    """Keeps Excel from turning an id such as 1.10 into a number or a date."""
    centred: bool = False
    formula: str = ""
    """What the spare rows of a workbook hold."""


@dataclass(frozen=True, eq=False)
class FormSheet:
    name: str
    headings: Sequence[FormHeading]
    columns: Sequence[pl.Series] = ()
    """Of text."""
    title: str = ""
    block: Sequence[tuple[str, str]] = ()
    """The labels and values of a title block."""
    spare: int = 0
    """How many empty rows are ruled, to be filled in."""
    cell_choices: dict[int, Sequence[str]] = field(default_factory=dict)
    """For single cells of the second column, by row."""

    def rows(self) -> list[tuple[str | None, ...]]:
        return list(zip(*(column.to_list() for column in self.columns), strict=True))


def filled_sheet(name: str, columns: Sequence[tuple[str, pl.Series]]) -> FormSheet:
    """With each column as wide as most of its cells need."""
    headings = []
    for text, cells in columns:
        usual = cells.str.len_chars().quantile(0.9) or 0
        word = max(map(len, text.split()), default=0)
        headings.append(FormHeading(text, min(42, max(usual + 2, word + 4, len(text) / 2 + 2, 7))))
    return FormSheet(name, headings, [cells for _, cells in columns])


def _guarded(text: str | None, *, first: bool) -> str:
    """The reader drops these apostrophes again. With another separator, a `first` field runs on into the next."""
    if not text or (not first and PLAIN_NUMBER.fullmatch(text)):
        return text or ""
    text = _FORMULA.sub(r"\1'", text)
    return f"'{text}" if text[0] in "\t\r" else text


def csv_bytes(sheet: FormSheet) -> bytes:
    file = io.StringIO()
    rows = [[heading.text for heading in sheet.headings], *sheet.rows()]
    csv.writer(file).writerows([_guarded(text, first=not at) for at, text in enumerate(row)] for row in rows)
    # Without the byte-order mark, Excel reads UTF-8 as the local code page.
    return file.getvalue().encode("utf-8-sig")


def free_name(wanted: str, taken: Sequence[str]) -> str:
    """A name that suits both a sheet and a file."""
    stem = excel_cut(re.sub(r'[\x00-\x1f\[\]:*?/\\<>|"]', " ", wanted), 26).strip(" '.") or "worksheet"
    # Excel keeps the name History for itself.
    if stem.casefold() == "history" or windows_device(stem):
        stem = f"_{stem}"
    names = (stem if number == 1 else f"{stem} {number}" for number in range(1, len(taken) + 2))
    return next(name for name in names if name.casefold() not in map(str.casefold, taken))
