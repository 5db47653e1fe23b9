"""Cells that hold more than one rating: `7/4/3`, `6 → 4`, or `7/10` with the top of its scale."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from fmeca.languages import pattern_of, words_of
from fmeca.results import listed
from fmeca.sheets import Grid, column_number, letter
from fmeca.study.columns import AFTER, Layout, ReshapedGrid, SheetColumn, factors_named
from fmeca.study.parsing import ROMAN, Lexicon, parse, phrases_of
from fmeca.study.schema import FACTORS

_RATING = r"(?:[A-Za-z]{1,3}\s?[=:]?\s?)?(\d\d?(?:\.\d)?)"
_BETWEEN = r"(?:\s*[-/x×*,;|·]\s*|\s+)"
_CHANGE = r"(\d{1,4})\s*(?:→|->|=>|⇒|➔|➜)\s*(\d{1,4})"
_TOPS = ("5", "10")

Parts = Sequence[str | None]


@dataclass(frozen=True)
class _Split:
    column: SheetColumn
    headings: Sequence[str]
    """Of the parts. The first stays in the column, and the others get new ones at the right."""
    parts: Callable[[str], Parts | None]
    told: str
    guessed: bool = False


def _matcher(pattern: str) -> Callable[[str], Parts | None]:
    return lambda text: match.groups() if (match := re.fullmatch(pattern, text)) else None


def _cells(column: SheetColumn) -> list[str]:
    return [text for text in column.texts if text and parse(text).kind not in ("date", "placeholder")]


def _joined(layout: Layout, words: Lexicon) -> Iterator[_Split]:
    """As in `7/4/3`, `S7 O4 D3`, `7 x 4 x 3 = 84` or `84 (7x4x3)`. The cells' own letters outrank the heading."""
    for column in layout.columns if len(layout.rated) < 2 else ():
        if not (cells := _cells(column)) or not column.heading.parts:
            continue
        heading = column.heading.parts[-1]
        named = re.split(r"[-/×*,;=()]|\bx\b|(?<=[A-Z])x", heading)
        named = list(heading) if heading in words_of("header", "joined_letters") else named
        marks = [re.findall(r"[A-Za-z]{1,3}(?=\s?[=:]?\s?\d)", text) for text in cells]
        for names in (marks[0] if all(found in ([], marks[0]) for found in marks) else [], named):
            roles = factors_named(names, words)
            ratings = _BETWEEN.join(_RATING for _ in roles)
            parts = _matcher(rf"(?:\d+\s*[(=]\s*|\()?{ratings}\)?(?:\s*[(=]\s*\d+\)?)?")
            if len(roles) >= 2 and 2 * sum(bool(parts(text)) for text in cells) > len(cells):
                state = AFTER if words.says_after(column.heading) else ""
                told = (
                    f"Column {column} holds several ratings in each cell, which were read as {listed(roles)}."
                )
                yield _Split(column, [(state + role).capitalize() for role in roles], parts, told)
                break


def _risk_code(text: str) -> Parts | None:
    match = re.fullmatch(r"([1-5]|I{1,3}|IV)[ -]?([A-F])|([A-F])[ -]?([1-5])", text)
    if match is None:
        return None
    category = match[1] or match[4]
    return ROMAN[int(category) - 1].upper() if category.isdecimal() else category, match[2] or match[3]


def _coded(layout: Layout, words: Lexicon) -> Iterator[_Split]:
    """The risk assessment code of MIL-STD-882, such as 2C, is a severity category and a probability level."""
    for column in () if layout.rated else layout.columns:
        cells = _cells(column)
        if phrases_of("forms", "military").find(column.heading.text) and 2 * sum(
            bool(_risk_code(t)) for t in cells
        ) > len(cells):
            state = AFTER if words.says_after(column.heading) else ""
            told = (
                f"The codes in column {column} were read as MIL-STD-882 has them: the number is the severity and "
                "the letter the probability, and 1A is the worst."
            )
            yield _Split(
                column, [(state + role).capitalize() for role in FACTORS[:2]], _risk_code, told, guessed=True
            )


def _changed(layout: Layout, words: Lexicon) -> Iterator[_Split]:
    """`6 → 4` is an initial and a target rating. A single such cell may be a slip, and is reported."""
    for column in layout.columns:
        if sum(bool(re.fullmatch(_CHANGE, text)) for text in column.texts if text) < 2:
            continue
        if words.read(column.heading, words.of_type("rating", "score")) or words.letter_of(column.heading):
            heading = column.heading.parts[-1]
            told = f"In column {column}, what follows an arrow was read as the target rating."
            yield _Split(column, [heading, f"{AFTER.capitalize()}{heading}"], _matcher(_CHANGE), told)


def _out_of(layout: Layout, words: Lexicon) -> Iterator[_Split]:
    """`1/10` might be a probability, but not where the severity is written so too."""
    for top in _TOPS:
        parts = _matcher(rf"(\d\d?(?:\.\d)?)\s*(?:/|{pattern_of('cells', 'out_of')})\s*{top}")
        columns = [column for column in layout.columns if _cells(column) and all(map(parts, _cells(column)))]
        severity = any(
            (match := words.read(c.heading, ["severity"])) and match.field == "severity" for c in columns
        )
        for column in columns if severity or layout.roles.get("severity") in columns else ():
            told = f"The ratings in column {column} are out of {top}."
            yield _Split(
                column,
                [f"{column.heading.parts[-1]} (1-{top})"] if column.heading.parts else [""],
                parts,
                told,
            )


def split_cells(grid: Grid, layouts: Sequence[Layout], words: Lexicon) -> ReshapedGrid | None:
    finders = (_out_of, _changed, _coded, _joined)
    splits = {x.column.letter: x for find in finders for layout in layouts for x in find(layout, words)}
    cells, merges, homes = grid.cells, [grid.merges], {}
    for name, split in splits.items():
        # A cell that cannot be split stays whole, so that it is read or reported as it is.
        blanks = [None for _ in split.headings]
        parts = {text: split.parts(text) or [text, *blanks] for text in cells[name].drop_nulls().unique()}
        parts |= dict.fromkeys(split.column.heading.parts[-1:], split.headings)
        edge = column_number(cells.columns[-1])
        names = [name, *(letter(edge + at) for at in range(1, len(split.headings)))]
        texts = ({text: found[at] for text, found in parts.items()} for at in range(len(names)))
        cells = cells.with_columns(
            pl.col(name).replace_strict(new, return_dtype=pl.String).alias(at)
            for at, new in zip(names, texts, strict=True)
        )
        own = grid.merges.filter(pl.col("left") == split.column.place)
        for new in names[1:]:
            homes[new], place = name, pl.lit(column_number(new), pl.UInt32)
            merges.append(own.with_columns(left=place, right=place))
    # A document's widths tell its tables apart, but in delimited text the new columns would look like a shift.
    fields = grid.fields if grid.separator == "|" else None
    told = " ".join(split.told for split in splits.values())
    guessed = any(split.guessed for split in splits.values())
    changes = {"cells": cells, "merges": pl.concat(merges), "fields": fields}
    return ReshapedGrid.of(grid, **changes, homes=homes, told=told, guessed=guessed) if splits else None
