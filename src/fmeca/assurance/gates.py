"""The figures of a study's gates and blocks, each solved once."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from fmeca.assurance.evidence import Evidence, Source, lacking, shares
from fmeca.errors import FmecaError
from fmeca.results import Note
from fmeca.study import Study
from fmeca.trees.model import Exponential, FaultTree

if TYPE_CHECKING:
    from fmeca.trees.solve import TreeResult


@dataclass(frozen=True, eq=False)
class Gates:
    study: Study
    solved: dict[str, tuple[FaultTree, "TreeResult"]] = field(default_factory=dict)

    def _solve(self, gate: str) -> tuple[FaultTree, "TreeResult"]:
        from fmeca.trees.from_study import tree_of
        from fmeca.trees.solve import solve

        if gate not in self.solved:
            tree = tree_of(self.study, gate)
            self.solved[gate] = tree, solve(tree, gate=gate if gate in tree.gates else None, logic=False)
        return self.solved[gate]

    def evidence(self, gate: str, figure: str) -> Evidence:
        """`figure` is `probability`, `frequency`, `mtbf` or `availability`."""
        tree, result = self._solve(gate)
        ageing = any(isinstance(event.law, Exponential) for event in tree.events.values())
        if figure in ("probability", "frequency") and ageing and tree.time is None:
            raise lacking(f"setting mission time, on which the {figure} of {gate} depends", "Add it.")
        tested, unrepaired = result.mean_probability is not None, result.mtbf is None
        value, unit, what = {
            "probability": (
                result.mean_probability if tested else result.probability,
                "",
                "mean probability over the tests" if tested else f"probability at {result.time:,.6g} h",
            ),
            "frequency": (result.frequency, "1/h", "frequency"),
            "mtbf": (result.mttf if unrepaired else result.mtbf, "h", "MTTF" if unrepaired else "MTBF"),
            "availability": (result.availability, "", "steady-state availability"),
        }[figure]
        if value is None:
            raise FmecaError(
                f"{gate} has no {figure} that can be computed",
                "Give its events rates, and all or none a repair time or a test interval. An item is never repaired.",
            )
        places = [*(one.place for one in tree.gates.values()), *(one.place for one in tree.events.values())]
        sources: list[Source] = [
            (place.sheet or place.file or "", place.row) for place in places if place.row
        ]
        kind = "block diagram" if gate in tree.gates and tree.gates[gate].block else "fault tree"
        # An event with a bare probability has no rate to weigh its basis by, and counts as the mean of the others.
        rates = [getattr(event.law, "rate", None) for event in tree.events.values()]
        known = [rate for rate in rates if rate]
        usual = sum(known) / len(known) if known else 1
        bases = shares(
            (event.basis, usual if rate is None else rate)
            for event, rate in zip(tree.events.values(), rates, strict=True)
        )
        return Evidence(
            f"The {what} of {gate}, from its {kind} solved exactly.",
            value,
            unit,
            list(dict.fromkeys(sources)),
            bases,
            notes=[Note(text) for text in tree.notes],
        )
