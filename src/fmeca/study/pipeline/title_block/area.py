"""The cells that may hold a title block, and the labels and values inside one cell."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from fmeca.sheets import ROW, Grid, column_number, letter
from fmeca.study.parsing import DATE_LABELS, OTHER_LABEL, label_kind

_LONGEST_TEXT = 1000
_LONGEST_LABEL = 40  # characters before a colon
# What parts two labelled values in one cell. A comma does so only before a further label.
_BREAK = re.compile(r"\s*\n\s*|(?<![:：\s])(?:\s{2,}|\s\|\s)(?![\s:：])|\s*_{2,}\s*|[,;]\s+(?=[^,;:]{1,30}:)")
_COLON = re.compile(r"\s*(?:：|(?<!\d):|:(?!\d))-?\s*")
_BEFORE_VALUE = re.compile(r"[.\s]\s*")
_TYPED = ("revision", "number", *DATE_LABELS)
"""These need no colon, as in "Rev 03", since their values can be told from any other text."""


@dataclass(frozen=True)
class Phrase:
    """A label in a cell, and the span of the text that follows it there. The span may be empty."""

    kind: str
    start: int
    end: int
    colon: bool


@dataclass(frozen=True)
class TitleCell:
    """A filled cell, or a merged range."""

    top: int
    left: int
    bottom: int
    right: int
    text: str

    @property
    def name(self) -> str:
        return f"{letter(self.left)}{self.top}"

    @cached_property
    def phrases(self) -> list[Phrase]:
        """Empty for a cell that is only a value."""
        if kind := label_kind(self.text):
            return [Phrase(kind, 0, 0, bool(_COLON.search(self.text)))]
        found: list[Phrase] = []
        for start, end in _pieces(self.text[:_LONGEST_TEXT]):
            if phrase := _phrase(self.text, start, end):
                found.append(phrase)
            elif found and found[-1].start == found[-1].end and (found[-1].colon or found[-1].kind in _TYPED):
                found[-1] = Phrase(found[-1].kind, start, end, found[-1].colon)
            elif found and found[-1].colon and found[-1].kind == "team":
                found[-1] = Phrase("team", found[-1].start, end, found[-1].colon)
            elif found and not found[-1].colon and found[-1].start == found[-1].end:
                # A longer label, such as "Responsible" over "Head of department".
                found[-1] = Phrase(OTHER_LABEL, start, end, False)
        return found

    @property
    def label(self) -> Phrase | None:
        """If it holds one label, and neither a value nor a line to write one on."""
        lone = len(self.phrases) == 1 and self.phrases[0].start == self.phrases[0].end
        return self.phrases[0] if lone and "__" not in self.text else None


def _pieces(text: str) -> Iterator[tuple[int, int]]:
    start = 0
    for found in _BREAK.finditer(text):
        # Two spaces inside a name part nothing.
        rest = _BREAK.split(text[found.end() :], maxsplit=1)[0]
        if not found[0].strip(" ") and not _phrase(rest, 0, len(rest)):
            continue
        if found.start() > start:
            yield start, found.start()
        start = found.end()
    if start < len(text):
        yield start, len(text)


def _phrase(text: str, start: int, end: int) -> Phrase | None:
    piece = text[start:end]
    if (colon := _COLON.search(piece)) and colon.start() <= _LONGEST_LABEL:
        kind = label_kind(piece[: colon.start()]) or OTHER_LABEL
        # With a further label that nothing sets apart, there is no telling where this value ends.
        runs_on = _COLON.search(piece, colon.end())
        return Phrase(OTHER_LABEL if runs_on else kind, start + colon.end(), end, True)
    if whole := label_kind(piece):
        return Phrase(whole, end, end, False)
    for gap in reversed(list(_BEFORE_VALUE.finditer(piece[:_LONGEST_LABEL]))):
        opening = label_kind(piece[: gap.start()])
        if opening in _TYPED:
            return Phrase(opening, start + gap.end(), end, False)
    return None


class TitleArea:
    """Some rows of a sheet."""

    def __init__(self, grid: Grid, first: int, last: int) -> None:
        self.sheet = grid.name
        near = grid.merges.filter(pl.col("top").is_between(first, last))
        self._merges = {(top, left): (bottom, right) for top, left, bottom, right in near.iter_rows()}
        self._at: dict[tuple[int, int], TitleCell] = {}
        shown = [name for name in grid.letters if name not in grid.hidden_columns]
        rows = grid.cells.filter(pl.col(ROW).is_between(first, last)).select(ROW, *shown)
        for row, *texts in rows.iter_rows():
            for left, text in zip(map(column_number, shown), texts, strict=True):
                if text and row not in grid.hidden_rows | grid.struck_rows:
                    bottom, right = self._merges.get((row, left), (row, left))
                    self._at[row, left] = TitleCell(row, left, bottom, right, text)
        self.boxes = list(self._at.values())
        """In the order of reading."""

    def right_of(self, box: TitleCell, gap: int = 0) -> TitleCell | None:
        """The next box, past at most `gap` blank cells. A blank merged range is a box that is not filled in."""
        for column in range(box.right + 1, box.right + gap + 2):
            if (box.top, column) in self._at or (box.top, column) in self._merges:
                return self._at.get((box.top, column))
        return None

    def below(self, box: TitleCell) -> TitleCell | None:
        return self._at.get((box.bottom + 1, box.left))

    def at(self, row: int, column: int) -> TitleCell | None:
        return self._at.get((row, column))
