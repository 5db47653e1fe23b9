import pytest
from pytest import approx

from fmeca.errors import FmecaError
from fmeca.units import parse_quantity, parse_unit

HOUR = parse_unit("h")


@pytest.mark.parametrize(
    ("text", "unit", "number"),
    [
        ("50mph", "km/h", 80.4672),
        ("60 kph", "km/h", 60),
        ("60 KMH", "km/h", 60),
        ("0.42 GPa", "MPa", 420),
        ("420 N/mm²", "mpa", 420),
        ("420N/mm2", "kPa", 420e3),
        ("5 bar", "Pa", 5e5),
        # NIST SP 811: 1 ksi is 6.894757 MPa, and 1 lbf is 4.448222 N.
        ("60 ksi", "MPa", 413.6854),
        ("1000 psi", "ksi", 1),
        ("1000 lbf", "kN", 4.448222),
        ("2 KN", "N", 2000),
        ("3 kN·m", "Nm", 3000),
        ("5 kilocycles", "cycle", 5000),
        ("3 pa", "1/year", 3),
        ("36:30", "h", 36.5),
        ("01:30", "h", 1.5),
        ("0:45", "min", 45),
        ("2:00", "h", 2),
        ("1:30 h", "h", 1.5),
        ("1:30:36", "h", 1.51),
        ("1 h 30 min", "h", 1.5),
        ("1h30", "h", 1.5),
        ("1h 30m", "h", 1.5),
        ("1 hour and 30 minutes", "h", 1.5),
        ("2 d 4 h 15 min", "h", 52.25),
        ("1:30", "", 1 / 30),
    ],
)
def test_what_engineers_type(text, unit, number):
    assert parse_quantity(text).to(parse_unit(unit)) == approx(number, rel=1e-6)


@pytest.mark.parametrize("text", ["1 km 500 m", "30 min 1 h", "1 h 2 h", "1 y 6 m", "1:30 pm", "1:30:75"])
def test_what_is_no_duration(text):
    found = parse_quantity(text, clock=HOUR)
    assert found is None or found.unit.size_in(HOUR) is None


def test_where_a_time_is_expected_a_colon_parts_hours_from_minutes():
    assert parse_quantity("1:30", clock=HOUR).to(HOUR) == 1.5
    assert parse_quantity("1:30:00", clock=parse_unit("min")).to(HOUR) == 1.5
    with pytest.raises(FmecaError, match="need not be hours and minutes"):
        parse_quantity("1:30", clock=parse_unit("min"))


def test_a_force_is_no_stress():
    assert parse_unit("kN").size_in(parse_unit("MPa")) is None
