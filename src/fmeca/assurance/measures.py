"""How each measure of a requirement is computed. Missing data raise an error, which leaves it open."""

import hashlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import polars as pl

from fmeca.assurance import costs, subjects
from fmeca.assurance.evidence import Evidence, lacking, need, shares, sources_of
from fmeca.assurance.gates import Gates
from fmeca.assurance.hazards import HazardLog, highest_acceptable, matrix_of
from fmeca.assurance.residuals import worksheet_risk
from fmeca.assurance.subjects import Subject, subject_of, use_per
from fmeca.errors import FmecaError, suggest
from fmeca.reliability import bounds
from fmeca.reliability.fleet import Fleet, fleet_of
from fmeca.reliability.wording import amount, level
from fmeca.results import count, listed
from fmeca.study import Study
from fmeca.study.options import fold
from fmeca.study.values import unit_named
from fmeca.units import Unit

_FIELD = {"tests or field data": 1.0}
_WORST = ("not-met", "open", "met")


@dataclass(frozen=True)
class Asked:
    """What a measure needs to know of its requirement."""

    subject: str | None
    unit: Unit
    """Of the target."""
    confidence: float
    evidence: str | None


def _inverse(evidence: Evidence) -> Evidence:
    """An MTBF as a failure rate, or the other way round."""
    value, hope = (None if x is None else 1 / x if x else math.inf for x in (evidence.value, evidence.hope))
    return replace(evidence, value=value, hope=hope, unit=str(unit_named(evidence.unit) ** -1))


