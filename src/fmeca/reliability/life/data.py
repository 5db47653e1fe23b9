"""Life data, or a test's list of failures, as rows of a time, an outcome and a count."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import polars as pl

from fmeca.errors import option
from fmeca.languages import words_of
from fmeca.reliability.categories import missed_rows
from fmeca.reliability.columns import heading_of, refuse, rows_named, spare_texts, texts_of
from fmeca.reliability.statuses import NOT_FAILED, kinds_of, relevance, says_failed, statuses
from fmeca.results import Doubt, Note, quoted
from fmeca.sheets import Book
from fmeca.study.parsing import fold, phrases_of, read_values
from fmeca.study.schema import fields_of
from fmeca.study.tables import (
    UNUSED,
    InputAccount,
    NamedTable,
    TableOptions,
    chosen_grids,
    field_named,
    lone_table,
    read_table,
    texts_under,
)

_FEW_ROWS = 5
"""With fewer, counts may run 1, 2, 3 by chance."""
_LEAST_SERIAL = 100
_SPREAD = 1.5
"""Serial numbers come from one batch: they span at most this many times their number, or their lowest."""
_NOT_FITTED = "Only exact times and suspensions can be fitted."


@dataclass(frozen=True, eq=False)
class Outcomes:
    frame: pl.DataFrame
    """Row for row, the numbers of `failures` and of `suspensions`. What is not relevant is among the latter."""
    stated: bool
    """Whether any column tells failures from suspensions."""
    notes: list[Note]


def _are_serials(texts: pl.Series) -> bool:
    texts = texts.drop_nulls()
    numbers = texts.cast(pl.Float64, strict=False).drop_nulls()
    if 2 * texts.str.contains(r"^(?:0\d+$|\p{L})").sum() > len(texts):
        return True
    if len(numbers) < 3:
        return False
    low, high = sorted(numbers)[:: len(numbers) - 1]
    dense = numbers.is_unique().all() and high - low < _SPREAD * len(numbers)
    long = low >= _LEAST_SERIAL and (1 < high / low < _SPREAD or (numbers % 10 != 0).mean() == 1)
    return bool(dense or long)


def _name(heading: str) -> str:
    return fold(re.sub(r"\(.*\)|[\W\d_]", " ", heading))


def _is_vague(heading: str) -> bool:
    return bool(phrases_of("logs", "vague_counts").whole(_name(heading)))


def _false_count(table: NamedTable) -> Note | None:
    """Why the column that was taken for the count is none."""
    heading, texts = heading_of(table, "count"), texts_of(table, "count")
    single = _name(heading) in words_of("logs", "one_unit")
    if not texts.count() or not (single or (_is_vague(heading) and _are_serials(texts))):
        return None
    told = option("column", {"count": table.frame["letter.count"][0]})
    text = f"The column {quoted(heading)} was taken to name the units, and not to count them. If it counts, add {told}."
    if single and _are_serials(texts):
        return Note(text, code="guessed-column")
    unsure = single or texts.count() < _FEW_ROWS
    return (Doubt if unsure and (texts != "1").any() else Note)(text, "warning", code="guessed-column")


def _vague_count(table: NamedTable) -> Iterator[Note]:
    """Counts usually repeat, and the numbers of units never do."""
    heading, texts = heading_of(table, "count"), texts_of(table, "count").drop_nulls()
    if _is_vague(heading) and len(texts) >= _FEW_ROWS and texts.is_unique().all():
        text = (
            f"The column {quoted(heading)} was taken to count the units, though no number repeats. If it names them, "
            f"add {option('column', {'count': 'none'})}. If not, head it count."
        )
        yield Note(text, "warning", code="guessed-column")


def _status_column(table: NamedTable) -> str | None:
    """A column that nothing but its cells, such as F and S, shows to be the status."""
    for at, texts in spare_texts(table).items():
        kinds = set(kinds_of(texts))
        marks = kinds - {"failed"}
        if "failed" in kinds and marks and marks <= {*NOT_FAILED, "inspected"}:
            return at
    return None


def _has(table: NamedTable, field: str) -> bool:
    return bool(table.header and field in table.header.columns)


def _missed(book: Book, table: NamedTable, options: TableOptions) -> Iterator[Note]:
    if options.where:
        grid = chosen_grids(book, [table.frame["sheet"][0]])[0]
        whole = read_table(book, grid, table.name, table.fields, table.header)
        for text, wanted in options.where.items():
            name = text.removeprefix("life.")
            yield from missed_rows(texts_under(whole, name), name, wanted)


def life_table(book: Book, options: TableOptions) -> tuple[NamedTable, InputAccount]:
    """The cells have the last word on the count and the status, unless the user names those columns."""
    table, account = lone_table(book, "life", options)
    told = {
        field_named(key.removeprefix("life."), fields_of("life")): x for key, x in options.columns.items()
    }
    columns, notes = {key: target for key, target in told.items() if key}, []
    while "count" not in told and (note := _false_count(table)):
        notes.append(note)
        columns[UNUSED] = ",".join(filter(None, [columns.get(UNUSED), f"${table.frame['letter.count'][0]}"]))
        table, account = lone_table(book, "life", replace(options, columns=columns))
    unstated = "failed" not in told and not _has(table, "failed") and not _has(table, "censored")
    if unstated and (at := _status_column(table)):
        table, account = lone_table(book, "life", replace(options, columns=columns | {"failed": f"${at}"}))
        text = (
            f"By its cells, the column {quoted(heading_of(table, 'failed'))} tells failures from suspensions."
        )
        notes.append(Note(text, code="guessed-column"))
    notes += _vague_count(table) if "count" not in told else ()
    return table, replace(account, notes=[*account.notes, *notes, *_missed(book, table, options)])


def refuse_earlier_ages(table: NamedTable) -> None:
    """Read as exact, a failure that was found at an inspection comes too late, and so does one after a late entry."""
    assert table.header
    for at, texts in spare_texts(table).items():
        heading = table.header.headings[at]
        if phrases_of("logs", "earlier_age").whole(re.sub(r"[(\[].*", "", heading)):
            ages = read_values(texts, table.fields["time"], mark=".").values
            earlier = (ages < table.frame["time"]) & (ages > 0).any()
            problem = (
                f'the column "{heading}" seems to hold an earlier age, as for inspections or a late entry'
            )
            remedy = f"{_NOT_FITTED} If the times are exact, add {option('column', {UNUSED: at})}."
            refuse(table, earlier, "", problem, remedy)


def _whole_numbers(table: NamedTable, field: str) -> pl.Series | None:
    texts = texts_of(table, field)
    return texts.cast(pl.Float64).fill_null(0) if texts.str.contains(r"^\d{1,15}$").all() else None


def _counted(table: NamedTable) -> tuple[pl.Series, pl.Series] | None:
    """Where one column counts the failures, and another the suspensions."""
    if not (table.has("failed") and table.has("censored")):
        return None
    failures, suspensions = _whole_numbers(table, "failed"), _whole_numbers(table, "censored")
    return None if failures is None or suspensions is None else (failures, suspensions)


def _failed(table: NamedTable, fields: list[str]) -> pl.Series:
    table.require(*fields)
    said = []
    for field in fields:
        problem = "the failure has no exact time: it is left-censored, or lies in an interval"
        refuse(table, statuses(table, field) == "inspected", field, problem, _NOT_FITTED)
        said.append(says_failed(table, field))
    failed = said[0].fill_null(said[-1])
    problem, remedy = "it is not clear whether the unit failed", "Write yes or no."
    if len(table) and (texts_of(table, fields[0]).cast(pl.Float64, strict=False) > 1).any():
        told = option("column", {"count": table.frame[f"letter.{fields[0]}"][0]})
        remedy += f" If the column counts failures, add {told}."
        remedy += f" If it only numbers them, add {option('column', {fields[0]: 'none'})}."
    refuse(table, failed.is_null(), fields[0], problem, remedy)
    problem = "one column marks the row as a failure, and another as a suspension"
    refuse(table, said[0] != said[-1], fields[-1], problem, "Correct one of them.")
    return failed


def _coded(table: NamedTable, field: str) -> Iterator[Note]:
    """Tools differ on which of 1 and 0 is a failure."""
    heading = heading_of(table, field)
    neutral = phrases_of("logs", "neutral").whole(re.sub(r"[(\[].*", "", heading))
    digits = texts_of(table, field).is_in(["0", "1"]) & statuses(table, field).is_in(["yes", "no"])
    if neutral and digits.any():
        one, zero = ("suspension", "failure") if field == "censored" else ("failure", "suspension")
        text = (
            f"Under {quoted(heading)}, 1 was taken for a {one} and 0 for a {zero}. "
            "To settle it, head the column failed or censored, for what 1 means."
        )
        yield Note(text, "warning", code="status-codes")


def _counts(table: NamedTable) -> pl.Series:
    table.require("count")
    counts = table.frame["count"].fill_null(1)
    remedy = "Give the number of such units."
    refuse(table, counts != counts.floor(), "count", "the count is no whole number", remedy)
    return counts


def outcomes(table: NamedTable) -> Outcomes:
    counts, (relevant, notes) = _counts(table), relevance(table)
    fields = [field for field in ("failed", "censored") if table.has(field)]
    fields = fields or [field for field in ("failed", "censored") if _has(table, field)][:1]
    if both := _counted(table):
        failures, suspensions = both
        problem = "the row has a count, and also counts its failures and suspensions"
        remedy = f"Add {option('column', {'count': 'none'})}."
        refuse(table, (failures + suspensions != 1) & (counts != 1), "count", problem, remedy)
    else:
        failed = _failed(table, fields) if fields else pl.Series([True] * len(table), dtype=pl.Boolean)
        failures, suspensions = failed.cast(pl.Float64), (~failed).cast(pl.Float64)
        notes += _coded(table, fields[0]) if fields else ()
    excused = failures * ~relevant
    if (excused > 0).any():
        text = f"Failures that are not relevant do not count, but their time does: {rows_named(table, excused > 0)}."
        notes.append(Note(text, code="left-out"))
    frame = pl.DataFrame(
        {"failures": counts * (failures - excused), "suspensions": counts * (suspensions + excused)}
    )
    return Outcomes(frame, bool(fields), notes)
