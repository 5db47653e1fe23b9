import math
import random

import numpy as np
import polars as pl
import pytest
from pytest import approx

from fmeca.errors import FmecaError
from fmeca.schemes import builtin_schemes, load_scheme

PRESS_SHOP = """
name = "press-shop"
risk = "occurrence * (damage + 2000 * downtime)"
[factors.occurrence]
geometric = { first = 0.01, quotient = 10, levels = 4 }
[factors.damage]
values = [100, 2500, 40000]
[factors.downtime]
arithmetic = { first = 1, step = 4, levels = 5 }
[classes]
names = ["low", "medium", "high"]
limits = [500, 20000]
"""
AB = "factors.a.values = [1, 2, 5]\nfactors.b.values = [10, 100]\n"


def test_a_users_formula_and_bands(load, score):
    scored = score(load(PRESS_SHOP), [(1, 1, 1), (2, 2, 2), (4, 3, 5)])
    assert scored["risk"].to_list() == approx([21, 1250, 740_000])
    assert scored["class"].to_list() == ["low", "medium", "high"]


def test_added_terms_keep_their_size_in_the_index(load, score):
    scored = score(load(PRESS_SHOP.replace("2500", "2000")))
    assert scored["index"].to_list() == approx((scored["risk"] * 1000).to_list())


@pytest.mark.parametrize(
    ("scale", "index"),
    [
        ("arithmetic = { first = 3, step = 3, levels = 3 }", [1, 2, 3]),
        ("arithmetic = { first = 1, step = 4, levels = 3 }", [0.25, 1.25, 2.25]),
        ("values = [0.1, 0.2, 0.3]", [1, 2, 3]),
        ("values = [7, 21, 63]", [3, 9, 27]),
        ("values = [0, 5]", [0, 1]),
        ("geometric = { first = 0.01, quotient = 5, levels = 3 }", [5, 25, 125]),
    ],
)
def test_index_functions(scale, index, load, score):
    assert score(load(f"[factors.a]\n{scale}"))["index"].to_list() == approx(index)


def test_a_degressive_scale_gets_the_best_line_in_the_logarithm(load, score):
    values = np.array([0.40, 0.70, 0.85, 0.93, 0.96])
    index = score(load(f"factors.a.values = {values.tolist()}"))["index"].to_numpy()
    shifts = np.arange(-0.9, 20, 0.001)
    errors = np.log(values / (np.arange(1, 6) + shifts[:, None])).var(axis=1)
    assert index == approx(np.arange(1, 6) + shifts[errors.argmin()], abs=0.001)


def test_a_limit_is_reached_despite_rounding(load, score):
    text = 'factors.a.values = [0.7, 1]\nfactors.b.values = [0.1, 1]\nclasses.names = ["x", "y"]\n'
    assert 0.7 * 0.1 < 0.07
    assert score(load(text + "classes.limits = [0.07]"), [(1, 1)])["class"][0] == "y"
    assert score(load(text + "classes.limits = [0.0700001]"), [(1, 1)])["class"][0] == "x"


def test_a_matrix_has_rating_1_first(load, score):
    scheme = load(
        AB
        + """[classes]
        names = ["x", "y", "z"]
        rows = "b"
        columns = "a"
        matrix = [["x", "x", "y"], ["y", "z", "z"]]"""
    )
    assert "".join(score(scheme)["class"]) == "xyxzyz"


def test_a_table_takes_lists_ranges_and_codes(load, score):
    scheme = load(
        AB
        + """factors.b.levels.2.codes = ["B2"]
        [classes]
        names = ["x", "y"]
        factors = ["a", "b"]
        table = [["1, 3", "any", "x"], [2, 1, "x"], ["2–2", "b2", "y"]]"""
    )
    assert "".join(score(scheme)["class"]) == "xxxyxx"


def test_fractions(score):
    scored = score(load_scheme("iec-60812"), [(8.5, 1.5, 4.5), (8, 2, 4 + 1e-12), (8, 2, 4.01)])
    assert scored["risk"][0] == approx(4**8.5 * math.sqrt(1e-5 * 1e-4) * 0.4)
    assert scored["index"][0] == approx(2**10 * 4.5)
    assert scored["class"].to_list() == ["M", "L", "M"]


