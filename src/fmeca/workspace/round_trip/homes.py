"""Where the cells of a study's sheets stand in the user's workbook. Only those of a reshaped sheet stand elsewhere."""

from fmeca.analyses.files import read
from fmeca.errors import FmecaError
from fmeca.exchange.xlsx import area_at, cannot_patch
from fmeca.sheets import Grid, column_number, letter
from fmeca.study.columns import ReshapedGrid
from fmeca.workspace.version import StudyVersion

Home = tuple[str, int, int]
"""A sheet, a row and a column."""


def reshaped_sheets(version: StudyVersion) -> dict[str, ReshapedGrid]:
    """The sheets that were put into the usual shape on upload. The first release reshaped none."""
    origin = version.origin
    held = {sheet.name: sheet.grid().cells for sheet in origin.content.sheets}

    def is_held(grid: Grid) -> bool:
        return grid.name in held and held[grid.name].equals(grid.cells)

    if all(map(is_held, origin.book.grids)):
        return {}
    try:
        shaped = read(
            version.with_files(origin.book), **version.with_scheme_file(origin.content.reading)
        ).shaped
    except FmecaError:
        return {}
    return {grid.name: grid for grid in shaped.grids if isinstance(grid, ReshapedGrid) and is_held(grid)}


def home_of(grid: ReshapedGrid, row: int, column: int) -> Home:
    name = f"{letter(column)}{row}"
    if home := grid.homes.get(letter(column)):
        return grid.name, row, column_number(home)
    if not grid.cell_homes:
        return grid.home or grid.name, row, column
    if name not in grid.cell_homes:
        raise cannot_patch(f'sheet "{grid.name}" was turned on its side, and has no place for cell {name}')
    return grid.name, *area_at(grid.cell_homes[name])[:2]
