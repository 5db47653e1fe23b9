"""The MTBF that a test or a fleet has shown, and what it still takes to show a requirement."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from fmeca.errors import FmecaError
from fmeca.reliability import bounds
from fmeca.reliability.fleet import Fleet
from fmeca.reliability.mtbf_charts import control_chart, cumulative_chart
from fmeca.reliability.trend import trend_tests
from fmeca.reliability.wording import amount, level
from fmeca.results import Chart, Column, Fact, Note, Records, Result, Table, count, listed, significant

_FEW = 10


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Mtbf(Result):
    """The mean operating time between failures, with its bounds. All times are in `unit`."""

    unit: str
    time: float
    failures: int
    estimate: float | None
    conservative_estimate: float | None
    """T / (r + 1), given with fewer than ten failures."""
    lower: float
    upper: float | None
    rate_upper: float
    confidence: float
    sided: str
    ended_by: str
    requirement: dict[str, Any] | None
    categories: list[dict[str, Any]]
    mttr: dict[str, Any] | None
    trend: dict[str, Any] | None
    excluded: Records
    _fleet: Fleet | None
    _inputs: Sequence[Path]
    _warnings: Sequence[str]

    def inputs(self) -> Sequence[Path]:
        return self._inputs

    def title(self) -> str:
        return "Demonstrated MTBF"

    def _of(self, time: float) -> str:
        return amount(time, self.unit)

    def headline(self) -> str:
        span = (
            f"from {self._of(self.lower)} to {self._of(self.upper)}"
            if self.upper
            else f"at least {self._of(self.lower)}"
        )
        estimate = (
            f"The estimate is {self._of(self.estimate)}."
            if self.estimate
            else "With no failure there is no estimate."
        )
        shown = f"With {count(self.failures, 'failure')} in {self._of(self.time)}, the MTBF is {span}"
        return " ".join(
            [f"{shown} at {level(self.confidence)} confidence, {self.sided}.", estimate, *self._verdict()]
        )

    def _verdict(self) -> Iterator[str]:
        if (need := self.requirement) is None:
            return
        required = f"The requirement of {self._of(need['mtbf'])}"
        if need["shown"]:
            yield f"{required} is shown."
        else:
            yield f"{required} is not shown yet: that takes {self._of(need['time_still_needed'])} more with no failure."

    def facts(self) -> Sequence[Fact]:
        facts = [Fact("Operating time", self._of(self.time)), Fact("Relevant failures", f"{self.failures:,}")]
        facts += [Fact("Estimate", self._of(self.estimate))] if self.estimate else []
        facts.append(Fact(f"Lower bound, {level(self.confidence)} {self.sided}", self._of(self.lower)))
        if need := self.requirement:
            facts.append(
                Fact("Requirement", "Shown" if need["shown"] else "Not shown", 0 if need["shown"] else 0.6)
            )
        return facts

    def tables(self) -> Sequence[Table]:
        whole = {
            "category": "all",
            **{
                key: getattr(self, key)
                for key in ("failures", "estimate", "conservative_estimate", "lower", "upper", "rate_upper")
            },
        }
        frame = pl.DataFrame([whole, *self.categories], infer_schema_length=None).with_columns(
            time=self.time, unit=pl.lit(self.unit)
        )
        labels = {
            "estimate": "Estimate",
            "conservative_estimate": "T / (r + 1)",
            "lower": "Lower bound",
            "upper": "Upper bound",
        }
        times = [
            Column(key, f"{label} ({self.unit})", "number")
            for key, label in labels.items()
            if frame[key].is_not_null().any()
        ]
        rate = Column("rate_upper", f"Rate at most (1/{self.unit})", "significant")
        left = [Column("row", "Row"), Column("unit", "Unit"), Column("category", "Category")]
        return [
            Table(
                "MTBF",
                frame,
                [Column("category", "Category"), Column("failures", "Failures", "number"), *times, rate],
            ),
            Table("Left out as not relevant", self.excluded.frame, left, terminal_rows=10),
        ]

    def charts(self) -> Sequence[Chart]:
        relevant = (
            self._fleet.failures.filter("relevant")["total"]
            if self._fleet
            else pl.Series([None] * min(self.failures, 1))
        )
        path = None if relevant.has_nulls() else relevant.sort().to_list()
        one_sided = (1 + self.confidence) / 2 if self.sided == "two-sided" else self.confidence
        charts = [
            control_chart(self.time, self.failures, self.lower, one_sided, path, self.requirement, self.unit)
        ]
        return [*charts, cumulative_chart(path, self.time, self.unit)] if path else charts

    def _prospects(self) -> Iterator[Note]:
        need = self.requirement
        if not need or need["available"] is None:
            return
        available, allowed = f"The {self._of(need['available'])} available", need["failures_allowed"]
        if (
            allowed is not None
            and allowed >= self.failures
            and (need["shown"] or self.time <= need["available"])
        ):
            yield Note(f"{available} allow at most {count(allowed, 'failure')} in all.")
        elif not need["shown"]:
            yield Note(
                f"{available} cannot show the requirement with {count(self.failures, 'failure')}. That takes "
                f"{self._of(need['time_needed'])} in all, or a confidence "
                f"of only {level(need['confidence_possible'])}.",
                "warning",
            )

    def notes(self) -> Sequence[Note]:
        notes = [*(Note(text, "warning") for text in self._warnings), *self._prospects()]
        if repair := self.mttr:
            notes.append(
                Note(
                    f"The MTTR is {amount(repair['estimate'], 'h')} over "
                    f"{count(repair['repairs'], 'repair')}, and at most "
                    f"{amount(repair['upper'], 'h')} at {level(self.confidence)} confidence, "
                    "one-sided, if repair times are exponential."
                )
            )
        if trend := self.trend:
            figures = [f"Laplace {trend['laplace']:.2f}, p = {significant(trend['laplace_p'], 2)}"]
            if trend["chi2"] is not None:
                figures.append(
                    f"MIL-HDBK-189 χ² {trend['chi2']:.1f} on {trend['degrees_of_freedom']}, "
                    f"p = {significant(trend['chi2_p'], 2)}"
                )
            if trend["verdict"] == "constant":
                notes.append(Note(f"The failure times show no trend ({'; '.join(figures)})."))
            else:
                notes.append(
                    Note(
                        (
                            f"The failure rate seems to be {trend['verdict']} ({'; '.join(figures)}), "
                            "so these bounds may mislead."
                        ),
                        "warning",
                    )
                )
        untested = (
            "" if self.trend else ", which could not be tested without the times of two or more failures"
        )
        return [
            *notes,
            Note(
                f"The bounds are for a test ended by {'time' if self.ended_by == 'time' else 'a failure'}. "
                f"They assume a constant failure rate{untested}."
            ),
        ]


def _figures(
    time: float, failures: int, confidence: float, two_sided: bool, by_failure: bool
) -> dict[str, Any]:
    each = (1 + confidence) / 2 if two_sided else confidence
    lower = bounds.lower_bound(time, failures, each, ended_by_failure=by_failure)
    return {
        "failures": failures,
        "estimate": time / failures if failures else None,
        "conservative_estimate": time / (failures + 1) if 0 < failures < _FEW else None,
        "lower": lower,
        "upper": bounds.upper_bound(time, failures, each) if two_sided else None,
        "rate_upper": 1 / lower,
    }


def _requirement(
    time: float, failures: int, lower: float, confidence: float, mtbf: float, available: float | None
) -> dict[str, Any]:
    needed, shown = mtbf * bounds.time_factor(failures, confidence), lower >= mtbf
    return {
        "mtbf": mtbf,
        "shown": shown,
        "time_needed": needed,
        "time_still_needed": 0.0 if shown else max(needed - time, 0.0),
        "confidence_shown": bounds.confidence_shown(time, failures, mtbf),
        "available": available,
        "failures_allowed": None
        if available is None
        else bounds.failures_allowed(available, mtbf, confidence),
        "confidence_possible": None
        if available is None
        else bounds.confidence_shown(max(available, time), failures, mtbf),
    }


def repair_times(failures: pl.DataFrame, confidence: float) -> dict[str, Any] | None:
    """The MTTR in hours, with its one-sided upper bound."""
    times = failures["repair_time"].drop_nulls()
    total, repairs = float(times.sum()), len(times)
    return (
        {
            "repairs": repairs,
            "estimate": total / repairs,
            "upper": bounds.upper_bound(total, repairs, confidence),
        }
        if repairs
        else None
    )


def _trend(relevant: pl.DataFrame, by_failure: bool) -> dict[str, Any] | None:
    if relevant["age"].has_nulls():
        return None
    # A failure that ends its unit's test tells nothing about when failures come.
    free = relevant.filter(pl.col("age") < pl.col("span") * (1 - 1e-9)) if by_failure else relevant
    return trend_tests(free["age"], free["span"])


def demonstrate(
    data: Fleet | tuple[float, int, str],
    *,
    confidence: float,
    two_sided: bool,
    ended_by: str,
    required: float | None,
    available: float | None,
    inputs: Sequence[Path] = (),
    warnings: Sequence[str] = (),
) -> Mtbf:
    """From a fleet's logs, or from the total time, the number of failures and the unit."""
    fleet = data if isinstance(data, Fleet) else None
    relevant = fleet.failures.filter("relevant") if fleet else pl.DataFrame()
    time, failures, unit = (data.time, relevant.height, data.unit) if isinstance(data, Fleet) else data
    by_failure = ended_by == "failure"
    if by_failure and not failures:
        raise FmecaError("a test with no failure cannot have been ended by one", "Use --ended-by time.")
    if available is not None and required is None:
        raise FmecaError("--available needs a requirement", "Add --required with the MTBF to show.")
    whole = _figures(time, failures, confidence, two_sided, by_failure)
    categories, cautions = [], [*warnings, *(fleet.notes if fleet else ())]
    if fleet and fleet.failures["category"].is_not_null().any():
        names = fleet.failures.drop_nulls("category").group_by(
            pl.col("category").str.to_lowercase().alias("key"), maintain_order=True
        )
        counts = names.agg(pl.col("category").first(), pl.col("relevant").sum()).sort("key").drop("key")
        # For any one category, the test was not ended by its own failure.
        categories = [
            {"category": name, **_figures(time, number, confidence, two_sided, False)}
            for name, number in counts.iter_rows()
        ]
        if len(blank := relevant.filter(pl.col("category").is_null())["row"]):
            cautions.append(
                f"Failures with no category count only in the whole: row{'s' * (len(blank) > 1)} {listed(blank)}."
            )
    each = (1 + confidence) / 2 if two_sided else confidence
    excluded = (
        fleet.failures.filter(~pl.col("relevant")).select("sheet", "row", "unit", "category")
        if fleet
        else pl.DataFrame()
    )
    return Mtbf(
        unit=unit,
        time=time,
        **whole,
        confidence=confidence,
        sided="two-sided" if two_sided else "one-sided",
        ended_by=ended_by,
        requirement=None
        if required is None
        else _requirement(time, failures, whole["lower"], each, required, available),
        categories=categories,
        mttr=repair_times(relevant, confidence) if fleet else None,
        trend=_trend(relevant, by_failure) if fleet else None,
        excluded=Records(excluded),
        _fleet=fleet,
        _inputs=inputs,
        _warnings=cautions,
    )
