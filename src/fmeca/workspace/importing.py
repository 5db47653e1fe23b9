"""Making a study in the database from files: an upload, a path, an example or an empty form."""

from collections.abc import Mapping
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
from fmeca.schemes.toml import named_document
from fmeca.sheets import Book, kinds
from fmeca.sheets.folders import EMPTY_SIZE
from fmeca.store.accounts import Account
from fmeca.store.content import content_of
from fmeca.store.studies import digest_of
from fmeca.study import Study
from fmeca.study.config import named_grids, read_settings, tables_called
from fmeca.workspace.archives import own_files, unzipped, zipped
from fmeca.workspace.attachments import ScratchError, watched
from fmeca.workspace.grid.row_edits import MOST_ROWS
from fmeca.workspace.mapping import spelt_out
from fmeca.workspace.names import download_name, stored_name
from fmeca.workspace.uploads import FOLDER, main_file, named_files, seen_from, unwrapped, with_bases
from fmeca.workspace.workspace import Workspace

_OF_THE_FILE = ("reshaped", "hidden-row")


def _scratch() -> TemporaryDirectory[str]:
    try:
        # On Windows, a virus scanner may still hold a new file.
        return TemporaryDirectory(prefix="fmeca-", ignore_cleanup_errors=True)
    except OSError as error:
        raise ScratchError(error.strerror) from error


def as_held(study: Study) -> Book:
    """The grid has only the usual shape, and no hidden rows, so what the file had is kept in words."""
    notes = list(study.notes)
    for name in (name for name, grid in study.grids.items() if grid.hidden_rows):
        with suppress(FmecaError):
            notes += study.table(name).notes
    told = [f"In the uploaded file: {note.text}" for note in notes if note.code in _OF_THE_FILE]
    return replace(study.shaped, warnings=(*study.book.warnings, *told))


def _stored(given: Reading) -> dict[str, Any]:
    """The options as they are kept with the study."""
    if given.get("where"):
        remedy = f"Leave out {option('where')}, and filter in the grid."
        raise FmecaError("the workbench holds the whole study", remedy, code="not-applicable")
    reading: dict[str, Any] = {key: list(x) if isinstance(x, tuple) else x for key, x in given.items() if x}
    return reading | ({"sheet": [reading["sheet"]]} if isinstance(reading.get("sheet"), str) else {})


def check_rows(book: Book) -> None:
    if (rows := max(grid.cells.height for grid in book.grids)) > MOST_ROWS:
        problem = f"a sheet has {rows:,} rows, and the workbench edits up to {MOST_ROWS:,}"
        remedy = "Split it, or rank it on the command line."
        raise FmecaError(problem, remedy, code="over-limit", file=book.name)


def _create(
    workspace: Workspace,
    account: Account,
    book: Book,
    reading: Mapping[str, Any],
    source: tuple[str, bytes],
    files: Mapping[str, bytes],
    *,
    strict: bool = False,
) -> str:
    """A study that cannot be read is kept all the same, to be put right in the workbench, unless `strict`."""
    check_rows(book)
    digests = {name: digest_of(data) for name, data in files.items()}
    content = replace(content_of(book), reading=reading, files=digests)
    draft, study = workspace.draft("", 1, content, files.values()), None
    try:
        with watched():
            study = read(draft.with_files(book), **draft.with_scheme_file(reading))
        content = replace(content_of(as_held(study)), reading=spelt_out(reading, study), files=digests)
    except FmecaError as error:
        if strict:
            error.file = error.file and Path(error.file).name
            raise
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
    study, reading = read(book, **given), _stored(given)
    named = named_files(book, path if path.is_dir() else path.parent)
    files = {name: file.read_bytes() for name, file in named.items()}
    if (scheme := reading.get("scheme")) and named_document(str(scheme)) is None:
        scheme = Path(scheme)
        files |= {
            p.relative_to(scheme.parent).as_posix(): p.read_bytes() for p in with_bases(scheme, scheme.parent)
        }
        reading["scheme"] = scheme.name
    if path.is_dir():
        source = f"{book.name}.zip", zipped({file.name: file.read_bytes() for file in book.files} | files)
    else:
        source = path.name, path.read_bytes()
    for held in [] if again else workspace.studies.of(account.id):
        if held["source_digest"] == digest_of(source[1]) and workspace.load(
            held["id"], 1
        ).content.reading == spelt_out(reading, study):
            return str(held["id"])
    # A file that looks like a table, and is not read, puts verdicts in doubt. It must not be left behind.
    for name in book.other_files:
        if kinds.ending(name) in (*kinds.WORKBOOK_ENDINGS, "txt") and tables_called(PurePosixPath(name).stem):
            files.setdefault(stored_name(name), (path / name).read_bytes())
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


def _write(files: Mapping[str, bytes], folder: Path) -> None:
    try:
        for name, data in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
    except (FileExistsError, IsADirectoryError, NotADirectoryError) as error:
        remedy = "Rename one of them."
        raise FmecaError("a file and a folder have the same name", remedy, code="ambiguous") from error
    except OSError as error:
        raise ScratchError(error.strerror) from error


def _lone_scheme(book: Book, attached: Mapping[str, bytes], *, packed: bool) -> dict[str, str]:
    """The one TOML file that comes with a study is meant as its scheme, unless the study names it itself."""
    schemes = [name for name in attached if kinds.ending(name) == "toml"]
    cells = (text for grid in book.grids for row in grid.cells[:200].iter_rows() for text in row[1:] if text)
    if len(schemes) != 1 or schemes[0] in {name.strip() for text in cells for name in text.split(";")}:
        return {}
    with suppress(FmecaError):
        # In an archive it may only have been left in the folder.
        if packed and read_settings(book, named_grids(book).get("settings")).get("scheme"):
            return {}
    return {"scheme": schemes[0]}


def import_upload(
    workspace: Workspace, uploaded: Mapping[str, bytes], account: Account, **given: Unpack[Reading]
) -> str:
    lone = len(uploaded) == 1
    files = {stored_name(name): x for name, x in uploaded.items()} if lone else own_files(uploaded.items())
    source = next(iter(files.items())) if len(files) == 1 else ("study.zip", zipped(files))
    packed = len(files) == 1 and kinds.ending(source[0]) == "zip"
    files = unwrapped(unzipped(*source) if packed else files)
    with _scratch() as scratch:
        # Short, as a whole path has 260 characters on Windows.
        folder = Path(scratch, PurePosixPath(source[0]).stem[:50].strip(" .") or "study")
        _write(files, folder)
        try:
            main = main_file(files, folder)
            book = open_source(folder / main)
        except FmecaError as error:
            error.file = error.file and Path(error.file).name
            raise
    if main != FOLDER and not packed:
        source = main, files[main]
    own = {main, *(grid.file for grid in book.grids)}
    # A table that has been left empty is nothing to keep.
    own |= {name for name, data in files.items() if kinds.ending(name) == "csv" and len(data) <= EMPTY_SIZE}
    attached = seen_from(main.rpartition("/")[0], {name: x for name, x in files.items() if name not in own})
    reading = _lone_scheme(book, attached, packed=packed) | _stored(given)
    return _create(workspace, account, book, reading, source, attached, strict=bool(given))
