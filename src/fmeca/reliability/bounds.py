"""Confidence bounds for a constant failure rate (IEC 60605-4). Times are in any one unit."""

from scipy.special import gammainc, gammaincinv, pdtr


def time_factor(failures: int, confidence: float) -> float:
    """How many times an MTBF a test must last, to show it with up to so many failures: χ²(c; 2r + 2) / 2."""
    return float(gammaincinv(failures + 1, confidence))


def lower_bound(time: float, failures: int, confidence: float, *, ended_by_failure: bool = False) -> float:
    """One-sided. A test that a failure ended has 2r degrees of freedom, and not 2r + 2."""
    return time / time_factor(failures - ended_by_failure, confidence)


def upper_bound(time: float, failures: int, confidence: float) -> float | None:
    """One-sided, on the mean of exponential times. With no failure there is none."""
    return time / time_factor(failures - 1, 1 - confidence) if failures else None


def confidence_shown(time: float, failures: int, mtbf: float) -> float:
    """The confidence at which a test ended by time shows an MTBF."""
    return float(gammainc(failures + 1, time / mtbf))


def failures_allowed(time: float, mtbf: float, confidence: float) -> int | None:
    """The most failures with which so much time shows an MTBF; None if even none would not."""
    low, high = -1, int(2 * time / mtbf) + 100
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (
            (middle, high) if pdtr(middle, time / mtbf) <= (1 - confidence) * (1 + 1e-12) else (low, middle)
        )
    return None if low < 0 else low
