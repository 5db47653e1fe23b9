"""Quantitative worksheets, which hold a probability and a consequence in place of ratings."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from fmeca.errors import FmecaError, option
from fmeca.schemes import Factor, Scheme
from fmeca.schemes.toml import build, named_document, with_settings
from fmeca.study.parsing import parse, phrases_of
from fmeca.study.scales.scale_inference import ScaleUsage
from fmeca.units import Unit, parse_quantity, parse_unit
from fmeca.units.headings import heading_unit
from fmeca.units.rates import in_hours

QUANTITATIVE = "quantitative"
BY_TIME = "aiag-vda-process"
"""A scheme that rates occurrence by time."""
_ROLES = ("severity", "occurrence")
_HIGHEST_RATING = 100
"""That of the longest scale of ratings."""
_USUAL_TOP = 10


@dataclass(frozen=True)
class AmountReading:
    """How a worksheet is read on a scheme of amounts."""

    scheme: Scheme
    doubts: list[str]


def _like_ratings(usage: ScaleUsage, top: int) -> bool:
    return bool(usage.typed) and not usage.chance and all(n.is_integer() and n <= top for n in usage.typed)


def _cell_unit(usage: ScaleUsage) -> Unit | None:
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


def _as_rate(unit: Unit) -> Unit:
    """FIT and its like as so many per hour, kilometre or cycle."""
    if any(power > 0 for _, power in unit.powers):
        for base in map(parse_unit, ("1/h", "1/km", "1/cycle")):
            if size := unit.size_in(base):
                return Unit(base.powers, size)
    return unit


def _stated_unit(usage: ScaleUsage) -> Unit | None:
    """The unit that the heading gives to bare numbers."""
    heading = heading_unit(usage.heading)
    if usage.role == "occurrence":
        rate = heading.failure_rate
        if rate and not (heading.unit and heading.unit.powers):
            return _as_rate(rate * (heading.unit or Unit()))
        return heading.unit and _as_rate(heading.unit)
    noun = heading.harm
    if not noun and not heading.unit and usage.typed and not _like_ratings(usage, _HIGHEST_RATING):
        noun = next((text for text in heading.remarks if text.isalpha()), None)
    if noun:
        return (heading.unit or Unit()) * Unit(((noun, 1),))
    return heading.unit if heading.amount or (heading.unit and not heading.unit.powers) else None


def holds_amounts(usages: Mapping[str, ScaleUsage]) -> bool:
    """Whether the worksheet is quantitative: its consequences are amounts, and its occurrence is no rating."""
    severity, occurrence = usages.get("severity"), usages.get("occurrence")
    if severity is None or (severity.length and severity.within(severity.length) and severity.typed):
        return False
    stated = _stated_unit(severity) if severity.numeric else None
    # One great number among ratings is a slip.
    great = sum(times for number, times in severity.typed.items() if number > _HIGHEST_RATING)
    with_unit = bool((stated and stated.powers) or _cell_unit(severity))
    unclear = re.fullmatch(r"[^\d/]+", heading_unit(severity.heading).unclear)
    if unclear and occurrence and _stated_unit(occurrence):
        return True  # So that the heading is refused, and its amounts do not pass for ratings.
    if not with_unit and 3 * great <= severity.typed.total():
        return False
    if (
        occurrence is None
        or occurrence.has_chances
        or _stated_unit(occurrence)
        or 2 * occurrence.measured > sum(occurrence.texts.values())
    ):
        return True
    too_great = max(severity.typed, default=0) > 10 * _HIGHEST_RATING
    return occurrence.numeric and not occurrence.length and (with_unit or too_great)


def has_units(usages: Mapping[str, ScaleUsage]) -> bool:
    return any(_stated_unit(usages[role]) or _cell_unit(usages[role]) for role in _ROLES if role in usages)


def _refuse_unclear(usage: ScaleUsage, unit: Unit | None) -> None:
    """A heading that could change what its numbers mean is understood or refused."""
    unclear, start = heading_unit(usage.heading).unclear, f'the heading "{" ".join(usage.heading.split())}"'
    examples = "EUR, thousand EUR or deaths" if usage.role == "severity" else "1/year, 1e-6/h or %"
    if unclear:
        remedy = f"Write the unit like {examples}, or take it out of the heading."
        raise FmecaError(
            f'{start} has "{unclear}", which is not understood as a unit', remedy, code="bad-unit"
        )
    if usage.role != "occurrence":
        return
    _refuse_success(usage)
    if unit and any(power > 0 for _, power in unit.powers):
        remedy = f"Give how often it fails, with a unit like {examples}. For a time between failures, give 1 over it."
        raise FmecaError(f"{start} gives occurrence in {unit}, which is no rate", remedy, code="bad-unit")


def _refuse_success(usage: ScaleUsage) -> None:
    if phrases_of("amounts", "success").find(usage.heading):
        problem = f'the heading "{" ".join(usage.heading.split())}" gives the chance of success'
        raise FmecaError(problem, "Give the chance of failure, which is 1 less that.", code="bad-unit")


def _doubts(usage: ScaleUsage, unit: Unit, *, asked: bool) -> Iterator[str]:
    heading = heading_unit(usage.heading)
    for remark in heading.remarks:
        if remark != heading.harm:
            fate = "was taken as the name of its unit" if remark in dict(unit.powers) else "was left out"
            yield f'In the heading of {usage.role}, "{remark}" is no known unit, and {fate}.'
    if usage.role != "occurrence" or not usage.typed:
        return
    if heading.failure_rate == parse_unit("1/h") and not (heading.unit and heading.unit.powers):
        yield "The heading of the failure rate has no unit of time, so it was taken as per hour."
    if unit == Unit() and not usage.chance and not asked and not _counts(usage):
        yield (
            "The numbers of occurrence were taken as expected counts, since the consequences are amounts. "
            f"If they are ratings, name a scheme that gives severity a unit with {option('scheme')}."
        )


def _counts(usage: ScaleUsage) -> bool:
    headed = bool(phrases_of("amounts", "counts").find(usage.heading))
    return headed and not _like_ratings(usage, _USUAL_TOP)


def read_amounts(
    usages: Mapping[str, ScaleUsage], asked: Scheme | None, settings: Mapping[str, object]
) -> AmountReading:
    """Risk is probability × consequence, times the chance of a miss where there is one, in the sheet's units."""
    document = named_document(asked.name if asked else QUANTITATIVE) or {}
    doubts: list[str] = []
    for role in (role for role in _ROLES if role in usages):
        usage, table = usages[role], document["factors"][role]
        stated = _stated_unit(usage)
        _refuse_unclear(usage, stated)
        unit = stated if stated and stated.powers else (stated or Unit()) * (_cell_unit(usage) or Unit())
        doubts += _doubts(usage, unit, asked=asked is not None)
        if unit.powers:
            table["unit"] = str(Unit(unit.powers))
        elif role == "occurrence" and max(usage.typed, default=0) * unit.scale > 1:
            # Among probabilities a number above 1 is a slip, but a count has no upper bound.
            table["probability"] = bool(usage.chance) and not _counts(usage)
    if "occurrence" not in usages and not asked:
        document["factors"]["occurrence"]["unit"] = "1/h"
    scheme = build(document, document["name"])
    changes = asked.settings if asked else settings
    return AmountReading(with_settings(scheme, document, changes) if changes else scheme, doubts)


