"""Put together a table that goes on below, on the next page, or to the right, as a wide sheet is printed."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from fmeca.sheets.documents import is_number
from fmeca.sheets.pdf.fragments import Entry, Fragment, Row, has_numbers
from fmeca.sheets.pdf.geometry import distinct

Item = str | Fragment
"""A line of text, or a table."""

_MOST_LINES_BETWEEN = 6
"""Captions, notes and running heads that may stand between two parts of a table."""
_MOST_PAGES_DOWN = 60
"""How far back the left part of a wide sheet is looked for."""
_HEADER_ROWS = 15
_SHARED_EDGES = 0.75
_SHARED_ROWS = 0.9
_SUSPECT_ROWS = 0.7
_TELLING_ROWS = 6
_NEAR = 0.3


@dataclass
class Doubts:
    """The pages on which something was put together by judgement."""

    spilled: list[tuple[int, int]] = field(default_factory=list)
    level: list[Fragment] = field(default_factory=list)
    """Tables that were not joined to an earlier one, though many of their rows line up."""
    split_rows: list[int] = field(default_factory=list)
    unmatched: list[int] = field(default_factory=list)


def join_sideways(pages: Sequence[list[Item]], doubts: Doubts) -> None:
    """Move each table that holds the further columns of an earlier page's rows to the right of those."""
    earlier: list[Fragment] = []
    last_joined = 0
    for items in pages:
        tables = [item for item in items if isinstance(item, Fragment)]
        for table in tables:
            matches = [left for left in earlier if _has_same_rows(left, table)]
            if not matches:
                if len(table.heights) >= _TELLING_ROWS and any(
                    _is_level(x, table, _SUSPECT_ROWS, 2 * _NEAR) for x in earlier
                ):
                    doubts.level.append(table)
                continue
            # Pages with rows of one height all match. They are printed in the order of their left parts.
            later = [left for left in matches if left.page.number > last_joined]
            left = min(later or matches, key=lambda left: (len(left.sides), left.page.number))
            _append_columns(left, table)
            items.remove(table)
            last_joined = left.page.number
            doubts.spilled.append((left.page.number, table.page.number))
        earlier = earlier[-_MOST_PAGES_DOWN:] + [table for table in tables if table in items]


def _is_level(left: Fragment, right: Fragment, share: float, slack: float) -> bool:
    """Whether a share of two tables' rows stand at the same heights, give or take a share of the font's size."""
    if left.page.height != right.page.height or _texts(left.rows[0]) == _texts(right.rows[0]):
        return False
    if min(abs(left.box.bottom - right.box.bottom), abs(left.box.top - right.box.top)) > left.size:
        return False
    fewer, more = sorted((len(left.heights), len(right.heights)))
    shared = _shared(left.heights, right.heights, slack * left.size)
    if left.ruled and right.ruled:
        return shared >= max(share * fewer, 2)
    # Close lines of text meet almost any few heights.
    return shared >= max(share * fewer, _SUSPECT_ROWS * more, 4)


def _has_same_rows(left: Fragment, right: Fragment) -> bool:
    if not _is_level(left, right, _SHARED_ROWS, _NEAR):
        return False
    if not right.ruled and _column_mapping(left, right) and not _has_own_header(left, right):
        return False
    own_sides = [x for x in left.sides if x <= left.box.right + 1]
    shared = _shared(own_sides, right.sides, left.tolerance)
    if shared >= _SHARED_EDGES * max(len(own_sides), len(right.sides)) and not _has_own_header(left, right):
        return False
    # Rows of several heights do not line up by chance.
    row_heights = distinct((below - above for above, below in pairwise(right.heights)), 0.3 * right.size)
    if len(row_heights) > 1 and min(len(left.heights), len(right.heights)) >= _TELLING_ROWS:
        return True
    # Had there been room for the next column, it would have been printed on the same page.
    room = left.page.width - left.box.right - min(left.box.left, 0.1 * left.page.width)
    fits = room > max(right.sides[1:2], default=0) - right.sides[0] + 0.1 * left.page.width
    ends = abs(left.box.bottom - right.box.bottom), left.box.top - right.box.top
    return (
        left.ruled == right.ruled
        and not (fits and left.ruled)
        and ends[0] < 0.6 * left.size
        and ends[1] < 3 * left.size
    )


