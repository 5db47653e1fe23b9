"""Logs and options that could give a false pass. All data are made up."""

import math

import pytest
from pytest import approx
from scipy.stats import chi2

import fmeca
from fmeca.results import doubts_in

OPERATION = ["unit,time (h),depot", "a,40000,North", "b,30000,North", "c,20000,South"]
FAILURES = ["unit,time (h),category", "a,29400,service", "b,20000,minor"]


def told(result, level="warning"):
    return " ".join(note.text for note in result.notes if note.level == level)


def test_a_bare_time_is_in_hours_beside_years():
    found = fmeca.mtbf(time=30_000, failures=3, required="4years")
    assert (found.unit, found.requirement["mtbf"], found.requirement["shown"]) == ("h", 35_040, False)
    assert found.lower == approx(60_000 / chi2.ppf(0.9, 8))
    assert "taken in hours" in told(found)
    assert "a year is 8,760 h of operation" in told(found)


@pytest.mark.parametrize(
    ("time", "required", "unit", "mtbf", "shown"),
    [
        (2e7, "50FIT", "h", 2e7, True),
        (2e7, "45 FIT", "h", 1e9 / 45, False),
        (1e5, "2e-5/km", "km", 5e4, True),
        ("1e5 km", "20 FPMM", "km", 5e4 * 1.609344, True),
        (1e5, "1 per 1000 cycles", "cycle", 1000, True),
        (5000, "1/year", "h", 8760, False),
        (1e5, "60000km", "km", 6e4, True),
        ("10years", 20_000, "h", 20_000, True),
        ("10years", "4years", "year", 4, True),
        ("1:30", "1 h 15 min", "h", 1.25, True),
        ("5years", 4, "h", 4, False),
        (1e5, 2e-5, "h", 2e-5, False),
    ],
)
def test_a_requirement_in_any_unit(time, required, unit, mtbf, shown):
    found = fmeca.mtbf(time=time, failures=0, confidence=60, required=required)
    assert (found.unit, found.requirement["mtbf"], found.requirement["shown"]) == (unit, approx(mtbf), shown)


@pytest.mark.parametrize("required", ["6m", "5%", "3kg"])
def test_a_requirement_that_is_no_time_is_refused(required):
    with pytest.raises(fmeca.FmecaError, match="required"):
        fmeca.mtbf(time=30_000, failures=0, required=required)


def test_bare_logs_take_kilometres_from_an_option_but_no_years(study_folder, text_file):
    path = study_folder(operation=["unit,time", "a,9000"], failures=["unit,time"])
    assert fmeca.mtbf(path, required="1000km").unit == "km"
    assert not fmeca.mtbf(path, required="1year").requirement["shown"]
    assert fmeca.plan("V-D", target="1year", log=path).decision["verdict"] == "continue"
    log = text_file("time", "350", "800", "1400", "2300")
    plans = [fmeca.plan("V-D", target=x, log=log, time=5000) for x in ("1year", "8760h", "1/year")]
    assert [plan.decision["verdict"] for plan in plans] == ["reject"] * 3
    assert [plan.decision["time"] for plan in plans] == [800] * 3


READINGS = ["a,1000", "a,1200", "b,50000", "b,50200"]


@pytest.mark.parametrize(
    ("tables", "options", "words"),
    [
        ({"operation": [*OPERATION, "B,30000,North"]}, {}, "repeated in row 5"),
        ({"operation": [*OPERATION, "a,45000,North"]}, {}, "only rise"),
        ({"operation": [OPERATION[0], "Together,90010,", *OPERATION[1:]]}, {}, "Row 2 of operation equals"),
        ({"operation": [*OPERATION, "Average,30000,"]}, {}, "may sum up"),
        ({"operation": ["Tram,odometer (km)", *READINGS], "failures": ["unit"]}, {}, "operation.unit"),
        ({"operation": ["unit,odometer (km)", *READINGS[:3]], "failures": ["unit"]}, {}, "single reading"),
        ({"operation": ["unit,start,odometer (km)", "a,900,9000"], "failures": ["unit"]}, {}, "from 0"),
        (
            {"operation": ["unit,odometer (km)", "T-1,800", "T01,900"], "failures": ["unit"]},
            {},
            "counted apart",
        ),
        (
            {"operation": ["unit,time", "a,900"], "failures": ["unit,time (days)", "a,5"]},
            {},
            "that of the failures",
        ),
        (
            {"operation": ["unit,time (days),hours per day", "a,900,8"], "failures": ["unit"]},
            {},
            "counts as 24 h",
        ),
        ({"operation": ["unit,time (h),duty", "a,900,0.4"], "failures": ["unit"]}, {}, "duty"),
        ({"failures": ["unit,time (h),seen", "a,5,3"]}, {}, "seen"),
        ({"failures": ["unit,relevant", "a,S", "b,S"]}, {}, "may mean the opposite"),
        ({"failures": ["unit,time (h)", "Total,7"]}, {}, "skipped as a total"),
        ({"failures of the depot": FAILURES}, {}, "looks like the table failures"),
        ({"failures": [*FAILURES, "c,5,servce"]}, {"where": {"category": "service"}}, "servce"),
        (
            {"failures": [*FAILURES, "c,5,minor; service"]},
            {"where": {"category": "service"}},
            "minor; service",
        ),
        (
            {"failures": [*FAILURES, "c,5,TBD"]},
            {"where": {"category": "service"}},
            "1 failure with no category",
        ),
        ({"operation": [*OPERATION, "d,50,Nroth"]}, {"where": {"depot": "North"}}, "Nroth"),
        ({}, {"where": {"failures.unit": "a"}}, "all units' time"),
        ({}, {"ended_by": "failure"}, "ran on after its last failure"),
    ],
)
def test_a_doubt_keeps_the_requirement_from_being_shown(study_folder, tables, options, words):
    path = study_folder(**{"operation": OPERATION, "failures": FAILURES} | tables)
    found = fmeca.mtbf(path, required=100, **options)
    assert found.lower > 100
    assert not found.requirement["shown"]
    assert words in found.requirement["doubts"][0]
    assert words in found.headline


