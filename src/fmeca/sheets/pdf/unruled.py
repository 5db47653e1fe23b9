"""The tables that have rules only across them, or none, and the parts of a ruled table that lack them."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from fmeca.sheets.pdf.geometry import Area, Box, FoundTable, Ruling, Word, around, distinct, usual_size
from fmeca.sheets.pdf.spacing import Line, columns_of, find_cuts, is_numeric, lines_of, pieces_of, row_areas

# In units of the font's size.
_SHORTEST_RULE = 10
_WIDEST_ROW_GAP = 4
_WRAPPED_LINE_GAP = 0.8
_ADJOINING = 2
_FEWEST_COLUMNS = 3
_RULED_ROWS = 4
"""From so many bands between rules, each band is a row. Three rules only frame a header and a body."""


def unruled_tables(
    words: list[Word],
    across: Sequence[Ruling],
    ruled: Sequence[FoundTable],
    earlier: Sequence[float],
    *,
    by_gaps: bool,
) -> tuple[list[FoundTable], list[Area]]:
    """The tables, and the pieces of text that are in none. Text that belongs to a ruled table is added to it.

    `earlier` has the edges of the columns of the widest such table on the page before.
    """
    pieces = pieces_of(words, by_gaps=by_gaps)
    size = usual_size(words)
    for table in ruled:
        pieces = _add_columns_beside(table, pieces)
    rules = [rule for rule in across if rule.end - rule.start > _SHORTEST_RULE * size]
    rules = [rule for rule in rules if not any(_is_part(rule, table.box) for table in ruled)]
    # Rules of one length mark how wide a table is, and so keep out the page's other column of text.
    widths = Counter((round(rule.start / 2), round(rule.end / 2)) for rule in rules)
    spans = [(2 * start, 2 * end) for (start, end), count in widths.items() if count > 1]
    tables = []
    for span in [*sorted(spans, key=lambda span: span[0] - span[1]), None]:
        left, right = span or (-1e6, 1e6)
        own = [
            rule.at for rule in rules if span is None or abs(rule.start - left) + abs(rule.end - right) < 5
        ]
        within = [piece for piece in pieces if piece.box.right > left and piece.box.left < right]
        for lines in _regions(lines_of(within), own, [table.box for table in ruled], framed=span is not None):
            if not _add_rows_to_neighbour(lines, ruled):
                if (found := _table(lines, own, earlier[1:-1])) is None:
                    continue
                tables.append(found)
            taken = {piece for line in lines for piece in line}
            pieces = [piece for piece in pieces if piece not in taken]
    return tables, pieces


def _is_part(rule: Ruling, box: Box) -> bool:
    return box.top - 1 <= rule.at <= box.bottom + 1 and rule.start < box.right and rule.end > box.left


def _extent(line: Line) -> Box:
    return around(piece.box for piece in line)


def _regions(
    lines: list[Line], rules: list[float], obstacles: list[Box], *, framed: bool
) -> Iterator[list[Line]]:
    """Runs of lines that look like a table. Each grows from the line that looks most like a row."""
    fewest = 2 if framed else _FEWEST_COLUMNS
    seeds = [n for n, line in enumerate(lines) if len(line) >= fewest]
    if framed:
        seeds = [n for n in seeds if min(rules) < lines[n][0].box.y < max(rules)]
    free = set(range(len(lines)))
    for seed in sorted(seeds, key=lambda n: (-sum(map(is_numeric, lines[n])), -len(lines[n]))):
        if seed in free:
            first, last = (_reach(lines, seed, step, free, rules, obstacles, fewest) for step in (-1, 1))
            free -= set(range(first, last + 1))
            yield lines[first : last + 1]


def _reach(
    lines: list[Line],
    seed: int,
    step: int,
    free: set[int],
    rules: list[float],
    obstacles: list[Box],
    fewest: int,
) -> int:
    """The last line of the table, going up or down from the seed."""
    centres = [piece.box.x for piece in lines[seed]]
    size = lines[seed][0].words[0].size
    last = at = seed
    crossings = 0
    while (at := at + step) in free:
        upper, lower = (_extent(lines[n]) for n in sorted((at - step, at)))
        gap = (lower.top - upper.bottom) / size
        ruled_off = any(upper.y < y < lower.y for y in rules)
        crosses = any(
            sum(p.box.left < x < p.box.right for x in centres) >= max(2, len(centres) / 3) for p in lines[at]
        )
        # One line across the columns is a section's title. Two are running text.
        crossings += crosses
        if (
            gap > _WIDEST_ROW_GAP * (1 + ruled_off)
            or crossings > 1
            or any(upper.y < box.y < lower.y for box in obstacles)
        ):
            break
        if len(lines[at]) >= fewest and not crosses:
            if crossings and not _is_aligned(lines[at], lines[seed]):
                break
            last, crossings = at, 0
        elif (
            last == at - step
            and not crosses
            and (len(lines[at]) > 1 or (gap < _WRAPPED_LINE_GAP and not ruled_off))
        ):
            last = at
    return last


def _is_aligned(line: Line, row: Line) -> bool:
    def fits(box: Box) -> bool:
        return any(
            min(abs(box.left - p.box.left), abs(box.x - p.box.x), abs(box.right - p.box.right)) < 1
            for p in row
        )

    return 3 * sum(fits(piece.box) for piece in line) >= 2 * len(line)


def _table(lines: list[Line], rules: list[float], earlier: Sequence[float]) -> FoundTable | None:
    pieces = [piece for line in lines for piece in line]
    box, cuts = _extent(pieces), find_cuts(lines)
    # A few rows show the columns less well than a page with the header did.
    clear = [
        x for x in earlier if 10 * sum(p.box.left + 1 < x < p.box.right - 1 for p in pieces) < len(lines)
    ]
    if 4 * len(clear) > 3 * len(earlier) and len(same := find_cuts(lines, clear)) == len(earlier) <= 2 * len(
        cuts
    ):
        cuts = same
    size = usual_size([piece.words[0] for piece in pieces])
    inner = [y for y in rules if box.top < y < box.bottom]
    rows = sum(len(line) > max(1, len(cuts) / 2) for line in lines)
    # A page may hold only a table's last row.
    is_lone_row = len(cuts) >= _FEWEST_COLUMNS and sum(map(is_numeric, pieces)) >= 2
    # Two lines of justified text may line up by chance.
    fewest_columns, fewest_rows = (2, 2) if inner else (_FEWEST_COLUMNS, 3)
    if len(cuts) + 1 < fewest_columns or (rows < fewest_rows and not is_lone_row):
        return None
    edges = [min(box.left, cuts[0] - size), *cuts, max(box.right, cuts[-1] + size)]
    heights = [box.top, *distinct(inner, 0.6 * size), box.bottom]
    bands: list[list[Area]] = [[] for _ in heights[1:]]
    for piece in pieces:
        bands[bisect_right(heights, piece.box.y, 1, len(bands)) - 1].append(piece)
    areas = []
    for band, (top, bottom) in zip(bands, pairwise(heights), strict=True):
        numbers = Counter(columns_of(piece.box, edges) for piece in band if is_numeric(piece))
        single = len(bands) >= _RULED_ROWS and max(numbers.values(), default=0) == 1
        if band:
            areas += row_areas(band, edges, top, bottom, size, single=single)
    return FoundTable(areas, ruled=False, edges=edges)


def _add_rows_to_neighbour(lines: list[Line], ruled: Sequence[FoundTable]) -> bool:
    """Join lines to a ruled table just above or below them, if they keep to its columns."""
    pieces = [piece for line in lines for piece in line]
    box, size = _extent(pieces), usual_size([piece.words[0] for piece in pieces])
    for table in ruled:
        outline = table.box
        is_below = box.y > outline.y
        gap = box.top - outline.bottom if is_below else outline.top - box.bottom
        if (
            not -size < gap < _ADJOINING * size
            or box.left < outline.left - size
            or box.right > outline.right + size
        ):
            continue
        nearest = [
            a
            for a in table.areas
            if (a.box.bottom == outline.bottom if is_below else a.box.top == outline.top)
        ]
        edges = distinct((x for area in nearest for x in (area.box.left, area.box.right)), 0.1)
        spans = [columns_of(piece.box, edges) for piece in pieces]
        fitting = [left for left, right in spans if right == left + 1]
        if len(set(fitting)) >= max(_FEWEST_COLUMNS, len(edges) / 2) and 4 * len(fitting) >= 3 * len(spans):
            top, bottom = (outline.bottom, box.bottom) if is_below else (box.top, outline.top)
            table.areas += row_areas(pieces, edges, top, bottom, size)
            return True
    return False


def _add_columns_beside(table: FoundTable, pieces: list[Area]) -> list[Area]:
    """Add the columns without borders on either side of a ruled table, and return the other pieces."""
    for is_right in (False, True):
        box, size = table.box, usual_size(table.words)
        level = [piece for piece in pieces if box.top < piece.box.y < box.bottom]
        side = [
            p for p in level if (p.box.left >= box.right - 1 if is_right else p.box.right <= box.left + 1)
        ]
        heights = distinct((y for area in table.areas for y in (area.box.top, area.box.bottom)), 0.1)
        # Running text takes no notice of the table's rows.
        astride = sum(any(abs(piece.box.y - y) < 0.3 * size for y in heights) for piece in side)
        rows = {bisect_right(heights, piece.box.y) for piece in side}
        words = sum(len(piece.words) for piece in side)
        if len(rows) < 2 or 10 * astride > len(side) or words > 5 * len(side):
            continue
        extent, cuts = _extent(side), find_cuts(lines_of(side))
        edges = (
            [box.right, *cuts, extent.right]
            if is_right
            else [min(extent.left, box.left - size), *cuts, box.left]
        )
        cells: dict[Box, Area] = {}
        for piece in side:
            column, row = columns_of(piece.box, edges)[0], bisect_right(heights, piece.box.y)
            cell = Box(edges[column], heights[row - 1], edges[column + 1], heights[row])
            cells.setdefault(cell, Area(cell)).words += piece.words
        table.areas += cells.values()
        taken = set(side)
        pieces = [piece for piece in pieces if piece not in taken]
    return pieces
