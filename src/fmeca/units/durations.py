"""Durations in several parts: 36:30, 1:30:00, 1 h 30 min and 1h30."""

import re
from itertools import pairwise

from fmeca.errors import FmecaError
from fmeca.languages import pattern_of
from fmeca.units.registry import symbol_of
from fmeca.units.unit import Unit

HOUR = Unit((("h", 1),))

_CLOCK = r"(-?)(\d{1,12}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?([^\W\d]+)\.?)?"
_COMPACT = r"(\d{1,12})h([0-5]\d)"
_PART = r"(\d{1,12}(?:[.,]\d\d?)?) ?([^\W\d]+)\.?,? ?"


def _hours_in(word: str) -> float | None:
    symbol = symbol_of(word.lower())
    return Unit(((symbol, 1),)).size_in(HOUR) if symbol else None


def _on_a_clock(match: re.Match[str], column: Unit | None) -> float | None:
    sign, hours, minutes, seconds, word = match.groups()
    if word and symbol_of(word) != "h":
        return None
    if not (seconds or word):
        may_be_odds = "0" not in (hours[0], minutes[0]) and int(hours) <= int(minutes)
        if column is None and may_be_odds:
            return None
        if column and (column.size_in(HOUR) or 1) != 1:
            problem = f"under a heading in {column}, it need not be hours and minutes"
            raise FmecaError(problem, "Write it like 1 h 30 min, or 1 min 30 s.", code="ambiguous")
    total = int(hours) + int(minutes) / 60 + float((seconds or "0").replace(",", ".")) / 3600
    return -total if sign else total


def _in_parts(text: str) -> float | None:
    text = re.sub(rf" {pattern_of('numbers', 'and')} ", " ", text)
    if not re.fullmatch(rf"(?:{_PART}){{2,5}}", text):
        return None
    numbers, words = zip(*re.findall(_PART, text), strict=True)
    # Beside hours or seconds, m is neither metres nor months.
    on_a_clock = any(symbol_of(word) in ("h", "s") for word in words)
    sizes = [_hours_in("min" if word == "m" and on_a_clock else word) or 0 for word in words]
    if not all(larger > smaller > 0 for larger, smaller in pairwise(sizes)):
        return None
    return sum(float(number.replace(",", ".")) * size for number, size in zip(numbers, sizes, strict=True))


def duration_hours(text: str, column: Unit | None = None) -> float | None:
    """None unless the text is such a duration. `column` is as `clock` in `parse_quantity`."""
    if match := re.fullmatch(_CLOCK, text):
        return _on_a_clock(match, column)
    if match := re.fullmatch(_COMPACT, text):
        return int(match[1]) + int(match[2]) / 60
    return _in_parts(text) if re.match(rf"{_PART}(?:[^\W\d]+ )?\d", text) else None
