"""The class that each row of the worksheet is left with after its actions."""

from collections.abc import Iterator

import polars as pl

from fmeca.assurance.evidence import Evidence, missing_error, sources_of
from fmeca.results import Note, listed
from fmeca.risk.blanks import unless_empty
from fmeca.risk.hazards import highest_acceptable
from fmeca.risk.scores import score, with_quantities
from fmeca.schemes import Classes
from fmeca.study import AFTER, Study
from fmeca.study.pipeline import action_links, status_of


def _treatments(study: Study) -> pl.DataFrame:
    """A row for each action and each `target` that it treats, with the `state` of the action."""
    table, pairs = study.table("actions"), action_links(study)["treats"].pairs
    shifted = table.frame["row"].is_in(table.findings.filter(code="shifted-row")["row"].implode())
    actions = table.frame.with_columns(state=status_of(table.frame["status"])).with_columns(
        state=pl.when(shifted).then(pl.lit("open")).otherwise("state")
    )
    # Of rows that share an id, nobody knows which is meant.
    ids = study.table("worksheet").frame["id"]
    shared = (ids.is_duplicated() & ids.is_not_null()).gather(pairs["target"])
    state = pl.when(shared & (pl.col("state") == "done")).then(pl.lit("open")).otherwise("state")
    return actions[pairs["source"]].with_columns(pairs["target"]).with_columns(state=state)


def _with_states(study: Study, rows: pl.DataFrame, treatments: pl.DataFrame) -> pl.DataFrame:
    """`state` is that of a row's second ratings: `done`, `open`, `dropped`, or `unstated` if nothing can tell."""
    sheet = study.table("worksheet").frame

    def has(*names: str) -> pl.Series:
        return sheet.select(pl.coalesce(f"letter.{name}" for name in names).is_not_null()).to_series()

    def linked(state: str) -> pl.Expr:
        return pl.col("at").is_in(treatments.filter(state=state)["target"].implode())

    def filled(name: str) -> pl.Expr:
        return unless_empty(pl.col(name)).is_not_null()

    state = (
        pl.when(pl.col("status").is_not_null())
        .then(status_of(rows["status"]))
        .when(linked("open") | linked("dropped"))
        .then(pl.lit("open"))
        .when(linked("done") | (filled("action taken") & ~has("status")))
        .then(pl.lit("done"))
        .when(has("status", "action taken") | (has("action") & ~filled("action")))
        .then(pl.lit("open"))
        .otherwise(pl.lit("unstated"))
    )
    return rows.with_columns(state=state)


def _improved(study: Study, rows: pl.DataFrame, treatments: pl.DataFrame, states: list[str]) -> pl.DataFrame:
    """The rows with the ratings that actions in these states give. A rating that gets worse always counts."""
    planned, state = "open" in states, pl.col("state")
    for key in study.scheme.factors:
        rating, value, later = f"rating.{key}", f"value.{key}", f"rating.{AFTER}{key}"
        offers = treatments.group_by("target").agg(
            best=pl.col(rating).filter(state.is_in(states)).min(),
            worst=pl.col(rating).filter(state != "dropped").max(),
        )
        offer, worst = (
            pl.col("at").replace_strict(offers["target"], offers[x], default=None, return_dtype=pl.Float64)
            for x in ("best", "worst")
        )
        second = pl.col(later) if later in rows.columns else pl.lit(None, pl.Float64)
        counted = pl.when(state.is_in(states)).then(second)
        # What the row was rated after its actions outweighs what an action promised.
        better = pl.min_horizontal(offer, counted) if planned else pl.coalesce(counted, offer)
        worst = pl.max_horizontal(worst, pl.when(state != "dropped").then(second))
        left = pl.when(worst > pl.col(rating)).then(worst).otherwise(pl.min_horizontal(rating, better))
        before, after = (
            pl.col(name) if name in rows.columns else pl.lit(None, pl.Float64)
            for name in (value, f"value.{AFTER}{key}")
        )
        rows = rows.with_columns(
            pl.when(pl.col(rating).is_not_null()).then(left).alias(rating),
            pl.when(left == pl.col(rating)).then(before).when(left == second).then(after).alias(value),
        )
    return rows.filter(pl.col("reason").is_null())


def _stated_higher(rows: pl.DataFrame, left: pl.DataFrame, classes: Classes, limit: int) -> Iterator[int]:
    """The rows whose own column of classes says that they are not acceptable."""
    before = dict(rows.select("at", "class").iter_rows())
    first, second = (
        left[name] if name in left.columns else [None] * left.height
        for name in ("stated class", f"{AFTER}stated class")
    )
    for at, row, name, initial, residual in zip(
        left["at"], left["row"], left["class"], first, second, strict=True
    ):
        stated = classes.lookup(residual or (initial if before[at] == name else None) or "")
        if stated and classes.names.index(stated) > limit:
            yield row


def worksheet_risk(study: Study) -> Evidence:
    """Met only by completed actions. Where planned actions would make it so, the verdict is open."""
    classes = study.scheme.classes
    if not study.rated or classes is None or study.worksheet.is_empty():
        remedy = "Rate it on a scheme that has a risk matrix."
        raise missing_error("rated worksheet with classes of risk", remedy, code="not-applicable")
    limit, treatments = highest_acceptable(study, classes), _treatments(study)
    rows = _with_states(study, with_quantities(study).with_row_index("at"), treatments)

    def left(*states: str) -> pl.DataFrame:
        return score(_improved(study, rows, treatments, list(states)), study.scheme)

    def over(scored: pl.DataFrame) -> list[int]:
        return scored["row"].filter(classes.tiers(scored["class"]) > limit).to_list()

    now = left("done", "unstated")
    current, target = over(now), over(left("done", "unstated", "open"))
    unrated = rows.filter(pl.col("reason").is_not_null())["row"]
    verdict, reason, notes = "met", "", []
    if target:
        verdict, reason = "not-met", f"Not acceptable, even after their actions: rows {listed(target)}."
    elif len(unrated):
        verdict, reason = "open", f"Unrated: rows {listed(unrated)}."
    elif current:
        verdict = "open"
        reason = (
            f"Acceptable only once their actions are completed, and a status says so: rows {listed(current)}."
        )
    elif stated := list(_stated_higher(left(), now, classes, limit)):
        verdict = "open"
        reason = (
            f"The stated class is not acceptable, but the ratings are: rows {listed(stated)}. Correct one."
        )
    elif trusted := over(left("done")):
        text = (
            f"The second ratings of rows {listed(trusted)} are taken as achieved, since the worksheet has no "
            "column status. If their actions are only planned, add one."
        )
        notes.append(Note(text, "warning", code="no-status"))
    method = (
        f"The worksheet's rows whose residual class in {study.scheme.name} is above {classes.names[limit]}."
    )
    return Evidence(
        method, len(current), sources=sources_of(rows), verdict=verdict, reason=reason, notes=notes
    )
