"""Basic events from a study: its `events`, its worksheet's rows and its items."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Literal

import polars as pl

from fmeca.errors import option
from fmeca.reliability.prediction import item_rates, mean_speed, mode_rates, rate_basis
from fmeca.results import Doubt, significant
from fmeca.study import Study
from fmeca.study.parsing import category_key, near_misses
from fmeca.trees.model import CommonCause, Constant, Event, EventModel, Exponential, Repaired, Tested
from fmeca.trees.study_rows import StudyRow, StudyRows

_MOST_COMPARED = 200
"""With so many groups before it is a group's name compared, which is slow."""


class StudyEvents:
    def __init__(self, study: Study, rows: StudyRows) -> None:
        self._study, self._rows = study, rows
        self.notes: dict[str, None] = {}
        self.doubts: list[Doubt] = []

    def read(self, row: StudyRow) -> Event:
        return {"events": self._event, "worksheet": self._mode, "items": self._item}[row.table.name](row)

    @cached_property
    def _modes(self) -> tuple[pl.DataFrame, str]:
        return mode_rates(self._study)

    @cached_property
    def _item_rates(self) -> tuple[pl.Series, str]:
        per = rate_basis(self._study)
        return item_rates(self._study, per), per

    @cached_property
    def _item_of(self) -> dict[int, int]:
        return dict(self._study.items.of_rows.pairs.select("source", "target").iter_rows())

    @cached_property
    def _parts(self) -> dict[int, list[int]]:
        parts = defaultdict(list)
        for place, parents in enumerate(self._study.items.above):
            for parent in parents:
                parts[parent].append(place)
        return dict(parts)

    def wholes(self, row: StudyRow) -> list[StudyRow]:
        """The items whose rates include this row's failures."""
        above, found = self._study.items.above, []
        place = self._item_of.get(row.at) if row.table.name == "worksheet" else None
        if row.table.name == "items":
            place = next(iter(above[row.at]), None)
        while place is not None:
            found.append(self._rows.of("items")[place])
            place = next(iter(above[place]), None)
        return found

    def _hourly(self, row: StudyRow, rate: float, per: str) -> float:
        if per == "h":
            return rate
        if per != "km":
            problem = f"the rate of {row.id} is per {per}"
            raise row.error("failure rate", problem, "Give it per hour.", code="bad-unit")
        speed = mean_speed(self._study)
        if not speed:
            problem = f"the rate of {row.id} is per km, and the study has no mean speed"
            remedy = "Give it per hour, or add the setting mean speed, or yearly hours and yearly distance."
            raise row.error("failure rate", problem, remedy, code="missing-value")
        self.notes[f"Rates per km are turned into rates per hour at {significant(speed)} km/h."] = None
        return rate * speed

    def _event(self, row: StudyRow) -> Event:
        row.require()
        cells = row.cells
        timed = [name for name in ("failure rate", "repair time", "test interval") if cells[name] is not None]
        if cells["beta"] is not None and not cells["common cause group"]:
            problem = f"the event {row.id} has a beta, but no common cause group"
            raise row.error("beta", problem, "Name its group, or clear the beta.", code="bad-common-cause")
        model: EventModel
        if cells["probability"] is not None:
            if timed:
                problem = f"the event {row.id} has both a probability and a {timed[0]}"
                raise row.error(timed[0], problem, "Keep one. A probability is constant.", code="bad-value")
            model = Constant(cells["probability"])
        elif "failure rate" not in timed:
            column = "failure rate" if cells["letter.failure rate"] else "probability"
            problem = f"the event {row.id} has no probability and no failure rate"
            remedy = "Give it one of them."
            if not cells[f"letter.{column}"] and row.table.header:
                problem += f", as the table has no such column; {row.table.header.listing()}"
                told = option("column", {"events.failure rate": "LETTER"})
                remedy = f'Head a column "probability" or "failure rate", or name it, as in {told}.'
            raise row.error(column, problem, remedy, code="missing-value")
        elif len(timed) == 3:
            raise row.error(
                "repair time",
                f"the event {row.id} has a repair time and a test interval, which cannot be solved together",
                "Keep the interval if only a test finds the failure, which is then repaired at once; "
                "or keep the repair time if it is noticed at once.",
                code="unsupported",
            )
        else:
            per = "km" if row.amount("failure rate", "1/h") is None else "h"
            rate = row.amount("failure rate", f"1/{per}")
            assert rate is not None
            rate = self._hourly(row, rate, per)
            interval = _hours(row, "test interval")
            model = _rate_model(row, rate) if interval is None else Tested(rate, interval)
        return Event(row.id, model, cells["name"] or "", basis=cells["basis"], place=row.place)

    def _mode(self, row: StudyRow) -> Event:
        row.require("failure rate", "mode ratio", "effect probability", "repair time")
        rates, per = self._modes
        rate, place = rates["effect_rate"][row.at], self._item_of.get(row.at)
        item = {} if place is None else self._rows.of("items")[place].cells
        # A parent's blank counts as 0 in a parts count, but is no rate for a failure mode.
        blank = row.cells["failure rate"] is None and item.get("failure rate") is None
        if rate is None or (blank and place in self._parts and not rates["failure_rate"][row.at]):
            raise row.error(
                "failure rate" if row.cells["letter.failure rate"] else "id",
                f"the row {row.id} has no failure rate",
                "Give one to the row, or to its item.",
                code="missing-value",
            )
        name = ": ".join(filter(None, (item.get("name") or row.cells["item"], row.cells["mode"])))
        model = _rate_model(row, self._hourly(row, rate, per))
        return Event(row.id, model, name, basis=row.cells["basis"] or item.get("basis"), place=row.place)

    def _item(self, row: StudyRow) -> Event:
        """By parts count: λ = Σ quantity · rate, over the item and all its parts."""
        (rates, per), counts = self._item_rates, self._study.items.counts
        places, total, bases = [row.at], 0.0, set()
        for place in places:
            places += self._parts.get(place, ())
            part = self._rows.of("items")[place]
            if rates[place] is None:
                whole = "" if part == row else f", a part of {row.id},"
                problem = f"the item {part.id}{whole} has no failure rate"
                remedy = "Give it a rate, or the data of a model."
                raise part.error("failure rate", problem, remedy, code="missing-value")
            total += rates[place] * counts[place]
            if rates[place]:
                bases.add(part.cells["basis"])
        if counts[row.at] != 1:
            quantity = significant(counts[row.at], 9)
            self.notes[
                f"The item {row.id} has a quantity of {quantity}, and fails when any one unit does."
            ] = None
        # No one basis speaks for parts that have several.
        basis = bases.pop() if len(bases) == 1 else None
        model = Exponential(self._hourly(row, total, per))
        return Event(row.id, model, row.cells["name"] or "", basis=basis, place=row.place)

    def groups(self, used: Mapping[StudyRow, Event]) -> list[CommonCause]:
        """Those with two or more members in the tree. A lone member keeps its whole rate."""
        named: dict[str, list[StudyRow]] = defaultdict(list)
        for row in self._rows.of("events"):
            if row.cells["common cause group"]:
                named[category_key(row.cells["common cause group"])].append(row)
        groups, names = [], [rows[0].cells["common cause group"] for rows in named.values()]
        met: list[str] = []
        for rows in named.values():
            if not (members := [row for row in rows if row in used]):
                continue
            name, beta = rows[0].cells["common cause group"], _beta(rows, names)
            for other in near_misses(name, met[-_MOST_COMPARED:]):
                text = (
                    f'The common cause groups "{other}" and "{name}" are taken as two. '
                    "If they are one, spell them alike. If not, give them names that differ more."
                )
                self.doubts.append(Doubt(text, code="near-miss"))
            met.append(name)
            model = used[members[0]].model
            for row in members:
                if not _alike(used[row].model, model):
                    raise row.error(
                        "common cause group",
                        f"{members[0].id} and {row.id} are in the group {name}, but their figures differ",
                        "The beta-factor model is for like members. Give them the same figures, "
                        "or make the common cause an event of its own.",
                        code="bad-common-cause",
                    )
            if len(members) > 1:
                ids = tuple(row.id for row in members)
                of: Literal["probability", "rate"] = "probability" if isinstance(model, Constant) else "rate"
                groups.append(CommonCause(name, ids, beta, of, rows[0].place))
        return groups


