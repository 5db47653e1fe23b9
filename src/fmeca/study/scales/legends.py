"""What a workbook itself says about its scales: their length, their direction and their words."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise

import polars as pl

from fmeca.languages import pattern_of, words_of
from fmeca.sheets import ROW, Book, Grid, column_number
from fmeca.study.columns import Layout
from fmeca.study.parsing import (
    BAND,
    LETTERS,
    ROMAN,
    Lexicon,
    bare,
    lexicon_of,
    parse,
    phrases_of,
    plain,
    rating_ladders,
    tokens,
)
from fmeca.study.schema import FACTORS

_MOST_CELLS = 4000
_FEW_WORDS = 3
"""As in "Scale from 1 to 5". A longer text over a column is a title."""
_LENGTHS = range(3, 101)
"""The numbers of levels that a legend may give."""
_TO, _IS, _ENDING = (pattern_of("legends", key, plain) for key in ("to", "is", "endings"))
_RANGE = re.compile(
    rf"(?<![\d.,/-])([01])\s*(?:\([^)]*\)\s*)?(?:[-–~…]|\.\.+|{_TO})\s*(\d{{1,3}})(?![\d/-]|[.,]\d)"
)
_PAIR = re.compile(
    rf"(?<![\w.,])(\d{{1,3}}|[a-j]|[ivx]{{1,4}})\s*(?:[=:(]| {_IS} | [-–] )\s*([^\W\d][^,;()=\d\n]*)"
)
_LISTED = re.compile(r"(?:^|[\n,;:|])[-*•\s]*(\d{1,2})[\s.):=–—-]+([^\W\d][^,;|()=\d\n]*)")
_WORDS_FIRST = re.compile(r"([^\W\d][^,;:|()=\d\n]*?)\s*[=(:–-]\s*(\d{1,2})(?![\d.,]\d)")
_BETWEEN_FACTORS = f"[,/]| {pattern_of('legends', 'and')} "

Place = tuple[int, int]
Level = tuple[str, tuple[str, ...]]
"""A level's code as written, and the texts beside it."""


@dataclass(frozen=True)
class Legend:
    role: str
    """A factor, or empty where the legend is for all of them."""
    sheet: str
    length: int
    inverted: bool | None = None
    """Whether its first level is the worst; None if its words do not say."""
    words: Mapping[str, int] = field(default_factory=dict)
    """The level, as the legend numbers it, of each label."""
    lettered: bool = False
    from_zero: bool = False
    doubt: str = ""
    """Why its words may run the other way, although they were not followed."""


def position(code: str, roman: bool) -> int | None:
    """Where a number, a letter or a Roman numeral stands in its own order."""
    if code.isdecimal():
        return int(code)
    order = ROMAN if roman else tuple(LETTERS)
    return order.index(code) + 1 if code in order else None


@cache
def _badness_of_words(role: str) -> dict[str, float]:
    ends = {plain(word): float(end == "bad") for end in ("good", "bad") for word in words_of("legends", end)}
    # "High" may be the chance of detection or its rating, so only detection's own words count there.
    for ladder in [
        *rating_ladders(role or "severity"),
        *([] if role == "detection" else rating_ladders("any")),
    ]:
        ends = {
            word: (rung - 1) / (max(ladder.values()) - 1) for word, rung in ladder.items() if len(word) > 2
        } | ends
    return ends


def _badness(texts: Sequence[str], role: str) -> float | None:
    """How bad a level's words sound, from 0 to 1."""
    ends = _badness_of_words(role)
    labels = (re.split(r"\s*[(:,.;/]|\s[-–]\s", bare(text))[0].strip() for text in texts)
    labels = (re.sub(f" {_ENDING}$", "", label) for label in labels)
    return next((ends[label] for label in labels if label in ends), None)


def _falls(levels: Sequence[Sequence[str]], role: str) -> bool | None:
    """Whether the words run from bad to good, or None if they do not say."""
    known = [badness for texts in levels if (badness := _badness(texts, role)) is not None]
    rise = known[-1] - known[0] if len(known) > 1 else 0
    return None if abs(rise) < 0.5 else rise < 0


