"""MEF that is valid, or nearly so, and easily read as something else."""

import math

import pytest

import fmeca
from fmeca.errors import FmecaError

CHANCES = {"a": 0.2, "b": 0.35, "c": 0.6, "d": 0.05}
TIME = "<system-mission-time/>"


@pytest.fixture
def solved(text_file):
    def solve(formula, more=""):
        events = "".join(
            f'<define-basic-event name="{name}"><float value="{chance}"/></define-basic-event>'
            for name, chance in CHANCES.items()
        )
        tree = f'<define-fault-tree name="t"><define-gate name="top">{formula}</define-gate>{more}</define-fault-tree>'
        return fmeca.tree(
            text_file(f"<opsa-mef>{tree}<model-data>{events}</model-data></opsa-mef>", name="t.xml")
        )

    return solve


@pytest.mark.parametrize("names", ["a", "ab", "abc", "abcd"])
def test_iff_is_associative(solved, names):
    chance = CHANCES[names[0]]
    for other in map(CHANCES.get, names[1:]):
        chance = chance * other + (1 - chance) * (1 - other)
    found = solved("<iff>" + "".join(f'<event name="{name}"/>' for name in names) + "</iff>")
    assert found.probability == pytest.approx(chance)
    assert any("associative" in note.text for note in found.notes) == (len(names) > 2)


def test_spaces_around_any_value(solved):
    found = solved(
        '<atleast min=" +2 "><event name=" a" type=" basic-event "/><basic-event name="e "/></atleast>',
        '<define-parameter name=" rate " unit=" hours-1 " role=" private "><float value=" 1e-5 "/></define-parameter>'
        '<define-basic-event name="e"><exponential><parameter name="rate" unit="hours-1 "/>'
        '<system-mission-time unit=" hours"/></exponential></define-basic-event>',
    )
    assert found.probability == pytest.approx(0.2 * -math.expm1(-0.0876))


def with_parameter(unit, expression):
    parameter = f'<define-parameter name="p" unit="{unit}"><float value="0.5"/></define-parameter>'
    return '<event name="e"/>', f'{parameter}<define-basic-event name="e">{expression}</define-basic-event>'


def test_a_repair_time_is_no_repair_rate(solved):
    glm = f'<GLM><int value="0"/><float value="1e-5"/><parameter name="p"/>{TIME}</GLM>'
    with pytest.raises(FmecaError, match="the repair rate of <GLM> is a time"):
        solved(*with_parameter("hours", glm))
    assert solved(*with_parameter("hours-1", glm)).probability == pytest.approx(1e-5 / 0.50001)


def test_a_rate_in_place_of_a_probability_is_warned_of(solved):
    found = solved(*with_parameter("hours-1", '<parameter name="p"/>'))
    assert [note.code for note in found.notes if note.level == "warning"] == ["bad-unit"]
