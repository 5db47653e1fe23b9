"""Which item, function, cause or effect carries the risk."""

import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from fmeca.errors import FmecaError, option
from fmeca.results import Chart, Column, Fact, Note, Records, Table, count, percent, shorten, significant
from fmeca.risk.labels import tones_of, with_unit
from fmeca.risk.result import StudyResult, shown_if
from fmeca.risk.scores import PARETO_SHARE, count_vital_few, scored_rows
from fmeca.risk.summary import places, summary_charts, sums
from fmeca.risk.summary.statistics import describe_ratings, statistics_charts, statistics_table
from fmeca.study import Study
from fmeca.study.config import column_texts
from fmeca.study.parsing import fold

_DEFAULT_GROUPS = ("item", "function", "mode", "cause", "effect")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Summary(StudyResult):
    """Risk summed by one column. An item or a function includes all that lies below it."""

    group: str
    unit: str | None
    total: float | None
    """None in a study with no ratings."""
    groups: Records
    statistics: dict[str, Any]

    @property
    def _frame(self) -> pl.DataFrame:
        return self.groups.frame

    @property
    def _nested(self) -> bool:
        return "own_risk" in self._frame.columns

    def title(self) -> str:
        return f"Risk by {self.group} in {self._study.title}"

    @property
    def headline(self) -> str:
        if not self.total:
            rows = count(self._study.worksheet.height, "row")
            return f"The study has {rows} in {count(self._frame.height, 'group')} by {self.group}, and no risk to sum."
        own = "own_risk" if self._nested else "risk"
        frame = self._frame.sort(own, descending=True, maintain_order=True)
        first, *second = (shorten(summary_charts.label(group), 50) for group in frame[:2].to_dicts())
        risks = frame[own]
        leader = f'By {self.group}, "{first}" carries the most risk{" of its own" if self._nested else ""}'
        # On assumed values, figures would claim too much, so it gives the order.
        if self.assumed and second:
            relation = "level with" if math.isclose(risks[0], risks[1]) else "ahead of"
            return f'{leader}, {relation} "{second[0]}".'
        if self.assumed:
            return f"{leader}."
        size = f"{significant(risks[0])} {self.unit}, " if self.unit else ""
        few = (
            f"{percent(PARETO_SHARE)} of the risk lies in {count_vital_few(risks):,} of the {frame.height:,}"
        )
        return f"{leader}: {size}{percent(risks[0] / self.total)} of the total. {few}."

    def facts(self) -> Sequence[Fact]:
        facts = [Fact("Rows", f"{self._study.worksheet.height:,}")]
        facts.append(Fact(f"Groups by {self.group}", f"{self._frame.height:,}"))
        if self.unit and self.total:
            facts.append(Fact("Total risk", f"{significant(self.total)} {self.unit}"))
        return facts

    def _risk_columns(self) -> Iterator[Column]:
        scheme, relative = self._study.scheme, self._is_relative(self.unit)
        if self._frame["unrated"].sum():
            yield Column("unrated", "Unrated", "number")
        about = "With all that lies below it." if self._nested else ""
        yield shown_if(not relative, Column("risk", with_unit("Risk", self.unit), "significant", help=about))
        yield Column("share", "Share", "percent", bar=True, help=about)
        if self._nested:
            about = "Of the rows that name it."
            own = Column("own_risk", with_unit("Own risk", self.unit), "significant", priority=2, help=about)
            yield shown_if(not relative, own)
            yield shown_if(relative, Column("own_share", "Own share", "percent", priority=2, help=about))
        if scheme.classes:
            about = "The band of the sum." if scheme.classes.limits else "The highest among its rows."
            yield Column("class", scheme.classes.title, tones=tones_of(scheme), help=about)

    def tables(self) -> Sequence[Table]:
        frame = self._frame
        columns = [Column("shown", self.group[:1].upper() + self.group[1:])]
        if "name" in frame.columns and frame["name"].count():
            columns.append(Column("name", "Name"))
        if "parent" in frame.columns:
            columns.append(Column("parent", "Part of", priority=2))
            columns.append(Column("pieces", "Qty", "number", priority=3, help="In the whole system."))
        if "supports" in frame.columns:
            columns.append(Column("supports", "Supports", priority=2))
        columns.append(Column("rows", "Rows", "number"))
        if self.total is not None:
            columns += self._risk_columns()
        derived = {"shown": pl.col("key").fill_null(summary_charts.NONE)}
        if self._nested:
            derived["own_share"] = pl.col("own_risk") / (self.total or 1)
        groups = Table(f"By {self.group}", frame, columns, derived=derived)
        return [groups, statistics_table(self.statistics, self._study.scheme)]

    def charts(self) -> Sequence[Chart]:
        study, frame = self._study, self._frame
        charts: list[Chart | None] = []
        maps: list[Chart | None] = []
        if self.total:
            charts.append(summary_charts.pareto(frame, self.group, self.total, study.scheme))
        # The structure tree and the function net belong in every report of a study that has them.
        for group in ("item", "function"):
            if len(study.table(f"{group}s")):
                try:
                    groups = frame if group == self.group else summarise(study, group).groups.frame
                except FmecaError:
                    continue  # A fault in the other breakdown is for `check` to report.
                charts.append(summary_charts.breakdown(groups, study.scheme))
                maps.append(summary_charts.map_of(groups, study) if group == "item" else None)
        # A small map then shares its row with the first chart of ratings.
        return [*filter(None, [*charts, *maps]), *statistics_charts(self.statistics, study.scheme)]

    def _remarks(self) -> Iterator[Note]:
        if self.total is not None:
            text = "The sums assume a series system. For redundant parts, use a fault tree."
            yield Note(text, code="assumption")
        if "supports" in self._frame.columns:
            text = "A row counts once in every function that it reaches, so the shares add up to more than the whole."
            yield Note(text, code="method")

    def files(self) -> Mapping[str, Callable[[], bytes]]:
        return {".geojson": self._geojson}

    def _geojson(self) -> bytes:
        shapes = places.geometries(self._study.table("items"))
        if not shapes or self.group != "item":
            remedy = "Sum by item, and give the table items the columns latitude and longitude, or geometry."
            problem = "GeoJSON needs items with coordinates"
            raise FmecaError(problem, remedy, code="not-applicable", file=self._study.name)
        # JSON has no infinity.
        finite = pl.when(pl.col(pl.Float64).is_finite()).then(pl.col(pl.Float64))
        features = [
            {
                "type": "Feature",
                "id": row["key"],
                "geometry": shapes[row["key"]],
                "properties": {"id": row["key"], **row, "unit": self.unit},
            }
            for row in Records(self._frame.with_columns(finite))
            if row["key"] in shapes
        ]
        collection = {"type": "FeatureCollection", "features": features}
        return json.dumps(collection, ensure_ascii=False).encode("utf-8")


