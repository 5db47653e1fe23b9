"""Acceptance tests."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated

from fmeca.analyses.declaring import LOGS, Option, Source, analysis
from fmeca.analyses.files import open_data, texts_of
from fmeca.analyses.mtbf import read_logs
from fmeca.errors import FmecaError, option, suggest
from fmeca.reliability.plans import KINDS, Log, Plan, describe_plan, design, named_boundaries, named_plans
from fmeca.reliability.running_test import fleet_log, listed_log, unlogged
from fmeca.reliability.times import Times
from fmeca.results import Doubt
from fmeca.sheets import Book
from fmeca.study import Study
from fmeca.study.config import named_grids, sheet_of_table
from fmeca.study.parsing import fold
from fmeca.study.tables import TableOptions
from fmeca.units import Unit
from fmeca.units.amounts import Amount, chance, in_unit, quantity

_USUAL_RISK, _USUAL_RATIO = 0.1, 2.0
_LEAST_RISK, _GREATEST_RATIO = 1e-6, 1000
# Ratios that differ by less are one ratio, rounded in two ways.
_SAME_RATIO = 1 + 1e-6

_KIND = Option(
    "Plan",
    "A kind of test to design (fixed, sequential or combined), or one of MIL-HDBK-781A's plans: I-D to XVII-D, "
    "or XIX-D to XXI-D. By default sequential.",
    hint="sequential",
    choices=(*KINDS, *named_plans()),
)
_TARGET = Option(
    "Target MTBF", "The MTBF that should be accepted, such as 6000h, or its failure rate.", metavar="MTBF"
)
_UNACCEPTABLE = Option(
    "Unacceptable MTBF", "The MTBF that should be rejected. With neither, it is 1.", metavar="MTBF"
)
_RATIO = Option("Discrimination ratio", "The target MTBF over the unacceptable one. By default 2.", "2", "D")
_ALPHA = Option(
    "Producer's risk", "The producer's risk, of rejecting at the target MTBF. By default 0.1.", "10%", "RISK"
)
_BETA = Option(
    "Consumer's risk",
    "The consumer's risk, of accepting at the unacceptable MTBF. By default 0.1.",
    "10%",
    "RISK",
)
_LOG = Option(
    "Log",
    "Follow a test: the total time at each failure, or a study with its logs.",
    metavar="FILE",
    stored="study",
)
_TIME = Option("Time so far", "The total time that the test has run so far.", metavar="TIME", stored="absent")
_SHEET = Option(
    "Sheets",
    "The sheet of the log. For a fleet, that of the operation and then that of the failures.",
    metavar="NAME",
    kind="texts",
    stored="absent",
)
_COLUMN = Option(
    "Read as",
    "Name a column of the log by its letter or heading, as in time=B or failures.time=C. unused=D sets one aside.",
    hint="failures.time=C",
    metavar="ROLE=COLUMN",
)
_WHERE = Option(
    "Only rows with",
    "Keep only some units or failures of the log, as in category=service.",
    hint="category=service",
    metavar="COLUMN=TEXT",
    kind="filters",
)


def _is_fleet(book: Book, sheets: Sequence[str]) -> bool:
    """One sheet is a list of failures, unless it completes a fleet's logs."""
    logs = {
        name: fold(grid.name) for name, grid in named_grids(book).items() if name in ("operation", "failures")
    }
    if len(sheets) != 1:
        return bool(sheets) or "operation" in logs
    if fold(sheets[0]) in logs.values():
        return "operation" in logs
    return len(logs) == 1 or sheet_of_table(sheets[0]) is not None


def _log(
    source: Source,
    times: Times,
    sheets: Sequence[str],
    column: Mapping[str, str],
    where: Mapping[str, object],
) -> tuple[Log, str | None]:
    """From a study's logs, or from a list of the total times at each failure."""
    source = source if isinstance(source, Study) else open_data(source)
    if isinstance(source, Book) and not _is_fleet(source, sheets):
        conditions = {name: texts_of(texts) for name, texts in where.items()}
        return listed_log(source, TableOptions(next(iter(sheets), None), column, conditions), times)
    if "time" in times.given:
        problem = "the study's logs already tell how far the test has run"
        raise FmecaError(problem, f"Leave out {option('time')}.", code="conflicting-options")
    return fleet_log(*read_logs(source, sheets, column, where), times)


def _without_mtbf(log: Log, unit: str | None, duration: float) -> Log:
    """The times are then multiples of the unacceptable MTBF."""
    remedy = f"Give {option('target')} or {option('unacceptable')}."
    if unit:
        raise FmecaError(f"the log is in {unit}, but the plan has no MTBF", remedy, code="missing-option")
    if log.now <= 2 * duration:
        return log
    text = f"The plan has no MTBF, so the times were taken as multiples of the unacceptable one. {remedy}"
    return replace(log, notes=[Doubt(text, code="missing-option"), *log.notes])


