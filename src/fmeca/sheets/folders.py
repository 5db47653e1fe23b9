"""A folder of CSV files as one book, with a sheet for each file."""

from dataclasses import replace
from pathlib import Path

from fmeca.errors import FmecaError
from fmeca.sheets.books import read_book
from fmeca.sheets.decoding import Known
from fmeca.sheets.grid import Book

_ENDINGS = (".csv", ".tsv")


def read_folder(path: Path, *, known: Known | None = None) -> Book:
    try:
        files = sorted(
            f for f in path.iterdir() if f.suffix.lower() in _ENDINGS and not f.name.startswith((".", "~$"))
        )
    except OSError as error:
        raise FmecaError(
            f"the folder cannot be read ({error.strerror})", "Check its permissions.", file=str(path)
        ) from error
    # A table that has been left empty is no fault.
    books = [read_book(file, known=known) for file in files if not file.is_file() or file.stat().st_size > 3]
    if not books:
        remedy = (
            "A study's folder holds worksheet.csv and its other tables. For a workbook, name the file itself."
        )
        raise FmecaError("this folder holds no CSV file", remedy, file=str(path))
    return Book(
        path.resolve().name,
        "a folder of CSV files",
        tuple(replace(book.grids[0], file=book.name) for book in books),
        path,
        tuple(f"{book.name}: {warning}" for book in books for warning in book.warnings),
    )
