"""A tree's figures over time: the curve, means across tests, frequency, MTTF and availability."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial

import numpy as np

from fmeca.results import Note, listed, significant
from fmeca.results.progress import report
from fmeca.trees.bdd import TreeBdd
from fmeca.trees.event_models import Leaf, jumps
from fmeca.trees.limits import TooLargeError
from fmeca.trees.model import Constant, EventModel, Exponential, Floats, Repaired, Tested, Weibull
from fmeca.trees.quadrature import integral

TESTS = 200_000
"""The most test instants that a mean is taken across."""
_CURVE_POINTS = 101
_MOST_TESTS_DRAWN = 1000
_LAST_EXPOSURE = 200
"""The MTTF's integral ends where every event's chance to have survived is at most exp(−200)."""


@dataclass(frozen=True)
class Period:
    """What a mean is taken over."""

    length: float
    steady_state: bool
    """It is the cycle after which all tests repeat, long after the start."""

    def __str__(self) -> str:
        over = "test cycle of" if self.steady_state else "first"
        return f"mean over the {over} {significant(self.length, 6)} h"


@dataclass
class Figures:
    frequency: float | None = None
    frequency_basis: str | None = None
    mttf: float | None = None
    mtbf: float | None = None
    availability: float | None = None
    notes: list[Note] = field(default_factory=list)


def _early_instants(model: EventModel) -> Floats:
    """Through an event's rise from 0. They are rounded to powers of 2, so that many events share a few."""
    if isinstance(model, Weibull):
        per_doubling = 2 ** max(math.floor(math.log2(model.shape)), 0)
        exposures = np.log2([1e-6, 1e-3, 0.1, 1, 4, 40])
        ages = math.log2(model.scale) + exposures * min(1 / model.shape, 8)
        return np.append(model.shift + 2 ** ((ages * per_doubling).round() / per_doubling), model.shift)
    rate = getattr(model, "rate", 0) + getattr(model, "repair_rate", 0)
    return np.exp2(np.arange(-2.0, 7) - round(math.log2(rate))) if rate else np.empty(0)


def _chances(leaf: Leaf, steady_state: bool, times: Floats) -> Floats:
    return np.array([np.broadcast_to(chance, times.shape) for chance in leaf.at(times, steady_state)[:2]])


