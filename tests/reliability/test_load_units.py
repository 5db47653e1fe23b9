"""Units in the inputs of the models, as options and as columns of `items`."""

import math

import polars as pl
import pytest
from pytest import approx
from scipy.stats import norm

import fmeca
from fmeca.reliability.prediction import item_rates

ABSOLUTE, RELATIVE = norm.sf(120 / 50), norm.sf(120 / math.hypot(33.6, 36))
LOADS = [
    (("420MPa", "30MPa", "300MPa", "40MPa"), ABSOLUTE),
    (("0.42 GPa", "30 N/mm²", "3000 bar", "400"), ABSOLUTE),
    (("420 kN", "30000 N", "300 kN", "40"), ABSOLUTE),
    (("420", "8%", "300", "12 %"), RELATIVE),
    (("0.42GPa", "8%", "300MPa", "36MPa"), RELATIVE),
]
HEADER = "strength,strength sd,stress,stress sd"


def option_rate(loads):
    return fmeca.rate_stress_strength(**dict(zip(HEADER.replace(" ", "_").split(","), loads, strict=True)))


def item_rate(study_folder, header, row, per="cycle"):
    return item_rates(fmeca.read(study_folder(items=[f"id,{header}", f"shaft,{row}"])), per)[0]


@pytest.mark.parametrize(("loads", "chance"), LOADS)
def test_loads_in_any_units(study_folder, loads, chance):
    assert option_rate(loads).rate == approx(chance)
    assert item_rate(study_folder, f"{HEADER},load cycles", f"{','.join(loads)},1") == approx(chance)


def test_units_and_per_cent_in_the_headings(study_folder):
    header = "strength (GPa),strength sd (%),stress [N/mm²],stress sd (MPa),load cycles (millions)"
    assert item_rate(study_folder, header, "0.42,8,300,36,2") == approx(RELATIVE / 2e6)


@pytest.mark.parametrize(
    ("loads", "words"),
    [
        (("420 MPa", "30", "300 kN", "40"), "cannot be compared"),
        (("420", "30 kPa", "3 bar", "1"), "not clear"),
    ],
)
def test_unlike_units_are_refused(study_folder, loads, words):
    with pytest.raises(fmeca.FmecaError, match=words):
        option_rate(loads)
    with pytest.raises(fmeca.FmecaError, match=words):
        item_rate(study_folder, f"{HEADER},load cycles", f"{','.join(loads)},1")


def test_a_workbooks_percentage_is_not_taken_for_a_tiny_deviation(tmp_path):
    names = ["id", *HEADER.split(","), "load cycles"]
    frame = pl.DataFrame([("shaft", 420, 0.08, 300, 0.12, 1)], names, orient="row")
    frame.write_excel(tmp_path / "study.xlsx", "items", column_formats={"strength sd": "0%"})
    with pytest.raises(fmeca.FmecaError, match=r"cell C2: .*in per cent"):
        item_rates(fmeca.read(tmp_path / "study.xlsx"), "cycle")


def test_times_and_cycles_of_the_other_models(study_folder):
    header = "b10 (cycles),cycles per hour,hours on,hours off"
    assert item_rate(study_folder, header, "2e6,288/day,16:00,480 min", "h") == approx(6e-7 * 0.7)
    assert fmeca.rate_switch(cycles_per_hour="288 cycles/day", b10=2e6).rate == approx(6e-7)
    assert fmeca.rate_part_time(rate=1e-5, on="1:30", off="0:45").rate == approx(7e-6)


def test_miles_an_hour():
    assert fmeca.rate_convert("2500FIT", to="FPMM", speed="50mph").rate == approx(0.05)
    assert "taken in km/h" in fmeca.rate_convert("2500FIT", to="FPMM", speed=50).notes[0].text


def test_the_year_is_named():
    found = fmeca.rate_bearing(l10h=1e5, time="2years")
    assert any("a year is 8,760 h of operation" in note.text for note in found.notes)
