"""Numbers that a user types in an option, with or without a unit."""

import math
from typing import TypeAlias

from fmeca.errors import FmecaError
from fmeca.units import Quantity, Unit, parse_number, parse_quantity

Amount: TypeAlias = float | str


def quantity(given: Amount, option: str, example: str, *, zero: bool = False) -> Quantity:
    """A finite amount above 0, or with `zero` at least 0."""
    remedy = f"Write it like {option} {example}."
    try:
        number = parse_number(given) if isinstance(given, str) else float(given)
        found = parse_quantity(str(given)) if number is None else Quantity(number, Unit())
    except FmecaError as error:
        raise FmecaError(f"{option}: {error.problem}", error.remedy) from error
    if found is None or not math.isfinite(found.number):
        raise FmecaError(f'{option} is "{given}", which is no number', remedy)
    if found.number < 0 or (found.number == 0 and not zero):
        raise FmecaError(
            f"{option} is {given}, but it {'cannot be negative' if zero else 'must be above 0'}", remedy
        )
    return Quantity(float(f"{found.number * found.unit.scale:.15g}"), Unit(found.unit.powers))


def in_unit(amount: Quantity, unit: Unit, option: str) -> float:
    """A bare number is in that unit already."""
    try:
        return amount.to(unit) if amount.unit.powers else amount.number
    except FmecaError as error:
        raise FmecaError(f"{option}: {error.problem}", f"Units cannot be mixed. {error.remedy}") from error


def chance(given: Amount, option: str, *, ends: bool = False) -> float:
    """A probability typed as 0.9, 90 or 90%. With `ends` it may be 0 or 1."""
    amount = quantity(given, option, "0.9, 90 or 90%", zero=ends)
    value = amount.number / 100 if amount.number > 1 and "%" not in str(given) else amount.number
    if amount.unit.powers or not (0 <= value <= 1 if ends else 0 < value < 1):
        raise FmecaError(
            f"{option} is {given}, but it must lie between 0 and 1", "Write it like 0.9, 90 or 90%."
        )
    return float(f"{value:.15g}")


def whole(given: object, option: str) -> int:
    if not isinstance(given, int | float) or not 0 <= given < 1e15 or given % 1:
        raise FmecaError(f"{option} is {given}", "Give a whole number, 0 or more.")
    return int(given)
