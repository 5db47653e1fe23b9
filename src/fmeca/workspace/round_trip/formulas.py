"""The workbook's formulas at work in the workbench: a cell that one fills follows each edit, as it would in Excel."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

import polars as pl

from fmeca.errors import FmecaError
from fmeca.exchange.annotated import is_patchable
from fmeca.exchange.xlsx import OpenWorkbook, patch, refusing_faults
from fmeca.sheets import ROW, column_number, letter, parse_book
from fmeca.store.content import ID
from fmeca.store.edits import AddRows, Cell, Edit, SetCells
from fmeca.workspace.grid.ids import relinked
from fmeca.workspace.grid.outline import outline
from fmeca.workspace.origin import Written
from fmeca.workspace.round_trip.changes import DERIVED, StudyCell, changes_of
from fmeca.workspace.round_trip.homes import reshaped_sheets
from fmeca.workspace.version import StudyVersion

_MOST_CELLS = 30_000
"""In a larger study, each edit would wait too long for formulas that nothing is read from."""
_KEY = "formula cells"


def _has_formulas_to_follow(version: StudyVersion) -> bool:
    if not is_patchable(version.content.format):
        return False
    sheets = {sheet.name: sheet for sheet in version.content.sheets}
    is_small = sum(sheet.rows.height * len(sheet.letters) for sheet in sheets.values()) <= _MOST_CELLS
    for name, columns in version.origin.formula_columns.items():
        if name not in sheets:
            continue
        roles = {column_number(column.letter): column.role for column in outline(version, name).columns}
        for at, has_total in columns.items():
            is_read = roles.get(at) not in (None, *DERIVED)
            if is_read or (is_small and (has_total or roles.get(at) is None)):
                return True
    return False


def _worked_out(
    version: StudyVersion, spared: Collection[StudyCell], written: Written
) -> tuple[OpenWorkbook, set[StudyCell]]:
    """The patched workbook, and the study's cells that hold a formula in it."""
    if reshaped_sheets(version):
        raise FmecaError("a sheet is reshaped", code="cannot-patch")
    book = OpenWorkbook(version.origin.own_data)
    places = patch(book, changes_of(version, {}, written, spared), exact=True).formulas
    ids = {sheet.name: dict(sheet.rows.select(ROW, ID).iter_rows()) for sheet in version.content.sheets}
    return book, {(name, ids[name][row], letter(at)) for name, row, at in places if row in ids.get(name, ())}


def _typed(edit: Edit) -> Iterator[StudyCell]:
    if isinstance(edit, SetCells):
        yield from ((edit.sheet, cell.row, cell.column) for cell in edit.cells)
    elif isinstance(edit, AddRows):
        yield from ((edit.sheet, row.id, at) for row in edit.rows for at in row.cells)


def _results(
    before: StudyVersion, after: StudyVersion, typed: Sequence[Edit], written: Written
) -> Iterator[SetCells]:
    past = before.origin.typed_until(before.number)
    live = before.once(_KEY, lambda: _worked_out(before, (), past)[1])
    book, cells = _worked_out(after, live.difference(*map(_typed, typed)), past | written)
    after.once(_KEY, lambda: cells)
    ids = defaultdict[tuple[str, str], list[int]](list)
    for name, id_, at in sorted(cells):
        ids[name, at].append(id_)
    grids = {grid.name: grid for grid in parse_book(book.to_bytes(), after.content.name).grids}
    for sheet in after.content.sheets:
        found = []
        for at in (at for name, at in ids if name == sheet.name):
            grid = grids[sheet.name]
            results = grid.cells.select(ROW, result=at if at in grid.letters else pl.lit(None, pl.String))
            rows = (
                sheet.widened([at])
                .rows.filter(pl.col(ID).is_in(ids[sheet.name, at]))
                .join(results, ROW, "left")
            )
            differing = rows.filter(pl.col(at).ne_missing(pl.col("result"))).sort(ROW)
            found += [
                Cell(id_, at, was, now) for id_, was, now in differing.select(ID, at, "result").iter_rows()
            ]
        if found:
            yield SetCells(sheet.name, found)


def _id_column(version: StudyVersion, name: str) -> int | None:
    columns = outline(version, name).columns if any(x.name == name for x in version.content.sheets) else ()
    return next((column_number(column.letter) for column in columns if column.role == "id"), None)


def formula_results(
    before: StudyVersion, after: StudyVersion, typed: Sequence[Edit], written: Written
) -> tuple[list[SetCells], list[str]]:
    """The edits that bring the cells with formulas up to date, and any notice.

    `typed` are the edits that were asked for, and `written` what the user has typed in them.
    """
    try:
        if not _has_formulas_to_follow(before):
            return [], []
        with refusing_faults():
            results = list(_results(before, after, typed, written))
        numbered = [
            name
            for name, columns in before.origin.formula_columns.items()
            if _id_column(before, name) in columns
        ]
        return [*results, *(relinked(before, after.amended(results), numbered) if numbered else ())], []
    except FmecaError as error:
        return [], [f"Cells with formulas keep their old values, because in the workbook {error.problem}."]
