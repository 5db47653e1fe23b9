"""The filled columns of a named table that hold none of its fields, and whether each could turn a verdict."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise

from fmeca.errors import FmecaError, option
from fmeca.languages import groups_of, ladders_of, pattern_of, words_of
from fmeca.sheets import Grid
from fmeca.study.parsing import NUMERIC, fold, is_date, match_headings, parse, phrases_of, tokens, told_column
from fmeca.study.schema import STATUSES, Field, declaration
from fmeca.study.tables.header import UNUSED, Header
from fmeca.study.tables.unused import Concern
from fmeca.units import parse_number, parse_quantity, parse_unit

_SAMPLE = 300
_MOST_IN_ONE_ROW = 1000
"""Greater whole numbers are no counts of failures."""

Ids = Callable[[str], Collection[str]]
"""The ids and names of a table's rows, folded."""


@cache
def _status_words() -> frozenset[str]:
    lists = [STATUSES, *groups_of("statuses").values(), *groups_of("flags").values()]
    lists += [words_of("logs", key) for key in ("failed", "suspensions")]
    return frozenset(fold(word) for words in lists for word in words)


@cache
def _level_words() -> frozenset[str]:
    sections = (
        "ladders.severity",
        "ladders.occurrence",
        "matrix.ladders.occurrence",
        "matrix.ladders.classes",
    )
    rungs = (rung for section in sections for ladder in ladders_of(section) for rung in ladder)
    return frozenset(fold(word) for rung in rungs for word in rung if len(word) > 1)


def counts_failures(heading: str) -> bool:
    failures = f"(?:{pattern_of('logs', 'number_of')} )?{pattern_of('logs', 'failures')}"
    return bool(re.fullmatch(f"{failures}|{pattern_of('logs', 'failure_counts')}", heading, re.IGNORECASE))


def _number(text: str) -> float | None:
    """The number of a cell such as 0.4, 30 %, 500 FIT or <= 1e-9 /h."""
    text = text.lstrip("<>=≤≥~≈ ")
    try:
        found = parse_quantity(text, decimal_mark=".")
        return found.number if found and not found.unit.nouns else parse_number(text, decimal_mark=".")
    except FmecaError:
        return None


def _is_unit(text: str) -> bool:
    try:
        unit = parse_unit(text)
    except FmecaError:
        return False
    return bool(unit.powers) and not unit.nouns


@dataclass(frozen=True, eq=False)
class SpareColumn:
    letter: str
    heading: str
    texts: Sequence[str]
    """A sample of its filled cells."""
    set_aside: bool = False
    first: bool = False
    """Whether it is the table's leftmost column."""

    @cached_property
    def _values(self) -> list[str]:
        return [text for text in self.texts if parse(text).kind != "placeholder"]

    def mostly(self, test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(text)) for text in self._values) > len(self._values)

    @cached_property
    def numbers(self) -> list[float]:
        """Empty unless it is a column of numbers."""
        found = [
            number for text in self._values if not is_date(text) and (number := _number(text)) is not None
        ]
        return found if 2 * len(found) > len(self._values) else []

    @property
    def names_rows(self) -> bool:
        """Whether its numbers only count the rows, or are serial numbers and the like."""
        if not all(re.fullmatch(r"\d+(?:\.\d+)*\.?", text) for text in self._values):
            return False
        counts_up = len(self.numbers) > 2 and all(b == a + 1 for a, b in pairwise(self.numbers))
        marks = {word for text in words_of("header", "identifiers") for word in tokens(text)}
        words = tokens(self.heading)
        alone = len(words) < 2 and counts_up
        rises = len(self.numbers) > 1 and all(a < b for a, b in pairwise(self.numbers))
        numbered = len(words) == 1 and words[0] in (*marks, *words_of("spare", "row")) and rises
        lone = self.numbers == [1] and (not words or words[-1] in marks)
        if self.first and (counts_up or numbered or lone):
            return True
        called = bool(words) and words[-1] in marks and (len(words) > 1 or counts_up)
        return called or (alone and (not words or words[0] in words_of("spare", "row")))

    def says(self, key: str) -> bool:
        return bool(phrases_of("spare", key).find(self.heading))


