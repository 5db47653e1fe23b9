"""A fleet's logs, as depots keep them, turned into operating time and failures on each unit's clock."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from fmeca.errors import FmecaError, suggest
from fmeca.study import Study
from fmeca.study.cells import parse
from fmeca.study.dates import is_date
from fmeca.study.table import NamedTable
from fmeca.study.tabling import retyped

_SLACK = 1e-9
_DAY = 86_400


@dataclass(frozen=True, eq=False)
class Fleet:
    unit: str
    """Of time: h, km, mile or cycle."""
    units: pl.DataFrame
    """`unit`, and the `time` that each ran."""
    failures: pl.DataFrame
    """`sheet`, `row`, `unit`, `category`, `relevant`, `repair_time` in hours; and where they are known, `age`
    (the unit's operating time until then), `span` (its whole) and `total` (the fleet's until then)."""
    notes: Sequence[str]

    @property
    def time(self) -> float:
        return float(self.units["time"].sum())


def _first(table: NamedTable, wrong: pl.Series, field: str, problem: str, remedy: str) -> None:
    if wrong.any():
        raise table.error(wrong.arg_true()[0], field, problem, remedy)


def one_unit(table: NamedTable, field: str, unit: str | None) -> pl.Series:
    """A column of time or distance. Bare numbers are in the common unit, unless that would be a guess."""
    units, given = table.frame[f"unit.{field}"], table.frame[field].is_not_null()
    if units.filter(given).is_not_null().any():
        problem = f"the {field} has no unit, though others in its column have one, so the units may be mixed"
        _first(
            table,
            given & units.is_null(),
            field,
            problem,
            "Give each cell its unit, or put the unit in the heading.",
        )
    return table.quantity(field, unit or "h", bare=unit or "h")


def _keys(table: NamedTable) -> pl.Series:
    return table.frame["unit"].str.to_lowercase().fill_null("")


def _by_dates(study: Study, log: NamedTable) -> pl.DataFrame:
    log.require("start", "end", "hours per day")
    setting = study.settings.get("hours per day")
    hours = log.frame["hours per day"] if setting is None else log.frame["hours per day"].fill_null(setting)
    _first(
        log,
        hours.is_null(),
        "hours per day",
        "the hours of use a day are not given",
        "Add the column, or the setting, hours per day.",
    )
    return pl.DataFrame(
        {
            "start": log.frame["start"].dt.epoch("s") / _DAY,
            "end": log.frame["end"].dt.epoch("s") / _DAY,
            "pace": hours,
        }
    )


def _by_readings(log: NamedTable, unit: str | None) -> pl.DataFrame:
    """Each reading ends the stretch that the one before it began."""
    log.require("date")
    rows = log.frame.select("date", key=_keys(log), end=one_unit(log, "reading", unit)).with_row_index("at")
    _first(log, rows["end"].is_null(), "reading", "the row has no reading", "Give it one, or clear the row.")
    ordered = rows.sort("key", "date" if not rows["date"].has_nulls() else "at", maintain_order=True)
    before = (
        pl.when(pl.len().over("key") == 1)
        .then(0.0)
        .otherwise(pl.col("end").shift().over("key").fill_null(pl.col("end")))
    )
    return ordered.with_columns(start=before, pace=1.0).sort("at").select("start", "end", "pace")


def _like_readings(log: NamedTable, time: pl.Series) -> str:
    """Running totals under the heading of a time run would be added up, and flatter the MTBF."""
    steps = (
        pl.DataFrame({"key": _keys(log), "time": time})
        .select(pl.col("time").diff().over("key"))
        .to_series()
        .drop_nulls()
    )
    doubt = (
        "Each unit's times were added up, but they only rise. "
        "If they are a meter's readings, head the column reading."
    )
    return doubt if len(steps) and (steps > 0).all() else ""


def _stretches(study: Study, failures: NamedTable) -> tuple[pl.DataFrame, str | None, bool, str]:
    """`start`, `end` and `pace` (use per step of the clock); the stated unit; whether the clock is dates; a note."""
    log = study.table("operation")
    log.require("time", "reading")
    stated = failures.unit_of("time")
    if log.has("time"):
        unit = log.unit_of("time") or stated
        time = one_unit(log, "time", unit)
        _first(log, time.is_null(), "time", "the row has no time", "Give it one, which may be 0.")
        end = (
            pl.DataFrame({"key": _keys(log), "time": time})
            .select(pl.col("time").cum_sum().over("key"))
            .to_series()
        )
        return (
            pl.DataFrame({"start": end - time, "end": end}).with_columns(pace=1.0),
            unit,
            False,
            _like_readings(log, time),
        )
    if log.has("reading"):
        unit = log.unit_of("reading") or stated
        note = "A unit with a single reading is taken to have run from 0." * (
            not _keys(log).is_duplicated().all()
        )
        return _by_readings(log, unit), unit, False, note
    if not log.has("end"):
        remedy = "Give it the column time, or reading, or start and end."
        raise FmecaError("the table operation has no operating time", remedy, file=log.file)
    dated = any(is_date(text) or parse(text).kind == "date" for text in log.frame["end"].drop_nulls()[:5])
    log = retyped(
        study.book,
        study.grids["operation"],
        log,
        dict.fromkeys(("start", "end"), "date" if dated else "quantity"),
    )
    for field in ("start", "end"):
        log.require(field)
        _first(
            log,
            log.frame[field].is_null(),
            field,
            f"the row has no {field}",
            "Give both the start and the end.",
        )
    if dated:
        return (
            _by_dates(study, log),
            "h",
            True,
            "Days are counted from the start date up to the end date, without it.",
        )
    unit = log.unit_of("end") or log.unit_of("start") or stated
    return (
        pl.DataFrame({field: one_unit(log, field, unit) for field in ("start", "end")}).with_columns(
            pace=1.0
        ),
        unit,
        False,
        "",
    )


def _check_stretches(log: NamedTable, stretches: pl.DataFrame) -> None:
    field = "reading" if log.has("reading") and not log.has("time") else "end"
    backwards = stretches["end"] < stretches["start"]
    _first(
        log,
        backwards,
        field,
        f"the {field} lies before the one that precedes it",
        "Correct it. For a new meter, use a new unit name.",
    )
    ordered = stretches.with_row_index("at").sort("key", "start", "end")
    overlaps = ordered.with_columns(
        wrong=pl.col("start") < pl.col("end").shift().over("key") * (1 - _SLACK)
    ).sort("at")["wrong"]
    _first(
        log,
        overlaps.fill_null(False),
        "start",
        "the stretch overlaps another of this unit, and would count twice",
        "Correct its start.",
    )


def _clock(failures: NamedTable, unit: str | None, dated: bool) -> tuple[str, pl.Series]:
    if not dated:
        return "time", one_unit(failures, "time", unit)
    failures.require("date")
    return "date", failures.frame["date"].dt.epoch("s") / _DAY


def _owners(failures: NamedTable, stretches: pl.DataFrame, names: Sequence[str]) -> pl.Series:
    keys, known = _keys(failures), stretches["key"].unique()
    if len(known) == 1 and (known[0] == "" or not failures.has("unit")):
        return known.new_from_index(0, len(keys))
    unknown = ~keys.is_in(known.implode()) & failures.has("unit")
    if unknown.any():
        name = failures.frame["unit"][unknown.arg_true()[0]]
        problem = f'the unit "{name}" is not in the table operation' if name else "the failure has no unit"
        _first(failures, unknown, "unit", problem, suggest(name or "", names))
    return keys


def _ages(
    failures: NamedTable, field: str, clock: pl.Series, keys: pl.Series, stretches: pl.DataFrame, dated: bool
) -> pl.DataFrame:
    """Each failure's `age`, its unit's `span`, and the fleet's `total` time until then."""
    run = (pl.col("end") - pl.col("start")) * pl.col("pace")
    own = stretches.sort("key", "start", "end").with_columns(
        before=run.cum_sum().over("key") - run, span=run.sum().over("key")
    )
    rows = pl.DataFrame({"key": keys, "clock": clock}).with_row_index("at")
    timed = rows.filter(pl.col("clock").is_not_null() & pl.col("key").is_in(own["key"].implode())).sort(
        "clock"
    )
    placed = timed.join_asof(
        own.sort("start", "end"), left_on="clock", right_on="start", by="key", check_sortedness=False
    )
    age = pl.col("before") + (pl.min_horizontal("clock", "end") - pl.col("start")) * pl.col("pace")
    placed = rows.join(
        placed.with_columns(age=age, seen=True).drop("key", "clock"), "at", "left", maintain_order="left"
    )
    remedy = "Correct it, or the unit's operation."
    _first(
        failures,
        placed["seen"] & placed["start"].is_null(),
        field,
        "the failure comes before its unit's start",
        remedy,
    )
    # A date has no time of day, so a failure may fall anywhere on the last one.
    late = placed["clock"] >= placed["end"] + 1 if dated else placed["clock"] > placed["end"] * (1 + _SLACK)
    _first(failures, late.fill_null(False), field, "the failure comes after its unit's end", remedy)
    # Without dates, the units are taken to have run side by side.
    spans = own if dated else own.group_by("key").agg(start=0.0, end=pl.col("span").first(), pace=1.0)
    return placed.select("age", "span", total=_used_until(spans, placed["clock" if dated else "age"]))


