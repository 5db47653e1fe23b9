"""The dependability case (EN 62741): every requirement judged from the study's own data."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fmeca.assurance import document
from fmeca.assurance.costs import life_cycle_cost
from fmeca.assurance.evidence import Requirement, basis_names
from fmeca.assurance.gates import Gates
from fmeca.assurance.measures import Measures
from fmeca.assurance.verdicts import judge
from fmeca.errors import FmecaError, command, option
from fmeca.languages import words_of
from fmeca.results import Chart, Fact, Note, Result, Table, TitleBlock, count, listed
from fmeca.study import RATES, Study
from fmeca.study.parsing import fold
from fmeca.study.schema import as_error, table_names


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Case(Result):
    """Each requirement with its verdict and evidence, the hazard log, and the life-cycle cost."""

    passed: bool
    """False if any requirement is not met. Open ones do not count against it."""
    requirements: list[dict[str, Any]]
    hazards: list[dict[str, Any]]
    life_cycle_cost: dict[str, Any] | None
    bases: list[dict[str, Any]]
    """The share of the total failure rate that rests on each basis, the most credible first."""
    data_files: list[dict[str, str]]
    unused: list[dict[str, str | None]]
    _gates: Gates
    _warnings: Sequence[Note]

    def _ids(self, verdict: str) -> list[str]:
        return [row["id"] for row in self.requirements if row["verdict"] == verdict]

    @property
    def _closed(self) -> int:
        return sum(bool(hazard["closed"]) for hazard in self.hazards)

    def inputs(self) -> Sequence[Path]:
        study = self._gates.study
        names = (name.strip() for row in self.requirements for name in (row["evidence"] or "").split(";"))
        return [*study.inputs, *filter(None, map(study.book.beside, filter(None, names)))]

    def study_block(self) -> TitleBlock:
        return self._gates.study.title_block

    def title(self) -> str:
        return f"Dependability case: {self._gates.study.title}"

    @property
    def headline(self) -> str:
        if not self.requirements:
            text = "The study has no requirements to judge."
            if self.hazards:
                text += f" Of its {count(len(self.hazards), 'hazard')}, {self._closed:,} can count as closed."
            return text
        met, total = len(self._ids("met")), len(self.requirements)
        text = f"{met:,} of {count(total, 'requirement')} {'is' if 1 in (met, total) else 'are'} met."
        for label, verdict in (("Not met", "not-met"), ("Open", "open")):
            if ids := self._ids(verdict):
                text += f" {label}: {listed(ids, 10)}."
        return text

    def facts(self) -> Sequence[Fact]:
        facts = []
        for verdict, tone in document.VERDICTS.items():
            number = len(self._ids(verdict))
            facts.append(
                Fact(verdict.replace("-", " ").capitalize(), f"{number:,}", tone if number else None)
            )
        if self.hazards:
            facts.append(Fact("Hazards closed", f"{self._closed:,} of {len(self.hazards):,}"))
        return facts

    def tables(self) -> Sequence[Table]:
        tables = document.requirement_tables(self.requirements)
        if self.hazards:
            tables.append(document.hazard_table(self.hazards, self._gates.study))
        if self.life_cycle_cost:
            tables.append(document.cost_table(self.life_cycle_cost))
        return [*tables, document.file_table(self.data_files)]

    def charts(self) -> Sequence[Chart]:
        return list(document.charts(self.bases, self.hazards, self.life_cycle_cost, self._gates))

    @property
    def notes(self) -> Sequence[Note]:
        notes = list(self._warnings)
        closed = set(map(fold, words_of("case", "closed")))
        claimed = [h["id"] for h in self.hazards if not h["closed"] and fold(h["status"] or "") in closed]
        if claimed:
            text = f"Marked closed, but cannot count as closed: {listed(claimed)}."
            notes.append(Note(text, "warning", code="not-closed"))
        over = [h["id"] for h in self.hazards if h["design_target"] and h["frequency"] > h["design_target"]]
        if over:
            text = f"Above their design target, which is by default that of Regulation (EU) 2015/1136: {listed(over)}."
            notes.append(Note(text, "warning", code="over-design-target"))
        text = (
            "A margin is in the target's unit, and positive on the right side of it. "
            "Missing data leave a requirement open."
        )
        notes.append(Note(text, code="method"))
        if self.bases:
            order = "; ".join(basis_names()[:-1])
            text = f"The basis shown is the least credible that a figure uses. From the most: {order}."
            notes.append(Note(text, code="method"))
        return notes


def _judged(measures: Measures) -> list[tuple[dict[str, Any], Sequence[Note]]]:
    table = measures.study.table("requirements")
    table.require("id", "measure", "response")
    # The unit in a heading is reported on one row, but spoils them all.
    if (spoilt := table.findings.filter(code="bad-unit")).height:
        raise as_error(spoilt, table.file)
    return [judge(measures, row) for row in table.frame.iter_rows(named=True)]


def verdicts_of(study: Study) -> list[dict[str, Any]]:
    return [row for row, _ in _judged(Measures(study, Gates(study)))]


def _notes(
    study: Study, judged: Sequence[tuple[dict[str, Any], Sequence[Note]]], general: Sequence[Note]
) -> list[Note]:
    """Each once, with the requirements that it is about. `general` are those on the input as a whole."""
    about: dict[Note, list[str]] = defaultdict(list)
    for row, notes in judged:
        for note in notes:
            if note.level == "warning" or note.code == "default-assumed":
                about[note].append(row["id"])
    found = [*study.book.notes, *(note for note in general if note not in about)]
    if study.options.sheets:
        text = f"{option('sheet')} narrows the worksheet, and figures from it leave out its other rows."
        found.append(Note(text, "warning", code="left-out"))
    return found + [replace(note, text=f"{listed(ids)}: {note.text}") for note, ids in about.items()]


def _tables_read(study: Study) -> list[str]:
    """All but the functions, which no figure rests on. The worksheet's ratings matter only where judged."""
    rates = [RATES] if len(study.table("items")) or study.table("worksheet").has("failure rate") else []
    return [*(name for name in table_names() if name != "functions"), *rates]


