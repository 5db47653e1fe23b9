"""Made-up results, so that the renderers are tested apart from any analysis."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl
import pytest

from fmeca.results import (
    Axis,
    Chart,
    Column,
    Fact,
    Heatmap,
    Note,
    Pareto,
    Plot,
    Records,
    Result,
    Series,
    SheetPlan,
    Table,
    class_tones,
)


@dataclass(frozen=True, eq=False, repr=False)
class Made(Result):
    _tables: Sequence[Table] = ()
    _headline: str = "Two rows carry most of the risk."
    _title: str = "Pump"
    _facts: Sequence[Fact] = ()
    _charts: Sequence[Chart] = ()
    _data: dict[str, Any] = field(default_factory=dict)

    def title(self):
        return self._title

    @property
    def headline(self):
        return self._headline

    def tables(self):
        return self._tables

    def facts(self):
        return self._facts

    def charts(self):
        return self._charts

    def data(self):
        return self._data


def make(*tables: Table | dict[str, Any], **parts: Any) -> Result:
    """A result of these tables. A dictionary of columns stands for a plain table."""
    made = [
        Table("Rows", pl.DataFrame(t), [Column(key, key) for key in t]) if isinstance(t, dict) else t
        for t in tables
    ]
    return Made(made, **{f"_{name}": part for name, part in parts.items()})


def make_ranking(rows: int = 60) -> Result:
    """A result with one of everything."""
    pick = random.Random(1)
    vocabulary = "seal shaft worn cracked pressure loss of braking under load leaks bearing 轴承 too hot"
    words = vocabulary.split()

    def phrases(most):
        return [" ".join(pick.choices(words, k=pick.randint(2, most))).capitalize() for _ in range(rows)]

    tones = class_tones(["low", "medium", "high"])
    texts = {"item": phrases(3), "mode": phrases(6), "cause": phrases(10), "effect": phrases(10)}
    ratings = {name: [pick.randint(1, 10) for _ in range(rows)] for name in "SOD"}
    s, o, d = map(pl.col, "SOD")
    frame = (
        pl.DataFrame({"id": [f"P-{i}" for i in range(rows)], **texts, **ratings})
        .with_row_index("row", 2)
        .with_columns(rpn=s * o * d, risk=1.9**s * 1.7**o * 1.2**d / 700)
        .sort("risk", descending=True, maintain_order=True)
        .with_row_index("rank", 1)
        .with_columns(
            share=pl.col("risk") / pl.col("risk").sum(),
            rpn_rank=pl.col("rpn").rank("min", descending=True),
            grade=pl.when(s * o > 55).then(pl.lit("high")).when(s * o > 20).then(pl.lit("medium")),
        )
        .with_columns(pl.col("grade").fill_null("low"))
    )
    columns = [
        Column("rank", "Rank", "number"),
        Column("row", "Row", priority=2),
        Column("id", "ID", priority=4),
        Column("item", "Item", priority=4),
        Column("mode", "Failure mode"),
        Column("cause", "Cause", priority=2),
        Column("effect", "Effect", priority=3),
        *(Column(name, name, "number") for name in "SOD"),
        Column("rpn", "RPN", "number", help="Severity × occurrence × detection."),
        Column("rpn_rank", "RPN rank", "number", priority=3),
        Column("risk", "Risk", "significant", help="The expected loss in a year."),
        Column("share", "Share of risk", "percent", priority=3, bar=True),
        Column("grade", "Class", tones=tones),
    ]
    own = ["id", *texts, *ratings]
    top, levels = frame.head(15), [str(level) for level in range(1, 11)]
    counts = dict.fromkeys(frame.select("S", "O").iter_rows(), "1")
    charts = [
        Pareto(
            title="Where the risk is",
            caption="The greatest risks, as shares of the whole.",
            labels=[f"{mode}: {cause}"[:60] for mode, cause in top.select("mode", "cause").iter_rows()],
            values=top["risk"].to_list(),
            total=frame["risk"].sum(),
            classes=top["grade"].to_list(),
            tones=tones,
        ),
        Plot(
            title="RPN against risk",
            caption="The RPN underrates the rows above the line.",
            x=Axis("Rank by RPN", reverse=True, whole=True),
            y=Axis("Rank by risk", reverse=True, whole=True),
            series=[
                Series("Same rank", [1, rows], [1, rows], "guide"),
                Series(
                    "Rows",
                    frame["rpn_rank"].to_list(),
                    frame["rank"].to_list(),
                    "points",
                    names=[name if i < 10 else "" for i, name in enumerate(frame["id"])],
                ),
            ],
        ),
        Heatmap(
            title="Severity and occurrence",
            x_label="Occurrence",
            y_label="Severity",
            columns=levels,
            rows=levels,
            tones=[[(a * b > 20) / 2 + (a * b > 55) / 2 for b in range(1, 11)] for a in range(1, 11)],
            texts=[[counts.get((a, b), "") for b in range(1, 11)] for a in range(1, 11)],
            marked=frozenset({(9, 2)}),
            legend=tones,
        ),
    ]
    typed = frame.with_columns(pl.col(own).cast(pl.String))
    sheet = [*(Column(key, key) for key in own), *(column for column in columns if column.key not in own)]
    plan = SheetPlan(typed, sheet, frozenset(own))
    findings = pl.DataFrame({"cell": ["H14"], "message": ["Occurrence is 12, but the scale ends at 10."]})
    return make(
        Table(
            "Ranking",
            frame,
            columns,
            "Greatest risk first.",
            plan=lambda _: plan,
        ),
        Table("Findings", findings, [Column("cell", "Cell"), Column("message", "Message")]),
        facts=[Fact("Rows", f"{rows:,}"), Fact("High", "7", 1.0), Fact("Scheme", "aiag-vda-design-2019")],
        charts=charts,
        notes=[Note("One row is unrated.", "warning"), Note("Risk is in euros a year.")],
        data={"rows": Records(frame)},
    )


@pytest.fixture(scope="session")
def result_of() -> Callable[..., Result]:
    return make


@pytest.fixture(scope="session")
def awkward() -> list[str]:
    """Texts that some format would take for markup, a formula or a command. Always the same ones."""
    parts = [
        *("=1+1", "+A1", "-2+3", "@SUM(A1)", "{=A1}", "\t", "\r", "\n", " ", ",", ";", '"', "'", "\\"),
        *("<b>", "</script>", "<!--", "]]>", "&amp;", "<r>x</r>", "_x0041_", 'id="a"', "url(#a)", "{{ 7 }}"),
        *("[bold]", "[/]", ":smile:", "$5 to $_6", "\x1b[2J", "\x07", "\x9b", "\u202e", "\uffff"),
        *("mailto:a", "http://a.example", "密封", "누유", "é", "😀", "seal"),
    ]
    pick = random.Random(7)
    return [*parts, *("".join(pick.choices(parts, k=pick.randint(2, 4))) for _ in range(150))]


@pytest.fixture(scope="session")
def ranking() -> Result:
    return make_ranking()
