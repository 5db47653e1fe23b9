"""Reading a study."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from fmeca.analyses.declaring import Data, Reading, Source
from fmeca.analyses.files.schemes import open_scheme
from fmeca.errors import FmecaError, suggest
from fmeca.sheets import Book, frame_book, kinds, read_book
from fmeca.sheets.folders import read_folder

# `fmeca.study` takes a fifth of a second to load, which `_open_book` spends while the file is being read.
if TYPE_CHECKING:
    from fmeca.study import Options, Study


def texts_of(given: object) -> tuple[str, ...]:
    return tuple(map(str, given)) if isinstance(given, list | tuple) else (str(given),)


def _options(old: "Options", given: Reading) -> "Options":
    for name in given.keys() - Reading.__annotations__.keys():
        raise TypeError(f'There is no keyword "{name}". {suggest(name, Reading.__annotations__)}')
    settings = {**old.settings, **(given.get("set") or {})}
    named = given.get("scheme") or (old.scheme and (old.scheme.file or old.scheme.name))
    where = {name: texts_of(value) for name, value in (given.get("where") or {}).items()}
    return replace(
        old,
        scheme=open_scheme(named, settings) if named else None,
        settings=settings,
        sheets=texts_of(given["sheet"]) if given.get("sheet") else old.sheets,
        columns={**old.columns, **(given.get("column") or {})},
        where={**old.where, **where},
        legends=old.legends and not given.get("ignore_legends"),
    )


def _is_spreadsheet(path: Path) -> bool:
    """Whether an XML file is Excel's own, and no MSR XML. Its reader tells what is wrong with any other."""
    try:
        with path.open("rb") as file:
            return kinds.identify(file.read(8192), path.name) == "xml"
    except (OSError, FmecaError):
        return False


def _word_counter() -> Callable[[str], int]:
    from fmeca.study import word_counter

    return word_counter()


def _open_book(path: Path) -> Book:
    """The readers of files let go of the interpreter's lock, so the rest is loaded meanwhile."""
    read = read_folder if os.path.isdir(path) else read_book  # noqa: PTH112 - Path.is_dir raises on a long name.
    with ThreadPoolExecutor(1) as pool:
        counter = pool.submit(_word_counter)

        def known(text: str) -> int:
            return counter.result()(text)

        return read(path, known=known)


def open_source(path: Path) -> Book:
    if path.suffix.lower() != ".xml" or _is_spreadsheet(path):
        return _open_book(path)
    from fmeca.exchange.msr import read_msr

    return read_msr(path)


def open_data(source: Data) -> Book:
    if isinstance(source, str | PathLike):
        return open_source(Path(source))
    if isinstance(source, Book):
        return source
    if not hasattr(source, "columns"):
        problem = f"a study cannot be read from a {type(source).__name__}"
        raise FmecaError(problem, "Give a path, or a data frame.", code="bad-option")
    return frame_book(source)


def read_stored(book: Book, **reading: Unpack[Reading]) -> "Study":
    """A study whose cells are being edited, and so must stay where they are."""
    from fmeca.study import Options, build_study

    return build_study(book, _options(Options(reshape=False), reading))


def read(source: Source, **reading: Unpack[Reading]) -> "Study":
    """Read a study from a file, or from a Polars or pandas frame, to pass to several analyses.

    A study is read again if keywords are given.
    """
    if isinstance(source, str | PathLike):
        source = open_data(source)
    from fmeca.study import Options, Study, build_study

    if not isinstance(source, Study):
        return build_study(open_data(source), _options(Options(), reading))
    if not any(reading.values()):
        return source
    return build_study(source.book, _options(source.options, reading))
