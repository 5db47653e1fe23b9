"""Ranking a study's rows by risk, RPN, index or class."""

from dataclasses import asdict

import polars as pl

from fmeca.errors import FmecaError, command, option, suggest
from fmeca.results import Records
from fmeca.risk.ranking.dominance import layers
from fmeca.risk.ranking.layered import LayeredRanking
from fmeca.risk.ranking.order import ranks
from fmeca.risk.ranking.ranking_tables import has_target
from fmeca.risk.ranking.result import TEXTS, Ranking, count_top_rows
from fmeca.risk.ranking.threshold import MEASURES, Threshold, read_threshold
from fmeca.risk.scores import combine, score, with_quantities
from fmeca.schemes import Scheme
from fmeca.study import AFTER, Study
from fmeca.study.schema import found, gather, number_text

_NO_RANK = pl.lit(None, pl.UInt32)
_NUMBERS = ("rpn", "index", "risk")
_DEFAULT_TOP = 20
_Ranks = dict[str, pl.Series | pl.Expr]


def _whole_if_possible(numbers: pl.Series) -> pl.Series:
    """As integers where all of them are, so that an RPN reads 120 and not 120.0."""
    whole = ((numbers == numbers.floor()) & (numbers.abs() < 2**53)).all()
    return numbers.cast(pl.Int64) if whole else numbers


def _ratings(scored: pl.DataFrame, scheme: Scheme) -> list[pl.Series]:
    return [_whole_if_possible(scored[f"rating.{key}"]).alias(key) for key in scheme.factors]


def _order(scored: pl.DataFrame, scheme: Scheme, by: str) -> pl.Series:
    if by != "class" or scheme.classes is None:
        return ranks(scored[by], scored["count"])
    return ranks(scored["risk"], scored["count"], scheme.classes.tiers(scored["class"]))


def _by_scores(
    distinct: pl.DataFrame, scored: pl.DataFrame, scheme: Scheme, by: str, view: str | None
) -> _Ranks:
    """The best and the worst rank are over the scheme's alternative quotients of an assumed scale."""
    ranged = "class" if by == "class" else "risk"
    others = [_order(score(distinct, variant, view), variant, ranged) for variant in scheme.variants()]
    span = [*others, _order(scored, scheme, ranged)] if others else []
    spread = pl.DataFrame({str(i): ranking for i, ranking in enumerate(span)})
    return {
        "rank": _order(scored, scheme, by),
        **{f"{measure}_rank": _order(scored, scheme, measure) for measure in _NUMBERS},
        "best_rank": spread.min_horizontal() if span else _NO_RANK,
        "worst_rank": spread.max_horizontal() if span else _NO_RANK,
    }


def _by_layers(scored: pl.DataFrame, scheme: Scheme, by: str) -> _Ranks:
    rank = layer = layers(scored, scheme)
    if by == "class" and scheme.classes:
        rank = ranks(-layer.cast(pl.Float64), scored["count"], scheme.classes.tiers(scored["class"]))
    others = (f"{name}_rank" for name in (*_NUMBERS, "best", "worst"))
    return {"rank": rank, "layer": layer, **dict.fromkeys(others, _NO_RANK)}


def _top_severity(study: Study) -> pl.Expr:
    factor = next((factor for factor in study.scheme.factors.values() if factor.role == "severity"), None)
    if factor is None:
        return pl.lit(False)
    rating = pl.col(f"rating.{factor.key}").ceil()
    return rating.is_in(list(map(float, factor.worst))) if factor.order else rating >= study.top_severity


def _answers(
    distinct: pl.DataFrame, study: Study, by: str, view: str | None, threshold: Threshold | None
) -> pl.DataFrame:
    """Everything that depends on the ratings alone, for each combination of them."""
    scheme = study.scheme
    scored = score(distinct, scheme, view)
    total = (scored["risk"] * scored["count"]).sum()
    layered = scheme.partly_ordered
    places = _by_layers(scored, scheme, by) if layered else _by_scores(distinct, scored, scheme, by, view)
    answers = scored.select(
        *_ratings(scored, scheme),
        *(_whole_if_possible(scored[name]) for name in ("rpn", "sum", "index")),
        "risk",
        (pl.col("risk") / total if total else pl.col("risk")).alias("share"),
        "class",
        **places,
        needs_action=threshold.exceeded(scheme) if threshold else pl.lit(None, pl.Boolean),
        top_severity=_top_severity(study),
    )
    if "pieces" in scored.columns:
        answers = answers.with_columns(_whole_if_possible(scored["pieces"]))
    measured = (key for key in scheme.factors if f"value.{key}" in scored.columns)
    return answers.with_columns(scored[f"value.{key}"].alias(f"measured_{key}") for key in measured)


