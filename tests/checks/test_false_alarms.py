"""What a worksheet's author would call no fault is not reported, while the fault beside it is. All made up."""

import openpyxl
import pytest

import fmeca


def cells(source, code, **options):
    findings = fmeca.check(source, today="2026-06-01", **options).findings
    return [finding["cell"] or finding["row"] for finding in findings if finding["code"] == code]


@pytest.mark.parametrize("heading", ["Mission phase", "Site"])
def test_a_column_before_the_ratings_tells_chains_apart(text_file, heading):
    rows = (f"{i},{case},Leak,Seal,7,2,3" for i, case in enumerate(["Ascent", "Orbit", "Ascent"], 1))
    assert cells(text_file(f"Line,{heading},Failure mode,Cause,S,O,D", *rows), "duplicate-chain") == ["D4"]


def test_behind_the_ratings_only_a_phase_tells_chains_apart(text_file):
    rows = ["Leak,Seal,7,2,3,Ascent,old", "Leak,Seal,7,2,3,Orbit,old", "Leak,Seal,7,2,3,Orbit,new"]
    assert cells(text_file("Failure mode,Cause,S,O,D,Phase,Remarks", *rows), "duplicate-chain") == ["B4"]


def test_a_chain_on_two_sheets_is_found_beside_an_unknown_column(text_file):
    for name in ("one", "two"):
        lines = ["Site,Item,Failure mode,Cause,S,O,D", "North,Pump,Leak,Seal,7,2,3"]
        path = text_file(*lines, f"North,Pump,Rust {name},Salt,4,2,3", name=f"study/{name}.csv")
    assert cells(path.parent, "duplicate-chain") == ["D2"]


def test_an_effect_may_be_graver_in_another_phase(text_file):
    rows = ["Taxi,Stall,No thrust,3,2,3", "Climb,Surge,No thrust,9,2,3", "Climb,Ice,No thrust,8,2,3"]
    assert cells(text_file("Mission phase,Failure mode,Effect,S,O,D", *rows), "severity-differs") == ["D4"]


def test_an_effect_may_be_graver_by_what_follows_from_it(text_file):
    header = "Failure mode,Technical effect,Business effect,S,O,D"
    rows = ["Typo,Bad data,Rework,3,2,3", "Crash,Bad data,Fine,9,2,3", "Race,Bad data,Fine,8,2,3"]
    assert cells(text_file(header, *rows), "severity-differs", column={"effect": "B"}) == ["D4"]


def test_the_title_of_a_section_is_not_unrated(text_file):
    rows = [
        "1.1.0,Sealing,,,,,",
        "1.1.1,Leak,Wet,Seal,7,2,3",
        "1.1.2,Drip,,,,,",
        "1.1.3,Burst,Flood,Ice,8,2,3",
    ]
    assert cells(text_file("No.,Failure mode,Effect,Cause,S,O,D", *rows), "unrated") == ["E4"]


def test_recommended_controls_are_actions(text_file):
    header = (
        "Failure mode,S,O,Prevention control,Detection control,D,RPN,Prevention control,Detection control"
    )
    rows = [
        "Leak,9,8,Gasket,Look,7,504,Weld it shut,",
        "Rust,9,8,Paint,Look,7,504,,Probe",
        "Dent,9,8,Pad,Look,7,504,,",
    ]
    findings = fmeca.check(text_file(header, *rows)).findings
    (finding,) = (each for each in findings if each["code"] == "no-action")
    assert finding["row"] == 4
    assert "but has no action" in finding["message"]


def test_a_method_holds_for_the_causes_below_it(text_file):
    rows = ["Leak,Seal,Leak test,7,2,2", "Leak,Bolt,,7,2,2", "Leak,Frost,,7,2,1", "Rust,Salt,,7,2,1"]
    path = text_file("Failure mode,Cause,Detection method,S,O,D", *rows)
    assert cells(path, "no-detection-method") == ["C4", "C5"]


