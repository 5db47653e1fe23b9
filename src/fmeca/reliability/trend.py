"""Tests of a constant failure rate, against one that rises or falls with operating time."""

import math
from typing import Any

import polars as pl
from scipy.special import gammainc, ndtr

LEVEL = 0.1
"""A trend is reported where either test, two-sided, is this unlikely under a constant rate."""


def trend_tests(ages: pl.Series, spans: pl.Series) -> dict[str, Any] | None:
    """Laplace's test and MIL-HDBK-189's, from each failure's age and how long its unit was watched."""
    watched = spans > 0
    ages, spans = ages.filter(watched), spans.filter(watched)
    if len(ages) < 2:
        return None
    laplace = float((ages - spans / 2).sum()) / math.sqrt(float((spans**2).sum()) / 12)
    found: dict[str, Any] = {
        "laplace": laplace,
        "laplace_p": float(2 * ndtr(-abs(laplace))),
        "degrees_of_freedom": 2 * len(ages),
    }
    # A failure at the very start has no logarithm.
    chi2 = 2 * float((spans / ages).log().sum()) if (ages > 0).all() else None
    below = None if chi2 is None else float(gammainc(len(ages), chi2 / 2))
    found |= {"chi2": chi2, "chi2_p": None if below is None else 2 * min(below, 1 - below)}
    rising = laplace > 0 if found["laplace_p"] < LEVEL or below is None else below < 0.5
    least = min(p for p in (found["laplace_p"], found["chi2_p"]) if p is not None)
    return found | {"verdict": "constant" if least >= LEVEL else "rising" if rising else "falling"}
