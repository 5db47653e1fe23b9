"""The steps that a change is made of. Each says what it replaces, so it can be checked, shown and undone.

Stored changes are applied again when a study is opened, so what a step does must never change.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import polars as pl

from fmeca.results import listed
from fmeca.sheets import ROW
from fmeca.sheets.grid import MERGES
from fmeca.store.content import FIELDS, ID, Content, Sheet
from fmeca.store.errors import Conflict

_AGAIN = "Nothing was saved. Look at what is there now, and try again."


class Cell(NamedTuple):
    row: int
    """The row's id."""
    column: str
    was: str | None
    now: str | None


class Row(NamedTuple):
    id: int
    number: int
    cells: Mapping[str, str]


def _refuse_if_changed(sheet: Sheet, cells: Sequence[Cell]) -> None:
    rows = sheet.cells_of({cell.row for cell in cells})
    clashes = []
    for row, column, was, now in cells:
        clash = {"id": row, "column": column, "was": was, "yours": now}
        if row not in rows:
            clashes.append(clash | {"cell": None, "theirs": None})
            continue
        number, texts = rows[row]
        if texts.get(column) != was:
            clashes.append(clash | {"cell": f"{column}{number}", "theirs": texts.get(column)})
    if named := [clash["cell"] for clash in clashes if clash["cell"]]:
        raise Conflict(f"somebody has changed {listed(named, 5)} meanwhile", _AGAIN, clashes, code="conflict")
    if clashes:
        raise Conflict("somebody has deleted the row meanwhile", _AGAIN, clashes, code="conflict")


@dataclass(frozen=True)
class SetCells:
    sheet: str
    cells: Sequence[Cell]

    def apply(self, content: Content) -> Content:
        sheet = content.sheet(self.sheet)
        _refuse_if_changed(sheet, self.cells)
        columns: dict[str, dict[int, str | None]] = defaultdict(dict)
        for cell in self.cells:
            columns[cell.column][cell.row] = cell.now
        rows = sheet.widened(columns).rows.with_columns(
            *(
                pl.col(ID).replace_strict(new, default=pl.col(letter), return_dtype=pl.String).alias(letter)
                for letter, new in columns.items()
            ),
            pl.when(~pl.col(ID).is_in([cell.row for cell in self.cells])).then(FIELDS),
        )
        return content.with_sheet(replace(sheet, rows=rows))

    def inverse(self) -> "SetCells":
        return SetCells(self.sheet, [Cell(row, column, now, was) for row, column, was, now in self.cells])


def _below(numbers: Iterable[int], of: pl.Series, *, equal: bool) -> pl.Series:
    """How many of the rising `numbers` lie below each."""
    return pl.Series(list(numbers), dtype=pl.UInt32).search_sorted(of, "right" if equal else "left")


@dataclass(frozen=True)
class AddRows:
    sheet: str
    rows: Sequence[Row]
    """With the numbers that they get, rising."""
    merges: Sequence[Sequence[int]] = ()
    """For rows that are put back: the ranges that they were part of, as top, left, bottom and right."""

    def apply(self, content: Content) -> Content:
        sheet = content.sheet(self.sheet).widened(letter for row in self.rows for letter in row.cells)
        if sheet.cells_of(row.id for row in self.rows):
            raise Conflict("somebody has put the row back already", _AGAIN, code="conflict")
        # For each new row, the number that the old row just below it has so far.
        gaps = [row.number - i for i, row in enumerate(self.rows)]
        new = pl.DataFrame([{ID: x.id, ROW: x.number, **x.cells} for x in self.rows], sheet.rows.schema)
        old = sheet.rows.with_columns(sheet.rows[ROW] + _below(gaps, sheet.rows[ROW], equal=True))
        ends = (sheet.merges[end] + _below(gaps, sheet.merges[end], equal=True) for end in ("top", "bottom"))
        merges = sheet.merges.with_columns(ends)
        for top, left, bottom, right in self.merges:
            apart = (pl.col("bottom") < top) | (pl.col("top") > bottom)
            others = merges.filter(apart | (pl.col("right") < left) | (pl.col("left") > right))
            merges = others.vstack(pl.DataFrame([(top, left, bottom, right)], MERGES, orient="row"))
        sheet = replace(sheet, rows=pl.concat([old, new]).sort(ROW), merges=merges)
        next_id = max(content.next_id, *(x.id + 1 for x in self.rows))
        return replace(content.with_sheet(sheet), next_id=next_id)

    def inverse(self) -> "DeleteRows":
        return DeleteRows(self.sheet, self.rows)


