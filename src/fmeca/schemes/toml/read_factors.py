"""The table [factors] of a scheme file."""

import math
from itertools import pairwise

from fmeca.errors import FmecaError
from fmeca.schemes.factor import ROLES, Factor, Level, Limit, Part, folded
from fmeca.schemes.fitting import RATING
from fmeca.schemes.formula import Formula, compile_formula
from fmeca.schemes.scale import TOLERANCE, Scale
from fmeca.schemes.toml.read_order import read_order
from fmeca.schemes.toml.section import Section
from fmeca.schemes.toml.values import read_value, read_values
from fmeca.units import Unit, parse_unit

MAX_LEVELS = 1001
SHAPES = ("geometric", "arithmetic", "values", "worse_than")
FACTOR_KEYS = (
    *SHAPES,
    *("title", "meaning", "unit", "probability", "source", "assumed", "index"),
    *("lowest", "top", "role", "headers", "levels", "parts", "eliminated", "typed_values", "limits"),
    *("weights", "amounts", "rate_limits"),
)
NEED_VALUES = (
    *("unit", "probability", "assumed", "index", "top"),
    *("parts", "eliminated", "typed_values", "weights", "amounts", "limits", "rate_limits"),
)
_REVERSED = (
    "List the values from the least risk to the greatest. "
    'If a typed 1 is the worst, give the last level codes = ["1"], and so on.'
)


def read_factor(key: str, table: Section) -> Factor:
    unit_text = table.text("unit", "")
    with table.at("unit"):
        unit = parse_unit(unit_text) if unit_text else Unit()
    shape = table.one_of(SHAPES, "the values of the levels")
    if shape == "worse_than":
        scale = _without_values(table)
    else:
        scale = _listed(table, unit) if shape == "values" else _series(table.section(shape), shape)
        _check_values(table, shape, scale.values)
    lowest = table.whole("lowest", 0, 100, default=1)
    ratings = range(lowest, lowest + len(scale.values))
    role = table.choice("role", [*ROLES, "none"], default_role(key))
    levels = _levels(table.section("levels"), ratings, scale)
    return Factor(
        key=key,
        title=table.text("title", "") or key[:1].upper() + key[1:],
        levels=levels,
        scale=scale,
        unit=unit_text,
        meaning=table.text("meaning", ""),
        probability=_probability(table, unit, scale, role),
        source=table.text("source", ""),
        assumed=_assumed(table, ratings),
        index=_index(table, ratings),
        headers=table.words("headers"),
        role=None if role == "none" else role,
        top=table.whole("top", lowest, ratings[-1], default=default_top(ratings[-1])),
        order=read_order(table, levels) if shape == "worse_than" else None,
        parts=_parts(table, ratings),
        eliminated=_eliminated(table, levels),
        typed_values=_typed_values(table, "typed_values", scale) | _typed_values(table, "weights", scale),
        weights=table.flag("weights", False),
        amounts=table.flag("amounts", False),
        limits=_limits(table, unit, scale) if "limits" in table else (),
        rate_limits=_rate_limits(table, scale) if "rate_limits" in table else (),
    )


def _without_values(table: Section) -> Scale:
    for key in NEED_VALUES:
        if key in table:
            raise table.error(key, "this key does not go with worse_than", "Delete it.")
    length = len(table.section("levels").data)
    if not 2 <= length <= 100:
        problem = f"a partly ordered scale has from 2 to 100 levels, and this lists {length}"
        raise table.error("levels", problem, 'Give each a line such as 1 = { label = "No harm" }.')
    return Scale("worse_than", (math.nan,) * length)


def _parts(table: Section, ratings: range) -> tuple[Part, ...]:
    parts = []
    for key in table.section("parts"):
        part = table.section("parts").section(key)
        part.allow(("points", "headers", "criterion"))
        points = part.items("points")
        if not points or not all(type(point) is int and point >= 0 for point in points):
            raise part.error("points", "these are no points", "Give whole numbers, such as [1, 3, 5].")
        parts.append(Part(key, tuple(sorted(set(points))), part.words("headers"), part.text("criterion", "")))
    least, most = (sum(part.points[end] for part in parts) for end in (0, -1))
    if parts and not (least in ratings and most in ratings):
        problem = f"the parts add up to {least} to {most}, but the ratings are {ratings[0]} to {ratings[-1]}"
        raise table.error("parts", problem, "Correct the points, the number of levels or the key lowest.")
    return tuple(parts)


