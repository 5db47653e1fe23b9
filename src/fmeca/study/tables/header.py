"""The header of a named table: the column of each field, and the columns that add to one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import count

import polars as pl

from fmeca.errors import FmecaError, suggest
from fmeca.languages import words_of
from fmeca.results import listed, quoted, shorten
from fmeca.sheets import Grid, column_number, letter
from fmeca.study.parsing import FoundColumn, fold, match_headings, tokens, told_column, unit_for
from fmeca.study.schema import Field

UNUSED = "unused"
"""In the place of a role, it sets columns aside."""
_SEARCHED = 30
_MOST_UNITS = 30
"""A column with more different cells is no column of units."""


@dataclass(frozen=True)
class TableOptions:
    """What the user said about how to read one table."""

    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """By field, a heading, a letter or `none`. Under `UNUSED`, a list of them."""
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class Header:
    at: int
    """Its place among the grid's rows. With a row of units under the headings, it is that row's."""
    headings: Mapping[str, str]
    columns: Mapping[str, FoundColumn]
    further: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """By field, the letters of more columns of the same list, as in `Input 2`."""
    unit_columns: Mapping[str, str] = field(default_factory=dict)
    """By field, the letter of a column that holds each row's unit."""
    set_aside: frozenset[str] = frozenset()
    """The letters of the columns that the user says are not used."""

    @property
    def used(self) -> set[str]:
        further = (at for letters in self.further.values() for at in letters)
        return {*(found.letter for found in self.columns.values()), *further, *self.unit_columns.values()}

    def listing(self) -> str:
        """For a refusal."""
        named = [f"{at} {quoted(shorten(text, 30))}" for at, text in self.headings.items()]
        return f"its headings are {listed(named, 15)}" if named else "it has no header"


@lru_cache(maxsize=2000)
def is_set_aside(name: str) -> bool:
    """Whether a heading or a sheet's name opens with `Not used`."""
    return any(tokens(name)[: len(tokens(mark))] == tokens(mark) for mark in words_of("spare", "not_used"))


def letters_called(target: str, headings: Mapping[str, str], letters: Sequence[str]) -> list[str]:
    """The columns with this heading, or else the one with this letter. `$D` is only ever a letter."""
    headed = [at for at, text in headings.items() if fold(text) == fold(target)]
    return headed or [at for at in letters if at == target.strip().upper().removeprefix("$")]


def _header_rows(grid: Grid) -> list[dict[str, str]]:
    """The texts of each of the first rows. A heading may be merged down from above."""
    tall = {
        (letter(left), bottom): top for top, left, bottom, _ in grid.merges[:500].iter_rows() if bottom > top
    }
    rows = {
        number: dict(zip(grid.letters, texts, strict=True))
        for number, *texts in grid.cells[:_SEARCHED].iter_rows()
    }
    filled = (
        {at: text or rows.get(tall.get((at, number), 0), {}).get(at) for at, text in cells.items()}
        for number, cells in rows.items()
    )
    return [{at: " ".join(text.split()) for at, text in cells.items() if text} for cells in filled]


def _match(headings: Mapping[str, str], fields: Mapping[str, Field]) -> dict[str, FoundColumn]:
    return match_headings({at: text for at, text in headings.items() if not is_set_aside(text)}, fields)


def _likeliest(rows: Sequence[Mapping[str, str]], fields: Mapping[str, Field], wanted: set[str]) -> Header:
    """The first of the rows that name the most columns. `wanted` are the headings that the user names."""
    best, most = Header(-1, {}, {}), 0
    for at, headings in enumerate(rows):
        columns = _match(headings, fields)
        if (named := len(columns) + len(wanted & set(map(fold, headings.values())))) > most:
            best, most = Header(at, headings, columns), named
        if len({found.letter for found in columns.values()}) >= max(3, len(headings) / 2):
            break
    # Headings that no language has still stand over the data: in the first of the fullest rows, and with no digits.
    fullest = max(rows, key=len, default={})
    if not most and fullest and not any(text[0].isdigit() for text in fullest.values()):
        return Header(rows.index(fullest), fullest, {})
    return best


def _takes_unit(field: Field) -> bool:
    return field.type in ("quantity", "money", "fraction") or bool(field.units) or field.any_unit


def _is_unit(text: str, field: Field) -> bool:
    """`500 FIT` and `1e-6` parse as units too, but are values."""
    bare = text.strip("()[] ")
    opens_with_number = bare[:1].isdigit() and not bare.startswith(("1/", "1 /")) and bare == text
    return not opens_with_number and unit_for(bare, field) is not None


def _with_row_of_units(header: Header, below: Mapping[str, str], fields: Mapping[str, Field]) -> Header:
    measured = {
        found.letter: fields[key] for key, found in header.columns.items() if _takes_unit(fields[key])
    }
    units = {at: text for at, text in below.items() if at in measured and _is_unit(text, measured[at])}
    # What else stands in that row may be a dash, a bracket, or the heading again where it is merged down.
    rest = (text for at, text in below.items() if at not in units and text != header.headings.get(at))
    if not units or not all(text[0] in "-–—([" for text in rest):
        return header
    stated = {at: text.strip("()[] ") for at, text in below.items() if at in measured and text[0] in "(["}
    stated = {at: text for at, text in (units | stated).items() if text.strip("-–— ")}
    headings = {
        at: f"{text} ({stated[at]})" if at in stated else text for at, text in header.headings.items()
    }
    return Header(header.at + 1, headings, _match(headings, fields))


