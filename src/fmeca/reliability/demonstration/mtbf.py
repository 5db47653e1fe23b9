"""A demonstrated MTBF as a result."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from fmeca.reliability.bounds import one_sided
from fmeca.reliability.demonstration.fleet import Fleet
from fmeca.reliability.demonstration.mtbf_charts import control_chart, cumulative_chart
from fmeca.reliability.demonstration.trend import trend_note
from fmeca.reliability.wording import amount, in_doubt, level
from fmeca.results import Chart, Column, Fact, Note, Records, Result, Table, count


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Mtbf(Result):
    """The mean operating time between failures, with its bounds (IEC 60605-4). All times are in `unit`.

    The estimate is T / r, for r relevant failures in the total time T. After a time-terminated test, the lower
    bound at the confidence c is 2T / χ²(c; 2r + 2): 4 failures in 20,000 h show 2,502 h at 90 %.
    """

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
    two_sided: bool
    ended_by: str
    requirement: dict[str, Any] | None
    categories: list[dict[str, Any]]
    mttr: dict[str, Any] | None
    trend: dict[str, Any] | None
    excluded: Records
    unused: list[dict[str, str | None]]
    _fleet: Fleet | None

    def title(self) -> str:
        return "Demonstrated MTBF"

    def _with_unit(self, time: float) -> str:
        return amount(time, self.unit)

    @property
    def _sided(self) -> str:
        return "two-sided" if self.two_sided else "one-sided"

    @property
    def headline(self) -> str:
        span = f"at least {self._with_unit(self.lower)}"
        if self.upper:
            span = f"from {self._with_unit(self.lower)} to {self._with_unit(self.upper)}"
        estimate = "With no failure there is no estimate."
        if self.estimate:
            estimate = f"The estimate is {self._with_unit(self.estimate)}."
        return (
            f"With {count(self.failures, 'failure')} in {self._with_unit(self.time)}, the MTBF is {span} "
            f"at {level(self.confidence)} confidence, {self._sided}. {estimate} {self._verdict()}"
        ).rstrip()

    def _verdict(self) -> str:
        if (required := self.requirement) is None:
            return ""
        subject = f"The requirement of {self._with_unit(required['mtbf'])}"
        if required["shown"]:
            return f"{subject} is shown."
        if self.lower >= required["mtbf"]:
            return f"{subject} is not shown: the bound reaches it, but is {in_doubt(self._notes)}"
        more = self._with_unit(required["time_still_needed"])
        return f"{subject} is not shown yet: that takes {more} more with no failure."

    def facts(self) -> Sequence[Fact]:
        facts = [
            Fact("Operating time", self._with_unit(self.time)),
            Fact("Relevant failures", f"{self.failures:,}"),
        ]
        if self.estimate:
            facts.append(Fact("Estimate", self._with_unit(self.estimate)))
        facts.append(
            Fact(f"Lower bound, {level(self.confidence)} {self._sided}", self._with_unit(self.lower))
        )
        if required := self.requirement:
            verdict, tone = ("Shown", 0.0) if required["shown"] else ("Not shown", 0.6)
            if not required["shown"] and self.lower >= required["mtbf"]:
                verdict = "In doubt"
            facts.append(Fact("Requirement", verdict, tone))
        return facts

    def tables(self) -> Sequence[Table]:
        keys = ("failures", "estimate", "conservative_estimate", "lower", "upper", "rate_upper")
        whole = {"category": "all"} | {key: getattr(self, key) for key in keys}
        frame = pl.DataFrame([whole, *self.categories], infer_schema_length=None)
        frame = frame.with_columns(time=self.time, unit=pl.lit(self.unit))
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
        columns = [Column("category", "Category"), Column("failures", "Failures", "number"), *times, rate]
        return [
            Table("MTBF", frame, columns),
            Table("Left out as not relevant", self.excluded.frame, left, terminal_rows=10),
        ]

    def charts(self) -> Sequence[Chart]:
        # A test with no failure has a known path even without logs.
        path: list[float] | None = None if self.failures else []
        if self._fleet:
            times = self._fleet.failures.filter("relevant")["total"]
            path = None if times.has_nulls() else times.sort().to_list()
        each = one_sided(self.confidence, self.two_sided)
        chart = control_chart(self.time, self.failures, self.lower, each, path, self.requirement, self.unit)
        return [chart, cumulative_chart(path, self.time, self.unit)] if path else [chart]

    def _time_available_notes(self) -> Iterator[Note]:
        required = self.requirement
        if not required or required["available"] is None:
            return
        available = f"The {self._with_unit(required['available'])} available"
        allowed = required["failures_allowed"]
        reached = self.lower >= required["mtbf"]
        in_time = reached or self.time <= required["available"]
        if allowed is not None and allowed >= self.failures and in_time:
            text = f"{available} allow a total of at most {count(allowed, 'failure')}."
            yield Note(text, code="failures-allowed")
        elif not reached:
            text = (
                f"{available} cannot show the requirement with {count(self.failures, 'failure')}. "
                f"That takes a total of {self._with_unit(required['time_needed'])}, "
                f"or a confidence of only {level(required['confidence_possible'])}."
            )
            yield Note(text, "warning", code="too-little-time")

    @property
    def notes(self) -> Sequence[Note]:
        notes = [*self._notes, *self._time_available_notes()]
        if repair := self.mttr:
            text = (
                f"The MTTR is {amount(repair['estimate'], 'h')} over {count(repair['repairs'], 'repair')}, "
                f"and at most {amount(repair['upper'], 'h')} at {level(self.confidence)} confidence, "
                "one-sided, if repair times are exponential."
            )
            notes.append(Note(text, code="mttr"))
        text = f"The bounds are for a {self.ended_by}-terminated test. They assume a constant failure rate"
        if self.trend:
            notes.append(trend_note(self.trend))
        else:
            text += ", which could not be tested without the times of two or more failures"
        return [*notes, Note(f"{text}.", code="assumption")]
