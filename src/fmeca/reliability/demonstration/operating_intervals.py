"""The table `operation`, in each of the ways that depots keep it, as operating intervals."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from fmeca.errors import FmecaError, option
from fmeca.languages import pattern_of
from fmeca.reliability.columns import in_either, one_unit, refuse, refuse_times_of_day, units_in
from fmeca.results import Note
from fmeca.study import Study
from fmeca.study.parsing import is_date, parse
from fmeca.study.tables import NamedTable, likeliest_column, retyped, spare_columns

SLACK = 1e-9
"""Times that differ by a smaller share are one time, rounded in two ways."""
OPERATING_TIME = (pl.col("end") - pl.col("start")) * pl.col("pace")
"""The operating time of an interval."""


@dataclass(frozen=True, eq=False)
class OperatingIntervals:
    frame: pl.DataFrame
    """Row for row: the unit's `key` and `name`; `start` and `end` on its clock; `pace`, the use per step of that
    clock; and where the log tells them, `first_day` and `last_day`."""
    unit: str | None
    """As the logs state it."""
    dated: bool = False
    """Whether the clock is the calendar."""
    notes: Sequence[Note] = ()
    units: Sequence[str] = ()
    """All that its starts and ends state."""


def unit_key(name: str) -> str:
    """What a unit's names share that differ in case, spacing or Unicode form. 1.1, 1 1 and 11 stay apart."""
    visible = "".join(c for c in unicodedata.normalize("NFKC", name) if unicodedata.category(c) != "Cf")
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(visible.casefold().split()))


def unit_keys(table: NamedTable) -> pl.Series:
    names = table.frame["unit"]
    keys = {name: unit_key(name) for name in names.drop_nulls().unique()}
    return names.replace_strict(keys, default="", return_dtype=pl.String).fill_null("")


def days(dates: pl.Series) -> pl.Series:
    return dates.dt.epoch("s") / 86_400


def _by_times(log: NamedTable, unit: str | None) -> OperatingIntervals:
    time = one_unit(log, "time", unit)
    refuse(log, time.is_null(), "time", "the row has no time", "Give it one, which may be 0.")
    rows = pl.DataFrame({"key": unit_keys(log), "time": time})
    end = pl.col("time").cum_sum().over("key")
    frame = rows.select(start=end.shift().over("key").fill_null(0), end=end, pace=1.0)
    return OperatingIntervals(frame, unit)


def _by_readings(log: NamedTable, unit: str | None) -> OperatingIntervals:
    """Each reading ends the interval that the one before it began."""
    log.require("date")
    rows = log.frame.select(
        key=unit_keys(log), end=one_unit(log, "reading", unit), last_day=days(log.frame["date"])
    ).with_row_index("at")
    refuse(log, rows["end"].is_null(), "reading", "the row has no reading", "Give it one, or clear the row.")
    undated, single = rows["last_day"].has_nulls(), not rows["key"].is_duplicated().all()

    def before(name: str) -> pl.Expr:
        return pl.col(name).shift().over("key").fill_null(pl.col(name))

    frame = rows.sort("key", "at" if undated else "last_day", maintain_order=True).with_columns(
        start=pl.when(pl.len().over("key") == 1).then(0.0).otherwise(before("end")),
        pace=1.0,
        first_day=before("last_day"),
    )
    calendar = () if undated or single else ("first_day", "last_day")
    frame = frame.sort("at").select("start", "end", "pace", *calendar)
    return OperatingIntervals(frame, unit)


def _by_dates(study: Study, log: NamedTable) -> OperatingIntervals:
    own, setting = in_either(log, "hours per day"), study.settings.get("hours per day")
    hours = own if setting is None else own.fill_null(setting)
    remedy = "Add the column, or the setting, hours per day."
    refuse(log, hours.is_null(), "hours per day", "the hours of use a day are not given", remedy)
    refuse(log, hours > 24, "hours per day", "a day has only 24 hours", "Give each unit a row of its own.")
    start, end = days(log.frame["start"]), days(log.frame["end"])
    frame = pl.DataFrame({"start": start, "end": end, "pace": hours, "first_day": start, "last_day": end})
    notes = [Note("Days are counted from the start date up to the end date, without it.", code="method")]
    if own.has_nulls():
        text = f"Where operation gives no hours per day, the setting's {setting:g} were taken."
        notes.append(Note(text, "warning" if log.has("hours per day") else "note", code="assumption"))
    return OperatingIntervals(frame, "h", True, notes)


