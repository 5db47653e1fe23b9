"""A factor of risk: its levels, and how a cell's words or measured value find their place on it."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from functools import cached_property

from fmeca.errors import FmecaError
from fmeca.languages import pattern_of, words_of
from fmeca.schemes.formula import Formula
from fmeca.schemes.scale import TOLERANCE, Scale
from fmeca.units import Quantity, Unit, parse_quantity, parse_unit
from fmeca.units.rates import rate_per_hour, split_bound

ROLES = ("severity", "occurrence", "detection")
ELIMINATED = "Eliminated"
"""The class of a row that is rated 0, by one of a factor's `eliminated` words."""

# 7/10 and 3/4 are more likely ratings than chances, and so is 5/12, but not 1/12.
_RATING_OUT_OF = rf"\d+\s*(/|:|{pattern_of('cells', 'out_of')})\s*(\d|10)|(?!1\D)\d+\s*[/:]\s*\d\d"


def folded(text: str) -> str:
    """Text as it is compared: whatever its case, width, accents' encoding and spacing."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _without_accents(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


@dataclass(frozen=True)
class Level:
    rating: int
    value: float
    label: str = ""
    codes: tuple[str, ...] = ()
    criterion: str = ""
    examples: tuple[str, ...] = ()


@dataclass(frozen=True)
class Limit:
    """Where a level starts."""

    value: float
    above: bool = False
    """Whether the value itself is still in the level below."""
    written: float | str = field(default="", compare=False)

    def reached(self, value: float, side: int = 0) -> bool:
        """`side` is 1 for "more than" the value, and -1 for "less than"."""
        if math.isclose(value, self.value, rel_tol=TOLERANCE):
            return side > 0 if self.above else side >= 0
        return value > self.value


@dataclass(frozen=True)
class Part:
    """One of the columns whose points add up to a factor's rating."""

    key: str
    points: tuple[int, ...]
    headers: tuple[str, ...] = ()
    criterion: str = ""


