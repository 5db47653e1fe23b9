import math

import pytest

import fmeca

LOGIC = """<opsa-mef><define-fault-tree name="t"><define-gate name="top"><and>
<or><event name="A"/><event name="B"/></or><or><event name="A"/><event name="C"/></or>
</and></define-gate></define-fault-tree></opsa-mef>"""


def data(**events):
    defined = (
        f'<define-basic-event name="{name}">{value}</define-basic-event>' for name, value in events.items()
    )
    return f"<opsa-mef><model-data>{''.join(defined)}</model-data></opsa-mef>"


def number(value):
    return f'<float value="{value}"/>'


@pytest.fixture
def split(text_file):
    values = data(A=number(0.1), B=number(0.2), C=number(0.3))
    return [text_file(LOGIC, name="logic.xml"), text_file(values, name="data.XML")]


@pytest.fixture
def study(study_folder):
    return study_folder(
        gates=["id,name,type,inputs", "Top,No flow,or,Both; V", "Both,Both pumps,and,P 1; P 2"],
        events=[
            "id,failure rate,common cause group,beta",
            "P 1,1e-4,pumps,0.1",
            "P 2,1e-4,pumps,0.1",
            "V,1e-6,,",
        ],
    )


def test_a_model_in_two_files(run_json, split):
    found = run_json("tree", *split, "--cut-sets", 1)
    assert found["probability"] == pytest.approx(0.154)
    assert (found["cut_set_count"], [each["events"] for each in found["cut_sets"]]) == (2, [["A"]])
    alone = fmeca.tree(split, probability_only=True)
    assert (alone.probability, alone.cut_set_count) == (pytest.approx(0.154), None)


@pytest.mark.parametrize(
    ("options", "hours"), [((), 8760), (("--time", "2years"), 17520), (("--time", 0), 0)]
)
def test_the_example_against_a_hand_calculation(run_json, root, options, hours):
    pump, standby, fan = (-math.expm1(-rate * hours) for rate in (1e-5, 1.3e-5, 2e-6))
    own = 0.95 * fan
    air = (1 - 0.05 * fan) * (1 - 3 * own**2 + 2 * own**3)
    expected = 1 - (1 - pump * standby) * air * math.exp(-((hours / 150000) ** 2))
    assert run_json("tree", root / "examples/cooling.xml", *options)["probability"] == pytest.approx(expected)


def test_a_gate_of_a_study_is_written_with_its_common_cause(run, study, tmp_path):
    expected = 1 - math.exp(-0.01) * (1 - (1 - math.exp(-0.09)) ** 2)
    run("tree", study, "--gate", "both", "--output", tmp_path / "both.xml")
    assert fmeca.tree(tmp_path / "both.xml", time=1000).probability == pytest.approx(expected)
    assert fmeca.tree(fmeca.read(study), gate="Both", time="1000 h").probability == pytest.approx(expected)


def test_a_test_at_the_very_time_is_pointed_out(text_file):
    tested = f"<periodic-test>{number(1e-4)}{number(730)}{number(730)}<system-mission-time/></periodic-test>"
    files = text_file(LOGIC, name="a.xml"), text_file(data(A=tested, B=number(0), C=number(0)), name="b.xml")
    for time, said in ((None, True), (8000, False), (0, False)):
        assert any("very time" in note.text for note in fmeca.tree(*files, time=time).notes) == said


def test_refusals(run, split, study, text_file):
    for arguments, message in [
        ([split[0]], 'logic.xml: line 2: the event "A" is not defined'),
        ([split[0], study], "MEF files can be read together"),
        ([*split, "--output", split[1]], "never written over"),
        ([*split, "--time", "5km"], "--time"),
        ([*split, "--cut-sets", -1], "--cut-sets"),
        ([text_file("<MSRFMEA/>", name="msr.xml")], "not MEF"),
    ]:
        assert message in run("tree", *arguments, code=2).output
    with pytest.raises(fmeca.FmecaError, match="No file"):
        fmeca.tree()


def test_a_study_takes_the_reading_options_and_mef_does_not(run, run_json, study_folder, root):
    rows = ["id,item,mode,failure rate", "w1,pump,Leaks,1e-3", "w2,valve,Sticks,1e-3"]
    path = study_folder(worksheet=rows, gates=["id,type,inputs", "T,or,w1"])
    found = run_json("tree", path, "--time", 1000, "--where", "item=pump")
    assert found["probability"] == pytest.approx(0.6321206)
    assert "left out by --where" in run("tree", path, "--where", "item=valve", code=2).stderr
    assert "not for MEF" in run("tree", root / "examples" / "cooling.xml", "--sheet", "a", code=2).stderr
