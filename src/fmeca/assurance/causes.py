"""A hazard's rate, from its causes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from fmeca.assurance.gates import Gates
from fmeca.errors import FmecaError
from fmeca.results import Note, doubts_in
from fmeca.study import Study
from fmeca.trees.study_events import StudyEvents
from fmeca.trees.study_rows import StudyRow, StudyRows

_TREES = ("gates", "blocks", "events")


@dataclass
class CauseRates:
    known: list[float] = field(default_factory=list)
    """Per hour. Their sum is at least the rate of the hazard, if none is missing."""
    highest: float = 0
    """That sum, with each gate's cautious figure."""
    missing: list[str] = field(default_factory=list)
    """Why each of the other causes has no rate."""
    notes: list[Note] = field(default_factory=list)

    @property
    def total(self) -> float | None:
        return sum(self.known) if self.known and not self.missing else None

    @property
    def in_doubt(self) -> bool:
        return bool(doubts_in(self.notes))


@dataclass(frozen=True, eq=False)
class Causes:
    study: Study
    gates: Gates

    @cached_property
    def _rows(self) -> StudyRows:
        return StudyRows(self.study)

    @cached_property
    def _events(self) -> StudyEvents:
        return StudyEvents(self.study, self._rows)

    @cached_property
    def _worksheet_has_rates(self) -> bool:
        sheet, items = self.study.table("worksheet"), self.study.table("items")
        # A rate that cannot be read is null, but was meant.
        faulty = any("failure rate" in table.findings["field"] for table in (sheet, items))
        return faulty or any(map(items.has, ("failure rate", "l10h"))) or sheet.has("failure rate")

    @cached_property
    def quantified(self) -> bool:
        """Whether the study has anything that a rate could be computed from."""
        return any(name in self.study.named for name in _TREES) or self._worksheet_has_rates

    def _add(self, found: CauseRates, cause: StudyRow) -> None:
        if cause.table.name in ("gates", "blocks"):
            evidence = self.gates.evidence(cause.id, "frequency")
            rate, cautious = evidence.value, evidence.cautious
            found.notes += [note for note in evidence.notes if note.level == "warning"]
        else:
            rate, cautious = getattr(self._events.read(cause).model, "rate", None), None
        if rate is None or not (rate or found.in_doubt):
            problem = f"{cause.id} has {'only a probability' if rate is None else 'a rate of 0'}"
            raise FmecaError(problem, "Give it a failure rate.", code="missing-value")
        found.known.append(rate)
        found.highest += cautious[0] if cautious else rate

    def rates(self, hazard: str, names: Sequence[str]) -> CauseRates:
        found, seen, qualitative = CauseRates(), set[StudyRow](), []
        for name in names:
            try:
                if (row := self._rows.find(name, (*_TREES, "worksheet"), None)) in seen:
                    continue
                seen.add(row)
                try:
                    self._add(found, row)
                except FmecaError:
                    if row.table.name != "worksheet" or self._worksheet_has_rates:
                        raise
                    qualitative.append(f"the row {row.id} has no failure rate")
            except FmecaError as error:
                text = f"No frequency is computed for {hazard}: {error.problem}. {error.remedy}"
                found.notes.append(Note(text.strip(), "warning", code=error.code))
                found.missing += [error.problem] if self.quantified else []
        # A worksheet may be only qualitative. Beside causes that have rates, its rows leave the sum short.
        found.missing += qualitative if found.known else []
        return found
