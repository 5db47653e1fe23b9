"""Columns and rows from the white space between pieces of text."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from fmeca.sheets.documents import is_number
from fmeca.sheets.pdf.geometry import Area, Box, Word, around
from fmeca.sheets.pdf.wrapping import text_lines

# Shares of the font's size.
_COLUMN_GAP = 0.75
_BULLET_GAP = 3
_LINE_GAP = 0.75
_CORE = 0.3
"""Half the height of the part of a line that its neighbours never reach."""
_CROSSINGS = 0.3
"""A gutter may be crossed by so many pieces, such as titles, for each line that shows it."""

_MOST_STRETCHED = 4
"""With more words on a justified line, their spaces stay narrower than a gutter."""
_BULLETS = frozenset("•●▪◦")

Line = list[Area]
"""The pieces of text at one height, from the left."""


def pieces_of(words: Sequence[Word], *, by_gaps: bool) -> list[Area]:
    """Words that follow each other closely on a line. Unless `by_gaps`, a drawn space must join them."""
    groups: list[list[Word]] = []
    for word in words:
        before = groups[-1][-1] if groups else None
        if before and before.angle == word.angle and abs(word.baseline - before.baseline) < 0.5 * word.size:
            gap = (word.start - before.end) / word.size
            widest = _COLUMN_GAP if by_gaps or before.spaced else 0.1
            if -0.3 < gap < (_BULLET_GAP if before.text in _BULLETS else widest):
                groups[-1].append(word)
                continue
        groups.append([word])
    return [Area(around(word.box for word in group), group) for group in _unjustified(groups)]


def _unjustified(groups: list[list[Word]]) -> list[list[Word]]:
    """Join the few words of a justified line in a narrow cell. The line below starts where they do."""
    joined: list[list[Word]] = []
    for group in groups:
        word = group[0]
        for count in range(2, min(_MOST_STRETCHED, len(joined)) + 1):
            if abs(joined[-count][0].start - word.start) > 0.1:
                continue
            line = [other for before in joined[-count:] for other in before]
            gaps = [after.start - before.end for before, after in pairwise(line)]
            if (
                0.8 < (word.baseline - line[0].baseline) / word.size < 1.3
                and abs(line[0].baseline - line[-1].baseline) < 0.1
                and not any(is_number(other.text) for other in [*line, word])
                and min(gaps) > max(0, 0.9 * max(gaps))
            ):
                joined[-count:] = [line]
                break
        joined.append(group)
    return joined


def lines_of(pieces: Sequence[Area]) -> list[Line]:
    lines: list[Line] = []
    for piece in sorted(pieces, key=_level):
        if lines and _level(piece) - _level(lines[-1][0]) < 0.4 * piece.words[0].size:
            lines[-1].append(piece)
        else:
            lines.append([piece])
    return [sorted(line, key=lambda piece: piece.box.left) for line in lines]


def _level(piece: Area) -> float:
    """Turned headings stand on a common foot."""
    return piece.box.bottom if piece.words[0].angle else piece.box.y + piece.words[0].size / 2


def is_numeric(piece: Area) -> bool:
    return len(piece.words) == 1 and is_number(piece.words[0].text)


def stacked_numbers(words: Sequence[Word]) -> int:
    """How many numbers stand one below the other, if there is nothing else."""
    return len(words) if all(is_number(w.text) for w in words) and len(text_lines(words)) == len(words) else 0


def find_cuts(lines: Sequence[Line], known: Sequence[float] = ()) -> list[float]:
    """Where the columns part: a place in each gap that many lines share and few pieces cross.

    A gap that holds one of the `known` places needs no other.
    """
    lefts = sorted(piece.box.left for line in lines for piece in line)
    rights = sorted(piece.box.right for line in lines for piece in line)
    gaps = [
        (a.box.right, b.box.left) for line in lines for a, b in pairwise(line) if b.box.left > a.box.right
    ]
    starts, ends = sorted(gap[0] for gap in gaps), sorted(gap[1] for gap in gaps)
    places = [(one + other) / 2 for one, other in pairwise(sorted({*lefts, *rights})) if other - one > 0.05]
    crossing = [bisect_left(lefts, x) - bisect_left(rights, x) for x in places]
    support = [bisect_left(starts, x) - bisect_left(ends, x) for x in places]
    cuts = list(known)
    for start, end in sorted(set(gaps), key=lambda gap: (gap[1] - gap[0], gap)):
        if not any(start - 0.5 < cut < end + 0.5 for cut in cuts):
            within = range(bisect_right(places, start), bisect_left(places, end))
            best = max(within, key=lambda n: (-crossing[n], support[n], n), default=None)
            if best is not None and crossing[best] <= _CROSSINGS * support[best]:
                cuts.append(places[best])
    return sorted(cuts)


@dataclass(eq=False)
class _Paragraph:
    """Lines that were drawn one after another in one column, and so belong to one cell."""

    columns: tuple[int, int]
    top: float
    bottom: float
    words: list[Word]

    @property
    def is_number(self) -> bool:
        return len(self.words) == 1 and is_number(self.words[0].text)


def columns_of(box: Box, edges: Sequence[float]) -> tuple[int, int]:
    """The indexes of the edges on either side."""
    last = len(edges) - 1
    inset = min(1, box.width / 2)
    return bisect_right(edges, box.left + inset, 1, last) - 1, bisect_right(edges, box.right - inset, 1, last)


def row_areas(
    pieces: Sequence[Area],
    edges: Sequence[float],
    top: float,
    bottom: float,
    size: float,
    *,
    single: bool = False,
    rules: Sequence[float] = (),
) -> list[Area]:
    """The cells of a band of a table, between two heights. With `single`, the band is known to be one row.

    A row starts at one of the `rules` of the columns beside it, if there is one just above its text.
    """
    paragraphs = _paragraphs(pieces, edges, size)
    rows = [paragraphs] if single else _rows(paragraphs, size)
    tops = [top, *(min(paragraph.top for paragraph in row) for row in rows[1:]), bottom]
    for number in range(1, len(tops)):
        at = bisect_right(rules, tops[number])
        if number < len(rows) and at and rules[at - 1] > min(above.bottom for above in rows[number - 1]):
            tops[number] = rules[at - 1]
        # Rows must stay apart, even where a tall cell starts above the row before its own.
        tops[number] = max(tops[number], tops[number - 1] + 0.6 * size)
    areas = []
    for row, (above, below) in zip(rows, pairwise(tops), strict=True):
        cells: list[Area] = []
        for paragraph in sorted(row, key=lambda paragraph: paragraph.columns):
            left, right = (edges[n] for n in paragraph.columns)
            if cells and cells[-1].box.left == left:
                cells[-1].words += paragraph.words
                continue
            if cells and cells[-1].box.right > left:
                cells[-1].box = cells[-1].box._replace(right=left)
            cells.append(Area(Box(left, above, right, below), list(paragraph.words)))
        areas += cells
    return areas


def _paragraphs(pieces: Sequence[Area], edges: Sequence[float], size: float) -> list[_Paragraph]:
    paragraphs: list[_Paragraph] = []
    for piece in sorted(pieces, key=lambda piece: piece.words[0].order):
        reach = max(piece.box.height / 2 - 0.2 * size, _CORE * size)
        new = _Paragraph(
            columns_of(piece.box, edges), piece.box.y - reach, piece.box.y + reach, list(piece.words)
        )
        last = paragraphs[-1] if paragraphs else None
        if (
            last
            and last.columns == new.columns
            and last.top <= new.top + _CORE * size < last.bottom + (_LINE_GAP + 2 * _CORE) * size
            and not (last.is_number and new.is_number)
        ):
            last.bottom = max(last.bottom, new.bottom)
            last.words += new.words
        else:
            paragraphs.append(new)
    return paragraphs


def _rows(paragraphs: list[_Paragraph], size: float) -> list[list[_Paragraph]]:
    """Paragraphs that stand beside each other are one row, unless a column then has two numbers."""
    groups: list[list[_Paragraph]] = []
    reached = 0.0
    for paragraph in sorted(paragraphs, key=lambda paragraph: paragraph.top):
        if not groups or paragraph.top > reached:
            groups.append([])
            reached = paragraph.bottom
        groups[-1].append(paragraph)
        reached = max(reached, paragraph.bottom)
    rows = [row for group in groups for row in _by_numbers(group)]
    if any(
        paragraph.bottom - paragraph.top > 1.2 * size
        for paragraph in paragraphs
        if not paragraph.words[0].angle
    ):
        return rows
    # The page was drawn line by line, so that a wrapped line looks like a row.
    joined = rows[:1]
    for row in rows[1:]:
        if _is_wrapped(joined[-1], row, size):
            joined[-1] += row
        else:
            joined.append(row)
    return joined


def _by_numbers(group: list[_Paragraph]) -> list[list[_Paragraph]]:
    counts = Counter(paragraph.columns for paragraph in group if paragraph.is_number)
    if max(counts.values(), default=0) < 2:
        return [group]
    column = counts.most_common(1)[0][0]
    anchors = [paragraph for paragraph in group if paragraph.is_number and paragraph.columns == column]
    rows: list[list[_Paragraph]] = [[] for _ in anchors]
    for paragraph in group:
        distances = [
            max(0, anchor.top - paragraph.bottom, paragraph.top - anchor.bottom) for anchor in anchors
        ]
        rows[distances.index(min(distances))].append(paragraph)
    return [row for row in rows if row]


def _is_wrapped(above: list[_Paragraph], row: list[_Paragraph], size: float) -> bool:
    gap = min(paragraph.top for paragraph in row) - max(paragraph.bottom for paragraph in above)
    texts = {paragraph.columns for paragraph in above if not paragraph.is_number}
    return (
        gap < (_LINE_GAP + _CORE) * size
        and any(paragraph.is_number for paragraph in above)
        and all(paragraph.columns in texts and not paragraph.is_number for paragraph in row)
        and any(paragraph.words[0].text[0].islower() for paragraph in row)
    )
