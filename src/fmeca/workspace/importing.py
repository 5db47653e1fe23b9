"""Making a study in the database from files: an upload, a path, an example or an empty form."""

import io
import tomllib
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any, Unpack, cast

from fmeca.analyses.declaring import Reading
from fmeca.analyses.files import open_source, read
from fmeca.analyses.new import new
from fmeca.errors import FmecaError, option
from fmeca.exchange.forms import example_source
from fmeca.results import listed
from fmeca.schemes.toml import named_document
from fmeca.sheets import Book, kinds
from fmeca.sheets.folders import table_files
from fmeca.store.accounts import Account
from fmeca.store.content import content_of
from fmeca.store.studies import digest_of
from fmeca.study import Study
from fmeca.study.config import named_grids
from fmeca.workspace.grid.row_edits import MOST_ROWS
from fmeca.workspace.names import download_name, stored_name
from fmeca.workspace.workspace import Workspace

_OF_THE_FILE = ("reshaped", "hidden-row", "struck-row")
_MOST_UNPACKED = 500_000_000
MOST_FILES = 200


def _scratch() -> TemporaryDirectory[str]:
    # On Windows, a virus scanner may still hold a new file.
    return TemporaryDirectory(prefix="fmeca-", ignore_cleanup_errors=True)


def zipped(files: Mapping[str, bytes]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in files.items():
            # With no date, the same files give the same bytes.
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def _unzipped(name: str, data: bytes) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = [
                x for x in archive.infolist() if not x.is_dir() and not x.filename.startswith("__MACOSX")
            ]
            if len(entries) > MOST_FILES or sum(x.file_size for x in entries) > _MOST_UNPACKED:
                problem = f"it holds over {MOST_FILES} files or {_MOST_UNPACKED // 10**6} MB"
                raise FmecaError(problem, "Pack only the study.", code="over-limit", file=name)
            files = {stored_name(x.filename): archive.read(x) for x in entries}
    except FmecaError:
        raise
    except Exception as error:  # Each method of compression has errors of its own.
        problem = "the archive cannot be unpacked"
        remedy = "Unpack it, and upload its files."
        raise FmecaError(problem, remedy, code="unreadable-file", file=name) from error
    tops = {entry.partition("/")[0] for entry in files}
    if len(tops) == 1 and not tops & files.keys():
        # A folder was packed, and not its files.
        return {entry.partition("/")[2]: data for entry, data in files.items()}
    return files


def _with_bases(scheme: Path, folder: Path) -> Iterator[Path]:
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


def _named_files(book: Book, folder: Path) -> dict[str, bytes]:
    """The files that a study's tables name, such as its scheme and its evidence."""
    grids = (grid for name, grid in named_grids(book).items() if name in ("settings", "requirements"))
    texts = {text for grid in grids for at in grid.letters for text in grid.cells[at].drop_nulls()}
    found = {path for text in texts for name in text.split(";") if (path := book.beside(name.strip()))}
    found |= {base for path in found if path.suffix == ".toml" for base in _with_bases(path, folder)}
    return {
        stored_name(p.resolve().relative_to(folder.resolve()).as_posix()): p.read_bytes()
        for p in sorted(found)
    }


def _as_held(study: Study) -> Book:
    """The grid has only the usual shape, and no hidden or struck rows, so what the file had is kept in words."""
    told = [f"In the uploaded file: {note.text}" for note in study.notes if note.code in _OF_THE_FILE]
    return replace(study.shaped, warnings=(*study.book.warnings, *told))


def _create(
    workspace: Workspace,
    account: Account,
    book: Book,
    reading: Mapping[str, Any],
    source: tuple[str, bytes],
    files: Mapping[str, bytes],
) -> str:
    if (rows := max(grid.cells.height for grid in book.grids)) > MOST_ROWS:
        problem = f"a sheet has {rows:,} rows, and the workbench edits up to {MOST_ROWS:,}"
        remedy = "Split it, or rank it on the command line."
        raise FmecaError(problem, remedy, code="over-limit", file=book.name)
    digests = {name: digest_of(data) for name, data in files.items()}
    content = replace(content_of(book), reading=reading, files=digests)
    draft, study = workspace.draft("", 1, content, files.values()), None
    with suppress(FmecaError):
        study = read(replace(book, path=draft.book.path), **draft.with_scheme_file(reading))
        content = replace(content_of(_as_held(study)), reading=reading, files=digests)
    name = (study and study.settings.get("title")) or PurePosixPath(source[0]).stem
    return workspace.studies.create(
        " ".join(name.replace("\0", "").split())[:200],
        content,
        owner=account.id,
        author=account.name,
        source=source,
        files=files.values(),
    )


def import_path(
    workspace: Workspace, path: Path, account: Account, *, again: bool = False, **given: Unpack[Reading]
) -> str:
    """Copy a file or folder into the database. One that is there already is reopened, unless `again`."""
    book = open_source(path)
    given = cast("Reading", {key: value for key, value in given.items() if value})
    read(book, **given)
    if given.get("where"):
        remedy = f"Leave out {option('where')}, and filter in the grid."
        raise FmecaError("the workbench holds the whole study", remedy, code="not-applicable")
    reading: dict[str, Any] = {key: list(x) if isinstance(x, tuple) else x for key, x in given.items()}
    files = _named_files(book, path if path.is_dir() else path.parent)
    if (scheme := reading.get("scheme")) and named_document(str(scheme)) is None:
        scheme = Path(scheme)
        files |= {
            p.relative_to(scheme.parent).as_posix(): p.read_bytes()
            for p in _with_bases(scheme, scheme.parent)
        }
        reading["scheme"] = scheme.name
    if path.is_dir():
        source = f"{book.name}.zip", zipped({file.name: file.read_bytes() for file in book.files} | files)
    else:
        source = path.name, path.read_bytes()
    for held in [] if again else workspace.studies.of(account.id):
        if (
            held["source_digest"] == digest_of(source[1])
            and workspace.load(held["id"], 1).content.reading == reading
        ):
            return str(held["id"])
    return _create(workspace, account, book, reading, source, files)


def import_example(workspace: Workspace, name: str, account: Account) -> str:
    path, scheme = example_source(name)
    return import_path(workspace, path, account, again=True, scheme=scheme)


def import_blank(workspace: Workspace, kind: str, name: str, account: Account) -> str:
    with _scratch() as scratch:
        path = Path(scratch, download_name(f"{name[:30]}.xlsx"))
        new(path, kind=kind)
        study = import_path(workspace, path, account, again=True)
    workspace.studies.rename(study, name)
    return study


def _main_file(names: list[str]) -> str | None:
    """The one file that is the study, or None for a folder of tables. The others are attached to it."""
    tables = [name for name in names if kinds.ending(name) in ("csv", "tsv") and "/" not in name]
    books = [name for name in names if kinds.ending(name) in kinds.WORKBOOK_ENDINGS]
    in_folder = table_files(name for name in names if "/" not in name)
    if len(in_folder) > 1 and set(books) <= set(in_folder):
        return None
    found = [*books, *tables] or [name for name in names if kinds.ending(name) != "toml"]
    remedy = "Upload one workbook, or the CSV files of one study, with its scheme if it has one."
    if not found:
        raise FmecaError("there is no worksheet among the files", remedy, code="missing-table")
    if len(found) > 1:
        raise FmecaError(f"{listed(found)} could each be the study", remedy, code="ambiguous")
    return found[0]


def import_upload(workspace: Workspace, uploaded: Mapping[str, bytes], account: Account) -> str:
    files = {stored_name(name): data for name, data in uploaded.items()}
    source = next(iter(files.items())) if len(files) == 1 else ("study.zip", zipped(files))
    if len(files) == 1 and kinds.ending(source[0]) == "zip":
        files = _unzipped(*source)
    main = _main_file(list(files))
    if main and len(uploaded) > 1:
        source = main, files[main]
    with _scratch() as scratch:
        # Short, as a whole path has 260 characters on Windows.
        folder = Path(scratch, PurePosixPath(source[0]).stem[:50].strip(" .") or "study")
        try:
            for name, data in files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(data)
            book = open_source(folder / main if main else folder)
        except FmecaError as error:
            error.file = error.file and Path(error.file).name
            raise
        except (FileExistsError, IsADirectoryError, NotADirectoryError) as error:
            remedy = "Rename one of them."
            raise FmecaError("a file and a folder have the same name", remedy, code="ambiguous") from error
    own = {main, *(grid.file for grid in book.grids)}
    attached = {name: data for name, data in files.items() if name not in own}
    schemes = [name for name in attached if kinds.ending(name) == "toml"]
    named = {text for grid in book.grids for row in grid.cells[:200].iter_rows() for text in row}
    reading = {"scheme": schemes[0]} if len(schemes) == 1 and schemes[0] not in named else {}
    return _create(workspace, account, book, reading, source, attached)
