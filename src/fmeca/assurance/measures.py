"""How each measure of a requirement is computed. Missing data raise an error, which leaves it open."""

import hashlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from fmeca.assurance import demonstrated, maintainability, subjects
from fmeca.assurance.evidence import Evidence, Requirement, missing_error, shares, sources_of
from fmeca.assurance.gates import Gates
from fmeca.assurance.grounds import Grounds
from fmeca.assurance.hazards import HazardLog, highest_acceptable, matrix_of
from fmeca.assurance.residuals import worksheet_risk
from fmeca.assurance.subjects import subject_of
from fmeca.errors import FmecaError
from fmeca.reliability.demonstration import Fleet, fleet_of
from fmeca.results import count, listed
from fmeca.study import Study
from fmeca.study.parsing import Phrases, phrases_of, tokens, unit_named
from fmeca.study.schema import sheet_names

_WORST = ("not-met", "open", "met")


def _reciprocal(value: float | None) -> float | None:
    if value is None:
        return None
    return 1 / value if value else math.inf


def _inverse(evidence: Evidence) -> Evidence:
    """An MTBF as a failure rate, or the other way round."""
    value, opposite_bound = _reciprocal(evidence.value), _reciprocal(evidence.opposite_bound)
    cautious = evidence.cautious and (1 / evidence.cautious[0], evidence.cautious[1])
    return replace(
        evidence,
        value=value,
        opposite_bound=opposite_bound,
        cautious=cautious,
        unit=str(unit_named(evidence.unit) ** -1),
    )


def _tables_in(subject: str) -> list[str]:
    """Which of the worksheet and the hazards a subject names. With a word that is not known, neither."""
    names = {
        "worksheet": phrases_of("case", "worksheet"),
        "hazards": Phrases((word, word, 1) for word in sheet_names()["hazards"]),
    }
    others = (phrases_of("legends", "and"), phrases_of("case", "whole"), phrases_of("header", "fillers"))
    known = {at for phrases in (*names.values(), *others) for at in phrases.covered(subject)}
    return (
        [name for name, phrases in names.items() if phrases.find(subject)]
        if len(known) == len(tokens(subject))
        else []
    )