def test_a_doubt_can_be_settled_and_changes_no_exit_code(run_json, study_folder):
    path = study_folder(operation=OPERATION, failures=["unit,time (h),seen", "a,5000,3"])
    mtbf, plan = ("mtbf", path, "--required", 100), ("plan", "V-D", "--target", 600, "--log", path)
    found = run_json(*plan)
    assert (found["decision"]["verdict"], found["decision"]["time_to_accept"]) == ("continue", 0)
    assert {part["heading"] for part in found["unused"]} == {"depot", "seen"}
    assert "seen" in fmeca.plan("V-D", target=600, log=path).headline
    assert not run_json(*mtbf)["requirement"]["shown"]
    assert run_json(*mtbf, "--column", "unused=seen")["requirement"]["shown"]
    assert run_json(*plan, "--column", "failures.unused=C")["decision"]["verdict"] == "accept"


@pytest.mark.parametrize(
    ("heading", "marks", "failures", "warned"),
    [
        ("status", "F F S S", 2, False),
        ("F/S", "F F S S", 2, False),
        ("failed", "yes  no no", 2, False),
        ("censored", "0 0 1 1", 2, False),
        ("status", "Failed Failed Censored Suspended", 2, False),
        ("status", "  S S", 2, False),
        ("Status (0=failed)", "0 0 1 1", 2, False),
        ("status", "open closed closed closed", 4, False),
        ("status", "open closed suspended closed", 4, True),
        ("status", "C C C C", 4, True),
        ("status", "1 1 0 0", 4, True),
    ],
)
def test_only_a_clear_suspension_is_no_failure(study_folder, heading, marks, failures, warned):
    rows = map(",".join, zip(["a,400", "b,950", "a,1500", "b,1500"], marks.split(" "), strict=True))
    path = study_folder(
        operation=["unit,time (h)", "a,1500", "b,1500"], failures=[f"unit,time,{heading}", *rows]
    )
    found = fmeca.mtbf(path)
    assert (found.failures, "may mark a suspension" in told(found)) == (failures, warned)


def test_s_beside_n_is_refused_and_tbd_counts(study_folder):
    with pytest.raises(fmeca.FmecaError, match="cell B2: beside N"):
        fmeca.mtbf(study_folder(operation=OPERATION, failures=["unit,relevant", "a,S", "b,N"]))
    found = fmeca.mtbf(study_folder(operation=OPERATION, failures=["unit,relevant", "a,TBD", "b,no"]))
    assert found.failures == 1
    assert "relevant in row 2, so it counts" in told(found)


def test_categories_and_units_are_one_however_they_are_written(study_folder):
    operation = ["unit,time (h)", "Vůz 1,900", "1.1,800", "11,750"]
    failures = ["unit,category", "VU\u030aZ1,léger", "1.1,Le\u0301ger.", "11,servce", "11,service"]
    path = study_folder(operation=operation, failures=failures)
    found = fmeca.mtbf(path)
    assert [each["failures"] for each in found.categories] == [2, 1, 1]
    assert '"servce" and "service" were counted apart' in told(found)
    chosen = fmeca.mtbf(path, where={"unit": "1.1"})
    assert (chosen.time, chosen.failures, doubts_in(chosen.notes)) == (800, 1, [])


def test_sheets_and_columns_can_be_named(run_json, study_folder):
    path = study_folder(
        trams=["Tram,Driven (km)", "a,900", "b,600"], defects=["Tram,At,Sort", "a,50,x", "b,9,y"]
    )
    options = ["--sheet", "operation=trams", "--sheet", "failures=defects", "--where", "category=x"]
    for pair in ("unit=Tram", "time=Driven (km)", "failures.time=B", "category=C"):
        options += ["--column", pair]
    found = run_json("mtbf", path, *options)
    assert (found["time"], found["unit"], found["failures"], found["unused"]) == (1500, "km", 1, [])
    decision = run_json("plan", "XXI-D", "--unacceptable", 5000, "--log", path, *options)["decision"]
    assert (decision["verdict"], decision["time"]) == ("reject", approx(100))


