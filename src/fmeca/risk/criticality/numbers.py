"""MIL-STD-1629A's criticality numbers and matrix, and the six criticalities of equipment."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from fmeca.errors import FmecaError, option
from fmeca.languages import pattern_of
from fmeca.reliability.prediction import mode_rates
from fmeca.results import (
    Axis,
    Chart,
    Column,
    Fact,
    Heatmap,
    Note,
    Plot,
    Records,
    Series,
    Table,
    count,
    listed,
    shorten,
    significant,
)
from fmeca.risk.criticality import equipment
from fmeca.risk.result import StudyResult
from fmeca.schemes import load_scheme
from fmeca.schemes.scale import TOLERANCE
from fmeca.study import RATES, Study
from fmeca.study.parsing import parse, unit_named
from fmeca.units import Quantity

_STANDARD = "mil-std-1629a"
_LEVELS = {"A": 0.2, "B": 0.1, "C": 0.01, "D": 0.001, "E": -1}
"""A mode's level is the first whose share of its item's failures it passes (MIL-STD-1629A)."""
_ROMAN = ("I", "II", "III", "IV")
_POINTS = 3000
_NAMED = 3
"""Items of each category that the chart names."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Criticality(StudyResult):
    """Each failure mode's criticality, each item's for each severity category, and those of equipment."""

    modes: Records
    items: Records
    matrix: list[dict[str, object]]
    equipment: Records
    _categories: Sequence[str]
    """The worst first."""
    _warnings: Sequence[Note]

    def title(self) -> str:
        return f"Criticality in {self._study.title}"

    @property
    def headline(self) -> str:
        sentences = []
        if self.items:
            first = self.items[0]
            names = dict(self._study.table("items").frame.select("id", "name").iter_rows())
            called = names.get(first["item"]) or first["item"]
            name = f'"{shorten(called, 50)}"' if called else "The unnamed item"
            category, size = first["category"], significant(first["criticality"])
            place = f" in severity category {category}, the worst that occurs" if category else ""
            sentences.append(f"{name} is the most critical{place}, with a criticality of {size}.")
        elif self.matrix:
            place = f"severity category {self.matrix[0]['category']} and level {self.matrix[0]['level']}"
            sentences.append(f"The most critical failure modes are of {place}.")
        return " ".join([*sentences, *equipment.verdict(self.equipment.frame)])

    def facts(self) -> Sequence[Fact]:
        sums = self.items.frame.group_by("category", maintain_order=True).agg(pl.col("criticality").sum())
        return [
            Fact(f"Category {name}" if name else "Criticality", significant(total))
            for name, total in sums[:5].iter_rows()
        ]

    def tables(self) -> Sequence[Table]:
        tones = {name: 1 - i / max(len(self._categories) - 1, 1) for i, name in enumerate(self._categories)}
        item = Column("item", "Item")
        category = Column("category", "Category", tones=tones, help="Of severity; the worst first.")
        level = Column("level", "Level", help="Of occurrence, from A (frequent) to E, within the item.")
        criticality = Column("criticality", "Criticality", "significant")
        modes = [Column("row", "Row"), item, Column("mode", "Failure mode"), category, level]
        if self.items:
            modes += [
                Column(
                    "effect_probability", "β", "number", priority=2, help="The failure effect probability."
                ),
                Column(
                    "mode_ratio", "α", "number", priority=2, help="The mode's share of the item's failures."
                ),
                Column("failure_rate", "λ", "significant", priority=2, help="The failure rate of one part."),
                Column("pieces", "Qty", "number", priority=3),
                Column("time", "t", "number", priority=3, help="The operating time."),
                replace(criticality, help="β × α × λ × t, times the quantity."),
            ]
        sums = [item, category, Column("modes", "Modes", "number"), criticality]
        tables = [
            Table("Failure modes", self.modes.frame, modes),
            Table("Items", self.items.frame, sums),
            equipment.table(self.equipment.frame, self._study),
        ]
        return [table for table in tables if table.frame.height]

    def _matrix_chart(self) -> Heatmap:
        held = {(cell["level"], cell["category"]): cell["modes"] for cell in self.matrix}
        levels, categories = list(reversed(_LEVELS)), list(reversed(self._categories))
        steps = len(levels) + len(categories) - 2
        return Heatmap(
            title="The criticality matrix",
            caption="How many modes each cell holds. The need for action grows to the upper right.",
            x_label="Severity category",
            y_label="Level of occurrence",
            columns=categories,
            rows=levels,
            tones=[
                [(i + j) / steps if (a, b) in held else None for j, b in enumerate(categories)]
                for i, a in enumerate(levels)
            ],
            texts=[[str(held.get((a, b), "")) for b in categories] for a in levels],
        )

    def _number_chart(self) -> Plot:
        rows = self.items.frame.filter(pl.col("criticality") > 0).drop_nulls("category")[:_POINTS]
        names = list(reversed(self._categories))
        leading = pl.int_range(pl.len()).over("category") < _NAMED
        items = rows.select(pl.when(leading).then("item").fill_null("")).to_series()
        labels = [shorten(item, 22) for item in items]
        across = [names.index(name) for name in rows["category"]]
        return Plot(
            title="Item criticality by severity",
            caption="Each point is the sum over one item's modes of that category.",
            x=Axis("Severity category", limits=(-0.5, len(names) - 0.3), names=names),
            y=Axis("Criticality", log=True),
            series=[Series("", across, rows["criticality"].to_list(), "points", names=labels)],
        )

    def charts(self) -> Sequence[Chart]:
        charts: list[Chart] = [self._matrix_chart()] if self.matrix else []
        if self._categories and (self.items.frame["criticality"] > 0).any():
            charts.append(self._number_chart())
        return [*charts, *equipment.charts(self.equipment.frame)]

    @property
    def notes(self) -> Sequence[Note]:
        # These figures rest on rates, and not on the scheme's values.
        notes = [*self._study.book.notes, *self._notes, *self._warnings]
        if self.items:
            text = (
                "Criticalities are summed within a severity category, and never across them (MIL-STD-1629A)."
            )
            notes.append(Note(text, code="method"))
        return notes


