"""Integrals of functions that are smooth between known instants."""

from collections.abc import Callable

import numpy as np

from fmeca.trees.limits import TooLargeError
from fmeca.trees.model import Floats

_TOLERANCE = 1e-7
"""Relative. Results show six digits at most."""
_MOST_INTERVALS = 2_000_000
_MOST_HALVINGS = 400


def integral(function: Callable[[Floats], Floats], breaks: Floats, noise: float = 0) -> Floats:
    """Of each row of the function's values, by five-point Gauss-Legendre on intervals halved until it agrees.

    `noise` is what rounding may have added to a value.
    """
    points, weights = np.polynomial.legendre.leggauss(5)

    def rule(starts: Floats, widths: Floats) -> Floats:
        values = function((starts[:, None] + widths[:, None] * (points + 1) / 2).ravel())
        return np.asarray(values.reshape(len(values), len(starts), -1) @ weights * widths / 2)

    starts, widths = breaks[:-1], np.diff(breaks)
    coarse = rule(starts, widths)
    total = np.zeros(len(coarse))
    for _ in range(_MOST_HALVINGS):
        starts, widths = np.concatenate([starts, starts + widths / 2]), np.tile(widths / 2, 2)
        halves = rule(starts, widths)
        fine = halves.reshape(len(halves), 2, -1).sum(1)
        # An interval that adds little to the whole need not be as exact itself.
        mean_share = abs(total + fine.sum(1))[:, None] / fine.shape[1]
        scale = np.maximum(abs(fine), mean_share / 10)
        good = (abs(fine - coarse) <= _TOLERANCE * scale + noise * 2 * widths[: fine.shape[1]] + 1e-300).all(
            0
        )
        total += fine[:, good].sum(1)
        if good.all():
            return total
        again = np.tile(~good, 2)
        starts, widths, coarse = starts[again], widths[again], halves[:, again]
        if len(starts) > _MOST_INTERVALS:
            break
    raise TooLargeError("its figures change too abruptly to be integrated over time")
