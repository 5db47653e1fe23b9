"""The worst moment of a mission: the top event's greatest hazard rate, and its greatest probability.

The hazard rate w(t) / (1 − Q(t)) is the rate of the top event, given that it does not hold yet. With proof tests,
a figure at the time t is its mean over the phase of the tests, while the other events keep their values at t.
"""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fmeca.results import significant
from fmeca.trees.bdd import hazard_rate
from fmeca.trees.event_models import Leaf
from fmeca.trees.model import Constant, EventModel, Exponential, Floats, Repaired, Tested, Weibull
from fmeca.trees.quadrature import integral
from fmeca.trees.timeline import Period, Timeline

_PROBABILITY, _RATE = 0, 1
_SETTLED = 40
"""After so many time constants, an event has its final value to the precision of a float."""
_MOST_TESTS = 5000
"""A longer cycle of tests is cut short, at a test of the longest interval."""
_PHASES = 48
"""So many find the worst moment. The mean at that moment is then integrated."""
_PEAKS, _ZOOMS, _STEPS = 3, 6, 8
_NOISE = 1e-14
"""What rounding may add to the top's hazard rate, as a share of the events' own."""
_BETTER, _MOSTLY = 0.75, 0.8
"""A part is made better by the first factor at a time, and is mostly up with a chance above the second."""
_SLIGHT = 0.005
"""A smaller rise of the hazard rate is not searched for."""
_MOST_CELLS, _LEVEL = 50_000_000, 5000
"""That search ends after so many nodes times instants. Each level of a BDD takes as long as `_LEVEL` of them."""


@dataclass(frozen=True)
class Peak:
    value: float
    time: float


@dataclass(frozen=True)
class Ceiling:
    """The greatest hazard rate that the tree has as it is, or with any one figure of an event made better."""

    value: float
    event: str | None = None
    complete: bool = True
    """False if the tree is too large for every event to be tried."""


def _pace(model: EventModel) -> float:
    """1 over the time constant of an event that settles by itself."""
    if isinstance(model, Repaired):
        return model.rate + model.repair_rate
    return model.rate if isinstance(model, Exponential) else 0


def _improvements(model: EventModel) -> Iterator[Callable[[Any, float], EventModel]]:
    """For each of an event's figures, what makes it better by a factor."""
    if isinstance(model, Constant):
        yield lambda old, factor: Constant(old.probability * factor)
    if isinstance(model, Exponential | Repaired | Tested):
        yield lambda old, factor: replace(old, rate=old.rate * factor)
    if isinstance(model, Repaired) and model.repair_rate:
        yield lambda old, factor: replace(old, repair_rate=old.repair_rate / factor)
    if isinstance(model, Tested):
        # Halves keep the cycle of the tests.
        yield lambda old, _: replace(old, interval=old.interval / 2)