def _groups(study: Study, rows: pl.DataFrame, group: str) -> pl.DataFrame:
    if group == "item" and len(study.items.table):
        study.items.require(study.table("worksheet"))
        return sums.by_item(rows, study.items)
    if group == "function" and len(study.functions.table):
        study.functions.require(study.table("worksheet"))
        return sums.by_function(rows, study.functions)
    return sums.by_text(rows, column_texts(group, study.worksheet, study.original, str(option("group"))))


def summarise(study: Study, group: str | None = None, view: str | None = None) -> Summary:
    """Σ risk of each group's rows, in the scheme's unit. By default, by the first of `_DEFAULT_GROUPS` in use."""
    study.require_worksheet()
    if study.refusal:
        raise study.refusal
    filled = (name for name in _DEFAULT_GROUPS if study.worksheet[name].count())
    group = group or next(filled, "sheet")
    group = fold(group) if fold(group) in study.worksheet.columns else group
    scored, classes = scored_rows(study, view), study.scheme.classes
    tier = pl.when(pl.col("class").is_not_null()).then(classes.tiers(scored["class"]) if classes else -1)
    unrated = pl.col("reason").is_not_null()
    rows = scored.select(pl.col("risk").fill_null(0), unrated=unrated, tier=tier.fill_null(-1).cast(pl.Int64))
    total = float(scored["risk"].sum()) if scored["risk"].count() else None
    if classes and classes.limits and view is None:
        of_group = classes.of_risk(pl.col("risk"))
    else:
        names = pl.Series(classes.names if classes else [], dtype=pl.String)
        of_group = pl.lit(names).gather(pl.col("tier").replace(-1, None))
    groups = _groups(study, rows, group).with_columns(
        pl.when(pl.col("rows") > pl.col("unrated")).then(of_group).alias("class"),
        share=pl.col("risk") / total if total else pl.lit(None, pl.Float64),
    )
    if total is None:
        risks = (name for name in ("risk", "own_risk") if name in groups.columns)
        groups = groups.with_columns(pl.lit(None, pl.Float64).alias(name) for name in risks)
    groups = groups.sort("risk", "rows", descending=True, maintain_order=True)
    first = ("key", "rows", "risk", "share", "class")
    return Summary(
        **StudyResult.about(study, "functions"),
        group=group,
        unit=study.scheme.unit_of(view) or None,
        total=total,
        groups=Records(groups.select(*first, pl.exclude(*first, "tier"))),
        statistics=describe_ratings(scored.filter(~unrated), study.scheme) if study.rated else {},
    )
