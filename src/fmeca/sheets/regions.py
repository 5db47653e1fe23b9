"""Finding the tables in a grid: each header, of one row or several, and the rows below it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import polars as pl

from fmeca.languages import pattern_of
from fmeca.sheets.grid import ROW, Grid, column_number, letter

_TALLEST = 14  # "Detectability", one letter to a row, under a group's title.
_STUDIED = 300
"""So many rows without numbers are judged one by one. Later ones must hold a heading to the letter."""
# The shares of a row's cells that must be header words. They are rules of thumb.
_SURELY_HEADER = 0.8
_GROUP_TITLES = 0.6
_MAY_CONTINUE = 0.5
_MAY_OPEN = 0.3
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")
_LABELLED = re.compile(r"[:：]\W*$|\d[./-]\d\d?[./-]\d")
"""A label or a date, as a title block has them."""
_UNNAMED = re.compile(r"Unnamed: \d+")
"""What pandas writes for a blank heading."""
_COLUMN_NUMBER = re.compile(r"\(?(\d{1,4})[a-z]?[.)]?")
HINT = re.compile(rf"[(\[]?[01] ?(-|–|{pattern_of('cells', 'to')}|\.\.+) ?\d+[)\]]?|\([^\W\d][^()]*\)")
"""What a form prints below a heading: a range such as `1-10`, or words in brackets."""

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
    """The first and the last. Both are 0 where the table has no header."""
    headings: Mapping[str, Heading]
    start: int
    stop: int
    """The table is `grid.cells[start:stop]`."""
    repeats: tuple[int, ...] = ()
    """The numbers of the rows that repeat the header, as on each printed page."""

    def within(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The table's rows of a frame that has a row for each of the grid's."""
        rows = frame[self.start : self.stop]
        return rows.filter(~pl.col(ROW).is_in(self.repeats)) if self.repeats else rows

    @cached_property
    def body(self) -> pl.DataFrame:
        return self.within(self.grid.cells)


class Judge(Protocol):
    """What the caller knows of its tables' words."""

    def is_heading(self, text: str) -> bool:
        """Whether the text is made of words that headers use."""

    def found(self, headings: Mapping[str, Heading]) -> int:
        """How many of the columns that matter these headings name."""

    def is_header(self, headings: Mapping[str, Heading]) -> bool: ...

    def is_wordy_header(self, cells: Cells) -> bool:
        """Whether a row names the columns that matter, among any number of other words."""

    def is_data(self, headings: Mapping[str, Heading], cells: Cells) -> bool:
        """Whether a row holds values for these headings, even though they are words."""


@dataclass
class _Band:
    """A header's rows, by index. It was found at `anchor`."""

    first: int
    anchor: int
    last: int
    headings: Mapping[str, Heading]
    repeats: list[int] = field(default_factory=list)


def is_questions(texts: Sequence[str]) -> bool:
    """Whether a row is mostly questions, with which a template explains its columns."""
    return sum(text.endswith(("?", "？")) and len(text) > 9 for text in texts) >= max(len(texts) / 2, 2)


def _numbers_columns(cells: Cells) -> bool:
    """Whether a row only counts the columns, as printed forms do below their headings."""
    counted = [int(m[1]) for text in cells.values() if (m := _COLUMN_NUMBER.fullmatch(text))]
    return len(counted) == len(cells) >= 5 and counted == list(range(counted[0], counted[0] + len(counted)))


