"""The MTBF that a test or a fleet has shown."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any

from fmeca.analyses.declaring import LOGS, Confidence, Option, Source, analysis
from fmeca.analyses.files import read, texts_of
from fmeca.errors import FmecaError, option
from fmeca.reliability import demonstration
from fmeca.reliability.demonstration import (
    Mtbf,
    demonstrate,
    fleet_of,
    log_columns,
    log_sheets,
    with_conditions,
)
from fmeca.reliability.times import Times
from fmeca.study import Study
from fmeca.study.tables import InputAccount
from fmeca.units.amounts import Amount, chance, whole

_STUDY = Option(
    "Logs",
    "A study with the tables operation and failures. Or else give the time and the failures.",
    stored="study",
)
_TIME = Option(
    "Operating time", "The total, such as 20000 (hours) or 1.2e6km.", metavar="TIME", stored="absent"
)
_FAILURES = Option("Failures", "The number of relevant failures.", most=10**6, stored="absent")
_REQUIRED = Option(
    "Required MTBF",
    "The MTBF to show, such as 5000h or 60000km, or a failure rate such as 50FIT.",
    "none",
    "MTBF",
)
_AVAILABLE = Option("Time available", "The total time that the test may take.", "no limit", "TIME")
_ENDED_BY = Option(
    "Terminated by",
    "Whether the test is time-terminated, as by default, or stopped at its last failure.",
    hint="time",
    choices=("time", "failure"),
)
_SHEET = Option(
    "Sheets",
    "The sheet of the operation, and then that of the failures, if their names do not tell. Or failures=NAME.",
    metavar="NAME",
    kind="texts",
    stored="absent",
)
_COLUMN = Option(
    "Read as",
    "Name a column of the logs by its letter or heading, as in operation.time=C. failures.unused=F sets one aside.",
    hint="operation.time=C",
    metavar="ROLE=COLUMN",
)
_WHERE = Option(
    "Only rows with",
    "Keep only some units or failures, as in category=service.",
    hint="category=service",
    metavar="COLUMN=TEXT",
    kind="filters",
)


def read_logs(
    source: Source,
    sheet: str | Sequence[str] | None,
    column: Mapping[str, str] | None,
    where: Mapping[str, object] | None,
    **reading: Any,
) -> tuple[Study, InputAccount]:
    """The three options are all meant for the logs. So are conditions that a study was read with."""
    study = read(source, **reading)
    sheets, notes = log_sheets(study, texts_of(sheet or ()))
    study = read(study, sheet=sheets)
    study = read(study, column=log_columns(study, column or {}))
    conditions = {name: texts_of(texts) for name, texts in {**study.options.where, **(where or {})}.items()}
    study = with_conditions(study, conditions)
    account = study.account(*demonstration.LOGS)
    return study, InputAccount(account.unused, [*study.book.notes, *notes, *account.notes])


@analysis(
    title="MTBF",
    page="reliability",
    tool="Reliability",
    needs=LOGS,
    example=[
        "--time 20000 --failures 4 --confidence 90",
        "examples/tram-fleet --required 60000 --available 1.5e6 --report mtbf.html",
    ],
)
def mtbf(
    study: Annotated[Source | None, _STUDY] = None,
    *,
    time: Annotated[Amount | None, _TIME] = None,
    failures: Annotated[int | None, _FAILURES] = None,
    confidence: Confidence = 0.9,
    required: Annotated[Amount | None, _REQUIRED] = None,
    available: Annotated[Amount | None, _AVAILABLE] = None,
    ended_by: Annotated[str, _ENDED_BY] = "time",
    two_sided: Annotated[bool, Option("Two-sided", "Give an interval, and not a lower bound.")] = False,
    sheet: Annotated[str | Sequence[str] | None, _SHEET] = None,
    column: Annotated[Mapping[str, str] | None, _COLUMN] = None,
    where: Annotated[Mapping[str, object] | None, _WHERE] = None,
    # The other keywords of `read` concern only the worksheet, so no interface but Python offers them here.
    **reading: Any,
) -> Mtbf:
    """Give the MTBF that a test or a fleet has shown.

    The failure rate is taken as constant (IEC 60605-4).
    """
    if ended_by not in _ENDED_BY.choices:
        problem = f'a test cannot be terminated by "{ended_by}"'
        raise FmecaError(problem, "Choose time or failure.", code="bad-option")
    totals_given = [time is not None, failures is not None]
    if (study is None and not all(totals_given)) or (study is not None and any(totals_given)):
        problem = f"give either a study, or both {option('time')} and {option('failures')}"
        remedy = f"For example: {option('time', 20000)} {option('failures', 4)}"
        raise FmecaError(problem, remedy, code="conflicting-options")
    times = Times.of(time=time, required=required, available=available)
    level = chance(confidence, "confidence")
    if study is None and (sheet or column or where or any(reading.values())):
        problem = f"{option('sheet')}, {option('column')} and {option('where')} need a study"
        raise FmecaError(problem, "Give one, or leave them out.", code="conflicting-options")
    loaded, account = (
        (None, InputAccount([], ())) if study is None else read_logs(study, sheet, column, where, **reading)
    )
    fleet = loaded and fleet_of(loaded, times.lent)
    unit = fleet.unit if fleet else times.unit or "h"
    numbers = times.numbers(unit)
    notes = times.notes(
        unit, fleet.time if fleet else numbers["time"], fleet.units if fleet else (), account.notes
    )
    result = demonstrate(
        fleet or (numbers["time"], whole(failures, "failures"), unit),
        confidence=level,
        two_sided=two_sided,
        ended_by=ended_by,
        required=numbers.get("required"),
        available=numbers.get("available"),
        account=InputAccount(account.unused, [*account.notes, *notes]),
        inputs=loaded.inputs if loaded else (),
    )
    return replace(result, _block=lambda: loaded.title_block) if loaded else result