def _as_told(grid: Grid, header: Header, fields: Mapping[str, Field], told: Mapping[str, str]) -> Header:
    def find(target: str) -> list[str]:
        if found := letters_called(target, header.headings, grid.letters):
            return found
        problem = f'no column of {quoted(grid.name)} is called "{target}"'
        raise FmecaError(
            problem, suggest(target, header.headings.values() or grid.letters), code="unknown-name"
        )

    aside = {at for at, text in header.headings.items() if is_set_aside(text)}
    if listing := told.get(UNUSED):
        whole = letters_called(listing, header.headings, grid.letters)
        targets = [listing] if whole else filter(str.strip, listing.replace(";", ",").split(","))
        aside |= {at for target in targets for at in find(target.strip())}
    named = {key: find(target)[0] for key, target in told.items() if key != UNUSED and fold(target) != "none"}
    free = {at: text for at, text in header.headings.items() if at not in (*aside, *named.values())}
    if not told:
        return replace(header, set_aside=frozenset(aside))
    columns = _match(free, {key: one for key, one in fields.items() if key not in told})
    columns |= {key: told_column(header.headings.get(at, ""), at, fields[key]) for key, at in named.items()}
    # A column that loses its role to `none` needs no warning.
    aside |= {found.letter for key, found in header.columns.items() if fold(told.get(key, "")) == "none"}
    ordered = {key: columns[key] for key in fields if key in columns}
    return replace(header, columns=ordered, set_aside=frozenset(aside))


def _with_further_columns(grid: Grid, header: Header, fields: Mapping[str, Field]) -> Header:
    """A list of ids may be spread over columns with one heading, or run on into the next ones."""
    further = {}
    for key, found in header.columns.items():
        if fields[key].type == "ids" and found.letter in header.headings:
            words = _but_a_label(tokens(header.headings[found.letter]))
            alike = {at for at, text in header.headings.items() if _but_a_label(tokens(text)) == words}
            alike.update(_run_on(grid, header, found.letter) if key == "inputs" else ())
            taken = (*header.used, *header.set_aside)
            further[key] = tuple(at for at in sorted(alike, key=column_number) if at not in taken)
    return replace(header, further={key: letters for key, letters in further.items() if letters})


def _run_on(grid: Grid, header: Header, first: str) -> Iterator[str]:
    """Where each cell holds one id, the columns to the right that do too, under no heading or one like `2nd input`."""
    body, own = grid.cells[header.at + 1 :], set(tokens(header.headings[first]))
    for number in count(column_number(first)):
        at = letter(number)
        related = at not in header.headings or own <= set(tokens(header.headings[at]))
        if at not in grid.letters or not related or body[at].str.contains(r"[\s;]").any():
            return
        yield at


def _but_a_label(words: tuple[str, ...]) -> tuple[str, ...]:
    """`Input A` as `Input`. Numbers are no words."""
    return words[:-1] if len(words) > 1 and len(words[-1]) == 1 and words[-1].isascii() else words


def _holds_units(cells: pl.Series, field: Field, *, named: bool) -> bool:
    """In a column that is `named` for something else, such as vehicles, a single letter is likelier a name."""
    texts = [text for text in cells.drop_nulls().unique()[: _MOST_UNITS + 1] if text not in ("-", "–")]
    if named and any(len(text) == 1 and text not in "h%" for text in texts):
        return False
    return 0 < len(texts) <= _MOST_UNITS and all(_is_unit(text, field) for text in texts)


def with_unit_columns(grid: Grid, header: Header, fields: Mapping[str, Field]) -> Header:
    """The column to the right of a quantity may hold nothing but its units."""
    columns, units = dict(header.columns), {}
    for key, found in header.columns.items():
        beside = letter(column_number(found.letter) + 1)
        if not _takes_unit(fields[key]) or beside not in grid.letters or beside in header.set_aside:
            continue
        owners = [other for other, theirs in columns.items() if theirs.letter == beside]
        if any(fields[other].required or _takes_unit(fields[other]) for other in owners):
            continue
        words = tokens(header.headings.get(beside, ""))
        named = bool(owners) or (bool(words) and set(words).isdisjoint(words_of("logs", "one_unit")))
        if _holds_units(grid.cells[header.at + 1 :][beside], fields[key], named=named):
            units[key] = beside
            columns = {other: theirs for other, theirs in columns.items() if other not in owners}
    return replace(header, columns=columns, unit_columns=units)


def find_header(grid: Grid, fields: Mapping[str, Field], told: Mapping[str, str] | None = None) -> Header:
    """`told` are the columns that the user names, as in `TableOptions`."""
    rows, told = _header_rows(grid), told or {}
    header = _likeliest(
        rows, fields, {fold(text) for text in told.values() if text.upper() not in grid.letters}
    )
    if 0 <= header.at < len(rows) - 1:
        header = _with_row_of_units(header, rows[header.at + 1], fields)
    header = _with_further_columns(grid, _as_told(grid, header, fields, told), fields)
    return with_unit_columns(grid, header, fields)