def spare_columns(grid: Grid, header: Header) -> list[SpareColumn]:
    body, found = grid.cells[header.at + 1 :], []
    for at in grid.letters:
        if at not in header.used and len(filled := body[at].drop_nulls()):
            texts = filled.gather_every(len(filled) // _SAMPLE + 1).to_list()
            heading = header.headings.get(at, "")
            found.append(SpareColumn(at, heading, texts, at in header.set_aside, at == grid.letters[0]))
    return found


def _stands_for(column: SpareColumn, lacking: Mapping[str, Field], ids: Ids) -> str | None:
    """The field that the table lacks, and whose values the cells are."""
    for name, field in lacking.items():
        known = {fold(word) for value, words in field.choices for word in (value, *words)}
        if field.absent and field.refers:
            known = {text for table in field.refers for text in ids(table)}
        if known and column.mostly(lambda text: fold(re.split(r"[;\n]", text)[0]) in known):  # noqa: B023
            return name
    return None


def _rival_of(column: SpareColumn, fields: Mapping[str, Field], columns: Mapping[str, object]) -> str | None:
    """The field that its heading names too, though another column was taken for it."""
    deciding = {key: one for key, one in fields.items() if key in columns and one.decides}
    return next(iter(match_headings({column.letter: column.heading}, deciding)), None)


def _holds(column: SpareColumn) -> Iterator[tuple[str, str]]:
    """Each kind of content that it has, with its name for people."""
    if column.numbers:
        yield "numbers", "numbers"
        whole = all(number % 1 == 0 and 0 <= number <= _MOST_IN_ONE_ROW for number in column.numbers)
        if whole and max(column.numbers) > 1:
            yield "counts", "numbers"
        if all(0.5 <= number < 1 or 50 <= number < 100 for number in column.numbers):
            yield "confidences", "numbers"
    elif column.mostly(lambda text: fold(text).strip(" .") in _status_words()):
        yield "statuses", "statuses"
    elif column.mostly(lambda text: fold(text) in _level_words()):
        yield "levels", "levels"
    elif column.mostly(_is_unit) and any(len(text) > 1 for text in column.texts):
        yield "units", "units"


def concern_of(
    column: SpareColumn,
    table: str,
    fields: Mapping[str, Field],
    letters: Mapping[str, str],
    ids: Ids,
    *,
    money: bool = False,
) -> Concern | None:
    """Why a spare column needs telling. `letters` are those of the fields, and `money` says whether costs count."""
    # A count of each unit's failures is compared with the table of failures.
    if column.set_aside or (table == "operation" and counts_failures(column.heading)):
        return None
    prefix = "" if table == "worksheet" else f"{table}."
    aside = f'head it "Not used: …", or add {option("column", {prefix + UNUSED: column.letter})}'

    def remedy(field: str) -> str:
        named = option("column", {prefix + field.removeprefix("typed."): column.letter})
        return f"If it is the {field.removeprefix('typed.')}, add {named}. If it has no bearing, {aside}."

    lacking = {key: field for key, field in fields.items() if key not in letters}
    if field := _stands_for(column, lacking, ids):
        return Concern(
            f"The table {table} has no column {field}, and {{}} was not used. {remedy(field)}", doubt=True
        )
    if "inputs" in letters and (events := ids("events")) and column.mostly(lambda text: fold(text) in events):
        text = f'In the table {table}, {{}} names events, and was not used. If they are inputs, head it "input 2".'
        return Concern(f"{text} If not, {aside}.", doubt=True)
    if field := _rival_of(column, fields, letters):
        text = (
            f"In the table {table}, the {field} was read from column {letters[field]}, and {{}} was not used."
        )
        # A log may give its use both in hours and in kilometres.
        other_measure = (
            field in ("time", "reading") and told_column(column.heading, column.letter, fields[field]).unit
        )
        return Concern(f"{text} {remedy(field)}", doubt=not other_measure)
    kinds = dict(_holds(column))
    if not kinds or kinds.keys() == {"levels"} - set(declaration(table).doubts):
        return None
    text = f"The {next(iter(kinds.values()))} in {{}} of the table {table} were not used."
    priced = column.says("money") or any(map(_is_money, column.texts[:3]))
    harmless = column.says("harmless") or column.names_rows or (priced and not money)
    if harmless:
        return None if column.names_rows else Concern(text, "note")
    likely = _likeliest_field(column, lacking)
    advice = remedy(likely) if likely else f"If it bears on the figures, work it into them. Then {aside}."
    doubt = not kinds.keys().isdisjoint(("units", *declaration(table).doubts))
    return Concern(f"{text} {advice}", doubt=doubt)


def _is_money(text: str) -> bool:
    try:
        found = parse_quantity(text, decimal_mark=".")
    except FmecaError:
        return False
    return bool(found and found.unit.currency)


@cache
def _failure_words() -> set[str]:
    return {*words_of("flags", "yes"), *words_of("logs", "failed")} - {
        *words_of("flags", "plain"),
        "relevant",
    }


@cache
def _negations() -> set[str]:
    """The words that open `not relevant` and the like, and those for no."""
    plain, phrases = words_of("flags", "plain"), words_of("flags", "no")
    return {tokens(text)[0] for text in phrases if len(tokens(text)) > 1 or (text in plain and len(text) > 1)}


def likeliest_column(columns: Sequence[SpareColumn], field: Field) -> str | None:
    """The letter of the spare column that may best hold a field which the table lacks."""
    if field.type in NUMERIC:
        columns = [x for x in columns if x.numbers and not x.names_rows and not x.says("harmless")]
    named = [column for column in columns if _likeliest_field(column, {field.name: field})]
    return next((column.letter for column in (*named, *columns)), None)


def _likeliest_field(column: SpareColumn, lacking: Mapping[str, Field]) -> str | None:
    """A lacking field that shares a word with its heading."""
    words = {word for word in tokens(column.heading) if len(word) > 2}
    # Under "Not relevant" or "No fault found", yes means the opposite of what it would under the field.
    if not _negations().isdisjoint(tokens(column.heading)) and not column.numbers:
        return None
    if (
        "failed" in lacking
        and "censored" in lacking
        and any(fold(text) in _failure_words() for text in column.texts)
    ):
        return "failed"
    if column.numbers and not set(column.numbers) <= {0, 1}:
        lacking = {key: field for key, field in lacking.items() if field.type in NUMERIC or field.units}
    shared = {
        key: len(words & {word for phrase in (key, *field.best, *field.words) for word in tokens(phrase)})
        for key, field in lacking.items()
        if field.decides
    }
    return max(shared, key=shared.__getitem__) if any(shared.values()) else None
