"""The table `actions` as columns of the worksheet, as forms have it."""

import polars as pl

from fmeca.exchange.forms.headings import columns_by_letter
from fmeca.study import AFTER, Study
from fmeca.study.pipeline import action_links, status_of
from fmeca.study.schema import findings

_TEXTS = ("action", "owner", "due", "status")


def _dates(study: Study) -> pl.Series:
    """A target date that is no date, such as a milestone, stays as it was typed."""
    dates = study.table("actions").frame["due"].cast(pl.Date).cast(pl.String)
    found = study.header("actions").columns.get("due")
    return dates.fill_null(columns_by_letter(study, "actions").get(found.letter, dates)) if found else dates


def with_actions(study: Study) -> tuple[pl.DataFrame, list[str]]:
    """The worksheet with the actions that are linked to each row, and what is left out.

    A row without ratings of its own after the actions gets the lowest that its actions achieve,
    apart from those not implemented.
    """
    rows, table = study.worksheet, study.table("actions")
    if not len(table):
        return rows, []
    table.require()
    links = action_links(study)
    if links["treats"].findings.height:
        raise findings.as_error(links["treats"].findings, table.file)
    pairs = links["treats"].pairs.sort("target", "source")
    actions = table.frame.with_columns(
        pl.col("action").fill_null(pl.col("id")),
        _dates(study),
        live=status_of(table.frame["status"]) != "dropped",
    )
    joined = actions[pairs["source"]].with_columns(at=pairs["target"], source=pairs["source"])
    live = joined.filter("live").select("at", "source")
    rivals = live.join(links["excludes"].pairs, "source").join(
        live, left_on=["at", "target"], right_on=["at", "source"]
    )
    several = pl.len() > 1
    marked = (
        pl.when(several)
        .then(pl.format("{}: {}", "id", name))
        .otherwise(name)
        .str.join("\n")
        .replace("", None)
        .alias(name)
        for name in _TEXTS
    )
    keys = [
        key
        for key in study.scheme.factors
        if f"rating.{key}" in rows.columns and f"rating.{key}" in joined.columns
    ]
    counts = pl.col("live") & ~pl.col("at").is_in(rivals["at"].implode())
    lowest = (pl.col(f"rating.{key}").filter(counts).min() for key in keys)
    places = rows.with_row_index("at").select("at")
    added = places.join(joined.group_by("at").agg(*marked, *lowest), "at", "left", maintain_order="left")
    texts = (
        pl.concat_str(name, pl.lit(added[name]), separator="\n", ignore_nulls=True)
        .replace("", None)
        .alias(name)
        for name in _TEXTS
    )
    rows = _with_ratings(rows.with_columns(texts), added, keys)
    left_out = []
    if idle := len(table) - pairs["source"].n_unique():
        left_out.append(f"the actions that are linked to none of these rows ({idle})")
    if rivals.height:
        left_out.append("the ratings after actions that exclude each other")
    return rows, left_out


def _with_ratings(rows: pl.DataFrame, added: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    names = {key: f"rating.{AFTER}{key}" for key in keys}
    rows = rows.with_columns(
        pl.lit(None, pl.Float64).alias(name) for name in names.values() if name not in rows.columns
    )
    own = pl.any_horizontal(False, *(pl.col(name).is_not_null() for name in names.values()))
    given = pl.any_horizontal(False, *(pl.lit(added[f"rating.{key}"]).is_not_null() for key in keys))
    return rows.with_columns(
        pl.when(given & ~own & pl.col("reason").is_null())
        .then(pl.min_horizontal(f"rating.{key}", pl.lit(added[f"rating.{key}"])))
        .otherwise(name)
        .alias(name)
        for key, name in names.items()
    )