def _categories(study: Study) -> tuple[pl.Series, list[str], list[Note]]:
    """Each row's severity category, all of them with the worst first, and warnings."""
    own = study.texts("severity")
    texts = own if own.is_not_null().any() else study.table("worksheet").frame["category"]
    standard = load_scheme(_STANDARD).factors["severity"]
    cells = {text: parse(text) for text in texts.unique().drop_nulls()}
    ratings = {
        text: standard.lookup(cell.word if cell.number is None else f"{cell.number:g}")
        for text, cell in cells.items()
        if cell.kind != "placeholder"
    }
    digits = any(cell.number is not None for cell in cells.values())
    # Digits that the user's own scheme defines are its ratings, and not the standard's categories.
    chosen = study.options.scheme is not None or study.settings.get("scheme") is not None
    numbered = any("1" in level.codes for factor in study.scheme.factors.values() for level in factor.levels)
    own_ratings = digits and chosen and not numbered
    if ratings and all(ratings.values()) and not own_ratings:
        names = {text: _ROMAN[standard.highest - (rating or 0)] for text, rating in ratings.items()}
        guess = "Severities 1 to 4 were taken as the categories I to IV, so 1 is the worst."
        warning = Note(f"{guess} If not, give {option('scheme')}.", "warning", code="assumption")
        categories = texts.replace_strict(names, default=None, return_dtype=pl.String)
        return categories, list(_ROMAN), [warning] if digits and not chosen else []
    key = next((key for key, factor in study.scheme.factors.items() if factor.role == "severity"), "")
    if f"rating.{key}" not in study.worksheet.columns:
        return texts.clear(len(texts)), [], []
    rated = study.worksheet[f"rating.{key}"].ceil().cast(pl.Int64)
    order = [str(rating) for rating in rated.unique().drop_nulls().sort(descending=True)]
    text = "The severities are not MIL-STD-1629A's four categories, so each rating is a category of its own."
    return rated.cast(pl.String), order, [Note(text, "warning", code="assumption")]


