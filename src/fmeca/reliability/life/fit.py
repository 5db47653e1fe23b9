"""Life data: does the item wear out, and how long does it last?"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from scipy.special import gammaincc

from fmeca.errors import FmecaError, command
from fmeca.reliability.columns import one_unit, refuse, units_in
from fmeca.reliability.life.data import outcomes, refuse_earlier_ages
from fmeca.reliability.life.weibull import LIVES, WeibullFit
from fmeca.reliability.times import which_year
from fmeca.reliability.wording import amount, in_doubt, level
from fmeca.results import Axis, Chart, Column, Fact, Note, Plot, Result, Series, Table, count, significant
from fmeca.study.parsing import unit_named
from fmeca.study.tables import InputAccount, NamedTable

# With fewer, maximum likelihood is markedly biased towards a high shape.
_FEW_FAILURES = 10
_MOST_POINTS = 600
_LABELS = {
    "shape": "Shape β",
    "scale": "Characteristic life η (63.2 % have failed)",
    "b10": "B10 life (10 % have failed)",
    "mean": "Mean life",
}
_SUFFIXES = {"estimate": "", "lower": "_lower", "upper": "_upper"}
_CHANCES = (1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Life(Result):
    """The Weibull distribution R(t) = exp(−(t / η)^β), fitted by maximum likelihood.

    `shape` is β, and `scale` is the characteristic life η, in `unit`. A suspension is a unit that was still
    running (right-censored). Bounds are two-sided, by the likelihood ratio. `WeibullFit` has the formulas.
    """

    method: str
    unit: str | None
    failures: int
    suspensions: int
    confidence: float
    shape: float
    shape_lower: float
    shape_upper: float
    scale: float
    scale_lower: float
    scale_upper: float
    b10: float
    b10_lower: float
    b10_upper: float
    mean: float
    mean_lower: float
    mean_upper: float
    log_likelihood: float
    exponential: dict[str, float]
    """The test against a constant rate: its `statistic` and `p`."""
    unused: list[dict[str, str | None]]
    _data: pl.DataFrame

    def title(self) -> str:
        return "Weibull life analysis"

    def _with_unit(self, time: float) -> str:
        return amount(float(f"{time:.3g}"), self.unit or "")

    @property
    def headline(self) -> str:
        verdict = "may fail at a constant rate"
        if self.shape_lower > 1:
            verdict = "wears out"
        elif self.shape_upper < 1:
            verdict = "fails early in life"
        shape = (
            f"{significant(self.shape)} ({significant(self.shape_lower)} to "
            f"{significant(self.shape_upper)} at {level(self.confidence)})"
        )
        return (
            f"The item {verdict}: its shape β is {shape}. "
            f"A tenth fail by {self._with_unit(self.b10)}, and the mean life is {self._with_unit(self.mean)}."
            + (f" The data are {doubt}" if (doubt := in_doubt(self._notes)) else "")
        )

    def facts(self) -> Sequence[Fact]:
        return [
            Fact("Failures", f"{self.failures:,}"),
            Fact("Suspensions", f"{self.suspensions:,}"),
            Fact("Shape β", significant(self.shape)),
            Fact("Characteristic life η", self._with_unit(self.scale)),
            Fact("B10 life", self._with_unit(self.b10)),
            Fact("Mean life", self._with_unit(self.mean)),
        ]

    def tables(self) -> Sequence[Table]:
        rows = []
        for key in _LABELS:
            values = {name: getattr(self, key + suffix) for name, suffix in _SUFFIXES.items()}
            rows.append({"figure": key, **values, "unit": None if key == "shape" else self.unit})
        columns = [Column("label", "Figure")]
        columns += [Column(name, name.capitalize(), "significant") for name in _SUFFIXES]
        if self.unit:
            columns.append(Column("unit", "Unit"))
        caption = f"The bounds are two-sided, at {level(self.confidence)}."
        derived = {"label": pl.col("figure").replace(_LABELS)}
        return [Table("The fit", pl.DataFrame(rows), columns, caption, derived=derived)]

    def charts(self) -> Sequence[Chart]:
        points = _plotting_positions(self._data)
        # The line runs a little beyond the first and the last failure.
        x = [points["time"][0] / 1.2 ** (1 / self.shape), points["time"][-1] * 1.5 ** (1 / self.shape)]
        tenth = math.log(-math.log(0.9))
        bounds = [b for b in (self.b10_lower, self.b10_upper) if 0 < b < math.inf]
        return [
            Plot(
                title="Weibull probability plot",
                caption=(
                    "Points near a straight line support the model. "
                    "They stand at the middles of the Kaplan–Meier steps."
                ),
                x=Axis(f"Time ({self.unit})" if self.unit else "Time", log=True),
                y=Axis(
                    "Share failed",
                    ticks={math.log(-math.log1p(-chance)): level(chance) for chance in _CHANCES},
                ),
                series=[
                    Series("Fit", x, [self.shape * math.log(time / self.scale) for time in x]),
                    Series("Bounds of B10", bounds, [tenth] * len(bounds), tone=0.6),
                    Series("Failures", points["time"].to_list(), points["y"].to_list(), "points", tone=1),
                ],
            )
        ]

    @property
    def notes(self) -> Sequence[Note]:
        p = significant(self.exponential["p"], 2)
        test = f"Against a constant failure rate, the likelihood-ratio test gives p = {p}."
        method = "The fit is by maximum likelihood, with likelihood-ratio bounds. Rank regression gives other numbers."
        return [*self._notes, Note(test, code="method"), Note(method, code="method")]


def _plotting_positions(data: pl.DataFrame) -> pl.DataFrame:
    """Each failure `time` with its height `y` = ln(−ln R) on Weibull paper, where the model is a straight line.

    R is the middle of the step in the Kaplan–Meier estimate Π (1 − d / n), with d failures among n units at risk.
    """
    failed = (pl.col("count") * pl.col("failed")).sum()
    ages = data.group_by("time").agg(pl.col("count").sum(), failed=failed).sort("time")
    survival = (1 - pl.col("failed") / pl.col("count").cum_sum(reverse=True)).cum_prod()
    middle = (survival + survival.shift().fill_null(1)) / 2
    points = ages.with_columns(y=(-middle.log()).log()).filter(pl.col("failed") > 0)
    if points.height <= _MOST_POINTS:
        return points
    # The axes spread the early failures out, so more of those are kept.
    kept = np.unique(np.geomspace(1, points.height, _MOST_POINTS).round().astype(int)) - 1
    return points[pl.Series(kept)]


def fit_life(table: NamedTable, confidence: float, inputs: Sequence[Path], account: InputAccount) -> Life:
    refuse_earlier_ages(table)
    unit, found = table.unit_of("time"), outcomes(table)
    times = one_unit(table, "time", unit)
    timeless = ((found.frame["failures"] > 0) & (times == 0)) | times.is_null()
    remedy = "Correct it, or leave out a unit that was dead on arrival."
    refuse(table, timeless, "time", "a life needs a time above 0", remedy)
    data = pl.concat(
        found.frame.select(time=times, count=pl.col(name), failed=name == "failures")
        for name in found.frame.columns
    )
    units, data = int(data["count"].sum()), data.filter(pl.col("time") > 0, pl.col("count") > 0)
    broken = data.filter("failed")
    failures = int(broken["count"].sum())
    if failures < 2 or broken["time"].min() == data["time"].max():
        told = count(failures, "failure")
        if failures > 1:
            told += ", all at the longest time,"
        problem = f"there are too few failures: {told} cannot give a shape and a characteristic life"
        remedy = (
            "A fit needs two or more, and one before the longest time. "
            f"With fewer, {command('mtbf')} still gives a bound."
        )
        raise FmecaError(problem, remedy, code="too-few-failures", file=table.file)
    fit = WeibullFit(data["time"].to_numpy(), data["failed"].to_numpy(), data["count"].to_numpy())
    shapes = fit.shape_bounds(confidence)
    figures = {"shape": (fit.shape, *shapes)}
    figures |= {name: fit.life(ratio, confidence, shapes) for name, ratio in LIVES.items()}
    notes = [*account.notes, *found.notes, *which_year(map(unit_named, units_in(table, "time")))]
    if not found.stated:
        text = "There is no column failed, so every unit was taken to have failed, with no suspensions."
        notes.append(Note(text, "warning", code="assumption"))
    if failures < _FEW_FAILURES:
        text = (
            f"With only {count(failures, 'failure')}, the shape tends to "
            "come out too high, and the bounds are approximate."
        )
        notes.append(Note(text, "warning", code="few-failures"))
    # The upper tail of χ² with one degree of freedom.
    p = float(gammaincc(0.5, fit.against_exponential / 2))
    with_bounds: dict[str, Any] = {
        name + suffix: value
        for name, values in figures.items()
        for suffix, value in zip(_SUFFIXES.values(), values, strict=True)
    }
    return Life(
        method="maximum likelihood",
        unit=unit,
        failures=failures,
        suspensions=units - failures,
        confidence=confidence,
        **with_bounds,
        log_likelihood=fit.log_likelihood,
        exponential={"statistic": fit.against_exponential, "p": p},
        unused=account.unused,
        _data=data,
        _inputs=inputs,
        _notes=notes,
    )
