"""An acceptance test as a result: its boundaries, its true risks, and where a running test stands."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from fmeca.reliability.plans.boundaries import Boundaries
from fmeca.reliability.wording import amount, in_doubt, level
from fmeca.results import (
    Axis,
    Chart,
    Column,
    Fact,
    Note,
    Plot,
    Result,
    Series,
    Table,
    TitleBlock,
    count,
    doubts_in,
    significant,
)

_TONES = {"accept": 0, "continue": 0.5, "reject": 1}


@dataclass(frozen=True)
class Log:
    """A running test: the total time at each relevant failure, and now."""

    failures: Sequence[float]
    now: float
    inputs: Sequence[Path] = ()
    notes: Sequence[Note] = ()
    unused: Sequence[dict[str, str | None]] = ()
    block: Callable[[], TitleBlock] | None = None
    """Gives the title block of the study that holds it."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan(Result):
    """An acceptance test for a constant failure rate. Times are total operating times, in `unit`.

    As in MIL-HDBK-781A, `ratio` is the discrimination ratio, `target` / `unacceptable`. The producer's risk `alpha`
    is the chance of rejecting at the target MTBF, and the consumer's risk `beta` that of accepting at the
    unacceptable one. Those two are as asked for; `true_alpha` and `true_beta` are what the boundaries give.
    """

    name: str
    unit: str | None
    target: float
    unacceptable: float
    ratio: float
    alpha: float | None
    beta: float | None
    duration: float
    accept_failures: int
    true_alpha: float
    true_beta: float
    expected_time: dict[str, float]
    boundaries: list[dict[str, Any]]
    characteristic: list[dict[str, float]]
    """For a range of true MTBFs: the chance of accepting, and the expected time."""
    decision: dict[str, Any] | None
    unused: list[dict[str, str | None]]
    _log: Log | None

    def study_block(self) -> TitleBlock | None:
        return self._log.block() if self._log and self._log.block else None

    def inputs(self) -> Sequence[Path]:
        return self._log.inputs if self._log else ()

    def title(self) -> str:
        return f"Acceptance test plan: {self.name}"

    def _with_unit(self, time: float) -> str:
        return amount(time, self.unit or ("× the unacceptable MTBF" if self.unacceptable == 1 else ""))

    def _standing(self) -> str:
        if (state := self.decision) is None:
            return ""
        so_far = f"{self._with_unit(state['time'])}, with {count(state['failures'], 'failure')}"
        if state["verdict"] == "continue" and not state["time_to_accept"]:
            return (
                f"No decision: the test reached acceptance at {so_far}, but that is {in_doubt(self._notes)} "
            )
        if state["verdict"] == "continue":
            return (
                f"Go on: there is no decision at {so_far}. "
                f"The test accepts after {self._with_unit(state['time_to_accept'])} more with no failure. "
            )
        return f"{state['verdict'].capitalize()}: the test was decided at {so_far}. "

    @property
    def headline(self) -> str:
        first = self.boundaries[0]["accept_at"]
        rule = f"Test for {self._with_unit(self.duration)}, and accept up to {count(self.accept_failures, 'failure')}."
        if first < self.duration:
            rule = (
                f"The test accepts after {self._with_unit(first)} at the soonest, "
                f"and lasts {self._with_unit(self.duration)} at most."
            )
        return (
            f"{self._standing()}{rule} The producer's true risk is {level(self.true_alpha)}, "
            f"and the consumer's {level(self.true_beta)}."
        )

    def facts(self) -> Sequence[Fact]:
        unit = self.unit or ""
        facts = [
            Fact("Longest time", amount(self.duration, unit)),
            Fact("Expected at the target", amount(self.expected_time["target"], unit)),
            Fact("Producer's risk", level(self.true_alpha)),
            Fact("Consumer's risk", level(self.true_beta)),
        ]
        if self.decision:
            verdict = self.decision["verdict"]
            facts.append(Fact("Decision", verdict.capitalize(), _TONES[verdict]))
        return facts

    @property
    def _unit_suffix(self) -> str:
        return f" ({self.unit})" if self.unit else ""

    def tables(self) -> Sequence[Table]:
        schema = {"failures": pl.Int64, "accept_at": pl.Float64, "reject_until": pl.Float64}
        rule = [
            Column("failures", "Failures", "number"),
            Column("accept_at", f"Accept on reaching{self._unit_suffix}", "number"),
            Column("reject_until", f"Reject if it comes by{self._unit_suffix}", "number"),
        ]
        curve = [
            Column("mtbf", f"True MTBF{self._unit_suffix}", "significant"),
            Column("accept", "Chance of accepting", "percent"),
            Column("expected_time", f"Expected time{self._unit_suffix}", "significant"),
        ]
        fixed = self.boundaries[0]["accept_at"] == self.duration and self.decision is None
        boundaries = pl.DataFrame(self.boundaries, schema)
        return [
            Table("Boundaries", boundaries, rule, terminal_rows=0 if fixed else 50),
            Table("Operating characteristic", pl.DataFrame(self.characteristic), curve, terminal_rows=0),
        ]

    def _diagram(self) -> Plot:
        accept = [(row["accept_at"], row["failures"]) for row in self.boundaries if row["accept_at"]]
        reject = [(row["reject_until"], row["failures"]) for row in self.boundaries if row["reject_until"]]
        # Each line is level from one corner to the next, since only whole counts exist.
        lower = [(t, r + step) for t, r in accept for step in (0, 1)]
        upper, before = [], 0
        for t, r in reject:
            upper += [(before, r), (t, r)]
            before = t
        series = [
            Series(label, [t for t, _ in line], [r for _, r in line], tone=tone)
            for label, line, tone in (("Reject", upper, 1), ("Accept", lower, 0))
        ]
        if self._log and self.decision:
            seen = sorted(self._log.failures)[: self.decision["failures"]]
            times, counts = [0, *seen, self.decision["time"]], [*range(len(seen) + 1), len(seen)]
            series.insert(0, Series("The test", times, counts, "steps"))
        return Plot(
            title="The plan",
            caption="The test goes on while its count of failures stays between the two lines.",
            x=Axis(f"Total operating time{self._unit_suffix}", limits=(0, 1.04 * self.duration)),
            y=Axis("Failures", whole=True),
            series=series,
        )

    def charts(self) -> Sequence[Chart]:
        x = [row["mtbf"] for row in self.characteristic]
        ends, names = [self.unacceptable, self.target], ["unacceptable", "target"]
        chances = [100 * self.true_beta, 100 - 100 * self.true_alpha]
        across = Axis(f"True MTBF{self._unit_suffix}")
        return [
            self._diagram(),
            Plot(
                title="Operating characteristic",
                caption="The exact chance that the test accepts.",
                x=across,
                y=Axis("Chance of accepting (%)"),
                series=[
                    Series("", x, [100 * row["accept"] for row in self.characteristic]),
                    Series("", ends, chances, "points", names=names),
                ],
            ),
            Plot(
                title="Expected time to a decision",
                caption="A test stops as soon as it is decided.",
                x=across,
                y=Axis(f"Expected time{self._unit_suffix}", limits=(0, 1.04 * self.duration)),
                series=[
                    Series("Longest", [x[0], x[-1]], [self.duration] * 2, "guide"),
                    Series("", x, [row["expected_time"] for row in self.characteristic]),
                    Series("", ends, [self.expected_time[name] for name in names], "points", names=names),
                ],
            ),
        ]

    @property
    def notes(self) -> Sequence[Note]:
        expected = {name: amount(time, self.unit or "") for name, time in self.expected_time.items()}
        text = (
            f"The discrimination ratio, of the target MTBF to the unacceptable one, is {significant(self.ratio, 5)}. "
            f"Expect a decision after {expected['target']} at the target, "
            f"and {expected['unacceptable']} at the unacceptable MTBF."
        )
        notes = [*self._notes, Note(text, code="expected-time")]
        if self.alpha is None:
            text = (
                "The plan's figures come from secondary sources. "
                "Where a contract names it, compare them with the handbook."
            )
            notes.append(Note(text, code="secondary-source"))
        text = "The risks are exact for a constant failure rate, with failed units repaired or replaced."
        return [*notes, Note(text, code="assumption")]


