"""The tables whose cells are drawn with rules."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from fmeca.sheets import limits
from fmeca.sheets.pdf.geometry import Area, Box, FoundTable, Ruling, Word, distinct, usual_size
from fmeca.sheets.pdf.partly_ruled import split_columns, split_rows

_ROW_GAP = 2.5
"""The height of a row of one line, in units of the font's size."""
_MOST_RULES = 2000
"""A page with more, in one direction, holds a drawing. Only the longest are looked at."""


@dataclass
class _Net:
    """Rules that touch each other."""

    across: list[Ruling]
    down: list[Ruling]

    @property
    def box(self) -> Box:
        xs = [x for rule in self.across for x in rule[1:]] + [rule.at for rule in self.down]
        ys = [y for rule in self.down for y in rule[1:]] + [rule.at for rule in self.across]
        return Box(min(xs), min(ys), max(xs), max(ys))


def ruled_tables(
    words: list[Word], across: list[Ruling], down: list[Ruling], tolerance: float, *, by_gaps: bool
) -> tuple[list[FoundTable], list[Word]]:
    """The tables, and the words that are in none."""
    tables = []
    nets = _stacked(_nets(across, down, tolerance), _ROW_GAP * usual_size(words), tolerance)
    # A table within a frame takes its words first.
    for net in sorted(nets, key=lambda net: net.box.width * net.box.height):
        box = net.box
        inside = [w for w in words if box.left <= w.box.x <= box.right and box.top <= w.box.y <= box.bottom]
        walls = [rule for rule in net.down if box.left + tolerance < rule.at < box.right - tolerance]
        if inside and walls:
            areas = split_columns(_areas(net, inside, tolerance, by_gaps=by_gaps), by_gaps=by_gaps)
            tables.append(FoundTable(split_rows(areas, by_gaps=by_gaps), ruled=True))
            taken = set(inside)
            words = [word for word in words if word not in taken]
    return tables, words


def _nets(across: list[Ruling], down: list[Ruling], tolerance: float) -> Iterator[_Net]:
    across, down = (sorted(sorted(x, key=lambda r: r.start - r.end)[:_MOST_RULES]) for x in (across, down))
    heights = [rule.at for rule in across]
    nets: dict[Ruling, _Net] = {}
    for wall in down:
        net = _Net([], [wall])
        for rule in across[
            bisect_left(heights, wall.start - tolerance) : bisect_right(heights, wall.end + tolerance)
        ]:
            if rule.start - tolerance <= wall.at <= rule.end + tolerance and nets.get(rule) is not net:
                other = nets.get(rule) or _Net([rule], [])
                if len(other.across) > len(net.across):
                    net, other = other, net
                net.across += other.across
                net.down += other.down
                nets.update(dict.fromkeys(other.across, net))
    yield from {id(net): net for net in nets.values()}.values()


def _stacked(nets: Iterator[_Net], gap: float, tolerance: float) -> list[_Net]:
    """Join nets with the same columns that only a row without borders parts, such as a section's title."""
    joined: list[_Net] = []
    last: dict[tuple[int, ...], _Net] = {}
    for net in sorted(nets, key=lambda net: net.box.top):
        columns = tuple(sorted({round(rule.at / tolerance) for rule in net.down}))
        above = last.get(columns)
        if above and len(columns) > 2 and net.box.top - above.box.bottom < gap:
            above.across += net.across
            above.down += net.down
        else:
            last[columns] = net
            joined.append(net)
    return joined


def _walls(rules: list[Ruling], places: list[float], steps: list[float]) -> set[tuple[int, int]]:
    """The sides of the lattice that a rule covers, each as the index of its place and of its step."""
    middles = [(one + other) / 2 for one, other in pairwise(steps)]
    return {
        (bisect_right(places, rule.at) - 1, step)
        for rule in rules
        for step in range(bisect_left(middles, rule.start), bisect_right(middles, rule.end))
    }


def _areas(net: _Net, words: list[Word], tolerance: float, *, by_gaps: bool) -> list[Area]:
    """The cells. The net's outline closes a table that is open at a side, or at a page's end."""
    box = net.box
    xs = distinct([box.left, box.right, *(rule.at for rule in net.down)], tolerance)
    ys = distinct([box.top, box.bottom, *(rule.at for rule in net.across)], tolerance)
    if len(xs) < 2 or len(ys) < 2:
        return [Area(box, words)]
    limits.check_document_cells(len(xs) * len(ys))
    walls, floors = _walls(net.down, xs, ys), _walls(net.across, ys, xs)
    width, height = len(xs) - 1, len(ys) - 1
    owner: dict[tuple[int, int], Area] = {}
    areas = []
    for top, left in ((row, column) for row in range(height) for column in range(width)):
        if (top, left) in owner:
            continue
        right, bottom = left + 1, top + 1
        while right < width and (right, top) not in walls and (top, right) not in owner:
            right += 1
        while bottom < height and not any(
            (bottom, column) in floors or (column > left and (column, bottom) in walls)
            for column in range(left, right)
        ):
            bottom += 1
        areas.append(Area(Box(xs[left], ys[top], xs[right], ys[bottom])))
        owner.update(
            {(row, column): areas[-1] for row in range(top, bottom) for column in range(left, right)}
        )

    def area_at(x: float, y: float) -> Area:
        return owner[bisect_right(ys, y, 1, height) - 1, bisect_right(xs, x, 1, width) - 1]

    for run in _runs(words, by_gaps=by_gaps):
        homes = [area_at(word.box.x, word.box.y) for word in run]
        inset = 0.15 * run[0].size
        if any(
            area_at(w.box.left + inset, w.box.y) is not area_at(w.box.right - inset, w.box.y) for w in run
        ):
            # Text that runs over a border belongs to the cell where it starts, or else to its middle.
            first = area_at(run[0].box.left + inset, run[0].box.y)
            starts_there = run[0].box.left - first.box.left < run[0].size
            homes = [
                first if starts_there else area_at((run[0].box.left + run[-1].box.right) / 2, run[0].box.y)
            ] * len(run)
        for word, home in zip(run, homes, strict=True):
            home.words.append(word)
    return areas


def _runs(words: list[Word], *, by_gaps: bool) -> Iterator[list[Word]]:
    """The words that were drawn in one go, with single spaces between them."""
    run = words[:1]
    for before, word in pairwise(words):
        on_line = (
            not word.angle and not before.angle and abs(word.baseline - before.baseline) < 0.1 * word.size
        )
        if on_line and (before.spaced or by_gaps) and 0 < word.start - before.end < 0.4 * word.size:
            run.append(word)
        else:
            yield run
            run = [word]
    yield run