def _legend(role: str, sheet: str, levels: Sequence[Level]) -> Legend | None:
    roman = all(code in ROMAN for code, _ in levels)
    places = [position(code, roman) for code, _ in levels]
    ordered = sorted(
        (place, texts) for place, (_, texts) in zip(places, levels, strict=True) if place is not None
    )
    if len(ordered) < len(levels) or ordered[0][0] > 2 or ordered[-1][0] not in _LENGTHS:
        return None
    inverted = _falls([texts for _, texts in ordered], role)
    labels = [(bare(text), place) for place, texts in ordered for text in texts if len(text) <= 40]
    # A label that two levels share tells nothing.
    words = {word: place for word, place in labels if sum(word == other for other, _ in labels) == 1}
    lettered = not levels[0][0].isdecimal()
    return Legend(role, sheet, ordered[-1][0], inverted, words, lettered, from_zero=ordered[0][0] == 0)


def _code(text: str) -> tuple[str, str] | None:
    """A cell as a level's code, with any words that it carries."""
    text = re.sub(r"^[-*•]\s+", "", text)
    if match := BAND.fullmatch(text):
        low, high = sorted(map(int, match.groups()))
        return str(low if low <= 1 else high), ""
    cell = parse(text)
    if cell.kind == "number" and cell.number is not None and cell.number.is_integer() and cell.number >= 0:
        return str(int(cell.number)), cell.word
    if cell.kind == "word" and (cell.word in ROMAN or cell.word in tuple(LETTERS)):
        return cell.word, re.sub(r"^\W*\w+\W*", "", text).rstrip(")")
    return None


def _runs(column: Mapping[int, str]) -> Iterator[list[tuple[int, str, str]]]:
    """Stretches of a column whose codes steadily rise or fall: each with its line, code and words."""
    run: list[tuple[int, str, str]] = []
    for line, text in [*sorted(column.items()), (0, "")]:
        entry = (line, *code) if text and (code := _code(text)) else None
        longer = [*run, entry] if entry else []
        roman = all(code in ROMAN for _, code, _ in longer)
        places = [position(code, roman) or 0 for _, code, _ in longer]
        steps = {(b > a) - (b < a) for a, b in pairwise(places)}
        if entry and steps in (set(), {1}, {-1}) and len({code.isdecimal() for _, code, _ in longer}) == 1:
            run = longer
            continue
        if len(run) >= 2:
            yield run
        run = [entry] if entry else []