def _targets(rated: pl.DataFrame, scheme: Scheme, view: str | None) -> pl.DataFrame:
    """The scores of the target ratings, row for row; no columns at all if the sheet has none."""
    names = [f"rating.{AFTER}{key}" for key in scheme.factors]
    given = [pl.col(name).is_not_null() for name in names if name in rated.columns]
    rated_again = rated.select(pl.any_horizontal(False, *given)).to_series()
    if not rated_again.any():
        return pl.DataFrame()
    absent = (pl.lit(None, pl.Float64).alias(name) for name in names if name not in rated.columns)
    combinations = combine(rated.filter(rated_again).with_columns(absent), scheme, AFTER)
    scored = score(combinations.distinct, scheme, view)
    numbers = (_whole_if_possible(scored[name]) for name in ("rpn", "index"))
    answers = scored.select(*_ratings(scored, scheme), *numbers, "risk", "class")
    return answers.select(pl.all().gather(combinations.spread(rated_again)).name.prefix("after_"))


def _class_findings(rows: pl.DataFrame, study: Study, prefix: str) -> pl.DataFrame:
    """Rows whose stated class is not the one that their ratings give."""
    classes, name = study.scheme.classes, f"{prefix}stated class"
    scored = "after_" if prefix else ""
    if classes is None or not classes.factors or not {name, scored + "class"} <= set(rows.columns):
        return gather([])
    texts = rows[name].drop_nulls().unique()
    if texts.is_empty():
        return gather([])
    meant = [classes.lookup(text) for text in texts]
    stated = pl.col(name).replace_strict(texts, meant, default=None, return_dtype=pl.String)
    role = prefix + "class"
    letters = {i: layout.roles[role].letter for i, layout in enumerate(study.layouts) if role in layout.roles}
    letter = pl.col("table").replace_strict(letters, default=None, return_dtype=pl.String)
    cell = pl.format("{}{}", letter, "row")
    message = pl.format(
        "The {} is stated as {}, but the ratings {} give {}. Correct it or the ratings; the ratings were used.",
        pl.lit(f"target {classes.noun}" if prefix else classes.noun),
        name,
        pl.concat_str([number_text(pl.col(scored + key)) for key in classes.factors], separator=", "),
        scored + "class",
    )
    return found(rows.filter(stated != pl.col(scored + "class")), "class-mismatch", "error", cell, message)


def _measure(by: str | None, scheme: Scheme, view: str | None) -> str:
    if by is None:
        return "risk" if view else scheme.ranked_by
    if scheme.partly_ordered and by in _NUMBERS:
        problem = f"the scheme {scheme.name} has a partly ordered scale, so rows have no {by} to rank by"
        remedy = f"Leave out {option('by')}, and the rows are put in layers of dominance."
        raise FmecaError(problem, remedy, code="not-applicable")
    if by not in MEASURES and by != scheme.ranked_by:
        raise FmecaError(f'rows cannot be ranked by "{by}"', suggest(by, MEASURES), code="unknown-name")
    if by == "class" and scheme.classes is None:
        problem = f"the scheme {scheme.name} gives these rows no class to rank by"
        remedy = (
            f"Leave out {option('by', 'class')}, or choose a scheme with classes (see {command('schemes')})."
        )
        raise FmecaError(problem, remedy, code="not-applicable")
    return by


