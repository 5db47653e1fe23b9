"""A cell's words as its text: which line ends were typed, and which came from wrapping."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from fmeca.sheets.documents import is_number
from fmeca.sheets.pdf.geometry import Area, FoundTable, PdfPage, Word

_UNSPACED = re.compile("[\u0e00-\u0e7f\u3000-\u30ff\u3400-\u9fff\uff00-\uffef]")
"""Thai, Chinese and Japanese wrap within a run of letters."""
_LIST_ITEM = re.compile(r"[-–•●▪*]|\d{1,2}[.)]$")
_LONGEST_REST = 4
"""A column is seldom so narrow that more letters of a word are left for the next line."""
_WIDEST_PADDING = 6
"""Word leaves 5.4 points on either side of a cell's text."""


def text_lines(words: Sequence[Word]) -> list[list[Word]]:
    """The words line by line, whichever way they run."""
    lines: list[list[Word]] = []
    for word in sorted(words, key=lambda word: (word.angle, word.baseline)):
        first = lines[-1][0] if lines else None
        if (
            first
            and first.angle == word.angle
            and word.baseline - first.baseline < 0.5 * max(word.size, first.size)
        ):
            lines[-1].append(word)
        else:
            lines.append([word])
    return [sorted(line, key=lambda word: word.start) for line in lines]


def line_text(line: Sequence[Word]) -> str:
    text = line[0].text
    for before, word in pairwise(line):
        touches = not before.spaced and abs(word.start - before.end) < 0.1 * word.size
        text += word.text if touches else " " + word.text
    return text


@dataclass(frozen=True)
class Typesetting:
    """What the whole document shows of how its lines were broken."""

    vocabulary: Counter[str]
    after_space: set[str]
    """The words that follow a space somewhere, and so are not the second half of a word."""
    before_space: set[str]
    """Likewise, these are not a first half."""
    hyphenates: bool
    """TeX breaks words with a hyphen of its own, and draws no spaces."""
    ends_with_space: bool
    """Word and LibreOffice draw the space at which a line wraps, so its lack hints at a cut word."""

    @classmethod
    def of(cls, pages: Sequence[PdfPage]) -> "Typesetting":
        words = [word for page in pages for word in page.words]
        vocabulary = Counter(_bare(word.text) for word in words)
        after_space = {_bare(word.text) for before, word in pairwise(words) if before.spaced}
        before_space = {_bare(word.text) for word in words if word.spaced}
        ends = [word.spaced for word, after in pairwise(words) if _wraps(word, after)]
        return cls(
            vocabulary,
            after_space,
            before_space,
            10 * sum(word.spaced for word in words) < len(words),
            2 * sum(ends) > len(ends),
        )

    def text(self, words: Sequence[Word], room: float) -> str:
        """The text of a cell whose lines may be `room` long."""
        lines = text_lines(words)
        if not lines:
            return ""
        text = line_text(lines[0])
        for line, following in pairwise(lines):
            text = self._joined(text, line, following, room)
        # A soft hyphen that is drawn is a hyphen: some fonts give every hyphen that code.
        return text.replace("\xad", "-")

    def _joined(self, text: str, line: list[Word], following: list[Word], room: float) -> str:
        last, first, rest = line[-1], following[0], line_text(following)
        left_over = room - (last.end - line[0].start)
        letter_width = (first.end - first.start) / len(first.text)
        if re.search(r"[^\W\d][-‐\xad]$", text) and rest[0].isalnum():
            return (text[:-1] if self._is_soft_hyphen(last.text, first.text) else text) + rest
        slack = 2 * _WIDEST_PADDING if self.ends_with_space else 0
        is_full = left_over < 1.3 * letter_width + slack and not last.spaced
        if is_full and len(line) == 1 and self._is_one_word(last.text, first.text):
            return text + rest
        if _UNSPACED.match(text[-1]) and _UNSPACED.match(rest[0]):
            return text + rest if left_over < 4 * first.size else f"{text}\n{rest}"
        would_fit = left_over > first.end - first.start + first.size
        is_list = _LIST_ITEM.match(first.text) or (is_number(line_text(line)) and is_number(rest))
        typed = is_list or (would_fit and not rest[0].islower())
        return f"{text}\n{rest}" if typed else f"{text} {rest}"

    def _is_soft_hyphen(self, head: str, tail: str) -> bool:
        if self.vocabulary[_bare(head + tail)]:
            return False
        return bool(self.vocabulary[_bare(head[:-1] + tail)]) or (self.hyphenates and tail[0].islower())

    def _is_one_word(self, head: str, tail: str) -> bool:
        """Whether a word that fills its line was cut for want of room, as Word and Excel do."""
        if self.hyphenates or not (head[-1].isalnum() and tail[0].isalnum()):
            return False
        if head[-1].isdigit() or tail[0].isdigit():
            # Two ratings, one below the other, must not become one number.
            return len(head) > 1 and len(tail) == 1 and head != "10"
        if self.vocabulary[_bare(head + tail)]:
            return True
        if tail[0].isupper() and not head.isupper():
            return False
        if _bare(tail) in self.after_space and len(_bare(tail)) > 1:
            return False
        longest = 2 * _LONGEST_REST if self.ends_with_space else _LONGEST_REST
        return len(_bare(tail)) <= longest and _bare(head) not in self.before_space


def _wraps(word: Word, after: Word) -> bool:
    """Whether the next word is on the next line of a narrow cell."""
    return (
        0.8 < (after.baseline - word.baseline) / word.size < 1.5
        and 0 < word.end - after.start < 20 * word.size
    )


def _bare(word: str) -> str:
    return word.strip(".,;:()").lower()


def line_lengths(table: FoundTable) -> dict[Area, float]:
    """How long a line may be in each filled cell. Without rules, the column's longest line shows that."""
    filled = [area for area in table.areas if area.words]
    if table.ruled:
        padding = _cell_padding(filled)
        return {a: (a.box.height if a.words[0].angle % 180 else a.box.width) - 2 * padding for a in filled}
    longest: dict[tuple[float, float], float] = {}
    for area in filled:
        own = max(line[-1].end - line[0].start for line in text_lines(area.words))
        longest[area.box.left, area.box.right] = max(own, longest.get((area.box.left, area.box.right), 0))
    return {area: longest[area.box.left, area.box.right] for area in filled}


def _cell_padding(areas: Sequence[Area]) -> float:
    """The room that a table leaves between a cell's border and its text."""
    margins = sorted(
        min(min(word.box.left - area.box.left, area.box.right - word.box.right) for word in area.words)
        for area in areas
        if area.words
    )
    return min(max(margins[len(margins) // 10], 0), _WIDEST_PADDING) if margins else 0
