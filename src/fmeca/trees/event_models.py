"""How likely an event is at a time, and how often it occurs."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fmeca.trees.model import (
    Constant,
    Curve,
    EventModel,
    Exponential,
    Floats,
    Place,
    Repaired,
    Tested,
    Weibull,
)

_JUMP_SAMPLES = 100_004
"""They make a prime number of steps, so that no sample falls on a test at a round time."""
_BISECTIONS = 40
"""They narrow one of those steps to the precision of a float."""


@dataclass(frozen=True)
class Leaf:
    """A basic event as it is solved: one of the tree's, a part of one, or a common cause."""

    id: str
    model: EventModel
    place: Place
    share: float = 1
    """Of the model's probability."""

    @property
    def kind(self) -> Literal["constant", "repairable", "non-repairable", "formula"]:
        match self.model:
            case Constant() | Exponential(rate=0):
                return "constant"
            case Exponential() | Weibull() | Repaired(repair_rate=0):
                return "non-repairable"
            case Repaired() | Tested():
                return "repairable"
        return "formula"

    def check(self) -> None:
        if isinstance(self.model, Curve):
            return
        for name, value in vars(self.model).items():
            if value is not None and (wanted := _unmet_range(name, value)):
                what = "probability on demand" if name == "on_demand" else name.replace("_", " ")
                problem = f'the {what} of event "{self.id}" is {value:g}'
                raise self.place.error(problem, f"Give a finite number {wanted}.", code="bad-value")

    def at(self, times: Floats, steady_state: bool = False) -> tuple[Floats | float, ...]:
        """Q(t) and 1 − Q(t), each without cancellation, and the failure frequency w(t) per hour.

        With `steady_state`, repairs and tests have gone on for ever.
        """
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            down, up, frequency = _state(self.model, times, steady_state)
        if isinstance(self.model, Curve) and not (good := (np.asarray(down) >= 0) & (up >= 0)).all():
            worst = int(good.argmin())
            value = np.asarray(down)[worst]
            problem = f'the probability of event "{self.id}" is {value:g} at {times[worst]:g} h'
            raise self.place.error(problem, "It must stay from 0 to 1.", code="bad-value")
        if self.share == 1:
            return down, up, frequency
        return self.share * down, 1 - self.share + self.share * up, self.share * frequency

    def survival(self, times: Floats, phases: Floats) -> tuple[Floats | float, Floats | float]:
        """ln(1 − Q), which does not underflow, and the hazard rate. A tested event is at the phase of its tests."""
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            log_up, rate = _survival(self.model, times, phases)
            if self.share == 1:
                return log_up, rate
            whole = np.log1p(self.share * np.expm1(log_up))
            return whole, self.share * rate * np.exp(log_up - whole)


def _unmet_range(parameter: str, value: float) -> str | None:
    if parameter in ("probability", "on_demand"):
        return None if 0 <= value <= 1 else "from 0 to 1"
    if parameter in ("interval", "scale", "shape") and not 0 < value < math.inf:
        return "above 0"
    if not 0 <= value < math.inf:
        return "of 0 or more"
    # Beyond these, products and powers would overflow.
    return None if value == 0 or 1e-100 <= value <= 1e100 else "from 1e-100 to 1e100"


def jumps(leaf: Leaf, length: float) -> tuple[Floats, bool]:
    """Where a formula's probability may jump, and whether it ever drops at once, as at a test."""

    def down(times: Floats) -> Floats:
        return np.asarray(leaf.at(times)[0])

    grid = np.linspace(0, length, _JUMP_SAMPLES)
    steps = np.pad(abs(np.diff(down(grid))), 1, "reflect")
    # A jump is a step half as large again as one beside it, and above the noise of rounding.
    beside, noise = np.minimum(steps[:-2], steps[2:]), 1e-12 * down(grid[1:])
    found = np.flatnonzero(steps[1:-1] > 1.5 * beside + noise)
    if not len(found):
        return grid[:0], False
    before, after = grid[found], grid[found + 1]
    for _ in range(_BISECTIONS):
        middle = (before + after) / 2
        early = abs(down(middle) - down(before)) > abs(down(after) - down(middle))
        before, after = np.where(early, before, middle), np.where(early, middle, after)
    return after, bool((down(after) < down(before) * (1 - 1e-6) - 1e-300).any())


def _state(model: EventModel, times: Floats, steady_state: bool) -> tuple[Floats | float, ...]:
    match model:
        case Constant(probability):
            return probability, 1 - probability, 0.0
        case Curve():
            down = np.broadcast_to(np.asarray(model.at(times), dtype=float), times.shape)
            return down, 1 - down, math.nan
        case Repaired(rate, repair, start):
            if not (both := rate + repair):
                return start, 1 - start, 0.0
            exposure = np.full_like(times, math.inf) if steady_state else both * times
            left, gone = np.exp(-exposure), -np.expm1(-exposure)
            up = repair / both * gone + (1 - start) * left
            return rate / both * gone + start * left, up, rate * up
        case Weibull(scale, shape, shift):
            age = np.maximum(times - shift, 0) / scale
            up = np.exp(-(age**shape))
            density = np.where((times >= shift) & (up > 0), shape / scale * age ** (shape - 1) * up, 0)
            return -np.expm1(-(age**shape)), up, density
        case Tested(_, interval, first):
            since = (times - (first or 0)) % interval
            times = since if steady_state else np.where(times < (first or 0), times, since)
    up = np.exp(-model.rate * times)
    return -np.expm1(-model.rate * times), up, model.rate * up


def _survival(model: EventModel, times: Floats, phases: Floats) -> tuple[Floats | float, Floats | float]:
    match model:
        case Exponential(rate):
            return -rate * times, rate
        case Repaired(rate, 0, start):
            return np.log1p(-start) - rate * times, rate
        case Tested(rate, interval, first):
            since = (phases - (first or 0)) % interval
            if first and first > interval:
                since = np.where(times < first, np.maximum(times, since), since)
            return -rate * since, rate
        case Weibull(scale, shape, shift):
            age = np.maximum(times - shift, 0) / scale
            begun = times > shift if shape < 1 else times >= shift
            return -(age**shape), np.where(begun, shape / scale * age ** (shape - 1), 0).clip(0, 1e200)
    down, up, _ = _state(model, times, False)
    return np.where(np.asarray(down) < 0.5, np.log1p(-down), np.log(up)), getattr(model, "rate", 0.0)


def share_of(leaf: Leaf, share: float, of_rate: bool) -> Leaf:
    """The event that has this share of another's rate, or of its probability."""
    model = leaf.model
    if not share:
        return replace(leaf, model=Constant(0))
    if not of_rate or isinstance(model, Constant | Curve):
        return replace(leaf, share=share)
    if isinstance(model, Weibull):
        return replace(leaf, model=replace(model, scale=model.scale / share ** (1 / model.shape)))
    if isinstance(model, Repaired):
        return replace(leaf, model=Repaired(model.rate * share, model.repair_rate, model.on_demand * share))
    return replace(leaf, model=replace(model, rate=model.rate * share))
