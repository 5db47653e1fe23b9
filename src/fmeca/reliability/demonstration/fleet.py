"""A fleet's operating time, and its failures placed on each unit's clock and on the fleet's."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from fmeca.errors import FmecaError, command, option, suggest
from fmeca.languages import pattern_of
from fmeca.reliability.columns import one_unit, refuse, refuse_times_of_day, spare_texts, units_in
from fmeca.reliability.demonstration.log_doubts import failure_doubts, operation_doubts
from fmeca.reliability.demonstration.log_selection import select_rows
from fmeca.reliability.demonstration.operating_intervals import (
    OPERATING_TIME,
    SLACK,
    days,
    intervals_of,
    unit_keys,
)
from fmeca.reliability.statuses import relevance, suspensions_in
from fmeca.results import Note, count
from fmeca.study import Study
from fmeca.study.tables import NamedTable, counts_failures

_NUMBER_OF = f"(?:{pattern_of('logs', 'number_of')} )?"
_OTHER_COUNTS = re.compile(
    f"{_NUMBER_OF}{pattern_of('logs', 'events')}|{pattern_of('logs', 'counts')}", re.IGNORECASE
)
_INSTANT = 1e-3
"""In days: how long an interval lasts between two readings of one date."""


@dataclass(frozen=True, eq=False)
class Fleet:
    unit: str
    """Of time: h, km, mile or cycle."""
    stated: bool
    """Whether the logs themselves state that unit."""
    time: float
    failures: pl.DataFrame
    """`sheet`, `row`, `unit`, `category`, `relevant`, `repair_time` in hours; and where they are known, `age`
    (the unit's operating time until then), `span` (its whole) and `total` (the fleet's until then)."""
    side_by_side: bool
    """Whether `total` takes several units to have run alike, for want of dates."""
    units: Sequence[str]
    """All that the logs' operating times are in."""
    passed_over: pl.DataFrame
    """Like `failures`: those of the units that are kept, which a condition on their own table leaves out."""
    time_notes: Sequence[Note]
    """What bears on the operating time alone."""
    failure_notes: Sequence[Note]

    @property
    def notes(self) -> list[Note]:
        return [*self.time_notes, *self.failure_notes]


def _refuse_counts(failures: NamedTable) -> None:
    """A row that stands for five failures would count as one."""
    for at, column in spare_texts(failures).items():
        if counts_failures(column.name) or _OTHER_COUNTS.fullmatch(column.name):
            problem = f'the column "{column.name}" seems to count failures, but each row is read as one'
            aside = option("column", {"failures.unused": at})
            remedy = f"Give each failure a row. If the column counts something else, add {aside}."
            numbers = column.str.strip_chars("x× ").cast(pl.Float64, strict=False)
            refuse(failures, numbers != 1, "", problem, remedy)


def _refuse_unlisted(log: NamedTable, failures: int) -> None:
    """Failures that only `operation` counts would be left out."""
    for column in spare_texts(log).values():
        if counts_failures(column.name):
            counted = column.cast(pl.Float64, strict=False).sum()
            if counted > failures:
                raise FmecaError(
                    f'the column "{column.name}" of the table operation counts {counted:g}, '
                    f"but the table failures has {count(failures, 'row')}",
                    "Give each failure a row there, "
                    f"or give the totals to {command('mtbf')} with {option('time')} and {option('failures')}.",
                    code="left-out",
                    file=log.file,
                )


def _units_of_failures(failures: NamedTable, intervals: pl.DataFrame) -> pl.Series:
    keys, known = unit_keys(failures), intervals["key"].unique()
    if len(known) == 1 and (known[0] == "" or not failures.has("unit")):
        return known.new_from_index(0, len(keys))
    unknown = ~keys.is_in(known.implode()) & failures.has("unit")
    if unknown.any():
        name = failures.frame["unit"][unknown.arg_true()[0]]
        problem = f'the unit "{name}" is not in the table operation' if name else "the failure has no unit"
        names = intervals["name"].drop_nulls().unique(maintain_order=True)
        refuse(failures, unknown, "unit", problem, suggest(name or "", names))
    return keys


def _in_order(intervals: pl.DataFrame) -> pl.DataFrame:
    """With the unit's use `before` each, and its whole `span`. Without dates, the use is the calendar."""
    ordered = intervals.sort("key", "start", "end").with_columns(
        before=OPERATING_TIME.cum_sum().shift().over("key").fill_null(0),
        span=OPERATING_TIME.sum().over("key"),
    )
    if "first_day" not in ordered:
        return ordered.with_columns(first_day="before", last_day=pl.col("before") + OPERATING_TIME)
    return ordered.with_columns(first_day=pl.min_horizontal("first_day", pl.col("last_day") - _INSTANT))


