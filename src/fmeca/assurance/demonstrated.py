"""The measures that a fleet's logs show."""

import math
from collections.abc import Iterator

import polars as pl

from fmeca.assurance import subjects
from fmeca.assurance.evidence import Evidence, Requirement, missing_error, require_values, sources_of
from fmeca.errors import FmecaError, option, suggest
from fmeca.languages import words_of
from fmeca.reliability import bounds
from fmeca.reliability.categories import is_undecided, likely_meant
from fmeca.reliability.demonstration import Fleet, confidence_note, repair_notes, trend_note, trend_of
from fmeca.reliability.times import which_year
from fmeca.reliability.wording import amount, level
from fmeca.results import Doubt, Note, count, listed, quoted, rows_listed
from fmeca.study import Study
from fmeca.study.parsing import category_key, fold, unit_named

_FIELD = {"tests or field data": 1.0}


def _category(requirement: Requirement) -> str | None:
    whole = requirement.subject is None or fold(requirement.subject) in map(fold, words_of("case", "whole"))
    return None if whole else requirement.subject


def _of_category(rows: pl.DataFrame, category: str) -> pl.DataFrame:
    names = [
        name
        for name in rows["category"].drop_nulls().unique()
        if category_key(name) == category_key(category)
    ]
    return rows.filter(pl.col("category").is_in(names))


def _observed(study: Study, fleet: Fleet, requirement: Requirement) -> pl.DataFrame:
    """The relevant failures of the requirement's category."""
    rows, category = fleet.failures.filter("relevant"), _category(requirement)
    places = study.table("failures").frame.select("row").with_row_index("at")
    rows = rows.join(places, "row", maintain_order="left")
    if category is None:
        return rows
    known = subjects.categories(study)
    # A misspelt category would have no failures, and pass.
    if category_key(category) not in map(category_key, known):
        remedy = suggest(category, known) if known else "Give the failures their categories."
        problem = f'no failure and no failure mode has the category "{category}"'
        raise FmecaError(problem, remedy, code="unknown-name")
    require_values(study.table("failures"), rows, "category", "category")
    return _of_category(rows, category)


def _category_doubts(study: Study, fleet: Fleet, category: str) -> Iterator[Note]:
    """The failures that the category's count may lack."""
    rows = fleet.failures.filter("relevant")
    names = rows["category"].unique(maintain_order=True)
    undecided = [
        name for name in names if is_undecided(name) and category_key(name) != category_key(category)
    ]
    if near := list(dict.fromkeys([*likely_meant([category], names), *undecided])):
        places = rows.filter(pl.col("category").is_in(near))["row"]
        text = (
            f"The category {listed(map(quoted, near), 5)} in "
            f"{rows_listed(places)} of failures was not counted as {quoted(category)}, but may be that. "
            "Correct it, or name it less alike."
        )
        yield Doubt(text, code="near-miss")
    foreseen = set(map(category_key, study.table("worksheet").frame["category"].drop_nulls().unique()))
    logged = set(map(category_key, study.table("failures").frame["category"].drop_nulls().unique()))
    if len(names) and logged.isdisjoint({*foreseen, category_key(category)}):
        text = (
            f"No failure has the category {quoted(category)}, nor any other of the worksheet's. "
            f"Check that the log's {listed(map(quoted, names), 5)} are not other names for it."
        )
        yield Note(text, "warning", code="near-miss")


def _failure_notes(study: Study, fleet: Fleet, requirement: Requirement) -> Iterator[Note]:
    yield from fleet.failure_notes
    yield from confidence_note(requirement.confidence)
    lost, category = fleet.passed_over.filter("relevant"), _category(requirement)
    if category is not None:
        lost = _of_category(lost, category)
        yield from _category_doubts(study, fleet, category)
    if lost.height:
        text = f"{option('where')} leaves out {count(lost.height, 'failure')} that the requirement counts. Drop it."
        yield Doubt(text, code="left-out")


def mtbf(study: Study, fleet: Fleet, requirement: Requirement) -> Evidence:
    """The one-sided lower bound 2T / χ²(c; 2r + 2) of a time-terminated test, in the logs' unit (IEC 60605-4)."""
    rows, time, unit = _observed(study, fleet, requirement), fleet.time, fleet.unit
    trend = trend_of(rows)
    notes = [*fleet.time_notes, *_failure_notes(study, fleet, requirement)]
    notes += which_year([*map(unit_named, fleet.units), requirement.unit])
    timed = any(requirement.unit.size_in(unit_named(each)) for each in ("h", "1/h"))
    if not fleet.stated and requirement.unit.powers and not timed:
        text = f"The target is in {requirement.unit}, but the logs state no unit. Put theirs in the heading."
        notes.append(Doubt(text, code="assumed-unit"))
    if trend and trend["verdict"] != "constant":
        notes.append(trend_note(trend))
    method = f"One-sided bound at {level(requirement.confidence)}"
    return Evidence(
        f"{method}, from {count(rows.height, 'failure')} in {amount(time, unit)}.",
        bounds.lower_bound(time, rows.height, requirement.confidence),
        unit,
        sources_of(study.table("operation").frame) + sources_of(rows),
        _FIELD,
        opposite_bound=bounds.upper_bound(time, rows.height, requirement.confidence) or math.inf,
        notes=notes,
    )


def mttr(study: Study, fleet: Fleet, requirement: Requirement) -> Evidence:
    """The one-sided upper bound 2 Σt / χ²(1 − c; 2n) on the mean of n exponential repair times t, in hours."""
    rows = _observed(study, fleet, requirement)
    require_values(study.table("failures"), rows, "repair_time", "repair time")
    if rows.is_empty():
        raise missing_error("repairs yet", "The MTTR can be shown once there are some.", code="missing-value")
    total = float(rows["repair_time"].sum())
    method = f"One-sided upper bound at {level(requirement.confidence)}"
    return Evidence(
        f"{method}, from {count(rows.height, 'repair')} taken as exponential.",
        bounds.upper_bound(total, rows.height, requirement.confidence),
        "h",
        sources_of(rows),
        _FIELD,
        opposite_bound=bounds.lower_bound(
            total, rows.height, requirement.confidence, failure_terminated=True
        ),
        notes=[*_failure_notes(study, fleet, requirement), *repair_notes(rows)],
    )
