"""A newer copy of a study's workbook, taken in as one change. Rows that are found again keep their ids."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import count
from typing import Any

import polars as pl

from fmeca.analyses.files import read
from fmeca.errors import FmecaError
from fmeca.results import count as counted
from fmeca.results import listed, shorten
from fmeca.sheets import Book, parse_book
from fmeca.store.content import ID, Content, Sheet, content_of
from fmeca.store.edits import AddRows, DeleteRows, SetCells, applied, as_json
from fmeca.store.studies import Change, digest_of
from fmeca.study import word_counter
from fmeca.study.config import COLUMN, LEGENDS, SHEET, named_grids, read_settings
from fmeca.workspace.grid.ids import relinked
from fmeca.workspace.history import changed_cells
from fmeca.workspace.importing import as_held, check_rows
from fmeca.workspace.mapping import WORKSHEET
from fmeca.workspace.matching import matched_columns, matched_rows
from fmeca.workspace.plain_workbook import corrections_of
from fmeca.workspace.version import StudyVersion
from fmeca.workspace.workspace import ChangeSet, Workspace

_MOST_VERSIONS = 2000
"""So far back are changes looked for that the copy lacks."""


def _unstated(reading: Mapping[str, Any], book: Book) -> dict[str, Any]:
    """The user's corrections, without those that the copy's settings speak of. A download puts them there."""
    settings = read_settings(book, named_grids(book).get("settings"))
    stated = {*settings.table.frame["key"].drop_nulls(), *settings.known}
    keys = {"scheme": "scheme", "sheet": SHEET, "ignore_legends": LEGENDS}
    kept = {name: value for name, value in reading.items() if keys.get(name) not in stated}
    kept["set"] = {key: value for key, value in reading.get("set", {}).items() if key not in stated}
    columns = reading.get("column", {}).items()
    kept["column"] = {
        role: at for role, at in columns if COLUMN + role.removeprefix(f"{WORKSHEET}.") not in stated
    }
    return {name: value for name, value in kept.items() if value}


def _moved_letters(old: StudyVersion, new: StudyVersion) -> Iterator[str]:
    """A correction that names a column by its letter would now name another."""
    names = {sheet.name for sheet in old.content.sheets} & {sheet.name for sheet in new.content.sheets}
    moved = {
        at: now for name in sorted(names) for at, now in matched_columns(old, new, name).items() if at != now
    }
    stated = old.readable.settings.table.frame.select("key", "value").rows() if old.readable else []
    now_stated = new.readable.settings.table.frame.select("key", "value").rows() if new.readable else []
    still = {*corrections_of(new.content.reading), *now_stated}
    for key, target in dict.fromkeys([*corrections_of(old.content.reading), *stated]):
        letters = [at for at in re.split(r"[\s,;$]+", target or "") if at in moved]
        if letters and (key or "").startswith(COLUMN) and (key, target) in still:
            yield (
                f'The column mapping has "{key}" as {target}, but column {letters[0]} has moved to '
                f"{moved[letters[0]]}. Correct it under Column mapping."
            )


def _with_old_ids(old: StudyVersion, new: StudyVersion) -> Content:
    known, fresh, sheets = {sheet.name: sheet for sheet in old.content.sheets}, count(old.content.next_id), []
    for sheet in new.content.sheets:
        found = {}
        if sheet.name in known:
            found = matched_rows(known[sheet.name], sheet, matched_columns(old, new, sheet.name))
        ids = {id_: found.get(place) or next(fresh) for place, id_ in enumerate(sheet.rows[ID])}
        rows = sheet.rows.with_columns(pl.Series(ID, list(ids.values()), pl.UInt32))
        sheets.append(replace(sheet, rows=rows, struck=frozenset(ids[id_] for id_ in sheet.struck)))
    return replace(new.content, sheets=tuple(sheets), next_id=next(fresh))


def _lacks(change: Change, old: StudyVersion, new: StudyVersion) -> bool:
    """Whether the study still has what the change did, and the copy has what was there before."""
    edit = next(iter(change.edits), None)
    sheets = [{sheet.name: sheet for sheet in version.content.sheets} for version in (old, new)]
    if not isinstance(edit, SetCells | AddRows | DeleteRows) or edit.sheet not in sheets[0]:
        return False
    held, copy = sheets[0][edit.sheet], sheets[1].get(edit.sheet, Sheet(edit.sheet))
    if isinstance(edit, AddRows):
        filled = [id_ for id_, (_, cells) in held.cells_of(row.id for row in edit.rows).items() if cells]
        return len(copy.cells_of(filled)) < len(filled)
    letters = (
        new.once(("columns", edit.sheet), lambda: matched_columns(old, new, edit.sheet))
        if copy.letters
        else {}
    )
    if isinstance(edit, DeleteRows):
        come = [cells for _, cells in copy.cells_of(set(copy.rows[ID]) - set(held.rows[ID])).values()]
        return any({letters.get(at): text for at, text in row.cells.items()} in come for row in edit.rows)
    mine, theirs = (sheet.cells_of(cell.row for cell in edit.cells) for sheet in (held, copy))
    cells = (cell for cell in edit.cells if cell.row in mine and cell.row in theirs)
    return any(
        mine[row][1].get(at) == now and theirs[row][1].get(letters.get(at, "")) == was
        for row, at, was, now in cells
    )


def _lost_changes(workspace: Workspace, study: str, old: StudyVersion, new: StudyVersion) -> Iterator[str]:
    """Others may have gone on in the workbench while the copy was in Excel."""
    first = max((old.content.upload or {}).get("version", 1), old.number - _MOST_VERSIONS)
    changes = workspace.studies.changes(study, first, old.number)
    if lost := [change for change in changes if _lacks(change, old, new)]:
        named = (
            f"version {x.version}{f', by {x.author}' if x.author else ''}: {shorten(x.summary, 90)}"
            for x in lost[:5]
        )
        yield (
            f"This copy takes back {counted(len(lost), 'change')} made in the workbench, which the history keeps. "
            f"{'Among them are ' if len(lost) > 5 else 'See '}{'; '.join(named)}."
        )


def _is_another_study(old: StudyVersion, new: Content) -> Iterator[str]:
    before, after = (
        {id_ for sheet in content.sheets for id_ in sheet.rows[ID]} for content in (old.content, new)
    )
    if 2 * len(before & after) < len(before):
        yield f"Only {len(before & after):,} of the study's {len(before):,} rows are in this file. Is it the right one?"


def _summary(name: str, cells: pl.DataFrame) -> str:
    rows = dict(cells.unique(["sheet", "row", "change"])["change"].value_counts().rows())
    parts = [
        f"{counted(rows[kind], 'row')} {kind}" for kind in ("changed", "added", "removed") if kind in rows
    ]
    return f"Uploaded {name}: {listed(parts) or 'no cell differs'}"


def take_copy(workspace: Workspace, study: str, latest: StudyVersion, name: str, data: bytes) -> ChangeSet:
    book = parse_book(data, name, known=word_counter())
    check_rows(book)
    reading = _unstated(latest.content.reading, book)
    try:
        book = as_held(read(latest.with_files(book), **latest.with_scheme_file(reading)))
    except FmecaError:
        if latest.readable:
            raise
    upload = {"digest": digest_of(data), "version": latest.number + 1}
    content = replace(content_of(book), reading=reading, files=latest.content.files, upload=upload)
    content = _with_old_ids(latest, workspace.draft(study, latest.number + 1, content))
    after = workspace.draft(study, latest.number + 1, content)
    if latest.readable and latest.study.layouts:
        after.study.require_worksheet()
    notices = [
        *_is_another_study(latest, content),
        *_lost_changes(workspace, study, latest, after),
        *_moved_letters(latest, after),
    ]
    if relinks := list(relinked(latest, after, [sheet.name for sheet in content.sheets])):
        content = replace(applied(content, relinks), upload={**upload, "relinks": as_json(relinks)})
        after = workspace.draft(study, after.number, content)
        links = counted(sum(len(edit.cells) for edit in relinks), "link was", "links were")
        notices.append(f"Rows have other ids in this copy. So that each stays with its row, {links} changed.")
    return ChangeSet(_summary(name, changed_cells(latest, after)), (), after, notices)