def _used_until(stretches: pl.DataFrame, clock: pl.Series) -> pl.Series:
    import numpy as np

    turns = pl.concat(
        [stretches.select(at="start", change="pace"), stretches.select(at="end", change=-pl.col("pace"))],
        how="vertical_relaxed",
    ).sort("at")
    used = turns.select(
        (pl.col("at").diff() * pl.col("change").cum_sum().shift()).fill_null(0).cum_sum()
    ).to_series()
    return pl.Series(np.interp(clock.to_numpy(), turns["at"].to_numpy(), used.to_numpy())).fill_nan(None)


def fleet_of(study: Study) -> Fleet:
    for name in ("operation", "failures"):
        if name not in study.named:
            remedy = "Add it as a sheet or a CSV file. If nothing failed, the table failures needs only its header."
            raise FmecaError(f"the study has no table {name}", remedy, file=study.name)
    log, failures = study.table("operation"), study.table("failures")
    failures.require("relevant", "unit", "category")
    stretches, unit, dated, note = _stretches(study, failures)
    stretches = stretches.with_columns(key=_keys(log), name=log.frame["unit"])
    _check_stretches(log, stretches)
    if dated and failures.has("time") and not failures.has("date"):
        # Failures on the unit's own clock of hours.
        run = (pl.col("end") - pl.col("start")) * pl.col("pace")
        stretches = stretches.sort("key", "start").with_columns(
            start=run.cum_sum().over("key") - run, end=run.cum_sum().over("key"), pace=1.0
        )
        dated = False
    field, clock = _clock(failures, unit, dated)
    keys = _owners(failures, stretches, log.frame["unit"].drop_nulls().unique(maintain_order=True).to_list())
    run = (pl.col("end") - pl.col("start")) * pl.col("pace")
    rows = failures.frame.select(
        "sheet",
        "row",
        "unit",
        "category",
        pl.col("relevant").fill_null(True),
        repair_time=failures.quantity("repair time", "h"),
    )
    fleet = Fleet(
        unit or "h",
        stretches.group_by("key", maintain_order=True)
        .agg(unit=pl.col("name").first(), time=run.sum())
        .drop("key"),
        rows.hstack(_ages(failures, field, clock, keys, stretches, dated)),
        [note] * bool(note),
    )
    if not fleet.time > 0:
        raise FmecaError(
            "the units have run for no time at all", "Fill in the table operation.", file=log.file
        )
    guess = (
        "The logs state no unit, so they were taken as hours. For another, head the column like time (km)."
    )
    return fleet if unit else replace(fleet, notes=[*fleet.notes, guess])