def _eliminated(table: Section, levels: tuple[Level, ...]) -> tuple[str, ...]:
    words = table.words("eliminated")
    if words and levels[0].rating == 0:
        raise table.error("eliminated", "it needs the rating 0 for itself", "Start the scale at 1.")
    taken = {folded(word) for level in levels for word in (level.label, str(level.rating), *level.codes)}
    if clash := [word for word in words if folded(word) in taken]:
        raise table.error("eliminated", f'"{clash[0]}" also names a level', "Use it for only one of them.")
    return words


def _typed_values(table: Section, key: str, scale: Scale) -> bool:
    typed = table.flag(key, False)
    if typed and len(set(scale.values)) < len(scale.values):
        remedy = "Delete this key, or make the values differ."
        raise table.error(key, "two levels share a value", remedy)
    return typed


def _read_limits(table: Section, key: str, unit: Unit) -> tuple[Limit, ...]:
    limits = []
    for item in table.items(key):
        above = isinstance(item, str) and item.lstrip().startswith(">")
        with table.reading(key, item):
            value = read_value(item.lstrip().removeprefix(">") if above else item, unit)
        limits.append(Limit(value, above, item))
    return tuple(limits)


def _rising(limits: tuple[Limit, ...]) -> bool:
    return all(a < b for a, b in pairwise([(0.0, False), *((x.value, x.above) for x in limits)]))


def _rate_limits(table: Section, scale: Scale) -> tuple[Limit, ...]:
    limits = _read_limits(table, "rate_limits", parse_unit("1/h"))
    if not 0 < len(limits) < len(scale.values) or not _rising(limits):
        remedy = 'Give the rate at which each level after the first starts, rising, such as "> 1/year".'
        raise table.error("rate_limits", f"these do not separate {len(scale.values)} levels", remedy)
    return limits


def _limits(table: Section, unit: Unit, scale: Scale) -> tuple[Limit, ...]:
    limits = _read_limits(table, "limits", unit)
    if scale.values[-1] < scale.values[0]:
        raise table.error("limits", "this key does not go with values that fall", "Delete it.")
    if len(limits) != len(scale.values) - 1 or not _rising(limits):
        remedy = "Give the value at which each level after the first starts, rising from above 0."
        raise table.error("limits", f"these do not separate {len(scale.values)} levels", remedy)
    return limits


def default_role(key: str) -> str:
    return folded(key) if folded(key) in ROLES else "none"


def default_top(highest: int) -> int:
    """Severities 9 and 10 stand for the law and for safety on the ten-point scales."""
    return 9 if highest == 10 else highest


def reversed_scale(table: Section, factor: Factor) -> FmecaError:
    return table.error(factor.scale.shape, "risk would fall as this rating rises", _REVERSED)


def _listed(table: Section, unit: Unit) -> Scale:
    items = table.items("values")
    if not 2 <= len(items) <= MAX_LEVELS:
        problem = f"a scale has from 2 to {MAX_LEVELS:,} levels, and this has {len(items):,}"
        raise table.error("values", problem, "Give one value for each level.")
    return Scale("values", read_values(table, "values", unit), written=tuple(items))


def _series(table: Section, shape: str) -> Scale:
    if shape == "arithmetic":
        table.allow(("first", "step", "levels"))
        return Scale.arithmetic(
            table.number("first"), table.number("step"), table.whole("levels", 2, MAX_LEVELS)
        )
    table.allow(("first", "quotient", "levels", "alternatives"))
    levels, quotient = table.whole("levels", 2, MAX_LEVELS), table.number("quotient")
    first = table.number("first") if "first" in table else None
    if first is not None and first <= 0:
        raise table.error("first", f"a geometric scale cannot start at {first:g}", "Give a number above 0.")
    alternatives = table.numbers("alternatives") if "alternatives" in table else ()
    for key, number in (("quotient", quotient), *(("alternatives", other) for other in alternatives)):
        if number <= (1 if alternatives else 0) or number == 1:
            remedy = "Give how many times a level is worse than the last: a number above 1."
            raise table.error(key, f"{number:g} cannot be the quotient", remedy)
        if abs(math.log10(number)) * levels > 100:
            raise table.error(key, f"{number:g} makes the scale span over 1e100", "Give a smaller quotient.")
    return Scale.geometric(quotient, levels, first, alternatives)


