"""A file or its bytes as a book: choose the reader, and turn every failure into one error."""

from dataclasses import replace
from pathlib import Path, PurePath

from fmeca.errors import FmecaError, suggest
from fmeca.sheets import kinds, limits
from fmeca.sheets.annotations import without_annotations
from fmeca.sheets.decoding import Known, decode
from fmeca.sheets.grid import Book
from fmeca.sheets.text import has_table, read_delimited, read_markdown

_SHOWN = {"pdf": "PDF", "html": "HTML", "mht": "MHTML", "xml": "XML Spreadsheet 2003"}


def read_book(path: Path, *, known: Known | None = None) -> Book:
    """Read a workbook, delimited text, or the tables of a document.

    `known` counts the header words that the caller knows in a piece of text. It settles the encoding of
    a text file that is not Unicode.
    """
    try:
        limits.check_bytes(path.stat().st_size)
        data = path.read_bytes()
    except OSError as error:
        raise _unreadable(path, error) from error
    except FmecaError as error:
        error.file = path.name
        raise
    return replace(parse_book(data, path.name, known=known), path=path)


def parse_book(data: bytes, name: str, *, known: Known | None = None) -> Book:
    """Read the bytes of a file called `name`, as `read_book` does."""
    try:
        book = without_annotations(_parse(data, name, known))
        if not any(grid.cells.height for grid in book.grids):
            raise FmecaError(
                "the file is empty: no cell holds a value", kinds.EMPTY_REMEDY, code="empty-file"
            )
    except FmecaError as error:
        error.file = name
        raise
    except (KeyboardInterrupt, SystemExit):
        raise
    except MemoryError as error:
        remedy = "Close other programs, or split the file."
        raise FmecaError(
            "there is not enough memory to read the file", remedy, code="over-limit", file=name
        ) from error
    except BaseException as error:  # A Rust panic is not an Exception.
        raise kinds.damaged(str(error) or type(error).__name__, name) from error
    return book


def _parse(data: bytes, name: str, known: Known | None) -> Book:
    limits.check_bytes(len(data))
    kind = kinds.identify(data, name)
    warnings = kinds.check_name(kind, name)
    if kind == kinds.TEXT:
        book = _parse_text(data, name, known)
    elif kind in kinds.DOCUMENT_ENDINGS.values():
        book = _parse_document(data, name, kind, known)
    else:
        from fmeca.sheets.workbooks import read_workbook

        grids, notes = read_workbook(data, kind)
        shown = "xlsm" if kind == "xlsx" and kinds.ending(name) == "xlsm" else _SHOWN.get(kind, kind)
        book = Book(name, shown, tuple(grids), warnings=tuple(notes))
    return replace(book, warnings=(*warnings, *book.warnings))


def _parse_document(data: bytes, name: str, kind: str, known: Known | None) -> Book:
    stem = PurePath(name).stem
    if kind == "pdf":
        from fmeca.sheets.pdf import read_pdf

        grids, warnings = read_pdf(data, stem)
    else:
        from fmeca.sheets.documents import read_document

        grids, warnings = read_document(data, kind, stem, known)
    return Book(name, _SHOWN.get(kind, kind), tuple(grids), warnings=tuple(warnings))


def _parse_text(data: bytes, name: str, known: Known | None) -> Book:
    text = decode(data, known)
    stem, ending = PurePath(name).stem, kinds.ending(name)
    if ending in kinds.MARKDOWN_ENDINGS or (ending not in ("csv", "tsv") and has_table(text.utf8)):
        grid = read_markdown(text.utf8.decode("utf-8"), stem)
        return Book(name, f"Markdown in {text.encoding}", (grid,), warnings=text.warnings)
    grid, separator, warnings = read_delimited(text.utf8, stem, "\t" if ending in ("tsv", "tab") else None)
    shown = f"text in {text.encoding}, separated by {separator}"
    return Book(name, shown, (grid,), warnings=(*text.warnings, *warnings))


def _unreadable(path: Path, error: OSError) -> FmecaError:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return FmecaError("there is no such file", _nearest(path), code="missing-file", file=str(path))
    # Windows gives the same error for a folder as for a locked file.
    if not isinstance(error, PermissionError | IsADirectoryError):
        problem, remedy = f"the file cannot be read ({error.strerror})", "Check its name and its drive."
    elif _is_folder(path):
        problem, remedy = "this is a folder, not a file", "Name a workbook or a CSV file in it."
    else:
        problem = "the file is locked by another program, or you may not read it"
        remedy = "Close it in Excel, or check its permissions, or read a copy."
    return FmecaError(problem, remedy, code="unreadable-file", file=str(path))


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:
        return False


def _nearest(path: Path) -> str:
    try:
        names = [other.name for other in path.parent.iterdir() if kinds.ending(other.name) in kinds.ENDINGS]
    except OSError:
        names = []
    return suggest(path.name, sorted(names)) if names else "Check the name and the folder."