def build_case(study: Study) -> Case:
    if not any(len(study.table(name)) for name in ("requirements", "hazards", "maintenance")):
        example = command("new", "door", example="train-door")
        remedy = f"Add the table requirements. For a study to start from, see {example}."
        problem = "the study has no requirements, hazards or maintenance"
        raise FmecaError(problem, remedy, code="missing-table", file=study.name)
    gates = Gates(study)
    measures = Measures(study, gates)
    judged = _judged(measures)
    account = study.account(*_tables_read(study), money="maintenance" in study.named)
    requirements, warnings = [row for row, _ in judged], _notes(study, judged, account.notes)

    def attempt(name: str, table: str, work: Callable[[], Any]) -> Any:
        """A section that cannot be computed is left out, and the case says why."""
        try:
            return work() if len(study.table(table)) else None
        except FmecaError as error:
            text = f"There is no {name}. {' '.join(str(error).split())}"
            warnings.append(Note(text, "warning", code=error.code))
            return None

    rated = "items" if len(study.table("items")) else "worksheet"
    whole = attempt("total failure rate", rated, lambda: measures.failure_rate(Requirement()))
    return Case(
        passed=all(row["verdict"] != "not-met" for row in requirements),
        requirements=requirements,
        hazards=attempt("hazard log", "hazards", lambda: measures.hazards) or [],
        life_cycle_cost=attempt("life-cycle cost", "maintenance", lambda: life_cycle_cost(study)),
        bases=[{"basis": name, "share": share} for name, share in (whole.bases if whole else {}).items()],
        data_files=[
            {"file": path.name, "sha256": hashlib.sha256(path.read_bytes()).hexdigest()}
            for path in study.inputs
            # Neither a study's folder nor a sheet that comes from a database.
            if path.is_file()
        ],
        unused=account.unused,
        _gates=gates,
        _warnings=[*warnings, *measures.hazard_log.warnings],
    )
