"""Users' text as the typesetter gets it: where it may break, and how much room it needs. Widths are in ems."""

import math
import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

from fmeca.report.pdf.fonts import ems
from fmeca.report.text import printable

LINE = 1.3
"""From one line to the next, as the template sets them."""
_BREAK = "\u200b"
# Thai, Chinese and Japanese have no spaces, and their lines may break within a run of characters.
_WORD = re.compile("[^\\s\u0e00-\u0e7f\u2e80-\ud7af\uff00-\uffef]+")
_AFTER_HYPHEN = re.compile(r"(?<=[^\W\d][-/])(?=[^\W\d])")
_RAGGED = 1.15
"""Lines end short, so wrapped text takes about so much more room than its length."""


def cleaned(text: str) -> str:
    return unicodedata.normalize("NFC", printable(text).replace("\t", " ")).strip()


@lru_cache(maxsize=50_000)
def longest_word(text: str) -> float:
    words = (part for word in _WORD.findall(text) for part in _AFTER_HYPHEN.split(word))
    return max(map(ems, words), default=0.0)


def longest_line(text: str) -> float:
    return max(map(ems, text.split("\n")))


def lines_in(text: str, width: float) -> int:
    lengths = map(ems, text.split("\n"))
    return sum(1 if length <= width else math.ceil(_RAGGED * length / width) for length in lengths)


def wrapped_lines(text: str, width: float) -> int:
    """As `lines_in`, but word by word, for a heading whose room must be right."""
    lines, line = 1, ""
    for word in text.split():
        if line and ems(f"{line} {word}") > width:
            lines, line = lines + 1, word
        else:
            line = f"{line} {word}".strip()
    return lines


def _pieces(word: str, width: float) -> Iterator[str]:
    start, used = 0, 0.0
    for at, character in enumerate(word):
        if ems(character) and used + ems(character) > width and at > start:
            yield word[start:at]
            start, used = at, 0.0
        used += ems(character)
    yield word[start:]


def breakable(text: str, width: float) -> str:
    """Typst lets a word that is too long run into the next cell. So it gets invisible places to break."""
    if longest_word(text) <= width:
        return text

    def broken(word: re.Match[str]) -> str:
        return "".join(_BREAK.join(_pieces(part, width)) for part in _AFTER_HYPHEN.split(word[0]))

    return _WORD.sub(broken, text)


def runs_leftwards(text: str) -> bool:
    """Whether its first letter is Arabic or Hebrew, as Unicode decides a paragraph's direction."""
    directions = () if text.isascii() else map(unicodedata.bidirectional, text)
    return next((each for each in directions if each in ("L", "R", "AL")), "L") != "L"