def _has_own_header(left: Fragment, right: Fragment) -> bool:
    numeric, known = right.numeric_places(), list(map(_texts, left.rows[:_HEADER_ROWS]))
    return any(_is_header(row, numeric) and _texts(row) not in known for row in right.rows[:3])


def _append_columns(left: Fragment, right: Fragment) -> None:
    shift = left.sides[-1] - right.sides[0]
    heights = distinct([*left.heights, *right.heights], 0.6 * left.size)
    rows: list[Row] = [[] for _ in heights]
    for part, by in ((left, 0), (right, shift)):
        numbers = [bisect_right(heights, y) - 1 for y in part.heights] + [len(heights)]
        for at, row in enumerate(part.rows):
            for entry in row:
                down = max(1, numbers[min(at + entry.down, len(part.rows))] - numbers[at])
                rows[numbers[at]].append(
                    Entry(
                        entry.left + by,
                        entry.right + by,
                        entry.text,
                        down if part.ruled else 1,
                        entry.struck,
                        entry.middle + by,
                    )
                )
    left.rows, left.heights = rows, heights
    left.sides += [x + shift for x in right.sides[1:]]


def _shared(one: Sequence[float], other: Sequence[float], tolerance: float) -> int:
    """How many of the other values are near one of the first, which must be in order."""
    return sum(bisect_right(one, x + tolerance) > bisect_left(one, x - tolerance) for x in other)


def _texts(row: Row) -> list[str]:
    return ["".join(entry.text.split()) for entry in row]


def join_downwards(pages: Sequence[list[Item]], doubts: Doubts) -> list[Item]:
    """All items in order, with the parts of each table as one. Lines between two parts follow the table."""
    joined: list[Item] = []
    last: Fragment | None = None
    between = 0
    for items in pages:
        at_top = True
        for item in items:
            if isinstance(item, str):
                joined.append(item)
                between += 1
                continue
            near = between <= (_MOST_LINES_BETWEEN if at_top else 0)
            if not (last and near and _continue(last, item, doubts, at_top=at_top, adjacent=not between)):
                joined.append(item)
                last = item
            at_top, between = False, 0
    return joined


def _continue(table: Fragment, part: Fragment, doubts: Doubts, *, at_top: bool, adjacent: bool) -> bool:
    """Add the part's rows to the table, if it is the rest of it."""
    numeric = table.numeric_places()
    repeated = _repeated_rows(table, part)
    move = _column_mapping(table, part)
    if move is None:
        if at_top and not repeated and len(numeric) > 1 and sum(is_number(e.text) for e in part.rows[0]) > 1:
            doubts.unmatched.append(part.page.number)
        return False
    rows = [[move(entry) for entry in row] for row in part.rows[repeated:]]
    if repeated:
        # A line above a repeated header may be the title of a new section.
        if not (at_top and (adjacent or (rows and _is_rest_of_row(table, rows[0], numeric)))):
            return False
    elif _is_header(rows[0], numeric) or not (numeric or (at_top and adjacent and part.ruled)):
        return False
    if at_top and rows and _is_rest_of_row(table, rows[0], numeric):
        _finish_row(table, rows.pop(0))
        doubts.split_rows.append(part.page.number)
    table.rows += rows
    return True


