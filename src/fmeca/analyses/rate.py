"""Give a failure rate from design data, convert one, or find its SIL."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

from fmeca.analyses.declaring import Option, analyses_of, analysis
from fmeca.errors import FmecaError, command, option, suggest
from fmeca.reliability.prediction import (
    BEARING_SHAPE,
    IDLE,
    Rate,
    availability,
    bearing_rate,
    equivalents,
    integrity,
    modelled,
    part_time_rate,
    stress_strength,
    switch_rate,
)
from fmeca.reliability.times import bare_hours, which_year
from fmeca.results import Note, listed, significant
from fmeca.units import Quantity, Unit, parse_quantity, parse_unit
from fmeca.units.amounts import USAGE_UNITS, Amount, as_typed, chance, in_unit, quantity
from fmeca.units.loads import LEAST_VARIATION, PER_CENT, in_one_unit

_TOOL = "Failure rates"


def _input(label: str, help: str, hint: str = "") -> Option:
    return Option(label, help, hint, metavar="N")


def _number(given: Amount, name: str, unit: str = "", *, zero: bool = False) -> float:
    return in_unit(quantity(given, name, "500", zero=zero, time=unit == "h"), parse_unit(unit), name)


def _unit_of(given: Amount | None) -> Unit:
    found = parse_quantity(given, decimal_mark=".") if isinstance(given, str) else None
    return Unit(found.unit.powers) if found else Unit()


def _noting(result: Rate, *notes: Note) -> Rate:
    return replace(result, _notes=[*result.notes, *notes])


def _year(*given: Amount | None) -> list[Note]:
    """For a result in hours."""
    return which_year([parse_unit("h"), *map(_unit_of, given)])


def _bare_hours(**given: Amount) -> list[Note]:
    return bare_hours({name: quantity(x, name, "500", zero=True, time=True) for name, x in given.items()})


def _rate(given: Amount, unit: str | None = None) -> tuple[float, str]:
    """A rate or an MTBF as a rate per hour, kilometre or cycle. A bare number is per hour."""
    if unit:
        given = f"{given} {unit.removeprefix('1') if unit.startswith('1/') else unit}"
    amount = quantity(given, "value", "4e-6/h or 4000FIT")
    for base in USAGE_UNITS:
        if not amount.unit.powers or amount.unit.size_in(parse_unit(f"1/{base}")):
            return in_unit(amount, parse_unit(f"1/{base}"), "value"), base
        if amount.unit.size_in(parse_unit(base)):
            return 1 / amount.to(parse_unit(base)), base
    remedy = "Use one such as /h, FIT, FPMH, FPMK, FPMM, FPMC or h."
    raise FmecaError(f"{amount.unit} is no unit of a failure rate or an MTBF", remedy, code="bad-unit")


def _converted(rates: dict[str, float], base: str, shown: float, unit: str, *, as_mtbf: bool) -> Rate:
    """`rates` are per hour, kilometre or cycle. `shown` is the one per `base`, or its MTBF, in `unit`."""
    figures: dict[str, Any] = {"value": shown}
    # Where two rates have a figure in common, the later one's stands.
    for per in [*reversed(rates), base]:
        figures |= equivalents(rates[per], per)
    lead = "That is an MTBF of" if as_mtbf else "That is"
    return Rate(
        model="convert",
        rate=1 / shown if as_mtbf else shown,
        unit=f"1/{unit}" if as_mtbf else unit,
        _figures=figures,
        _headline=f"{lead} {significant(shown, 6)} {unit.replace('1/', 'per ', 1)}.",
    )


@analysis(title="Convert a rate", tool=_TOOL, example=["4e-6/h --to FIT", "4000FIT --to FPMK --speed 40"])
def rate_convert(
    value: Annotated[Amount, Option("Rate or MTBF", "A rate or an MTBF, such as 4e-6/h or 4000FIT.")],
    unit: Annotated[str | None, Option("Unit", "The value's unit, if it has none of its own.")] = None,
    *,
    to: Annotated[
        str | None, Option("To", "The unit wanted. A time or a distance gives the MTBF.", "", "UNIT")
    ] = None,
    speed: Annotated[
        Amount | None, _input("Mean speed", "It turns hours into distance: 40 (km/h) or 25mph.")
    ] = None,
) -> Rate:
    """Convert between /h, FIT, FPMH, FPMK, FPMM, FPMC and an MTBF."""
    given, per = _rate(value, unit)
    rates, notes = {per: given}, []
    units = [_unit_of(value), _unit_of(unit and f"1 {unit}"), _unit_of(to and f"1 {to}")]
    if speed is not None and per == "cycle":
        notes.append(
            Note(f"{option('speed')} was not used: cycles have no speed.", "warning", code="left-out")
        )
    elif speed is not None:
        pace = _number(speed, "speed", "km/h")
        rates |= {"km": given / pace} if per == "h" else {"h": given * pace}
        in_miles = any(name in ("mile", "FPMM") for each in units for name, _ in each.powers)
        if in_miles and not _unit_of(speed).powers:
            text = f"The speed was taken in km/h. For miles an hour, give {option('speed', f'{pace:g}mph')}."
            notes.append(Note(text, "warning", code="assumption"))
    return _noting(_convert(rates, per, to), *notes, *which_year([parse_unit("h"), *units]))


def _convert(rates: dict[str, float], per: str, to: str | None) -> Rate:
    if to is None:
        return _converted(rates, per, rates[per], f"1/{per}", as_mtbf=False)
    if to.lower() == "mtbf":
        to = "h" if "h" in rates else per
    wanted = parse_unit(to)
    for base, size in rates.items():
        for own, as_mtbf in (
            (Quantity(size, parse_unit(f"1/{base}")), False),
            (Quantity(1 / size, parse_unit(base)), True),
        ):
            if own.unit.size_in(wanted):
                return _converted(rates, base, own.to(wanted), to, as_mtbf=as_mtbf)
    remedy = (
        f"Hours become distance only through a mean speed: add {option('speed', 60)}. Cycles become neither."
    )
    raise FmecaError(f"a rate per {per} cannot be turned into {to}", remedy, code="bad-unit")


@analysis(title="Availability", tool=_TOOL, example="--mtbf 1000 --mttr 8 --time 10")
def rate_availability(
    *,
    mtbf: Annotated[
        Amount | None, _input("MTBF", "The mean operating time between failures, in hours.")
    ] = None,
    mttr: Annotated[Amount | None, _input("MTTR", "The mean time to restoration.")] = None,
    mut: Annotated[Amount | None, _input("MUT", "In their place: the mean up time.")] = None,
    mdt: Annotated[
        Amount | None, _input("MDT", "The mean down time, preventive maintenance included.")
    ] = None,
    time: Annotated[Amount | None, _input("Time", "Also give the instantaneous availability then.")] = None,
) -> Rate:
    """Give the steady-state and the instantaneous availability."""
    means = {"mtbf": mtbf, "mttr": mttr, "mut": mut, "mdt": mdt}
    given = {name: value for name, value in means.items() if value is not None}
    if list(given) not in (["mtbf", "mttr"], ["mut", "mdt"]):
        problem = (
            f"availability needs {option('mtbf')} and {option('mttr')}, "
            f"or else {option('mut')} and {option('mdt')}"
        )
        raise FmecaError(problem, "Give one of these pairs.", code="missing-option")
    up, down = (_number(value, name, "h") for name, value in given.items())
    hours = None if time is None else _number(time, "time", "h", zero=True)
    found = availability(up, down, hours, from_mtbf="mtbf" in given)
    return _noting(found, *_bare_hours(**given), *_year(mtbf, mut))


@analysis(title="SIL and PL", tool=_TOOL, example="5e-8/h")
def rate_sil(
    value: Annotated[
        Amount, Option("PFH or PFDavg", "The dangerous failures per hour (PFH), such as 5e-8/h.")
    ],
    *,
    on_demand: Annotated[
        bool, Option("On demand", "The value is a probability of failure on demand (PFDavg).")
    ] = False,
) -> Rate:
    """Find the SIL and PL bands that a dangerous failure rate reaches."""
    if on_demand:
        probability = _number(value, "value")
        if probability > 1:
            raise FmecaError(
                f"a probability cannot be {probability:g}", "Give one from 0 to 1.", code="bad-option"
            )
        return integrity(probability, on_demand=True)
    pfh, per = _rate(value)
    if per != "h":
        remedy = f"Convert the rate first, with a mean speed: see {command('rate convert')}."
        raise FmecaError(f"the bands are for failures per hour, not per {per}", remedy, code="bad-unit")
    return _noting(integrity(pfh, on_demand=False), *_year(value))


def _load_warnings(given: dict[str, Quantity], numbers: list[float]) -> Iterator[Note]:
    stated = next((each.unit for each in given.values() if each.unit.powers), None)
    for name, mean, deviation in zip(("strength", "stress"), numbers[::2], numbers[1::2], strict=True):
        if stated and not given[name].unit.powers:
            yield Note(
                f"{option(name)} has no unit, and was taken in {stated}.", "warning", code="assumption"
            )
        own = given[f"{name}_sd"]
        if own.unit == Unit() and 0 < own.number < 1 and deviation < LEAST_VARIATION * mean:
            share = option(f"{name}_sd", f"{100 * own.number:g}%")
            text = (
                f"The deviation of the {name} was taken in the unit of its mean. For a share, give {share}."
            )
            yield Note(text, "warning", code="assumption")


def _load(given: Amount, name: str) -> Quantity:
    """A multiple with no unit stays, so that a percentage is known, and MN is not taken for a million."""
    zero = name.endswith("_sd")
    typed = as_typed(given, name, "420 or 420MPa", zero=zero)
    if zero and not typed.unit.powers and typed.unit not in (Unit(), PER_CENT):
        raise FmecaError(f"{option(name)} is {given}", "Write it like 30, 30MPa or 8%.", code="bad-unit")
    return quantity(given, name, "420", zero=zero) if typed.unit.powers else typed


@analysis(
    title="Stress and strength",
    tool=_TOOL,
    example="--strength 500 --strength-sd 30 --stress 350 --stress-sd 40 --cycles 1e6",
)
def rate_stress_strength(
    *,
    strength: Annotated[
        Amount,
        _input(
            "Mean strength", "Such as 500, 500MPa or 12kN. With cycles, the fatigue strength at that number."
        ),
    ],
    strength_sd: Annotated[
        Amount, _input("Deviation of strength", "Its standard deviation, such as 30 or 6%.")
    ],
    stress: Annotated[
        Amount, _input("Mean stress", "The mean stress, in the same unit unless it states its own.")
    ],
    stress_sd: Annotated[Amount, _input("Deviation of stress", "Its standard deviation, such as 40 or 12%.")],
    cycles: Annotated[
        Amount | None, _input("Cycles", "The load cycles of a life. By default 1.", "1")
    ] = None,
) -> Rate:
    """Give the chance that a normally distributed stress exceeds a normally distributed strength."""
    typed = {"strength": strength, "strength_sd": strength_sd, "stress": stress, "stress_sd": stress_sd}
    given = {name: _load(value, name) for name, value in typed.items()}
    numbers = in_one_unit({f"{option(name)}": load for name, load in given.items()})
    if not any(numbers[1::2]):
        raise FmecaError("both standard deviations are 0", "Give at least one above 0.", code="bad-option")
    life = None if cycles is None else _number(cycles, "cycles", "cycle")
    found = stress_strength(numbers[0], numbers[1], numbers[2], numbers[3], life)
    return _noting(found, *_load_warnings(given, numbers))


@analysis(title="Bearing", tool=_TOOL, example="--l10h 100000 --time 20000")
def rate_bearing(
    *,
    l10h: Annotated[Amount, _input("L10h", "The life in hours that 90 % reach.")],
    time: Annotated[Amount, _input("Time in use", "How long it stays in use, in hours.")],
    shape: Annotated[
        Amount, _input("Shape β", "Of its Weibull life. By default 1.5.", "1.5")
    ] = BEARING_SHAPE,
) -> Rate:
    """Give a bearing's mean failure rate over its time in use."""
    life, used, beta = _number(l10h, "l10h", "h"), _number(time, "time", "h"), _number(shape, "shape")
    mean = bearing_rate(life, used, beta)
    note = (
        f"This is the mean over the time in use, for a Weibull life of shape {beta:g}. "
        "It holds if the bearing is then replaced."
    )
    return _noting(modelled("bearing", mean, "h", note, survival=math.exp(-mean * used)), *_year(l10h, time))


