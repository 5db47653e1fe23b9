"""Run a PDF file's drawing instructions, and keep each page's words and rules (ISO 32000-1, 8 and 9).

pdfminer's own layout knows nothing of clipping. Without it, the hidden part of a text that is too long for
its cell would be read as part of the next cell.
"""

import logging
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from io import BytesIO
from itertools import islice, pairwise
from typing import Any

from pdfminer.pdfdevice import PDFTextDevice
from pdfminer.pdfdocument import PDFDocument, PDFEncryptionError
from pdfminer.pdffont import PDFFont, PDFUnicodeNotDefined
from pdfminer.pdfinterp import PDFPageInterpreter, PDFResourceManager, PDFTextState
from pdfminer.pdfpage import PDFPage
from pdfminer.pdfparser import PDFParser
from pdfminer.pdftypes import stream_value
from pdfminer.utils import MATRIX_IDENTITY, Matrix, apply_matrix_pt, decode_text

from fmeca.sheets import kinds, limits
from fmeca.sheets.pdf.geometry import Box, PdfPage, Ruling, around
from fmeca.sheets.pdf.words import Glyph, WordCollector, without_decorations

_THICKEST_RULE = 3.1
"""Word and Excel draw a border as a filled rectangle, up to 3 points thick. A thicker one is a background."""
_SLANT = 0.5
_EVERYWHERE = Box(-1e6, -1e6, 1e6, 1e6)
_INVISIBLE = 3

# Without a handler, its remarks on fonts would reach the user's terminal.
logging.getLogger("pdfminer").addHandler(logging.NullHandler())


def read_pages(data: bytes) -> list[PdfPage]:
    if b"%%EOF" not in data[-(1 << 16) :]:
        raise kinds.damaged("the end of the PDF document is missing")
    try:
        document = PDFDocument(PDFParser(BytesIO(data[data.index(b"%PDF-") :])))
    except PDFEncryptionError as error:
        raise kinds.encrypted() from error
    sources = list(islice(PDFPage.create_pages(document), limits.MAX_PAGES + 1))
    limits.check_count(len(sources), limits.MAX_PAGES, "pages")
    if not sources:
        raise kinds.damaged("the PDF document has no page")
    _check_contents(sources)
    resources = PDFResourceManager()
    recorder = _Recorder(resources)
    pages = []
    for source in sources:
        _Interpreter(resources, recorder).process_page(source)
        pages.append(_upright(without_decorations(recorder.page)))
    return pages


def _check_contents(sources: list[PDFPage]) -> None:
    """Refuse damaged or overlong pages before the slow work starts."""
    size = letters = 0
    for number, source in enumerate(sources, 1):
        for part in source.contents:
            stream = stream_value(part)
            packed = len(stream.rawdata or b"")
            content = stream.get_data() if stream.attrs else b""
            # pdfminer passes over what it cannot find or unpack. An empty page packs into a few bytes.
            if not content and (packed > 32 or not stream.attrs):
                raise kinds.damaged(f"page {number} cannot be unpacked")
            size += len(content)
            limits.check_bytes(size, limits.MAX_PDF_BYTES, "the pages of a PDF document")
            letters += _estimate_letters(content)
            limits.check_count(letters, limits.MAX_PDF_MARKS, "letters and lines")


def _estimate_letters(content: bytes) -> int:
    """On the low side. A letter is a plain character in brackets, or up to four hexadecimal digits."""
    literal = sum(map(len, re.findall(rb"\(([ -'*-\[\]-~]*)\)", content)))
    return literal + sum(map(len, re.findall(rb"<([0-9A-Fa-f]+)>", content))) // 4


