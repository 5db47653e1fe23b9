"""Writing a result to a file: whole or not at all, and never over an input."""

import errno
import os
import re
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from fmeca.errors import FmecaError
from fmeca.report.data import write_csv, write_json
from fmeca.report.printing import Printing, require_typst
from fmeca.results import Note, Result, listed, windows_device

ENDINGS = (".xlsx", ".csv", ".json", ".html", ".pdf")
_USUAL = Printing()

_WINDOWS = os.name == "nt"
_LONGEST_PATH = 259  # Windows' MAX_PATH, less the closing null
# Polars gives an error's number only in its text. These are a full disk on POSIX, on Windows, and from
# Python's own file object, through which Polars writes on Windows.
_FULL_DISK_TEXTS = ("(os error 28)", "(os error 112)", "[Errno 28]")


def write(
    result: Result, path: Path, *, inputs: Iterable[Path] = (), printing: Printing = _USUAL
) -> list[Note]:
    """Write `result` in the format that the extension of `path` names. Gives the warnings of `write_as`."""
    _check_ending(path, (*ENDINGS, *result.files()))
    with whole_file(path, inputs) as file:
        return write_as(result, path.suffix.lower(), file, printing)


def write_as(result: Result, ending: str, file: BinaryIO, printing: Printing = _USUAL) -> list[Note]:
    """`ending` is one of `ENDINGS`, or of the result's own files. Gives warnings of what a PDF does not show."""
    own = result.files()
    match ending:
        case _ if ending in own:
            file.write(own[ending]())
        case ".csv":
            # Without the byte-order mark, Excel reads UTF-8 as the local code page.
            write_csv(result, file, bom=True)
        case ".json":
            write_json(result, file)
        case ".xlsx":
            from fmeca.report.workbook import write_workbook

            write_workbook(result, file)
        case ".pdf":
            require_typst()
            from fmeca.report.pdf import render_pdf

            pdf = render_pdf(result, printing)
            file.write(pdf.data)
            return pdf.notes
        case _:
            from fmeca.report.page import render_page

            file.write(render_page(result, printing.date).encode("utf-8"))
    return []


def check_target(path: Path, endings: Iterable[str] = ENDINGS, inputs: Iterable[Path] = ()) -> None:
    """Refuse a path that cannot be written, before any work is done. `endings` are like ".csv"."""
    _check_ending(path, tuple(endings))
    if path.suffix.lower() == ".pdf":
        require_typst()
    with _explained(path):
        _check_place(path, inputs)


@contextmanager
def whole_file(path: Path, inputs: Iterable[Path] = ()) -> Iterator[BinaryIO]:
    """A file to write to, which takes the place of `path` only if the block ends without an error."""
    with _explained(path):
        _check_place(path, inputs)
        target = path.resolve()
        temporary = target.with_name(f".fmeca-{os.urandom(6).hex()}.tmp")
        try:
            with temporary.open("xb") as file:
                if target.exists():
                    with suppress(OSError):  # Some network and USB drives have no permissions to set.
                        shutil.copymode(target, temporary)
                yield file
            _replace(temporary, target)
        finally:
            with suppress(OSError):
                temporary.unlink()


def _replace(temporary: Path, target: Path) -> None:
    # On Windows, a virus scanner or a program that syncs the folder holds a new file for a moment.
    for pause in (0.05, 0.2, 0.75) if _WINDOWS else ():
        with suppress(PermissionError):
            temporary.replace(target)
            return
        time.sleep(pause)
    temporary.replace(target)


def check_name(path: Path) -> None:
    """Windows would send NUL.csv to a device, and hide "at 10:30.csv" inside a file "at 10"."""
    if not _WINDOWS:
        return
    if sign := re.search(r'[<>:"|?*]', path.name):
        raise _unwritable(path, f"Windows allows no {sign[0]} in a name")
    if device := windows_device(path.name):
        raise _unwritable(path, f"Windows keeps the name {device} for a device")


def _check_ending(path: Path, endings: tuple[str, ...]) -> None:
    if path.suffix.lower() in endings:
        return
    if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises on a name that is too long.
        raise _is_folder(path)
    problem = f"{path.suffix} files cannot be written here" if path.suffix else "the name has no extension"
    raise FmecaError(
        problem, f"End the name in {listed(endings, last='or')}.", code="unsupported", file=str(path)
    )


def _unwritable(path: Path, problem: str, remedy: str = "Choose another name.") -> FmecaError:
    return FmecaError(problem, remedy, code="unwritable-file", file=str(path))


def _is_folder(path: Path) -> FmecaError:
    return _unwritable(path, "this is a folder", "Give the name of a file to write.")


def _check_place(path: Path, inputs: Iterable[Path]) -> None:
    check_name(path)
    if path.is_dir():
        raise _is_folder(path)
    if not path.parent.is_dir():
        raise _unwritable(path, f'there is no folder "{path.parent}"', "Create it, or choose another folder.")
    inputs = list(inputs)
    if path.suffix.lower() == ".csv" and any(map(path.parent.samefile, filter(os.path.isdir, inputs))):
        problem = "a CSV file in the study's folder would be read as one of its tables"
        raise _unwritable(path, problem, "Write it elsewhere, or as .xlsx.")
    try:
        path.stat()
    except FileNotFoundError:
        return
    if any(map(path.samefile, filter(os.path.exists, inputs))):
        raise _unwritable(path, "this is an input, which is never written over")
    if not path.is_file():
        raise _unwritable(path, "this is not an ordinary file")
    # Fails for a file that is read-only or that Excel holds, and changes nothing.
    path.open("r+b").close()


def _is_too_long(path: Path, error: OSError) -> bool:
    """The error may name the temporary file, whose path may be the longer or the shorter of the two."""
    return max(len(str(path.absolute())), len(str(error.filename))) > _LONGEST_PATH


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        raise _unwritable(
            path,
            "the file is open in another program, or you may not write there",
            "If it is open in Excel, close it and try again. Otherwise choose another name or folder.",
        ) from error
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT) or any(
            text in str(error) for text in _FULL_DISK_TEXTS
        ):
            problem, remedy = "the disk is full", "Free some space, or choose another drive."
        elif _WINDOWS and _is_too_long(path, error):
            problem, remedy = "the path is too long for Windows", "Choose a shorter name, or a higher folder."
        else:
            problem = f"the file cannot be written ({error.strerror or error})"
            remedy = "Choose another name or folder."
        raise _unwritable(path, problem, remedy) from error
