"""Reading a patched workbook back. It is handed over only if it says what the study says."""

from collections.abc import Iterator, Mapping

import polars as pl

from fmeca.analyses.files import read, read_stored
from fmeca.errors import FmecaError
from fmeca.exchange.xlsx import Outcome, cannot_patch, same_text
from fmeca.results import shorten
from fmeca.sheets import ROW, Book, Grid, column_number, parse_book
from fmeca.store.content import Content
from fmeca.study import AFTER, Study
from fmeca.study.columns import ReshapedGrid
from fmeca.workspace.round_trip.homes import home_of
from fmeca.workspace.round_trip.own_columns import TEXT_ROLES
from fmeca.workspace.version import StudyVersion

_Difference = tuple[str, int, str, str | None, str | None]
"""A sheet, a row, a letter, the study's text and the file's."""
_REMEDY = "Make the changes in Excel, and upload that copy."
_AT_ISSUE = (*TEXT_ROLES, "action taken")
"""The form's columns of actions also get what the table `actions` says."""


def _in_one_column(grid: Grid) -> pl.DataFrame:
    cells = grid.cells.unpivot(index=ROW, variable_name="letter", value_name="text") if grid.letters else None
    empty = pl.DataFrame(schema={ROW: pl.UInt32, "letter": pl.String, "text": pl.String})
    return empty if cells is None else cells.drop_nulls()


def _differences(content: Content, book: Book) -> Iterator[_Difference]:
    grids = {grid.name: grid for grid in book.grids}
    for sheet in content.sheets:
        own = sheet.grid()
        theirs = _in_one_column(grids[sheet.name]) if sheet.name in grids else _in_one_column(own).clear()
        both = _in_one_column(own).join(theirs, [ROW, "letter"], "full", coalesce=True)
        for row, at, text, other in (
            both.filter(pl.col("text").ne_missing(pl.col("text_right"))).sort(ROW, "letter").iter_rows()
        ):
            if not same_text(text, other):
                yield sheet.name, row, at, text, other


def _shown(text: object) -> str:
    return "blank" if text is None else f'"{shorten(str(text), 30)}"'


def _differs(place: str, own: object, theirs: object) -> FmecaError:
    return cannot_patch(f"{place} would be {_shown(theirs)}, where the study has {_shown(own)}", _REMEDY)


def _check_cells(
    version: StudyVersion,
    content: Content,
    book: Book,
    outcome: Outcome,
    reshaped: Mapping[str, ReshapedGrid],
) -> list[_Difference]:
    """Gives the cells in which a formula has the last word."""
    by_formula, known = [], None
    for name, row, at, text, other in _differences(content, book):
        grid, place = reshaped.get(name), (row, column_number(at))
        home = home_of(grid, *place) if grid else (name, *place)
        if home in outcome.formulas:
            by_formula.append((name, row, at, text, other))
        elif home not in outcome.merged_away:
            if known is None:
                # An earlier release may have read a cell otherwise, which no edit has touched.
                original = version.origin.book
                known = {(each[0], *each[2:]) for each in _differences(version.origin.content, original)}
            if (name, at, text, other) not in known:
                raise _differs(f'cell {at}{row} of sheet "{name}"', text, other)
    return by_formula


def _same(first: object, second: object) -> bool:
    return same_text(first, second) if isinstance(first, str) and isinstance(second, str) else first == second


def _check_frames(own: pl.DataFrame, theirs: pl.DataFrame, table: str) -> None:
    if own.height != theirs.height:
        raise cannot_patch(
            f"its {table} would have {theirs.height:,} rows, and the study has {own.height:,}", _REMEDY
        )
    for column in own:
        other = theirs[column.name] if column.name in theirs.columns else pl.Series([None] * own.height)
        pairs = () if column.equals(other) else zip(own[ROW], column.to_list(), other.to_list(), strict=True)
        for row, mine, its in pairs:
            if mine != its and not (column.name != "id" and _same(mine, its)):
                raise _differs(f"in row {row} of its {table}, {column.name.rpartition('.')[2]}", mine, its)


def _check_study(own: Study, theirs: Study) -> None:
    if own.scheme.name != theirs.scheme.name:
        raise cannot_patch(
            f"it would be rated by the scheme {theirs.scheme.name}, and not {own.scheme.name}", _REMEDY
        )
    aside = [
        name for name in own.worksheet.columns if "stated " in name or AFTER in name or name in _AT_ISSUE
    ]
    _check_frames(own.worksheet.drop(aside), theirs.worksheet, "worksheet")
    for name in (name for name in own.named if name != "settings"):
        try:
            frame = own.table(name).frame
        except FmecaError:
            continue
        _check_frames(frame, theirs.table(name).frame, f"table {name}")


def read_back(
    data: bytes,
    version: StudyVersion,
    content: Content,
    outcome: Outcome,
    reshaped: Mapping[str, ReshapedGrid],
) -> tuple[Study | None, list[_Difference]]:
    """The file as a study, and the cells whose formulas give other values than the study has.

    `content` is what was to be written. The file is read as it would be on the command line, with no options.
    """
    book = version.with_files(parse_book(data, content.name))
    study = (read(book) if reshaped else read_stored(book)) if version.readable else None
    by_formula = _check_cells(version, content, study.shaped if study else book, outcome, reshaped)
    if study:
        _check_study(version.study, study)
    return study, by_formula
