"""The tables of an audit, and of a design."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from fmeca.auditing.wording import SCORE_NAMES
from fmeca.results import Column, Table, class_tones
from fmeca.schemes import Scheme


def score_table(methods: Mapping[str, Any]) -> Table:
    rows = [
        {
            "score": SCORE_NAMES[name],
            **{
                key: figures[key]
                for key in ("distinct", "inverted_pairs", "pairs", "worst_spread", "worst_spread_at")
            },
            **{f"falling_{key}": number for key, number in figures["falling"].items()},
            "share": figures["inverted_pairs"] / figures["pairs"],
        }
        for name, figures in methods.items()
    ]
    falling = (
        "Steps from one score to the next at which the least, the middle or the greatest risk goes down."
    )
    columns = [
        Column("score", "Score"),
        Column("distinct", "Distinct values", "number"),
        Column(
            "inverted_pairs",
            "Inverted pairs",
            "number",
            help="Pairs that the score orders one way, and risk the other.",
        ),
        Column("pairs", "Of pairs", "number", priority=3),
        Column("share", "Share", "percent"),
        Column(
            "worst_spread",
            "Worst spread",
            "significant",
            help="The greatest ratio of two risks that share a score.",
        ),
        Column("worst_spread_at", "At score", "number", priority=2),
        Column("falling_min", "Falling: least", "number", priority=2, help=falling),
        Column("falling_mid", "Falling: middle", "number", priority=2),
        Column("falling_max", "Falling: greatest", "number", priority=2),
    ]
    return Table("Scores against risk", pl.DataFrame(rows), columns)


def cell_table(
    title: str,
    cells: pl.DataFrame,
    scheme: Scheme,
    columns: Sequence[Column],
    caption: str = "",
    **derived: pl.Expr,
) -> Table:
    """Cells with a column for each rating, shown by its code where it has one."""
    factors = [scheme.factors[field.name] for field in cells["ratings"].struct.unnest()]
    for factor in factors:
        codes = {level.rating: level.codes[0] for level in factor.levels if level.codes}
        if codes:
            derived[factor.key] = pl.col(factor.key).replace_strict(
                codes, default=pl.col(factor.key).cast(pl.String)
            )
    ratings = [Column(factor.key, factor.title) for factor in factors]
    frame = cells.select(pl.col("ratings").struct.unnest(), pl.exclude("ratings"))
    return Table(title, frame, [*ratings, *columns], caption, terminal_rows=12, derived=derived)


def class_tables(classes: Mapping[str, Any], scheme: Scheme) -> list[Table]:
    tones = class_tones(scheme.classes.names if scheme.classes else ())
    named = Column("class", "Class", tones=tones)
    columns = [
        named,
        Column("raised", "Raising"),
        Column("raised_to", "To rating"),
        Column("falls_to", "Gives", tones=tones),
    ]
    falls = cell_table("Where a worse rating lowers the class", classes["falling"].frame, scheme, columns)
    if "offending" not in classes:
        return [falls]
    low, high = pl.col("above_higher_class"), pl.col("below_lower_class")
    fault = pl.concat_str(
        pl.when(low).then(pl.lit("more than some of a higher class")),
        pl.when(high).then(pl.lit("less than some of a lower class")),
        separator="; ",
        ignore_nulls=True,
    )
    columns = [named, Column("risk", "Risk", "significant"), Column("fault", "Its risk is")]
    spans = [
        Column("cells", "Cells", "number"),
        Column("least", "Least risk", "significant"),
        Column("greatest", "Greatest risk", "significant"),
    ]
    return [
        Table(
            "Classes against risk",
            pl.DataFrame(classes["intervals"], infer_schema_length=None),
            [named, *spans],
        ),
        cell_table(
            "Offending cells",
            classes["offending"].frame,
            scheme,
            columns,
            "The greatest risk first.",
            fault=fault,
        ),
        falls,
    ]


def sweep_table(sweep: Mapping[str, Any]) -> Table:
    ways = {"overlaps": "overlaps", "overlaps_or_ties": "overlaps or ties"}
    rows = [
        {"counting": label, "apart": d, **{f"pairs_{n}": variants for n, variants in enumerate(row)}}
        for key, label in ways.items()
        for d, row in enumerate(sweep[key], 1)
    ]
    pairs = [Column(f"pairs_{n}", str(n), "number") for n in range(len(sweep["overlaps"][0]))]
    columns = [Column("counting", "Counting"), Column("apart", "Classes apart", "number"), *pairs]
    caption = "How many variants of the scales have 0, 1, 2, … such pairs of classes."
    return Table("The sweep", pl.DataFrame(rows), columns, caption, terminal_rows=40)


def scale_table(scales: Sequence[Mapping[str, Any]]) -> Table:
    rows = [
        {
            **{key: scale[key] for key in ("factor", "shape", "quotient", "worst_fit")},
            "levels": len(scale["values"]),
            "first": scale["values"][0],
            "last": scale["values"][-1],
            "basis": "assumed" if scale["assumed"] else "given",
        }
        for scale in scales
    ]
    columns = [
        Column("factor", "Factor"),
        Column("levels", "Levels", "number"),
        Column("first", "From", "significant"),
        Column("last", "To", "significant"),
        Column("basis", "Values", priority=2),
        Column("shape", "Nearest shape"),
        Column(
            "quotient",
            "Quotient",
            "significant",
            help="Of the nearest geometric scale, by least squares on the logarithm.",
        ),
        Column(
            "worst_fit",
            "Worst miss",
            "significant",
            priority=2,
            help="The greatest ratio between a value and its fit.",
        ),
    ]
    return Table("Scales", pl.DataFrame(rows), columns, terminal_rows=40)
