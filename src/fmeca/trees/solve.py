"""Solving a fault tree exactly."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fmeca.errors import FmecaError, option
from fmeca.results import Note
from fmeca.results.progress import report
from fmeca.trees.bdd import TreeBdd, minimal_cut_sets
from fmeca.trees.graph import Graph
from fmeca.trees.limits import Deadline, TooLargeError
from fmeca.trees.mission import Mission
from fmeca.trees.model import Constant, FaultTree, Floats
from fmeca.trees.result import MEASURES, TreeResult
from fmeca.trees.structure import structure_of, top_of
from fmeca.trees.timeline import Timeline

__all__ = ["Solution", "TreeResult", "solution", "solve"]

YEAR = 8760.0
_FUSSELL_VESELY = (
    "Fussell-Vesely is the share by which the top probability falls if the event cannot occur, "
    "1 − 1/RRW, and not the chance of the cut sets that hold it. Worked out exactly, it equals criticality."
)


@dataclass(frozen=True, eq=False)
class Solution:
    """A result, with what a verdict on it needs besides."""

    result: TreeResult
    timeline: Timeline
    mission: Mission | None = None
    """None where there is no hazard rate."""

    @property
    def probability_at_start(self) -> float:
        return float(self.timeline.top(np.zeros(1))[0, 0])

    @property
    def worst_probability(self) -> float:
        """The greatest over the mission, after a mean over the phase of any tests."""
        return (self.mission or Mission(self.timeline, (), self.timeline.horizon)).probability.value


def solve(
    tree: FaultTree,
    *,
    gate: str | None = None,
    time: float | None = None,
    cut_sets: int = 10,
    probability_only: bool = False,
    logic: bool = True,
) -> TreeResult:
    """The result alone, which does not keep the BDDs alive."""
    return solution(
        tree, gate=gate, time=time, cut_sets=cut_sets, probability_only=probability_only, logic=logic
    ).result


def solution(
    tree: FaultTree,
    *,
    gate: str | None = None,
    time: float | None = None,
    cut_sets: int = 10,
    probability_only: bool = False,
    logic: bool = True,
) -> Solution:
    """Without `logic` there are no cut sets or importances, and with `probability_only` nothing else either.

    Where events are tested, the mean is from 0 to the time. If no time is given and all events are
    repaired or tested, it is over the cycle of the tests.
    """
    time = tree.time if time is None else time
    if time is not None and not 0 <= time < math.inf:
        raise FmecaError(f"the time is {time:g} h", "Give a finite time of 0 or more.", code="bad-option")
    if cut_sets < 0:
        raise FmecaError(f"{cut_sets} cut sets cannot be listed", "Ask for 0 or more.", code="bad-option")
    top = top_of(tree, gate)
    remedy = f"Nothing was approximated. Solve its parts with {option('gate')}, or simplify it."
    try:
        result, timeline, negated = _probability(tree, top, time)
        if probability_only:
            return Solution(result, timeline)
        remedy = f"Nothing was approximated. {option('probability_only', True)} needs less."
        figures = vars(timeline.figures(negated))
        notes = [*result.notes, *figures.pop("notes")]
        result = replace(result, **figures, curve=timeline.curve(result.probability), _notes=notes)
        result = _with_logic(result, timeline, cut_sets, bool(negated)) if logic else result
        return _with_hazard_rate(result, timeline, negated)
    except (TooLargeError, MemoryError) as error:
        reason = str(error) if isinstance(error, TooLargeError) else "memory ran out"
    # Out here, so that the traceback does not keep the BDDs alive.
    problem = f'gate "{top}" is too large to solve: {reason}'
    raise tree.gates[top].place.error(problem, remedy, code="over-limit")


def _probability(tree: FaultTree, top: str, time: float | None) -> tuple[TreeResult, Timeline, set[int]]:
    structure = structure_of(tree, top)
    graph = Graph(tree, structure)
    bdd = TreeBdd(graph, Deadline())
    timeline = Timeline(bdd, structure.leaves, YEAR if time is None else float(time), time is not None)
    span = timeline.span
    notes = [Note(text, code="reading") for text in tree.notes]
    notes += tree.warnings
    notes += [Note(text, code="method") for text in structure.notes]
    result = TreeResult(
        gate=top,
        time=timeline.time,
        probability=float(timeline.top(np.array([timeline.time]))[0, 0]),
        mean_probability=min(float(timeline.mean(span)[0]), 1.0) if span else None,
        mean_basis=str(span) if span else None,
        events=list(structure.events),
        _tree=tree,
        _timed=bool(timeline.kinds),
        _notes=notes,
    )
    return result, timeline, graph.negated()


def _with_hazard_rate(result: TreeResult, timeline: Timeline, negated: set[int]) -> Solution:
    leaves = timeline.leaves
    ending = any(at in negated and leaf.kind != "constant" for at, leaf in enumerate(leaves))
    if ending or "formula" in timeline.kinds or all(isinstance(leaf.model, Constant) for leaf in leaves):
        return Solution(result, timeline)
    mission = Mission(timeline, negated, timeline.horizon)
    try:
        rate = mission.hazard_rate.value
    except TooLargeError as error:
        note = Note(f"There is no hazard rate, since {error}.", "warning", code="over-limit")
        return Solution(replace(result, _notes=[*result.notes, note]), timeline)
    notes = list(result.notes)
    if math.isinf(rate):
        text = "The hazard rate is infinite at first, since an event has a Weibull shape under 1."
        notes.append(Note(text, code="infinite"))
    result = replace(result, hazard_rate=rate, hazard_rate_basis=mission.basis, _notes=notes)
    return Solution(result, timeline, mission)


def _importance(bdd: TreeBdd, names: list[str], down: Floats, up: Floats) -> list[dict[str, Any]]:
    """With Q the top probability, Q₁ and Q₀ the same with and without an event, and q the event's own:

    Birnbaum B = Q₁ − Q₀; criticality B·q/Q; Fussell-Vesely (Q − Q₀)/Q, which equals it; RAW Q₁/Q; RRW Q/Q₀.
    """
    report("Working out importances")
    top = bdd.probability(down, up)
    columns = (down[:, 0], bdd.birnbaum(down, up)[:, 0], *bdd.given(down, up))
    rows: list[dict[str, Any]] = []
    for name, chance, birnbaum, occurred, spared in zip(names, *(c.tolist() for c in columns), strict=True):
        measures = dict.fromkeys(MEASURES) | {"birnbaum": birnbaum}
        if top:
            measures["criticality"] = measures["fussell_vesely"] = min(birnbaum / top * chance, 1.0)
            measures["raw"] = occurred / top
            measures["rrw"] = top / spared if spared else math.inf
        rows.append({"event": name, **measures})
    return sorted(rows, key=lambda row: (-_rounded(row["criticality"] or 0), row["event"]))


def _rounded(value: float) -> float:
    """So that rounding does not decide the order of equals."""
    return float(f"{value:.11e}")


def _with_logic(result: TreeResult, timeline: Timeline, most: int, negations: bool) -> TreeResult:
    names = [leaf.id for leaf in timeline.leaves]
    down, up = timeline.leaf_chances()
    chances = down[:, 0].tolist()
    number, likeliest, singles = minimal_cut_sets(timeline.bdd, chances, most)
    sets: list[dict[str, Any]] = []
    for leaves in likeliest:
        probability = math.prod((chances[i] for i in leaves), start=1.0)
        sets.append({"events": sorted(names[i] for i in leaves), "probability": probability})
    sets.sort(key=lambda found: (-_rounded(found["probability"]), len(found["events"]), found["events"]))
    importance = _importance(timeline.bdd, names, down, up)
    notes = [*result.notes, Note(_FUSSELL_VESELY, code="method")]
    if timeline.span:
        text = (
            f"Cut sets and importances take each event's {timeline.span}. For events that are tested "
            "together, the product of these is less than the mean of the product, which the top event has."
        )
        notes.append(Note(text, code="method"))
    if negations:
        text = "With NOT or XOR, a cut set lists only the events that occur. The top probability is exact."
        notes.append(Note(text, code="method"))
    if not number:
        text = "The top event cannot occur, whichever events do."
        notes.append(Note(text, "warning", code="impossible-top"))
    elif timeline.bdd.probability(np.zeros_like(down), np.ones_like(up)):
        text = "The top event occurs while no event does, so its one cut set is empty."
        notes.append(Note(text, "warning", code="empty-cut-set"))
    return replace(
        result,
        cut_set_count=number,
        cut_sets=sets,
        single_points=[names[i] for i in sorted(singles, key=lambda i: (-chances[i], names[i]))],
        importance=importance,
        _notes=notes,
    )