def _nested(frame: pl.DataFrame, scheme: Scheme) -> pl.DataFrame:
    """The flat table as JSON holds it."""
    after, simulated = pl.lit(None), "top_chance" in frame.columns
    if "after_risk" in frame.columns:
        ratings = pl.struct(pl.col(f"after_{key}").alias(key) for key in scheme.factors).alias("ratings")
        scores = (pl.col(f"after_{name}").alias(name) for name in (*_NUMBERS, "class"))
        after = pl.when(has_target(scheme)).then(pl.struct(ratings, *scores))
    measured = [
        pl.col(f"measured_{key}").alias(key) for key in scheme.factors if f"measured_{key}" in frame.columns
    ]
    return frame.select(
        "sheet", "row", *TEXTS,
        pl.struct(*map(pl.col, scheme.factors)).alias("ratings"),
        (pl.struct(measured) if measured else pl.lit(None)).alias("measured"),
        "rpn", "sum", "index", "risk", "class", "share", "rank", *(["layer"] if scheme.partly_ordered else []),
        ranks=pl.struct(pl.col(f"{measure}_rank").alias(measure) for measure in _NUMBERS),
        rank_range=pl.when(pl.col("best_rank").is_not_null()).then(pl.struct(best="best_rank", worst="worst_rank")),
        pieces=pl.col("pieces") if "pieces" in frame.columns else pl.lit(1),
        rank_interval=pl.struct(best="interval_best", worst="interval_worst") if simulated else pl.lit(None),
        top_chance=pl.col("top_chance") if simulated else pl.lit(None),
        needs_action="needs_action",
        top_severity="top_severity",
        after=after,
    )  # fmt: skip


def rank_study(
    study: Study,
    *,
    by: str | None = None,
    view: str | None = None,
    threshold: str | float | None = None,
    top: int | None = None,
    uncertainty: bool = False,
) -> Ranking:
    """Score every rated row and put the rows in order. Ties keep the order of the file.

    RPN is the product of the ratings. Risk is the scheme's formula on the value that each rating stands for,
    usually severity × occurrence × chance of a miss, in the scheme's unit or else relative. The index is that
    formula on i for an arithmetic scale, and on q^i for a geometric one (J. Zajíček, Postupy semikvantitativní
    analýzy FMECA, Technical University of Liberec).
    """
    study = study.awaiting_ratings()
    scheme = study.scheme
    study.require_ratings()
    if top is not None and top < 1:
        remedy = "Give the number of rows to show: 1 or more."
        raise FmecaError(f"{option('top')} is {top}", remedy, code="bad-option")
    if threshold is None:
        limit = read_threshold(study.settings.get("threshold"), scheme, None)
    else:
        limit = read_threshold(threshold, scheme, by)
    by = _measure(by, scheme, view)
    sheet = with_quantities(study).with_row_index("at")
    unrated = sheet.filter(pl.col("reason").is_not_null())
    rated = sheet.filter(pl.col("reason").is_null()) if unrated.height else sheet
    combinations = combine(rated, scheme)
    answers = _answers(combinations.distinct, study, by, view, limit)
    places = answers["rank"].gather(combinations.of_row).to_frame()
    order = places.select(pl.arg_sort_by("rank", maintain_order=True)).to_series()
    stated = [name for name in rated.columns if name.endswith("stated class")]
    own = rated.select("at", "table", "sheet", "row", *TEXTS, *stated).hstack(_targets(rated, scheme, view))
    own = own.rechunk()[order]
    rows = own.hstack(answers[combinations.of_row.gather(order)])
    unknown = [study.items.of_rows.findings] if "items" in study.named else []
    mismatches = (study.at_home(_class_findings(rows, study, prefix)) for prefix in ("", AFTER))
    findings = gather([study.findings, *unknown, *mismatches])
    frame = rows.select("sheet", "row", *TEXTS, *answers.columns, pl.col("^after_.*$"))
    simulation = None
    if uncertainty:
        from fmeca.risk.ranking.uncertainty import count_trials, rank_intervals  # Loads NumPy.

        study.require_risk()
        simulation = {"top": top or count_top_rows(frame.height), "draws": count_trials(frame.height)}
        # Bands follow the sampled risk, but a table's class stays as it is rated.
        table = scheme.classes
        tiers = table.tiers(frame["class"]) if by == "class" and table and table.factors else None
        frame = frame.hstack(rank_intervals(rated[order], scheme, view, tiers, simulation["top"]))
    return (LayeredRanking if scheme.partly_ordered else Ranking)(
        **Ranking.about(study),
        uncertainty=simulation,
        kind=study.kind,
        ranked_by=by,
        view=view,
        unit=scheme.unit_of(view) or None,
        total_risk=None if scheme.partly_ordered else float(frame["risk"].sum()),
        threshold=asdict(limit) if limit else None,
        rows=Records(_nested(frame, scheme)),
        unrated=Records(
            unrated.select("sheet", "row", *TEXTS, "reason", ratings=pl.struct(_ratings(unrated, scheme)))
        ),
        findings=Records(findings),
        _ranked=frame,
        _unrated=unrated,
        _places=pl.concat([rows["at"], unrated["at"]]),
        _threshold=limit,
        _top=top or _DEFAULT_TOP,
    )
