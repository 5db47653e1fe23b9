"""Choosing the units and the failures of a fleet's logs, by the option `where`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import polars as pl

from fmeca.errors import FmecaError, option, suggest
from fmeca.reliability.categories import missed_rows
from fmeca.reliability.columns import refuse
from fmeca.reliability.demonstration.operating_intervals import unit_key, unit_keys
from fmeca.results import Doubt, Note, listed
from fmeca.study import Study
from fmeca.study.config import qualified
from fmeca.study.parsing import category_key, fold
from fmeca.study.tables import NamedTable, texts_under

Where: TypeAlias = Mapping[str, Sequence[str]]

LOGS = ("operation", "failures")


@dataclass(eq=False)
class Selection:
    units: pl.Series
    """The keys of the units that are kept."""
    owned: pl.Series
    """Which failures are of those units."""
    chosen: pl.Series
    """Which failures meet the conditions on their own table."""
    unit_notes: list[Note] = field(default_factory=list)
    failure_notes: list[Note] = field(default_factory=list)


def _column(table: NamedTable, name: str) -> pl.Series | None:
    try:
        return texts_under(table, name)
    except FmecaError:
        return None


def _table_with(study: Study, name: str, among: Sequence[str] = LOGS) -> str:
    """A column of both logs chooses units, but a category is a failure's."""
    order = reversed(among) if fold(name) == "category" else among
    if found := next((log for log in order if _column(study.table(log), name) is not None), None):
        return found
    known = ["unit", "category", *(heading for log in among for heading in study.table(log).original.columns)]
    lacking = "the logs do not" if len(among) > 1 else f"the table {among[0]} does not"
    problem = f'{option("where")} names the column "{name}", which {lacking} have'
    raise FmecaError(problem, suggest(name, known), code="missing-column")


def with_conditions(study: Study, where: Where) -> Study:
    """The study with these conditions on its logs. A name may say which, as in `failures.depot`."""
    if not where or not set(LOGS) <= set(study.named):
        return study
    tables = dict(study.options.tables)
    for text, wanted in where.items():
        table, name = qualified(text)
        if table not in LOGS or any(_column(study.table(log), text) is not None for log in LOGS):
            table, name = _table_with(study, text), text
        own = tables.get(table, study.options.table(table))
        tables[table] = replace(own, where={**own.where, name: tuple(wanted)})
    return replace(study, options=replace(study.options, tables=tables))


def _conditions(study: Study) -> Iterator[tuple[str, str, Sequence[str]]]:
    """The table, the column and the texts of each. The reader gives one condition to both logs that have its column."""
    holders: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    for log in LOGS:
        for condition in study.options.table(log).where.items():
            holders.setdefault(condition, []).append(log)
    for (name, wanted), logs in holders.items():
        yield _table_with(study, name, logs), name, wanted


def _matching(texts: pl.Series, name: str, wanted: Sequence[str], key: Callable[[str], str]) -> pl.Series:
    present = {text: key(text) for text in texts.fill_null("").unique(maintain_order=True)}
    for value in wanted:
        if key(value) not in present.values():
            problem = f'no row has "{value}" as its {name}'
            raise FmecaError(problem, suggest(value, filter(None, present)), code="unknown-name")
    return texts.fill_null("").is_in([text for text, own in present.items() if own in map(key, wanted)])


def _failures_note(name: str, wanted: Sequence[str], *, of_units: bool) -> Note:
    condition = f"whose {name} is {listed(wanted, last='or')}"
    text = f"Only the failures {condition} are counted, against the whole time of their units."
    if of_units:
        remedy = "To choose units, name them in the table operation, and put the condition on that."
        return Doubt(
            f"Only the failures {condition} are counted, against all units' time. {remedy}", code="left-out"
        )
    return Note(text, "note" if category_key(name) == "category" else "warning", code="left-out")


def _units_kept(log: NamedTable, failures: NamedTable, running: pl.Series, owners: pl.Series) -> pl.Series:
    keys = unit_keys(log)
    units = keys.filter(running).unique()
    if not running.all():
        if units.is_empty():
            problem = f"no unit meets all the conditions of {option('where')} at once"
            raise FmecaError(problem, "Leave one of them out.", code="conflicting-options")
        problem = f"{option('where')} leaves out this row, but keeps others of its unit"
        remedy = "It can choose only whole units. For a period, copy the logs and delete the other rows."
        refuse(log, ~running & keys.is_in(units.implode()), "unit", problem, remedy)
        problem = f"the failure has no unit, so {option('where')} cannot place it"
        refuse(failures, owners == "", "unit", problem, "Name the unit of each failure.")
    return units


def select_rows(study: Study, owners: pl.Series, relevant: pl.Series) -> Selection:
    """`owners` are the keys of the failures' units, and `relevant` those rows that would count.

    A column of `operation` chooses whole units, with all their failures. One of `failures` chooses among those.
    """
    log, failures = map(study.table, LOGS)
    kept = {"operation": unit_keys(log).is_not_null(), "failures": owners.is_not_null()}
    conditions = []
    for table, name, wanted in _conditions(study):
        texts = texts_under(study.table(table), name)
        of_units = study.table(table).has("unit") and texts.equals(study.table(table).frame["unit"])
        kept[table] &= _matching(texts, name, wanted, unit_key if of_units else category_key)
        conditions.append((table, name, wanted, texts, of_units))
    units = _units_kept(log, failures, kept["operation"], owners)
    found = Selection(units, owners.is_in(units.implode()) | kept["operation"].all(), kept["failures"])
    for table, name, wanted, texts, of_units in conditions:
        if table == "operation":
            text = f"Only the units whose {name} is {listed(wanted, last='or')} are counted."
            found.unit_notes += [Note(text, code="left-out"), *missed_rows(texts, name, wanted, ids=of_units)]
        else:
            counting = texts.filter(relevant & found.owned)
            found.failure_notes.append(_failures_note(name, wanted, of_units=of_units))
            found.failure_notes += missed_rows(counting, name, wanted, ids=of_units, noun="failure")
    return found
