"""Judging a requirement against its target."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fmeca.assurance.costs import CALENDAR
from fmeca.assurance.evidence import UNSTATED, USUAL_CONFIDENCE, Evidence, Requirement, basis_of
from fmeca.assurance.measures import AT_LEAST, Measures
from fmeca.assurance.subjects import use_per
from fmeca.assurance.wording import worded_confidence, worded_unit
from fmeca.errors import FmecaError
from fmeca.languages import pattern_of
from fmeca.results import Doubt, Note, doubts_in, quoted
from fmeca.study import Study
from fmeca.study.parsing import fold, parse, refuse_doubtful, unit_named
from fmeca.study.pipeline import year_note
from fmeca.study.tables import mark_of
from fmeca.units import Quantity, Unit, parse_number, parse_quantity
from fmeca.units.numbers import NUMBER
from fmeca.units.unit import tidy

_SIGNS = {
    "least": pattern_of("case", "at_least"),
    "most": pattern_of("case", "at_most"),
    "over": ">",
    "under": "<",
}
_SIGN = "|".join(f"(?P<{name}>{signs})" for name, signs in _SIGNS.items())
_LEVEL = rf"\s+{pattern_of('case', 'at')}\s*(?P<level>[\d.,]+\s*%?)(?: {pattern_of('case', 'confidence')})?"
_TARGET = re.compile(rf"\s*(?:{_SIGN})?\s*(?P<amount>.+?)(?:{_LEVEL})?", re.IGNORECASE)
_NOISE = 1e-12
"""A figure that differs from its target by a smaller share equals it."""
_NO_RATE_IN_BASE_UNITS = 0.01
"""A bare target this high is likelier in FIT or per year, and almost anything would meet it per hour."""
_NONE_OR_ALL = r"[<=≤>≥ ]*(?:0|100 ?%)"
_BY_THE_CALENDAR = ("maintenance cost", "mttr", "demonstrated mttr")
_COPIED = ("text", "source", "category", "stage", "measure", "subject", "target", "response", "evidence")


@dataclass(frozen=True)
class Target:
    amount: Quantity
    unit: str
    """As it is written."""
    strict: bool
    level: str | None


def _target(text: str | None, measure: str, mark: str | None) -> Target:
    at_least, clock = AT_LEAST[measure], unit_named("h") if measure.endswith(("mtbf", "mttr")) else None
    if mark is None:
        refuse_doubtful(text or "")
    match = _TARGET.fullmatch(text or "")
    amount = None
    if match:
        number = parse_number(match["amount"], decimal_mark=mark)
        amount = (
            parse_quantity(match["amount"], decimal_mark=mark, clock=clock)
            if number is None
            else Quantity(number, Unit())
        )
    if not match or amount is None or amount.number < 0:
        remedy = "Write it like >= 20000 h or <= 500 FIT."
        if text is None:
            raise FmecaError("it has no target", remedy, code="missing-value")
        raise FmecaError(f'"{text}" is no target', remedy, code="bad-value")
    upper, lower = match["most"] or match["under"], match["least"] or match["over"]
    if upper if at_least else lower:
        remedy = f"For this measure, write {'>=' if at_least else '<='}."
        raise FmecaError("the target points the wrong way", remedy, code="bad-value")
    written = re.sub(NUMBER, "", tidy(match["amount"]), count=1).strip()
    # A duration such as 1:30 is written with no unit of its own.
    written = "h" if clock and amount.unit == clock else written
    unit = f"1{written}" if written.startswith("/") else written
    return Target(amount, unit, bool(match["over"] or match["under"]), match["level"])


def _confidence(text: str) -> float:
    number = parse_number(text.rstrip("% "))
    value = number / 100 if number and (number > 1 or "%" in text) else number
    if value is None or not 0.5 <= value < 1:
        remedy = "Write one from 50 % to under 100 %, like 0.9, 90 or 90 %."
        raise FmecaError(f'the confidence is "{text}"', remedy, code="bad-value")
    return round(value, 12)


def _size(study: Study, evidence: Evidence, target: Target) -> float:
    """What turns the figure into the target's unit. A target with none is in the figure's."""
    own, wanted = unit_named(evidence.unit), target.amount.unit
    if wanted == Unit():
        return 1
    if (size := own.size_in(wanted)) is not None:
        return size
    for power in (1, -1):
        for mine, theirs in (("h", "km"), ("km", "h")):
            there = own.size_in(unit_named(mine) ** power)
            back = (unit_named(theirs) ** power).size_in(wanted)
            if there and back:
                return float(there * use_per(study, theirs, mine) ** power * back)
    kind = f"in {evidence.unit}" if evidence.unit else "a plain number"
    problem = f"the figure is {kind}, which cannot be turned into {target.unit}"
    raise FmecaError(problem, "Correct the target's unit.", code="bad-unit")


def _against(study: Study, evidence: Evidence, target: Target, measure: str) -> dict[str, Any]:
    """The verdict, with the margin: value − target where more is better, and target − value otherwise.

    A confidence bound that misses the target leaves it open, unless the opposite bound misses it too.
    """
    size, limit, way = _size(study, evidence, target), target.amount.number, 1 if AT_LEAST[measure] else -1
    if not evidence.unit and limit * target.amount.unit.scale > 1:
        remedy = "Write a percentage with its sign."
        raise FmecaError("the target is a probability above 1", remedy, code="bad-value")

    def holds(value: float) -> bool:
        near = math.isclose(value, limit, rel_tol=_NOISE)
        return not target.strict if near else way * (value - limit) > 0

    if evidence.value is None or math.isnan(evidence.value):
        raise FmecaError(
            "the figure cannot be computed", "Check the data that it rests on.", code="bad-value"
        )
    value = evidence.value * size
    if holds(value) and evidence.cautious and not holds(evidence.cautious[0] * size):
        verdict, reason = "open", evidence.cautious[1]
    elif holds(value):
        verdict, reason = "met", None
    elif evidence.opposite_bound is not None and holds(evidence.opposite_bound * size):
        verdict = "open"
        reason = "The result is a confidence bound, and there are too few data yet to decide either way."
    elif math.isclose(value, limit, rel_tol=_NOISE):
        verdict, reason = "not-met", "It only equals the target."
    else:
        what = (
            "The result"
            if evidence.opposite_bound is None
            else "Even the confidence bound on the favourable side"
        )
        verdict, reason = "not-met", f"{what} is {'below' if way > 0 else 'above'} the target."
    return {
        "verdict": verdict,
        "value": value,
        "unit": target.unit or evidence.unit or None,
        "margin": way * (value - limit),
        "reason": reason,
    }


def _target_notes(
    study: Study, row: Mapping[str, Any], target: Target | None, evidence: Evidence
) -> Iterator[Note]:
    """On what a requirement asks for beyond what was judged, and on units that it leaves unsaid."""
    measure, text = row["measure"], row["target"]
    levels = [level for level in (row["confidence"], target and target.level) if level]
    if (
        target
        and not measure.startswith("demonstrated")
        and any(parse(x).kind != "placeholder" for x in levels)
    ):
        told = "It asks for a confidence, which an analysis does not have. Clear that, or use a demonstrated measure."
        yield Doubt(told, code="unused-confidence")
    if target is None:
        nothing = not text or parse(text).kind == "placeholder" or re.fullmatch(_NONE_OR_ALL, text)
        if (
            not nothing
            and measure == "acceptable risk"
            and not evidence.method.endswith(f"above {text.lstrip('<=≤ ')}.")
        ):
            told = f"Its target {quoted(text)} was not used. Clear it: the setting acceptable names the highest class."
            yield Doubt(told, code="unused-target")
        elif not nothing and measure != "acceptable risk":
            yield Note(f"Its target {quoted(text)} was not judged.", "warning", code="unused-target")
        return
    if target.amount.unit == Unit() and evidence.unit:
        told = f"Its target has no unit, and was taken to be in {evidence.unit}. Write the unit."
        rate = evidence.unit.startswith("1/")
        if rate and target.amount.number >= _NO_RATE_IN_BASE_UNITS:
            yield Doubt(told, code="assumed-unit")
        else:
            yield Note(told, "warning" if evidence.unit != "h" else "note", code="assumed-unit")
    if measure not in _BY_THE_CALENDAR and any(name in CALENDAR for name, _ in target.amount.unit.powers):
        yield from year_note(study, ["target"])


def _computed(measures: Measures, row: Mapping[str, Any]) -> tuple[Evidence, dict[str, Any], list[Note]]:
    """The figure, the verdict, and all that is to be said of the two and of their input."""
    study, measure = measures.study, row["measure"]
    if measure is None:
        remedy = "Give it one; `document` takes a file as evidence."
        raise FmecaError("it has no measure that can be computed", remedy, code="missing-value")
    target = None
    if measure in AT_LEAST:
        mark = mark_of(study.book, study.grids["requirements"], filter(None, [row["letter.target"]]))
        target = _target(row["target"], measure, mark)
    stated = (row["confidence"], target and target.level) if measure.startswith("demonstrated") else ()
    level, *others = {_confidence(text) for text in stated if text} or {USUAL_CONFIDENCE}
    if others:
        problem = "the target and the column confidence give different levels"
        raise FmecaError(problem, "Keep one.", code="ambiguous")
    requirement = Requirement(
        row["subject"], target.amount.unit if target else Unit(), level, row["evidence"]
    )
    evidence = measures.compute(measure, requirement)
    found = {"verdict": evidence.verdict, "value": evidence.value, "reason": evidence.reason or None}
    if target:
        found = _against(study, evidence, target, measure)
    notes = [*evidence.notes, *_target_notes(study, row, target, evidence)]
    if stated and not any(stated):
        notes += worded_confidence(row["text"] or "", level)
    if target and target.amount.unit == Unit() and evidence.unit:
        notes += worded_unit(row["text"] or "", target.amount.number, unit_named(evidence.unit))
    evidence = replace(evidence, notes=list(dict.fromkeys(notes)))
    said = [*evidence.notes, *measures.grounds.notes(measure, evidence)]
    if found["verdict"] == "met" and (doubts := doubts_in(said)):
        found |= {"verdict": "open", "reason": f"It would be met, but for a doubt. {doubts[0].text}"}
    elif found["verdict"] == "met":
        said += measures.grounds.defaults(measure, evidence, stated_level=bool(target and target.level))
    return evidence, found, said


def _caveat(row: Mapping[str, Any]) -> str | None:
    """Analysis is evidence until the thing is built; then tests and the field are."""
    predicted = row["measure"] in AT_LEAST and not row["measure"].startswith("demonstrated")
    wanted = {"manufacture": "tests", "operation": "field data"}.get(fold(row["stage"] or ""))
    return f"This is an analysis, and its stage calls for {wanted}." if predicted and wanted else None


def judge(measures: Measures, row: Mapping[str, Any]) -> tuple[dict[str, Any], Sequence[Note]]:
    """A row of `requirements` with its verdict, and its notes. Whatever is missing or faulty leaves it open."""
    try:
        evidence, found, notes = _computed(measures, row)
    except FmecaError as error:
        evidence, notes = Evidence("Not computed."), []
        found = {"verdict": "open", "reason": " ".join(str(error).split())}
    if row["response"] == "does not" or (row["response"] == "partly" and found["verdict"] == "met"):
        found |= {"verdict": "not-met", "reason": f'The supplier\'s own response is "{row["response"]}".'}
    bases = dict(evidence.bases)
    if row["basis"] and (evidence.value is not None or evidence.sha256) and set(bases) <= {UNSTATED}:
        bases = {basis_of(row["basis"]): 1.0}
    return {
        "id": row["id"],
        **dict.fromkeys(("verdict", "value", "unit", "margin")),
        "method": evidence.method,
        **found,
        **{key: row[key] for key in _COPIED},
        "sources": [{"sheet": sheet, "row": number} for sheet, number in evidence.sources],
        "basis": next(reversed(bases), None),
        "bases": bases,
        "sha256": evidence.sha256,
        "caveat": " ".join(filter(None, [_caveat(row), *(note.text for note in evidence.notes)])) or None,
    }, notes
