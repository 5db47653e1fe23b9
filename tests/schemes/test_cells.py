"""What a factor makes of a cell's text."""

import pytest
from pytest import approx

from fmeca.errors import FmecaError
from fmeca.schemes import load_scheme

CHANCE = load_scheme("iec-60812").factors["occurrence"]
RATE = load_scheme("machinery").factors["occurrence"]


@pytest.mark.parametrize(
    ("factor", "text", "value"),
    [
        (CHANCE, "350 ppm", 350e-6),
        (CHANCE, "0,5 %", 0.005),
        (CHANCE, "1 in 2000", 5e-4),
        (CHANCE, "1 in 2", 0.5),
        (CHANCE, "1/20", 0.05),
        (CHANCE, "100%", 1),
        (RATE, "2e-6/h", 2e-6),
        (RATE, "840/h", 840),
        (RATE, "1/2000 h", 5e-4),
        (RATE, "3 per year", 3 / 8760),
        (RATE, "4000 FIT", 4e-6),
    ],
)
def test_measured_values(factor, text, value):
    assert factor.measure(text) == approx(value, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    "text",
    [
        "7",
        "0.5",
        "",
        "TBD",
        "7 High",
        "7 - High",
        "7 H",
        "5 M",
        "7 (high)",
        "3-4",
        "3/4",
        "7/10",
        "1x",
        "3/12",
    ],
)
def test_ratings_and_words_are_not_measured_values(text):
    assert CHANCE.measure(text) is None


@pytest.mark.parametrize(
    ("factor", "text", "problem"),
    [
        (RATE, "5 km", "its unit is km, which cannot be turned into 1/h"),
        (RATE, "5 %", "it is a plain number, which cannot be turned into 1/h"),
        (CHANCE, "2/h", "its unit is 1/h, which cannot be turned into a plain number"),
        (RATE, "-2/h", "it is negative"),
        (CHANCE, "120 %", "it is a probability above 1"),
        (CHANCE, "1,500 ppm", "1,500 can mean 1500 or 1.5"),
        (load_scheme("iec-60812").factors["severity"], "500 EUR", "only relative"),
    ],
)
def test_measured_values_that_do_not_fit(factor, text, problem):
    with pytest.raises(FmecaError) as caught:
        factor.measure(text)
    assert problem in caught.value.problem


def test_a_factors_own_unit_and_nouns(load):
    factors = load("""
        factors.a = { values = [10, 500], unit = "ppm" }
        factors.b = { values = [1, 20], unit = "deaths" }
    """).factors
    assert (factors["a"].measure("1 %"), factors["b"].measure("1 death")) == (10_000, 1)


def test_rating_of_a_value():
    assert [CHANCE.rating_of(value) for value in (0, 1e-9, 1e-5, 5e-4, 0.1, 0.9)] == [1, 1, 1, 3, 10, 10]
    miss = load_scheme("vda-4-product").factors["detection"]
    assert (miss.rating_of(0.001), miss.rating_of(0.0009)) == (4, 1)


def test_a_falling_scale_under_a_division(load, score):
    scheme = load('risk = "1000 / mtbf"\nfactors.mtbf.values = [1000, 100, 10]')
    assert score(scheme)["risk"].to_list() == [1, 10, 100]
    assert [scheme.factors["mtbf"].rating_of(value) for value in (5000, 10**2.5, 1)] == approx([1, 1.5, 3])


def test_codes_and_labels(load):
    factor = load("""
        factors.a.values = [1, 10, 100]
        [factors.a.levels]
        1 = { label = "Malá  škoda", codes = ["III", 3] }
        2 = { label = "Bad" }
        3 = { label = "Bad", codes = ["I", 1] }
    """).factors["a"]
    texts = ["MALA\u0301 ŠKODA ", "iii", "3", "１", "2", "Bad", ""]
    assert [factor.lookup(text) for text in texts] == [1, 1, 1, 3, None, None, None]


def test_stated_classes():
    classes = load_scheme("aiag-vda-msr").classes
    texts = ["High", "h", "Hoch", " mittel", "N", "TBD"]
    assert [classes.lookup(text) for text in texts] == ["H", "H", "H", "M", "L", None]
