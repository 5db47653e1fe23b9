"""The MTBF that a test or a fleet has shown, and what it still takes to show a requirement."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from fmeca.errors import FmecaError, option
from fmeca.reliability import bounds
from fmeca.reliability.categories import likely_meant
from fmeca.reliability.demonstration.fleet import Fleet
from fmeca.reliability.demonstration.mtbf import Mtbf
from fmeca.reliability.demonstration.trend import trend_of
from fmeca.reliability.wording import level
from fmeca.results import Doubt, Note, Records, count, doubts_in, listed, quoted, rows_listed
from fmeca.study.parsing import category_key
from fmeca.study.tables import InputAccount

# With fewer failures T / r is markedly too high on average, so T / (r + 1) is shown beside it.
_FEW_FAILURES = 10
_AT_THE_END = 0.99
"""A failure that ended a test comes after this share of its unit's time, however the log was rounded."""
_MOST_COMPARED = 100
"""A column with more categories holds free text."""


def _figures(
    time: float, failures: int, confidence: float, two_sided: bool, failure_terminated: bool
) -> dict[str, Any]:
    """The estimate T / r with its bounds. The upper bound on the rate is 1 over the lower one on the MTBF."""
    each = bounds.one_sided(confidence, two_sided)
    lower = bounds.lower_bound(time, failures, each, failure_terminated=failure_terminated)
    return {
        "failures": failures,
        "estimate": time / failures if failures else None,
        "conservative_estimate": time / (failures + 1) if 0 < failures < _FEW_FAILURES else None,
        "lower": lower,
        "upper": bounds.upper_bound(time, failures, each) if two_sided else None,
        "rate_upper": 1 / lower,
    }


def _requirement(
    time: float, failures: int, lower: float, confidence: float, mtbf: float, available: float | None
) -> dict[str, Any]:
    """To show an MTBF m with r failures takes the time m · χ²(c; 2r + 2) / 2 (IEC 60605-4)."""
    needed, shown = mtbf * bounds.time_factor(failures, confidence), lower >= mtbf
    allowed = possible = None
    if available is not None:
        allowed = bounds.failures_allowed(available, mtbf, confidence)
        possible = bounds.confidence_shown(max(available, time), failures, mtbf)
    return {
        "mtbf": mtbf,
        "rate": 1 / mtbf,
        "shown": shown,
        "time_needed": needed,
        "time_still_needed": 0.0 if shown else max(needed - time, 0.0),
        "confidence_shown": bounds.confidence_shown(time, failures, mtbf),
        "available": available,
        "failures_allowed": allowed,
        "confidence_possible": possible,
    }


def _mttr(failures: pl.DataFrame, confidence: float) -> dict[str, Any] | None:
    """The mean of n repair times t in hours, with the upper bound 2 Σt / χ²(1 − c; 2n) for exponential times."""
    times = failures["repair_time"].drop_nulls()
    total, repairs = float(times.sum()), len(times)
    if not repairs:
        return None
    upper = bounds.upper_bound(total, repairs, confidence)
    return {"repairs": repairs, "estimate": total / repairs, "upper": upper}


def _failures_by_category(fleet: Fleet) -> pl.DataFrame:
    """Each category, however it is written, with its number of relevant failures."""
    rows = fleet.failures.drop_nulls("category")
    keys = {text: category_key(text) for text in rows["category"].unique()}
    groups = rows.group_by(key=pl.col("category").replace(keys))
    found = groups.agg(pl.col("category").first(), pl.col("relevant").sum())
    return found.sort(pl.col("category").str.to_lowercase()).drop("key")


def _category_notes(names: list[str], relevant: pl.DataFrame) -> Iterator[Note]:
    if names and len(blank := relevant.filter(pl.col("category").is_null())["row"]):
        rows = rows_listed(blank)
        yield Note(f"Failures with no category count only in the total: {rows}.", "warning", code="left-out")
    told: set[str] = set()
    for name in names if len(names) <= _MOST_COMPARED else ():
        if near := [other for other in likely_meant([name], names) if not {name, other} <= told]:
            told |= {name, *near}
            text = (
                f"The categories {listed(map(quoted, [name, *near]), 5)} were counted apart. "
                "If they are one, its own bound is too high: spell it in one way."
            )
            yield Note(text, "warning", code="near-miss")


