"""Where the rows of a sheet go when some are deleted and others added."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Mapping

from fmeca.exchange.xlsx.parts import LAST_ROW, CellArea, CellReference, rewritten


class RowMoves:
    def __init__(
        self,
        deleted: Collection[int],
        inserted: Collection[int],
        models: Mapping[int, int],
        tables: Collection[tuple[int, int]],
    ) -> None:
        """`inserted` has new numbers, and all else old ones. `models` gives each added row the one that it
        takes after. `tables` are the first and the last row of data in each table."""
        self.deleted, self.inserted = sorted(deleted), sorted(inserted)
        self.models, self.tables = models, tables
        self.heirs: dict[tuple[int, int], int] = {}
        """For a merged cell that loses its top row, by its old row and column: its new row."""
        self._gone = frozenset(deleted)
        # For each inserted row, the place among the kept rows of the one just below it.
        self._gaps = [row - i for i, row in enumerate(self.inserted)]
        self._seams = sorted(
            {*map(self.first_from, deleted), *(self.last_until(x) + 1 for x in deleted), *inserted, *models}
        )

    def __bool__(self) -> bool:
        return bool(self.deleted or self.inserted or self.models)

    def _of_kept(self, place: int) -> int:
        return min(place + bisect_right(self._gaps, place), LAST_ROW)

    def first_from(self, row: int) -> int:
        """The new number of this row or, if it is deleted, of the next that is kept."""
        return self._of_kept(row - bisect_left(self.deleted, row))

    def last_until(self, row: int) -> int:
        """The new number of this row or, if it is deleted, of the last that is kept above it."""
        return LAST_ROW if row == LAST_ROW else self._of_kept(row - bisect_right(self.deleted, row))

    def new(self, row: int) -> int | None:
        return None if row in self._gone else self.first_from(row)

    def has_seam(self, top: int, bottom: int) -> bool:
        """Whether a row came or went in or beside these rows, which have their new numbers."""
        return bisect_left(self._seams, top) < bisect_right(self._seams, bottom + 1)

    def table_at(self, row: int) -> tuple[int, int] | None:
        return next((table for table in self.tables if table[0] <= row <= table[1]), None)

    def span(self, top: int, bottom: int, *, grow: bool = False) -> tuple[int, int] | None:
        """What becomes of some rows, or None if none is left. With `grow`, the added rows beside them join
        if they take after one of them."""
        first, last = self.first_from(top), self.last_until(bottom)
        if first > last:
            first = last + 1
        while grow and top <= self.models.get(last + 1, 0) <= bottom:
            last += 1
        while grow and top <= self.models.get(first - 1, 0) <= bottom:
            first -= 1
        return (first, last) if first <= last else None

    def area(self, old: CellArea, *, grow: bool = False) -> CellArea | None:
        rows = self.span(old.top, old.bottom, grow=grow)
        return rows and old._replace(top=rows[0], bottom=rows[1])

    def below_header(self, old: CellArea, *, grow: bool = True) -> CellArea | None:
        """Of a filter or a table, which can only grow downwards. None if its header is deleted."""
        top, grown = self.new(old.top), self.area(old, grow=grow)
        return grown._replace(top=top) if top and grown else None

    def reference(self, old: CellReference, *, grow: bool = True) -> CellReference | str:
        """As Excel has it, except that a range over a whole table takes in rows that are added at its ends."""
        if not old.corners[0].row:
            return old
        top, left, bottom, _ = old.area
        if len(old.corners) == 1 and (heir := self.heirs.get((top, left))):
            return old.on_rows(heir, heir)
        whole = len(old.corners) > 1 and any(top <= first and last <= bottom for first, last in self.tables)
        rows = self.span(top, bottom, grow=grow and whole and bottom > top)
        return old.on_rows(*rows) if rows else old.broken


Moves = Mapping[str, RowMoves]
"""By the folded name of the sheet."""


def followed(formula: str, sheet: str, moves: Moves) -> str:
    """A formula that stands outside the cells, such as a name's or a chart's, after the rows have moved."""

    def follow(old: CellReference) -> CellReference | str:
        return own.reference(old) if (own := moves.get(old.sheet(sheet))) else old

    return rewritten(formula, follow)
