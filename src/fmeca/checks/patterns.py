"""Notes on what only the ranking as a whole shows."""

from collections.abc import Iterator

import polars as pl

from fmeca.results import listed
from fmeca.risk.ranking import Ranking, Threshold
from fmeca.study import Study
from fmeca.study.schema import found, one

# Rules of thumb, from no standard. In a short worksheet, anything less comes about by chance.
_FEWEST_PLACES = 3
_FEWEST_BUNCHED = 4
_BUNCHED_RATIO = 3
"""How many times more rows must lie just under the threshold than just over it."""
_BAND = 0.2
"""How near the threshold "just under" is, as a share of it."""


def _gaps(rows: pl.DataFrame) -> pl.DataFrame:
    """Rows that one order puts in its top quarter, and the other at least a quarter of the list lower."""
    rows = rows.select("sheet", "row", pl.col("ranks").struct.field("rpn", "risk").cast(pl.Int64))
    rpn, risk = pl.col("rpn"), pl.col("risk")
    far = max(_FEWEST_PLACES, rows.height / 4)
    # Rows that tie share the first of their places, which alone is no disagreement.
    last = {name: pl.col(name) + pl.len().over(name) - 1 for name in ("rpn", "risk")}
    gap = pl.max_horizontal(rpn - last["risk"], risk - last["rpn"])
    advice = pl.when(risk < rpn).then(pl.lit("understates")).otherwise(pl.lit("overstates"))
    message = pl.format(
        "The row ranks {} by RPN, but {} by risk. Its RPN {} it, so go by the risk.", rpn, risk, advice
    )
    apart = rows.filter(gap >= far, pl.min_horizontal(rpn, risk) <= far)
    return found(apart, "rank-gap", "note", None, message)


def _bunched(rows: pl.DataFrame, threshold: Threshold) -> Iterator[pl.DataFrame]:
    if isinstance(threshold.limit, str) or not threshold.limit:
        return
    share, over = pl.col(threshold.measure) / threshold.limit, pl.col("needs_action")
    rows = rows.select("sheet", "row", threshold.measure, "needs_action")
    under = rows.filter(~over, share >= 1 - _BAND).sort("sheet", "row")
    above = rows.filter(over, share <= 1 + _BAND).height
    further = rows.filter(share.is_between(1 - 2 * _BAND, 1 - _BAND, closed="left")).height
    if under.height >= _FEWEST_BUNCHED and under.height > max(_BUNCHED_RATIO * above, further):
        message = (
            f"{under.height:,} rows lie just under the threshold of {threshold}, and {above:,} just over it "
            f"(rows {listed(under['row'])}). See that they were not rated to stay under it."
        )
        yield one("bunched", "note", under["sheet"][0], under["row"][0], None, message)


def _goes_by_rpn(study: Study) -> bool:
    """A risk register or a risk matrix with no column of products does not, so no RPN can mislead it."""
    return len(study.scheme.factors) > 2 or any("rpn" in layout.roles for layout in study.layouts)


def pattern_findings(study: Study, ranking: Ranking) -> Iterator[pl.DataFrame]:
    if ranking.total_risk is None or not ranking.rows:
        return
    if _goes_by_rpn(study):
        yield _gaps(ranking.rows.frame)
    if ranking.threshold:
        yield from _bunched(ranking.rows.frame, Threshold(**ranking.threshold))