def _check_values(table: Section, shape: str, values: tuple[float, ...]) -> None:
    if min(values) < 0:
        raise table.error(shape, f"the value {min(values):g} is negative", "Values must be zero or more.")
    if stray := [value for value in values if value and not 1e-101 < value < 1e101]:
        raise table.error(shape, f"the value {stray[0]:g} is out of range", "Keep within 1e-100 to 1e100.")
    if min(values) == max(values):
        raise table.error(shape, "all levels have the same value", "Make the values rise with the rating.")
    rising = values[-1] >= values[0]
    for a, b in pairwise(values):
        if a != b and (b > a) != rising:
            raise table.error(
                shape,
                f"the values are out of order: {b:g} follows {a:g}",
                "List them from the least risk to the greatest. "
                "Write decimals with a point, and thousands with no separator.",
            )


def _probability(table: Section, unit: Unit, scale: Scale, role: str) -> bool:
    possible = could_be_probability(unit, scale)
    probability = table.flag("probability", possible and role != "severity")
    if probability and not possible:
        fault = f"have the unit {unit}" if unit.powers else f"reach {max(scale.values) * unit.scale:g}"
        remedy = "Correct the values, or write probability = false."
        raise table.error("probability", f"a probability cannot {fault}", remedy)
    return probability


def could_be_probability(unit: Unit, scale: Scale) -> bool:
    return not unit.powers and max(scale.values) * unit.scale <= 1 + TOLERANCE


def _assumed(table: Section, ratings: range) -> tuple[int, ...]:
    stated = table.data.get("assumed", False)
    if isinstance(stated, bool):
        return tuple(ratings) if stated else ()
    if not isinstance(stated, list) or not all(type(item) is int and item in ratings for item in stated):
        remedy = f"Give true, false, or a list of ratings from {ratings[0]} to {ratings[-1]}."
        raise table.error("assumed", "this does not say which values are assumed", remedy)
    return tuple(sorted(set(stated)))


def _index(table: Section, ratings: range) -> Formula | None:
    if "index" not in table:
        return None
    with table.at("index"):
        formula = compile_formula(table.text("index"), {RATING: Unit()}, {})
    remedy = 'Give a function of the rating such as "2 ** rating", or delete the line to have one fitted.'
    if not formula.keys:
        raise table.error("index", "the function does not use the rating", remedy)
    for rating in ratings:
        if not 0 <= (value := formula.at({RATING: float(rating)})) < 1e120:
            raise table.error("index", f"the function gives {value:g} for rating {rating}", remedy)
    return formula


def _levels(table: Section, ratings: range, scale: Scale) -> tuple[Level, ...]:
    known = set(map(str, ratings))
    for key in table:
        if key not in known:
            remedy = f"The ratings of this scale run from {ratings[0]} to {ratings[-1]}."
            raise table.error(key, "there is no such level", remedy)
    levels = []
    for rating, value in zip(ratings, scale.values, strict=True):
        words = table.section(str(rating))
        words.allow(("label", "codes", "criterion", "examples"))
        label, criterion = words.text("label", ""), words.text("criterion", "")
        levels.append(Level(rating, value, label, words.words("codes"), criterion, words.words("examples")))
    _check_codes(table, levels)
    return tuple(levels)


def _check_codes(table: Section, levels: list[Level]) -> None:
    owners: dict[str, int] = {}
    for level in levels:
        for code in level.codes:
            if (owner := owners.setdefault(folded(code), level.rating)) != level.rating:
                problem = f'the code "{code}" is also that of rating {owner}'
                raise table.error(f"{level.rating}.codes", problem, "Give each code to one level only.")
