"""A cell's words as its text: which line ends were typed, and which came from wrapping."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from fmeca.sheets.documents import is_number
from fmeca.sheets.pdf.geometry import Area, Page, Word

_UNSPACED = re.compile("[\u0e00-\u0e7f\u3000-\u30ff\u3400-\u9fff\uff00-\uffef]")
"""Thai, Chinese and Japanese wrap within a run of letters."""
_LIST_ITEM = re.compile(r"[-–•●▪*]|\d{1,2}[.)]$")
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
    hyphenates: bool
    """TeX breaks words with a hyphen of its own, and draws no spaces."""
    ends_with_space: bool
    """Word draws a space at the end of every line, unless it breaks a word there."""

    @classmethod
    def of(cls, pages: Sequence[Page]) -> "Typesetting":
        words = [word for page in pages for word in page.words]
        vocabulary = Counter(_bare(word.text) for word in words)
        ends = [
            word.spaced
            for word, after in pairwise(words)
            if abs(after.baseline - word.baseline) > word.size / 2
        ]
        return cls(
            vocabulary, 10 * sum(word.spaced for word in words) < len(words), 3 * sum(ends) > 2 * len(ends)
        )

    def text(self, area: Area, padding: float) -> str:
        lines = text_lines(area.words)
        if not lines:
            return ""
        room = (area.box.height if lines[0][0].angle % 180 else area.box.width) - 2 * padding
        text = line_text(lines[0])
        for line, following in pairwise(lines):
            text = self._joined(text, line, following, room)
        return text.replace("\xad", "")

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
        # A true word mostly occurs elsewhere too, where a space follows it.
        return len(_bare(tail)) <= 3 or self.vocabulary[_bare(head)] <= self.vocabulary[_bare(tail)]


def _bare(word: str) -> str:
    return word.strip(".,;:()").lower()


def cell_padding(areas: Sequence[Area]) -> float:
    """The room that a table leaves between a cell's border and its text."""
    margins = sorted(
        min(min(word.box.left - area.box.left, area.box.right - word.box.right) for word in area.words)
        for area in areas
        if area.words
    )
    return min(max(margins[len(margins) // 10], 0), _WIDEST_PADDING) if margins else 0
