"""Times, confidences and availabilities as they stand in a sentence."""

import math
from collections.abc import Iterable

from fmeca.results import Note, doubts_in, significant


def amount(value: float, unit: str) -> str:
    """To five digits, since contracts turn on more than three."""
    if unit in ("cycle", "mile", "year", "day", "week", "month") and value != 1:
        unit += "s"
    return f"{significant(value, 5)} {unit}".rstrip()


def nines(availability: float, digits: int) -> str:
    """An availability is read by its nines, so it must not be rounded up to 1."""
    needed = math.ceil(-math.log10(1 - availability)) + 2 if availability < 1 else 0
    return significant(availability, min(max(digits, needed), 15))


def in_doubt(notes: Iterable[Note]) -> str:
    """The end of a headline, with the first doubt in full. It is empty if there is none."""
    doubts = doubts_in(notes)
    more = f" The warnings tell of {len(doubts) - 1} more." if doubts[1:] else ""
    return f"in doubt. {doubts[0].text}{more}" if doubts else ""


def level(chance: float) -> str:
    return f"{significant(100 * chance, 4)} %"