def test_a_list_of_failures_can_be_chosen_from(study_folder):
    path = study_folder(one=["At,rig", "100,A", "200,B", "300,B"], two=["time", "5"])
    options = {"sheet": "one", "column": {"time": "At"}, "where": {"rig": "A"}}
    found = fmeca.plan("V-D", unacceptable=1000, log=path, time=9000, **options)
    assert (found.decision["verdict"], found.decision["failures"]) == ("accept", 1)


@pytest.mark.parametrize(
    ("lines", "options", "words"),
    [
        (["time,what", "100,Belt", ",Motor"], {"unacceptable": 1000}, "With no time, row 3"),
        (["time,count", "100,TBD"], {"unacceptable": 1000}, "not decided in B2"),
        (["time,status", "100,0", "200,0", "8000,1"], {"unacceptable": 1000}, "1 was taken for a failure"),
        (["time,rig", "100,North", "200,Nroth"], {"unacceptable": 1000, "where": {"rig": "North"}}, "Nroth"),
        (["time", "100", "200"], {}, "The plan has no MTBF"),
    ],
)
def test_a_doubt_keeps_a_plan_from_accepting(text_file, lines, options, words):
    found = fmeca.plan("V-D", log=text_file(*lines), time=9000, **options)
    assert (found.decision["verdict"], found.decision["time_to_accept"]) == ("continue", 0)
    assert words in found.headline


def requirement(study_folder, subject, failures=FAILURES, **reading):
    rows = ["id,measure,subject,target", f"R1,demonstrated mtbf,{subject},>= 1000 h"]
    found = fmeca.case(study_folder(operation=OPERATION, failures=failures, requirements=rows), **reading)
    return found.requirements[0], told(found)


def test_the_case_counts_every_spelling_and_doubts_a_slip(study_folder):
    row, _ = requirement(study_folder, "service", [*FAILURES, "c,5,Service."])
    assert (row["verdict"], row["value"]) == ("met", approx(180_000 / chi2.ppf(0.9, 6)))
    row, warnings = requirement(study_folder, "service", [*FAILURES, "c,5,servce"])
    assert row["verdict"] == "open"
    assert '"servce" in row 4' in warnings + row["reason"]


def test_conditions_that_a_study_was_read_with_hold_everywhere(study_folder):
    row, _ = requirement(study_folder, "", where={"depot": "South"})
    assert row["value"] == approx(20_000 / math.log(10))
    assert requirement(study_folder, "", where={"category": "minor"})[0]["verdict"] == "open"
    study = fmeca.read(study_folder(operation=OPERATION, failures=FAILURES), where={"unit": "c"})
    assert (fmeca.mtbf(study).time, doubts_in(fmeca.mtbf(study).notes)) == (20_000, [])
    assert fmeca.plan("V-D", unacceptable=1e4, log=study).decision["time"] == 20_000


def test_the_case_doubts_bare_logs_against_a_distance(study_folder):
    path = study_folder(
        operation=["unit,time", "a,9000"],
        failures=["unit"],
        settings=["setting,value", "mean speed,40 km/h"],
        requirements=["id,measure,target", "R1,demonstrated mtbf,>= 50000 km"],
    )
    row = fmeca.case(path).requirements[0]
    assert (row["verdict"], "the logs state no unit" in row["reason"]) == ("open", True)


def test_a_time_of_day_is_no_operating_time(study_folder):
    operation = ["unit,date,time,reading (h)", "a,2026-01-01,08:15:00,0", "a,2026-01-02,14:40:00,9"]
    path = study_folder(operation=operation, failures=["unit,date,time", "a,2026-01-02,07:30"])
    with pytest.raises(fmeca.FmecaError, match=r"operation\.csv, cell C2: .*one of the day"):
        fmeca.mtbf(path)
    with pytest.raises(fmeca.FmecaError, match=r"failures\.csv, cell C2: .*one of the day"):
        fmeca.mtbf(path, column={"operation.time": "none"})
    assert fmeca.mtbf(path, column={"operation.time": "none", "failures.time": "none"}).time == 9


def test_durations_in_the_logs(study_folder):
    operation = ["unit,start,end,hours per day", "a,2026-01-01,2026-01-11,07:30"]
    failures = ["unit,time (h:mm),repair time", "a,36:30,1 h 30 min", "a,40:15:00,0:30"]
    found = fmeca.mtbf(study_folder(operation=operation, failures=failures))
    assert (found.time, found.mttr["estimate"]) == (75, 1)
    assert found.trend["chi2"] == approx(2 * math.log(75 / 36.5) + 2 * math.log(75 / 40.25))
