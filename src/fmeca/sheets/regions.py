"""Finding the tables in a grid: each header, of one row or several, and the rows below it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import polars as pl

from fmeca.sheets.grid import ROW, Grid, letter

_TALLEST = 14  # "Detectability", one letter to a row, under a group's title.
_STUDIED = 300
"""So many rows without numbers are judged one by one. Later ones must hold a heading to the letter."""
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")
_COLUMN_NUMBER = re.compile(r"\(?(\d+)[a-z]?[.)]?")

Cells = Mapping[str, str]


@dataclass(frozen=True)
class Heading:
    """The cells above one column, from the top. A merged cell stands in each column that it spans."""

    parts: tuple[str, ...]

    @property
    def text(self) -> str:
        words = " ".join(self.parts).split()
        # Stacked letters read as one word.
        return re.sub(r"\b(?:\w ){2,}\w\b", lambda m: m[0].replace(" ", ""), " ".join(words))


@dataclass(frozen=True, eq=False)
class Region:
    """A header and the rows down to the next one."""

    grid: Grid
    header_rows: tuple[int, int]
    headings: Mapping[str, Heading]
    start: int
    stop: int
    """The body is `grid.cells[start:stop]`."""

    @property
    def body(self) -> pl.DataFrame:
        return self.grid.cells[self.start : self.stop]


class Judge(Protocol):
    """What the caller knows of its tables' words."""

    def is_heading(self, text: str) -> bool:
        """Whether the text is made of words that headers use."""

    def found(self, headings: Mapping[str, Heading]) -> int:
        """How many of the columns that matter these headings name."""

    def is_header(self, headings: Mapping[str, Heading]) -> bool: ...