def _column_mapping(table: Fragment, part: Fragment) -> Callable[[Entry], Entry] | None:
    """How to move the part's cells into the table's columns, if it has the same ones."""
    sides, own = table.sides, part.sides
    if table.ruled and part.ruled:
        # Facing pages have different margins.
        for shift in (0, sides[0] - own[0]):
            moved = [x + shift for x in own]
            if _shared(sides, moved, table.tolerance) >= max(3, _SHARED_EDGES * len(own), len(sides) / 2):
                nearest = {
                    x: min(sides, key=lambda side: abs(side - y)) for x, y in zip(own, moved, strict=True)
                }
                places = [
                    nearest[x] if abs(nearest[x] - x - shift) <= table.tolerance else x + shift for x in own
                ]
                return _mover(own, places, places)
    if len(sides) == len(own):
        return _mover(own, sides, sides)
    if part.ruled or len(own) > len(sides) or 2 * len(own) < len(sides):
        return None
    # An unruled column that is empty on this page leaves no trace, so the text's place decides.
    middles = {bisect_right(own, e.left) - 1: e.middle for row in part.rows for e in row}
    columns = [
        bisect_right(sides, middles.get(n, own[n]), 1, len(sides) - 1) - 1 for n in range(len(own) - 1)
    ]
    if len(set(columns)) < len(columns):
        return None
    return _mover(
        own, [*(sides[n] for n in columns), sides[-1]], [sides[0], *(sides[n + 1] for n in columns)]
    )


def _mover(sides: list[float], lefts: list[float], rights: list[float]) -> Callable[[Entry], Entry]:
    def index(x: float) -> int:
        return max(0, bisect_right(sides, x + 0.01) - 1)

    return lambda entry: replace(entry, left=lefts[index(entry.left)], right=rights[index(entry.right)])


def _repeated_rows(table: Fragment, part: Fragment) -> int:
    """How many of the part's first rows repeat the table's header."""
    header: list[list[str]] = []
    for row in table.rows[:_HEADER_ROWS]:
        texts = _texts(row)
        numbering = texts == [str(n) for n in range(1, len(texts) + 1)]
        if sum(map(is_number, texts)) > 1 and not numbering:
            break
        header.append(texts)
    count = 0
    while count < len(part.rows) and _texts(part.rows[count]) in header:
        count += 1
    return count if any(len(row) > 1 for row in part.rows[:count]) else 0


def _under(row: Row, places: list[float]) -> list[Entry]:
    return [entry for entry in row if any(entry.left < place < entry.right for place in places)]


def _is_header(row: Row, numeric: list[float]) -> bool:
    words = [entry for entry in _under(row, numeric) if entry.text[0].isalpha()]
    return len(row) > 1 and not has_numbers(row) and 2 * len(words) > len(numeric) > 0


def _cells_above(table: Fragment) -> list[Entry]:
    """The cells that reach the table's last row."""
    recent = table.rows[-200:]
    return [entry for at, row in enumerate(recent) for entry in row if at + entry.down >= len(recent)]


def _is_rest_of_row(table: Fragment, row: Row, numeric: list[float]) -> bool:
    """Whether a page's first row is the second half of the row before: only one half has the numbers."""
    above = _cells_above(table)
    if (
        not row
        or len(table.rows) < 2
        or (has_numbers(_under(row, numeric)) and has_numbers(_under(above, numeric)))
    ):
        return False
    pairs = [
        (upper, entry) for entry in row for upper in above if abs(upper.left - entry.left) <= table.tolerance
    ]
    if any(abs(upper.right - entry.right) > table.tolerance for upper, entry in pairs):
        return False
    if not has_numbers(row) and len(pairs) < len(row):
        return False
    # A new cell starts as the cells above it do, so a small letter after capitals goes on with a sentence.
    return any(entry.text[0].islower() and not upper.text[0].islower() for upper, entry in pairs) or (
        bool(numeric and pairs) and not has_numbers(row) and not any(entry.text[0].isupper() for entry in row)
    )


def _finish_row(table: Fragment, row: Row) -> None:
    above = _cells_above(table)
    for entry in row:
        upper = next((upper for upper in above if abs(upper.left - entry.left) <= table.tolerance), None)
        if upper is None:
            table.rows[-1].append(entry)
        else:
            upper.text += " " + entry.text
            upper.down += entry.down - 1