def test_a_stretch_from_zero_is_straight(load, score):
    scheme = load("factors.a.values = [0, 10, 1000]")
    assert score(scheme, [(1.5,), (2.5,), (3,)])["risk"].to_list() == approx([5, 100, 1000])
    assert scheme.factors["a"].rating_of(5) == 1.5


PRODUCTS = [
    scheme.name
    for scheme in builtin_schemes()
    if not scheme.partly_ordered and set(scheme.risk.text.split(" * ")) == set(scheme.factors)
]


@pytest.mark.parametrize("name", [*PRODUCTS, "scores-100"])
def test_random_fractions_against_numpy(name, score):
    scheme, chance = load_scheme(name), random.Random(name)
    factors = scheme.factors.values()
    rows = [[chance.uniform(f.lowest, f.highest) for f in factors] for _ in range(50)]
    expected = np.ones(len(rows))
    for factor, ratings in zip(factors, np.array(rows).T, strict=True):
        xs, ys = zip(*((level.rating, level.value) for level in factor.levels), strict=True)
        straight = len(ys) > 2 and np.allclose(np.diff(ys), ys[1] - ys[0], atol=0)
        values = np.interp(ratings, xs, ys) if straight else np.exp(np.interp(ratings, xs, np.log(ys)))
        expected *= values
        if factor.limits:
            levels = factor.lowest + np.searchsorted([limit.value for limit in factor.limits], values)
            assert [factor.rating_of(value) for value in values] == levels.tolist()
        elif len(set(ys)) == len(ys):
            assert [factor.rating_of(value) for value in values] == approx(ratings)
    scored = score(scheme, rows)
    assert scored["risk"].to_numpy() == approx(expected, rel=1e-11, abs=0)
    if scheme.classes and scheme.classes.limits:
        bands = np.searchsorted(scheme.classes.limits, expected, "right")
        assert scored["class"].to_list() == [scheme.classes.names[band] for band in bands]
    else:
        assert scored["class"].equals(score(scheme, np.ceil(rows).tolist())["class"])


@pytest.mark.parametrize("name", ["iec-60812", "aiag-vda-msr"])
def test_a_fraction_in_one_row_changes_no_other(name, score):
    whole = score(load_scheme(name))
    rows = [*whole[:, :3].rows(), (1.5, 1.5, 1.5)]
    assert score(load_scheme(name), rows)[:-1].equals(whole)


def test_a_measured_value_replaces_the_representative_one(score):
    scored = score(load_scheme("iec-60812"), [(1, 10, 1)] * 2, value_occurrence=[0.8, None])
    assert scored["risk"].to_list() == approx([4 * 0.8 * 0.05, 4 * 0.1 * 0.05])


def test_reliable_monitoring_looks_up_the_severity_after_the_response(score):
    rows = [(10, 5, 1), (10, 5, 1), (10, 5, 2), (10, 5, 1)]
    scored = score(load_scheme("aiag-vda-msr"), rows, rating_mitigated_severity=[3, None, 3, 3.5])
    assert "".join(scored["class"]) == "LHHM"
    assert scored["risk"][0] == scored["risk"][1]


@pytest.mark.parametrize("name", ["iec-60812", "five-point"])
def test_no_rows(name, score):
    scored = score(load_scheme(name), [])
    assert scored.height == 0
    assert scored.dtypes[3:] == [pl.Float64] * 4 + [pl.String]


@pytest.mark.parametrize("rating", [0, 10.5, None, math.nan])
def test_a_rating_off_the_scale_is_never_scored(rating, score):
    with pytest.raises(FmecaError, match="runs from 1 to 10"):
        score(load_scheme("iec-60812"), [(5, 5, 5), (5, rating, 5)])


def test_a_measured_value_that_breaks_the_formula(load, score):
    with pytest.raises(FmecaError, match=r"key risk: the formula gives -10 for a measured as 20, b 1"):
        score(load('risk = "b - a"\n' + AB), [(1, 1)], value_a=[20])
    with pytest.raises(FmecaError, match="a measured as 20"):
        score(load('risk = "max((b - a) ** 0.5, 1)"\n' + AB), [(1, 1)], value_a=[20])


