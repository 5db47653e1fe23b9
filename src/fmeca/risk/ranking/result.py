"""The result of ranking: what it says in words, and which tables and charts tell the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from fmeca.results import Chart, Fact, Note, Records, Table, count, percent, significant
from fmeca.risk.labels import class_noun, name_class, name_of, ordinal
from fmeca.risk.ranking import ranking_charts
from fmeca.risk.ranking.ranking_tables import RankingTables
from fmeca.risk.ranking.threshold import Threshold
from fmeca.risk.ranking.top_actions import TopActions, top_actions
from fmeca.risk.result import StudyResult
from fmeca.risk.scores import PARETO_SHARE, count_vital_few
from fmeca.study.schema import findings_table

TEXTS = ("id", "item", "function", "mode", "effect", "cause")


def count_top_rows(rows: int) -> int:
    """How many rows a team would take as its top ones: the top ten, or half of a short worksheet."""
    return min(10, max(rows // 2, 1))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Ranking(StudyResult):
    """A study's rows in order. `table` has them flat, with the unrated rows last."""

    kind: str | None
    """`design`, `process`, `system` or `msr`; None where nothing says."""
    ranked_by: str
    view: str | None
    unit: str | None
    """Of risk; None where risk is only relative."""
    total_risk: float | None
    """None where a scale is only partly ordered."""
    threshold: dict[str, Any] | None
    uncertainty: dict[str, int] | None
    """The `top` that each row's `top_chance` is about, and the number of Monte Carlo trials, `draws`."""
    rows: Records
    unrated: Records
    findings: Records
    _ranked: pl.DataFrame
    _unrated: pl.DataFrame
    _places: pl.Series
    """Where each row of `table` stands in the study's worksheet."""
    _threshold: Threshold | None
    _top: int
    _written: Sequence[str] = ()

    @property
    def written(self) -> Sequence[str]:
        """The annotated copy, if one was asked for."""
        return self._written

    def title(self) -> str:
        return f"Risk ranking of {self._study.title}"

    def _name(self, row: dict[str, Any]) -> str:
        return name_of(row, sheets=self._study.several_sheets)

    @property
    def _limit(self) -> str:
        return self._threshold.describe(class_noun(self._study.scheme)) if self._threshold else ""

    @property
    def headline(self) -> str:
        unrated = f"{count(len(self.unrated), 'row is', 'rows are')} unrated."
        if not self._study.rated and self.unrated:
            rows = count(len(self.unrated), "row is", "rows are")
            return f"The worksheet has no ratings, so its {rows} listed and not ranked."
        if self._ranked.is_empty():
            why = "".join(f" The first is row {row['row']}: {row['reason']}." for row in self.unrated[:1])
            return f"No row could be ranked: {unrated}{why}"
        text = " ".join(filter(None, [self._leader(), self._misleads(), unrated if self.unrated else ""]))
        return text[0].upper() + text[1:]

    def _leader(self) -> str:
        first = self._ranked.row(0, named=True)
        tied = int((self._ranked["rank"] == 1).sum()) - 1
        name = self._name(first) + (f", level with {count(tied, 'other row')}," if tied else "")
        if self.ranked_by == "risk":
            what = f"{self.view} risk" if self.view else "risk"
            return f"{name} carries the most {what}{self._margin(first, tied)}."
        if self.ranked_by == "class" and first["class"]:
            peers = int((self._ranked["class"] == first["class"]).sum())
            among = f"the greatest risk of the {peers:,} rows" if peers > 1 else "the only row"
            stated = name_class(class_noun(self._study.scheme), first["class"])
            return f"{name} comes first, as {among} with {stated}."
        measure = "RPN" if self.ranked_by == "rpn" else self.ranked_by
        return f"{name} comes first by {measure}, and is {ordinal(first['risk_rank'])} by risk."

    def _margin(self, first: dict[str, Any], tied: int) -> str:
        """How far the first row leads. On assumed values, figures would claim too much, so it gives the order."""
        if not self.assumed:
            size = f"{significant(first['risk'])} {self.unit}, " if self.unit else ""
            return f": {size}{percent(first['share'])} of the total{' each' if tied else ''}"
        if tied or self._ranked.height == 1:
            return ""
        return f", ahead of {self._name(self._ranked.row(1, named=True))}"

    def _misleads(self) -> str:
        """The great risk that the RPN hides best."""
        if not self._study.scheme.customary:
            return ""
        great = self._ranked.filter(pl.col("risk_rank") <= count_top_rows(self._ranked.height))
        hidden = great.filter(pl.col("rpn_rank") > pl.col("risk_rank"))
        if hidden.is_empty():
            return "The RPN underrates none of the greatest risks." if self._ranked.height > 1 else ""
        row = hidden.row((hidden["rpn_rank"] / hidden["risk_rank"]).arg_max() or 0, named=True)
        by_risk, by_rpn = ordinal(row["risk_rank"]), ordinal(row["rpn_rank"])
        if row == self._ranked.row(0, named=True) and self.ranked_by == "risk":
            return f"Its RPN of {significant(row['rpn'], 6)} puts it only {by_rpn}."
        return f"The RPN underrates {self._name(row)}: it is {by_risk} by risk, but only {by_rpn} by RPN."

    def facts(self) -> Sequence[Fact]:
        frame, classes = self._ranked, self._study.scheme.classes
        facts = [Fact("Rows ranked", f"{frame.height:,}")]
        if self.total_risk:
            carrying = count(count_vital_few(frame["risk"]), "row")
            facts.append(Fact(f"Carry {percent(PARETO_SHARE)} of the risk", carrying))
        if self.total_risk and self._study.scheme.customary:
            few = count_top_rows(frame.height)
            by_rpn = frame["rpn_rank"].filter(frame["risk_rank"] <= few)
            missed = f"{(by_rpn > few).sum():,} of {len(by_rpn):,}"
            facts.append(Fact(f"Top risks outside the RPN's top {few}", missed))
        if self.unit:
            facts.append(Fact("Total risk", f"{significant(self.total_risk or 0)} {self.unit}"))
        tallies = (
            [("Of top severity", frame["top_severity"].sum())]
            if self._study.top_severity and self._study.rated
            else []
        )
        if classes:
            worst = classes.names[-1]
            tallies.append((name_class(classes.title, worst), (frame["class"] == worst).sum()))
        if self._threshold:
            tallies.append((f"Above {self._limit}", frame["needs_action"].sum()))
        facts += [Fact(label, count(int(rows), "row"), 1.0 if rows else None) for label, rows in tallies]
        if top := len(self._top_places):
            bare = top - self._actions.count_treated()
            facts.append(Fact("Top risks with no action", f"{bare} of {top}", 1.0 if bare else None))
        if self.unrated:
            facts.append(Fact("Unrated", count(len(self.unrated), "row"), 0.5))
        return facts

    @property
    def _top_places(self) -> pl.Series:
        """Where the top rows stand in the study's worksheet."""
        return self._places[: min(count_top_rows(self._ranked.height), self._ranked.height)]

    @cached_property
    def _actions(self) -> TopActions:
        return top_actions(self._study, self._top_places)

    @property
    def _unrated_rows(self) -> pl.DataFrame:
        return self._unrated.select("sheet", "row", *TEXTS, "reason")

    @property
    def table(self) -> pl.DataFrame:
        """The main table, without the work that the others need."""
        return pl.concat([self._ranked, self._unrated_rows], how="diagonal")

    def tables(self) -> Sequence[Table]:
        relative = self._is_relative(self.unit)
        tables = RankingTables(
            self._study, self._ranked, self.ranked_by, self.unit, relative, self._threshold
        )
        return [
            tables.main(self.table, self._places, self._top),
            tables.actions(self._top_places, self._actions),
            tables.top_severities(self._top),
            tables.targets(),
            tables.unrated(self._unrated_rows),
            findings_table(self._cell_findings, sheets=self._study.several_sheets),
        ]

    def charts(self) -> Sequence[Chart]:
        if self._ranked.is_empty():
            return ()
        frame, study = self._ranked, self._study
        charts = (
            ranking_charts.pareto(frame, study) if self.total_risk else None,
            ranking_charts.rank_against_rank(frame, study) if study.scheme.customary else None,
            ranking_charts.heat_map(frame, study),
        )
        return [chart for chart in charts if chart]

    @property
    def _cell_findings(self) -> pl.DataFrame:
        """A doubt about a column is a warning too, and is shown once."""
        return self.findings.frame.filter(pl.col("code") != "ambiguous-column")

    def _remarks(self) -> Iterator[Note]:
        if len(grave := self._cell_findings.filter(pl.col("level") != "note")):
            first = grave.row(0, named=True)
            place = f"cell {first['cell']}" if first["cell"] else f"row {first['row']}"
            which = f"{'The first' if len(grave) > 1 else 'It'} is in {place}"
            text = f"The worksheet has {count(len(grave), 'finding')} to look at. {which}: {first['message']}"
            yield Note(text, "warning", code="findings")
        yield from self._explanations()

    def _explanations(self) -> Iterator[Note]:
        frame, classes = self._ranked, self._study.scheme.classes
        if len(severe := frame.select("sheet", "row").filter(frame["top_severity"])):
            rows = f"{'rows' if len(severe) > 1 else 'row'} {self._row_list(severe)}"
            yield Note(f"Top severity calls for attention whatever the rank: {rows}.", code="top-severity")
        if self._threshold:
            above = count(int(frame["needs_action"].sum()), "row needs", "rows need")
            yield Note(f"{above} an action, by the threshold of {self._limit}.", code="threshold")
        if "after_risk" in frame.columns and self.total_risk:
            left = percent(float(frame["after_risk"].fill_null(frame["risk"]).sum()) / self.total_risk)
            yield Note(f"At the target ratings, {left} of the total risk remains.", code="residual-risk")
        if "pieces" in frame.columns and (frame["pieces"] != 1).any():
            others = f"the RPN or the {classes.noun}" if classes and classes.factors else "the RPN"
            yield Note(
                f"An item's quantity multiplies its risk, but does not change {others}.", code="method"
            )
        if self.uncertainty:
            trials, top = self.uncertainty["draws"], self.uncertainty["top"]
            yield Note(
                f"The interval holds the rank in 90 % of {trials:,} Monte Carlo trials, with each value "
                f"anywhere in its rating's range. The chance is that of being in the top {top}.",
                code="method",
            )