@dataclass(frozen=True)
class DeleteRows:
    sheet: str
    rows: Sequence[Row]

    def apply(self, content: Content) -> Content:
        sheet = content.sheet(self.sheet)
        letters = sheet.letters or ["A"]
        _refuse_if_changed(sheet, [Cell(x.id, c, x.cells.get(c), None) for x in self.rows for c in letters])
        goes = pl.col(ID).is_in([row.id for row in self.rows])
        gone, kept = sheet.rows.filter(goes)[ROW], sheet.rows.filter(~goes)
        # A merged range has its value in its top row, and ends with that.
        merges = sheet.merges.filter(~pl.col("top").is_in(gone.implode()))
        merges = merges.with_columns(
            merges[end] - _below(gone, merges[end], equal=True) for end in ("top", "bottom")
        )
        kept = kept.with_columns(kept[ROW] - _below(gone, kept[ROW], equal=False))
        return content.with_sheet(replace(sheet, rows=kept, merges=merges))

    def inverse(self) -> AddRows:
        return AddRows(self.sheet, self.rows)


@dataclass(frozen=True)
class AddSheet:
    sheet: str
    place: int | None = None
    """For a sheet that is put back, like the fields below. By default it goes last."""
    hidden: bool = False
    hidden_columns: Sequence[str] = ()
    separator: str = ""
    struck: Sequence[int] = ()

    def apply(self, content: Content) -> Content:
        if any(sheet.name.casefold() == self.sheet.casefold() for sheet in content.sheets):
            problem = f'there is a sheet "{self.sheet}" already'
            raise Conflict(problem, "Open it, or choose another name.", code="duplicate-name")
        # The sheets of a folder are files, and messages name them so.
        file = f"{self.sheet}.csv" if content.sheets[0].file else ""
        columns = frozenset(self.hidden_columns)
        sheet = Sheet(
            self.sheet, hidden=self.hidden, hidden_columns=columns, separator=self.separator, file=file
        )
        sheet = replace(sheet, struck=frozenset(self.struck))
        place = len(content.sheets) if self.place is None else self.place
        return replace(content, sheets=(*content.sheets[:place], sheet, *content.sheets[place:]))

    def inverse(self) -> "DeleteSheet":
        return DeleteSheet(self.sheet)


@dataclass(frozen=True)
class DeleteSheet:
    """Its rows must be deleted first, so that the record holds them."""

    sheet: str

    def apply(self, content: Content) -> Content:
        if content.sheet(self.sheet).rows.height:
            raise Conflict(f'somebody has added rows to "{self.sheet}" meanwhile', _AGAIN, code="conflict")
        if len(content.sheets) == 1:
            remedy = "Delete the whole study in its settings."
            raise Conflict("this is the only sheet", remedy, code="last-sheet")
        return replace(content, sheets=tuple(sheet for sheet in content.sheets if sheet.name != self.sheet))

    def inverse(self) -> AddSheet:
        return AddSheet(self.sheet)


@dataclass(frozen=True)
class SetReading:
    """The column mapping, the scheme and the other keywords of `fmeca.read`."""

    was: Mapping[str, Any]
    now: Mapping[str, Any]

    def apply(self, content: Content) -> Content:
        if content.reading != self.was:
            problem = "somebody has changed the column mapping or the rating tables meanwhile"
            raise Conflict(problem, _AGAIN, code="conflict")
        return replace(content, reading=self.now)

    def inverse(self) -> "SetReading":
        return SetReading(self.now, self.was)


@dataclass(frozen=True)
class SetFile:
    name: str
    was: str | None
    now: str | None
    """The file's digest, or None to remove it."""

    def apply(self, content: Content) -> Content:
        if content.files.get(self.name) != self.was:
            raise Conflict(f"somebody has changed {self.name} meanwhile", _AGAIN, code="conflict")
        files = {**content.files, self.name: self.now}
        return replace(content, files={name: digest for name, digest in files.items() if digest})

    def inverse(self) -> "SetFile":
        return SetFile(self.name, self.now, self.was)


Edit: TypeAlias = SetCells | AddRows | DeleteRows | AddSheet | DeleteSheet | SetReading | SetFile

_KINDS: dict[str, type[Edit]] = {
    "set cells": SetCells,
    "add rows": AddRows,
    "delete rows": DeleteRows,
    "add sheet": AddSheet,
    "delete sheet": DeleteSheet,
    "set reading": SetReading,
    "set file": SetFile,
}


def applied(content: Content, edits: Iterable[Edit]) -> Content:
    for edit in edits:
        content = edit.apply(content)
    return content


def as_json(edits: Iterable[Edit]) -> str:
    names = {kind: name for name, kind in _KINDS.items()}
    return json.dumps([{"kind": names[type(edit)], **vars(edit)} for edit in edits])


def from_json(text: str) -> list[Edit]:
    edits = []
    for stored in json.loads(text):
        for key, part in (("cells", Cell), ("rows", Row)):
            if key in stored:
                stored[key] = [part(*values) for values in stored[key]]
        edits.append(_KINDS[stored.pop("kind")](**stored))
    return edits