def _times(study: Study, per: str, time: Quantity | None) -> tuple[pl.Series, list[Note]]:
    """Each row's operating time in the unit that the rates are per: its own, else the mission's."""
    own = study.table("worksheet").quantity("time", per, bare=per)
    if time:
        return own.fill_null(time.to(unit_named(per)) if time.unit.powers else time.number), []
    if not own.has_nulls():
        return own, []
    if (mission := study.settings.quantity("mission time", per)) is not None:
        return own.fill_null(mission), []
    text = f"No operating time is given, so criticalities are for 1 {per}."
    remedy = f"Give {option('time')}, or the setting mission time."
    return own.fill_null(1), [Note(f"{text} {remedy}", "warning", code="assumption")]


def _levels(study: Study, rates: pl.DataFrame) -> pl.Series:
    """By the mode's share of its item's failures, or else as the worksheet's own letter."""
    share = pl.col("mode_rate") / pl.col("mode_rate").sum().over("item")
    passed = (pl.when(share > least * (1 + TOLERANCE)).then(pl.lit(name)) for name, least in _LEVELS.items())
    letter = rf"^(?:{pattern_of('cells', 'level', str.upper)}\s*)?([A-E])\b"
    stated = study.texts("occurrence").str.to_uppercase().str.extract(letter)
    return rates.select(pl.when(share.is_finite()).then(pl.coalesce(passed)).otherwise(stated)).to_series()


def has_criticality_data(study: Study) -> bool:
    """Whether a mode has a failure rate or a stated place in the matrix, or an item has yearly figures."""
    try:
        rates, _ = mode_rates(study)
        if rates["effect_rate"].count() or equipment.criticalities(study).height:
            return True
        placed = _levels(study, rates).is_not_null()
        return placed.any() and (placed & _categories(study)[0].is_not_null()).any()
    except FmecaError:
        return True  # Faulty data are not missing data: `criticality_of` names the fault.


def criticality_of(study: Study, time: Quantity | None = None) -> Criticality:
    """Mode criticality Cm = β·α·λp·t, times the quantity; item criticality Cr = Σ Cm in each severity category.

    β is the failure effect probability, α the failure mode ratio, λp the part's failure rate and t the operating
    time, so both are expected numbers of failures (MIL-STD-1629A, task 102).
    """
    if not has_criticality_data(study):
        raise FmecaError(
            "the study has no failure rates, and no items with risks and costs per year",
            "Add the column failure rate to the worksheet or to items, or the yearly figures to items.",
            code="no-criticality-data",
            file=study.name,
        )
    rates, per = mode_rates(study)
    category, order, warnings = _categories(study)
    times, time_warnings = _times(study, per, time)
    modes = study.worksheet.select("sheet", "row", "id", "mode", "effect").hstack(rates)
    modes = modes.with_columns(category=category, level=_levels(study, rates), time=times)
    modes = modes.with_columns(criticality=pl.col("effect_rate") * times).drop("mode_rate", "effect_rate")
    worst = pl.col("category").cast(pl.Enum(order)).to_physical()
    known = modes.drop_nulls("criticality")
    by_item = known.group_by("item", "category", maintain_order=True)
    items = by_item.agg(pl.len().alias("modes"), pl.col("criticality").sum())
    matrix = modes.drop_nulls(["category", "level"]).group_by("category", "level").len("modes")
    if known.height:
        warnings += time_warnings
        lacking = {"failure rate": modes.filter(pl.col("criticality").is_null())}
        if order:
            lacking["severity category"] = known.filter(pl.col("category").is_null())
        for what, rows in lacking.items():
            if rows.height:
                text = f"{count(rows.height, 'row')} with no {what} left out, so sums are too low"
                warnings.append(Note(f"{text}: {listed(rows['row'])}.", "warning", code="left-out"))
    elif matrix.is_empty():  # Only equipment has figures.
        modes, warnings = modes.clear(), []

    def ranked(frame: pl.DataFrame) -> Records:
        return Records(frame.sort(worst, -pl.col("criticality"), nulls_last=True, maintain_order=True))

    return Criticality(
        **StudyResult.about(study, RATES, "settings", money=True),
        modes=ranked(modes),
        items=ranked(items),
        matrix=matrix.sort(worst, "level").to_dicts(),
        equipment=Records(equipment.criticalities(study)),
        _categories=order,
        _warnings=warnings,
    )
