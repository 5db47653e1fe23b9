"""A scheme from wherever it is kept: built in, in a TOML file, as a matrix in a spreadsheet, or in a study."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

from fmeca.analyses.declaring import Changes, Option
from fmeca.errors import FmecaError, command, option
from fmeca.results import Note
from fmeca.schemes import Scheme, load_scheme
from fmeca.schemes.toml import SPREADSHEETS

if TYPE_CHECKING:
    from fmeca.study import Study

SCHEME = Option(
    "Scheme",
    "The rating tables: a built-in name, a .toml file, or a risk matrix in a spreadsheet.",
    kind="scheme",
    stored="study",
    field="scheme",
)
_SET = Option(
    "Changes to the scheme", "As in severity.quotient=2.", "severity.quotient=2", "KEY=VALUE", stored="absent"
)
_SHEET = Option(
    "Sheet", "For a spreadsheet: the sheet that holds the matrix.", metavar="NAME", stored="absent"
)
_CLASSES = Option(
    "Classes", "For a spreadsheet: the matrix's classes, least first.", "low, medium, high", stored="absent"
)
SchemeSource: TypeAlias = Annotated["str | PathLike[str] | Study", SCHEME]
SchemeChanges: TypeAlias = Annotated[Changes, _SET]
MatrixSheet: TypeAlias = Annotated[str | None, _SHEET]
MatrixClasses: TypeAlias = Annotated[Sequence[str], _CLASSES]

# The refusals of a matrix that its own options, `sheet` and `classes`, would settle.
_SETTLED_BY_OPTIONS = ("unclear-classes", "several-matrices")


def read_scheme(
    source: SchemeSource, changes: Changes = None, sheet: str | None = None, classes: Sequence[str] = ()
) -> tuple[Scheme, list[Note]]:
    """The scheme, and notes on how a matrix was read."""
    if isinstance(source, str | PathLike) and Path(source).suffix.lower() not in ("", ".toml"):
        from fmeca.exchange.matrix import read_matrix
        from fmeca.study import open_book

        return read_matrix(open_book(Path(source)), sheet=sheet, classes=classes, settings=changes)
    if sheet or classes:
        problem = f"{option('sheet')} and {option('classes')} are for a matrix in a spreadsheet"
        raise FmecaError(problem, "Leave them out.", code="conflicting-options")
    return open_scheme(source, changes), []


def open_scheme(source: SchemeSource, changes: Changes = None) -> Scheme:
    """For an analysis that has no options of its own for a matrix. What was guessed becomes the scheme's note."""
    if not isinstance(source, str | PathLike):
        if changes:
            remedy = "Give it when the study is read."
            raise FmecaError(
                f"{option('set')} cannot change a study's scheme", remedy, code="conflicting-options"
            )
        source.require_ratings()
        return source.scheme
    if Path(source).suffix.lower() not in SPREADSHEETS:
        return load_scheme(source if isinstance(source, str) else Path(source), changes)
    audit = command("audit", source)
    try:
        scheme, notes = read_scheme(source, changes)
    except FmecaError as error:
        if error.code in _SETTLED_BY_OPTIONS:
            error.remedy += f" That is an option of {audit}: save its scheme file, and use that here."
        raise
    if warnings := " ".join(note.text for note in notes if note.level == "warning"):
        return replace(scheme, note=f"In the matrix (see {audit}): {warnings}")
    return scheme