class _LegendFinder:
    """The cells of a sheet outside its worksheets. Transposed, it finds legends that run across."""

    def __init__(self, sheet: str, cells: Mapping[Place, str], words: Lexicon) -> None:
        self.sheet, self.cells, self.words = sheet, cells, words

    def role(self, text: str | None) -> str | None:
        match = text and len(text) <= 90 and self.words.match(text, FACTORS)
        return match.field if match and match.field in FACTORS and len(self.plainly(text or "")) < 2 else None

    def plainly(self, text: str) -> set[str]:
        """The factors that a text names beyond doubt."""
        matches = (self.words.match(text[:90], [role]) for role in FACTORS)
        return {match.field for match in matches if match and match.strong} & set(FACTORS)

    def misleads(self, role: str, headings: Sequence[str], titles: Sequence[str]) -> bool:
        """Whether a legend's words may rate something else than its heading says, and so show no direction."""
        if role == "detection":
            return any(phrases_of("header", "missed").find(text) for text in headings)
        sure = any(role in self.plainly(text) for text in headings)
        return not sure and any(self.plainly(text) == {"detection"} for text in [*headings, *titles])

    def above(self, line: int, place: int, reach: int = 2) -> list[str]:
        return [text for up in range(1, reach + 1) if (text := self.cells.get((line - up, place)))]

    def beside(self, lines: Sequence[int], place: int, step: int) -> list[int]:
        """The columns of text on one side of the codes."""
        found: list[int] = []
        for other in range(place + step, place + 7 * step, step):
            texts = [text for line in lines if (text := self.cells.get((line, other)))]
            if (texts and all(_code(text) for text in texts)) or (not texts and found):
                break
            found += [other] if any(parse(text).kind != "number" for text in texts) else []
        return found

    def legends(self) -> Iterator[Legend | None]:
        columns: dict[int, dict[int, str]] = {}
        for (line, place), text in self.cells.items():
            columns.setdefault(place, {})[line] = text
        for place, column in columns.items():
            for run in _runs(column):
                yield from self.read(run, place)

    def read(self, run: Sequence[tuple[int, str, str]], place: int) -> Iterator[Legend | None]:
        lines, top = [line for line, _, _ in run], run[0][0]
        heading = self.above(top, place)
        own = next(filter(None, map(self.role, heading)), None)
        if (
            not own
            and heading
            and (phrases_of("header", "identifiers").find(heading[0]) or "#" in heading[0])
        ):
            return  # The numbers are ids.
        right, left = self.beside(lines, place, 1), self.beside(lines, place, -1)
        # Codes that end a legend, as in AIAG's tables, have their words on the left.
        others = left if place - 1 in left and place + 1 not in right else right or left
        named = {other: next(filter(None, map(self.role, self.above(top, other))), None) for other in others}
        scaled = any(phrases_of("legends", "scales").find(text) for text in heading)
        titles = [t for offset in (0, -1, -2, 1, -3, 2) for t in self.above(top, place + offset, 4)]
        title = next(filter(None, map(self.role, [*titles, self.sheet])), None)
        roles = {own} if own else set(named.values()) - {None}
        # A factor may also be named at the start of its legend's first line.
        lead = self.role(self.cells.get((top, place - 1))) if place - 1 in left else None
        if not roles and title and (scaled or not heading or any(words for _, _, words in run)):
            roles = {title}
        if not roles and not title and not lead:
            yield self.for_all(run, others, [*titles, *(t for o in others for t in self.above(top, o, 1))])
        for role in sorted(filter(None, roles)):
            mine = [other for other in others if named[other] == role or len(roles) == 1]
            levels = [
                (code, tuple(filter(None, (words, *(self.cells.get((line, other)) for other in mine)))))
                for line, code, words in run
            ]
            if sum(bool(texts) for _, texts in levels) >= 2 and (len(run) > 2 or scaled):
                legend = _legend(role, self.sheet, levels)
                headings = [*heading, *(text for other in others for text in self.above(top, other, 1))]
                if legend and legend.inverted and self.misleads(role, headings, [*titles, self.sheet]):
                    legend = replace(legend, inverted=None)
                elif legend and role == "detection" and not self.misleads(role, headings, ()):
                    legend = _doubt_detection(legend, levels)
                yield legend

    def for_all(
        self, run: Sequence[tuple[int, str, str]], others: Sequence[int], titles: Sequence[str]
    ) -> Legend | None:
        """A legend that names no factor. Its words must run from bad to good, or it may be any numbered list."""
        levels = [
            (code, tuple(filter(None, (words, *(self.cells.get((line, other)) for other in others)))))
            for line, code, words in run
        ]
        legend = _legend("", self.sheet, levels)
        near = [text for text in titles if len(text) <= 90]
        if not legend or legend.lettered or not legend.inverted or any(map(_tells_results, near[:2])):
            return None
        several = any(len(self.plainly(text)) > 1 for text in titles)
        if several or any(phrases_of("legends", "for_all").find(text) for text in [*near, self.sheet]):
            return legend
        doubt = 'it does not say what it rates. If it is for the ratings, write "Scale" above it'
        return replace(legend, inverted=None, words={}, doubt=doubt)

    def sentences(self) -> Iterator[Legend | None]:
        texts = (text[:2000] for text in self.cells.values() if len(text) > 8 and re.search(r"\d", text))
        for text in texts:
            for sentence in re.split(r"\n(?![-*•\s]*\d)|(?<=\w\w)\.\s", text):
                parts = re.split(_BETWEEN_FACTORS, sentence)
                roles = {role for part in parts if (role := self.role(part[:90]))}
                scaled = any(phrases_of("legends", key).find(sentence) for key in ("scales", "for_all"))
                if roles or (scaled and not _tells_results(sentence)):
                    for_all = not roles or (len(roles) > 1 and "severity" in roles)
                    yield from (
                        _inline(role, self.sheet, sentence) for role in ([""] if for_all else sorted(roles))
                    )


def _doubt_detection(legend: Legend, levels: Sequence[Level]) -> Legend:
    """From "1 = low" to "5 = high" may be the rating, or the chance of detection."""
    if legend.inverted is not None or legend.lettered:
        return legend
    texts = [texts for _, texts in sorted(levels, key=lambda level: int(level[0]))]
    if _falls(texts, "any") is not False:
        return legend
    doubt = (
        'its "high" may be the risk or the chance of detection. If 1 is the worst, word that level "worst"'
    )
    return replace(legend, doubt=f'{doubt}, and the last "best"')


