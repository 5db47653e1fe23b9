"""Quantitative worksheets, which hold a probability and a consequence in place of ratings."""

import re
from collections.abc import Mapping, Sequence

from fmeca.errors import FmecaError
from fmeca.schemes import Scheme
from fmeca.schemes.build import build
from fmeca.schemes.settings import with_settings
from fmeca.study.cells import parse
from fmeca.study.layout import Layout
from fmeca.study.usage import Usage
from fmeca.units import Unit, parse_quantity, parse_unit

_DECADES = {"severity": (1.0, 10), "occurrence": (1e-9, 10)}
"""The first value and the number of levels of the scale that a measured value is placed on, for the RPN's sake."""


def _heading_unit(heading: str) -> Unit | None:
    match = re.search(r"[(\[]\s*(?:in\s+)?([^()\[\]]+?)\s*[)\]]\s*$|\s(per\s.+|[A-Z]{3})$", heading)
    try:
        unit = (
            parse_unit(match[1] or match[2])
            if match and not re.fullmatch(r"\w|[\d\W]*\d", match[1] or "--")
            else None
        )
    except FmecaError:
        return None
    return unit if unit and unit.powers else None


def _cell_unit(usage: Usage) -> Unit | None:
    """The unit of a column in which most cells have one."""
    units: list[Unit] = []
    for text, times in sorted(usage.texts.items(), key=lambda pair: -len(pair[0]))[:200]:
        try:
            quantity = parse_quantity(text) if parse(text).kind in ("quantity", "text") else None
        except FmecaError:
            continue
        if quantity and quantity.unit.powers:
            units += [Unit(quantity.unit.powers)] * min(times, 100)
    filled = sum(min(times, 100) for times in list(usage.texts.values())[:200])
    return units[0] if 2 * len(units) > filled else None


def _unit(usage: Usage) -> Unit | None:
    """The unit of a column that holds values and not ratings. Plain numbers have an empty one."""
    stated = _heading_unit(usage.heading)
    like_ratings = all(number.is_integer() and number <= 10 for number in usage.numbers) and not usage.chance
    if stated and not (stated.nouns and like_ratings) and usage.numeric:
        return stated
    great = sum(times for number, times in usage.numbers.items() if number > 100)
    return _cell_unit(usage) or (Unit() if usage.chance or (usage.role == "severity" and great) else None)


def measured_units(usages: Mapping[str, Usage]) -> dict[str, str]:
    """By factor, the unit of its bare numbers, if the worksheet is quantitative; otherwise nothing."""
    units = {role: _unit(usages[role]) if role in usages else None for role in _DECADES}
    severity, occurrence = units["severity"], units["occurrence"]
    if severity is None or (occurrence is None and "occurrence" in usages and not severity.powers):
        return {}
    return {role: str(unit) for role, unit in units.items() if unit is not None}


def quantitative_scheme(
    units: Mapping[str, str], layouts: Sequence[Layout], settings: Mapping[str, object]
) -> Scheme | None:
    """Risk is probability × consequence, times the chance of a miss where there is one."""
    if "occurrence" not in units and any("occurrence" in layout.rated for layout in layouts):
        return None
    factors: dict[str, dict[str, object]] = {
        role: {
            "geometric": {"first": first, "quotient": 10, "levels": levels},
            "unit": str(Unit(parse_unit(units.get(role, "1/h")).powers))
            or ("points" if role == "severity" else ""),
        }
        for role, (first, levels) in _DECADES.items()
    }
    factors["detection"] = {
        "arithmetic": {"first": 0.05, "step": 0.1, "levels": 10},
        "meaning": "chance of a miss",
    }
    document = {"name": "quantitative", "risk": "severity * occurrence * detection", "factors": factors}
    scheme = build(document, "quantitative")
    return with_settings(scheme, document, settings) if settings else scheme
