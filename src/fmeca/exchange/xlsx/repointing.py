"""What a cell's formula refers to after the rows have moved and the cells have changed.

Mostly that is what Excel would make of it. Inside a table, the formula's sense is kept where Excel would leave
#REF! or a wrong row: running numbers go on, and a rating that stands for several rows is followed to its new cell.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from fmeca.exchange.xlsx.formulas import CellFormula
from fmeca.exchange.xlsx.merges import MergeIndex
from fmeca.exchange.xlsx.moves import Moves, RowMoves
from fmeca.exchange.xlsx.parts import (
    CellError,
    CellReference,
    CellValue,
    OpenSheet,
    Place,
    RangeEnd,
    copied,
    has_content,
    number_text,
    rewritten,
)

_LONGEST_LITERAL = 255  # Excel's limit on a text in a formula.
_COUNTED = re.compile(r"\bROWS?\(\s*([^()\s]+)\s*\)")
_New = CellReference | str


def _literal(value: CellValue) -> str | None:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        return '"' + value.replace('"', '""') + '"' if len(value) <= _LONGEST_LITERAL else None
    return None if isinstance(value, CellError) else number_text(value or 0)


def _filled_above(sheet: OpenSheet, row: int, column: int, top: int) -> int | None:
    """The nearest row with anything in the column, from `row` up to `top`."""
    return next((at for at in range(row, top - 1, -1) if has_content(sheet.cell(at, column))), None)


@dataclass
class SheetMoves:
    """A sheet before and after."""

    old: OpenSheet
    new: OpenSheet
    moves: RowMoves
    inherited: Collection[Place]
    """The blank cells of added rows that stand for the cell above."""
    own_columns: Collection[int]
    """Those in which each row of a table has its own cell, so that a fixed reference to one is no constant."""
    old_formulas: Mapping[Place, str]

    @cached_property
    def old_merges(self) -> MergeIndex:
        return MergeIndex(self.old.merges)

    @cached_property
    def new_merges(self) -> MergeIndex:
        return MergeIndex(self.new.merges)

    def _new_top(self, table: tuple[int, int]) -> int:
        return (self.moves.span(*table, grow=True) or table)[0]

    def _standing_for(self, row: int, column: int, table: tuple[int, int] | None) -> int:
        if merge := self.new_merges.at(row, column):
            return merge.top
        above = (
            table
            and (row, column) in self.inherited
            and _filled_above(self.new, row, column, self._new_top(table))
        )
        return above or row

    def _is_series(self, formula: CellFormula) -> bool:
        """Whether it was filled down: the row above or below has the same formula for itself."""
        row, column = formula.home[0], formula.place[1]
        return any(
            self.old_formulas.get((row + step, column)) == copied(formula.text, step) for step in (1, -1)
        )

    def _in_series(self, formula: CellFormula, old: CellReference, table: tuple[int, int]) -> _New | None:
        """For a reference that only counts rows, or that reaches up to the row above in the formula's own column."""
        (row, column), home = formula.place, formula.home[0]
        counts = str(old) in _COUNTED.findall(formula.text)
        last = old.corners[-1]
        reaches_up = (last.row, last.column) == (home - 1, column) and formula.text != str(old)
        if last.fixed_row or not (counts or reaches_up) or not self._is_series(formula):
            return None
        rows = []
        for end in old.corners:
            fixed = self._new_top(table) if end.row == table[0] else self.moves.first_from(end.row)
            rows.append(fixed if end.fixed_row else max(end.row + row - home, 1))
        return old.on_rows(min(rows), max(rows))

    def _in_own_column(self, formula: CellFormula, old: CellReference, table: tuple[int, int]) -> _New | None:
        """A running number or total goes on from the row that now stands above. A mere copy keeps its value."""
        (row, column, _, _), home = old.area, formula.home[0]
        if formula.text == str(old):
            return None if self.moves.new(row) else _literal(self.old.value(self.old.cell(row, column)))
        if _filled_above(self.old, home - 1, column, row) != row:
            return None
        if above := _filled_above(self.new, formula.place[0] - 1, column, self._new_top(table)):
            return old.on_rows(above, above)
        name = re.escape(str(old))
        return "0" if re.search(rf"{name}\s*\+|\+\s*{name}", formula.text) else None

    def _from_above(self, formula: CellFormula, old: CellReference, table: tuple[int, int]) -> _New | None:
        """For a cell higher up in the same table, if it is the last in its column that holds anything."""
        (row, column, _, _), (own_row, own_column), home = old.area, formula.place, formula.home[0]
        if column == own_column:
            return self._in_own_column(formula, old, table)
        if _filled_above(self.old, home, column, row) != row:
            return None
        top = self._new_top(table)
        if formula.found and self.moves.new(row):
            # The cell is still there. Only where a merged cell has been cut does the row get another.
            if not self.old_merges.at(home, column):
                return None
            top = (self.new_merges.at(own_row, column) or (own_row,))[0]
        above = _filled_above(self.new, own_row, column, top)
        return old.on_rows(above, above) if above else None

    def _in_new_home(self, formula: CellFormula, old: CellReference, table: tuple[int, int] | None) -> _New:
        """For a formula that has been copied or handed down: its own rows are now those of its new cell."""
        (first, last), (row, column) = formula.home, formula.place
        merge = self.new_merges.at(row, column)

        def is_rating(corner: RangeEnd) -> bool:
            return len(old.corners) == 1 and corner.column in self.own_columns

        def moved(corner: RangeEnd, is_end: bool) -> int:
            if first <= corner.row <= last and (not corner.fixed_row or last > first or is_rating(corner)):
                if len(old.corners) == 1:
                    return self._standing_for(row, corner.column, table)
                return merge.bottom if merge and is_end else row
            if table and not corner.fixed_row and table[0] <= corner.row <= table[1]:
                return max(row + corner.row - first, 1)
            return 0

        rows = [moved(corner, bool(at)) for at, corner in enumerate(old.corners)]
        usual = self.moves.reference(old)
        if all(rows):
            return old.on_rows(rows[0], rows[-1])
        if isinstance(usual, str):
            return usual
        corners = (x._replace(row=own or x.row) for x, own in zip(usual.corners, rows, strict=True))
        return replace(usual, corners=tuple(corners))

    def reference(self, formula: CellFormula, old: CellReference) -> _New:
        """Of a formula on this sheet, to this sheet."""
        table = self.moves.table_at(formula.home[0])
        is_above = table and len(old.corners) == 1 and table[0] <= old.area.top < formula.home[0]
        if (
            table
            and is_above
            and "ROW(" not in formula.text.upper()
            and (new := self._from_above(formula, old, table))
        ):
            return new
        if table and self.moves and (new := self._in_series(formula, old, table)):
            return new
        if not formula.found and old.corners[0].row:
            return self._in_new_home(formula, old, table)
        # A running total ends at its own row, also where that is the table's last.
        is_inside = old.area.top <= formula.home[0] <= old.area.bottom
        return self.moves.reference(
            old, grow=not is_inside or all(corner.fixed_row for corner in old.corners)
        )


def repoint(formula: CellFormula, own: SheetMoves | None, moves: Moves) -> None:
    sheet = formula.sheet.name

    def change(old: CellReference) -> _New:
        other = moves.get(old.sheet(sheet))
        usual = other.reference(old) if other else old
        if own and old.sheet(sheet) == sheet.casefold():
            new = own.reference(formula, old)
        elif (
            own and not formula.found and isinstance(usual, CellReference) and old.area.top == old.area.bottom
        ):
            new = copied(str(usual), formula.place[0] - own.moves.first_from(formula.home[0]))
        else:
            new = usual
        formula.repointed |= isinstance(new, str) or new != usual
        return new

    formula.text = rewritten(formula.text, change)
    formula.repointed |= not formula.found
