"""A user's own scheme, from its file and a worksheet to the ranking."""

import pytest
from pytest import approx

import fmeca
from fmeca.errors import FmecaError
from fmeca.schemes import load_scheme

PRESS_SHOP = """
risk = "occurrence * (damage + 2000 * downtime)"
factors.occurrence.geometric = { first = 0.01, quotient = 10, levels = 4 }
factors.damage.values = [100, 2500, 40000]
factors.downtime.arithmetic = { first = 1, step = 4, levels = 5 }
"""
RATE_AND_COST = """
factors.rate = { unit = "1/h", values = [1e-6, 1e-4, 1e-2] }
factors.repair = { unit = "CZK", values = [10, 1000, 1e5] }
"""


@pytest.mark.parametrize(
    ("scheme", "sheet", "risks", "findings"),
    [
        (PRESS_SHOP, "mode,occurrence,damage,downtime|Jam,3,1,1|Crack,350 ppm,3,2", [2100, 17.5], []),
        (PRESS_SHOP, "occurrence,damage,downtime|1,1,1|2,2,2|3,3,3", [21, 1250, 58000], []),
        ("factors.cost.values = [1, 10, 100]", "cost|1|2|3", [1, 10, 100], []),
        ("factors = { x1.values = [1, 100], x2.values = [1, 2] }", "x2,x1|1,2|2,1", [100, 2], []),
        (RATE_AND_COST, "mode,rate,repair|Jam,2e-6/h,2|Crack,3,2 kCZK|Rust,840/h,1", [0.002, 20, 8400], []),
        (RATE_AND_COST, "mode,rate (1/h),repair [CZK]|Jam,2e-6,25000|Crack,0.5,2", [0.05, 1], []),
        (RATE_AND_COST, "mode,rate,repair [CZK]|Jam,3,2", [0.02], ["values in CZK"]),
        (RATE_AND_COST, "mode,rate,repair [EUR]|Jam,3,500", [], ["EUR, which cannot"]),
        (RATE_AND_COST, "mode,rate,repair,repair [EUR]|Jam,3,1,500", [0.1], ["was not used"]),
        (
            RATE_AND_COST,
            "mode,rate (1/year),rate,repair|Jam,8.76,1,1|Crack,,3,1|Rust,876,,1|Wear,lots,2,1",
            [0.01, 0.1, 1, 0.001],
            ['"lots"'],
        ),
    ],
)
def test_risks(text_file, scheme, sheet, risks, findings):
    ranking = fmeca.rank(text_file(*sheet.split("|")), scheme=text_file(scheme, name="mine.toml"))
    assert [row["risk"] for row in sorted(ranking.rows, key=lambda row: row["row"])] == approx(risks)
    assert all(part in found["message"] for part, found in zip(findings, ranking.findings, strict=True))


def test_ppm_in_a_heading_needs_no_scheme(text_file):
    ranking = fmeca.rank(text_file("mode,S,Occurrence (ppm),D", "Jam,7,350,3", "Crack,5,3,2"))
    assert [row["measured"]["occurrence"] for row in ranking.rows] == approx([350e-6, 3e-6])


@pytest.mark.parametrize(
    ("limits", "expected"), [("top = 21000", (210, 2100)), ("least = 1, quotient = 5", (5, 25))]
)
def test_bands_of_equal_ratio(text_file, limits, expected):
    classes = f"classes = {{ names = [1, 2, 3], limits = {{ {limits} }} }}"
    assert load_scheme(text_file(PRESS_SHOP, classes, name="mine.toml")).classes.limits == approx(expected)


@pytest.mark.parametrize(
    ("line", "key"),
    [
        ("classes = { names = [1, 2], limits.top = 20 }", "classes.limits.top"),
        ("classes = { names = [1, 2], limits.quotient = 1 }", "classes.limits.quotient"),
        ("classes = { names = [1, 2], limits = { top = 9, least = 0 } }", "classes.limits.least"),
        ("classes = { names = [1, 2], limits = { top = 99, quotient = 2 } }", "classes.limits"),
        ("factors.damage.parts.a.points = [1, 4]", "factors.damage.parts"),
        ("factors.damage.parts.a.points = [1.5]", "factors.damage.parts.a.points"),
        ("factors.damage.parts.downtime.points = [1]", "factors.damage.parts.downtime"),
        ('factors.damage.eliminated = ["1"]', "factors.damage.eliminated"),
    ],
)
def test_a_bad_file_names_its_key(text_file, line, key):
    with pytest.raises(FmecaError) as caught:
        load_scheme(text_file(PRESS_SHOP, line, name="mine.toml"))
    assert caught.value.key == key
