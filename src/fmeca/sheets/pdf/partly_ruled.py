"""Split the boxes of a ruled table that hold several cells, since some of its rules are left out."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise

from fmeca.sheets.documents import is_number
from fmeca.sheets.pdf.geometry import Area, Box, usual_size
from fmeca.sheets.pdf.spacing import (
    Line,
    find_cuts,
    is_numeric,
    lines_of,
    pieces_of,
    row_areas,
    stacked_numbers,
)

_FEW_BANDS = 4
"""A title, a header, a body and a total."""


def split_columns(areas: list[Area], *, by_gaps: bool) -> list[Area]:
    """Split boxes at the gutters in their text, as in LaTeX's `l|ccc` or a sheet with few borders."""
    lines = {area: lines_of(pieces_of(area.words, by_gaps=by_gaps)) for area in areas if area.words}
    if all(len(line) == 1 for own in lines.values() for line in own):
        return areas
    edges = sorted({x for area in areas for x in (area.box.left, area.box.right)})
    columns: dict[tuple[float, float], list[Area]] = {}
    for area in lines:
        columns.setdefault((area.box.left, area.box.right), []).append(area)
    cuts = set(edges)
    for (left, right), column in columns.items():
        if _has_gutters([lines[area] for area in column]):
            ruled = [x for x in edges if left < x < right]
            cuts.update(find_cuts([line for area in column for line in lines[area]], ruled))
    ordered = sorted(cuts)
    return [part for area in areas for part in _split(area, lines.get(area, []), ordered, set(edges))]


def _has_gutters(column: list[list[Line]]) -> bool:
    """Whether numbers often stand apart from what is before them. In a list, the number comes first."""
    apart = sum(any(map(is_numeric, line[1:])) for lines in column for line in lines)
    return apart >= max(2, len(column) / 2)


def _split(area: Area, lines: list[Line], cuts: list[float], ruled: set[float]) -> list[Area]:
    left, right = area.box.left, area.box.right
    pieces = [piece for line in lines for piece in line]
    inner = [x for x in cuts if left < x < right]
    if not inner or not pieces:
        return [area]
    # One text in a box that spans ruled columns is a merged cell.
    if all(len(line) == 1 for line in lines) and ruled.issuperset(inner):
        return [area]
    slack = 0.3 * usual_size(area.words)
    clear = [
        x for x in inner if 5 * sum(p.box.left + slack < x < p.box.right - slack for p in pieces) < len(lines)
    ]
    parts = [Area(area.box._replace(left=start, right=end)) for start, end in pairwise([left, *clear, right])]
    for piece in pieces:
        parts[bisect_right(clear, min(piece.box.x, piece.box.left + 2 * slack))].words += piece.words
    return parts


def split_rows(areas: list[Area], *, by_gaps: bool) -> list[Area]:
    """Split the bands that hold many rows, where a table has rules down it but few across."""
    bands: dict[tuple[float, float], list[Area]] = {}
    for area in areas:
        if area.words:
            bands.setdefault((area.box.top, area.box.bottom), []).append(area)
    singles = sum(len(area.words) == 1 and is_number(area.words[0].text) for area in areas)
    heights = sorted({y for area in areas for y in (area.box.top, area.box.bottom)})
    result = [area for area in areas if not area.words]
    for band in bands.values():
        stacks = [count for area in band if (count := stacked_numbers(area.words)) > 1]
        # A cell is drawn in one go. Coming back to a box shows that it holds several.
        returns = sorted(_visits(band).values(), reverse=True)[1] if len(band) > 1 else 1
        if (
            any(stacked_numbers(area.words) > 1 and not _is_drawn_at_once(area) for area in band)
            or (len(stacks) > 1 and sum(stacks) > 2 * singles)
            or (returns > 2 and (len(bands) <= _FEW_BANDS or _spans_rules(band[0].box, heights)))
        ):
            result += _split_band(band, heights, by_gaps=by_gaps)
        else:
            result += band
    return result


def _is_drawn_at_once(area: Area) -> bool:
    orders = [word.order for word in area.words]
    return max(orders) - min(orders) < len(orders)


def _visits(band: Sequence[Area]) -> Counter[int]:
    drawn = sorted((word.order, number) for number, area in enumerate(band) for word in area.words)
    return Counter(number for number, _ in groupby(number for _, number in drawn))


def _spans_rules(box: Box, heights: list[float]) -> bool:
    return any(box.top < y < box.bottom for y in heights)


def _split_band(band: Sequence[Area], heights: list[float], *, by_gaps: bool) -> list[Area]:
    edges = sorted({x for area in band for x in (area.box.left, area.box.right)})
    pieces = [
        Area(piece.box._replace(left=area.box.x, right=area.box.x), piece.words)
        for area in band
        for piece in pieces_of(sorted(area.words, key=lambda word: word.order), by_gaps=by_gaps)
    ]
    size = usual_size([word for area in band for word in area.words])
    return row_areas(pieces, edges, band[0].box.top, band[0].box.bottom, size, rules=heights)
