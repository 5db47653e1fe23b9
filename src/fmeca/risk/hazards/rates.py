"""The rates that a hazard log states, and the design targets that they are held to."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from fmeca.errors import FmecaError
from fmeca.languages import words_of
from fmeca.reliability.prediction import mean_speed, yearly_use
from fmeca.schemes import Factor, load_scheme
from fmeca.study import Study
from fmeca.study.parsing import fold, unit_named
from fmeca.units import parse_number, parse_quantity
from fmeca.units.rates import rate_per_hour, split_bound
from fmeca.units.unit import spelt_out, tidy

RAILWAY = "en-50126-matrix"
_SETTING = "design targets"
_COMMON_SAFETY_METHOD = (1e-9, 1e-7)
"""Per operating hour, for a catastrophic and a critical outcome (Regulation (EU) 2015/1136)."""
_CALENDAR = ("day", "week", "month", "year", "decade")
_YEAR = 8760
_LONGEST = 200
_NO_TARGET = 0.01
"""A bare number this high is likelier in FIT than per hour."""


@dataclass(frozen=True)
class StatedRate:
    value: float
    """Per hour."""
    highest: float
    """What it may be per operating hour, after "more than" or with a year of the calendar."""
    rest: str = ""
    """What else the cell says."""


def _rate(study: Study, text: str) -> StatedRate | None:
    side, text = split_bound(text)
    try:
        quantity, value = parse_quantity(spelt_out(tidy(text))), rate_per_hour(text)
    except FmecaError:
        return None
    highest = value
    if quantity and value is None:
        size = quantity.unit.size_in(unit_named("1/km"))
        if size and (speed := mean_speed(study)):
            value = highest = quantity.number * size * speed
    elif quantity and value and any(name in _CALENDAR for name, _ in quantity.unit.powers):
        hours = yearly_use(study, "h") or 365 * (study.settings.get("hours per day") or 24)
        highest = value * max(_YEAR / hours, 1)
    if value is None or highest is None or value < 0:
        return None
    return StatedRate(value, math.inf if side > 0 else highest)


def stated_rate(study: Study, text: str | None) -> StatedRate | None:
    """In a cell such as `1e-7/h`, `Remote (100 FIT)` or `3 - Remote, once in 100 years`."""
    text = (text or "")[:_LONGEST]
    if whole := _rate(study, text):
        return whole
    parts = list(filter(None, map(str.strip, re.split(r"[()\[\];\n]", text))))
    for at, part in enumerate(parts):
        for start in (0, *(space.end() for space in re.finditer(r"\s+|:", part))):
            if found := _rate(study, part[start:]):
                rest = [*parts[:at], "" if at else part[:start], *parts[at + 1 :]]
                return replace(found, rest=" ".join(rest).strip(" ,:=-–"))
    return None


@dataclass(frozen=True)
class DesignTargets:
    rates: Mapping[int, float]
    """Per hour, by the rating of severity."""
    binding: bool
    """Whether they decide. Beside another matrix than the railway's, they are by default only shown."""

    def of(self, severity: float | None) -> float | None:
        """A rating between two levels counts as the higher. A lesser outcome's target holds for a worse one too."""
        level = -math.inf if severity is None else math.ceil(severity - 1e-9)
        return min((rate for rating, rate in self.rates.items() if rating <= level), default=None)


def _is_railways(severity: Factor) -> bool:
    """Also in a scheme that extends that matrix."""
    railway = load_scheme(RAILWAY).factors["severity"]
    mine, theirs = ([(x.label, x.criterion) for x in factor.levels] for factor in (severity, railway))
    return mine == theirs


def _target(study: Study, text: str) -> float | None:
    if rate := _rate(study, text):
        return rate.value if math.isfinite(rate.highest) else None
    number = parse_number(split_bound(text)[1])
    return number if number is not None and number < _NO_TARGET else None


def design_targets(study: Study, severity: Factor) -> DesignTargets:
    """The setting lists rates from the worst severity down, or names each: `Critical: 1e-7/h`."""
    stated, off = study.settings.get(_SETTING), set(map(fold, words_of("settings", "off")))
    ratings = [level.rating for level in reversed(severity.levels)]
    if stated is None:
        return DesignTargets(dict(zip(ratings, _COMMON_SAFETY_METHOD, strict=False)), _is_railways(severity))
    rates: dict[int, float] = {}
    parts = [] if fold(stated) in off else list(filter(None, map(str.strip, re.split(r"[;\n]|, ", stated))))
    for at, part in enumerate(parts):
        named = re.fullmatch(r"([^\W\d][^\d:=<≤]*|\w+(?=\s*[:=]))\s*[:=]?\s*([\d<≤].*)", part)
        rating, text = (severity.lookup(named[1].strip()), named[2]) if named else (None, part)
        if rating is None and named and named[1].isdecimal() and int(named[1]) in ratings:
            rating = int(named[1])
        elif not named and at < len(ratings):
            rating = ratings[at]
        if fold(text) in off:
            continue
        if rating is None or rating in rates or not (rate := _target(study, text)) or rate < 0:
            remedy = (
                "Give a rate for each severity from the worst down, as in 1e-9 /h; 1e-7 /h, or write none."
            )
            raise study.settings.known[_SETTING].error(0, _SETTING, f'"{part}" is no design target', remedy)
        rates[rating] = rate
    return DesignTargets(rates, binding=True)
