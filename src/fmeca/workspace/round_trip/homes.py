"""Where the cells of a study's sheets stand in the user's workbook. Only those of a reshaped sheet stand elsewhere."""

import polars as pl

from fmeca.analyses.files import read
from fmeca.errors import FmecaError
from fmeca.exchange.xlsx import area_at, cannot_patch
from fmeca.sheets import ROW, Grid, letter, parse_book
from fmeca.study.columns import ReshapedGrid
from fmeca.workspace.version import StudyVersion

Home = tuple[str, int, int]
"""A sheet, a row and a column."""


def _filled(grid: Grid) -> pl.DataFrame:
    return grid.cells.select(ROW, pl.exclude(ROW).is_not_null())


def reshaped_sheets(version: StudyVersion) -> dict[str, ReshapedGrid]:
    """The sheets that were put into the usual shape on upload. The first release reshaped none."""
    origin = version.origin
    held = {sheet.name: _filled(sheet.grid()) for sheet in origin.content.sheets}
    book = parse_book(origin.own_data, origin.content.name)
    if all(grid.name in held and held[grid.name].equals(_filled(grid)) for grid in book.grids):
        return {}
    try:
        shaped = read(version.with_files(book), **version.with_scheme_file(origin.content.reading)).shaped
    except FmecaError:
        return {}
    grids = (grid for grid in shaped.grids if isinstance(grid, ReshapedGrid) and grid.name in held)
    return {grid.name: grid for grid in grids if held[grid.name].equals(_filled(grid))}


def has_own_rows(grid: ReshapedGrid | None) -> bool:
    return grid is None or not (grid.home or grid.cell_homes)


def home_of(grid: ReshapedGrid, row: int, column: int) -> Home:
    name = f"{letter(column)}{row}"
    if letter(column) in (*grid.homes, *grid.homes.values()):
        raise cannot_patch(f'cell {name} of sheet "{grid.name}" is a part of a cell with several ratings')
    if not grid.cell_homes:
        return grid.home or grid.name, row, column
    if name not in grid.cell_homes:
        raise cannot_patch(f'sheet "{grid.name}" was turned on its side, and has no place for cell {name}')
    return grid.name, *area_at(grid.cell_homes[name])[:2]