def _ratio(ratio: Amount | None, mtbfs: dict[str, float], of_plan: float | None) -> float:
    """From the option, from both MTBFs, or from a named plan. Those that are given must agree."""
    stated = None if ratio is None else in_unit(quantity(ratio, "ratio", "2"), Unit(), "ratio")
    implied = mtbfs["target"] / mtbfs["unacceptable"] if len(mtbfs) == 2 else None
    known = [value for value in (of_plan, stated, implied) if value is not None] or [_USUAL_RATIO]
    if max(known) > min(known) * _SAME_RATIO:
        problem = f"the discrimination ratio is given both as {min(known):g} and as {max(known):g}"
        raise FmecaError(problem, "Leave one of them out.", code="conflicting-options")
    if not 1 < known[0] <= _GREATEST_RATIO:
        remedy = (
            f"The target MTBF must be more than 1 and at most {_GREATEST_RATIO:,} times the unacceptable one."
        )
        raise FmecaError(f"the discrimination ratio is {known[0]:g}", remedy, code="bad-option")
    return known[0]


def _risks(alpha: Amount | None, beta: Amount | None) -> tuple[float, float]:
    producer = _USUAL_RISK if alpha is None else chance(alpha, "alpha")
    consumer = _USUAL_RISK if beta is None else chance(beta, "beta")
    if not all(_LEAST_RISK <= risk < 0.5 for risk in (producer, consumer)):
        problem = f"each risk must be from {_LEAST_RISK:f} to under 0.5"
        raise FmecaError(problem, "Write it like 0.1 or 10%.", code="bad-option")
    return producer, consumer


def _standard_plan(kind: str) -> str | None:
    """The name of one of the handbook's plans, or none for a kind of test to design."""
    numeral = kind.upper().replace("-", "").replace(" ", "").removesuffix("D")
    if f"{numeral}-D" in named_plans():
        return f"{numeral}-D"
    if kind.lower() not in KINDS:
        raise FmecaError(f'there is no plan "{kind}"', suggest(kind, _KIND.choices), code="unknown-name")
    return None


@analysis(
    title="Acceptance test",
    page="reliability",
    tool="Reliability",
    needs=replace(LOGS, waits=lambda study: "Give a target MTBF on its page"),
    heavy=True,
    example=[
        "sequential --alpha 0.1 --beta 0.1 --ratio 3 --target 6000h --report plan.html",
        "V-D --target 6000h --log examples/test-log.csv --time 9000",
    ],
)
def plan(
    kind: Annotated[str, _KIND] = "sequential",
    *,
    target: Annotated[Amount | None, _TARGET] = None,
    unacceptable: Annotated[Amount | None, _UNACCEPTABLE] = None,
    ratio: Annotated[Amount | None, _RATIO] = None,
    alpha: Annotated[Amount | None, _ALPHA] = None,
    beta: Annotated[Amount | None, _BETA] = None,
    log: Annotated[Source | None, _LOG] = None,
    time: Annotated[Amount | None, _TIME] = None,
    sheet: Annotated[str | Sequence[str] | None, _SHEET] = None,
    column: Annotated[Mapping[str, str] | None, _COLUMN] = None,
    where: Annotated[Mapping[str, object] | None, _WHERE] = None,
) -> Plan:
    """Design an acceptance test, or follow a running one.

    The plan comes with its exact risks and its expected time.
    """
    name = _standard_plan(kind)
    if name and (alpha, beta) != (None, None):
        remedy = f"Leave out {option('alpha')} and {option('beta')}, or design a plan: fixed, sequential or combined."
        raise FmecaError(f"the plan {name} has its own risks", remedy, code="conflicting-options")
    times = Times.of(target=target, unacceptable=unacceptable, time=time)
    if log is not None:
        running: Log | None
        running, unit = _log(log, times, texts_of(sheet or ()), column or {}, where or {})
    elif sheet or column or where:
        problem = f"{option('sheet')}, {option('column')} and {option('where')} need a log"
        raise FmecaError(problem, f"Give {option('log')}, or leave them out.", code="conflicting-options")
    else:
        running, unit = unlogged(times)
    mtbfs = {name: value for name, value in times.numbers(unit).items() if name != "time"}
    discrimination = _ratio(ratio, mtbfs, named_plans()[name]["ratio"] if name else None)
    if name:
        risks, boundaries = None, named_boundaries(named_plans()[name])
    else:
        risks = _risks(alpha, beta)
        boundaries = design(kind.lower(), *risks, discrimination)
    if running and not mtbfs:
        running = _without_mtbf(running, unit, boundaries.duration)
    notes = [] if running else times.notes(unit, None)
    scale = mtbfs.get("unacceptable") or mtbfs.get("target", discrimination) / discrimination
    return describe_plan(name or kind.lower(), boundaries, discrimination, risks, scale, unit, running, notes)
