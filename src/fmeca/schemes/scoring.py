"""The RPN, index, risk and class of each row of a frame, as Polars expressions."""

import operator
from functools import reduce

import polars as pl

from fmeca.errors import FmecaError
from fmeca.schemes.factor import ELIMINATED, Factor
from fmeca.schemes.fitting import RATING
from fmeca.schemes.scale import TOLERANCE, pick
from fmeca.schemes.scheme import Scheme


def score_ratings(scheme: Scheme, frame: pl.DataFrame, view: str | None = None) -> pl.DataFrame:
    """The frame with `rpn`, `sum`, `index`, `risk` and `class` added.

    The RPN is the product of the ratings. Risk is the scheme's formula on their representative values, in the
    scheme's unit, and the index the same formula on `Scheme.index_functions` (J. Zajíček, Postupy
    semikvantitativní analýzy FMECA, dissertation, Technical University of Liberec).

    It needs a column `rating.<key>` for each factor. Where present and not null, `value.<key>`
    replaces the representative value and `rating.<key of an extra>` counts for the class.
    A view changes only `risk`. On a partly ordered scheme all but `class` are null.
    """
    scorer = _classes_alone if scheme.partly_ordered else _all_scores
    lowest = {
        name: factor.lowest
        for key, factor in scheme.factors.items()
        if factor.eliminated and (name := f"rating.{key}") in frame.columns and (frame[name] == 0).any()
    }
    if not lowest:
        return scorer(scheme, frame, view)
    # An eliminated hazard is scored at the lowest level, and then struck out.
    lifted = frame.with_columns(pl.col(name).replace(0, rating) for name, rating in lowest.items())
    scored = scorer(scheme, lifted, view).with_columns(frame[name] for name in lowest)
    gone = pl.any_horizontal(pl.col(name) == 0 for name in lowest)
    scored = scored.with_columns(pl.col("rpn", "sum", "index", "risk") * (~gone).cast(pl.Float64))
    if scheme.classes is None:
        return scored
    return scored.with_columns(pl.when(gone).then(pl.lit(ELIMINATED)).otherwise("class").alias("class"))


def _classes_alone(scheme: Scheme, frame: pl.DataFrame, view: str | None) -> pl.DataFrame:
    scheme.formula(view)
    for key, factor in scheme.factors.items():
        if not _checked_whole(frame, f"rating.{key}", factor) and factor.order:
            problem = f"{key} is only partly ordered, so it has no fractions"
            raise FmecaError(problem, "Give whole ratings.", code="bad-value")
    ratings = {key: pl.col(f"rating.{key}").cast(pl.Float64) for key in scheme.factors}
    return frame.with_columns(
        *(pl.lit(None, pl.Float64).alias(name) for name in ("rpn", "sum", "index", "risk")),
        _class(scheme, frame, ratings).alias("class"),
    )


def _all_scores(scheme: Scheme, frame: pl.DataFrame, view: str | None) -> pl.DataFrame:
    formula = scheme.formula(view)
    ratings, values, indices = {}, {}, {}
    for key, factor in scheme.factors.items():
        rating = ratings[key] = pl.col(f"rating.{key}").cast(pl.Float64)
        function = scheme.index_functions[key]
        if _checked_whole(frame, f"rating.{key}", factor):
            # Looking up is several times as fast as raising to a power.
            position = (rating - factor.lowest).cast(pl.UInt32)
            values[key] = pick(factor.scale.values, position)
            indices[key] = pick(
                tuple(function.at({RATING: float(v.rating)}) for v in factor.levels), position
            )
        else:
            values[key] = factor.scale.over(rating - factor.lowest)
            indices[key] = function.over({RATING: rating})
        if f"value.{key}" in frame.columns:
            values[key] = pl.col(f"value.{key}").cast(pl.Float64).fill_null(values[key])

    scored = frame.with_columns(
        rpn=_rpn(scheme, ratings, values),
        sum=reduce(operator.add, ratings.values()),
        index=scheme.risk.over(indices),
        risk=scheme.risk.over(values),
    )
    _check_risk(scheme, scored, "risk")
    if not scored["index"].is_finite().all():
        # A fitted function can stray where the values do not, as under the root of a difference.
        scored = scored.with_columns(index=pl.when(pl.col("index").is_finite()).then("index"))
    scored = scored.with_columns(_class(scheme, frame, ratings).alias("class"))
    if view is not None:
        scored = scored.with_columns(risk=formula.over(values))
        _check_risk(scheme, scored, f"views.{view}")
    return scored


