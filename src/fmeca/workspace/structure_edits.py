"""Changes to a study's tables, columns, files and column mapping. Each is prepared, and not yet saved."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from fmeca.errors import FmecaError, suggest
from fmeca.exchange.forms import table_start
from fmeca.results import listed, shorten
from fmeca.sheets import ROW, column_number, letter
from fmeca.store.content import ID
from fmeca.store.edits import (
    AddRows,
    AddSheet,
    Cell,
    DeleteRows,
    DeleteSheet,
    Edit,
    Row,
    SetCells,
    SetFile,
    SetReading,
)
from fmeca.store.errors import Conflict
from fmeca.store.studies import digest_of
from fmeca.study.schema import table_names
from fmeca.workspace.grid.outline import outline
from fmeca.workspace.version import StudyVersion
from fmeca.workspace.workspace import ChangeSet, Workspace


def _change(before: StudyVersion, summary: str, edits: Sequence[Edit]) -> ChangeSet:
    return ChangeSet(summary, edits, before.next_with(edits))


def _still_readable(before: StudyVersion, change: ChangeSet) -> ChangeSet:
    """Refuse a change after which the study could no longer be read."""
    if before.readable:
        _ = change.outcome.study
    return change


def add_table(before: StudyVersion, table: str) -> ChangeSet:
    if table not in table_names():
        problem = f'a study has no table "{shorten(table)}"'
        raise FmecaError(problem, suggest(table, table_names()), code="unknown-name")
    if grid := before.study.grids.get(table):
        raise Conflict(f'the sheet "{grid.name}" holds this table already', "Open it.", code="duplicate-name")
    rows = [
        Row(before.content.next_id + i, i + 1, {letter(at): text for at, text in enumerate(texts, 1)})
        for i, texts in enumerate(table_start(table, before.study.scheme))
    ]
    return _still_readable(
        before, _change(before, f"Added the table {table}", [AddSheet(table), AddRows(table, rows)])
    )


def add_column(before: StudyVersion, name: str, heading: str) -> ChangeSet:
    sheet, found = before.content.sheet(name), outline(before, name)
    header = sheet.rows.filter(pl.col(ROW) == (found.above_units or found.header))[ID]
    if header.is_empty():
        remedy = "Type into the next empty column."
        raise FmecaError("no header was found in this sheet", remedy, code="missing-column", sheet=name)
    if any(column.heading.casefold() == heading.casefold() for column in found.columns):
        remedy = "Choose another heading."
        raise Conflict(f'there is a column "{heading}" already', remedy, code="duplicate-name")
    at = letter(column_number(found.columns[-1].letter) + 1)
    edit = SetCells(name, [Cell(header[0], at, None, heading)])
    return _change(before, f'Added the column "{heading}" to {name}', [edit])


def delete_sheet(before: StudyVersion, name: str) -> ChangeSet:
    sheet = before.content.sheet(name)
    rows = [Row(id_, number, cells) for id_, (number, cells) in sheet.cells_of(sheet.rows[ID]).items()]
    edits: list[Edit] = [DeleteRows(name, rows)] if rows else []
    return _still_readable(before, _change(before, f"Deleted the sheet {name}", [*edits, DeleteSheet(name)]))


def _setting_text(value: object) -> str:
    if value == "":
        return "is none"
    if value is None:
        return "as found"
    if isinstance(value, list):
        return f"is {listed(value)}"
    return "is yes" if value is True else f"is {value}"


def _differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    told = []
    for key in dict.fromkeys([*new, *old]):
        was, now = old.get(key), new.get(key)
        if isinstance(was or now, dict):
            told += _differences(was or {}, now or {})
        elif was != now:
            told.append(f"{key.replace('_', ' ')} {_setting_text(now)}")
    return told


def set_reading(before: StudyVersion, was: Mapping[str, Any], now: Mapping[str, Any]) -> ChangeSet:
    if now == before.content.reading:
        return ChangeSet("", (), before)
    change = _change(
        before, f"Changed the column mapping: {listed(_differences(was, now), 6)}", [SetReading(was, now)]
    )
    # With no choices left there is nothing to take back, so that is allowed even if it cannot be read.
    if now:
        _ = change.outcome.study
    return change


def set_file(
    workspace: Workspace, study: str, before: StudyVersion, name: str, data: bytes | None
) -> ChangeSet:
    """Attach a file, replace it, or with no `data` remove it."""
    files = before.content.files
    if data is None:
        before.content.file(name)
    own = f"{name.casefold()}/"
    for other in files.keys() - {name}:
        # On Windows these would be one file.
        if own.startswith(f"{other.casefold()}/") or f"{other.casefold()}/".startswith(own):
            problem = f'"{name}" clashes with the attached file "{other}"'
            raise Conflict(problem, "Rename it.", code="duplicate-name")
    edit = SetFile(name, files.get(name), None if data is None else digest_of(data))
    if edit.was == edit.now:
        return ChangeSet("", (), before)
    after = workspace.draft(
        study, before.number + 1, edit.apply(before.content), [] if data is None else [data]
    )
    verb = "Removed" if data is None else "Replaced" if edit.was else "Attached"
    return _still_readable(before, ChangeSet(f"{verb} the file {name}", [edit], after))