@dataclass(frozen=True, kw_only=True)
class Factor:
    key: str
    title: str
    levels: tuple[Level, ...]
    """From the least risk to the greatest."""
    scale: Scale
    unit: str
    meaning: str
    """What the values are, such as "chance of a miss"."""
    probability: bool
    source: str
    assumed: tuple[int, ...]
    """The ratings whose values are assumed."""
    index: Formula | None
    """Its function of the rating in the index, if the scheme states one."""
    headers: tuple[str, ...]
    role: str | None
    """Whose header words also find its column: one of `ROLES`."""
    top: int
    """The least rating that is always pointed out."""
    order: tuple[tuple[int, int], ...] | None = None
    """On a partly ordered scale, each (lower, higher) with no rating between them. Such a scale has no values."""
    parts: tuple[Part, ...] = ()
    eliminated: tuple[str, ...] = ()
    """Words for a hazard that no longer exists. They stand below the scale, so that no audit counts them."""
    typed_values: bool = False
    """Whether a column may hold the levels' values in place of their ratings."""
    weights: bool = False
    """Whether cells always hold values, also between the levels. The RPN then multiplies those."""
    amounts: bool = False
    """Whether bare numbers are measured values, so that a worksheet has no ratings of it."""
    limits: tuple[Limit, ...] = ()
    """Where the levels are ranges, the value at which each after the first starts."""
    rate_limits: tuple[Limit, ...] = ()
    """The same for a cell that gives a rate in time, per hour. The highest levels may have none."""

    def below(self, a: int, b: int) -> bool:
        """Whether rating `b` is worse than rating `a`."""
        return a in self._beneath.get(b, ()) if self.order else a < b

    @property
    def worst(self) -> tuple[int, ...]:
        """The ratings that no other is worse than."""
        if self.order is None:
            return (self.highest,)
        lower = {rating for rating, _ in self.order}
        return tuple(level.rating for level in self.levels if level.rating not in lower)

    @cached_property
    def renumbered(self) -> bool:
        """Whether a typed digit is a code, which stands for another rating than itself."""
        return any(code.isdecimal() and float(code) != x.rating for x in self.levels for code in x.codes)

    @cached_property
    def _beneath(self) -> dict[int, set[int]]:
        beneath: dict[int, set[int]] = {level.rating: set() for level in self.levels}
        for lower, higher in sorted(self.order or ()):
            beneath[higher] |= {lower, *beneath[lower]}
        return beneath

    @property
    def lowest(self) -> int:
        return self.levels[0].rating

    @property
    def highest(self) -> int:
        return self.levels[-1].rating

    @property
    def wholly_assumed(self) -> bool:
        return len(self.assumed) == len(self.levels)

    @property
    def relative(self) -> bool:
        """Whether only the ratios of its values mean anything."""
        return not (self.unit or self.probability) and (self.wholly_assumed or self.role == "severity")

    @cached_property
    def proportional(self) -> bool:
        """Whether each rating is its own value, from 0 up, so that any number on the scale stands for itself."""
        return not self.unit and self.lowest == 0 and all(x.value == x.rating for x in self.levels)

    @cached_property
    def parsed_unit(self) -> Unit:
        return parse_unit(self.unit) if self.unit else Unit()

    def lookup(self, text: str) -> int | None:
        """The rating that has this code or label. A label that several levels share finds none."""
        rating = self._ratings.get(folded(text))
        return self._unaccented.get(_without_accents(folded(text))) if rating is None else rating

    def rating_by_time(self, text: str) -> int | None:
        """The level of a cell such as "twice a month" or "almost always", if the scale has `rate_limits`."""
        if not self.rate_limits:
            return None
        ends = {"never": self.lowest, "almost_always": self.highest - 1, "always": self.highest}
        for key, rating in ends.items():
            if folded(text) in words_of("rates", key):
                return rating
        side, rest = split_bound(text)
        rate = rate_per_hour(rest)
        if rate is None or rate < 0:
            return None
        return self.lowest + sum(limit.reached(rate, side) for limit in self.rate_limits)

    def measure(self, text: str, *, decimal_mark: str | None = None) -> float | None:
        """A measured value in this factor's unit, or None if the text is no quantity.

        The problem of an error is a clause about the text. `decimal_mark` settles "1,500 ppm".
        """
        if re.fullmatch(_RATING_OUT_OF, text.strip()):
            return None
        quantity = parse_quantity(text, decimal_mark=decimal_mark)
        # An unknown word, as in "7 High", is a unit only if the scheme uses it as one.
        if quantity is None or quantity.unit.nouns - self.parsed_unit.nouns:
            return None
        return self.value_of(quantity)

    def value_of(self, quantity: Quantity) -> float:
        """A quantity in this factor's unit. The problem of an error is a clause about it."""
        if self.order:
            problem = f"the levels of {self.key} have no values to measure against"
            raise FmecaError(problem, "Give a level.", code="not-applicable")
        if self.relative:
            problem = f"the scheme's {self.key} values are only relative, so a measured one does not fit"
            remedy = "Give a rating, or use a scheme that gives this factor a unit."
            raise FmecaError(problem, remedy, code="not-applicable")
        value = quantity.to(self.parsed_unit)
        if value < 0:
            raise FmecaError("it is negative", code="bad-value")
        if self.probability and value * self.parsed_unit.scale > 1 + TOLERANCE:
            raise FmecaError("it is a probability above 1", code="bad-value")
        return value

    def rating_of(self, value: float) -> float:
        """The rating, maybe fractional, at which the scale has this value; at most its ends."""
        if self.limits:
            return float(self.lowest + sum(limit.reached(value) for limit in self.limits))
        return self.lowest + self.scale.position_of(value)

    @cached_property
    def _unaccented(self) -> dict[str, int]:
        """Only where the accent is not all that tells two levels apart."""
        ratings: dict[str, set[int]] = {}
        for word, rating in self._ratings.items():
            ratings.setdefault(_without_accents(word), set()).add(rating)
        return {word: min(found) for word, found in ratings.items() if len(found) == 1}

    @cached_property
    def _ratings(self) -> dict[str, int]:
        labels = [folded(level.label) for level in self.levels]
        ratings = {
            label: level.rating
            for label, level in zip(labels, self.levels, strict=True)
            if label and labels.count(label) == 1
        }
        ratings |= dict.fromkeys(map(folded, self.eliminated), 0)
        return ratings | {folded(code): level.rating for level in self.levels for code in level.codes}
