"""Letters to words."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

from fmeca.sheets.documents import raised
from fmeca.sheets.pdf.geometry import Box, PdfPage, Word, usual_size

# Shares of the font's size.
_WORD_GAP = 0.15
_OVERPRINT = 0.08
_ASCENT, _DESCENT = 0.75, 0.2
_WATERMARK = 3
_CELL_CLIP = 0.3
"""A clipping box up to this share of the page belongs to a cell, and a larger one to the page."""
_ACCENTS = dict(
    zip("´`¨ˆ˜ˇ˚˝˙¸", "\u0301\u0300\u0308\u0302\u0303\u030c\u030a\u030b\u0307\u0327", strict=True)
)
"""TeX's first fonts draw an accent, and then the letter below it."""
_LIGATURE = re.compile("[\ufb00-\ufb06\u2f00-\u2fd5]")
"""Also the radicals that fonts give for the Chinese characters of the same shape."""
_SYMBOL = re.compile("[\uf020-\uf0ff]")


class Glyph(NamedTuple):
    text: str
    x: float
    y: float
    width: float
    size: float
    angle: int
    clip: Box


@dataclass(slots=True)
class _OpenWord:
    first: Glyph
    text: str
    start: float
    end: float
    baseline: float
    size: float
    last_start: float


class WordCollector:
    def __init__(self, page: PdfPage) -> None:
        self.page = page
        self.open: _OpenWord | None = None
        self.seen: set[tuple[str, int, int]] = set()

    def add(self, glyph: Glyph) -> None:
        start, baseline = glyph.x, glyph.y
        if glyph.angle:
            cos, sin = math.cos(math.radians(glyph.angle)), math.sin(math.radians(glyph.angle))
            start, baseline = glyph.x * cos - glyph.y * sin, glyph.x * sin + glyph.y * cos
        word = self.open
        follows = (
            word is not None
            and glyph.angle == word.first.angle
            and abs(baseline - word.baseline) < 0.6 * word.size
            and min(word.last_start - 0.3 * word.size, word.end - 0.6 * word.size) < start
            and start < word.end + _WORD_GAP * max(word.size, glyph.size)
        )
        if glyph.text.isspace():
            self._close(spaced=follows)
        elif word is not None and follows and _same_cell(word.first.clip, glyph.clip):
            _extend(word, glyph, start, baseline)
        elif glyph.text:
            self._close(spaced=False)
            self.open = _OpenWord(glyph, glyph.text, start, start + glyph.width, baseline, glyph.size, start)

    def finish(self) -> None:
        self._close(spaced=False)
        size = usual_size(self.page.words)
        self.page.words = [w for w in self.page.words if w.angle % 90 == 0 or w.size < _WATERMARK * size]

    def _close(self, *, spaced: bool) -> None:
        word, self.open = self.open, None
        if word is None or not word.size:
            return
        box = self._shown(_box(word), word.first.clip)
        # Bold type is sometimes made by printing twice.
        key = (word.text, round(2 * word.start / word.size), round(2 * word.baseline / word.size))
        if box is None or (key in self.seen and len(word.text) > 1):
            return
        self.seen.add(key)
        text = _LIGATURE.sub(lambda found: unicodedata.normalize("NFKC", found[0]), word.text)
        text = unicodedata.normalize("NFC", _SYMBOL.sub("•", text).replace("\0", ""))
        if text:
            order, angle = len(self.page.words), word.first.angle
            self.page.words.append(
                Word(text, box, word.start, word.end, word.baseline, word.size, angle, order, spaced)
            )

    def _shown(self, box: Box, clip: Box) -> Box | None:
        """A word that its cell hides is moved into the cell. One that the page hides is on another page."""
        if clip.left <= box.left and box.right <= clip.right and clip.top <= box.y <= clip.bottom:
            return box
        if clip.width <= 0 or clip.height <= 0:
            return None
        if clip.width * clip.height > _CELL_CLIP * self.page.width * self.page.height:
            return box if clip.left <= box.x <= clip.right and clip.top <= box.y <= clip.bottom else None
        inset_x, inset_y = min(2, clip.width / 4), min(2, clip.height / 4)
        left, right = (min(max(x, clip.left + inset_x), clip.right - inset_x) for x in (box.left, box.right))
        top, bottom = (min(max(y, clip.top + inset_y), clip.bottom - inset_y) for y in (box.top, box.bottom))
        return Box(left, top, right, bottom)


def _same_cell(one: Box, other: Box) -> bool:
    return one is other or (abs(one.left - other.left) < 1 and abs(one.right - other.right) < 1)


def _extend(word: _OpenWord, glyph: Glyph, start: float, baseline: float) -> None:
    text = glyph.text
    if glyph.width and word.text.endswith(text) and abs(start - word.last_start) < _OVERPRINT * word.size:
        return
    if word.text[-1] in _ACCENTS and start < word.end - _WORD_GAP * word.size:
        word.text, text = word.text[:-1], text.replace("ı", "i") + _ACCENTS[word.text[-1]]
    elif glyph.size < 0.9 * word.size and baseline < word.baseline - 0.2 * word.size:
        text = raised(text)
    word.text += text
    word.last_start, word.end = start, max(word.end, start + glyph.width)


def _box(word: _OpenWord) -> Box:
    top, bottom = word.baseline - _ASCENT * word.size, word.baseline + _DESCENT * word.size
    if not word.first.angle:
        return Box(word.start, top, word.end, bottom)
    cos, sin = math.cos(math.radians(word.first.angle)), math.sin(math.radians(word.first.angle))
    corners = [(along, across) for along in (word.start, word.end) for across in (top, bottom)]
    xs = [along * cos + across * sin for along, across in corners]
    ys = [across * cos - along * sin for along, across in corners]
    return Box(min(xs), min(ys), max(xs), max(ys))


def without_decorations(page: PdfPage) -> PdfPage:
    """The page without the rules that underline words or strike them through. Those words are marked."""
    by_height: dict[int, list[Word]] = {}
    for word in page.words:
        if not word.angle:
            for y in range(int(word.box.top), int(word.box.bottom + 0.1 * word.size) + 1)[:100]:
                by_height.setdefault(y, []).append(word)
    kept = []
    for rule in page.across:
        words = [word for word in by_height.get(int(rule.at), ()) if rule.start < word.box.x < rule.end]
        if words:
            first, last = min(words, key=lambda w: w.start), max(words, key=lambda w: w.end)
            slack = 0.4 if last.spaced else 0.08
            if (
                abs(first.start - rule.start) < 0.08 * first.size
                and abs(last.end - rule.end) < slack * last.size
            ):
                for word in words:
                    word.struck |= rule.at < word.baseline - 0.1 * word.size
                continue
        kept.append(rule)
    page.across = kept
    return page
