"""The charts of a ranking."""

import math

import polars as pl

from fmeca.results import Axis, Heatmap, Pareto, Plot, Series, shorten
from fmeca.risk.labels import level_names, place_of, subject_of, tones_of
from fmeca.schemes import Factor, Scheme
from fmeca.study import Study

_BARS = 15
_POINTS = 3000
_NAMED = 5
_CELLS = 10
_LEAST_FILLED = 0.1
"""A heat map with a smaller share of its cells filled leaves out its empty rows at the top and the bottom."""
_UNDERRATED = 1.5
"""A row is pointed out where its rank by RPN is so many times that by risk, and at least two places lower."""
_LINEAR_ROWS = 100
"""With more rows, a linear axis would crowd the top ranks into a corner."""


def pareto(frame: pl.DataFrame, study: Study) -> Pareto:
    top = frame.sort("risk_rank", maintain_order=True)[:_BARS].filter(pl.col("risk") > 0)
    classes = study.scheme.classes
    ambiguous = top["mode"].is_duplicated().any()
    labels = []
    for row in top.iter_rows(named=True):
        subject, detail = subject_of(row), row["cause"] or row["item"]
        if ambiguous and row["mode"] and detail:
            subject += f": {detail}"
        labels.append(f"{shorten(subject, 46)} ({place_of(row, sheets=study.several_sheets)})".strip())
    colour = f" The colour is the {classes.noun}." if classes else ""
    return Pareto(
        title="Where the risk is",
        caption=f"A Pareto chart of each row's share of the total risk. The line is the cumulative %.{colour}",
        labels=labels,
        values=top["risk"].to_list(),
        total=float(frame["risk"].sum()),
        classes=top["class"].to_list() if classes else (),
        class_heading=classes.heading if classes else "",
        tones=tones_of(study.scheme),
    )


def rank_against_rank(frame: pl.DataFrame, study: Study) -> Plot:
    points = frame.unique(["rpn_rank", "risk_rank"], keep="first", maintain_order=True)
    shown = points.sort("risk_rank", maintain_order=True)[:_POINTS]
    gap = pl.col("rpn_rank").cast(pl.Float64) / pl.col("risk_rank")
    underrated = (gap >= _UNDERRATED) & (pl.col("rpn_rank") > pl.col("risk_rank") + 1)
    worst = shown.filter(underrated).sort(gap, descending=True, maintain_order=True)
    names = [
        shorten(subject_of(row), 24) or place_of(row, sheets=study.several_sheets)
        for row in worst[:_NAMED].iter_rows(named=True)
    ]
    names += [""] * (worst.height - len(names))
    rest = shown.filter(~underrated)
    x, y = worst["rpn_rank"].to_list(), worst["risk_rank"].to_list()
    series = [
        Series("Same rank on both", [1, frame.height], [1, frame.height], "guide"),
        Series("Other rows", rest["rpn_rank"].to_list(), rest["risk_rank"].to_list(), "points"),
        Series("Underrated by the RPN", x, y, "points", tone=1, names=names),
    ]
    log = frame.height > _LINEAR_ROWS
    return Plot(
        title="Where the RPN misleads",
        caption="Rows above the line are greater risks than their RPN suggests."
        + (f" Only the {_POINTS:,} greatest distinct risks are drawn." if points.height > _POINTS else ""),
        x=Axis("Rank by RPN", log=log, reverse=True, whole=True),
        y=Axis("Rank by risk", log=log, reverse=True, whole=True),
        series=[one for one in series if one.x],
    )


def _bands(factor: Factor, scheme: Scheme) -> tuple[pl.Expr, list[str]]:
    """Each row's place on an axis of at most about ten cells, and their labels."""
    width = 1 if len(factor.levels) <= _CELLS + 3 else math.ceil((len(factor.levels) - 1) / _CELLS)
    starts = range(factor.lowest, factor.highest + 1, width)
    if width == 1:
        labels = list(level_names(factor, scheme).values()) or list(map(str, starts))
    else:
        labels = [
            f"{a}–{min(a + width - 1, factor.highest)}" if a < factor.highest else str(a) for a in starts
        ]
    return ((pl.col(factor.key).cast(pl.Float64).ceil() - factor.lowest) // width).cast(pl.Int64), labels


def heat_map(frame: pl.DataFrame, study: Study) -> Heatmap | None:
    """Severity by occurrence, or else the scheme's first two factors. One filled cell makes no map."""
    factors = list(study.scheme.factors.values())
    if len(factors) < 2:
        return None
    other = factors[0] if factors[1].role == "occurrence" else factors[1]
    across = next((f for f in factors if f.role == "severity"), other)
    up = next((f for f in factors if f.role == "occurrence"), next(f for f in factors if f is not across))
    (x, columns), (y, rows) = _bands(across, study.scheme), _bands(up, study.scheme)
    cells = frame.group_by(y.alias("y"), x.alias("x")).agg(pl.len(), pl.col("risk").sum()).drop_nulls()
    held = {(row, column): (number, risk) for row, column, number, risk in cells.iter_rows()}
    if len(held) < 2:
        return None
    drawn = range(len(rows))
    if len(held) < _LEAST_FILLED * len(rows) * len(columns):
        drawn = range(min(held)[0], max(held)[0] + 1)
    greatest = max((risk for _, risk in held.values()), default=0)

    def tone(risk: float) -> float:
        """The colours span three decades, as the legend says."""
        return max(0, 1 + math.log10(risk / greatest) / 3) if risk else 0

    places = [[held.get((row, column)) for column in range(len(columns))] for row in drawn]
    return Heatmap(
        title=f"{across.title} by {up.title if len(up.title) <= 2 else up.title.lower()}",
        caption="The number counts the rows with those ratings. The colour compares their summed risk.",
        x_label=across.title,
        y_label=up.title,
        columns=columns,
        rows=[rows[row] for row in drawn],
        tones=[[cell and tone(cell[1]) for cell in line] for line in places],
        texts=[[f"{cell[0]:,}" if cell else "" for cell in line] for line in places],
        legend={"1/1,000 or less": 0, "1/100": 1 / 3, "1/10": 2 / 3, "Greatest": 1},
    )