class _HeaderFinder:
    def __init__(self, grid: Grid, judge: Judge) -> None:
        self.grid, self.judge = grid, judge
        self.numbers = grid.cells[ROW]

    def cells(self, index: int) -> Cells:
        values = self.grid.cells.row(index)[1:]
        return {name: text for name, text in zip(self.grid.letters, values, strict=True) if text is not None}

    def cells_below(self, index: int) -> Cells:
        return self.cells(index + 1) if index + 1 < len(self.numbers) else {}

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
            cells, title = self.cells(index), ""
            below = self.cells_below(index) if index < last else {}
            for name, text in () if index > first and _numbers_columns(cells) else cells.items():
                if _UNNAMED.fullmatch(text):
                    # Its cell was merged with the one to the left, if a heading stands below it.
                    parts[name] += [title] if title and name in below else []
                    continue
                left, right = spans.get((self.numbers[index], name), (1, 0))
                title = text if name in below else ""
                for covered in {name, *map(letter, range(left, min(right, left + 100) + 1))} & parts.keys():
                    parts[covered].append(text)
        return {name: Heading(tuple(texts)) for name, texts in parts.items() if texts}

    def share(self, cells: Cells) -> float:
        """The share of a row that is header words, or scraps of them."""
        if sum(bool(_NUMBER.fullmatch(text)) for text in cells.values()) > max(1, len(cells) / 5):
            return 0
        words = [text for text in cells.values() if not _NUMBER.fullmatch(text)]
        return sum(len(text) <= 3 or self.judge.is_heading(text) for text in words) / len(cells)

    def belongs(self, first: int, index: int) -> bool:
        """Whether a row can be nothing but more of the header above it."""
        cells = self.cells(index)
        if _numbers_columns(cells):
            return True
        above = self.cells(index - 1)
        if "A" not in above or _UNNAMED.fullmatch(above["A"]):
            # pandas puts its index before every row.
            cells = {name: text for name, text in cells.items() if name != "A" or not text.isdecimal()}
        texts = list(cells.values())
        if not texts or any(_NUMBER.fullmatch(text) for text in texts):
            return False
        reaching = [m for m in self.merges(first, index - 1) if m[2] >= self.numbers[index]]
        adjacent = self.numbers[index] == self.numbers[index - 1] + 1
        if len(reaching) >= 2 or (adjacent and is_questions(texts)):
            return True
        wide = [range(m[1], m[3] + 1) for m in self.merges(index - 1, index - 1) if m[3] > m[1]]
        unnamed = [column_number(name) for name, text in above.items() if _UNNAMED.fullmatch(text)]
        wide += [range(place - 1, place + 1) for place in unnamed if letter(place) in cells]
        parted = all(any(column_number(name) in span for span in wide) for name in cells)
        numbers = sum(bool(_NUMBER.fullmatch(text)) for text in self.cells_below(index).values())
        if (
            adjacent
            and parted
            and len(cells) > len(wide)
            and (self.heads_numbers(index) or (unnamed and numbers > 2))
        ):
            return True  # The row parts the titles above it.
        scraps = all(text.islower() and len(text) <= 2 for text in texts)
        hints = len(texts) > 1 and all(HINT.fullmatch(text) for text in texts)
        words = sum(len(text) > 3 and self.judge.is_heading(text) for text in texts)
        headings = words >= max(2, len(texts) / 2) and self.share(cells) >= _SURELY_HEADER
        return adjacent and (scraps or hints or headings)

    def last_row(self, first: int) -> int:
        """A header grows by rows that must belong to it, and by rows that name more of its columns."""
        last, found = first, self.judge.found(self.headings(first, first))
        for index in range(first + 1, min(first + _TALLEST, len(self.numbers))):
            if self.judge.is_data(self.headings(first, last), self.cells(index)):
                break
            sure = last == index - 1 and self.belongs(first, index)
            gap = self.numbers[index] - self.numbers[index - 1] - 1
            # A blank row may part a header, if the rest gives the headings that it lacks.
            lacking = self.cells(index).keys() - self.headings(first, last).keys()
            near = not gap or (gap == 1 and len(lacking) >= max(2, len(self.cells(index)) - 1))
            if not sure and not (near and self.share(self.cells(index)) >= _MAY_CONTINUE):
                break
            now = self.judge.found(self.headings(first, index))
            # A banner across the table would name every column at once.
            if sure or (now > found and len(self.cells(index)) > 1):
                last, found = index, max(now, found)
        return last

    def first_row(self, first: int, floor: int, before: Mapping[str, Heading]) -> int:
        """Take in the rows of group titles just above. `before` are the headings of the table above."""
        for index in range(first - 1, max(first - 3, floor - 1), -1):
            cells, merges = self.cells(index), self.merges(index, index)
            adjacent = max([self.numbers[index], *(m[2] for m in merges)]) + 1 >= self.numbers[index + 1]
            labelled = any(_LABELLED.search(text) or _NUMBER.fullmatch(text) for text in cells.values())
            titles = len(cells) > 1 or next(iter(cells)) != self.grid.letters[0]
            spanning = sum(right > left for _, left, _, right in merges) >= len(cells) > 1
            if not adjacent or labelled or not titles or not (spanning or self.share(cells) >= _GROUP_TITLES):
                break
            if self.judge.is_data(before, cells):
                break
            first = index
        return first

    def below_title_block(self, first: int, last: int) -> int:
        """`Part name:` and `Responsible:` are header words too, so a header may seem to open in the title block."""
        for index in range(last - 1, first - 1, -1):
            texts = self.cells(index).values()
            labels = sum(bool(_LABELLED.search(text)) or ":" in text for text in texts)
            if labels >= max(2, len(texts) / 3) and self.judge.is_header(self.headings(index + 1, last)):
                return index + 1
        return first

    def repetition(self, band: _Band, index: int) -> range | None:
        """The rows about this one that repeat a header to the letter."""
        rows = range(index - band.anchor + band.first, index - band.anchor + band.last + 1)
        same = rows.stop <= len(self.numbers) and all(
            self.cells(row) == self.cells(row - index + band.anchor) for row in rows
        )
        return rows if same else None

    def interrupts(self, band: _Band, index: int, last: int) -> bool:
        """Whether a row of header words is only one more row of the table above."""
        cells = self.cells(index)
        below = self.cells_below(index)
        unheaded = below.keys() - self.headings(index, last).keys()
        goes_on = sum(name in band.headings for name in unheaded if _NUMBER.fullmatch(below[name])) >= 2
        return self.judge.is_data(band.headings, cells) or (goes_on and last == index)

    def explains(self, band: _Band, index: int, last: int) -> bool:
        """Whether what seems a header is only help text, as it stands right below one that says as much."""
        if index != band.last + 1 or self.judge.is_data(band.headings, self.cells(index)):
            return False
        own = self.headings(index, last)
        return own.keys() <= band.headings.keys() and self.judge.found(own) <= self.judge.found(band.headings)

    def heads_numbers(self, index: int) -> bool:
        """Whether numbers stand right below two cells of a row."""
        below = self.cells_below(index)
        return sum(bool(_NUMBER.fullmatch(below.get(name, ""))) for name in self.cells(index)) >= 2

    def labels_values(self, index: int) -> bool:
        """Whether a row is labels with their values, as in `Severity | 1-10`, just above a whole header."""
        texts = self.cells(index).values()
        values = sum(
            text[0].isdigit() and bool(HINT.fullmatch(text) or _NUMBER.fullmatch(text)) for text in texts
        )
        if values < max(2, len(texts) / 3) or index + 1 >= len(self.numbers):
            return False
        return self.judge.is_header(self.headings(index + 1, index + 1))

    def repeats_part(self, band: _Band, index: int) -> bool:
        """Whether a section's title row repeats some headings, while the columns without one go on below."""
        cells = self.cells(index)
        other = [
            n for n, text in cells.items() if n not in band.headings or text != band.headings[n].parts[-1]
        ]
        if len(cells) - len(other) < 2 or other not in ([], [next(iter(cells))]):
            return False
        below = self.cells_below(index)
        return len(below.keys() & band.headings.keys() - cells.keys()) >= 2

    def header_end(self, index: int, *, wordy: bool) -> int | None:
        """The last row of the header that opens here, if one does."""
        cells = self.cells(index)
        if self.labels_values(index):
            return None
        share = self.share(cells)
        # Among many columns of a company's own, more of the known ones must be there.
        if share and self.judge.found(self.headings(index, index)) >= (1 if share >= _MAY_OPEN else 5):
            last = self.last_row(index)
            if self.judge.is_header(self.headings(index, last)):
                return last
        return index if wordy and self.heads_numbers(index) and self.judge.is_wordy_header(cells) else None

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
            initials = [text for text in known if len(text) == 1 and text.isupper()]
            late = late.filter(pl.any_horizontal(pl.col(letters).is_in(words)))
            late = late.filter(pl.sum_horizontal(pl.col(letters).is_in(words + initials)) >= 2)[:10_000]
        return [*early["index"], *late["index"]]


