"""Times and confidences as they stand in a sentence."""

from fmeca.results import significant


def amount(value: float, unit: str) -> str:
    """To five digits, since contracts turn on more than three."""
    plural = "s" * (unit in ("cycle", "mile", "year", "day", "week", "month") and value != 1)
    return f"{significant(value, 5)} {unit}{plural}".rstrip()


def level(chance: float) -> str:
    return f"{significant(100 * chance, 4)} %"
