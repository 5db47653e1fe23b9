import random
import subprocess
import sys

import pytest
from pytest import approx

from fmeca.errors import FmecaError
from fmeca.units import parse_number, parse_quantity, parse_unit


@pytest.mark.parametrize(
    ("text", "unit", "number"),
    [
        ("1 year", "h", 8760),
        ("1 month", "hours", 730),
        ("2 Weeks", "d", 14),
        ("90 min", "h", 1.5),
        ("4e-6/h", "FPMH", 4),
        ("4e-6/h", "FIT", 4000),
        ("1 in 250,000 h", "FPMH", 4),
        ("1 in 250.000 h", "FPMH", 4),
        ("2×10⁻⁶ h⁻¹", "1/h", 2e-6),
        ("2,5E-06 1/h", "1/h", 2.5e-6),
        ("3 failures per 10^6 h", "FPMH", 3),
        ("3 times a year", "1/a", 3),
        ("3x za rok", "1/year", 3),
        ("1 FPMK", "FPMM", 1.609344),
        ("5 FPMC", "1/cycle", 5e-6),
        ("2 per 1000 cycles", "FPMC", 2000),
        ("350ppm", "%", 0.035),
        ("2 per thousand vehicles", "", 0.002),
        ("1:2 000", "", 5e-4),
        ("５ ‰", "", 0.005),
        ("€1.200,50", "EUR", 1200.5),
        ("12\u00a0000 Kč", "kCZK", 12),
        ("2 deaths per year", "death/month", 1 / 6),
        ("6 EUR/(km·h)", "EUR/km/min", 0.1),
    ],
)
def test_conversions(text, unit, number):
    assert parse_quantity(text).to(parse_unit(unit)) == approx(number, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("1 FPMK", "FPMH"),
        ("1 FPMC", "1/h"),
        ("1 cycle", ""),
        ("1 EUR", "USD"),
        ("1 death", "injuries"),
        ("1 h", "1/h"),
        ("1 EUR/h", "deaths/min"),
    ],
)
def test_different_dimensions_are_never_converted(text, unit):
    with pytest.raises(FmecaError, match="cannot be turned into"):
        parse_quantity(text).to(parse_unit(unit))


@pytest.mark.parametrize(
    "text", ["", "5", "h", "1/0", "1 in", "3-4 h", "5 6", "<1 ppm", "1.2.3 h", "1e999 h", "1 failure"]
)
def test_text_that_is_no_quantity(text):
    assert parse_quantity(text) is None


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("0,125", 0.125),
        ("1.125", 1.125),
        ("1,234,567", 1234567),
        ("1.234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("−1,500e3", -1500),
        (".5", 0.5),
        ("０．００２", 0.002),
        ("１Ｅ－６", 1e-6),
        ("1,2,3", None),
        ("inf", None),
    ],
)
def test_numbers(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize(("text", "mark", "other"), [("1,500", ",", "."), ("1.500", ".", ",")])
def test_a_mark_that_may_be_either_needs_settling(text, mark, other):
    with pytest.raises(FmecaError, match=r"can mean 1500 or 1\.5"):
        parse_number(text)
    assert (parse_number(text, decimal_mark=mark), parse_number(text, decimal_mark=other)) == (1.5, 1500)


def test_thousands_may_be_set_apart_by_a_fixed_space():
    assert parse_number("53\u00a0947") == parse_number("53\u202f947") == 53_947


def test_random_units_read_back_from_their_text():
    chance = random.Random(2)
    for _ in range(200):
        unit = parse_unit("")
        for word in chance.choices(["h", "min", "km", "miles", "EUR", "deaths", "FIT", "cycles"], k=3):
            unit *= parse_unit(word) ** chance.choice([-2, -1, 1, 2])
        assert dict(parse_unit(str(unit)).powers) == dict(unit.powers)
        assert unit.size_in(unit.simplified()) * unit.simplified().size_in(unit) == approx(1)


def test_random_text_is_read_or_refused():
    chance, read = random.Random(3), 0
    pieces = [*"0159 /^()%,.-*·:e€", "h", " in ", " per ", "1e300", "1e-300", "FIT", "10^99", "²", "^9"]
    for _ in range(5000):
        text = "1" + "".join(chance.choices(pieces, k=chance.randint(1, 6)))
        try:
            quantity = parse_quantity(text)
            read += bool(quantity and quantity.to(parse_unit("1/h")) >= 0)
        except FmecaError as error:
            assert error.problem
    assert read


def test_pint_takes_the_definitions_without_complaint():
    program = """
import logging
from fmeca.units import parse_unit
logging.basicConfig()
print(parse_unit("year").size_in(parse_unit("h")))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert (done.stdout.strip(), done.stderr) == ("8760.0", "")


@pytest.mark.parametrize("text", ["1 h 30", "2 km 500", "1 in 2 3 h", "5/6/2025", "1e-400 /h"])
def test_a_stray_number_is_no_factor(text):
    assert parse_quantity(text) is None


def test_quantities_however_they_are_written_equal_their_exact_value():
    chance = random.Random(4)
    hours = {
        "h": 1,
        "Hours": 1,
        "min": 1 / 60,
        "d": 24,
        "weeks": 168,
        "month": 730,
        "yr": 8760,
        "s": 1 / 3600,
    }
    raised = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
    for _ in range(500):
        digits, power = chance.choice(["1", "2.5", "7,25", "12 000"]), chance.randint(-12, 12)
        up = str(power).translate(raised)
        forms = [f"{digits}e{power}", f"{digits} x 10^{power}", f"{digits}·10{up}", f"{digits}*10**{power}"]
        number = chance.choice([*forms, *[f"10^{power}", f"10{up}"] * (digits == "1")])
        value = float(digits.replace(",", ".").replace(" ", "")) * 10.0**power
        assert parse_number(number) == approx(value, rel=1e-14, abs=0)
        word = chance.choice(list(hours))
        per = {"/{}": 1, " per {}": 1, " 1/{}": 1, " {}⁻¹": 1, " {}-1": 1, " failures / 1000 {}": 1e3}
        form = chance.choice(list(per))
        found = parse_quantity(number + form.format(word)).to(parse_unit("FIT"))
        assert found == approx(1e9 * value / per[form] / hours[word], rel=1e-12, abs=0)
