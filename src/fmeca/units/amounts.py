"""Numbers that a user types in an option, with or without a unit. `name` is the option's keyword."""

import math
import re
from typing import TypeAlias

from fmeca.errors import FmecaError, option
from fmeca.units import Quantity, Unit, parse_number, parse_quantity, parse_unit
from fmeca.units.durations import HOUR

Amount: TypeAlias = float | str
USAGE_UNITS = ("h", "km", "cycle")

# Above this, a float no longer holds every whole number with room to spare.
_GREATEST_WHOLE = 1e15


def _without_noise(number: float) -> float:
    """So that 90 % is exactly 0.9."""
    return float(f"{number:.15g}")


def as_typed(given: Amount, name: str, example: str, *, zero: bool = False, time: bool = False) -> Quantity:
    """A finite amount above 0, or with `zero` at least 0. With `time`, 1:30 is an hour and a half."""
    remedy = f"Write it like {example}."
    try:
        number = parse_number(given) if isinstance(given, str) else float(given)
        clock = HOUR if time else None
        found = parse_quantity(str(given), clock=clock) if number is None else Quantity(number, Unit())
    except FmecaError as error:
        raise FmecaError(f"{option(name)}: {error.problem}", error.remedy, code=error.code) from error
    if found is None or not math.isfinite(found.number):
        raise FmecaError(f'{option(name)} is "{given}", which is no number', remedy, code="bad-option")
    if found.number < 0 or (found.number == 0 and not zero):
        rule = "cannot be negative" if zero else "must be above 0"
        raise FmecaError(f"{option(name)} is {given}, but it {rule}", remedy, code="bad-option")
    return found


def quantity(given: Amount, name: str, example: str, *, zero: bool = False, time: bool = False) -> Quantity:
    """`as_typed`, with any multiple such as % or thousand worked into the number."""
    found = as_typed(given, name, example, zero=zero, time=time)
    return Quantity(_without_noise(found.number * found.unit.scale), Unit(found.unit.powers))


def in_unit(amount: Quantity, unit: Unit, name: str) -> float:
    """A bare number is in that unit already."""
    try:
        return amount.to(unit) if amount.unit.powers else amount.number
    except FmecaError as error:
        remedy = f"Units cannot be mixed. {error.remedy}"
        raise FmecaError(f"{option(name)}: {error.problem}", remedy, code="bad-unit") from error


def chance(given: Amount, name: str, *, ends: bool = False) -> float:
    """A probability typed as 0.9, 90 or 90%. With `ends` it may be 0 or 1."""
    example = "0.9, 90 or 90%"
    amount = quantity(given, name, example, zero=ends)
    bare_percentage = amount.number > 1 and "%" not in str(given)
    value = amount.number / 100 if bare_percentage else amount.number
    if amount.unit.powers or not (0 <= value <= 1 if ends else 0 < value < 1):
        problem = f"{option(name)} is {given}, but it must lie between 0 and 1"
        raise FmecaError(problem, f"Write it like {example}.", code="bad-option")
    return _without_noise(value)


def whole(given: object, name: str) -> int:
    if not isinstance(given, int | float) or not 0 <= given < _GREATEST_WHOLE or given % 1:
        raise FmecaError(f"{option(name)} is {given}", "Give a whole number, 0 or more.", code="bad-option")
    return int(given)


def _is_usage(unit: Unit) -> bool:
    return any(unit.size_in(parse_unit(base)) for base in USAGE_UNITS)


def _mean_between(rate: Quantity) -> Quantity | None:
    """The MTBF of a failure rate, in the unit that the rate is per."""
    for unit in (rate.unit**-1, *map(parse_unit, ("mile",) if str(rate.unit) == "FPMM" else USAGE_UNITS)):
        plain = [power for _, power in unit.powers] == [1]
        if plain and _is_usage(unit) and (size := rate.unit.size_in(unit**-1)):
            mean = 1 / rate.number / size
            return Quantity(_without_noise(mean), unit) if math.isfinite(mean) else None
    return None


def operating_time(given: Amount, name: str, *, mtbf: bool = False) -> Quantity:
    """A time, a distance, a number of cycles or a bare number. An `mtbf` may be typed as its failure rate."""
    example = "5000, 5000km or 50FIT" if mtbf else "5000 or 5000km"
    sign = re.match(r"\s*(?:(?P<most><=|≤)|>=|≥)", given) if mtbf and isinstance(given, str) else None
    given = str(given)[sign.end() :].strip() if sign else given
    found = quantity(given, name, example, time=True)
    if sign and bool(sign["most"]) == (not found.unit.powers or _is_usage(found.unit)):
        remedy = "Write >= before an MTBF, and <= before a failure rate with its unit."
        raise FmecaError(f"{option(name)} points the wrong way", remedy, code="bad-option")
    if not found.unit.powers:
        if as_typed(given, name, example, time=True).unit.scale < 1:
            problem = f"{option(name)} is {given}, which is a share of no period"
            raise FmecaError(problem, f"Write it like {example}.", code="bad-unit")
        return found
    if _is_usage(found.unit):
        return found
    if mtbf and (mean := _mean_between(found)):
        return mean
    remedy = f"Give a time, a distance or a number of cycles{', or a failure rate' if mtbf else ''}."
    raise FmecaError(f"{option(name)} is in {found.unit}", remedy, code="bad-unit")
