"""A fault tree, wherever it was read from. Times are in hours, and rates per hour.

An event's model gives Q(t), the probability that it holds at the time t. The formulas are the built-ins of the
Open-PSA Model Exchange Format (MEF): exponential, GLM, periodic-test and Weibull.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fmeca.errors import FmecaError
from fmeca.results import Note

Floats: TypeAlias = NDArray[np.float64]
GateKind: TypeAlias = Literal["and", "or", "atleast", "not", "xor"]


@dataclass(frozen=True)
class Constant:
    probability: float


@dataclass(frozen=True)
class Exponential:
    """Not repaired: Q(t) = 1 − exp(−λt)."""

    rate: float


@dataclass(frozen=True)
class Repaired:
    """Q(t) = λ/(λ+μ) · (1 − exp(−(λ+μ)t)) + γ · exp(−(λ+μ)t)."""

    rate: float
    repair_rate: float
    on_demand: float = 0
    """γ, the probability of being down at the start."""


@dataclass(frozen=True)
class Tested:
    """Found and repaired at once by a proof test at each interval τ: Q(t) = 1 − exp(−λ (t mod τ))."""

    rate: float
    interval: float
    first: float | None = None
    """The time of the first test, if that is not one interval."""


@dataclass(frozen=True)
class Weibull:
    """Not repaired: Q(t) = 1 − exp(−((t − t₀)/η)^β), with the characteristic life η as `scale`."""

    scale: float
    shape: float
    shift: float = 0


@dataclass(frozen=True)
class Curve:
    """Any other probability that depends on time."""

    at: Callable[[Floats], Floats]
    source: object = None
    """What its reader needs to write it again."""


EventModel: TypeAlias = Constant | Exponential | Repaired | Tested | Weibull | Curve


@dataclass(frozen=True)
class Place:
    """Where something is defined, for messages and for the sources of a figure."""

    file: str | None = None
    sheet: str | None = None
    row: int | None = None

    def error(self, problem: str, remedy: str, *, code: str) -> FmecaError:
        return FmecaError(problem, remedy, code=code, file=self.file, sheet=self.sheet, row=self.row)


@dataclass(frozen=True)
class Event:
    id: str
    model: EventModel
    name: str = ""
    house: bool = False
    """A condition that is simply true or false: its model is the constant 1 or 0, and it is in no cut set."""
    basis: str | None = None
    place: Place = Place()


@dataclass(frozen=True)
class Gate:
    """In terms of failures, also in a block diagram: a series block is an `or`."""

    id: str
    kind: GateKind
    inputs: tuple[str, ...]
    """Ids of gates and events. `xor` is true for an odd number of them."""
    least: int = 0
    """For `atleast`."""
    name: str = ""
    implicit: bool = False
    """Made by a reader for a nested formula, and so never a top event."""
    block: bool = False
    """It is drawn as part of a block diagram."""
    place: Place = Place()


@dataclass(frozen=True)
class CommonCause:
    """The beta-factor model: that share of each member's failures strikes all members at once."""

    id: str
    members: tuple[str, ...]
    beta: float
    of: Literal["probability", "rate"] = "rate"
    """What beta is a share of. MEF splits the probability, and IEC 61508 the rate."""
    place: Place = Place()


@dataclass(frozen=True, kw_only=True)
class FaultTree:
    """Gates and events share one set of ids."""

    name: str
    gates: Mapping[str, Gate]
    events: Mapping[str, Event]
    groups: Sequence[CommonCause] = ()
    time: float | None = None
    """The mission time, if the source gives one."""
    notes: Sequence[str] = ()
    warnings: Sequence[Note] = ()
    """A `Doubt` among them forbids a pass."""
    inputs: Sequence[Path] = ()