def _failure_ages(
    failures: NamedTable, clock: pl.Series, keys: pl.Series, intervals: pl.DataFrame, dated: bool
) -> pl.DataFrame:
    """Each failure's `age`, its unit's `span`, and the `day` on which the unit reached that age."""
    rows = pl.DataFrame({"key": keys, "clock": clock}).with_row_index("at")
    timed = rows.filter(pl.col("clock").is_not_null(), pl.col("key").is_in(intervals["key"].implode()))
    found = timed.sort("clock").join_asof(
        intervals.sort("start", "end"), left_on="clock", right_on="start", by="key", check_sortedness=False
    )
    found = rows.join(found.with_columns(seen=True).drop("key", "clock"), "at", "left", maintain_order="left")
    field, remedy = "date" if dated else "time", "Correct it, or the unit's operation."
    early = found["seen"] & found["start"].is_null()
    refuse(failures, early, field, "the failure comes before its unit's start", remedy)
    # A date has no time of day, so a failure may fall anywhere on the last one.
    late = found["clock"] >= found["end"] + 1 if dated else found["clock"] > found["end"] * (1 + SLACK)
    refuse(failures, late, field, "the failure comes after its unit's end", remedy)
    gone = pl.min_horizontal("clock", "end") - pl.col("start")
    share = (gone / (pl.col("end") - pl.col("start"))).fill_nan(0)
    return found.select(
        "span",
        age=pl.col("before") + gone * pl.col("pace"),
        day=pl.col("first_day") + share * (pl.col("last_day") - pl.col("first_day")),
    )


def _fleet_time_until(intervals: pl.DataFrame, day: pl.Series) -> pl.Series:
    """The fleet's total operating time up to each day. Use is spread evenly over each interval."""
    import numpy as np

    daily = (OPERATING_TIME / (pl.col("last_day") - pl.col("first_day"))).fill_nan(0)
    turns = pl.concat(
        [intervals.select(at="first_day", change=daily), intervals.select(at="last_day", change=-daily)]
    ).sort("at")
    used = turns.select((pl.col("at").diff() * pl.col("change").cum_sum().shift()).fill_null(0).cum_sum())
    return pl.Series(np.interp(day.to_numpy(), turns["at"].to_numpy(), used.to_series().to_numpy()))


def _unit_note(unit: str) -> Note:
    taken, example = ("as hours", "km") if unit == "h" else (f"in {unit}, like the options", "h")
    text = f"The logs state no unit, so they were taken {taken}. For another, head the column like time ({example})."
    return Note(text, "warning", code="assumption")


def fleet_of(study: Study, bare: str | None = None) -> Fleet:
    """From the tables `operation` and `failures`, with the conditions that the study was read with.

    The fleet's time T is the sum over all units that are kept. `bare` is the unit of logs that state none.
    """
    for name in ("operation", "failures"):
        if name not in study.named:
            remedy = (
                f"Call a sheet or a CSV file {name}, or name it to {command('mtbf')} with {option('sheet')}."
            )
            if name == "failures":
                remedy += " If nothing failed, the table failures needs only its header."
            raise FmecaError(f"the study has no table {name}", remedy, file=study.name, code="missing-table")
    log, failures = study.table("operation"), study.table("failures")
    failures.require("relevant", "unit", "category")
    _refuse_counts(failures)
    found = intervals_of(study)
    intervals, dated, keys = _in_order(found.frame), found.dated, _units_of_failures(failures, found.frame)
    if dated and failures.has("time") and not failures.has("date"):
        # Failures on the unit's own clock of hours.
        intervals = intervals.with_columns(start="before", end=pl.col("before") + OPERATING_TIME, pace=1.0)
        dated = False
    if dated:
        failures.require("date")
    elif failures.has("date"):
        refuse_times_of_day(failures)
    clock = days(failures.frame["date"]) if dated else one_unit(failures, "time", found.unit)
    relevant, undecided = relevance(failures)
    rows = failures.frame.select(
        "sheet",
        "row",
        "unit",
        "category",
        relevant=relevant,
        repair_time=failures.quantity("repair time", "h"),
    ).hstack(_failure_ages(failures, clock, keys, intervals, dated))
    suspended, marked = suspensions_in(failures, (rows["age"] >= rows["span"] * (1 - SLACK)).fill_null(False))
    _refuse_unlisted(log, int((~suspended).sum()))
    kept = select_rows(study, keys, relevant & ~suspended)
    intervals = intervals.filter(pl.col("key").is_in(kept.units.implode()))
    if not (time := float(intervals.select(OPERATING_TIME.sum()).item())) > 0:
        remedy = "Fill in the table operation."
        raise FmecaError("the units have run for no time at all", remedy, file=log.file, code="missing-value")
    rows = rows.with_columns(total=_fleet_time_until(intervals, rows["day"]).fill_nan(None)).drop("day")
    unit = found.unit or bare or "h"
    doubts = operation_doubts(log, failures, found.frame, found.unit)
    return Fleet(
        unit=unit,
        stated=bool(found.unit),
        time=time,
        failures=rows.filter(kept.owned & ~suspended & kept.chosen),
        side_by_side="first_day" not in found.frame and len(kept.units) > 1,
        units=[unit, *found.units, *units_in(log, "time", "reading"), *units_in(failures, "time")],
        passed_over=rows.filter(kept.owned & ~suspended & ~kept.chosen),
        time_notes=[*found.notes, *([] if found.unit else [_unit_note(unit)]), *doubts],
        failure_notes=[
            *kept.unit_notes,
            *kept.failure_notes,
            *marked,
            *undecided,
            *failure_doubts(failures, study.grids["failures"], keys),
        ],
    )
