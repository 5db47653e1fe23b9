"""Where a running acceptance test stands, from its log. Each log comes with the unit of its times."""

from collections.abc import Iterator

import polars as pl

from fmeca.errors import FmecaError, option
from fmeca.reliability.columns import heading_of, one_unit, refuse, units_in
from fmeca.reliability.demonstration import fleet_of
from fmeca.reliability.life import life_table, outcomes
from fmeca.reliability.plans import Log
from fmeca.reliability.times import Times
from fmeca.results import Doubt, Note, quoted
from fmeca.sheets import Book
from fmeca.study import Study
from fmeca.study.parsing import phrases_of
from fmeca.study.tables import InputAccount, NamedTable, TableOptions
from fmeca.units import Quantity, parse_unit
from fmeca.units.amounts import in_unit

# More failures than any plan allows, so that a huge count in one row costs no memory.
_MOST_FAILURES = 10_001


def _plan_unit(times: Times, logged: str | None) -> str | None:
    """That of the MTBF if it states one, unless a bare number then needs hours. Or else the log's."""
    mtbfs = Times({name: each for name, each in times.given.items() if name != "time"})
    if not mtbfs.stated:
        return logged or times.lent
    return times.unit if logged else times.lent


def _scale(logged: str, unit: str) -> float:
    return in_unit(Quantity(1, parse_unit(logged)), parse_unit(unit), "log")


def fleet_log(study: Study, account: InputAccount, times: Times) -> tuple[Log, str]:
    """From a study's tables `operation` and `failures`."""
    fleet = fleet_of(study, times.lent)
    totals, unit = fleet.failures.filter("relevant")["total"], _plan_unit(times, fleet.unit) or fleet.unit
    if totals.has_nulls():
        remedy = "Following a plan needs the unit and time of each."
        raise FmecaError("a failure has no time", remedy, code="missing-value", file=study.name)
    size, notes = _scale(fleet.unit, unit), [*account.notes, *fleet.notes]
    if fleet.side_by_side and len(totals):
        text = "The logs have no dates, so the units are taken to have started together and run side by side."
        notes.append(Note(text, "warning", code="assumption"))
    notes += times.notes(unit, fleet.time * size, fleet.units, account.notes)
    failures, now = (totals * size).to_list(), fleet.time * size
    return Log(failures, now, study.book.files, notes, account.unused, lambda: study.title_block), unit


def _in_doubt(notes: list[Note], failures: pl.Series) -> Iterator[Note]:
    """If 1 and 0 were taken the wrong way round, failures were lost. Only a log's last row is usually none."""
    for note in notes:
        lost = note.code == "status-codes" and (failures[:-1] == 0).any()
        yield Doubt(note.text, code=note.code) if lost else note


def _bare_log(table: NamedTable, unit: str | None, times: Times) -> Iterator[Note]:
    if table.has("time") and not table.unit_of("time") and any(each != "h" for each in times.stated):
        text = f"The log states no unit, so it was taken in {unit}. For another, head the column like time (days)."
        yield Note(text, "warning", code="assumption")


def listed_log(book: Book, options: TableOptions, times: Times) -> tuple[Log, str | None]:
    """From a list of the test's total operating time at each failure."""
    table, account = life_table(book, options)
    found, logged = outcomes(table), table.unit_of("time")
    unit = _plan_unit(times, logged)
    rows = found.frame.with_columns(time=one_unit(table, "time", unit))
    summed = []
    if phrases_of("logs", "between").find(heading := heading_of(table, "time")):
        rows = rows.with_columns(pl.col("time").cum_sum())
        summed = [
            Note(f"The times under {quoted(heading)} were added up, to give the test's total.", code="method")
        ]
    wrong = rows["time"].is_null() | (rows["time"].diff() < 0)
    remedy = "List the total operating time of the test at each failure, in order."
    refuse(table, wrong, "time", "the time is missing, or lies before the one above", remedy)
    last = rows["time"][-1] if rows.height else 0.0
    until = times.numbers(unit).get("time", last)
    if until < last * (1 - 1e-12):
        problem = f"the log goes on past {option('time')}"
        raise table.error(rows.height - 1, "time", problem, "Correct one of them.")
    repeats = pl.col("failures").clip(0, _MOST_FAILURES).cast(pl.UInt32)
    failed = rows.select(pl.col("time").repeat_by(repeats).explode(empty_as_null=False)).to_series()
    notes = [
        *account.notes,
        *_in_doubt(found.notes, rows["failures"]),
        *_bare_log(table, unit, times),
        *summed,
    ]
    if "time" not in times.given and not found.stated:
        text = f"The test is taken to stand at its last entry. If it has run on, give {option('time')}."
        notes.append(Note(text, "warning", code="assumption"))
    notes += times.notes(unit, until, units_in(table, "time"))
    return Log(failed.to_list(), until, book.files, notes, account.unused), unit


def unlogged(times: Times) -> tuple[Log | None, str | None]:
    """With no log, a test that has run for some time has had no failure."""
    now = times.numbers(times.unit).get("time")
    if now is None:
        return None, times.unit
    note = Note(f"With no {option('log')}, the test is taken to have had no failure.", code="assumption")
    return Log([], now, notes=[note, *times.notes(times.unit, now)]), times.unit