def _alike(one: EventModel, other: EventModel) -> bool:
    """Apart from the rounding of units."""
    figures = [[value and f"{value:.12g}" for value in vars(model).values()] for model in (one, other)]
    return type(one) is type(other) and figures[0] == figures[1]


def _beta(rows: list[StudyRow], names: list[str]) -> float:
    name = rows[0].cells["common cause group"]
    if len(rows) == 1:
        problem = f"{rows[0].id} is the only event in the common cause group {name}"
        remedy = "Name the group on its other members too."
        if near := near_misses(name, names):
            remedy = f'Did you mean "{near[0]}"? If not, name the group on its other members too.'
        raise rows[0].error("common cause group", problem, remedy, code="bad-common-cause")
    for row in rows:
        row.require("beta")
    given = [row for row in rows if row.cells["beta"] is not None]
    if not given:
        column = "beta" if rows[0].cells["letter.beta"] else "common cause group"
        problem = f"the common cause group {name} has no beta"
        raise rows[0].error(column, problem, "Give it on one member.", code="missing-value")
    for row in given:
        if row.cells["beta"] != given[0].cells["beta"]:
            problem = f"the common cause group {name} has another beta in {given[0].where}"
            remedy = "Give it once, or the same on all members."
            raise row.error("beta", problem, remedy, code="bad-common-cause")
    return float(given[0].cells["beta"])


def _hours(row: StudyRow, column: str) -> float | None:
    hours = row.amount(column, "h")
    if hours == 0:
        remedy = "Give a time above 0, or clear the cell."
        raise row.error(column, f"the {column} of {row.id} is 0", remedy, code="bad-value")
    return hours


def _rate_model(row: StudyRow, rate: float) -> EventModel:
    repair = _hours(row, "repair time")
    return Exponential(rate) if repair is None else Repaired(rate, 1 / repair)
