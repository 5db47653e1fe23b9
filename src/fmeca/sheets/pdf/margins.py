"""Page headers and footers."""

import re
from collections import defaultdict
from collections.abc import Sequence

from fmeca.sheets.pdf.fragments import Fragment
from fmeca.sheets.pdf.geometry import PdfPage, Word
from fmeca.sheets.pdf.joining import Item
from fmeca.sheets.pdf.spacing import Line, is_numeric, lines_of, pieces_of
from fmeca.sheets.pdf.wrapping import line_text

_MARGIN = 0.13
"""The share of a page's height, at its top and at its foot, in which they are looked for."""
_MOST_PIECES = 3
"""Left, centre and right. A line with more is a table's."""
_SET_OFF = 1.5
"""From one line to the next, in units of the font's size."""
_TITLE_BLOCK_ROWS = 8


def running_words(pages: Sequence[PdfPage], loose: Sequence[list[Word]]) -> set[Word]:
    """Of each page's words outside ruled tables, those of page numbers and of lines that pages share."""
    found: dict[tuple[str, int], list[list[Word]]] = defaultdict(list)
    running: set[Word] = set()
    for page, words in zip(pages, loose, strict=True):
        lines = lines_of(pieces_of(words, by_gaps=True))
        for line in {id(x): x for x in _set_off(lines) + _set_off(lines[::-1])}.values():
            y = line[0].box.y
            own = [word for piece in line for word in piece.words]
            if len(line) == 1 and is_numeric(line[0]) and line is lines[-1] and y > 0.75 * page.height:
                running.update(own)
            elif min(y, page.height - y) < _MARGIN * page.height and len(line) <= _MOST_PIECES:
                found[_without_numbers(line_text(own)), round(y / 4)].append(own)
    return running | {word for lines in found.values() if len(lines) > 1 for line in lines for word in line}


def _set_off(lines: list[Line]) -> list[Line]:
    """The first line or two, if white space parts them from the rest, as it does not a heading's first line."""
    for count in (2, 1):
        if len(lines) <= count:
            return lines
        last, following = lines[count - 1][0], lines[count][0]
        if abs(following.box.y - last.box.y) > _SET_OFF * last.words[0].size:
            return lines[:count]
    return []


def _without_numbers(text: str) -> str:
    return re.sub(r"\d+", "0", text)


def drop_title_blocks(pages: Sequence[list[Item]]) -> None:
    """Keep only the first of the small tables that stand above or below the main one on every page."""
    seen: dict[tuple[int, int], list[str]] = {}
    for items in pages:
        tables = [item for item in items if isinstance(item, Fragment)]
        for table in tables:
            if len(table.rows) > _TITLE_BLOCK_ROWS:
                continue
            texts = [entry.text for row in table.rows for entry in row]
            first = seen.setdefault((round(table.box.top), round(table.box.bottom)), texts)
            if first is texts or len(first) != len(texts) or len(tables) < 2:
                continue
            changed = [pair for pair in zip(first, texts, strict=True) if pair[0] != pair[1]]
            # Only the page's number may differ.
            if len(changed) <= 1 and all(_without_numbers(a) == _without_numbers(b) for a, b in changed):
                items.remove(table)
