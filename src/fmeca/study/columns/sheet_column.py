"""A column of a table: its heading, and what kind of cells it holds."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

import polars as pl

from fmeca.results import shorten
from fmeca.sheets import column_number, letter
from fmeca.sheets.regions import Heading, Region
from fmeca.study.columns.reshaped import ReshapedGrid
from fmeca.study.parsing import lexicon_of, parse
from fmeca.study.tables import is_set_aside

_SAMPLE = 300
_HIGHEST_RATING = 10
_AMOUNT_SHARE = 0.25
_LONGEST_LABEL = 40
_CODE = re.compile(r"\S{0,8}\d\S{0,8}")
NOT_USED = "Not used: "
"""Starts the heading of a column that gets no role unless it is named."""

Kind = Literal["number", "word", "text", "empty"]


@dataclass(frozen=True, eq=False)
class SheetColumn:
    letter: str
    heading: Heading
    """Without the form's help text."""
    kind: Kind
    texts: list[str | None]
    """A sample of the cells. All columns of a table sample the same rows."""
    hidden: bool
    whole_heading: Heading
    home: str
    """The letter of the column that it was split off from, or else its own."""
    reach: int
    """The number of the last column that its heading is merged over, or else its own."""
    set_aside: bool = False
    """Whether the user says that it is not used."""

    @cached_property
    def place(self) -> int:
        return column_number(self.letter)

    @cached_property
    def position(self) -> tuple[int, int]:
        """For sorting from left to right, as the user sees the columns."""
        return column_number(self.home), self.place

    @cached_property
    def numbers(self) -> list[float | None]:
        return [None if text is None else parse(text).number for text in self.texts]

    @cached_property
    def values(self) -> list[float]:
        return [number for number in self.numbers if number is not None]

    @property
    def counts_up(self) -> bool:
        """Whether it runs through its numbers in order, as a legend does."""
        return len(self.values) >= 4 and self.in_order

    @property
    def in_order(self) -> bool:
        """Whether its numbers only rise from 1 or fall to it. They may start again, as stacked legends do."""
        values = self.values
        steps = [b - a for a, b in pairwise(values) if b != values[0] or a == b]
        one_way = bool(steps) and (min(steps) > 0 or max(steps) < 0)
        return one_way and min(values) <= 1 and len(set(values)) > 2

    @property
    def numbers_rows(self) -> bool:
        """Whether it only counts the rows: 1, 2, 3 or 10, 20, 30."""
        steps = {b - a for a, b in pairwise(self.values[: _SAMPLE // 2])}
        return len(self.values) >= 3 and len(steps) == 1 and min(steps) in (1, 10)

    @property
    def holds_amounts(self) -> bool:
        """Whether the numbers are sums of money or the like, which often pass the top of any rating scale."""
        return sum(value > _HIGHEST_RATING for value in self.values) > _AMOUNT_SHARE * len(self.values)

    @cached_property
    def holds_labels(self) -> bool:
        """Whether most numbers open a text that is no word for a rating, as in `1. Fit the lid`."""
        words = [parse(text).word for text in self.texts if text] if self.kind == "number" else []
        labels = sum(len(word) > 3 and parse(word).kind == "text" for word in words)
        return 2 * labels > len(words)

    @property
    def holds_codes(self) -> bool:
        """Such as FM-12."""
        filled = [text for text in self.texts if text]
        return bool(filled) and all(map(_CODE.fullmatch, filled))

    @property
    def like_ratings(self) -> bool:
        """Whether it holds nothing but a few small whole numbers, or a few words for ratings."""
        cells = [parse(text) for text in self.texts if text]
        if self.kind == "word":
            return len({cell.word for cell in cells}) > 1 and all(cell.kind != "text" for cell in cells)
        small = all(value.is_integer() and 0 <= value <= _HIGHEST_RATING for value in self.values)
        return self.kind == "number" and small and len(self.values) > len(cells) / 2 and not self.numbers_rows

    @property
    def brief(self) -> bool:
        """Whether each cell is short enough for a rating's label."""
        return all(len(text or "") <= _LONGEST_LABEL for text in self.texts)

    def passes(self, other: "SheetColumn") -> bool:
        """Whether its number is the greater in any row."""
        return any(a and b and a > b for a, b in zip(self.numbers, other.numbers, strict=True))

    def __str__(self) -> str:
        return f'{self.letter} ("{shorten(self.heading.text, 60)}")' if self.heading.parts else self.letter


def _kind(texts: list[str], is_label: Callable[[str], bool]) -> Kind:
    kinds: Counter[str] = Counter()
    for text, times in Counter(texts).items():
        kind = parse(text).kind
        kinds["word" if kind == "text" and is_label(text) else kind] += times
    numbers = kinds["number"] + kinds["percent"] + kinds["quantity"]
    told = numbers + kinds["word"] + kinds["text"] + kinds["date"]
    if not told:
        return "empty"
    if numbers + kinds["word"] < told / 2:
        return "text"
    return "number" if numbers >= kinds["word"] else "word"


def columns_of(region: Region, is_label: Callable[[str], bool] = lambda _: False) -> list[SheetColumn]:
    """Every column that has a heading or a cell. `is_label` knows a scheme's own words for ratings."""
    body = region.body
    sample = body
    if body.height > _SAMPLE:
        first, rest = body[: _SAMPLE // 2], body[_SAMPLE // 2 :]
        sample = pl.concat([first, rest.gather_every(body.height * 2 // _SAMPLE)])
    shared = Counter(h.parts[:n] for h in region.headings.values() for n in range(1, len(h.parts) + 1))
    homes = region.grid.homes if isinstance(region.grid, ReshapedGrid) else {}
    merged = region.grid.merges.filter(pl.col("top").is_between(*region.header_rows))
    spans = dict(merged.select("left", "right").iter_rows()) if merged.height else {}
    columns: list[SheetColumn] = []
    for name in region.grid.letters:
        texts = sample[name].to_list()
        filled = [text for text in texts if text is not None]
        if not filled and body[name].null_count() < body.height:
            filled = body[name].drop_nulls()[:_SAMPLE].to_list()
        kind = _kind(filled, is_label)
        whole = region.headings.get(name)
        if whole is None and kind == "number" and columns and columns[-1].kind == "word":
            # A heading that spans a word and its number loses its span in a CSV file.
            whole = region.headings.get(letter(column_number(name) - 1))
        if whole or filled:
            whole = whole or Heading(())
            titles = sum(shared[whole.parts[:n]] > 1 for n in range(1, len(whole.parts)))
            heading = lexicon_of("worksheet").without_help(whole, titles)
            home = homes.get(name, name)
            reach = spans.get(column_number(home), column_number(home))
            hidden, aside = name in region.grid.hidden_columns, is_set_aside(whole.text)
            columns.append(SheetColumn(name, heading, kind, texts, hidden, whole, home, reach, aside))
    return sorted(columns, key=lambda column: column.position)
