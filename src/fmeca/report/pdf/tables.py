"""A table of a result or of a form, as text."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from fmeca.report.cells import flat, shown
from fmeca.report.pdf.fonts import BOLD_WIDENING, ems
from fmeca.report.pdf.lines import LINE, cleaned, longest_line, longest_word, wrapped_lines
from fmeca.results import Column, PrintedColumn, Table, Tone

MOST_ROWS = 2000
MOST_CHARACTERS = 1_000_000
"""Of one table. Either is some hundred pages, and Typst holds them all in memory."""

_LONGEST_WORD = 11.0
"""In ems, about twenty letters. A longer word is broken, rather than widen its column."""
_SHORT = 6.5
"""Texts up to this, such as dates and ids, stay on one line."""
_LONG_TEXT = 150.0
"""A longer text gets more lines, and takes no more width from the other columns."""
_NARROWEST = 1.3
_RATING = 3.0
"""A form's column whose cells are no wider has its heading turned on end."""
_TALLEST_TURNED = 9.0


@dataclass(frozen=True, eq=False)
class PaperColumn:
    heading: str
    texts: list[str]
    align: str = "left"
    group: str = ""
    turned: bool = False
    tones: Sequence[Tone | None] = ()
    bars: Sequence[float] = ()
    """The length of the bar behind each cell, from 0 to 1."""
    floor: float = _NARROWEST

    @property
    def _widening(self) -> float:
        return BOLD_WIDENING if self.tones else 1.0

    @cached_property
    def full(self) -> float:
        """The width in ems at which no cell wraps."""
        return max(self._widening * max(map(longest_line, set(self.texts)), default=0.0), self.least)

    @cached_property
    def least(self) -> float:
        """The width at which no ordinary word is broken. A number never is."""
        distinct = set(self.texts)
        line = max(map(longest_line, distinct), default=0.0)
        word = min(max(map(longest_word, distinct), default=0.0), _LONGEST_WORD)
        cells = line if line <= _SHORT or (self.align == "right" and line <= 2 * _LONGEST_WORD) else word
        heading = BOLD_WIDENING * min(longest_word(self.heading), _LONGEST_WORD)
        if self.turned:
            heading = LINE * wrapped_lines(self.heading, self.turned_length / BOLD_WIDENING)
        return max(self._widening * cells, heading, self.floor)

    @property
    def turned_length(self) -> float:
        whole = BOLD_WIDENING * ems(self.heading)
        return 0.1 + min(whole, max(_TALLEST_TURNED, BOLD_WIDENING * longest_word(self.heading)))

    @cached_property
    def usual(self) -> float:
        """The mean length of its filled cells."""
        lengths = [min(ems(text), _LONG_TEXT) for text in self.texts if text]
        return sum(lengths) / len(lengths) if lengths else 0.0


@dataclass(frozen=True, eq=False)
class PaperTable:
    title: str
    columns: list[PaperColumn]
    total: int
    """Its rows, also those that are not printed."""
    caption: str = ""
    help: Sequence[tuple[str, str]] = field(default_factory=list)

    @property
    def rows(self) -> int:
        return len(self.columns[0].texts)


def _rows_that_fit(columns: Sequence[pl.Series]) -> int:
    lengths = pl.DataFrame({str(i): x.cast(pl.String).str.len_chars() for i, x in enumerate(columns)})
    return max(int((lengths.sum_horizontal().cum_sum() <= MOST_CHARACTERS).sum()), 1)


def _result_column(values: pl.Series, column: Column) -> PaperColumn:
    if values.dtype.is_float():
        values = values.fill_nan(None)
    texts = [shown(value, column) for value in values]
    numeric = values.dtype.is_numeric()
    bars: list[float] = []
    if column.bar and numeric:
        greatest = max((value for value in values if value and 0 < value < math.inf), default=1)
        bars = [round(min(max(float(value or 0) / greatest, 0), 1), 2) for value in values]
    align = "right" if numeric or column.style != "text" else "left"
    return PaperColumn(
        cleaned(column.label),
        list(map(cleaned, texts)),
        "center" if column.tones else align,
        tones=[column.tones.get(text) for text in texts] if column.tones else (),
        bars=bars,
    )


def result_table(table: Table) -> PaperTable:
    frame, wanted = table.shown(MOST_ROWS), [column for column in table.columns if column.on_page]
    values = [flat(frame[column.key]) for column in wanted]
    rows = _rows_that_fit(values)
    columns = [_result_column(cells[:rows], column) for cells, column in zip(values, wanted, strict=True)]
    help = [(column.label, column.help) for column in wanted if column.help]
    return PaperTable(table.title, columns, table.frame.height, table.caption, help)


def _form_column(column: PrintedColumn, rows: int, groups: Counter[str]) -> PaperColumn:
    heading, texts = cleaned(column.heading), [cleaned(text or "") for text in column.cells[:rows]]
    narrow = max(map(longest_line, set(texts)), default=0.0) <= _RATING
    turned = any(groups) and narrow and longest_word(heading) > _RATING and ems(heading) < 3 * _TALLEST_TURNED
    # The columns of a group share the room for its title.
    floor = max(BOLD_WIDENING * longest_word(column.group) / groups[column.group], _NARROWEST)
    return PaperColumn(
        heading, texts, "center" if narrow else "left", cleaned(column.group), turned, floor=floor
    )


def form_table(title: str, columns: Sequence[PrintedColumn]) -> PaperTable:
    rows = _rows_that_fit([column.cells[:MOST_ROWS] for column in columns])
    groups = Counter(column.group for column in columns)
    return PaperTable(title, [_form_column(x, rows, groups) for x in columns], len(columns[0].cells))
