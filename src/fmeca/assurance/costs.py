"""Life-cycle cost: what repairs and preventive maintenance cost, by item."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from fmeca.assurance.evidence import Source, missing_error, require_values, sources_of
from fmeca.assurance.subjects import Subject, failure_modes, quantities_in, use_per
from fmeca.reliability.prediction import mean_speed, yearly_use
from fmeca.results import Doubt, Note, percent
from fmeca.study import Study
from fmeca.study.parsing import unit_named
from fmeca.study.schema import as_error
from fmeca.study.tables import follow

CALENDAR = ("day", "week", "month", "year", "decade")
_HIGHEST_USUAL_DISCOUNT = 0.25


def annual_use(study: Study, unit: str) -> float:
    """The operating hours or kilometres of a year, as stated or through the mean speed."""
    if unit in ("h", "km"):
        if stated := yearly_use(study, unit):
            return stated
        other = "km" if unit == "h" else "h"
        if (stated := yearly_use(study, other)) and mean_speed(study):
            return stated * use_per(study, unit, other)
    setting = {"h": "yearly hours", "km": "yearly distance"}.get(unit)
    what = f"setting {setting}" if setting else f"yearly use in {unit}"
    raise missing_error(what, "Add it, or give the rates per hour.", code="missing-setting")


def preventive_tasks(study: Study, subject: Subject, per: str) -> pl.DataFrame:
    """The subject's preventive tasks, each needed `times` = quantity / interval in a `year` or an operating `h`."""
    table = study.table("maintenance")
    table.require("id", "item", "interval")
    rows = table.frame.with_row_index("at").with_columns(quantity=1.0)
    if len(study.table("items")):
        links = follow(table, "item", study.table("items"))
        if links.findings.height:
            raise as_error(links.findings, table.file)
        places = pl.repeat(None, len(table), dtype=pl.UInt32, eager=True)
        places = places.scatter(links.pairs["source"], links.pairs["target"])
        counts = quantities_in(study, subject).gather(places)
        if subject.kind == "whole":
            counts = counts.fill_null(1)
        ids = study.table("items").frame["id"].gather(places)
        rows = rows.with_columns(quantity=counts, item=ids).drop_nulls("quantity")
    require_values(table, rows.with_columns(pl.col("interval").replace(0, None)), "interval", "interval")

    def in_one(unit: str) -> float:
        """How many of an interval's unit pass in one of `per`."""
        if unit in CALENDAR:
            return use_per(study, unit, "year") / (1 if per == "year" else annual_use(study, "h"))
        if per == "h":
            return use_per(study, unit, "h")
        base = "h" if unit_named(unit).size_in(unit_named("h")) else "km"
        return annual_use(study, base) * use_per(study, unit, base)

    units = rows["unit.interval"].fill_null("h")
    passing = units.replace_strict(
        {unit: in_one(unit) for unit in units.unique()}, default=None, return_dtype=pl.Float64
    )
    return rows.with_columns(times=pl.col("quantity") * passing / pl.col("interval"))


@dataclass(frozen=True, eq=False)
class Costs:
    by_item: pl.DataFrame
    """`item`, and `corrective`, `preventive` and `per_year` in the study's currency."""
    sources: list[Source]

    @property
    def per_year(self) -> float:
        return float(self.by_item["per_year"].sum())


def yearly_costs(study: Study, subject: Subject) -> Costs:
    """The cost of maintenance in a year, in the study's currency.

        corrective = Σ mode rate · yearly use · (repair cost + labour rate · repair time)
        preventive = Σ times a year · (material + labour rate · labour)

    A table with no column `labour` gives its `duration` instead.
    """
    sheet, table, currency = study.table("worksheet"), study.table("maintenance"), study.currency
    if "maintenance" not in study.named:
        remedy = "Add it. If there are no preventive tasks, it needs only its header."
        raise missing_error("table maintenance", remedy, code="missing-table")
    wage = study.settings.quantity("labour rate", f"{currency or 1}/h")
    if wage is None:
        raise missing_error("setting labour rate", "Add it; it may be 0.", code="missing-setting")
    repairs, per = study.once(failure_modes, subject)
    repairs = repairs.with_columns(
        sheet.quantity(name, unit).gather(repairs["at"])
        for name, unit in (("repair time", "h"), ("repair cost", currency))
    )
    planned = preventive_tasks(study, subject, "year")
    work = "labour" if table.frame["letter.labour"].is_not_null().any() else "duration"
    planned = planned.with_columns(
        table.quantity(name, unit).gather(planned["at"])
        for name, unit in ((work, "h"), ("material", currency))
    )
    for name in ("repair time", "repair cost"):
        require_values(sheet, repairs, name, name)
    for name in (work, "material"):
        require_values(table, planned, name, name)
    each_repair = pl.col("repair cost") + wage * pl.col("repair time")
    corrective = pl.col("mode_rate") * annual_use(study, per) * each_repair
    preventive = pl.col("times") * (pl.col("material") + wage * pl.col(work))
    lines = pl.concat(
        [repairs.select("item", corrective=corrective), planned.select("item", preventive=preventive)],
        how="diagonal",
    )
    sums = lines.group_by("item", maintain_order=True).sum()
    sums = sums.with_columns(per_year=pl.col("corrective") + pl.col("preventive"))
    sums = sums.sort("per_year", descending=True, maintain_order=True)
    return Costs(sums, sources_of(repairs) + sources_of(planned))


def _life_in_years(study: Study) -> float | None:
    """A life in hours is in operating hours, as an interval is."""
    if study.settings.unit_of("life") == "h":
        return (study.settings.quantity("life", "h") or 0) / annual_use(study, "h")
    return study.settings.quantity("life", "year")


def discount_doubts(study: Study) -> list[Note]:
    rate = study.settings.get("discount rate")
    typed = study.settings.table.frame.filter(row=study.settings.known["discount rate"].frame["row"][0])[
        "value"
    ][0]
    if not _HIGHEST_USUAL_DISCOUNT < rate < 1 or "%" in typed:
        return []
    text = f"The discount rate {typed} was read as {percent(rate)}. Write it with its sign, as in {typed} %."
    return [Doubt(text, code="ambiguous")]


def annuity_factor(study: Study) -> float:
    """The present value (1 − (1 + i)^−n) / i of 1 paid at the end of each of n years, at the discount rate i."""
    life, rate = _life_in_years(study), study.settings.get("discount rate")
    if life is None or rate is None:
        setting = "life" if life is None else "discount rate"
        raise missing_error(
            f"setting {setting}", "Add it. For no discounting, the rate is 0.", code="missing-setting"
        )
    # No one discounts by 100 % a year, so a 1 or more is a percentage.
    rate = rate / 100 if rate >= 1 else rate
    return float((1 - (1 + rate) ** -life) / rate) if rate else life


def life_cycle_cost(study: Study) -> dict[str, Any]:
    """Per year, and per kilometre and over the life where the settings allow."""
    frame = study.once(yearly_costs, Subject("whole")).by_item
    distance = annual_use(study, "km") if yearly_use(study, "km") or mean_speed(study) else None
    worth = annuity_factor(study) if {"life", "discount rate"} <= study.settings.known.keys() else None
    frame = frame.with_columns(
        per_km=pl.col("per_year") / pl.lit(distance, pl.Float64),
        over_life=pl.col("per_year") * pl.lit(worth, pl.Float64),
    )
    totals = {column.name: None if column.has_nulls() else column.sum() for column in frame.drop("item")}
    return {"currency": study.currency or None, **totals, "items": frame.to_dicts()}
