"""Reading a study."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Protocol, TypeAlias, TypedDict, Unpack

from fmeca.api.schemes import open_scheme
from fmeca.errors import FmecaError, suggest
from fmeca.sheets import Book, frame_book
from fmeca.study import Inspection, Options, Study, build_study, inspect_study, open_book


class Frame(Protocol):
    """A Polars or pandas data frame."""

    @property
    def columns(self) -> Any: ...


Source: TypeAlias = str | PathLike[str] | Frame | Book | Study


class Reading(TypedDict, total=False):
    """The keywords of every function that reads a study. See `read`."""

    scheme: str | PathLike[str] | None
    set: Mapping[str, object] | None
    sheet: str | Sequence[str] | None
    column: Mapping[str, str] | None
    where: Mapping[str, object] | None
    ignore_legends: bool


def texts_of(given: object) -> tuple[str, ...]:
    return tuple(map(str, given)) if isinstance(given, list | tuple) else (str(given),)


def _options(old: Options, given: Reading) -> Options:
    for name in given.keys() - Reading.__annotations__.keys():
        raise TypeError(f'There is no keyword "{name}". {suggest(name, Reading.__annotations__)}')
    settings = {**old.settings, **(given.get("set") or {})}
    named = given.get("scheme") or (old.scheme and (old.scheme.file or old.scheme.name))
    return replace(
        old,
        scheme=open_scheme(named, settings) if named else None,
        settings=settings,
        sheets=texts_of(given["sheet"]) if given.get("sheet") else old.sheets,
        columns={**old.columns, **(given.get("column") or {})},
        where={**old.where, **{name: texts_of(value) for name, value in (given.get("where") or {}).items()}},
        legends=old.legends and not given.get("ignore_legends"),
    )


def open_source(path: Path) -> Book:
    if path.suffix.lower() != ".xml":
        return open_book(path)
    from fmeca.exchange.msr import read_msr

    return read_msr(path)


def read(source: Source, **reading: Unpack[Reading]) -> Study:
    """Read a study from a file, or from a Polars or pandas frame. A study is read again if keywords are given.

    Args:
        source: A workbook (xlsx, xlsm, xlsb, xls, ods), delimited text, Markdown, a folder of CSV files or MSR XML.
        scheme: A built-in name, a TOML file or a matrix in a spreadsheet. By default it is chosen from the file.
        set: Changes to the scheme, such as `{"severity.quotient": 2}`.
        sheet: The sheet or sheets to read. By default, every one that holds a worksheet.
        column: Columns by letter or heading, such as `{"severity": "H"}`.
        where: Keep only the rows with these texts, such as `{"item": ["Pump", "Valve"]}`.
        ignore_legends: Take no notice of what the workbook says about its scales.

    Raises:
        FmecaError: The input cannot be used. The message names the place and the remedy.
    """
    if isinstance(source, Study):
        return (
            build_study(source.book, _options(source.options, reading)) if any(reading.values()) else source
        )
    options = _options(Options(), reading)
    if isinstance(source, str | PathLike):
        return build_study(open_source(Path(source)), options)
    if isinstance(source, Book):
        return build_study(source, options)
    if not hasattr(source, "columns"):
        raise FmecaError(
            f"a study cannot be read from a {type(source).__name__}", "Give a path, or a data frame."
        )
    return build_study(frame_book(source), options)


def inspect(study: Source, **reading: Unpack[Reading]) -> Inspection:
    """Tell how a file is read: each header, the role of each column, and what is skipped. Keywords as for `read`."""
    return inspect_study(read(study, **reading))