@analysis(title="Switch", tool=_TOOL, example="--cycles-per-hour 12 --b10 2e6")
def rate_switch(
    *,
    cycles_per_hour: Annotated[Amount, _input("Cycles per hour", "How often it operates.")],
    b10: Annotated[Amount, _input("B10", "The cycles that 90 % reach.")],
) -> Rate:
    """Give the failure rate of a switch or a relay."""
    per_hour = "cycle/h" if "cycle" in dict(_unit_of(cycles_per_hour).powers) else "1/h"
    pace, life = _number(cycles_per_hour, "cycles_per_hour", per_hour), _number(b10, "b10", "cycle")
    note = f"It holds until the B10 life is used up, after {significant(life / pace)} h."
    return _noting(modelled("switch", switch_rate(pace, life), "h", note), *_year(cycles_per_hour))


@analysis(title="Part-time use", tool=_TOOL, example="--rate 1e-5 --on 16 --off 8")
def rate_part_time(
    *,
    rate: Annotated[Amount, _input("Rate", "Its failure rate per hour while it works.")],
    on: Annotated[Amount, _input("Hours at work", "The hours at work, in a day or any other period.")],
    off: Annotated[Amount, _input("Hours idle", "The hours idle, in the same period.")],
    idle: Annotated[
        Amount, _input("Idle share", "The idle rate over the working one. By default 10 %.", "10%")
    ] = IDLE,
) -> Rate:
    """Give the mean failure rate of an item that is idle for part of the time."""
    share = chance(idle, "idle", ends=True)
    hours = _number(on, "on", "h"), _number(off, "off", "h", zero=True)
    mean = part_time_rate(_number(rate, "rate", "1/h"), *hours, share)
    note = f"This is per calendar hour, with the idle item failing at {100 * share:g} % of its rate."
    return _noting(modelled("part-time", mean, "h", note), *_bare_hours(on=on, off=off), *_year(rate))


def rate(model: str, /, **inputs: Amount | None) -> Rate:
    """Call one of the functions `rate_…` by the name of its model, as in `rate("bearing", l10h=1e5, time=2e4)`."""
    models = {each.command.removeprefix("rate "): each for each in analyses_of("rate")}
    if model not in models:
        raise FmecaError(f'there is no model "{model}"', suggest(model, models), code="unknown-name")
    given = {name: value for name, value in inputs.items() if value is not None}
    known = {each.name: each.required for each in models[model].parameters}
    remedy = f"It takes {listed(known)}."
    for name in given.keys() - known.keys():
        raise FmecaError(f'the model {model} has no input "{name}"', remedy, code="unknown-name")
    if missing := [name for name, required in known.items() if required and name not in given]:
        raise FmecaError(f"the model {model} is missing {listed(missing)}", remedy, code="missing-option")
    result: Rate = models[model].function(**given)  # type: ignore[assignment]
    return result