def _by_ends(study: Study, log: NamedTable, stated: str | None) -> OperatingIntervals:
    ends = ("start", "end")
    dated = any(is_date(text) or parse(text).kind == "date" for text in log.frame["end"].drop_nulls()[:5])
    types = dict.fromkeys(ends, "date" if dated else "quantity")
    log = retyped(study.book, study.grids["operation"], log, types)
    for field in ends:
        log.require(field)
        remedy = "Give both the start and the end."
        refuse(log, log.frame[field].is_null(), field, f"the row has no {field}", remedy)
    if dated:
        return _by_dates(study, log)
    unit = log.unit_of("end") or log.unit_of("start") or stated
    frame = pl.DataFrame({field: one_unit(log, field, unit) for field in ends})
    return OperatingIntervals(frame.with_columns(pace=1.0), unit, units=units_in(log, *ends))


def _refuse_totals(log: NamedTable, frame: pl.DataFrame) -> None:
    """A row of totals would pass for one more unit, and double the time."""
    keys, run = frame["key"], frame.select(OPERATING_TIME).to_series()
    remedy = "Name it, or clear the row if it is a total."
    refuse(log, (keys == "") & log.has("unit"), "unit", "the row has no unit, though others have", remedy)
    names = log.frame["unit"].str.to_lowercase().fill_null("")
    called = names.str.contains(rf"\b{pattern_of('rows', 'sums')}\b")
    half = (2 * run - run.sum()).abs() <= SLACK * run
    whole = names.str.contains(rf"^{pattern_of('logs', 'fleet')}\b") & half & (keys.n_unique() > 2)
    totals = (called | whole) & (keys.n_unique() > 1)
    refuse(log, totals, "unit", "the row seems to be a total, and would count twice", "Clear the row.")


def _refuse_overlaps(log: NamedTable, frame: pl.DataFrame) -> None:
    field = "reading" if log.has("reading") and not log.has("time") else "end"
    problem = f"the {field} lies before the one that precedes it"
    remedy = "Correct it. For a new meter, use a new unit name."
    refuse(log, frame["end"] < frame["start"], field, problem, remedy)
    early = pl.col("start") < pl.col("end").shift().over("key") * (1 - SLACK)
    ordered = frame.with_row_index("at").sort("key", "start", "end")
    problem = "the interval overlaps another of this unit, and would count twice"
    refuse(log, ordered.with_columns(early=early).sort("at")["early"], "start", problem, "Correct its start.")


def intervals_of(study: Study) -> OperatingIntervals:
    log, stated = study.table("operation"), study.table("failures").unit_of("time")
    if log.has("reading") or log.has("end"):
        refuse_times_of_day(log)
    log.require("time", "reading")
    if log.has("time"):
        found = _by_times(log, log.unit_of("time") or stated)
    elif log.has("reading"):
        found = _by_readings(log, log.unit_of("reading") or stated)
    elif log.has("end"):
        found = _by_ends(study, log, stated)
    else:
        assert log.header
        problem = f"the table operation has no operating time; {log.header.listing()}"
        remedy = "Fill in the column time, or reading, or start and end."
        if at := likeliest_column(spare_columns(study.grids["operation"], log.header), log.fields["time"]):
            remedy += f" Or name one, as in {option('column', {'operation.time': at})}."
        raise FmecaError(problem, remedy, file=log.file, code="missing-column")
    frame = found.frame.with_columns(key=unit_keys(log), name=log.frame["unit"])
    if not math.isfinite(frame.select(OPERATING_TIME.sum()).item()):
        problem = "the operating times are too large to add up"
        raise FmecaError(problem, "Correct them.", code="over-limit", file=log.file)
    _refuse_totals(log, frame)
    _refuse_overlaps(log, frame)
    return replace(found, frame=frame)
