"""A unit as a product of named parts, so that like units agree without any conversion."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from fmeca.errors import FmecaError
from fmeca.languages import any_word, groups_of, pattern_of, words_of
from fmeca.units.numbers import NUMBER, parse_number, with_powers
from fmeca.units.registry import in_base_units, symbol_of

_MULTIPLES = {word: float(size) for size, words in groups_of("multiples").items() for word in words}
_CURRENCIES = groups_of("currencies")
CURRENCY_SIGNS = {sign: code for code, signs in _CURRENCIES.items() for sign in signs}

_PER = rf"/|\b(?i:{pattern_of('numbers', 'per')})\b|\b{pattern_of('numbers', 'a')}\s+(?=\w)"
_PART = r"([%‰]|[^\s\d*·/^()%‰.,:;+<>=-][^\s*·/^()%‰.,:;+<>=]*)\.?(?:\^(-?\d+(?:\.\d+)?))?"


@dataclass(frozen=True)
class Unit:
    """`scale` times a product of powers: "per 1000 h" is 0.001 times h to the -1, and ppm has no powers."""

    powers: tuple[tuple[str, float], ...] = ()
    scale: float = 1.0

    def __mul__(self, other: "Unit") -> "Unit":
        return Unit(_collected(self.powers + other.powers), self.scale * other.scale)

    def __truediv__(self, other: "Unit") -> "Unit":
        return Unit((self * Unit(other.powers) ** -1).powers, self.scale / other.scale)

    def __pow__(self, exponent: float) -> "Unit":
        powers = _collected((name, power * exponent) for name, power in self.powers)
        return Unit(powers, self.scale**exponent)

    def __str__(self) -> str:
        above = [_raised(name, power) for name, power in self.powers if power > 0]
        below = [_raised(name, -power) for name, power in self.powers if power < 0]
        if self.scale != 1:
            above.insert(0, {1e-2: "%", 1e-6: "ppm"}.get(self.scale, f"{self.scale:g}"))
        if not below:
            return "·".join(above)
        return f"{'·'.join(above) or 1}/" + (below[0] if len(below) == 1 else f"({'·'.join(below)})")

    @property
    def nouns(self) -> frozenset[str]:
        """The parts that are neither defined units nor money, in the singular."""
        names = (name for name, _ in self.powers if name not in _CURRENCIES and not symbol_of(name))
        return frozenset(map(_identity, names))

    @property
    def currency(self) -> str | None:
        return next((name for name, _ in self.powers if name in _CURRENCIES), None)

    def size_in(self, other: "Unit") -> float | None:
        """How many of `other` make one of this unit, or None if they measure different things."""
        ratio = self / other
        if not ratio.powers:
            return ratio.scale
        if len(ratio.powers) == 1 or not all(symbol_of(name) for name, _ in ratio.powers):
            return None
        size, bases = ratio.scale, []
        for name, power in ratio.powers:
            multiple, base, base_power = in_base_units(name)
            size *= multiple**power
            bases.append((base, base_power * power))
        return None if _collected(bases) else size

    def simplified(self) -> "Unit":
        """An equivalent unit with no scale and one part per dimension: EUR·min/(h·year) gives EUR/year."""
        defined = [(name, power) for name, power in self.powers if symbol_of(name)]
        # A bare ratio such as h/year says more than the plain number that it equals.
        ratio = len(self.powers) == 2 and sum(power for _, power in self.powers) == 0
        if len(defined) < 2 or ratio:
            return Unit(self.powers)
        powers = [part for part in self.powers if part not in defined]
        for name, power in defined:
            _, base, sign = in_base_units(name)
            alike = [other for other, _ in defined if in_base_units(other)[1] == base]
            largest = max(alike, key=in_base_units)
            powers.append((largest, power * sign / in_base_units(largest)[2]))
        return Unit(_collected(powers))


def parse_unit(text: str, *, decimal_mark: str | None = None) -> Unit:
    """Read "1/h", "CZK/km", "deaths per year", "per 1000 cycles" or "ppm". Empty text is no unit."""
    above, *below = re.split(_PER, spelt_out(tidy(text)).replace("**", "^"))
    unit = _product(above, decimal_mark) if above.strip() else Unit()
    for part in below:
        # Whether h is above or below the line in EUR/km*h is anybody's guess.
        unclear = re.search("[*·]", part) and not part.strip().startswith("(")
        divisor = None if unclear else _product(part, decimal_mark)
        unit = unit / divisor if unit and divisor else None
    if unit is None or not 0 < unit.scale < math.inf:
        raise FmecaError(
            f'"{text}" is not a unit', "Write it like h, 1/year, EUR/km or EUR/(km·h).", code="bad-unit"
        )
    return unit


def tidy(text: str) -> str:
    """With plain digits, spaces and minus signs, and raised digits as powers."""
    normal = unicodedata.normalize("NFKC", with_powers(text))
    return " ".join(normal.replace("−", "-").replace("’", "'").split())


def spelt_out(text: str) -> str:
    """With "once" as 1 x, "p.a." as /year, and so on."""
    meanings = _shorthands()
    # One pattern for the words of all languages would be slow to compile.
    present = tuple(filter(text.__contains__, meanings))
    if not present:
        return text
    return re.sub(rf"(?<![^\W\d]){any_word(present)}(?!\w)", lambda match: meanings[match[0]], text)


@cache
def _shorthands() -> dict[str, str]:
    meanings = {word: meaning for meaning, words in groups_of("shorthands").items() for word in words}
    # Only a long word may have a capital: Pa is a pressure.
    meanings |= {word.capitalize(): meaning for word, meaning in meanings.items() if len(word) > 2}
    return meanings


def _product(text: str, decimal_mark: str | None) -> Unit | None:
    rest = text.strip()
    if rest.startswith("(") and rest.endswith(")"):
        rest = rest[1:-1].strip()
    unit = Unit() if rest else None
    while rest and unit:
        if match := re.match(NUMBER, rest):
            number = parse_number(match[0], decimal_mark=decimal_mark, whole=True)
            # A number further on is no factor: "1 h 30" is not 30 h.
            unit = Unit(scale=number) if number and number > 0 and unit == Unit() else None
        elif (match := re.match(_PART, rest)) and abs(power := float(match[2] or 1)) < 10:
            dotted = match[0].casefold() in _MULTIPLES
            unit *= _word(match[0] if dotted else match[1]) ** power
        else:
            return None
        rest = rest[match.end() :].lstrip(" *·")
    return unit if unit and 0 < unit.scale < math.inf else None


def _word(word: str) -> Unit:
    if word.casefold() in _MULTIPLES:
        return Unit(scale=_MULTIPLES[word.casefold()])
    if _identity(word) in _counted():
        return Unit()
    for prefix, scale in (("", 1.0), ("k", 1e3), ("M", 1e6)):
        name = word.removeprefix(prefix)
        if (code := CURRENCY_SIGNS.get(name, name.upper())) in _CURRENCIES:
            return Unit(((code, 1),), scale)
    # A raised -1 drops to the line when it is pasted.
    if word.endswith("-1") and (symbol := symbol_of(word[:-2])):
        return Unit(((symbol, -1),))
    return Unit(((symbol_of(word) or word, 1),))


@cache
def _counted() -> frozenset[str]:
    """What is merely counted adds nothing to a unit: 3 failures per year is 3/year."""
    return frozenset(map(_identity, words_of("numbers", "counted")))


def _identity(name: str) -> str:
    """What singular and plural have in common."""
    if len(name) < 3:
        return name
    return re.sub("ies$", "y", name.casefold()).removesuffix("s")


def _collected(powers: Iterable[tuple[str, float]]) -> tuple[tuple[str, float], ...]:
    totals: dict[str, tuple[str, float]] = {}
    for name, power in powers:
        first, total = totals.get(_identity(name), (name, 0))
        totals[_identity(name)] = (first, total + power)
    return tuple(part for part in totals.values() if abs(part[1]) > 1e-9)


def _raised(name: str, power: float) -> str:
    return name if power == 1 else f"{name}^{power:g}"
