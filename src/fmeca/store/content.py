"""One version of a study: every cell where the user's file had it, and an id for each row."""

import json
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from fmeca.errors import suggest
from fmeca.sheets import ROW, Book, Grid, column_number
from fmeca.sheets.cells import without_empty
from fmeca.sheets.grid import MERGES
from fmeca.store.errors import Missing

ID, FIELDS = "id", "fields"
OWN = pl.Schema({ID: pl.UInt32, ROW: pl.UInt32, FIELDS: pl.UInt32})
"""The columns before the cells. `fields` is that of a `Grid`, and null once the row has been edited."""


@dataclass(frozen=True, eq=False)
class Sheet:
    """Like a `Grid`, but it keeps a row that is still empty."""

    name: str
    rows: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=OWN))
    merges: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=MERGES))
    hidden: bool = False
    hidden_columns: frozenset[str] = frozenset()
    separator: str = ""
    file: str = ""
    struck: frozenset[int] = frozenset()
    """The ids of the rows that were struck through in the file. A verdict that rests on one is in doubt."""

    @property
    def letters(self) -> list[str]:
        return self.rows.columns[len(OWN) :]

    def widened(self, letters: Iterable[str]) -> "Sheet":
        new = set(letters) - set(self.letters)
        rows = self.rows.with_columns(pl.lit(None, pl.String).alias(letter) for letter in new)
        return replace(self, rows=rows.select(*OWN, *sorted([*self.letters, *new], key=column_number)))

    def cells_of(self, ids: Iterable[int]) -> dict[int, tuple[int, dict[str, str]]]:
        """The number and the filled cells of each of these rows that the sheet has."""
        return {
            id_: (number, {letter: text for letter, text in zip(self.letters, texts, strict=True) if text})
            for id_, number, _, *texts in self.rows.filter(pl.col(ID).is_in(list(ids))).iter_rows()
        }

    def grid(self) -> Grid:
        cells = without_empty(self.rows.drop(ID, FIELDS))
        fields = None
        if self.rows[FIELDS].null_count() < self.rows.height:
            # An edited row counts as having the usual number of fields, or as many as its cells reach.
            usual = self.rows[FIELDS].drop_nulls().mode().min()
            reach = (pl.when(pl.col(x).is_not_null()).then(column_number(x)) for x in self.letters)
            counts = pl.col(FIELDS).fill_null(pl.max_horizontal(pl.lit(usual), *reach)).cast(pl.UInt32)
            fields = self.rows.filter(pl.col(ROW).is_in(cells[ROW].implode())).select(counts).to_series()
        grid = Grid(
            self.name, cells, self.merges, self.hidden, self.hidden_columns, fields, self.separator, self.file
        )
        struck = (number for number, filled in self.cells_of(self.struck).values() if filled)
        return replace(grid, struck_rows=frozenset(struck))


@dataclass(frozen=True, eq=False)
class Content:
    name: str
    format: str
    warnings: tuple[str, ...]
    sheets: tuple[Sheet, ...]
    next_id: int
    """No id is used twice, so that a late edit never lands on another row."""
    reading: Mapping[str, Any] = field(default_factory=dict)
    """The keywords of `fmeca.read`."""
    files: Mapping[str, str] = field(default_factory=dict)
    """The digest of each attached file, by its name."""
    upload: Mapping[str, Any] | None = None
    """Where a newer copy has taken the place of the study's first file: its `digest`, the `version` that it made,
    and as JSON any `relinks`, the edits by which that version differs from the file."""

    def sheet(self, name: str) -> Sheet:
        for sheet in self.sheets:
            if sheet.name == name:
                return sheet
        remedy = suggest(name, (sheet.name for sheet in self.sheets))
        raise Missing(f'there is no sheet "{name}"', remedy, code="unknown-name")

    def sheet_of(self, row: int) -> Sheet:
        for sheet in self.sheets:
            if row in sheet.rows[ID]:
                return sheet
        remedy = "It may have been deleted. Read the rows again."
        raise Missing(f"no row has the id {row}", remedy, code="missing-row")

    def file(self, name: str) -> str:
        """The digest of an attached file."""
        if name not in self.files:
            remedy = suggest(name, self.files) if self.files else "Attach it first."
            raise Missing(f'no file "{name}" is attached', remedy, code="unknown-name")
        return self.files[name]

    def with_sheet(self, new: Sheet) -> "Content":
        return replace(self, sheets=tuple(new if sheet.name == new.name else sheet for sheet in self.sheets))

    def book(self) -> Book:
        return Book(self.name, self.format, tuple(sheet.grid() for sheet in self.sheets), None, self.warnings)


def content_of(book: Book) -> Content:
    sheets, first = [], 1
    for grid in book.grids:
        fields = pl.lit(None) if grid.fields is None else pl.lit(grid.fields)
        rows = grid.cells.with_row_index(ID, first).with_columns(fields.alias(FIELDS)).cast(OWN)
        rows = rows.select(*OWN, *grid.letters)
        sheet = Sheet(
            grid.name, rows, grid.merges, grid.hidden, grid.hidden_columns, grid.separator, grid.file
        )
        struck = rows.filter(pl.col(ROW).is_in(list(grid.struck_rows)))[ID]
        sheets.append(replace(sheet, struck=frozenset(struck)))
        first += rows.height
    return Content(book.name, book.format, book.warnings, tuple(sheets), first)


def packed(content: Content) -> bytes:
    """Compressed JSON, which any later release and any other program can read."""
    sheets = [
        {key: value for key, value in vars(sheet).items() if key != "struck"}
        | {
            "rows": sheet.rows.to_dict(as_series=False),
            "merges": sheet.merges.rows(),
            "hidden_columns": sorted(sheet.hidden_columns),
        }
        # Only if there are any: a case names a version by the digest of this, which must stay as it is.
        | ({"struck": sorted(sheet.struck)} if sheet.struck else {})
        for sheet in content.sheets
    ]
    whole = {key: value for key, value in vars(content).items() if key != "upload" or value}
    return zlib.compress(json.dumps(whole | {"sheets": sheets}).encode("ascii"), 3)


def unpacked(data: bytes) -> Content:
    stored = json.loads(zlib.decompress(data))
    sheets = (
        sheet
        | {
            "rows": pl.DataFrame(sheet["rows"], {key: OWN.get(key, pl.String) for key in sheet["rows"]}),
            "merges": pl.DataFrame(sheet["merges"], MERGES, orient="row"),
            "hidden_columns": frozenset(sheet["hidden_columns"]),
            "struck": frozenset(sheet.get("struck", ())),
        }
        for sheet in stored["sheets"]
    )
    stored |= {"sheets": tuple(Sheet(**sheet) for sheet in sheets), "warnings": tuple(stored["warnings"])}
    return Content(**stored)
