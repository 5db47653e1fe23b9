"""Writing a result, and the files of a study."""

import datetime
import io
import os
from contextlib import ExitStack, suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from fmeca.errors import FmecaError
from fmeca.report import files
from fmeca.report.printing import Printing, printing_of
from fmeca.results import Note, Result

if TYPE_CHECKING:
    from fmeca.exchange.forms import Written


def write(
    result: Result,
    path: str | PathLike[str],
    *,
    paper: str | None = None,
    date: datetime.date | str | None = None,
) -> list[Note]:
    """Write any result as `.xlsx`, `.csv`, `.json`, or an `.html` or `.pdf` report: whole, and never over its input.

    `paper` is A4 or A3, and `date` stands in the title block. It returns warnings of what a PDF does not show.
    """
    printing = printing_of(paper, date)
    printing.check_used([Path(path).suffix.lower()])
    return files.write(result, Path(path), inputs=result.inputs(), printing=printing)


def typeset(form: "Written", printing: Printing) -> "Written":
    """A form that was exported for paper, with its PDF file."""
    file = io.BytesIO()
    notes = files.write_as(form, ".pdf", file, printing)
    return form.with_pdf(file.getvalue(), notes)


def check_new(path: Path) -> None:
    """An empty folder will do. Files that are already in one would become part of the study."""
    files.check_name(path)
    try:
        used = os.path.lexists(path) and (bool(path.suffix) or not path.is_dir() or any(path.iterdir()))
    except OSError as error:
        problem = f"the folder cannot be read ({error.strerror})"
        raise FmecaError(problem, "Choose another.", code="unwritable-file", file=str(path)) from error
    if used:
        problem = "this already exists, and is never written over"
        raise FmecaError(problem, "Choose a new name.", code="file-exists", file=str(path))


def check_ending(path: Path, form: str, ending: str) -> None:
    """A study, unlike a standard form, may also be a folder."""
    if path.suffix.lower() == ending or (form == "study" and not path.suffix):
        return
    what, remedy = f"the form {form}", f"End the name in {ending}."
    if form == "study":
        what, remedy = "a study", f"{remedy} With no extension, it is a folder of CSV files."
    raise FmecaError(f"{what} is an {ending} file", remedy, code="wrong-ending", file=str(path))


def save(result: "Written", path: Path) -> "Written":
    """All files or none: half a folder would pass for a whole study."""
    if path.suffix:
        files.check_target(path, [path.suffix.lower()], result.inputs())
    placed = result.placed(path)
    with ExitStack() as undo:
        for place, data in placed.items():
            for folder in reversed(place.parents):
                if folder not in path.parents and not folder.is_dir():
                    _make_folder(folder)
                    undo.callback(_remove, folder)
            if not os.path.lexists(place):
                undo.callback(_remove, place)
            with files.whole_file(place, result.inputs()) as file:
                file.write(data)
        undo.pop_all()
    return replace(result, written=[str(place) for place in placed])


def _make_folder(path: Path) -> None:
    try:
        path.mkdir()
    except OSError as error:
        problem = f"the folder cannot be made ({error.strerror})"
        remedy = "Choose a place that exists, and where you may write."
        raise FmecaError(problem, remedy, code="unwritable-file", file=str(path)) from error


def _remove(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir():
            path.rmdir()
        else:
            path.unlink()