def _inline(role: str, sheet: str, text: str) -> Legend | None:
    """A scale told in a line: `Severity (1-10)`, or `1 = worst, 5 = best`."""
    text = plain(text)
    # Numbered steps look like these looser forms, so only words that show a direction make them a legend.
    for loose in (_LISTED.findall(text), [pair[::-1] for pair in _WORDS_FIRST.findall(text)]):
        levels = [(code, (words.strip(),)) for code, words in dict(loose).items()]
        found = _legend(role, sheet, levels) if len(levels) == len(loose) >= 2 else None
        if found and found.inverted is not None and len(loose) >= len(_PAIR.findall(text)):
            return found
    pairs = [(code, (words.strip(),)) for code, words in _PAIR.findall(text)]
    distinct = len({code for code, _ in pairs}) == len(pairs)
    if len(pairs) >= 2 and distinct and (found := _legend(role, sheet, pairs)):
        return found
    ranges = _RANGE.findall(text)
    lengths = {int(length) for _, length in ranges}
    if len(lengths) != 1 or min(lengths) not in _LENGTHS:
        return None
    first = next((_badness(texts, role) for code, texts in pairs if code == "1"), None)
    inverted = None if first is None else first > 0.5
    return Legend(role, sheet, lengths.pop(), inverted, from_zero=all(start == "0" for start, _ in ranges))


def _above_headings(layout: Layout, words: Lexicon) -> Iterator[Legend | None]:
    """A scale told over its factor's column, which then need not name the factor: `from 1 to 3`."""
    top = layout.region.header_rows[0]
    above = layout.region.grid.cells[: layout.region.start].filter(pl.col(ROW).is_between(top - 2, top - 1))
    for role in (role for role in FACTORS if role in layout.roles):
        for text in above[layout.roles[role].letter].drop_nulls():
            brief = len(tokens(text)) <= _FEW_WORDS or len(_PAIR.findall(plain(text))) >= 2
            if brief and not words.match(text[:90], [*FACTORS, "rpn"]) and not _tells_results(text):
                yield _inline(role, layout.sheet, text)


def _tells_results(text: str) -> bool:
    return bool(phrases_of("legends", "results").find(text))


def _outside(grid: Grid, layouts: Sequence[Layout], skipped: pl.DataFrame) -> dict[Place, str]:
    """The cells of a sheet that no worksheet uses."""
    free, parts = pl.lit(True), []
    for layout in (layout for layout in layouts if layout.region.grid is grid):
        region = layout.region
        free &= ~pl.col(ROW).is_between(region.header_rows[0], grid.cells[ROW][region.stop - 1])
        edge = max(column.place for column in layout.roles.values())
        own = [
            c.letter for c in layout.own_columns if c.heading.parts and 2 * c.texts.count(None) < len(c.texts)
        ]
        aside = [name for name in grid.letters if column_number(name) > edge + 1 and name not in own]
        parts.append(grid.cells[: region.start + 60].select(ROW, *aside))
    if grid.separator == "|" and grid.fields is not None:
        free |= pl.lit(grid.fields == 1)  # Markdown's prose and lists, wherever they stand.
    unread = skipped.filter(pl.col("sheet") == grid.name)[ROW][:500]
    parts.insert(0, grid.cells.filter(free | pl.col(ROW).is_in(unread.implode()))[:500])
    cells = {}
    for part in parts:
        places = [column_number(name) for name in part.columns[1:]]
        for number, *texts in part.iter_rows():
            cells.update({(number, place): text for place, text in zip(places, texts, strict=True) if text})
            if len(cells) > _MOST_CELLS:
                break
    return cells


def find_legends(book: Book, layouts: Sequence[Layout], skipped: pl.DataFrame) -> list[Legend]:
    """Legends in headings, in tables and in sentences. `skipped` lists the worksheets' skipped rows."""
    if not any(layout.rated for layout in layouts):
        return []
    words = lexicon_of("worksheet")
    found = [
        _inline(role, layout.sheet, layout.roles[role].heading.text)
        for layout in layouts
        for role in FACTORS
        if role in layout.roles
    ]
    found += [legend for layout in layouts for legend in _above_headings(layout, words)]
    for grid in book.grids:
        cells = _outside(grid, layouts, skipped)
        page = _LegendFinder(grid.name, cells, words)
        across = _LegendFinder(
            grid.name, {(place, line): text for (line, place), text in cells.items()}, words
        )
        found += [*page.legends(), *across.legends(), *page.sentences()]
    return [legend for legend in found if legend]
