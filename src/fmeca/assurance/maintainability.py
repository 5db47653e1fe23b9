"""The measures that rest on repairs and preventive tasks."""

import polars as pl

from fmeca.assurance import costs, subjects
from fmeca.assurance.evidence import Evidence, missing_error, require_values, shares, sources_of
from fmeca.assurance.subjects import Subject, use_per
from fmeca.errors import FmecaError
from fmeca.results import count
from fmeca.study import Study
from fmeca.study.parsing import unit_named
from fmeca.units import Unit


def _repairs(study: Study, subject: Subject) -> tuple[pl.DataFrame, str]:
    sheet = study.table("worksheet")
    if subject.kind == "gate":
        remedy = "Give an item or a category, or leave the subject blank."
        raise FmecaError("this measure is not computed for a gate", remedy, code="not-applicable")
    rows, per = study.once(subjects.failure_modes, subject)
    rows = rows.with_columns(sheet.quantity("repair time", "h").gather(rows["at"]))
    require_values(sheet, rows, "repair time", "repair time")
    if not rows["mode_rate"].sum():
        raise missing_error("failure rate above 0", "Fill in the rates.", code="missing-value")
    return rows.with_columns(down=pl.col("mode_rate") * pl.col("repair time")), per


def mttr(study: Study, subject: Subject) -> Evidence:
    """Σ λ t / Σ λ in hours, over the failure modes with their rates λ and repair times t."""
    rows, _ = _repairs(study, subject)
    evidence = Evidence(
        f"Repair times of {count(rows.height, 'failure mode')}, weighted by their rates.",
        float(rows["down"].sum()) / float(rows["mode_rate"].sum()),
        "h",
        sources_of(rows),
        shares(rows.select("basis", "mode_rate").iter_rows()),
        notes=subjects.category_doubts(study, subject),
    )
    return subjects.with_coverage(study, subject, evidence, lambda _: evidence.value or 0)


def availability(study: Study, subject: Subject) -> Evidence:
    """The steady-state availability MUT / (MUT + MDT), in the terms of IEC 60050-192.

    That is 1 / (1 + d), where d is the down time per operating hour: Σ rate · repair time over the failure modes,
    plus Σ times · duration over the preventive tasks.
    """
    (rows, per), table = _repairs(study, subject), study.table("maintenance")
    planned = costs.preventive_tasks(study, subject, "h")
    planned = planned.clear() if subject.kind == "category" else planned
    planned = planned.with_columns(table.quantity("duration", "h").gather(planned["at"]))
    require_values(table, planned, "duration", "duration")
    corrective = float(rows["down"].sum()) * use_per(study, per, "h")
    preventive = float((planned["times"] * planned["duration"]).sum())

    def share_up(factor: float) -> float:
        return 1 / (1 + factor * corrective + preventive)

    also = ", with no preventive downtime"
    if planned.height:
        also = f" and {count(planned.height, 'preventive task')}"
    method = f"MUT / (MUT + MDT) in the steady state, from {count(rows.height, 'failure mode')}{also}."
    evidence = Evidence(
        method,
        share_up(1),
        "",
        sources_of(rows) + sources_of(planned),
        shares(rows.select("basis", "mode_rate").iter_rows()),
        notes=[*subjects.category_doubts(study, subject), *subjects.zero_rates(rows, "mode_rate")],
    )
    return subjects.with_coverage(study, subject, evidence, share_up)


def maintenance_cost(study: Study, subject: Subject, wanted: Unit) -> Evidence:
    """Per year, hour or kilometre, or discounted over the life, as the target's unit `wanted` has it."""
    if subject.kind not in ("whole", "item"):
        remedy = "Give an item, or leave the subject blank."
        raise FmecaError("a cost is computed for an item or the whole", remedy, code="not-applicable")
    if not wanted.powers:
        remedy = "Write it like <= 0.12 EUR/km, <= 9000 EUR/year, or <= 2e5 EUR for the life."
        raise FmecaError("the target has no unit", remedy, code="bad-unit")
    found, money = study.once(costs.yearly_costs, subject), study.currency or wanted.currency or "1"
    period = Unit(tuple((name, -power) for name, power in wanted.powers if power < 0))
    if not period.powers:
        value, unit, what = found.per_year * costs.annuity_factor(study), money, "over the life, discounted"
    elif str(period) in costs.CALENDAR:
        value, unit, what = found.per_year, f"{money}/year", "per year"
    else:
        base = "km" if period.size_in(unit_named("km")) else "h"
        value, unit, what = found.per_year / costs.annual_use(study, base), f"{money}/{base}", f"per {base}"
    rows, _ = study.once(subjects.failure_modes, subject)
    evidence = Evidence(
        f"Corrective and preventive cost {what}.",
        value,
        unit,
        found.sources,
        shares(rows.select("basis", "mode_rate").iter_rows()),
        notes=[
            *subjects.zero_rates(rows, "mode_rate"),
            *([] if period.powers else costs.discount_doubts(study)),
        ],
    )
    corrective = float(found.by_item["corrective"].sum()) / (found.per_year or 1)
    return subjects.with_coverage(
        study, subject, evidence, lambda factor: value * (1 + corrective * (factor - 1))
    )
