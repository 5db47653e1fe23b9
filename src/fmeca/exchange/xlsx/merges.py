"""Merged cells: finding them, and cutting one up when a cell that it covers gets a value of its own."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from itertools import pairwise

from fmeca.exchange.xlsx.parts import FORMULA, CellArea, OpenSheet, Place
from fmeca.exchange.xlsx.typed_values import holds

_WIDEST = 300
"""Of a title that is merged across the whole sheet, only so many columns are looked at."""


def columns_of(area: CellArea) -> range:
    return range(area.left, min(area.right, area.left + _WIDEST) + 1)


class MergeIndex:
    def __init__(self, merges: Iterable[CellArea]) -> None:
        self._by_column: dict[int, list[CellArea]] = defaultdict(list)
        for merge in sorted(merges):
            for column in columns_of(merge):
                self._by_column[column].append(merge)

    def at(self, row: int, column: int) -> CellArea | None:
        found = self._by_column.get(column, [])
        place = bisect_right(found, row, key=lambda merge: merge.top) - 1
        return found[place] if place >= 0 and found[place].bottom >= row else None

    def covers(self, row: int, column: int) -> bool:
        """Whether a merged cell hides this one."""
        merge = self.at(row, column)
        return merge is not None and (row, column) != merge[:2]


def ends_of(sheet: OpenSheet, merge: CellArea) -> dict[int, tuple[int, int]]:
    """The styles of a merged cell's first and last row, by column. Between them they hold its border."""
    return {at: (sheet.style_at(merge.top, at), sheet.style_at(merge.bottom, at)) for at in columns_of(merge)}


def box(sheet: OpenSheet, piece: CellArea, ends: Mapping[int, tuple[int, int]]) -> None:
    """Give a part of a merged cell the look of the whole."""
    for column, (first, last) in ends.items():
        if sheet.style_at(piece.top, column) != first:
            sheet.make_cell(piece.top, column, first)
        own = sheet.style_at(piece.bottom, column)
        if (closed := sheet.book.styles.with_side(own, "bottom", last)) != own:
            sheet.make_cell(piece.bottom, column, closed)


def _starts(
    sheet: OpenSheet, merge: CellArea, typed: list[Place], texts: dict[Place, str | None]
) -> list[int]:
    """The rows in which the text changes. A cell that only repeats it stays merged, and leaves `texts`."""
    corner, head, starts = (merge.top, merge.left), texts.get((merge.top, merge.left)), []
    for row, column in typed:
        text = texts[row, column] or ""
        repeats = head == text if corner in texts else holds(sheet, sheet.cell(*corner), text)
        if repeats and column == merge.left:
            del texts[row, column]
        else:
            starts.append(row)
            corner, head = (row, column), text
    return starts


def _uncover(sheet: OpenSheet, row: int, columns: Iterable[int]) -> None:
    """LibreOffice and Excel's format painter leave values beneath a merged cell, which nobody has meant."""
    for column in columns:
        if (cell := sheet.cell(row, column)) is not None and cell.find(FORMULA) is None:
            sheet.put(cell, None)


def make_room(sheet: OpenSheet, texts: dict[Place, str | None], loose: Collection[Place] | None) -> None:
    """Cut up each merged cell that would hide one of the `texts`.

    As much as can be stays merged, unless `loose` is given. Then nothing does below the first cut, or in the merged
    cells that start at those places.
    """
    merges = sheet.merges
    index, typed = MergeIndex(merges), defaultdict[CellArea, list[Place]](list)
    for place in sorted(place for place in texts if index.covers(*place)):
        if not texts[place]:
            del texts[place]
        elif merge := index.at(*place):
            typed[merge].append(place)
    kept = []
    for merge in merges:
        if loose is None:
            starts = _starts(sheet, merge, typed[merge], texts)
        else:
            first = (
                merge.top if merge[:2] in loose else typed[merge][0][0] if typed[merge] else merge.bottom + 1
            )
            starts = list(range(first, merge.bottom + 1))
        if not starts:
            kept.append(merge)
            continue
        beside = {row for row, column in typed[merge] if column != merge.left}
        ends = ends_of(sheet, merge)
        for top, below in pairwise(
            sorted({merge.top, *starts, *(row + 1 for row in beside), merge.bottom + 1})
        ):
            piece = merge._replace(top=top, bottom=below - 1)
            box(sheet, piece, ends)
            opened = columns_of(merge) if top in beside else [merge.left]
            _uncover(sheet, top, (column for column in opened if (top, column) != merge[:2]))
            kept += [] if top in beside else [piece]
    sheet.set_merges(kept)