@dataclass(frozen=True, eq=False)
class Measures:
    study: Study
    gates: Gates

    @cached_property
    def hazards(self) -> list[dict[str, Any]]:
        return HazardLog(self.study, self.gates).entries()

    @cached_property
    def fleet(self) -> Fleet:
        return fleet_of(self.study)

    def document(self, asked: Asked) -> Evidence:
        if asked.evidence is None:
            raise FmecaError("no evidence is named", "Give the file's name in the column evidence.")
        digests = []
        for name in map(str.strip, asked.evidence.split(";")):
            path = self.study.book.beside(name)
            if path is None or not path.stat().st_size:
                raise FmecaError(
                    f"the study's folder has no file {name} with anything in it", "Put the document there."
                )
            with path.open("rb") as file:
                digests.append(hashlib.file_digest(file, "sha256").hexdigest())
        method = f"{asked.evidence} exists, and its SHA-256 is recorded. Its content is not judged."
        return Evidence(method, verdict="met", sha256="; ".join(digests))

    def failure_rate(self, asked: Asked) -> Evidence:
        study, subject = self.study, subject_of(self.study, asked.subject)
        if subject.kind == "gate":
            return _inverse(self.gates.evidence(subject.name, "mtbf"))
        if subject.kind == "item" or (subject.kind == "whole" and len(study.table("items"))):
            rows, per = subjects.parts(study, subject)
            method = (
                f"Parts count over {count(rows.height, 'item')}, "
                f"for {f'one {subject.name}' if subject.name else 'the whole'}."
            )
        else:
            rows, per = subjects.modes(study, subject)
            rows = rows.with_columns(rate="effect_rate")
            method = (
                "Sum of the rates of "
                f"{count(rows.height, 'failure mode')}{f' in the category {subject.name}' * bool(subject.name)}."
            )
        if not (rate := float(rows["rate"].sum())):
            raise lacking(f"failure rate above 0 for {subject.name or 'any item'}", "Fill in the rates.")
        return Evidence(
            method, rate, f"1/{per}", sources_of(rows), shares(rows.select("basis", "rate").iter_rows())
        )

    def mtbf(self, asked: Asked) -> Evidence:
        return _inverse(self.failure_rate(asked))

    def _observed(self, asked: Asked) -> pl.DataFrame:
        """The relevant failures of the requirement's category."""
        rows = self.fleet.failures.with_row_index("at").filter("relevant")
        if asked.subject is None or fold(asked.subject) in ("all", "whole"):
            return rows
        known = subjects.categories(self.study)
        names = [name for name in known if fold(name) == fold(asked.subject)]
        # A misspelt category would have no failures, and pass.
        if not names:
            remedy = suggest(asked.subject, known) if known else "Give the failures their categories."
            raise FmecaError(f'no failure and no failure mode has the category "{asked.subject}"', remedy)
        need(self.study.table("failures"), rows, "category", "category")
        return rows.filter(pl.col("category").is_in(names))

    def demonstrated_mtbf(self, asked: Asked) -> Evidence:
        rows, time, unit = self._observed(asked), self.fleet.time, self.fleet.unit
        return Evidence(
            (
                f"One-sided bound at {level(asked.confidence)}, "
                f"from {count(rows.height, 'failure')} in {amount(time, unit)}."
            ),
            bounds.lower_bound(time, rows.height, asked.confidence),
            unit,
            sources_of(self.study.table("operation").frame) + sources_of(rows),
            _FIELD,
            hope=bounds.upper_bound(time, rows.height, asked.confidence) or math.inf,
        )

    def demonstrated_failure_rate(self, asked: Asked) -> Evidence:
        return _inverse(self.demonstrated_mtbf(asked))

    def demonstrated_mttr(self, asked: Asked) -> Evidence:
        rows = self._observed(asked)
        need(self.study.table("failures"), rows, "repair_time", "repair time")
        if rows.is_empty():
            raise lacking("repairs yet", "The MTTR can be shown once there are some.")
        total, method = (
            float(rows["repair_time"].sum()),
            f"One-sided upper bound at {level(asked.confidence)}",
        )
        return Evidence(
            f"{method}, from {count(rows.height, 'repair')} taken as exponential.",
            bounds.upper_bound(total, rows.height, asked.confidence),
            "h",
            sources_of(rows),
            _FIELD,
            hope=bounds.lower_bound(total, rows.height, asked.confidence, ended_by_failure=True),
        )

    def _of_gate(self, asked: Asked, figure: str) -> Evidence:
        subject = subject_of(self.study, asked.subject)
        if subject.kind != "gate":
            raise FmecaError(f"a {figure} needs a gate or a block as its subject", "Give its id.")
        return self.gates.evidence(subject.name, figure)

    def probability(self, asked: Asked) -> Evidence:
        return self._of_gate(asked, "probability")

    def frequency(self, asked: Asked) -> Evidence:
        return self._of_gate(asked, "frequency")

    def _of_hazards(self, key: str, method: str) -> Evidence:
        if not self.hazards:
            raise lacking("hazards", "Add the table hazards.")
        failing, unknown = ([h for h in self.hazards if h[key] is state] for state in (False, None))
        told = listed((f"{h['id']} ({h['reason']})" for h in failing or unknown), 4)
        verdict = "not-met" if failing else "open" if unknown else "met"
        sources = [(h["sheet"], h["row"]) for h in self.hazards]
        return Evidence(
            method,
            len(failing) + len(unknown),
            sources=sources,
            verdict=verdict,
            reason=f"{told}." * bool(told),
        )

    def hazards_closed(self, asked: Asked) -> Evidence:
        return self._of_hazards(
            "closed", "Hazards that are not closed, or whose measures or residual class forbid it."
        )

    def _hazard_risk(self) -> Evidence:
        scheme, _, _, classes = matrix_of(self.study)
        limit = classes.names[highest_acceptable(self.study, classes)]
        return self._of_hazards(
            "acceptable", f"Hazards whose residual class in {scheme.name} is above {limit}."
        )

    def acceptable_risk(self, asked: Asked) -> Evidence:
        ways = {"worksheet": lambda: worksheet_risk(self.study), "hazards": self._hazard_risk}
        words = fold(asked.subject or "")
        present = {"worksheet": self.study.rated, "hazards": "hazards" in self.study.named}
        chosen = [name for name in ways if (name.rstrip("s") in words if words else present[name])]
        if not chosen:
            raise FmecaError(
                "acceptable risk needs a rated worksheet or hazards as its subject",
                "Write worksheet or hazards.",
            )
        parts = [ways[name]() for name in chosen]
        return Evidence(
            " ".join(part.method for part in parts),
            sum(part.value or 0 for part in parts),
            sources=[source for part in parts for source in part.sources],
            verdict=min((part.verdict or "open" for part in parts), key=_WORST.index),
            reason=" ".join(part.reason for part in parts).strip(),
        )

    def _repairs(self, subject: Subject) -> tuple[pl.DataFrame, str]:
        sheet = self.study.table("worksheet")
        if subject.kind == "gate":
            raise FmecaError(
                "this measure is not computed for a gate",
                "Give an item or a category, or leave the subject blank.",
            )
        rows, per = subjects.modes(self.study, subject)
        rows = rows.with_columns(sheet.quantity("repair time", "h").gather(rows["at"]))
        need(sheet, rows, "repair time", "repair time")
        if not rows["mode_rate"].sum():
            raise lacking("failure rate above 0", "Fill in the rates.")
        return rows.with_columns(down=pl.col("mode_rate") * pl.col("repair time")), per

    def mttr(self, asked: Asked) -> Evidence:
        rows, _ = self._repairs(subject_of(self.study, asked.subject))
        return Evidence(
            f"Repair times of {count(rows.height, 'failure mode')}, weighted by their rates.",
            float(rows["down"].sum()) / float(rows["mode_rate"].sum()),
            "h",
            sources_of(rows),
            shares(rows.select("basis", "mode_rate").iter_rows()),
        )

    def availability(self, asked: Asked) -> Evidence:
        study, subject = self.study, subject_of(self.study, asked.subject)
        if subject.kind == "gate":
            return self.gates.evidence(subject.name, "availability")
        (rows, per), table = self._repairs(subject), study.table("maintenance")
        planned = (
            costs.tasks(study, subject, "h").clear()
            if subject.kind == "category"
            else costs.tasks(study, subject, "h")
        )
        planned = planned.with_columns(table.quantity("duration", "h").gather(planned["at"]))
        need(table, planned, "duration", "duration")
        down = float(rows["down"].sum()) * use_per(study, per, "h") + float(
            (planned["times"] * planned["duration"]).sum()
        )
        also = (
            f" and {count(planned.height, 'preventive task')}"
            if planned.height
            else ", with no preventive downtime"
        )
        method = f"MUT / (MUT + MDT) in the steady state, from {count(rows.height, 'failure mode')}{also}."
        return Evidence(
            method,
            1 / (1 + down),
            "",
            sources_of(rows) + sources_of(planned),
            shares(rows.select("basis", "mode_rate").iter_rows()),
        )

    def maintenance_cost(self, asked: Asked) -> Evidence:
        study, subject = self.study, subject_of(self.study, asked.subject)
        if subject.kind not in ("whole", "item"):
            raise FmecaError(
                "a cost is computed for an item or the whole", "Give an item, or leave the subject blank."
            )
        if not asked.unit.powers:
            raise FmecaError(
                "the target has no unit",
                "Write it like <= 0.12 EUR/km, <= 9000 EUR/year, or <= 2e5 EUR for the life.",
            )
        found, money = costs.yearly_costs(study, subject), study.currency or asked.unit.currency or "1"
        period = Unit(tuple((name, -power) for name, power in asked.unit.powers if power < 0))
        if not period.powers:
            value, unit, what = (
                found.per_year * costs.present_worth(study),
                money,
                "over the life, discounted",
            )
        elif str(period) in costs.CALENDAR:
            value, unit, what = found.per_year, f"{money}/year", "per year"
        else:
            base = "km" if period.size_in(unit_named("km")) else "h"
            value, unit, what = found.per_year / costs.yearly(study, base), f"{money}/{base}", f"per {base}"
        rows, _ = subjects.modes(study, subject)
        return Evidence(
            f"Corrective and preventive cost {what}.",
            value,
            unit,
            found.sources,
            shares(rows.select("basis", "mode_rate").iter_rows()),
        )

    def compute(self, measure: str, asked: Asked) -> Evidence:
        way: Callable[[Asked], Evidence] = getattr(self, measure.replace(" ", "_"))
        return way(asked)


AT_LEAST: Mapping[str, bool] = {
    **dict.fromkeys(("mtbf", "demonstrated mtbf", "availability"), True),
    **dict.fromkeys(("failure rate", "demonstrated failure rate", "demonstrated mttr", "mttr"), False),
    **dict.fromkeys(("probability", "frequency", "maintenance cost"), False),
}
"""The measures that have a target, and whether more is better."""
