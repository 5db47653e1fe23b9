"""Numbers and lists as they stand in a sentence."""

import math
from collections.abc import Collection, Iterable, Sequence, Sized
from itertools import islice


def significant(value: float, digits: int = 3) -> str:
    """At most so many significant digits, with an exponent only where zeros would be hard to count."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    rounded = float(f"{value:.{digits}g}")
    if rounded == 0 or 1e-3 <= abs(rounded) < 1e9:
        return f"{rounded + 0.0:,.15g}"
    mantissa, exponent = f"{rounded:.{digits - 1}e}".split("e")
    return f"{float(mantissa):.{digits}g}e{int(exponent)}"


def percent(fraction: float) -> str:
    """A share, which never reads as none or all unless it is."""
    if 0 < fraction < 0.001:
        return "<0.1 %"
    if 0.9995 <= fraction < 1 - 1e-12:
        return ">99.9 %"
    return f"{100 * fraction:.1f}".removesuffix(".0") + " %"


def money(amount: float) -> str:
    return f"{amount:,.2f}".removesuffix(".00")


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(things: Iterable[object], most: int = 8, last: str = "and") -> str:
    """As in "a, b and c", or the first few and how many more."""
    rest = iter(things)
    words = [str(thing) for thing in islice(rest, most)]
    # A million rows are counted, and not spelt out first.
    if more := len(things) - len(words) if isinstance(things, Sized) else sum(1 for _ in rest):
        words.append(f"{more:,} more")
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def rows_listed(numbers: Collection[object]) -> str:
    """As in "row 3" or "rows 3 and 7"."""
    return f"{'rows' if len(numbers) > 1 else 'row'} {listed(numbers)}"


def loop_text(names: Sequence[str], most: int = 8) -> str:
    """As in "a → b → a", with only the first few of a long loop."""
    shown = [*names[:most], "…"] if len(names) > most else names
    return " → ".join([*shown, names[0]])


def quoted(text: object) -> str:
    return f'"{text}"'


def shorten(text: str, width: int = 60) -> str:
    """On one line, cut to a width."""
    line = " ".join(text.split())
    return line if len(line) <= width else line[: width - 1].rstrip() + "…"
