"""Logs that would flatter the MTBF, and choosing among them."""

import pytest
from scipy.stats import chi2

import fmeca

OPERATION = ["unit,km,depot", "a,1000,North", "b,2000,North", "c,4000,South"]
FAILURES = [
    "unit,km,category,depot,part",
    "a,5,minor,South,door",
    "b,900,major,North,door",
    "c,7,minor,South,",
]


@pytest.mark.parametrize(
    ("where", "time", "failures"),
    [
        (["depot=north"], 3000, 2),
        (["unit=a", "unit=C"], 5000, 2),
        (["category=minor"], 7000, 2),
        (["category=minor", "depot=North"], 3000, 1),
    ],
)
def test_where_chooses_units_with_their_time_or_failures_alone(run_json, study_folder, where, time, failures):
    path = study_folder(operation=OPERATION, failures=FAILURES, worksheet=["mode,severity", "Sticks,3"])
    found = run_json("mtbf", path, *(word for pair in where for word in ("--where", pair)))
    assert (found["time"], found["failures"]) == (time, failures)
    assert found["lower"] == pytest.approx(2 * time / chi2.ppf(0.9, 2 * failures + 2))


def test_where_warns_of_failures_that_it_cannot_judge(study_folder):
    found = fmeca.mtbf(study_folder(operation=OPERATION, failures=FAILURES), where={"part": "door"})
    assert any("1 failure with no part" in note.text and note.level == "warning" for note in found.notes)


@pytest.mark.parametrize(
    ("operation", "failures", "where", "words"),
    [
        (OPERATION, FAILURES, {"depo": "North"}, 'Did you mean "depot"'),
        (OPERATION, FAILURES, {"category": "minr"}, 'Did you mean "minor"'),
        ([*OPERATION, "a,50,South"], FAILURES, {"depot": "North"}, "cell A5: .*keeps others of its unit"),
        (OPERATION, ["category", "minor"], {"depot": "North"}, "row 2: .*no unit"),
        (OPERATION, ["unit,Number of failures", "a,1", "b,7"], {}, "row 3: .*seems to count failures"),
        (OPERATION, ["unit,No. of defects", "a,3"], {}, "row 2: .*seems to count failures"),
        (["unit,time (h),Failures", "a,1000,2", "b,500,1"], ["unit"], {}, "counts 3, .*has 0 rows"),
        ([*OPERATION, "Fleet total,7000,"], FAILURES, {}, "cell A5: .*a total"),
        ([*OPERATION, "All vehicles,7000,"], FAILURES, {}, "cell A5: .*a total"),
        ([*OPERATION, ",7000,"], FAILURES, {}, "cell A5: .*no unit"),
    ],
)
def test_what_would_flatter_the_mtbf_is_refused(study_folder, operation, failures, where, words):
    with pytest.raises(fmeca.FmecaError, match=f"(?s){words}"):
        fmeca.mtbf(study_folder(operation=operation, failures=failures), where=where)


@pytest.mark.parametrize(("last", "warned"), [("Σ,3000", True), ("c,3001", False), ("a,3000", False)])
def test_a_last_row_that_adds_up_the_others_is_doubted(study_folder, last, warned):
    path = study_folder(operation=["unit,time (h)", "a,2000", "b,1000", last], failures=["unit", "a"])
    assert any("Row 4 of operation equals the sum" in note.text for note in fmeca.mtbf(path).notes) == warned


@pytest.mark.parametrize(
    "operation",
    [
        ["unit,start (h),end (h)", "a,100,2100", "b,0,1000", "Total,100,3100"],
        ["unit,time (h)", "a,2000", "b,1000", "Total,3000"],
        [
            "unit,start,end,hours per day",
            "a,2026-01-01,2026-04-11,20",
            "b,2026-01-01,2026-04-11,10",
            "Total,,,30",
        ],
    ],
)
def test_a_row_of_totals_is_skipped_and_named(study_folder, operation):
    found = fmeca.mtbf(study_folder(operation=operation, failures=["unit", "a"]))
    assert found.time == 3000
    assert any("as a total or a remark: row 4" in note.text for note in found.notes)


def test_a_refusal_names_the_other_faulty_rows(text_file):
    with pytest.raises(fmeca.FmecaError, match=r"(?s)cell A2.*2 more faults, in rows 4 and 5"):
        fmeca.life(text_file("time (h),failed", "12x,yes", "20,yes", "3y7,yes", "#REF!,no"))


def test_sheet_names_the_logs(run, run_json, study_folder):
    path = study_folder(trams=OPERATION, defects=FAILURES)
    assert "--sheet" in run("mtbf", path, code=2).stderr
    assert "Name two" in run("mtbf", path, "--sheet", "trams", code=2).stderr
    found = run_json("mtbf", path, "--sheet", "trams", "--sheet", "defects")
    assert (found["time"], found["failures"]) == (7000, 3)


def test_a_plan_follows_the_dates_of_the_readings(study_folder):
    # b starts when a has finished, so the fleet has run 1,000 + 100 km when it fails, and not 2 × 100.
    readings = ["a,2026-01-01,0", "a,2026-01-11,1000", "b,2026-02-01,50", "b,2026-02-11,1050"]
    path = study_folder(operation=["unit,date,odometer (km)", *readings], failures=["unit,km", "b,150"])
    assert fmeca.plan("XXI-D", unacceptable=5000, log=path).decision["time"] == pytest.approx(1100)
    with pytest.raises(fmeca.FmecaError, match="Leave out `time=`"):
        fmeca.plan("XXI-D", unacceptable=5000, log=path, time=9000)


def test_a_plan_says_when_it_has_no_dates(study_folder):
    found = fmeca.plan("XXI-D", unacceptable=5000, log=study_folder(operation=OPERATION, failures=FAILURES))
    assert found.decision["time"] == pytest.approx(15)
    assert any("side by side" in note.text and note.level == "warning" for note in found.notes)
