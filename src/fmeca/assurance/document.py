"""The tables and charts of a dependability case."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import polars as pl

from fmeca.assurance.gates import Gates
from fmeca.results import Bars, Chart, Column, Heatmap, Pareto, Table, class_tones, listed, significant
from fmeca.risk.hazards import matrix_of
from fmeca.schemes import Factor, score_ratings
from fmeca.study import Study

VERDICTS = {"met": 0.0, "not-met": 1.0, "open": 0.5}
_MOST_ITEMS, _MOST_TREES = 15, 8

Rows = Sequence[Mapping[str, Any]]


def _spans(sources: Rows) -> str:
    """`worksheet 2–9, 12; items 4`."""
    runs: dict[str, list[list[int]]] = {}
    for sheet, row in sorted({(source["sheet"], source["row"]) for source in sources}):
        own = runs.setdefault(sheet, [])
        if own and own[-1][-1] == row - 1:
            own[-1].append(row)
        else:
            own.append([row])
    return "; ".join(f"{sheet} {', '.join(map(_span, own))}" for sheet, own in runs.items())


def _span(run: Sequence[int]) -> str:
    return f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0])


def figure_of(row: Mapping[str, Any]) -> str | None:
    """With digits enough to show on which side of the target it lies."""
    if row["value"] is None:
        return None
    if row["margin"] is None:
        return f"{row['value']:,.0f} outstanding"
    closeness = abs(row["value"] / row["margin"]) if row["margin"] and math.isfinite(row["value"]) else 1
    digits = min(max(3, math.ceil(math.log10(closeness or 1)) + 2), 12)
    unit = row["unit"] or ""
    if unit.startswith("1/"):
        unit = unit.removeprefix("1")
    return f"{significant(row['value'], digits)} {unit}".strip()


def _filled(columns: Sequence[Column], frame: pl.DataFrame) -> list[Column]:
    """Without the columns that the study leaves blank."""
    return [c for c in columns if c.key not in frame or frame[c.key].is_not_null().any()]


def requirement_tables(requirements: Rows) -> list[Table]:
    rows = [
        {**{k: v for k, v in row.items() if k != "bases"}, "sources": _spans(row["sources"])}
        for row in requirements
    ]
    frame = pl.DataFrame(rows, infer_schema_length=None)
    figures = pl.Series([figure_of(row) for row in requirements], dtype=pl.String)
    tones = {key.replace("-", " "): tone for key, tone in VERDICTS.items()}
    name, verdict = Column("id", "ID"), Column("verdict", "Verdict", tones=tones)
    worded = {"verdict": pl.col("verdict").str.replace("-", " ")}
    claims = [
        name,
        Column("text", "Requirement"),
        Column("source", "Source", priority=0),
        Column("target", "Target"),
        Column("figure", "Result"),
        Column("margin", "Margin", "significant", priority=2),
        verdict,
        Column("response", "Response", priority=0),
    ]
    proofs = [
        name,
        Column("measure", "Measure"),
        Column("subject", "Subject"),
        Column("method", "Method"),
        Column("sources", "Rows"),
        Column("basis", "Basis"),
        Column("remark", "Remarks"),
    ]
    remark = pl.concat_str("caveat", pl.format("SHA-256 {}", "sha256"), separator=" ", ignore_nulls=True)
    unmet = frame.filter(pl.col("verdict") != "met") if rows else frame
    reasons = [name, verdict, Column("reason", "Why")]
    derived = {"figure": pl.lit(figures).head(pl.len()), **worded}
    caption = "How each figure was found, and the rows of the study that it rests on."
    return [
        Table("Requirements", frame, _filled(claims, frame), terminal_rows=200, derived=derived, leads=True),
        Table("Not met, or open", unmet, reasons, terminal_rows=50, derived=worded, leads=True),
        Table("Evidence", frame, proofs, caption, terminal_rows=0, derived={"remark": remark}),
    ]


def hazard_table(hazards: Rows, study: Study) -> Table:
    scheme, severity, _, classes = matrix_of(study)
    tones, computed = (
        class_tones(classes.names),
        "The sum of the hazard rates of the causes, where all have one.",
    )
    columns = [
        Column("id", "ID"),
        Column("hazard", "Hazard"),
        Column("consequence", "Consequence", priority=6),
        Column("severity name", "Severity", priority=4),
        Column("frequency", "Computed (1/h)", "significant", priority=3, help=computed),
        Column("class", "Class", tones=tones),
        Column("measure texts", "Measures", priority=7),
        Column("residual_class", "Residual class", tones=tones),
        Column("principle", "Principle", priority=0),
        Column("owner", "Responsible", priority=5),
        Column("state", "Closed", tones={"yes": 0, "unknown": 0.5, "no": 1}),
        Column("reason", "Why not", priority=2),
    ]
    closed = pl.col("closed").cast(pl.Boolean)
    state = closed.replace_strict({True: "yes", False: "no"}, default="unknown", return_dtype=pl.String)
    frame = pl.DataFrame(hazards, infer_schema_length=None).drop("ratings", "residual_ratings")
    worded = pl.DataFrame(
        {
            "severity name": _severity_names(hazards, severity),
            "measure texts": _measure_texts(hazards, study),
        },
        dict.fromkeys(("severity name", "measure texts"), pl.String),
    )
    derived = {"state": state.fill_null("unknown"), **{x.name: pl.lit(x).head(pl.len()) for x in worded}}
    filled = _filled(columns, frame.hstack(worded))
    return Table("Hazard log", frame, filled, f"Classed by {scheme.name}.", derived=derived)


def _severity_names(hazards: Rows, severity: Factor) -> list[str | None]:
    """The matrix's word for each hazard's level, or else what the log says."""
    labels = {level.rating: level.label for level in severity.levels}
    return [labels.get(hazard["ratings"]["severity"]) or hazard["severity"] for hazard in hazards]


def _measure_texts(hazards: Rows, study: Study) -> list[str | None]:
    """A line for each measure, such as `A2: Fit a guard (completed)`."""
    if not any(hazard["measures"] for hazard in hazards):
        return [None] * len(hazards)
    named = pl.concat_str("id", "action", separator=": ", ignore_nulls=True)
    line = pl.concat_str(named, pl.format("({})", "status"), separator=" ", ignore_nulls=True)
    lines = dict(study.table("actions").frame.select("id", line=line).iter_rows())
    return ["\n".join(lines.get(name, name) for name in hazard["measures"]) or None for hazard in hazards]


def cost_table(cost: Mapping[str, Any]) -> Table:
    whole = {"item": "In all", **{key: cost[key] for key in cost["items"][0] if key != "item"}}
    labels = {
        "corrective": "Annual corrective",
        "preventive": "Annual preventive",
        "per_year": "Annual total",
        "over_life": "Over the life",
    }
    columns = [
        Column("name", "Item"),
        *(Column(key, label, "money") for key, label in labels.items()),
        Column("per_km", "Per km", "significant"),
    ]
    caption = (
        f"In {cost['currency'] or 'the money of the study'}. "
        "The cost over the life is discounted, and leaves out the purchase."
    )
    frame = pl.DataFrame([whole, *cost["items"]], infer_schema_length=None)
    # CSV files have the released name of the first row, and people see the usual one.
    name = pl.when(pl.int_range(pl.len()) == 0).then(pl.lit("Total")).otherwise("item")
    derived = {"name": name.fill_null("The whole system")}
    return Table("Life-cycle cost", frame, columns, caption, terminal_rows=6, derived=derived)


def file_table(files: Rows) -> Table:
    caption = (
        "The files that this case was computed from, so that a reader can tell whether they have changed."
    )
    columns = [Column("file", "File"), Column("sha256", "SHA-256")]
    return Table("Data", pl.DataFrame(files), columns, caption, terminal_rows=0)


def _matrix(hazards: Rows, study: Study, key: str, title: str) -> Heatmap:
    scheme, severity, frequency, classes = matrix_of(study)
    # A rating between two levels counts as the higher.
    held = Counter(
        tuple(math.ceil(h[key][factor] - 1e-9) for factor in ("severity", "frequency"))
        for h in hazards
        if None not in h[key].values()
    )
    cells = [(s.rating, f.rating) for f in frequency.levels for s in severity.levels]
    scored = score_ratings(
        scheme, pl.DataFrame(cells, [f"rating.{severity.key}", f"rating.{frequency.key}"], orient="row")
    )
    tones, width = class_tones(classes.names), len(severity.levels)
    lines = [slice(start, start + width) for start in range(0, len(cells), width)]
    caption = "How many hazards each cell holds."
    if missing := [h["id"] for h in hazards if None in h[key].values()]:
        caption += f" Not placed: {listed(missing)}."
    return Heatmap(
        title=title,
        caption=caption,
        x_label=severity.title,
        y_label="Frequency",
        columns=[level.label or str(level.rating) for level in severity.levels],
        rows=[level.label or str(level.rating) for level in frequency.levels],
        tones=[[tones[name] for name in scored["class"][line]] for line in lines],
        texts=[[str(held.get(cell, "")) for cell in cells[line]] for line in lines],
        legend=tones,
    )


def charts(bases: Rows, hazards: Rows, cost: Mapping[str, Any] | None, gates: Gates) -> Iterator[Chart]:
    if hazards:
        yield _matrix(hazards, gates.study, "ratings", "Risk matrix: initial risk")
        yield _matrix(hazards, gates.study, "residual_ratings", "Risk matrix: residual risk")
    if bases:
        yield Bars(
            title="What the failure rates rest on",
            caption="The share of the total failure rate on each basis, the most credible first.",
            categories=[row["basis"] for row in bases],
            series={"Share": [100 * row["share"] for row in bases]},
            x_label="Basis",
            y_label="Share of the failure rate (%)",
        )
    if cost and cost["per_year"]:
        names = dict(gates.study.table("items").frame.select("id", "name").iter_rows())
        top = cost["items"][:_MOST_ITEMS]
        labels = [names.get(row["item"]) or row["item"] or "The whole system" for row in top]
        yield Pareto(
            title="Maintenance cost by item",
            labels=labels,
            values=[row["per_year"] for row in top],
            total=cost["per_year"],
            measure="cost",
        )
    for gate, (tree, _) in list(gates.solved.items())[:_MOST_TREES]:
        from fmeca.trees.drawing import tree_charts

        if gate in tree.gates:
            yield from tree_charts(tree, gate)[:2]
