"""A sheet that is gathered row by row, as the XML formats give it."""

from dataclasses import dataclass, field

import polars as pl

from fmeca.sheets import limits
from fmeca.sheets.cells import column_text
from fmeca.sheets.extras import Extras, build_grid
from fmeca.sheets.grid import ROW, Grid, letter

Value = str | float


@dataclass
class SparseSheet:
    name: str = ""
    hidden: bool = False
    extras: Extras = field(default_factory=Extras)
    declared_columns: int = 0
    next_row: int = 1
    rows: list[int] = field(default_factory=list)
    values: list[dict[int, Value]] = field(default_factory=list)
    columns: set[int] = field(default_factory=set)

    def add_row(self, values: dict[int, Value], repeats: int, *, hidden: bool, struck: int) -> None:
        """`struck` counts the row's characters that are struck through."""
        if values:
            self.columns.update(values)
            limits.check_shape(len(self.rows) + repeats, len(self.columns), self.name, limits.MAX_SHEET_CELLS)
            numbers = range(self.next_row, self.next_row + repeats)
            self.rows += numbers
            self.values += [values] * repeats
            if hidden:
                self.extras.hidden_rows.update(numbers)
            if struck:
                self.extras.struck_characters.update(dict.fromkeys(numbers, struck))
        self.next_row += repeats

    def grid(self) -> Grid:
        columns = [column_text(letter(n), [row.get(n) for row in self.values]) for n in sorted(self.columns)]
        cells = pl.DataFrame([pl.Series(ROW, self.rows, pl.UInt32), *columns])
        return build_grid(self.name, cells, self.extras, hidden=self.hidden)