@pytest.mark.parametrize(
    ("formula", "risk"),
    [
        ("-a + 2 * b ** 2 / 4", 4995),
        ("MIN(a, b, 3) + max(a, 1e-3)", 8),
        ("2 ** -a * .5e1", 5 / 32),
        ("b - (a - 1)", 96),
    ],
)
def test_arithmetic(formula, risk, load, score):
    assert score(load(f'risk = "{formula}"\n{AB}'), [(3, 2)])["risk"][0] == approx(risk)


@pytest.mark.parametrize("key", ["lambda", "repair cost", "závažnost", "गंभीरता", "5S", "cost (net)", "n1"])
def test_any_key_can_stand_in_a_formula(key, load, score):
    written = key.replace(" (net)", "_net").replace(" ", "_")
    scheme = load(f'risk = "{written} + a"\nfactors."{key}".values = [10, 30]\nfactors.a.values = [1, 2]')
    assert score(scheme)["risk"].to_list() == [11, 12, 31, 32]


@pytest.mark.parametrize(
    ("head", "a", "b", "risk", "unit"),
    [
        ('risk = "a + b"', "h", "min", 2 + 0.5, "h"),
        ('risk = "max(b, a, 0)"', "h", "min", 120, "min"),
        ('risk = "a * b"', "EUR/h", "min", 1, "EUR"),
        ('risk = "a * b"', "1/year", "deaths", 60, "deaths/year"),
        ('risk = "a * b"', "1/year", "h", 60, "h/year"),
        ('risk = "a * b"', "ppm", "kEUR", 0.06, "EUR"),
        ('risk = "a * (1 - b)"', "CZK", "%", 1.4, "CZK"),
        ('risk = "a * b"\nunit = "EUR/year"', "FIT", "EUR", 60e-9 * 8760, "EUR/year"),
        ('risk = "a * b * k"\nconstants.k = "600 EUR/h"', "1/year", "min", 600, "EUR/year"),
        ('risk = "a + k * b"\nconstants.k = "0.1 deaths/injury"', "death", "injuries", 5, "death"),
    ],
)
def test_units(head, a, b, risk, unit, load, score):
    factors = f'a = {{ values = [1, 2], unit = "{a}" }}\nb = {{ values = [1, 30], unit = "{b}" }}'
    scheme = load(f"{head}\n[factors]\n{factors}")
    assert (score(scheme, [(2, 2)])["risk"][0], scheme.unit) == (approx(risk), unit)


def test_an_unknown_view(load, score):
    with pytest.raises(FmecaError, match='Did you mean "only_a"'):
        score(load(AB + 'views.only_a = "a"'), view="onlya")


def test_without_detection(score):
    scheme = load_scheme("vda-4-product").without(["detection"])
    assert score(scheme, [(7, 3)]).row(0)[2:] == (21, 10, 2**10, approx(4**7 * 1e-4), None)
    assert (scheme.risk.text, scheme.threshold, scheme.sums) == ("severity * occurrence", None, True)
    assert [list(variant.factors) for variant in scheme.variants()] == [["severity", "occurrence"]] * 4
    assert load_scheme("vda-4-product", {"threshold": 40}).without(["detection"]).threshold == ("rpn", 40)
    msr = load_scheme("aiag-vda-msr").without(["monitoring"])
    assert (msr.ranked_by, msr.classes, msr.extras) == ("risk", None, {})


def test_only_a_multiplier_can_be_left_out(load, score):
    scheme = load(PRESS_SHOP)
    assert score(scheme.without(["occurrence"]), [(1, 1)])["risk", "class"].row(0) == (2100, "medium")
    with pytest.raises(FmecaError, match="cannot do without damage"):
        scheme.without(["damage"])
    with pytest.raises(FmecaError, match="cannot do without a"):
        load('risk = "a * a * b"\n' + AB).without(["a"])
    with pytest.raises(FmecaError, match="no factor left"):
        load(AB).without(["a", "b"])


def test_bands_go_when_risk_changes_its_unit(load):
    scheme = load(PRESS_SHOP.replace("geometric =", 'unit = "1/year"\ngeometric ='))
    assert scheme.without(["occurrence"]).classes is None


def test_a_factor_outside_the_formula_is_pointed_out(load):
    assert load('risk = "a"\n' + AB).assumptions() == ["b has no part in risk"]
