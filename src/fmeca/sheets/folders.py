"""A study's folder as one book, with a sheet for each of its tables."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path, PurePath

from fmeca.errors import FmecaError
from fmeca.languages import groups_of
from fmeca.sheets import kinds
from fmeca.sheets.books import read_book
from fmeca.sheets.decoding import Known
from fmeca.sheets.grid import Book, Grid

_TEXT_ENDINGS = ("csv", "tsv")
EMPTY_SIZE = 3  # An empty file may still hold a byte order mark.
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")


def table_files(names: Iterable[str]) -> list[str]:
    """The files that hold a study's tables: each CSV file, and each workbook that is named after a table.

    Any other workbook may be a report or evidence. Where a table has a CSV file, its workbook is the
    source from which that was saved.
    """
    names = sorted(name for name in names if is_visible(name))
    texts = [name for name in names if kinds.ending(name) in _TEXT_ENDINGS]
    books = [name for name in names if kinds.ending(name) in kinds.WORKBOOK_ENDINGS]
    if not books:
        return texts
    tables = {_key(word): table for table, words in groups_of("tables").items() for word in (table, *words)}
    tables["worksheet"] = "worksheet"
    taken = {tables.get(_key(PurePath(name).stem)) for name in texts} | {None}
    return sorted(texts + [name for name in books if tables.get(_key(PurePath(name).stem)) not in taken])


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def is_visible(name: str) -> bool:
    return not name.startswith((".", "~$")) and name.lower() not in _SYSTEM_FILES


def read_folder(path: Path, *, known: Known | None = None) -> Book:
    try:
        files = {file.name: file for file in path.iterdir()}
    except OSError as error:
        raise FmecaError(
            f"the folder cannot be read ({error.strerror})",
            "Check its permissions.",
            code="unreadable-file",
            file=str(path),
        ) from error
    # A table may be left empty, but a failed export leaves such a file too.
    empty = {name for name, file in files.items() if file.is_file() and file.stat().st_size <= EMPTY_SIZE}
    tables = table_files(files.keys() - empty)
    books = [read_book(files[name], known=known) for name in tables]
    if not books:
        remedy = (
            "A study's folder holds worksheet.csv and its other tables. For a workbook, name the file itself."
        )
        raise FmecaError("this folder holds no CSV file", remedy, code="missing-file", file=str(path))
    others = (
        name for name in files.keys() - empty - set(tables) if is_visible(name) and files[name].is_file()
    )
    all_text = all(kinds.ending(name) in _TEXT_ENDINGS for name in tables)
    return Book(
        path.resolve().name,
        "a folder of CSV files" if all_text else "a folder of tables",
        tuple(grid for book in books for grid in _sheets(book)),
        path,
        (
            *(f"{book.name}: {warning}" for book in books for warning in book.warnings),
            *(f"{name} is empty. Fill it in, or delete it." for name in table_files(empty)),
        ),
        tuple(sorted(others)),
    )


def _sheets(book: Book) -> list[Grid]:
    """A file's filled sheets. The one with its table takes the file's name, and the others start with it."""
    stem = PurePath(book.name).stem
    filled = [grid for grid in book.grids if grid.cells.height]
    main = min(filled, key=lambda grid: (_key(grid.name) != _key(stem), grid.hidden))
    return [
        replace(grid, name=stem if grid is main else f"{stem} ({grid.name})", file=book.name)
        for grid in filled
    ]