def find_regions(grid: Grid, judge: Judge) -> list[Region]:
    """Every table whose header the judge accepts, from the top."""
    if grid.cells.is_empty() or len(grid.letters) < 2:
        return []
    finder = _HeaderFinder(grid, judge)
    bands: list[_Band] = []
    floor = 0
    for index in finder.candidates():
        if index < floor:
            continue
        if bands and (rows := finder.repetition(bands[-1], index)):
            bands[-1].repeats.extend(finder.numbers[rows.start : rows.stop])
            floor = rows.stop
            continue
        # Just below a header, a wordy row explains it.
        wordy = not bands or finder.numbers[index] > finder.numbers[floor - 1] + 1
        last = finder.header_end(index, wordy=wordy)
        if last == index and bands and finder.repeats_part(bands[-1], index):
            bands[-1].repeats.append(finder.numbers[index])
            floor = index + 1
        elif last is not None and bands and finder.explains(bands[-1], index, last):
            bands[-1].last, bands[-1].headings = last, finder.headings(bands[-1].first, last)
            floor = last + 1
        elif last is not None and not (bands and finder.interrupts(bands[-1], index, last)):
            anchor = finder.below_title_block(index, last)
            first = (
                anchor
                if anchor > index
                else finder.first_row(index, floor, bands[-1].headings if bands else {})
            )
            bands.append(_Band(first, anchor, last, finder.headings(first, last)))
            floor = last + 1
    return _regions(finder, bands)


def likeliest_region(grid: Grid, judge: Judge) -> Region | None:
    """For a sheet with no known header: the table under the first full row, or from it if it holds numbers."""
    if grid.cells.is_empty():
        return None
    finder = _HeaderFinder(grid, judge)
    rows = [finder.cells(index) for index in range(min(grid.cells.height, 60))]
    words = [sum(not _NUMBER.fullmatch(text) for text in row.values()) for row in rows]
    index = next(i for i, n in enumerate(words) if n >= 0.8 * max(words))
    if len(rows[index]) - words[index] >= 2:
        return Region(grid, (0, 0), {}, index, grid.cells.height)
    last = finder.last_row(index)
    return _regions(finder, [_Band(index, index, last, finder.headings(index, last))])[0]


def _regions(finder: _HeaderFinder, bands: Sequence[_Band]) -> list[Region]:
    stops = [band.first for band in bands[1:]] + [len(finder.numbers)]
    regions = []
    for band, stop in zip(bands, stops, strict=False):
        rows = (finder.numbers[band.first], finder.numbers[band.last])
        regions.append(Region(finder.grid, rows, band.headings, band.last + 1, stop, tuple(band.repeats)))
    return regions