def bare_unit(usage: ScaleUsage, factor: Factor) -> Unit | None:
    """The unit of a column's bare numbers, where they are amounts on a scheme that is settled."""
    if factor.amounts:
        stated = _stated_unit(usage)
        _refuse_unclear(usage, stated)
        return stated if stated and stated.powers else (stated or Unit()) * factor.parsed_unit
    if usage.role != "occurrence" or factor.weights or factor.proportional or not usage.typed:
        return None
    heading = heading_unit(usage.heading)
    if usage.chance:
        _refuse_success(usage)
    if heading.unclear and usage.chance:
        usage.notes.append(
            f'In the heading of occurrence, "{heading.unclear}" is no known unit, and was left out.'
        )
    unit = heading.unit
    if (
        unit is None
        or in_hours(unit).nouns - factor.parsed_unit.nouns
        or (usage.length and usage.within(usage.length))
    ):
        return None
    per_time = in_hours(unit).size_in(parse_unit("1/h")) is not None
    if unit.size_in(factor.parsed_unit) is not None or (factor.rate_limits and per_time):
        return unit
    if not factor.unit:
        taken = "probabilities" if usage.chance else "ratings"
        usage.notes.append(
            f"The heading gives occurrence in {unit}, which the scheme cannot use, so the numbers were taken as "
            f"{taken}. If they are rates, add {option('scheme', BY_TIME)} beside ratings of severity, "
            f"or {option('scheme', QUANTITATIVE)} beside amounts."
        )
    return None
