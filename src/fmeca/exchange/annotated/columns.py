"""Rank, share of risk and AP in new columns beside each worksheet, in that sheet's own look."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from fmeca.exchange.xlsx import (
    LAST_COLUMN,
    USUAL_SIZE,
    CellArea,
    MergeIndex,
    OpenSheet,
    cannot_patch,
    drawn_areas,
    has_content,
    height_needed,
    move_edge,
    name_columns,
    place_of,
    tables_of,
)
from fmeca.results.excel import span
from fmeca.sheets.annotations import RANK, added_columns
from fmeca.study.columns import Layout

SHARE_FORMAT = '[=0]0%;[<0.0005]"<0.1%";0.0%'
_FORMATS = ("0", SHARE_FORMAT, "General")
_STUDIED_ROWS = 200
_NARROWEST, _WIDEST = 9, 30
Answers = Sequence[float | str | None]


@dataclass(frozen=True)
class RankedTable:
    layout: Layout
    rows: Mapping[int, Answers]

    @property
    def header(self) -> tuple[int, int]:
        return self.layout.region.header_rows

    @property
    def last(self) -> int:
        return max(self.rows, default=self.header[1])


def _taken_columns(sheet: OpenSheet, top: int) -> set[int]:
    """Those with a value, a merged cell or a drawing anywhere from the row `top` down."""
    areas = [
        area
        for area in (*sheet.merges, *drawn_areas(sheet), *(x.area for x in tables_of(sheet)))
        if area.bottom >= top
    ]
    spans = {(area.left, area.right) for area in areas if area.right < LAST_COLUMN}
    filled = {column for row, column in map(place_of, sheet.filled()) if row >= top}
    return filled | {column for left, right in spans for column in range(left, right + 1)}


def _first_free(sheet: OpenSheet, edge: int, wanted: int, taken: set[int]) -> int:
    """Nothing of the user's moves aside, so where a legend stands beside the table, they go beyond it."""
    # A column that is hidden up to the sheet's end only tidies the screen.
    tidied = not sheet.width(LAST_COLUMN)
    for first in range(edge + 1, LAST_COLUMN - wanted + 2):
        if all(at not in taken and (tidied or sheet.width(at)) for at in range(first, first + wanted)):
            return first
    raise cannot_patch(f'sheet "{sheet.name}" has no free columns', "Make room at its right.")


def _boxed(sheet: OpenSheet, merges: MergeIndex, row: int, column: int) -> int:
    top, left, bottom, right = merges.at(row, column) or CellArea(row, column, row, column)
    styles = sheet.book.styles
    style = styles.with_side(sheet.style_at(top, left), "bottom", sheet.style_at(bottom, left))
    style = styles.with_side(style, "right", sheet.style_at(top, right))
    return styles.centred(styles.with_side(style, "top", style, "bottom"))


def _heading_look(
    sheet: OpenSheet, merges: MergeIndex, table: RankedTable, places: Sequence[int]
) -> int | None:
    """The commonest. Of a column's headings, the one in the tallest row counts, since a low one is a mere hint."""
    first, last = table.header
    found = Counter[int]()
    for column in places:
        rows = [row for row in range(last, first - 1, -1) if has_content(sheet.cell(row, column))]
        if shown := [row for row in rows if not sheet.is_hidden(row)]:
            found[_boxed(sheet, merges, max(shown, key=sheet.height), column)] += 1
    return max(found, key=found.__getitem__, default=None)


def _cell_look(sheet: OpenSheet, merges: MergeIndex, table: RankedTable, places: Sequence[int]) -> int:
    """The commonest among the ratings, but with no colour that may stand for a risk."""
    rows = list(table.rows)[:_STUDIED_ROWS]
    own, every = (
        Counter(_boxed(sheet, merges, row, column) for row in rows for column in columns).most_common()
        for columns in (_rating_columns(table, places), places)
    )
    plain = (style for style, _ in (*own, *every) if sheet.book.styles.is_plain(style))
    return next(plain, every[0][0] if every else 0)


def _rating_columns(table: RankedTable, places: Sequence[int]) -> list[int]:
    roles = table.layout.roles
    rated = (roles[role].place for role in ("rpn", *reversed(table.layout.factors)) if role in roles)
    return [column for column in rated if column in places] or list(places[-1:])


def _banded(sheet: OpenSheet, style: int, row: int, columns: Sequence[int]) -> int:
    """With the row's colour, if these columns all have the same."""
    styles = sheet.book.styles
    fills = {styles.fill_of(sheet.style_at(row, column)) for column in columns}
    return styles.with_fill(style, fills.pop()) if len(fills) == 1 else style


def _width(sheet: OpenSheet, heading: str, style: int, room: float, texts: Sequence[object]) -> int:
    """The least in which the heading fits its rows, with no word broken."""
    scale = sheet.book.styles.font_size(style) / USUAL_SIZE
    longest = max(
        span(word) for word in (*heading.split(), *(text for text in texts if isinstance(text, str)))
    )
    least = max(_NARROWEST, round(longest * scale) + 3)
    one_line = height_needed(sheet, "x", style, _WIDEST)
    return next(
        x
        for x in count(least)
        if x >= _WIDEST or height_needed(sheet, heading, style, x - 2) <= max(room, one_line)
    )


