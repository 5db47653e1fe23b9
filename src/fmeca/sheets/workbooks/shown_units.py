"""Units that only a cell's format shows: under 0" months", the 12 that is stored is read as 12 months."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache

import polars as pl

from fmeca.errors import FmecaError
from fmeca.languages import words_of
from fmeca.sheets.cells import number_text
from fmeca.sheets.grid import ROW
from fmeca.units import Unit, parse_unit

# A comma after the last digit divides what is shown by a thousand, so its text is not the stored number's unit.
_CODE = re.compile(
    r'(?:General|[#0?,. \\]*[#0?.](?:[eE][-+][0#]+)?)(?P<tail>(?:"[^"]*"|\\.|[ /])+)', re.IGNORECASE
)
_SHOWN = re.compile(r"-?(?P<digits>\d[\d.,\s']*?)(?P<power>[eE][-+]\d+)?\s*(?P<tail>(?:\s1/|[^\d\s.,']).*)")


@lru_cache(maxsize=200)
def _bears_on_number(text: str) -> bool:
    """A currency changes no figure. A unit that cannot be converted counts, so that it is refused."""
    if text.casefold().removesuffix("s") in words_of("brackets", "units"):
        return True
    try:
        unit = parse_unit(text)
    except FmecaError:
        return False
    return unit != Unit() and not unit.nouns and not unit.currency


def unit_in_format(code: str) -> str | None:
    """The unit that an Excel format writes after a positive number."""
    found = _CODE.fullmatch(re.sub(r"\[[^\]]*\]|[_*].", "", code.split(";")[0]))
    text = re.sub(r'["\\]', "", found["tail"]).strip() if found else ""
    return text if text and _bears_on_number(text) else None


def unit_in_text(shown: str, number: float) -> str | None:
    """The same, from the text that a cell shows for its number."""
    found = _SHOWN.fullmatch(shown)
    if not found:
        return None
    scaled = not found["power"] and sum(map(str.isdigit, found["digits"])) < len(f"{abs(number) // 1:.0f}")
    return text if not scaled and _bears_on_number(text := found["tail"].strip()) else None


def with_unit(number: float, unit: str | None) -> float | str:
    return f"{number_text(pl.Series([number]))[0]} {unit}" if unit else number


def with_shown_units(
    cells: pl.DataFrame, formats: Mapping[int, str], as_elapsed: Callable[[frozenset[int]], pl.DataFrame]
) -> pl.DataFrame:
    """calamine tells no formats. `as_elapsed` reads a copy in which these are durations, so their cells differ."""
    by_unit: dict[str, set[int]] = {}
    for number, code in formats.items():
        if unit := unit_in_format(code):
            by_unit.setdefault(unit, set()).add(number)
    plain = cells
    for unit, numbers in by_unit.items():
        again = as_elapsed(frozenset(numbers))
        for name in plain.drop(ROW).columns:
            marked = (again[name] != plain[name]) & plain[name].cast(pl.Float64, strict=False).is_not_null()
            cells = cells.with_columns(
                (plain[name] + f" {unit}").zip_with(marked.fill_null(False), cells[name])
            )
    return cells