def repair_notes(relevant: pl.DataFrame) -> Iterator[Note]:
    times = relevant["repair_time"]
    if times.count() and times.has_nulls():
        text = f"The MTTR leaves out {count(times.null_count(), 'failure')} with no repair time."
        yield Note(text, "warning", code="left-out")
    if len(instant := relevant.filter(times == 0)["row"]):
        rows = rows_listed(instant)
        text = (
            f"The MTTR counts a repair time of 0 in {rows} of failures. If the repair is not done, clear it."
        )
        yield Note(text, "warning", code="assumption")


def _ending_doubt(relevant: pl.DataFrame) -> Iterator[Note]:
    ended = relevant["age"] >= _AT_THE_END * relevant["span"]
    if not ended.has_nulls() and not ended.any():
        text = (
            "By the logs, the test ran on after its last failure, so the bound for a failure-terminated test is "
            f"too high. Give {option('ended_by', 'time')}."
        )
        yield Doubt(text, code="assumption")


def confidence_note(confidence: float) -> Iterator[Note]:
    if confidence < 0.5:
        text = f"At {level(confidence)} confidence, a bound is more often wrong than right. Is that the risk instead?"
        yield Note(text, "warning", code="low-confidence")


def demonstrate(
    data: Fleet | tuple[float, int, str],
    *,
    confidence: float,
    two_sided: bool,
    ended_by: str,
    required: float | None,
    available: float | None,
    account: InputAccount,
    inputs: Sequence[Path] = (),
) -> Mtbf:
    """From a fleet's logs, or from the total time, the number of failures and the unit."""
    fleet = data if isinstance(data, Fleet) else None
    relevant = fleet.failures.filter("relevant") if fleet else pl.DataFrame()
    time, failures, unit = (data.time, relevant.height, data.unit) if isinstance(data, Fleet) else data
    failure_terminated = ended_by == "failure"
    if failure_terminated and not failures:
        problem = "a test with no failure cannot be failure-terminated"
        raise FmecaError(problem, f"Give {option('ended_by', 'time')}.", code="conflicting-options")
    if available is not None and required is None:
        remedy = f"Give {option('required')}, the MTBF to show."
        raise FmecaError(f"{option('available')} needs a requirement", remedy, code="missing-option")
    whole = _figures(time, failures, confidence, two_sided, failure_terminated)
    categories, excluded = [], pl.DataFrame()
    notes = [*account.notes, *confidence_note(confidence)]
    if fleet:
        # For any one category, the test was not terminated by its own failure.
        categories = [
            {"category": name, **_figures(time, number, confidence, two_sided, False)}
            for name, number in _failures_by_category(fleet).iter_rows()
        ]
        notes += [*fleet.notes, *_category_notes([each["category"] for each in categories], relevant)]
        notes += [*repair_notes(relevant), *(_ending_doubt(relevant) if failure_terminated else ())]
        excluded = fleet.failures.filter(~pl.col("relevant")).select("sheet", "row", "unit", "category")
    requirement = None
    if required is not None:
        each = bounds.one_sided(confidence, two_sided)
        requirement = _requirement(time, failures, whole["lower"], each, required, available)
        doubts = [doubt.text for doubt in doubts_in(notes)]
        requirement |= {"shown": requirement["shown"] and not doubts, "doubts": doubts}
    return Mtbf(
        unit=unit,
        time=time,
        **whole,
        confidence=confidence,
        two_sided=two_sided,
        ended_by=ended_by,
        requirement=requirement,
        categories=categories,
        mttr=_mttr(relevant, confidence) if fleet else None,
        trend=trend_of(relevant, failure_terminated=failure_terminated) if fleet else None,
        excluded=Records(excluded),
        unused=account.unused,
        _fleet=fleet,
        _inputs=inputs,
        _notes=notes,
    )