@dataclass(frozen=True, eq=False)
class Mission:
    """Every event's rate must be known. For the hazard rate, no failure may be able to end the top event."""

    timeline: Timeline
    negated: Collection[int]
    length: float
    """In hours. It is infinite for the whole life."""

    @property
    def _leaves(self) -> Sequence[Leaf]:
        return self.timeline.leaves

    @cached_property
    def cycle(self) -> Period | None:
        """What the phase of the tests runs through."""
        intervals = [interval for interval, _ in self.timeline.schedules]
        if not intervals:
            return None
        tests_per_hour, whole = sum(1 / interval for interval in intervals), self.timeline.test_cycle()
        if whole and whole.length * tests_per_hour <= _MOST_TESTS:
            return whole
        return Period(max(intervals) * max(_MOST_TESTS // (max(intervals) * tests_per_hour), 1), True)

    def _at(self, figure: int, times: Floats, phases: Floats) -> Floats:
        bdd, result = self.timeline.bdd, np.empty(len(times))
        for start in range(0, len(times), bdd.batch):
            batch = slice(start, start + bdd.batch)
            log_up, rates = np.empty((2, len(self._leaves), len(times[batch])))
            for row, leaf in enumerate(self._leaves):
                log_up[row], rates[row] = leaf.survival(times[batch], phases[batch])
            if figure == _RATE:
                result[batch] = hazard_rate(bdd, log_up, rates, self.negated)
            else:
                result[batch] = bdd.chances(-np.expm1(log_up), np.exp(log_up))[0][bdd.top]
        return result

    @cached_property
    def _phases(self) -> tuple[Floats, Floats]:
        """A few phases with their weights: Gauss points between the tests, or else an even spread."""
        if not self.cycle:
            return np.zeros(1), np.ones(1)
        breaks = self.timeline.breaks(self.cycle, self._leaves)
        points, weights = np.polynomial.legendre.leggauss(4)
        if len(points) * (len(breaks) - 1) > _PHASES:
            golden = (0.5 + np.arange(_PHASES) * (math.sqrt(5) - 1) / 2) % 1
            return golden * self.cycle.length, np.full(_PHASES, 1 / _PHASES)
        halves = np.diff(breaks)[:, None] / 2
        phases = breaks[:-1, None] + halves * (points + 1)
        return phases.ravel(), (halves * weights).ravel() / self.cycle.length

    def _roughly(self, figure: int, times: Floats) -> Floats:
        phases, weights = self._phases
        values = self._at(figure, np.repeat(times, len(phases)), np.tile(phases, len(times)))
        return np.asarray(values.reshape(len(times), -1) @ weights)

    def _exactly(self, figure: int, time: float) -> float:
        if not self.cycle:
            return float(self._roughly(figure, np.array([time]))[0])

        def values(phases: Floats) -> Floats:
            return self._at(figure, np.full_like(phases, time), phases)[None]

        noise = _NOISE * sum(getattr(leaf.model, "rate", 0) for leaf in self._leaves)
        breaks = self.timeline.breaks(self.cycle, self._leaves)
        return float(integral(values, breaks, noise)[0]) / self.cycle.length

    @cached_property
    def _times(self) -> Floats:
        """So close that each rise and fall shows: half a doubling apart, and through each wearing out."""
        models = {leaf.model for leaf in self._leaves}
        paces = [pace for leaf in self._leaves if (pace := _pace(leaf.model))]
        end = _SETTLED / min(paces, default=1) if math.isinf(self.length) else self.length
        times = [np.zeros(1)]
        if paces and end:
            doublings = np.arange(0, max(math.log2(end * sum(paces)), 0) + 4, 0.5)
            times.append(end / 2**doublings)
        for model in models:
            if isinstance(model, Weibull):
                exposures = 2.0 ** np.arange(-20, 7, 0.5)
                times.append(model.shift + model.scale * exposures ** min(1 / model.shape, 8))
                times += [model.shift + (end - model.shift) / 2.0 ** np.arange(30), np.linspace(0, end, 17)]
            elif isinstance(model, Tested) and (model.first or 0) > model.interval:
                times.append(np.linspace(0, (model.first or 0) * (1 - 1e-12), 17))
        return np.unique(np.concatenate(times).clip(0, end))

    def _closer(self, figure: int, times: Floats, values: Floats, best: int) -> Peak:
        """Zoom in on a peak."""
        for _ in range(_ZOOMS):
            around = slice(max(best - 1, 0), best + 2)
            if values[around].min() >= values[best] * (1 - 1e-9):
                break
            times = np.union1d(np.linspace(times[around][0], times[around][-1], _STEPS + 1), times[best])
            values = self._roughly(figure, times)
            best = int(values.argmax())
        return Peak(self._exactly(figure, float(times[best])), float(times[best]))

    def _greatest(self, figure: int) -> Peak:
        values = self._roughly(figure, self._times)
        beside = np.pad(values, 1, constant_values=-1)
        peaks = np.flatnonzero((values > beside[:-2]) & (values >= beside[2:]) & (values >= values.max() / 2))
        highest = sorted(peaks.tolist(), key=lambda at: -values[at])[:_PEAKS]
        return max((self._closer(figure, self._times, values, at) for at in highest), key=lambda x: x.value)

    def _unbounded(self) -> Iterator[float]:
        """The instants from which the top event inherits the infinite rate of a Weibull shape under 1."""
        for model in {leaf.model for leaf in self._leaves}:
            if isinstance(model, Weibull) and model.shape < 1 and model.shift <= self.length:
                age = max(model.shift * 1e-12, model.scale * 1e-100)
                first, later = self._roughly(_RATE, model.shift + np.array([age, 100 * age]))
                if first > 1.001 * later:
                    yield model.shift

    @cached_property
    def hazard_rate(self) -> Peak:
        """Per hour."""
        start = min(self._unbounded(), default=None)
        return self._greatest(_RATE) if start is None else Peak(math.inf, start)

    @cached_property
    def probability(self) -> Peak:
        return self._greatest(_PROBABILITY)

    @property
    def basis(self) -> str:
        """Of the hazard rate."""
        over = "at any time" if math.isinf(self.length) else f"in the first {significant(self.length, 6)} h"
        tests = f", as a mean over {significant(self.cycle.length, 6)} h of tests" if self.cycle else ""
        return f"greatest {over}{tests}"

    def _with(self, at: int, model: EventModel) -> "Mission":
        old, leaves = self.timeline, list(self._leaves)
        leaves[at] = replace(leaves[at], model=model)
        return replace(self, timeline=Timeline(old.bdd, leaves, old.time, True))

    def _spared(self, at: int) -> float:
        """A leaf's least chance of being up."""
        leaf = self._leaves[at]
        if isinstance(leaf.model, Tested):
            return math.exp(-leaf.model.rate * leaf.model.interval)
        return float(np.exp(leaf.survival(self._times[-1:], np.zeros(1))[0]).min())

    def _better(self, at: int) -> Iterator[float]:
        """The hazard rates as a leaf gets better, for as long as that might raise them.

        No state of the tree gets likelier by more than 1 / (1 − q), with q the leaf's chance of being down, and
        1 − Q does not fall. So the hazard rate cannot rise by more than that factor.
        """
        for improve in _improvements(self._leaves[at].model):
            mission, best = self, self.hazard_rate.value
            while mission.hazard_rate.value > (1 + _SLIGHT) * best * (spared := mission._spared(at)):
                # While the leaf is mostly up, the rate is nearly linear in it, and one step shows which way it goes.
                linear, before = spared > _MOSTLY, mission.hazard_rate.value
                mission = mission._with(at, improve(mission._leaves[at].model, 0.5 if linear else _BETTER))
                yield mission.hazard_rate.value
                best = max(best, mission.hazard_rate.value)
                if linear and mission.hazard_rate.value <= before * (1 + _SLIGHT / 10):
                    break

    @cached_property
    def ceiling(self) -> Ceiling:
        """What is down cannot fail until it is repaired, so a worse part can lower the hazard rate."""
        found = Ceiling(self.hazard_rate.value)
        bdds = [module.bdd for module in self.timeline.bdd.modules]
        size = sum(
            len(bdd) * len(self._times) * len(self._phases[0]) + _LEVEL * len(bdd.levels) for bdd in bdds
        )
        trials = _MOST_CELLS // size
        for at in sorted(set(range(len(self._leaves))) - set(self.negated), key=self._spared):
            for rate in self._better(at):
                if rate > found.value * (1 + 1e-6):
                    found = Ceiling(rate, self._leaves[at].id)
                if (trials := trials - 1) <= 0:
                    return replace(found, complete=False)
        return found
