"""Where a running acceptance test stands, from its log. Each log comes with the unit of its times."""

import polars as pl

from fmeca.errors import FmecaError, option
from fmeca.reliability.columns import one_unit, refuse
from fmeca.reliability.demonstration import fleet_of
from fmeca.reliability.life import counts_of, outcomes
from fmeca.reliability.plans import Log
from fmeca.results import Note
from fmeca.sheets import Book
from fmeca.study import Study
from fmeca.study.tables import lone_table
from fmeca.units import Quantity, parse_unit
from fmeca.units.amounts import in_unit

# More failures than any plan allows, so that a huge count in one row costs no memory.
_MOST_FAILURES = 10_001


def fleet_log(study: Study, unit: str | None) -> tuple[Log, str]:
    """From a study's tables `operation` and `failures`."""
    fleet = fleet_of(study)
    times, unit = fleet.failures.filter("relevant")["total"], unit or fleet.unit
    if times.has_nulls():
        remedy = "Following a plan needs the unit and time of each."
        raise FmecaError("a failure has no time", remedy, code="missing-value", file=study.name)
    size = in_unit(Quantity(1, parse_unit(fleet.unit)), parse_unit(unit), "log")
    notes = study.book.notes
    if fleet.side_by_side and len(times):
        text = "The logs have no dates, so the units are taken to have started together and run side by side."
        notes.append(Note(text, "warning", code="assumption"))
    return Log((times * size).to_list(), fleet.time * size, study.book.files, [*notes, *fleet.notes]), unit


def listed_log(book: Book, unit: str | None, now: Quantity | None) -> tuple[Log, str | None]:
    """From a list of the test's total operating time at each failure."""
    table, account = lone_table(book, "life")
    table.require("relevant")
    unit, failed = unit or table.unit_of("time"), outcomes(table)
    rows = table.frame.select(
        "relevant",
        time=one_unit(table, "time", unit),
        count=counts_of(table),
        failed=True if failed is None else failed,
    )
    wrong = rows["time"].is_null() | (rows["time"].diff() < 0)
    remedy = "List the total operating time of the test at each failure, in order."
    refuse(table, wrong, "time", "the time is missing, or lies before the one above", remedy)
    last = rows["time"][-1] if rows.height else 0.0
    until = last if now is None else in_unit(now, parse_unit(unit or ""), "time")
    if until < last:
        problem = f"the log goes on past {option('time')}"
        raise table.error(rows.height - 1, "time", problem, "Correct one of them.")
    counted = rows.filter("failed", pl.col("relevant").fill_null(True))
    repeats = pl.col("count").clip(0, _MOST_FAILURES).cast(pl.UInt32)
    times = counted.select(pl.col("time").repeat_by(repeats).explode(empty_as_null=False)).to_series()
    notes = list(account.notes)
    if now is None and failed is None:
        text = f"The test is taken to stand at its last entry. If it has run on, give {option('time')}."
        notes.append(Note(text, "warning", code="assumption"))
    return Log(times.to_list(), until, book.files, notes), unit
