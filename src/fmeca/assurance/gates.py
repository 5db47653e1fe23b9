"""The figures of a study's gates and blocks, each solved once, and what could make them flatter a verdict."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from fmeca.assurance.evidence import Evidence, Source, missing_error, shares
from fmeca.errors import FmecaError
from fmeca.results import Doubt, Note, significant
from fmeca.study import Study
from fmeca.trees.limits import TooLargeError
from fmeca.trees.model import FaultTree, Repaired

if TYPE_CHECKING:
    from fmeca.trees.solve import Solution

_SETTLED = 100
"""In a mission of so many repair times, a repaired event's mean is within 1 % of its steady state."""


@dataclass(frozen=True)
class _Figure:
    value: float | None
    unit: str
    name: str
    cautious: tuple[float, str] | None = None
    notes: tuple[Note, ...] = ()


def _hazard_rate(gate: str, solved: "Solution") -> _Figure:
    result, name = solved.result, f"hazard rate ({solved.result.hazard_rate_basis})"
    if solved.mission is None:
        return _Figure(None, "1/h", name)
    ceiling, cautious, notes = solved.mission.ceiling, None, []
    if ceiling.event:
        cautious = (
            ceiling.value,
            f"The hazard rate of {gate} is this low only because {ceiling.event} is often down already, and cannot "
            f"then fail. Were {ceiling.event} better, it would be {significant(ceiling.value)} /h. "
            "Improve the other events until that meets the target too.",
        )
    if not ceiling.complete:
        text = f"{gate} is too large to try for every event whether a better one would raise its hazard rate."
        notes.append(Note(text, "warning", code="over-limit"))
    return _Figure(result.hazard_rate, "1/h", name, cautious, tuple(notes))


def _probability(gate: str, solved: "Solution", *, timed: bool) -> _Figure:
    result, kinds = solved.result, solved.timeline.kinds
    if result.mean_probability is not None:
        cautious = None
        repairs = (leaf.model for leaf in solved.timeline.leaves if isinstance(leaf.model, Repaired))
        if "non-repairable" in kinds or (
            timed and any(x.repair_rate * result.time < _SETTLED for x in repairs)
        ):
            peak = solved.worst_probability
            cautious = (
                peak,
                f"{gate} has events that no test renews, and a mean over the mission hides their ageing. At its "
                f"worst, the mean over the proof tests is {significant(peak)}. Test or repair them, or improve them.",
            )
        return _Figure(result.mean_probability, "", "PFDavg (average over the proof tests)", cautious)
    if not timed and result.availability is not None:
        # A slow repair has not reached its steady state in a year.
        if (steady := solved.worst_probability) > result.probability * (1 + 1e-9):
            return _Figure(steady, "", "greatest probability at any time")
    elif kinds and (peak := solved.worst_probability) > result.probability * (1 + 1e-9):
        text = f"Under its not or xor, {gate} is likelier earlier in the mission: up to {significant(peak)}."
        return _Figure(result.probability, "", f"probability at {result.time:,.6g} h", (peak, text))
    return _Figure(result.probability, "", f"probability at {result.time:,.6g} h")


def _mtbf(solved: "Solution") -> _Figure:
    result = solved.result
    return _Figure(result.mttf, "h", "MTTF") if result.mtbf is None else _Figure(result.mtbf, "h", "MTBF")


def _failure_rate(gate: str, solved: "Solution", *, timed: bool) -> _Figure:
    """1 over the MTBF. Redundancy that is not repaired wears away, so its rate is no constant."""
    life, mission, cautious = _mtbf(solved), solved.mission, None
    if life.value and mission and solved.result.mttf:
        rate = (mission if timed else replace(mission, length=math.inf)).hazard_rate.value
        if rate * life.value > 1 + 1e-6:
            remedy = "Use the measure frequency, or mtbf." if timed else "Add the setting mission time."
            cautious = (
                rate,
                f"The rate of {gate} is not constant, and reaches {significant(rate)} /h. {remedy}",
            )
    return _Figure(1 / life.value if life.value else None, "1/h", f"reciprocal of the {life.name}", cautious)