def _heading_rows(sheet: OpenSheet, table: RankedTable, edge: int) -> tuple[int, int]:
    """An Excel table has one row of headings, and no merged cell."""
    first, last = table.header
    for own in tables_of(sheet):
        if own.area.holds(last + 1, edge) and own.body.top > own.area.top:
            return own.area.top, own.area.top
    # Merged headings may reach below the last row that holds any.
    reach = max((merge.bottom for merge in sheet.merges if first <= merge.top <= last), default=last)
    return first, max(last, reach) if reach < min(table.rows, default=0) else last


def _write_table(
    sheet: OpenSheet, table: RankedTable, headings: Sequence[str], first: int, edge: int
) -> list[int]:
    """Gives the widths that the columns need."""
    merges, places = MergeIndex(sheet.merges), [x.place for x in table.layout.own_columns if x.place <= edge]
    cell = _cell_look(sheet, merges, table, places)
    head = _heading_look(sheet, merges, table, places) or cell
    top, bottom = _heading_rows(sheet, table, edge)
    columns, model = range(first, first + len(headings)), _rating_columns(table, places)[0]
    tall = [(top, bottom)]
    for row in range(top, bottom + 1):
        for column, heading in zip(columns, headings, strict=True):
            sheet.put(sheet.make_cell(row, column, head), heading if row == top else None)
    for row in range(bottom + 1, table.last + 1):
        look = _banded(sheet, cell, row, (model, places[len(places) // 3], places[-1]))
        for column, code, value in zip(columns, _FORMATS, table.rows.get(row, (None,) * 3), strict=False):
            if not merges.at(row, column):
                sheet.put(sheet.make_cell(row, column, sheet.book.styles.with_format(look, code)), value)
        merge = merges.at(row, model)
        if (
            merge
            and merge.top == row
            and [x for x in range(row, merge.bottom + 1) if x in table.rows] == [row]
        ):
            tall.append((row, merge.bottom))
    new = (CellArea(upper, column, lower, column) for upper, lower in tall for column in columns)
    sheet.set_merges([*sheet.merges, *new])
    room = sum(sheet.height(row) for row in range(top, bottom + 1) if not sheet.is_hidden(row))
    texts = ({answers[place] for answers in table.rows.values()} for place in range(len(headings)))
    return [
        _width(sheet, heading, head, room, list(own)) for heading, own in zip(headings, texts, strict=True)
    ]


def add_columns(
    sheet: OpenSheet, tables: Sequence[RankedTable], headings: Sequence[str], edge: int
) -> tuple[int, bool]:
    """`edge` is the last column of the sheet's tables. Gives the first of the new ones, and whether they adjoin."""
    if not tables[0].header[0]:
        raise cannot_patch(f'the table of sheet "{sheet.name}" has no row of headings', "Give it one.")
    taken = _taken_columns(sheet, tables[0].header[0])
    first = _first_free(sheet, edge, len(headings), taken)
    # A filter must not reach over a legend or another table.
    is_adjacent = taken.isdisjoint(range(edge + 1, first)) or any(
        own.area.right == first - 1 and own.area.holds(tables[0].last, edge) for own in tables_of(sheet)
    )
    widths = [_write_table(sheet, table, headings, first, edge) for table in tables if table.header[0]]
    for column, needed in enumerate(zip(*widths, strict=True), first):
        sheet.set_width(column, max(needed))
    last = first + len(headings) - 1
    for table in tables:
        top, bottom = _heading_rows(sheet, table, edge)
        if is_adjacent:
            move_edge(sheet, bottom, range(table.layout.columns[0].place, first), last)
        name_columns(sheet, [(top, column) for column in range(first, last + 1)], ())
    sheet.correct_dimension()
    return first, is_adjacent


def _earlier(sheet: OpenSheet) -> Iterator[tuple[int, dict[int, str]]]:
    for row, column in [place_of(cell) for cell in sheet.cells_with(RANK)]:
        headings = {at: sheet.value(cell) for at, cell in sheet.cells(row).items()}
        if columns := added_columns(column, headings.get):
            yield row, columns


def remove_columns(sheet: OpenSheet) -> bool:
    """Those of an earlier run. What the user has typed into them stays."""
    found = list(_earlier(sheet))
    for top, columns in found:
        for row in [row for row in sheet.rows if row >= top]:
            for column, pattern in columns.items():
                cell = sheet.cell(row, column)
                text = "" if (value := sheet.value(cell)) is None else str(value)
                if not sheet.has_formula(cell) and (not text or re.match(pattern, text)):
                    sheet.drop_cell(row, column)
        sheet.set_merges(merge for merge in sheet.merges if merge.top < top or merge.left not in columns)
        first, last = min(columns), max(columns)
        for table in tables_of(sheet):
            if table.area.holds(top, first) and table.area.right > last:
                raise cannot_patch(
                    f"columns follow those of fmeca in the table {table.name}", "Delete fmeca's columns."
                )
        edge = max((at for row in (top, top + 1) for at in sheet.cells(row) if at < first), default=first - 1)
        move_edge(sheet, top, range(last, last + 1), edge)
        sheet.correct_dimension()
    return bool(found)
