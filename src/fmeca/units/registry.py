"""The units of definitions.txt: their spellings, read directly, and their sizes, through Pint."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fmeca.languages import words_of

if TYPE_CHECKING:
    from pint import UnitRegistry


@cache
def _definitions() -> list[str]:
    text = Path(__file__).with_name("definitions.txt").read_text(encoding="utf-8")
    return [line for line in text.splitlines() if line and not line.startswith("#")]


@cache
def _spellings() -> dict[str, str]:
    spellings: dict[str, str] = {}
    for line in _definitions():
        name, _, symbol = line.split(" = ")
        symbol = name if symbol == "_" else symbol
        spellings |= {word.casefold(): symbol for word in (name, *words_of("units", name))}
        # In another case, N, Pa and Nm are a number, "per annum" and nanometres.
        spellings[symbol if len(symbol) <= 2 else symbol.casefold()] = symbol
    return spellings


def symbol_of(word: str) -> str | None:
    """The symbol of a defined unit. H and M are none: they are more often High and Medium."""
    return _spellings().get(word) or (_spellings().get(word.casefold()) if len(word) > 1 else None)


@cache
def _registry() -> "UnitRegistry[Any]":
    import pint

    registry: UnitRegistry[Any] = pint.UnitRegistry(None)
    registry.load_definitions(_definitions())
    return registry


@cache
def in_base_units(symbol: str) -> tuple[float, str, float]:
    """A defined unit as a multiple of a power of one base unit: FIT is (1e-9, "hour", -1)."""
    quantity = _registry().Quantity(1.0, symbol).to_root_units()
    ((base, power),) = quantity.unit_items()
    return float(quantity.magnitude), base, float(power.real)
