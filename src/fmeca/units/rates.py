"""How often something happens, as people say it: "more than once a shift", "2 za rok"."""

import re
from functools import cache

from fmeca.languages import pattern_of, words_of
from fmeca.units.quantity import Quantity, parse_quantity
from fmeca.units.unit import Unit, spelt_out, tidy

SHIFT_HOURS = 8
_PER_HOUR = Unit((("h", -1),))


@cache
def _bound() -> re.Pattern[str]:
    more, less = pattern_of("rates", "more_than"), pattern_of("rates", "less_than")
    return re.compile(rf"\s*(?:[≥≤]|[<>]=|(>|{more}\b)|(<|{less}\b))\s*", re.IGNORECASE)


def split_bound(text: str) -> tuple[int, str]:
    """1 after "more than" or >, -1 after "less than" or <, and else 0; and the rest of the text."""
    match = _bound().match(text)
    if not match:
        return 0, text
    return bool(match[1]) - bool(match[2]), text[match.end() :]


def in_hours(unit: Unit) -> Unit:
    """With a shift as `SHIFT_HOURS`. Its length varies, so only a table of rates may take it so."""
    for name, power in unit.powers:
        if name.casefold() in words_of("rates", "shift"):
            return unit * (Unit((("h", 1),), SHIFT_HOURS) / Unit(((name, 1),))) ** power
    return unit


def rate_per_hour(text: str) -> float | None:
    """None unless the text is a rate in time. "Weekly" is once a week."""
    text = spelt_out(tidy(text))
    found = parse_quantity(f"1 {text}" if text.startswith("/") else text)
    if found is None or in_hours(found.unit).size_in(_PER_HOUR) is None:
        return None
    return Quantity(found.number, in_hours(found.unit)).to(_PER_HOUR)
