"""Which of several uploaded files are the study. They read as their folder does, where that holds one."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

from fmeca.analyses.files import open_source, read
from fmeca.errors import FmecaError
from fmeca.results import listed
from fmeca.sheets import Book, kinds
from fmeca.sheets.folders import EMPTY_SIZE, table_files
from fmeca.study.config import named_grids
from fmeca.study.schema import FAILURE
from fmeca.workspace.archives import MOST_FILES
from fmeca.workspace.names import stored_name

FOLDER = ""
"""In place of a file's name: the tables of the folder are the study."""
_TABLES = ("csv", "tsv", *kinds.WORKBOOK_ENDINGS)
_DOCUMENTS = (*kinds.DOCUMENT_ENDINGS, "xml")
_REMEDY = "Upload one workbook, or the CSV files of one study, with its scheme if it has one."


def with_bases(scheme: Path, folder: Path) -> Iterator[Path]:
    """A scheme's file, and those in the folder that it extends."""
    for _ in range(MOST_FILES):
        if not (scheme.is_file() and scheme.resolve().is_relative_to(folder.resolve())):
            return
        yield scheme
        with suppress(ValueError):
            if isinstance(base := tomllib.loads(scheme.read_text(encoding="utf-8-sig")).get("extends"), str):
                scheme = scheme.parent / base
                continue
        return


def named_files(book: Book, folder: Path) -> dict[str, Path]:
    """The files that a study's tables name, such as its scheme and its evidence."""
    grids = (grid for name, grid in named_grids(book).items() if name in ("settings", "requirements"))
    texts = {text for grid in grids for at in grid.letters for text in grid.cells[at].drop_nulls()}
    found = {path for text in texts for name in text.split(";") if (path := book.beside(name.strip()))}
    found |= {base for path in found if path.suffix == ".toml" for base in with_bases(path, folder)}
    return {stored_name(p.resolve().relative_to(folder.resolve()).as_posix()): p for p in sorted(found)}


def seen_from(folder: str, files: Mapping[str, bytes]) -> dict[str, bytes]:
    """The files as a study in a subfolder names them. Its own go before others of the same name."""
    inside = {
        name.removeprefix(f"{folder}/"): x for name, x in files.items() if name.startswith(f"{folder}/")
    }
    return {name: x for name, x in files.items() if not name.startswith(f"{folder}/")} | inside


def unwrapped(files: dict[str, bytes]) -> dict[str, bytes]:
    """A folder may have been packed, and not its files, and a note may lie beside it."""
    tables = [name for name in files if kinds.ending(name) in _TABLES]
    weighty = [name for name in files if kinds.ending(name) in (*_TABLES, *_DOCUMENTS)] if tables else files
    tops = {name.partition("/")[0] for name in weighty}
    return unwrapped(seen_from(tops.pop(), files)) if len(tops) == 1 and not tops & files.keys() else files


def _candidates(files: Mapping[str, bytes]) -> list[str]:
    top = [name for name in files if "/" not in name]
    tables = table_files(name for name in top if len(files[name]) > EMPTY_SIZE) or table_files(top)
    books = [name for name in files if kinds.ending(name) in kinds.WORKBOOK_ENDINGS and name not in tables]
    beside = [name for name in books if name in top]
    if tables:
        alone = len(tables) == 1 and not beside and not any(kinds.ending(name) == "txt" for name in top)
        return [tables[0] if alone else FOLDER, *beside]
    documents = [name for name in top if kinds.ending(name) in (*_DOCUMENTS, *kinds.TEXT_ENDINGS)]
    return beside or [*books, *documents] or [name for name in files if kinds.ending(name) != "toml"]


def _holds_a_study(book: Book) -> bool:
    """Any table of small numbers could be ranked, so it takes failures or a named table."""
    try:
        study = read(book)
    except FmecaError:
        return True  # Its settings or its tables are at fault, so it has some.
    failures = any(not FAILURE.isdisjoint(layout.roles) for layout in study.layouts)
    return bool(study.named or failures or (study.worksheet_sheets and not study.layouts))


def _likeliest(names: Sequence[str], folder: Path) -> list[str]:
    """Without those that hold no study, and those that another names as its evidence. The folder goes first."""
    found: dict[str, set[str]] = {}
    evidence: set[str] = set()
    for name in names:
        try:
            book = open_source(folder / name)
        except FmecaError:
            if name == FOLDER or kinds.ending(name) in kinds.WORKBOOK_ENDINGS:
                found[name] = {name}  # It may be the study, and damaged.
            continue
        if name == FOLDER and named_grids(book):
            return [name]
        if _holds_a_study(book):
            home = PurePosixPath(name).parent
            found[name] = {grid.file or name for grid in book.grids}
            evidence |= {str(home / other) for other in named_files(book, folder / home)} - found[name]
    kept = [name for name, own in found.items() if not own <= evidence] or list(found)
    return [FOLDER] if FOLDER in kept else kept


def main_file(files: Mapping[str, bytes], folder: Path) -> str:
    """The one file that is the study, or else `FOLDER`. The others are attached to it. `folder` holds them all."""
    if not (names := _candidates(files)):
        raise FmecaError("there is no worksheet among the files", _REMEDY, code="missing-table")
    if len(names) > 1:
        # A worksheet that is not recognised can still be mapped by hand.
        tables = [name for name in names if kinds.ending(name) in _TABLES]
        names = _likeliest(names, folder) or ([FOLDER] if FOLDER in names else tables or names)
    if len(names) > 1:
        raise FmecaError(f"the files {listed(names)} could each be the study", _REMEDY, code="ambiguous")
    return names[0]
