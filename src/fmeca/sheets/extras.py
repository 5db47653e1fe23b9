"""What a workbook holds about a sheet besides its plain values, and the grid that joins the two."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl

from fmeca.sheets import limits
from fmeca.sheets.cells import tidy, without_empty
from fmeca.sheets.grid import MERGES, ROW, Grid, column_number, letter

Merge = tuple[int, int, int, int]
"""Top, left, bottom and right, from 1."""

LAST_COLUMN = 16_384
LONGEST_DURATION = 999_999_999
"""In days. Python holds no longer one, and calamine then fails for the whole sheet."""
ERROR_CODES = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}
"""As xls and xlsb store them."""
OTHER_ERROR = "#ERROR!"


@dataclass
class Extras:
    marks: dict[tuple[int, int], str] = field(default_factory=dict)
    """The text of error cells and unsaved formulas, by row and column from 1."""
    merges: list[Merge] = field(default_factory=list)
    hidden_columns: set[int] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    struck_cells: list[tuple[int, int]] = field(default_factory=list)
    """The row and column of each cell whose font is struck through."""
    struck_characters: Counter[int] = field(default_factory=Counter)
    """For each row, how many characters are struck through in its other cells."""
    warnings: list[str] = field(default_factory=list)

    def hide(self, first: int, last: int) -> None:
        self.hidden_columns.update(range(first, min(last, LAST_COLUMN) + 1))


def build_grid(name: str, cells: pl.DataFrame, extras: Extras, *, hidden: bool) -> Grid:
    """A grid from numbered columns of raw text."""
    merges = pl.DataFrame(extras.merges, MERGES, orient="row").sort("top", "left")
    cells = _uncovered(tidy(_marked(cells, extras.marks, name)), merges)
    limits.check_shape(cells.height, cells.width - 1, name)
    hidden_columns = frozenset(c for c in cells.columns[1:] if column_number(c) in extras.hidden_columns)
    hidden_rows = extras.hidden_rows.intersection(cells[ROW]) if extras.hidden_rows else ()
    struck = mostly_struck(cells, extras.struck_characters + _lengths(cells, extras.struck_cells))
    return Grid(
        name, cells, merges, hidden, hidden_columns, hidden_rows=frozenset(hidden_rows), struck_rows=struck
    )


def mostly_struck(cells: pl.DataFrame, struck: Mapping[int, int]) -> frozenset[int]:
    """The rows in which over half of the characters are struck through, from the count of those by row."""
    if not struck or cells.is_empty():
        return frozenset()
    rows = cells.filter(pl.col(ROW).is_in(list(struck)))
    lengths = rows.select(ROW, length=pl.sum_horizontal(pl.exclude(ROW).str.len_chars()))
    return frozenset(row for row, length in lengths.iter_rows() if 2 * struck[row] > length)


def _lengths(cells: pl.DataFrame, places: list[tuple[int, int]]) -> Counter[int]:
    """For each row, how many characters these cells hold."""
    by_column: dict[int, list[int]] = {}
    for row, column in places:
        by_column.setdefault(column, []).append(row)
    lengths: Counter[int] = Counter()
    for column, rows in by_column.items():
        if letter(column) in cells.columns:
            found = cells.select(ROW, pl.col(letter(column)).str.len_chars()).filter(pl.col(ROW).is_in(rows))
            lengths.update(dict(found.drop_nulls().iter_rows()))
    return lengths


def _marked(cells: pl.DataFrame, marks: dict[tuple[int, int], str], name: str) -> pl.DataFrame:
    if not marks:
        return cells
    by_column: dict[int, dict[int, str]] = {}
    for (row, column), text in marks.items():
        by_column.setdefault(column, {})[row] = text
    rows = pl.concat([cells[ROW], pl.Series(ROW, [row for row, _ in marks], pl.UInt32)]).unique().sort()
    limits.check_shape(rows.len(), len(by_column), name)
    cells = rows.to_frame().join(cells, on=ROW, how="left", maintain_order="left")
    cells = cells.with_columns(
        pl.col(ROW)
        .replace_strict(texts, default=pl.col(c) if c in cells.columns else None, return_dtype=pl.String)
        .alias(c)
        for column, texts in by_column.items()
        for c in [letter(column)]
    )
    return cells.select(ROW, *sorted(cells.columns[1:], key=column_number))


def _uncovered(cells: pl.DataFrame, merges: pl.DataFrame) -> pl.DataFrame:
    """Blank the values that a merge hides. LibreOffice and Excel's format painter leave them there."""
    if merges.is_empty() or cells.is_empty():
        return cells
    columns = [cells[ROW]]
    for values in cells.drop(ROW):
        number = column_number(values.name)
        over = merges.filter(pl.col("left") <= number, pl.col("right") >= number)
        if over.is_empty():
            columns.append(values)
            continue
        nearest = cells.select(ROW).join_asof(over, left_on=ROW, right_on="top")
        corner = (pl.col(ROW) == pl.col("top")) & (pl.col("left") == number)
        covered = (pl.col(ROW) <= pl.col("bottom")) & ~corner
        shown = pl.when(covered).then(None).otherwise(values).alias(values.name)
        columns.append(nearest.select(shown).to_series())
    return without_empty(pl.DataFrame(columns))