class Timeline:
    def __init__(self, bdd: TreeBdd, leaves: Sequence[Leaf], time: float, time_given: bool) -> None:
        self.bdd, self.leaves, self.time = bdd, leaves, time
        self.kinds = {leaf.kind for leaf in leaves} - {"constant"}
        self.tests = {leaf.model for leaf in leaves if isinstance(leaf.model, Tested)}
        self.schedules = {(model.interval, model.first or 0) for model in self.tests}
        self.cycle = self.test_cycle() if self.tests and self.kinds == {"repairable"} else None
        self.jumps = {leaf.id: jumps(leaf, time) for leaf in leaves if leaf.kind == "formula"}
        # A year that nobody asked for would cut a slow repair short of its steady state.
        self.horizon = math.inf if self.kinds == {"repairable"} and not time_given else time
        self.span = None
        if self.tests or any(drops for _, drops in self.jumps.values()):
            # A year that nobody asked for would cut the last interval short, and flatter the mean.
            self.span = self.cycle if self.cycle and not (time_given and time) else Period(time, False)

    def test_cycle(self) -> Period | None:
        """The least common multiple of the test intervals."""
        intervals = [Fraction(f"{interval:.12g}") for interval, _ in self.schedules]
        numerators, denominators = zip(*(i.as_integer_ratio() for i in intervals), strict=True)
        length = Fraction(math.lcm(*numerators), math.gcd(*denominators))
        return Period(float(length), True) if sum(length / i for i in intervals) <= TESTS else None

    def _states(self, times: Floats, steady_state: bool) -> Floats:
        states = np.empty((3, len(self.leaves), len(times)))
        for row, leaf in enumerate(self.leaves):
            states[0, row], states[1, row], states[2, row] = leaf.at(times, steady_state)
        return states

    def top(self, times: Floats, steady_state: bool = False, frequency: bool = False) -> Floats:
        """Rows of the top event's probability Q(t), of 1 − Q(t) and, if asked for, of its frequency per hour.

        The frequency is w(t) = Σ Bᵢ(t) · wᵢ(t), over the events' Birnbaum importances and own frequencies.
        """
        result = np.empty((3 if frequency else 2, len(times)))
        for start in range(0, len(times), self.bdd.batch):
            if start:
                report("Following the tree over time", start / len(times))
            batch = slice(start, start + self.bdd.batch)
            down, up, rates = self._states(times[batch], steady_state)
            result[:2, batch] = [chance[self.bdd.top] for chance in self.bdd.chances(down, up)]
            if frequency:
                with np.errstate(invalid="ignore"):
                    result[2, batch] = (self.bdd.birnbaum(down, up, rates) * rates).sum(0)
        result[:2] = np.minimum(result[:2], 1)
        return result

    def _instants(self, span: Period, interval: float, first: float) -> Floats:
        start = first % interval - interval if span.steady_state else first
        end = span.length + interval / 2
        return np.arange(min(start, end), end, interval, dtype=float)

    def breaks(self, span: Period, leaves: Sequence[Leaf]) -> Floats:
        """The tests, and steps through each change so quick that a rule of integration might miss it."""
        models = {leaf.model for leaf in leaves}
        tests = [model for model in models if isinstance(model, Tested)]
        if sum(span.length / interval for interval, _ in self.schedules) > TESTS + 1:
            raise TooLargeError(f"its mean would exceed the limit of {TESTS:,} tests")
        breaks = [np.array([0, span.length], dtype=float)]
        breaks += [self.jumps[leaf.id][0] for leaf in leaves if leaf.id in self.jumps]
        for model in tests:
            steps = [0, *(k / model.rate for k in (1, 4, 16, 64) if k < model.rate * model.interval)]
            breaks.append((self._instants(span, model.interval, model.first or 0)[:, None] + steps).ravel())
        if not span.steady_state:
            breaks += map(_early_instants, models)
        return np.unique(np.concatenate(breaks).clip(0, span.length))

    def mean(self, span: Period, frequency: bool = False) -> Floats:
        """(1/T) ∫ of each row of `top`, from 0 to T. For a safety function, that of Q(t) is its PFDavg."""
        if not span.length:
            return self.top(np.zeros(1), False, frequency)[:, 0]
        breaks = self.breaks(span, self.leaves)
        return integral(lambda times: self.top(times, span.steady_state, frequency), breaks) / span.length

    def leaf_chances(self) -> tuple[Floats, Floats]:
        """The leaves' chances of being down and up: at the time, or their means if any is tested."""
        span = self.span
        states = self._states(np.array([self.time]), False)[:2]
        for row, leaf in enumerate(self.leaves):
            if span and span.length and leaf.kind != "constant":
                chances = partial(_chances, leaf, span.steady_state)
                states[:, row, 0] = integral(chances, self.breaks(span, [leaf])) / span.length
        return states[0], states[1]

    def curve(self, probability: float) -> list[dict[str, float]]:
        times = np.linspace(0, self.time, _CURVE_POINTS if self.kinds else 2)
        if sum(self.time / interval for interval, _ in self.schedules) <= _MOST_TESTS_DRAWN:
            for schedule in self.schedules:
                tests = self._instants(Period(self.time, False), *schedule)
                # Just before and just after, so that each tooth of the saw is drawn in full.
                times = np.concatenate([times, tests * (1 - 1e-9), tests * (1 + 1e-9)])
        times = np.unique(times[times <= self.time])
        values = self.top(times)[0].tolist() if self.kinds else [probability] * len(times)
        return [{"time": t, "probability": p} for t, p in zip(times.tolist(), values, strict=True)]

    def _mttf(self) -> float | None:
        """MTTF = ∫ (1 − Q(t)) dt from 0 to ∞, in hours, where nothing is repaired."""
        lives = []
        for model in (leaf.model for leaf in self.leaves):
            if isinstance(model, Weibull):
                lives.append(model.shift + model.scale * _LAST_EXPOSURE ** min(1 / model.shape, 100))
            elif isinstance(model, Exponential | Repaired) and model.rate:
                lives.append(_LAST_EXPOSURE / model.rate)
        if not lives or self.top(np.array([1e300]))[1, 0] > 0:
            return None
        span = Period(max(lives), False)
        breaks = self.breaks(span, self.leaves)
        # From well below the shortest life, since many events in series fail much sooner than any one.
        steps = 4.0 ** np.arange(math.log(breaks[1], 4) - 10, math.log(span.length, 4))
        return float(integral(lambda times: self.top(times)[1:], np.union1d(breaks, steps))[0])

    def figures(self, negated: set[int]) -> Figures:
        if all(isinstance(leaf.model, Constant) for leaf in self.leaves):
            return Figures()
        if "formula" in self.kinds:
            names = listed(leaf.id for leaf in self.leaves if leaf.kind == "formula")
            text = f"There is no frequency, MTTF or MTBF, since the failure rate of {names} is not known."
            return Figures(notes=[Note(text, code="no-frequency")])
        ending = [leaf.id for i, leaf in enumerate(self.leaves) if i in negated and leaf.kind != "constant"]
        coherent = not ending
        figures = self._long_run(coherent) if self.kinds == {"repairable"} else self._over_mission(coherent)
        conditions = any(isinstance(leaf.model, Constant) and leaf.model.probability for leaf in self.leaves)
        if ending:
            text = (
                f"There is no frequency, MTTF or MTBF: under a NOT or XOR, a failure of {listed(ending)} "
                "can end the top event, and the sum over Birnbaum importances would count too few."
            )
            figures.notes.append(Note(text, "warning", code="no-frequency"))
        elif figures.frequency is not None and conditions:
            text = "Events with only a probability are conditions: they add no failures of their own to the frequency."
            figures.notes.append(Note(text, code="assumption"))
        return figures

    def _long_run(self, coherent: bool) -> Figures:
        """Where all is repaired or tested: availability A = 1 − Q, and MTBF = A / w, the mean up time in hours."""
        if self.tests and not self.cycle:
            figures = self._over_mission(coherent)
            text = (
                f"There is no MTBF or availability, since the tests do not repeat within {TESTS:,} of them."
            )
            figures.notes.append(Note(text, "warning", code="no-mtbf"))
            return figures
        means = self.mean(self.cycle, coherent) if self.cycle else self.top(np.zeros(1), True, coherent)[:, 0]
        figures = Figures(availability=min(float(means[1]), 1.0))
        if coherent:
            figures.frequency, figures.frequency_basis = float(means[2]), str(self.cycle or "steady state")
            figures.mtbf = float(means[1] / means[2]) if means[2] else None
        return figures

    def _over_mission(self, coherent: bool) -> Figures:
        figures = Figures()
        if self.kinds == {"repairable", "non-repairable"}:
            names = listed(leaf.id for leaf in self.leaves if leaf.kind == "non-repairable")
            text = f"There is no MTTF, MTBF or availability, since some events are repaired or tested, but not {names}."
            figures.notes.append(Note(text, code="no-mtbf"))
        if not coherent:
            return figures
        # Just after a test, redundant channels would seem never to fail.
        span = Period(self.time, False) if self.tests else None
        values = self.mean(span, True) if span else self.top(np.array([self.time]), False, True)[:, 0]
        if math.isfinite(values[2]):
            figures.frequency = float(values[2])
            figures.frequency_basis = str(span or f"at {significant(self.time, 6)} h")
        if "repairable" not in self.kinds:
            figures.mttf = self._mttf()
            if figures.mttf is None:
                text = "There is no finite MTTF, since the top event may never occur."
                figures.notes.append(Note(text, code="no-mttf"))
        return figures