@dataclass(frozen=True, eq=False)
class Measures:
    study: Study
    gates: Gates

    @cached_property
    def grounds(self) -> Grounds:
        return Grounds(self.study)

    @cached_property
    def hazard_log(self) -> HazardLog:
        return HazardLog(self.study, self.gates)

    @cached_property
    def hazards(self) -> list[dict[str, Any]]:
        return self.hazard_log.entries()

    @cached_property
    def fleet(self) -> Fleet:
        return fleet_of(self.study)

    def document(self, requirement: Requirement) -> Evidence:
        if requirement.evidence is None:
            remedy = "Give the file's name in the column evidence."
            raise FmecaError("no evidence is named", remedy, code="missing-value")
        digests = []
        for name in map(str.strip, requirement.evidence.split(";")):
            path = self.study.book.beside(name)
            if path is None or not path.stat().st_size:
                problem = f"the study has no file {name} with anything in it"
                remedy = (
                    "Put it in the study's folder, or in the workbench attach it on the page Column mapping."
                )
                raise FmecaError(problem, remedy, code="missing-file")
            with path.open("rb") as file:
                digests.append(hashlib.file_digest(file, "sha256").hexdigest())
        method = f"{requirement.evidence} exists, and its SHA-256 is recorded. Its content is not judged."
        return Evidence(method, verdict="met", sha256="; ".join(digests))

    def failure_rate(self, requirement: Requirement) -> Evidence:
        """The sum of constant rates in a series system, per hour, kilometre or cycle as the study has them.

        For items that is the parts count Σ quantity · λ, and for failure modes the sum of their `effect_rate`.
        A gate's rate is 1 over its MTBF.
        """
        study, subject = self.study, subject_of(self.study, requirement.subject)
        if subject.kind == "gate":
            return self.gates.evidence(subject.name, "failure rate")
        if subject.kind == "item" or (subject.kind == "whole" and len(study.table("items"))):
            rows, per = study.once(subjects.parts_count, subject)
            notes = [*subjects.rates_beyond_items(study, subject), *subjects.zero_rates(rows, "own")]
            scope = f"one {subject.name}" if subject.name else "the whole"
            method = f"Parts count over {count(rows.height, 'item')}, for {scope}."
        else:
            rows, per = study.once(subjects.failure_modes, subject)
            rows = rows.with_columns(rate="effect_rate")
            notes = [*subjects.category_doubts(study, subject), *subjects.zero_rates(rows, "mode_rate")]
            scope = f" in the category {subject.name}" if subject.name else ""
            method = f"Sum of the rates of {count(rows.height, 'failure mode')}{scope}."
        if not (rate := float(rows["rate"].sum())):
            what = f"failure rate above 0 for {subject.name or 'any item'}"
            raise missing_error(what, "Fill in the rates.", code="missing-value")
        bases = shares(rows.select("basis", "rate").iter_rows())
        evidence = Evidence(method, rate, f"1/{per}", sources_of(rows), bases, notes=notes)
        if subject.kind != "category":
            return evidence
        return subjects.with_coverage(study, subject, evidence, lambda factor: rate * factor)

    def mtbf(self, requirement: Requirement) -> Evidence:
        subject = subject_of(self.study, requirement.subject)
        if subject.kind == "gate":
            return self.gates.evidence(subject.name, "mtbf")
        return _inverse(self.failure_rate(requirement))

    def demonstrated_mtbf(self, requirement: Requirement) -> Evidence:
        return demonstrated.mtbf(self.study, self.fleet, requirement)

    def demonstrated_failure_rate(self, requirement: Requirement) -> Evidence:
        return _inverse(self.demonstrated_mtbf(requirement))

    def demonstrated_mttr(self, requirement: Requirement) -> Evidence:
        return demonstrated.mttr(self.study, self.fleet, requirement)

    def _of_gate(self, requirement: Requirement, figure: str) -> Evidence:
        subject = subject_of(self.study, requirement.subject)
        if subject.kind != "gate":
            problem = f"a {figure} needs a gate or a block as its subject"
            raise FmecaError(problem, "Give its id.", code="not-applicable")
        return self.gates.evidence(subject.name, figure)

    def probability(self, requirement: Requirement) -> Evidence:
        return self._of_gate(requirement, "probability")

    def frequency(self, requirement: Requirement) -> Evidence:
        return self._of_gate(requirement, "frequency")

    def _of_hazards(self, key: str, method: str) -> Evidence:
        if not self.hazards:
            raise missing_error("hazards", "Add the table hazards.", code="missing-table")
        failing, unknown = ([h for h in self.hazards if h[key] is state] for state in (False, None))
        told = listed((f"{h['id']} ({h['reason']})" for h in failing or unknown), 4)
        verdict = "not-met" if failing else "open" if unknown else "met"
        sources = [(h["sheet"], h["row"]) for h in self.hazards]
        reason = f"{told}." if told else ""
        return Evidence(method, len(failing) + len(unknown), sources=sources, verdict=verdict, reason=reason)

    def hazards_closed(self, requirement: Requirement) -> Evidence:
        method = "Hazards that are not closed, or whose measures or residual class forbid it."
        return self._of_hazards("closed", method)

    def _hazard_risk(self) -> Evidence:
        scheme, _, _, classes = matrix_of(self.study)
        limit = classes.names[highest_acceptable(self.study, classes)]
        method = f"Hazards whose residual class in {scheme.name} is above {limit}."
        return self._of_hazards("acceptable", method)

    def acceptable_risk(self, requirement: Requirement) -> Evidence:
        ways = {"worksheet": lambda: worksheet_risk(self.study), "hazards": self._hazard_risk}
        present = {"worksheet": self.study.rated, "hazards": "hazards" in self.study.named}
        chosen = _tables_in(requirement.subject) if requirement.subject else [x for x in ways if present[x]]
        if not chosen:
            problem = "acceptable risk needs a rated worksheet or hazards as its subject"
            raise FmecaError(problem, "Write worksheet or hazards.", code="not-applicable")
        if not requirement.subject and self.study.refusal:
            raise self.study.refusal
        parts = [ways[name]() for name in chosen]
        return Evidence(
            " ".join(part.method for part in parts),
            sum(part.value or 0 for part in parts),
            sources=[source for part in parts for source in part.sources],
            verdict=min((part.verdict or "open" for part in parts), key=_WORST.index),
            reason=" ".join(part.reason for part in parts).strip(),
            notes=[note for part in parts for note in part.notes],
        )

    def mttr(self, requirement: Requirement) -> Evidence:
        return maintainability.mttr(self.study, subject_of(self.study, requirement.subject))

    def availability(self, requirement: Requirement) -> Evidence:
        subject = subject_of(self.study, requirement.subject)
        if subject.kind == "gate":
            return self.gates.evidence(subject.name, "availability")
        return maintainability.availability(self.study, subject)

    def maintenance_cost(self, requirement: Requirement) -> Evidence:
        return maintainability.maintenance_cost(
            self.study, subject_of(self.study, requirement.subject), requirement.unit
        )

    def compute(self, measure: str, requirement: Requirement) -> Evidence:
        way: Callable[[Requirement], Evidence] = getattr(self, measure.replace(" ", "_"))
        return way(requirement)


AT_LEAST: Mapping[str, bool] = {
    **dict.fromkeys(("mtbf", "demonstrated mtbf", "availability"), True),
    **dict.fromkeys(("failure rate", "demonstrated failure rate", "demonstrated mttr", "mttr"), False),
    **dict.fromkeys(("probability", "frequency", "maintenance cost"), False),
}
"""The measures that have a target, and whether more is better."""