def _upright(page: PdfPage) -> PdfPage:
    """The page turned so that most of its text runs from left to right."""
    letters: Counter[int] = Counter()
    for word in page.words:
        # Turned headings may outweigh the few rows below them.
        letters[word.angle] += len(word.text) * (2 if word.angle == 0 else 1)
    for _ in range(max((0, 90, 180, 270), key=letters.__getitem__) // 90):
        height = page.height
        for word in page.words:
            word.box, word.angle = word.box.turned(height), (word.angle - 90) % 360
        page.across, page.down = (
            [Ruling(rule.at, height - rule.end, height - rule.start) for rule in page.down],
            [Ruling(height - rule.at, rule.start, rule.end) for rule in page.across],
        )
        page.width, page.height = height, page.width
    return page


class _Recorder(PDFTextDevice):
    def __init__(self, resources: PDFResourceManager) -> None:
        super().__init__(resources)
        self.page = PdfPage(0, 0, 0)
        self.words = WordCollector(self.page)
        self.clip = _EVERYWHERE
        self.marks = 0
        """Letters and rules so far. A form that is drawn again and again adds to no page's size."""
        self.letter_spacing = 0.0
        self.invisible = False
        self.actual: list[str | None] = []
        """For each open span, the text that the file gives for it and that no letter has taken yet."""

    def begin_page(self, page: PDFPage, ctm: Matrix) -> None:
        left, bottom, right, top = page.mediabox
        width, height = abs(right - left), abs(top - bottom)
        if page.rotate in (90, 270):
            width, height = height, width
        self.page = PdfPage(self.page.number + 1, width, height)
        self.words, self.clip, self.actual = WordCollector(self.page), _EVERYWHERE, []

    def end_page(self, page: PDFPage) -> None:
        self.words.finish()

    def begin_tag(self, tag: Any, props: Any = None) -> None:
        # Ligatures, and the clusters of Thai and Indic scripts, have their true text here.
        given = props.get("ActualText") if isinstance(props, dict) else None
        self.actual.append(decode_text(given) if isinstance(given, bytes) else None)

    def end_tag(self) -> None:
        del self.actual[-1:]

    def _text(self, font: PDFFont, cid: int) -> str:
        if self.actual and (text := self.actual[-1]) is not None:
            self.actual[-1] = ""
            return text
        try:
            return font.to_unichr(cid)
        except PDFUnicodeNotDefined:
            self.page.unknown_glyphs += 1
            return "\ufffd"

    def _count(self) -> None:
        self.marks += 1
        if self.marks > limits.MAX_PDF_MARKS:
            limits.check_count(self.marks, limits.MAX_PDF_MARKS, "letters and lines")

    def outlines(self, path: Sequence[Any]) -> Iterator[list[tuple[float, float]]]:
        """The corners of each part of a path, on the page."""
        points: list[tuple[float, float]] = []
        for operator, *numbers in path:
            if operator == "m" and points:
                yield points
                points = []
            if numbers:
                x, y = apply_matrix_pt(self.ctm or MATRIX_IDENTITY, (numbers[-2], numbers[-1]))
                points.append((x, self.page.height - y))
            else:
                points += points[:1]
        if points:
            yield points

    def narrow_clip(self, path: Sequence[Any]) -> None:
        if corners := [Box(x, y, x, y) for points in self.outlines(path) for x, y in points]:
            new, old = around(corners), self.clip
            self.clip = Box(*map(max, new[:2], old[:2]), *map(min, new[2:], old[2:]))

    def paint_path(
        self, graphicstate: Any, stroke: bool, fill: bool, evenodd: bool, path: Sequence[Any]
    ) -> None:
        for points in self.outlines(path):
            self._count()
            box = around(Box(x, y, x, y) for x, y in points)
            if min(box.width, box.height) <= _THICKEST_RULE:
                self._add_rule(box)
            elif stroke:
                for (x1, y1), (x2, y2) in pairwise(points):
                    if min(abs(x2 - x1), abs(y2 - y1)) <= _SLANT:
                        self._add_rule(Box(min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2)))

    def _add_rule(self, box: Box) -> None:
        clip = self.clip
        if box.width >= box.height:
            rules, rule = (
                self.page.across,
                Ruling(box.y, max(box.left, clip.left), min(box.right, clip.right)),
            )
            shown = box.bottom >= clip.top - 1 and box.top <= clip.bottom + 1
        else:
            rules, rule = self.page.down, Ruling(box.x, max(box.top, clip.top), min(box.bottom, clip.bottom))
            shown = box.right >= clip.left - 1 and box.left <= clip.right + 1
        if shown and rule.end > rule.start:
            rules.append(rule)

    def render_image(self, name: str, stream: Any) -> None:
        a, b, c, d, _, _ = self.ctm or MATRIX_IDENTITY
        share = abs(a * d - b * c) / max(self.page.width * self.page.height, 1)
        self.page.picture_share = max(self.page.picture_share, share)

    def render_string(self, textstate: PDFTextState, seq: Any, ncs: Any, graphicstate: Any) -> None:
        # pdfminer leaves out the letter spacing after a string's last letter, so it is added here.
        self.letter_spacing, textstate.charspace = textstate.charspace, 0
        self.invisible = textstate.render == _INVISIBLE
        if textstate.font is not None:
            super().render_string(textstate, seq, ncs, graphicstate)
        textstate.charspace = self.letter_spacing

    def render_char(
        self,
        matrix: Matrix,
        font: PDFFont,
        fontsize: float,
        scaling: float,
        rise: float,
        cid: int,
        ncs: Any,
        graphicstate: Any,
    ) -> float:
        """Record one letter, and return how far it advances."""
        self._count()
        text = self._text(font, cid)
        self.page.invisible_glyphs += self.invisible
        advance = font.char_width(cid) * fontsize * scaling
        a, b, c, d, x, y = matrix
        if stretch := math.hypot(a, b):
            size = abs(fontsize * (a * d - b * c)) / stretch
            if size < 1 and advance:
                # A bitmap font may give its size as a fraction of a point, and its widths in hundreds.
                size = max(size, 1.8 * abs(advance) * stretch) if abs(advance) > 3 * abs(fontsize) else size
            angle = round(math.degrees(math.atan2(b, a))) % 360
            origin = x + c * rise, self.page.height - y - d * rise
            self.words.add(Glyph(text, *origin, abs(advance) * stretch, size, angle, self.clip))
        if font.is_vertical():
            return advance + self.letter_spacing
        return advance + self.letter_spacing * scaling


class _Interpreter(PDFPageInterpreter):
    """Keeps the recorder's clipping box. pdfminer finds each operator's method by its name."""

    device: _Recorder

    def __init__(self, rsrcmgr: PDFResourceManager, device: _Recorder) -> None:
        super().__init__(rsrcmgr, device)
        self.clips: list[Box] = []

    def do_q(self) -> None:
        super().do_q()
        self.clips.append(self.device.clip)

    def do_Q(self) -> None:
        super().do_Q()
        if self.clips:
            self.device.clip = self.clips.pop()

    def do_W(self) -> None:
        self.device.narrow_clip(self.curpath)

    def do_W_a(self) -> None:
        self.device.narrow_clip(self.curpath)

    def do_Do(self, xobjid_arg: Any) -> None:
        self.do_q()
        super().do_Do(xobjid_arg)
        self.do_Q()
