"""What a cell's formula refers to after the rows have moved and the cells have changed.

Mostly that is what Excel would make of it. Inside a table, the formula's sense is kept where Excel would leave
#REF! or a wrong row: running numbers go on, and a rating that stands for several rows is followed to its new cell.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

from fmeca.exchange.xlsx.formulas import CellFormula
from fmeca.exchange.xlsx.merges import MergeIndex
from fmeca.exchange.xlsx.moves import Moves, RowMoves
from fmeca.exchange.xlsx.references import CellReference, RangeEnd, copied, rewritten
from fmeca.exchange.xlsx.sheet import CellError, CellValue, OpenSheet, Place, has_content, number_text

_LONGEST_LITERAL = 255  # Excel's limit on a text in a formula.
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

    def _from_above(self, formula: CellFormula, old: CellReference, table: tuple[int, int]) -> _New | None:
        """For a cell higher up in the same table, if it is the last in its column that holds anything."""
        (row, column, _, _), (own_row, own_column), home = old.area, formula.place, formula.home[0]
        is_gone, top = self.moves.new(row) is None, self._new_top(table)
        if column == own_column:
            counts = re.search(rf"(?<![\w$!]){re.escape(str(old))}\s*\+\s*1(?![\d.])", formula.text)
            if counts and _filled_above(self.old, home - 1, column, row) == row:
                if above := _filled_above(self.new, own_row - 1, column, top):
                    return old.on_rows(above, above)
                return "0"
            return _literal(self.old.value(self.old.cell(row, column))) if is_gone else None
        may_change = is_gone or not formula.found or self.old_merges.at(home, column)
        if may_change and _filled_above(self.old, home, column, row) == row:
            above = _filled_above(self.new, own_row, column, top)
            return old.on_rows(above, above) if above else None
        return None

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
        if table and is_above and (new := self._from_above(formula, old, table)):
            return new
        if not formula.found and old.corners[0].row:
            return self._in_new_home(formula, old, table)
        # A running total ends at its own row, also where that is the table's last.
        return self.moves.reference(old, grow=not table or all(corner.fixed_row for corner in old.corners))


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
