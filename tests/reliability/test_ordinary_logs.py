"""Logs and life data under their authors' own headings. All are made up."""

import pytest

import fmeca

UNITS = ["a,5000", "b,4000", "c,3000", "d,2500", "e,100"]


def doubts(path):
    return " ".join(fmeca.mtbf(path, required=100).requirement["doubts"])


@pytest.mark.parametrize(
    ("rows", "doubted"),
    [
        ([*UNITS[:2], "Depot North,9000", *UNITS[2:], "Depot South,5600"], "rows 4 and 8"),
        (["Depot North,9000", *UNITS[:2], "Depot South,5600", *UNITS[2:]], "rows 2 and 5"),
        ([*UNITS, "Depot North,8000", "Depot South,6600"], "rows 7 and 8"),
        ([*UNITS[:2], "f,9000", *UNITS[2:]], None),
        ([*UNITS[:2], "Spare rig,9001", *UNITS[2:]], None),
    ],
)
def test_subtotals(study_folder, rows, doubted):
    found = doubts(study_folder(operation=["unit,time (h)", *rows], failures=["unit", "a"]))
    assert doubted in found if doubted else not found


@pytest.mark.parametrize(
    ("heading", "cells", "doubted"),
    [
        ("Result", ("Pass", "Fail", "Fail"), True),
        ("Failure description", ("", "Seal leaks", "Motor burnt"), True),
        ("Result", ("Pass", "Fail", "Pass"), False),
        ("Failure description", ("none", "Seal leaks", "-"), False),
        ("Year built", (2019, 2021, 2020), False),
    ],
)
def test_failures_that_only_operation_tells_of(study_folder, heading, cells, doubted):
    rows = [f"{row},{cell}" for row, cell in zip(UNITS[:3], cells, strict=True)]
    path = study_folder(operation=[f"unit,time (h),{heading}", *rows], failures=["unit", "b"])
    assert (heading in doubts(path)) == doubted


@pytest.mark.parametrize("heading", ["Non-relevant", "Nicht relevant"])
def test_a_negated_heading_turns_yes_and_no(study_folder, heading):
    failures = [f"unit,{heading}", "a,no", "a,no", "b,", "b,yes"]
    path = study_folder(operation=["unit,time (h)", *UNITS], failures=failures)
    assert fmeca.mtbf(path).failures == 4
    assert fmeca.mtbf(path, column={"failures.relevant": "B"}).failures == 3


def test_logs_under_their_own_names_are_refused_with_their_headings(study_folder):
    path = study_folder(operation=["No.,Rig,Endurance", "1,a,900", "2,b,700"], failures=["Rig", "a"])
    with pytest.raises(fmeca.FmecaError, match=r'(?s)C "Endurance".*operation\.time.{1,4}C'):
        fmeca.mtbf(path)


LIVES = [410, 620, 790, 1010, 1500]


@pytest.mark.parametrize(
    ("heading", "column", "unit"),
    [
        ("Cycles to failure", {}, "cycle"),
        ("Days to failure", {}, "day"),
        ("Cumulative test hours", {}, "h"),
        ("Miles until removal", {"time": "B"}, "mile"),
    ],
)
def test_a_unit_among_the_words_of_a_heading(text_file, heading, column, unit):
    rows = [f"{n},{time},{'Run-out' if time == 1500 else 'Fracture'},A" for n, time in enumerate(LIVES, 1)]
    found = fmeca.life(text_file(f"Specimen,{heading},Result,Subset", *rows), column=column)
    assert (found.unit, found.failures, found.suspensions) == (unit, 4, 1)
    assert "doubt" not in found.headline


def test_the_column_that_a_refusal_offers_is_no_running_number(text_file):
    rows = [f"{n},{time}" for n, time in enumerate(LIVES, 1)]
    with pytest.raises(fmeca.FmecaError, match=r"life\.time.{1,4}B"):
        fmeca.life(text_file("Sample,Endurance", *rows))


def test_times_between_failures_are_added_up(text_file):
    between = text_file("Time between failures (h)", "2000", "3000", "3500", name="between.csv")
    total = text_file("time (h)", "2000", "5000", "8500", name="total.csv")
    one = fmeca.plan("V-D", target="6000 h", log=between, column={"time": "A"}, time=9000)
    assert one.decision == fmeca.plan("V-D", target="6000 h", log=total, time=9000).decision


@pytest.mark.parametrize(
    ("heading", "failed", "running"), [("Result", "fail", "survived"), ("Type", "F", "S")]
)
def test_suspensions_under_other_headings(study_folder, heading, failed, running):
    failures = [f"unit,time,{heading}", f"a,300,{failed}", f"a,5000,{running}", f"b,4000,{running}"]
    assert fmeca.mtbf(study_folder(operation=["unit,time (h)", *UNITS], failures=failures)).failures == 1


def test_an_unused_column_of_outcomes_is_offered_as_failed(study_folder):
    failures = ["unit,time,What", "a,300,failure", "a,5000,suspension"]
    found = fmeca.mtbf(study_folder(operation=["unit,time (h)", *UNITS], failures=failures))
    assert any("failures.failed" in note.text for note in found.notes if note.level == "warning")


def test_counts_that_never_repeat_may_be_numbers_of_units(text_file):
    rows = [f"{number},{time}" for number, time in zip((12, 7, 31, 4, 18), LIVES, strict=True)]
    assert any(
        "no number repeats" in note.text for note in fmeca.life(text_file("Number,Hours", *rows)).notes
    )


@pytest.mark.parametrize("heading", ["No.", "#"])
def test_the_running_number_of_a_single_failure_is_no_doubt(text_file, heading):
    found = fmeca.plan("V-D", target="3000 h", log=text_file(f"{heading},time (h)", "1,2500"), time=6000)
    assert found.decision["verdict"] == "accept"


def test_a_requirement_may_have_its_sign():
    for required in ("<= 2.5 per million hours", "≥ 400000 h"):
        assert fmeca.mtbf(time=1e6, failures=0, required=required).requirement["mtbf"] == pytest.approx(4e5)
    with pytest.raises(fmeca.FmecaError, match="wrong way"):
        fmeca.mtbf(time=1e6, failures=0, required="<= 400000 h")