class _Finder:
    def __init__(self, grid: Grid, judge: Judge) -> None:
        self.grid, self.judge = grid, judge
        self.numbers = grid.cells[ROW]

    def cells(self, index: int) -> Cells:
        values = self.grid.cells.row(index)[1:]
        return {name: text for name, text in zip(self.grid.letters, values, strict=True) if text is not None}

    def merges(self, first: int, last: int) -> list[tuple[int, int, int, int]]:
        """The merged ranges that start in these rows."""
        if self.grid.merges.is_empty():
            return []
        return self.grid.merges.filter(
            pl.col("top").is_between(self.numbers[first], self.numbers[last])
        ).rows()

    def headings(self, first: int, last: int) -> dict[str, Heading]:
        spans = {(top, letter(left)): (left, right) for top, left, _, right in self.merges(first, last)}
        parts: dict[str, list[str]] = {name: [] for name in self.grid.letters}
        for index in range(first, last + 1):
            for name, text in self.cells(index).items():
                left, right = spans.get((self.numbers[index], name), (1, 0))
                for covered in {name, *map(letter, range(left, min(right, left + 100) + 1))} & parts.keys():
                    parts[covered].append(text)
        return {name: Heading(tuple(texts)) for name, texts in parts.items() if texts}

    def share(self, cells: Cells) -> float:
        """The share of a row that is header words, or scraps of them."""
        if sum(bool(_NUMBER.fullmatch(text)) for text in cells.values()) > 1:
            return 0
        return sum(len(text) <= 3 or self.judge.is_heading(text) for text in cells.values()) / len(cells)

    def belongs(self, first: int, index: int) -> bool:
        """Whether a row can be nothing but more of the header above it."""
        cells = self.cells(index)
        texts = list(cells.values())
        counted = [int(m[1]) for text in texts if (m := _COLUMN_NUMBER.fullmatch(text))]
        if len(counted) == len(texts) >= 5 and counted == list(range(counted[0], counted[0] + len(counted))):
            return True
        if any(_NUMBER.fullmatch(text) for text in texts):
            return False
        reaching = [m for m in self.merges(first, index - 1) if m[2] >= self.numbers[index]]
        if len(reaching) >= 2 or sum(text.endswith("?") and len(text) > 9 for text in texts) >= max(
            len(texts) / 2, 2
        ):
            return True
        adjacent = self.numbers[index] == self.numbers[index - 1] + 1
        scraps = all(text.islower() and len(text) <= 2 for text in texts)
        ranges = all(re.fullmatch(r"[(\[]?[01] ?(-|–|to|\.\.+) ?\d+[)\]]?", text) for text in texts)
        words = sum(len(text) > 3 and self.judge.is_heading(text) for text in texts)
        return adjacent and (
            scraps or ranges or (words >= max(2, len(texts) / 2) and self.share(cells) >= 0.8)
        )

    def last_row(self, first: int) -> int:
        """A header grows by rows that must belong to it, and by rows that name more of its columns."""
        last, found = first, self.judge.found(self.headings(first, first))
        for index in range(first + 1, min(first + _TALLEST, len(self.numbers))):
            sure = last == index - 1 and self.belongs(first, index)
            near = self.numbers[index] <= self.numbers[index - 1] + 1
            if not sure and not (near and self.share(self.cells(index)) >= 0.5):
                break
            now = self.judge.found(self.headings(first, index))
            # A banner across the table would name every column at once.
            if sure or (now > found and len(self.cells(index)) > 1):
                last, found = index, max(now, found)
        return last

    def first_row(self, first: int, floor: int) -> int:
        """Take in the rows of group titles just above."""
        for index in range(first - 1, max(first - 3, floor - 1), -1):
            cells, merges = self.cells(index), self.merges(index, index)
            adjacent = max([self.numbers[index], *(m[2] for m in merges)]) + 1 >= self.numbers[index + 1]
            labelled = any(text.endswith(":") or _NUMBER.fullmatch(text) for text in cells.values())
            titles = len(cells) > 1 or next(iter(cells)) != self.grid.letters[0]
            spanning = sum(right > left for _, left, _, right in merges) >= len(cells) > 1
            if not adjacent or labelled or not titles or not (spanning or self.share(cells) >= 0.6):
                break
            first = index
        return first

    def candidates(self) -> list[int]:
        """The rows that might open a header, found without a loop over the data."""
        cells, letters = self.grid.cells, self.grid.letters
        numeric = {name: pl.col(name).cast(pl.Float32, strict=False).is_not_null() for name in letters}
        sample = cells.gather_every(max(cells.height // 500, 1)).select(**numeric).mean().row(0, named=True)
        fullest = sorted((name for name in letters if sample[name] > 0.2), key=lambda name: -sample[name])[:3]
        rows = cells.with_row_index("index")
        if fullest:
            rows = rows.filter(pl.sum_horizontal(numeric[name] for name in fullest) < min(2, len(fullest)))
        rows = rows.filter(pl.sum_horizontal(pl.col(letters).is_not_null()) >= 2)
        early, late = rows[:_STUDIED], rows[_STUDIED:]
        if late.height:
            common = pl.concat(late[name].unique() for name in letters).unique()
            short = common.filter(common.str.len_chars().is_between(1, 40) & ~common.str.contains(r"\d\d"))
            known = {text for index in early["index"][:30] for text in self.cells(index).values()}
            known.update(short.sort()[:3000].drop_nulls())
            words = [text for text in known if len(text) > 3 and self.judge.is_heading(text)]
            late = late.filter(pl.sum_horizontal(pl.col(letters).is_in(words)) >= 2)[:10_000]
        return [*early["index"], *late["index"]]


def find_regions(grid: Grid, judge: Judge) -> list[Region]:
    """Every table whose header the judge accepts, from the top."""
    if grid.cells.is_empty() or len(grid.letters) < 2:
        return []
    finder = _Finder(grid, judge)
    bands: list[tuple[int, int]] = []
    floor = 0
    for index in finder.candidates():
        if index < floor or finder.share(finder.cells(index)) < 0.3:
            continue
        if not judge.found(finder.headings(index, index)):
            continue
        last = finder.last_row(index)
        if judge.is_header(finder.headings(index, last)):
            bands.append((finder.first_row(index, floor), last))
            floor = last + 1
    return _regions(finder, bands)


def likeliest_region(grid: Grid, judge: Judge) -> Region | None:
    """For a sheet with no known header: the table under the first full row without numbers."""
    if grid.cells.is_empty():
        return None
    finder = _Finder(grid, judge)
    rows = [finder.cells(index) for index in range(min(grid.cells.height, 60))]
    words = [sum(not _NUMBER.fullmatch(text) for text in row.values()) for row in rows]
    index = next(i for i, n in enumerate(words) if n >= 0.8 * max(words))
    return _regions(finder, [(index, finder.last_row(index))])[0]


def _regions(finder: _Finder, bands: Sequence[tuple[int, int]]) -> list[Region]:
    stops = [first for first, _ in bands[1:]] + [len(finder.numbers)]
    return [
        Region(
            finder.grid,
            (finder.numbers[first], finder.numbers[last]),
            finder.headings(first, last),
            last + 1,
            stop,
        )
        for (first, last), stop in zip(bands, stops, strict=False)
    ]