def _doubts(gate: str, solved: "Solution", figure: str, value: float) -> Iterator[Doubt]:
    # An MTTF is shortened by what holds from the start, but a rate of failures is not raised by it.
    blind = figure in ("frequency", "failure rate") or (figure == "mtbf" and solved.result.mtbf is not None)
    if blind and (chance := solved.probability_at_start):
        text = (
            f"Events with only a probability bring about {gate} by themselves, with a chance of "
            f"{significant(chance)}, and that adds nothing to its {figure}. Give them failure rates, "
            "or put them in an and gate with the demand that reveals them."
        )
        yield Doubt(text, code="no-frequency")
    elif not value and figure in ("probability", "frequency"):
        text = f"The {figure} of {gate} is exactly 0. Check its logic, and give its events figures above 0."
        yield Doubt(text, code="impossible-top")


@dataclass(frozen=True, eq=False)
class Gates:
    study: Study
    solved: dict[str, tuple[FaultTree, "Solution"]] = field(default_factory=dict)

    def _solve(self, gate: str) -> tuple[FaultTree, "Solution"]:
        from fmeca.trees.from_study import tree_of
        from fmeca.trees.solve import solution

        if gate not in self.solved:
            tree = tree_of(self.study, gate)
            self.solved[gate] = tree, solution(tree, gate=gate if gate in tree.gates else None, logic=False)
        return self.solved[gate]

    def _figure(self, gate: str, figure: str) -> _Figure:
        tree, solved = self._solve(gate)
        timeline, timed = solved.timeline, bool(tree.time)
        # Tests that never repeat together have no mean of their own.
        endless = figure == "probability" and timeline.tests and not timeline.cycle
        needed = "non-repairable" in timeline.kinds or endless or (timeline.kinds and tree.time == 0)
        if figure in ("probability", "frequency") and needed and not timed:
            what = f"setting mission time, on which the {figure} of {gate} depends"
            raise missing_error(what, "Add one above 0.", code="missing-setting")
        match figure:
            case "frequency":
                return _hazard_rate(gate, solved)
            case "probability":
                return _probability(gate, solved, timed=timed)
            case "failure rate":
                return _failure_rate(gate, solved, timed=timed)
            case "mtbf":
                return _mtbf(solved)
        return _Figure(solved.result.availability, "", "steady-state availability")

    def evidence(self, gate: str, figure: str) -> Evidence:
        """`figure` is `probability`, `frequency`, `failure rate`, `mtbf` or `availability`."""
        try:
            found = self._figure(gate, figure)
        except TooLargeError as error:
            problem = f"{gate} is too large to judge: {error}"
            raise FmecaError(problem, "Simplify it.", code="over-limit") from None
        tree, solved = self._solve(gate)
        if found.value is None:
            remedy = (
                "Give its events rates, and all or none a repair time or a test interval. "
                "An item is never repaired."
            )
            if figure == "frequency":
                remedy = "Give its events failure rates, and put none of those under a not or an xor."
            raise FmecaError(f"{gate} has no {figure} that can be computed", remedy, code="not-applicable")
        places = [*(one.place for one in tree.gates.values()), *(one.place for one in tree.events.values())]
        sources: list[Source] = [
            (place.sheet or place.file or "", place.row) for place in places if place.row
        ]
        kind = "block diagram" if gate in tree.gates and tree.gates[gate].block else "fault tree"
        notes = [Note(text, code="assumption") for text in tree.notes]
        return Evidence(
            f"The {found.name} of {gate}, from its {kind} solved exactly.",
            found.value,
            found.unit,
            list(dict.fromkeys(sources)),
            _bases(tree),
            cautious=found.cautious,
            notes=[*notes, *tree.warnings, *found.notes, *_doubts(gate, solved, figure, found.value)],
        )


def _bases(tree: FaultTree) -> dict[str, float]:
    """An event with a bare probability has no rate to weigh its basis by, and counts as the mean of the others."""
    rates = [(event.basis, getattr(event.model, "rate", None)) for event in tree.events.values()]
    known = [rate for _, rate in rates if rate]
    usual = sum(known) / len(known) if known else 1
    return shares((basis, usual if rate is None else rate) for basis, rate in rates)