def _rpn(scheme: Scheme, ratings: dict[str, pl.Expr], values: dict[str, pl.Expr]) -> pl.Expr:
    """The product of the numbers that a team types: ratings, or else weights."""
    typed = (values[key] if factor.weights else ratings[key] for key, factor in scheme.factors.items())
    product = reduce(operator.mul, typed)
    if any(factor.weights for factor in scheme.factors.values()):
        return product.round_sig_figs(12)  # So that 7 × 6 × 0.2 is 8.4.
    return product


def _class(scheme: Scheme, frame: pl.DataFrame, ratings: dict[str, pl.Expr]) -> pl.Expr:
    if scheme.classes is None:
        return pl.lit(None, pl.String)
    if scheme.classes.limits:
        return scheme.classes.of_risk(pl.col("risk"))
    whole = {key: _rounded_up(rating) for key, rating in ratings.items()}
    looked_up = dict(whole)
    for key, extra in scheme.extras.items():
        if (name := f"rating.{key}") in frame.columns:
            _checked_whole(frame.select(name).drop_nulls(), name, scheme.factors[extra.factor])
            conditions = [whole[other].is_in(list(map(float, among))) for other, among in extra.when.items()]
            looked_up[extra.factor] = (
                pl.when(pl.col(name).is_not_null(), *conditions)
                .then(_rounded_up(pl.col(name).cast(pl.Float64)))
                .otherwise(looked_up[extra.factor])
            )
    return scheme.classes.of_ratings(looked_up)


def _rounded_up(rating: pl.Expr) -> pl.Expr:
    return (rating - TOLERANCE).ceil()


def _checked_whole(frame: pl.DataFrame, name: str, factor: Factor) -> bool:
    """Whether all ratings are whole. One off the scale would pick another level's value, so it is refused."""
    if name not in frame.columns:
        remedy = f"Give every row a rating of {factor.key}."
        raise FmecaError(f'there is no column "{name}" to score', remedy, code="missing-column")
    ratings = frame[name].cast(pl.Float64)
    fits = ratings.is_between(factor.lowest, factor.highest)
    if ratings.has_nulls() or not fits.all():
        stray = ratings.filter(~fits.fill_null(False))[0]
        raise FmecaError(
            f"{factor.key} is {'empty' if stray is None else f'{stray:g}'}, "
            f"but its scale runs from {factor.lowest} to {factor.highest}",
            "Score only the rows whose ratings are on the scale.",
            code="bad-value",
        )
    return bool((ratings == ratings.floor()).all())


def _check_risk(scheme: Scheme, scored: pl.DataFrame, key: str) -> None:
    """Loading tried the levels, but fractions and measured values lie between and beyond them."""
    sound = scored["risk"].is_finite() & (scored["risk"] >= 0)
    if sound.all():
        return
    row = scored.filter(~sound).row(0, named=True)
    inputs = (
        f"{name} {row[f'rating.{name}']:g}"
        if row.get(f"value.{name}") is None
        else f"{name} measured as {row[f'value.{name}']:g}"
        for name in scheme.factors
    )
    problem = f"the formula gives {row['risk']:g} for {', '.join(inputs)}"
    remedy = "A risk must be a finite number, zero or more. Correct that row or the formula."
    raise FmecaError(problem, remedy, file=scheme.file or scheme.name, key=key, code="bad-formula")
