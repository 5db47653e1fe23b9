"""Checking a study: every finding at once, and the verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from fmeca.checks.actions import action_findings
from fmeca.checks.chains import chain_findings
from fmeca.checks.codes import KINDS
from fmeca.checks.folding import folded
from fmeca.checks.integrity import cell_errors, table_findings
from fmeca.checks.patterns import pattern_findings
from fmeca.errors import FmecaError, option
from fmeca.results import Column, Fact, Note, Records, Table, count, listed
from fmeca.risk.ranking import Ranking, rank_study, read_threshold
from fmeca.risk.result import StudyResult
from fmeca.study import Study
from fmeca.study.schema import LEVELS, SCHEMA, cell_at, findings_table, found, gather

_KINDS_IN_HEADLINE = 4


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Check(StudyResult):
    """What is wrong with a study, the gravest first."""

    passed: bool
    strict: bool
    counts: dict[str, int]
    """By level."""
    findings: Records

    def title(self) -> str:
        return f"Check of {self._study.name}"

    @property
    def headline(self) -> str:
        totals = [count(number, level) for level, number in self.counts.items() if number]
        if not totals:
            tables = [name for name in self._study.named if name != "settings"]
            checked = [count(self._study.worksheet.height, "worksheet row"), *tables]
            return f"Passed. Nothing was found in {listed(checked)}."
        kinds = self._kinds()
        top = []
        for kind, number in kinds.select("kind", "len")[:_KINDS_IN_HEADLINE].rows():
            # An abbreviation, such as RPN, keeps its capitals.
            top.append(f"{kind[0].lower() + kind[1:] if kind[1].islower() else kind} ({number:,})")
        if kinds.height > len(top):
            top.append(f"and {count(kinds.height - len(top), 'more kind')}")
        sentences = [f"{'Passed' if self.passed else 'Failed'}, with {listed(totals)}: {'; '.join(top)}."]
        if self.passed:
            sentences += [part["message"][0] for part in _unchecked(self._study)]
        elif not self.counts["error"]:
            sentences.append(f"With {option('strict', True)}, a warning fails.")
        return " ".join(sentences)

    def _kinds(self) -> pl.DataFrame:
        kinds = self.findings.frame.group_by("level", "code").len()
        kinds = kinds.sort(pl.col("level").cast(pl.Enum(LEVELS)), -pl.col("len").cast(pl.Int64), "code")
        return kinds.with_columns(kind=pl.col("code").replace(KINDS))

    def facts(self) -> Sequence[Fact]:
        verdict = Fact("Verdict", "Passed" if self.passed else "Failed", 0 if self.passed else 1)
        return [verdict, *(Fact(f"{level.title()}s", f"{number:,}") for level, number in self.counts.items())]

    def tables(self) -> Sequence[Table]:
        frame, kinds = self.findings.frame, self._kinds()
        sheets = self._study.several_sheets or bool(self._study.named)
        if frame.is_empty():
            return [findings_table(frame, sheets=sheets, terminal_rows=0)]
        columns = [
            Column("level", "Level", tones={"error": 1, "warning": 0.5}),
            Column("kind", "Kind"),
            Column("len", "Findings", "number", bar=True),
            Column("code", "Code", priority=2),
        ]
        shown = kinds.height if kinds.height > _KINDS_IN_HEADLINE else 0
        by_kind = Table("By kind", kinds, columns, terminal_rows=shown)
        whole, brief = findings_table(frame, sheets=sheets, terminal_rows=20), folded(frame)
        if frame.height <= whole.terminal_rows or brief.height == frame.height:
            return [whole, by_kind]
        # The first table is the one that programs get, so it keeps a finding for each cell.
        in_brief = replace(whole, title="Findings in brief", frame=brief, leads=True)
        return [replace(whole, terminal_rows=0), in_brief, by_kind]

    @property
    def notes(self) -> Sequence[Note]:
        # The warnings are among the findings.
        return [note for note in super().notes if note.level != "warning"]


def _general(code: str, level: str, message: str) -> pl.DataFrame:
    return pl.DataFrame([(code, level, None, None, None, message)], SCHEMA, orient="row")


def _unchecked(study: Study) -> Iterator[pl.DataFrame]:
    """With no rows or no ratings, most checks find nothing, which must not pass for a sound study."""
    if not study.worksheet.height:
        if study.worksheet_sheets:
            remedy = f"Correct {option('where')}." if study.options.where else "Fill it in."
            yield _general("not-checked", "warning", f"The worksheet has no failure modes to check. {remedy}")
    elif not study.rated and not study.refusal:
        meant = any(role in layout.roles for layout in study.layouts for role in layout.factors)
        problem, remedy = "No row is rated", "Fill in the ratings."
        if not meant:
            problem = "The worksheet has no columns of ratings"
            remedy = f"If it does, name them, as in {option('column', {'severity': 'H'})}."
        message = f"{problem}, so risks and the need for actions were not checked. {remedy}"
        yield _general("not-checked", "warning" if meant else "note", message)


def _ranking(study: Study, threshold: str | float | None) -> tuple[Ranking | None, list[pl.DataFrame]]:
    """The ranking, without whatever part of the study is too faulty for it."""
    faults = []
    if not study.rated:
        if threshold is not None:
            message = "The study has no ratings, so the threshold was not used. Rate its rows."
            faults.append(_general("not-checked", "warning", message))
        return None, faults
    if threshold is None and (setting := study.settings.known.get("threshold")):
        try:
            read_threshold(setting.frame["threshold"][0], study.scheme, None)
            threshold = setting.frame["threshold"][0]
        except FmecaError as error:
            problem = pl.lit(f"The threshold cannot be used: {error.problem}. {error.remedy}")
            faults.append(found(setting.frame, "bad-value", "error", cell_at("threshold"), problem))
            threshold = "none"
    if "items" in study.named:
        try:
            study.items.require()
        except FmecaError:
            grids = {name: grid for name, grid in study.grids.items() if name != "items"}
            study = replace(study, grids=grids)
            message = "The items have faults, so every quantity was taken as 1. Mend them, and check again."
            faults.append(_general("not-checked", "note", message))
    return rank_study(study, threshold=threshold), faults


def check_study(study: Study, *, strict: bool, threshold: str | float | None, today: date) -> Check:
    study.require_content()
    ranking, faults = _ranking(study, threshold)
    about = Check.about(study, *study.named, money=True)
    # These are findings already.
    known_codes = ("ambiguous-column", "unknown-setting")
    notes = dict.fromkeys([*study.notes, *about["_notes"]])
    warnings = [note.text for note in notes if note.level == "warning" and note.code not in known_codes]
    tables = map(study.at_home, table_findings(study))
    known = gather([study.findings, *tables, *faults]).unique(maintain_order=True)
    parts = [
        known,
        *(study.at_home(errors).join(known, ["sheet", "cell"], "anti") for errors in cell_errors(study)),
        *(_general("reading", "warning", text) for text in warnings),
        *_unchecked(study),
        *map(study.at_home, action_findings(study, ranking, today)),
    ]
    if study.worksheet.height:
        parts += map(study.at_home, chain_findings(study))
    if ranking:
        parts += [ranking.findings.frame.filter(code="class-mismatch"), *pattern_findings(study, ranking)]
        if study.scheme.note:
            parts.append(_general("reading", "note", study.scheme.note))
    findings = gather(parts)
    counts = {level: int((findings["level"] == level).sum()) for level in LEVELS}
    return Check(
        **about,
        passed=not (counts["error"] or (strict and counts["warning"])),
        strict=strict,
        counts=counts,
        findings=Records(findings),
    )
