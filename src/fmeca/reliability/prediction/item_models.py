"""Failure rates that the models give to a study's items, from their design data."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from fmeca.errors import FmecaError
from fmeca.reliability.columns import heading_of, in_either, texts_of
from fmeca.reliability.prediction import models
from fmeca.study.parsing import unit_named
from fmeca.study.tables import NamedTable
from fmeca.units import Quantity, parse_quantity
from fmeca.units.loads import LEAST_VARIATION, PER_CENT, in_one_unit

_NEEDS = {
    "bearing": ("l10h", "service life"),
    "switch": ("b10", "cycles per hour"),
    "stress": ("strength", "strength deviation", "stress", "stress deviation", "load cycles"),
}
# A value in one of these asks for its model. The other two columns may describe any item.
_SIGNS = [
    name for names in _NEEDS.values() for name in names if name not in ("cycles per hour", "service life")
]
_PART_TIME = ("hours on", "hours off")
_LOADS = _NEEDS["stress"][:4]
_MAY_BE_ZERO = ("cycles per hour", "strength deviation", "stress deviation", *_PART_TIME)


def _inputs(items: NamedTable, row: Mapping[str, Any], names: tuple[str, ...]) -> list[float]:
    for name in names:
        if row[name] is None or (row[name] == 0 and name not in _MAY_BE_ZERO):
            problem = f"the model of item {row['id']} needs its {name}"
            raise items.error(row["at"], name, problem, "Give a number above 0.")
    return [row[name] for name in names]


def _load(items: NamedTable, row: Mapping[str, Any], name: str) -> Quantity:
    """The table has 8 % as 0.08, so the cell or the heading must tell that it is a share."""
    own = parse_quantity(row[f"text.{name}"], decimal_mark=".")
    heading = items.header.columns[name].unit if items.header else None
    unit = own.unit if own else heading
    if unit and unit.scale == PER_CENT.scale:
        return Quantity(100 * row[name], PER_CENT)
    return Quantity(row[name], unit_named(row[f"unit.{name}"] or ""))


def _loads(items: NamedTable, row: Mapping[str, Any]) -> list[float]:
    given = {name: _load(items, row, name) for name in _LOADS}
    try:
        numbers = in_one_unit({f"the {name}": load for name, load in given.items()})
    except FmecaError as error:
        raise items.error(row["at"], "stress", error.problem, error.remedy, code=error.code) from error
    for name, mean, deviation in zip(_LOADS[1::2], numbers[::2], numbers[1::2], strict=True):
        # A workbook's cell that shows 8 % holds 0.08. In a CSV file the sign is kept.
        text = row[f"text.{name}"]
        may_be_share = (
            text.startswith("0.") and text[2:].isdigit() and not items.file.lower().endswith(".csv")
        )
        if may_be_share and deviation < LEAST_VARIATION * mean:
            problem = (
                f'the {name} is {text} under "{heading_of(items, name)}", which may be a cell in per cent'
            )
            remedy = "Write it as text with its sign or unit, like 8 % or 0.08 MPa."
            raise items.error(row["at"], name, problem, remedy, code="ambiguous")
    return numbers


def _model_rate(items: NamedTable, row: Mapping[str, Any], model: str) -> tuple[float, str]:
    """The rate, and the unit that it is per. A loaded part fails at Q / n per load cycle, for a life of n cycles."""
    _inputs(items, row, _NEEDS[model])
    if model == "bearing":
        return models.bearing_rate(
            row["l10h"], row["service life"], row["shape"] or models.BEARING_SHAPE
        ), "h"
    if model == "switch":
        return models.switch_rate(row["cycles per hour"], row["b10"]), "h"
    if not (row["strength deviation"] or row["stress deviation"]):
        raise items.error(
            row["at"], "stress deviation", "both deviations are 0", "Give at least one above 0."
        )
    _, chance = models.interference(*_loads(items, row))
    rate = chance / row["load cycles"]
    return (rate, "cycle") if row["cycles per hour"] is None else (rate * row["cycles per hour"], "h")


def _item_rate(items: NamedTable, row: Mapping[str, Any], per: str) -> float | None:
    rate: float | None = row["rate"]
    for model, names in _NEEDS.items():
        if all(row[name] is None for name in names if name in _SIGNS):
            continue
        if rate is not None:
            problem = f"the item {row['id']} has its rate twice"
            raise items.error(row["at"], names[0], problem, "Keep the failure rate or one model.")
        rate, unit = _model_rate(items, row, model)
        if unit != per:
            problem = f"the model of item {row['id']} gives a rate per {unit}, but the others are per {per}"
            remedy = "Give all rates per hour; a loaded part needs its cycles per hour."
            raise items.error(row["at"], names[0], problem, remedy)
    if rate is None or all(row[name] is None for name in _PART_TIME):
        return rate
    on, off = _inputs(items, row, _PART_TIME)
    if not on + off or per != "h":
        problem = "part-time use needs some hours, and a rate per hour"
        raise items.error(row["at"], "hours on", problem, "Correct or clear the hours.")
    idle = models.IDLE if row["idle ratio"] is None else row["idle ratio"]
    return models.part_time_rate(rate, on, off, idle)


def with_models(items: NamedTable, rates: pl.Series, per: str) -> pl.Series:
    """The items' rates, with those that a model gives, and with part-time use allowed for."""
    items.require(*_SIGNS, *_PART_TIME, "cycles per hour", "shape", "idle ratio")
    hours = (items.quantity(name, "h") for name in _NEEDS["bearing"])
    paces = (in_either(items, name) for name in ("cycles per hour", *_PART_TIME))
    texts = (texts_of(items, name).alias(f"text.{name}") for name in _LOADS)
    frame = items.frame.with_columns(*hours, *paces, *texts, rate=rates).with_row_index("at")
    modelled = frame.filter(pl.any_horizontal(pl.col(*_SIGNS, *_PART_TIME).is_not_null()))
    rates = rates.clone()
    for row in modelled.iter_rows(named=True):
        rates[row["at"]] = _item_rate(items, row, per)
    return rates
