"""A number with its unit, read from text such as "350 ppm" or "1 in 2000 h"."""

import math
import re
from dataclasses import dataclass

from fmeca.errors import FmecaError
from fmeca.languages import pattern_of
from fmeca.units.durations import HOUR, duration_hours
from fmeca.units.numbers import NUMBER, parse_number
from fmeca.units.unit import CURRENCY_SIGNS, Unit, parse_unit, spelt_out, tidy

_OUT_OF = rf"^(?::(?= ?\d)|(?i:{pattern_of('numbers', 'out_of')})\b)"


@dataclass(frozen=True)
class Quantity:
    number: float
    unit: Unit

    def to(self, unit: Unit) -> float:
        """The number in another unit. The error's problem is a clause about this quantity."""
        size = self.unit.size_in(unit)
        if size is None:
            own = f"its unit is {Unit(self.unit.powers)}" if self.unit.powers else "it is a plain number"
            wanted = str(unit) or "a plain number"
            remedy = f"Give it in {wanted}." if unit.powers else "Give it in % or ppm, or like 1 in 2000."
            raise FmecaError(f"{own}, which cannot be turned into {wanted}", remedy, code="bad-unit")
        if not math.isfinite(self.number * size):
            raise FmecaError("it is too large", code="bad-value")
        # Rounding away the last bit makes 350 ppm equal to 0.00035.
        return self.number if size == 1 else float(f"{self.number * size:.15g}")


def parse_quantity(
    text: str, *, decimal_mark: str | None = None, clock: Unit | None = None
) -> Quantity | None:
    """None unless the text is a number with a unit, a duration or a ratio. A number alone is no quantity.

    1:30 is one in thirty, unless a time is expected. `clock` says so, and is the unit of a bare number there.
    """
    text = tidy(text)
    if (hours := duration_hours(text, clock)) is not None:
        return Quantity(hours, HOUR)
    text = spelt_out(text)
    if text[:1] in CURRENCY_SIGNS and (match := re.fullmatch(rf"(.) ?({NUMBER})(.*)", text)):
        text = f"{match[2]} {match[1]} {match[3]}"
    match = re.match(NUMBER, text)
    if not match or not (rest := text[match.end() :].strip()):
        return None
    rest = re.sub(_OUT_OF, "/", rest)
    # A second number that is no divisor makes a range or a list: "3 - 4", "5 6".
    if re.match(r"[-+\d(.,*·]", rest) and not re.match("1 ?/", rest):
        return None
    # Two bare divisors make a date.
    if re.fullmatch(r"/ ?\d+ ?/ ?\d+", rest):
        return None
    try:
        unit = parse_unit(rest, decimal_mark=decimal_mark)
    except FmecaError:
        return None
    # "1x" and "1 failure" are counts with no period, not certainties.
    if unit == Unit() and not re.search(r"\d", rest):
        return None
    # Nobody groups the thousands of a percentage, as in 99,995 %.
    percent = re.fullmatch(r"[1-9]\d(,)\d{3}", match[0]) if rest == "%" else None
    number = parse_number(match[0], decimal_mark=percent[1] if percent else decimal_mark)
    return None if number is None else Quantity(number, unit)
