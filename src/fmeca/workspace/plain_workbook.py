"""A study's sheets, with the user's corrections, as a plain workbook that is read as the workbench reads them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from fmeca.errors import FmecaError
from fmeca.exchange.forms import comma_columns, verbatim_bytes, with_decimal_points
from fmeca.results import listed
from fmeca.sheets import ROW, Grid
from fmeca.store.content import ID, Content
from fmeca.store.edits import AddRows, AddSheet, Cell, Row, SetCells
from fmeca.study import Study
from fmeca.study.columns import UNUSED
from fmeca.study.config import (
    COLUMN,
    LEGENDS,
    SHEET,
    Settings,
    named_grids,
    read_settings,
    settings_header,
    sheet_of_table,
    stated_in,
)
from fmeca.study.schema import sheet_names
from fmeca.workspace.grid.outline import header_rows
from fmeca.workspace.grid.row_edits import cell_text
from fmeca.workspace.mapping import WORKSHEET, spelt_out, subject_of
from fmeca.workspace.version import StudyVersion


def _appended(content: Content, sheet: str, rows: Sequence[Mapping[str, str]]) -> Content:
    numbers = content.sheet(sheet).rows[ROW]
    first = numbers[-1] + 1 if len(numbers) else 1
    added = [Row(content.next_id + i, first + i, cells) for i, cells in enumerate(rows)]
    return AddRows(sheet, added).apply(content) if added else content


def corrections_of(reading: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The user's corrections as settings."""
    pairs = [("scheme", reading.get("scheme"))]
    pairs += [(key, cell_text(value)) for key, value in reading.get("set", {}).items()]
    columns = reading.get("column", {}).items()
    pairs += [(COLUMN + role.removeprefix(f"{WORKSHEET}."), target) for role, target in columns]
    sheets = reading.get("sheet", [])
    pairs += [(SHEET, name) for name in ([sheets] if isinstance(sheets, str) else sheets)]
    pairs += [(LEGENDS, reading.get("ignore_legends") and "yes")]
    return [(key, value) for key, value in pairs if value]


def _overruled(settings: Settings, reading: Mapping[str, Any], study: Study | None) -> set[int]:
    """The rows of the settings that the user's corrections set aside."""
    wanted = {key for key, value in corrections_of(reading) if key != SHEET or not sheet_of_table(value)}
    # The changes to a scheme go with it when another is chosen.
    gone = {*wanted, *(settings.changes if "scheme" in wanted else ())}
    rows = {number for number, key in settings.table.frame.select(ROW, "key").iter_rows() if key in gone}
    rows |= {table.frame[ROW][0] for key, table in settings.known.items() if key in wanted}
    of_tables = {one: key for one in stated_in(settings.table) if study and (key := subject_of(one, study))}
    stated = [one for one in stated_in(settings.table) if one.row not in {x.row for x in of_tables}]
    rows |= {one.row for one in stated if one.key in wanted}
    # What is said of one table leaves what is said of the others, and of the worksheet.
    assigned = {f"{pair[0]}=" for name in reading.get("sheet", ()) if (pair := sheet_of_table(name))}
    rows -= {one.row for one in of_tables}
    rows |= {one.row for one, key in of_tables.items() if key in (*assigned, *reading.get("column", ()))}
    if study and study.layouts:
        used = {study.options.stated_columns[role].row for layout in study.layouts for role in layout.stated}
        rows |= {
            one.row for one in stated if one.key.startswith(COLUMN) and one.key != COLUMN + UNUSED
        } - used
    return rows


def _in_new_sheet(content: Content) -> tuple[Content, str]:
    taken = {sheet.name.casefold() for sheet in content.sheets}
    for name in sheet_names()["settings"]:
        if name not in taken:
            pairs = [("key", "value"), *corrections_of(content.reading)]
            rows = [{"A": key, "B": value} for key, value in pairs]
            return _appended(AddSheet(name).apply(content), name, rows), name
    remedy = "Rename it, and download again."
    raise FmecaError('the sheet "settings" cannot take your corrections', remedy, code="duplicate-name")


def _in_table(version: StudyVersion, content: Content, grid: Grid) -> Content:
    settings = read_settings(version.book, grid)
    sheet, header = content.sheet(grid.name), settings_header(grid)
    left, right = (header.columns[name].letter for name in ("key", "value"))
    gone = sorted(_overruled(settings, content.reading, version.readable))
    ids = [sheet.rows.filter(row=number)[ID][0] for number in gone]
    cells = [Cell(id_, right, cells.get(right), None) for id_, (_, cells) in sheet.cells_of(ids).items()]
    content = SetCells(sheet.name, cells).apply(content) if cells else content
    return _appended(
        content, sheet.name, [{left: key, right: value} for key, value in corrections_of(content.reading)]
    )


def scheme_cautions(version: StudyVersion) -> list[str]:
    """What else it takes to get the same results from the workbook."""
    study = version.readable
    scheme = version.content.reading.get("scheme") or (study and study.settings.get("scheme"))
    told = f"The scheme is in the file {scheme}. Take it from Downloads, and keep the two together."
    return [told] if scheme in version.content.files else []


def plain_cautions(version: StudyVersion) -> list[str]:
    found = scheme_cautions(version)
    for grid in (grid for grid in version.book.grids if grid.struck_rows):
        rows = listed(sorted(grid.struck_rows), 8)
        found.append(f"The workbook does not show which rows of {grid.name} were struck through: {rows}.")
    return found


def with_corrections(version: StudyVersion) -> tuple[Content, dict[str, tuple[int, int]]]:
    """The content with the user's corrections in the table `settings`, and the rows of each sheet's header."""
    content = replace(version.content, reading=spelt_out(version.content.reading, version.readable))
    headers = {sheet.name: header_rows(version, sheet.name) for sheet in content.sheets}
    study = version.readable
    if content.reading and (grid := (study.grids if study else named_grids(version.book)).get("settings")):
        content = _in_table(version, content, grid)
    elif corrections_of(content.reading):
        content, name = _in_new_sheet(content)
        headers[name] = (1, 1)
    return content, headers


def plain_workbook(version: StudyVersion) -> bytes:
    content, headers = with_corrections(version)
    book = content.book()
    if study := version.readable:
        commas = {grid.name: comma_columns(study, grid) for grid in study.book.grids}
        pointed = (with_decimal_points(grid, commas.get(grid.name, [])) for grid in book.grids)
        book = replace(book, grids=tuple(pointed))
    return verbatim_bytes(book, headers)
