"""The rate of each failure mode, from the worksheet and the tree of items."""

import polars as pl

from fmeca.reliability.prediction.item_models import with_models
from fmeca.study import Study
from fmeca.study.parsing import unit_named

_HOURS_IN_A_LEAP_YEAR = 8784


def rate_basis(study: Study) -> str:
    """What the study's failure rates are per: h, km or cycle, as its first rate has it."""
    for table in (study.table("worksheet"), study.table("items")):
        given = table.frame.drop_nulls("failure rate")["unit.failure rate"]
        if len(given):
            stated = unit_named(given[0] or "1/h")
            units = table.fields["failure rate"].units
            return next(unit for unit in units if stated.size_in(unit_named(unit))).removeprefix("1/")
    return "h"


def item_rates(study: Study, per: str) -> pl.Series:
    """Each item's own rate for a quantity of one. A blank is 0 on a parent, and missing on a leaf."""
    tree = study.items
    tree.require()
    rates = with_models(tree.table, tree.table.quantity("failure rate", f"1/{per}"), per)
    leaves = pl.Series(tree.leaves, dtype=pl.Boolean)
    return rates.zip_with(leaves, rates.fill_null(0)) if len(rates) else rates


def mode_rates(study: Study, per: str | None = None) -> tuple[pl.DataFrame, str]:
    """For each of the worksheet's rows, and the unit that the rates are per.

    `mode_rate` is quantity · λp · α, and `effect_rate` is that times β: the part's failure rate λp, the mode ratio α
    and the effect probability β of MIL-STD-1629A. A blank α or β is 1. Both rates are null where neither the row
    nor its item has one. `pieces` is the quantity in the whole system, and `item` the id where there is a table.
    """
    sheet, tree, per = study.table("worksheet"), study.items, per or rate_basis(study)
    sheet.require("mode ratio", "effect probability")
    own = sheet.quantity("failure rate", f"1/{per}")
    inherited = study.once(item_rates, per)
    tree.require(sheet)
    places = tree.item_of_rows(len(sheet))
    rated = own.is_not_null().any() or (inherited > 0).any()
    frame = sheet.frame.select(
        item=pl.lit(tree.table.frame["id"].gather(places)).fill_null(pl.col("item")),
        effect_probability=pl.col("effect probability").fill_null(1),
        mode_ratio=pl.col("mode ratio").fill_null(1),
        failure_rate=own.fill_null(inherited.gather(places)) if rated else own,
        pieces=tree.counts_of_rows(len(sheet)),
    )
    rate = pl.col("pieces") * pl.col("failure_rate") * pl.col("mode_ratio")
    return frame.with_columns(mode_rate=rate, effect_rate=rate * pl.col("effect_probability")), per


def mean_speed(study: Study) -> float | None:
    """In km/h: the setting, or else the yearly distance over the yearly hours."""
    if speed := study.settings.quantity("mean speed", "km/h"):
        return speed
    hours, distance = yearly_use(study, "h"), yearly_use(study, "km")
    return distance / hours if hours and distance else None


def yearly_use(study: Study, unit: str) -> float | None:
    """The stated operating hours (`h`) or distance (`km`) of a year."""
    key = "yearly hours" if unit == "h" else "yearly distance"
    stated = study.settings.unit_of(key)
    per_year = stated is not None and unit_named(stated).size_in(unit_named(unit)) is None
    use = study.settings.quantity(key, f"{unit}/year" if per_year else unit)
    if unit == "h" and use and use > _HOURS_IN_A_LEAP_YEAR:
        problem = "the yearly hours are more than a year has"
        raise study.settings.known[key].error(
            0, key, problem, "Give those of a single unit, and not of the fleet."
        )
    return use
