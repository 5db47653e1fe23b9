"""Numbers and lists as they stand in a sentence, and the room that a text takes."""

import math
from collections.abc import Iterable


def significant(value: float, digits: int = 3) -> str:
    """At most so many significant digits, with an exponent only where zeros would be hard to count."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "-∞"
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
    """ "a, b and c", or the first few and how many more."""
    words = [str(thing) for thing in things]
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def quoted(text: object) -> str:
    return f'"{text}"'


def shorten(text: str, width: int = 60) -> str:
    """On one line, cut to a width."""
    line = " ".join(text.split())
    return line if len(line) <= width else line[: width - 1].rstrip() + "…"


def span(text: str) -> int:
    """Roughly in widths of a digit: capitals are wider, and East Asian characters take two."""
    wide = 0 if text.isascii() else sum(character >= "\u2e80" for character in text)
    return len(text) + wide + (len(text) // 4 if text.isupper() else 0)


def lines_needed(text: str, width: int) -> int:
    lines = 0
    for paragraph in text.split("\n"):
        lines, used = lines + 1, -1
        for word in map(span, paragraph.split()):
            if used + 1 + word <= width:
                used += 1 + word
            else:
                lines += math.ceil(word / width) - (used < 0)
                used = (word - 1) % width + 1
    return lines


def excel_length(text: str) -> int:
    """As Excel counts: a character beyond the basic plane is two."""
    return len(text.encode("utf-16-le", "replace")) // 2


def excel_cut(text: str, length: int) -> str:
    return text.encode("utf-16-le", "replace")[: 2 * length].decode("utf-16-le", "ignore")