def test_a_method_may_stand_in_a_second_column(text_file):
    header = "Failure mode,Detection method,Detection control,S,O,D"
    rows = ["Leak,Leak test,,7,2,2", "Rust,,Look at it,7,2,2", "Dent,,,7,2,2"]
    assert [cell[1:] for cell in cells(text_file(header, *rows), "no-detection-method")] == ["4"]


@pytest.mark.parametrize(("owner", "noted"), [("Team2", []), ("QA CW12", ["F2"]), ("QA week 12", ["F2"])])
def test_a_digit_in_a_name_is_no_date_and_a_week_is_never_overdue(text_file, owner, noted):
    path = text_file("Failure mode,S,O,D,Action,Owner", f"Leak,7,2,2,Train,{owner}")
    assert (cells(path, "not-checked"), cells(path, "overdue")) == (noted, [])


def test_an_action_taken_may_stand_under_a_long_heading(text_file):
    header = "Failure mode,S,O,D,Recommended action,Due date,Action results - action taken& completion date"
    rows = ["Leak,7,2,2,Train,2020-01-31,2020-01-30", "Rust,7,2,2,Paint,2020-01-31,"]
    assert cells(text_file(header, *rows), "overdue") == ["F3"]


@pytest.mark.parametrize(("scheme", "expected"), [("fine-kinney", []), ("iec-60812", ["F2"])])
def test_protective_clothing_softens_an_injury_for_fine_and_kinney(text_file, scheme, expected):
    third = "Exposure" if scheme == "fine-kinney" else "Detection"
    header = f"Failure mode,Severity,Occurrence,{third},Action,Severity after"
    assert cells(text_file(header, "Cut,7,3,6,Gloves,3"), "severity-lowered", scheme=scheme) == expected


def test_a_register_without_an_rpn_is_not_warned_of_it(text_file):
    pairs = [(10, 1), (4, 4), (4, 5), (5, 4), (5, 5), (5, 3), (3, 5), (3, 4)]
    rows = [f"Mode {i},{s},{o},{s * o}" for i, (s, o) in enumerate(pairs)]
    assert 2 in cells(text_file("Failure mode,Severity,Occurrence,RPN", *rows), "rank-gap")
    bare = (row.rpartition(",")[0] for row in rows)
    assert cells(text_file("Failure mode,Severity,Occurrence", *bare), "rank-gap") == []


def test_the_spare_rows_of_a_template_get_one_note(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Failure mode", "Severity", "Occurrence", "Detection", "Helper"])
    book.active.append(["Leak", 7, 2, 5, "#VALUE!"])
    book.active.append(["#REF!", None, None, None, None])
    for _ in range(3):
        book.active.append([None, None, None, None, "#VALUE!"])
    book.save(tmp_path / "sheet.xlsx")
    found = [each for each in fmeca.check(tmp_path / "sheet.xlsx").findings if each["code"] == "cell-error"]
    assert [(each["level"], each["cell"]) for each in found] == [
        ("error", "E2"),
        ("error", "A3"),
        ("note", "E4"),
    ]
    assert "rows 4, 5 and 6" in found[-1]["message"]


def test_many_like_findings_do_not_bury_another(text_file, run, run_json):
    rows = [*(f"Mode {i},4,,2,Look" for i in range(30)), "Last,4,2,2,"]
    path = text_file("Failure mode,S,O,D,Detection method", *rows)
    shown = " ".join(run("check", path).output.split())
    assert shown.count("The row is only partly rated") == 1
    assert "E32" in shown
    brief = fmeca.check(path).tables()[1].frame.filter(code="partly-rated")
    assert brief["message"].item().endswith("29 more of this kind, in rows 3, 4, 5, 6, 7, 8, 9, 10, …")
    assert [each["code"] for each in run_json("check", path)["findings"]].count("partly-rated") == 30