def _decision(plan: Boundaries, log: Log) -> dict[str, Any]:
    """A doubt turns `accept` into `continue`, with no time left to run."""
    verdict, time, failures = plan.follow(log.failures, log.now)
    left = plan.accept[failures] - time if verdict == "continue" else None
    doubts = [doubt.text for doubt in doubts_in(log.notes)]
    if verdict == "accept" and doubts:
        verdict, left = "continue", 0.0
    return {"verdict": verdict, "time": time, "failures": failures, "time_to_accept": left, "doubts": doubts}


def _later_failures(decision: dict[str, Any], log: Log) -> list[Note]:
    later = len(log.failures) - decision["failures"]
    if decision["verdict"] != "accept" or not later:
        return []
    text = f"The log goes on after the test was decided, with {count(later, 'failure')} that the plan does not count."
    return [Note(text, "warning", code="left-out")]


def describe_plan(
    name: str,
    plan: Boundaries,
    ratio: float,
    asked: tuple[float, float] | None,
    scale: float,
    unit: str | None,
    log: Log | None,
    notes: Sequence[Note] = (),
) -> Plan:
    """`scale` is the unacceptable MTBF, and `asked` the risks that a designed plan was to keep."""
    scaled = Boundaries([t * scale for t in plan.accept], [t * scale for t in plan.reject])
    # Far enough to either side for the operating characteristic to level off.
    mtbfs = sorted({1, ratio, *np.geomspace(0.6 / ratio**0.5, 1.6 * ratio**1.3, 40).tolist()})
    curve = {mtbf: plan.behaviour(mtbf) for mtbf in mtbfs}
    decision = None
    if log:
        decision = _decision(scaled, log)
        notes = [*notes, *log.notes, *_later_failures(decision, log)]
    return Plan(
        name=name,
        unit=unit,
        target=ratio * scale,
        unacceptable=scale,
        ratio=ratio,
        alpha=asked[0] if asked else None,
        beta=asked[1] if asked else None,
        duration=scaled.duration,
        accept_failures=len(plan.accept) - 1,
        true_alpha=1 - curve[ratio][0],
        true_beta=curve[1][0],
        expected_time={"target": curve[ratio][1] * scale, "unacceptable": curve[1][1] * scale},
        boundaries=[
            {"failures": r, "accept_at": accept, "reject_until": reject or None}
            for r, (accept, reject) in enumerate(zip([*scaled.accept, None], scaled.reject, strict=True))
        ],
        characteristic=[
            {"mtbf": mtbf * scale, "accept": chance, "expected_time": time * scale}
            for mtbf, (chance, time) in curve.items()
        ],
        decision=decision,
        unused=list(log.unused) if log else [],
        _log=log,
        _notes=notes,
    )
