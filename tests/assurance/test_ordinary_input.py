"""Tables as engineers keep them: what must not pass, and what must not be doubted. All are made up."""

import pytest

import fmeca

GATE = ["id,type,inputs", "TOP,or,A;B"]
EVENTS = ["id,probability", "A,0.001", "B,0.001"]
RARE = ["id,measure,subject,target", "R1,probability,TOP,<= 0.01"]
LOGS = {"operation": ["unit,time (h)", "a,10000"], "failures": ["unit,time (h)", "a,1000", "a,6000"]}


def verdict(study_folder, **tables):
    found = fmeca.case(study_folder(**tables))
    warnings = " ".join(note.text for note in found.notes if note.level == "warning")
    return found.requirements[0]["verdict"], found.requirements[0]["value"], warnings


@pytest.mark.parametrize(
    ("heading", "cells", "wanted"),
    [
        ("Total failure rate (FIT)", (10000, 9000, 2000), "met"),
        ("MTBF (h)", (200000, 111111, 2000000), "met"),
        ("MTBF (years)", (22.8, 12.7, 228), "met"),
        ("Share", (47.6, 42.9, 9.5), "met"),
        ("Total failure rate (FIT)", (10000, 9000, 20000), "open"),
        ("MTBF (h)", (200000, 11111, 2000000), "open"),
        ("Worst case", (50000, 90000, 5000), "open"),
        ("Rate (1/h)", (1e-5, 2e-5, 1e-6), "open"),
    ],
)
def test_a_column_is_no_doubt_if_it_follows_from_the_others(study_folder, heading, cells, wanted):
    rows = [f"{row},{cell}" for row, cell in zip(("A,2,5000", "B,1,9000", "C,4,500"), cells, strict=True)]
    found = verdict(
        study_folder,
        items=[f"id,quantity,failure rate (FIT),{heading}", *rows],
        requirements=["id,measure,target", "R1,mtbf,>= 40000 h"],
    )
    assert found[:2] == (wanted, pytest.approx(1e9 / 21000))


@pytest.mark.parametrize(("heading", "cell"), [("MTBF", 17520), ("MTTF (years)", 2), ("MTBF", "730 days")])
def test_an_mtbf_may_stand_for_the_rate(study_folder, heading, cell):
    items = [f"id,quantity,{heading}", f"A,3,{cell}"]
    found = verdict(study_folder, items=items, requirements=["id,measure,target", "R1,mtbf,>= 6000 h"])
    assert found[:2] == ("not-met", pytest.approx(5840))


def test_an_event_with_an_mtbf_and_a_repair_time(study_folder):
    path = study_folder(gates=GATE, events=["id,MTBF (h),MTTR (h)", "A,990,10", "B,1990,10"])
    assert fmeca.tree(path).probability == pytest.approx(1 - 0.99 * 0.995)


def test_events_with_no_known_column_are_refused_with_their_headings(study_folder):
    with pytest.raises(fmeca.FmecaError, match=r'(?s)B "Odds".*events\.failure rate'):
        fmeca.tree(study_folder(gates=GATE, events=["id,Odds", "A,1", "B,1"]))


@pytest.mark.parametrize(
    ("text", "target", "wanted"),
    [
        ("Shown at 95 % confidence", "1800 h", "open"),
        ("Shown at 90 % confidence", "1800 h", "met"),
        ("At 95 % of the rated load", "1800 h", "met"),
        ("At least 20 years in service", "20", "open"),
        ("At least 1800 hours", "1800", "met"),
    ],
)
def test_a_text_that_asks_for_more_than_the_cells(study_folder, text, target, wanted):
    rows = ["id,text,measure,target,confidence", f"R1,{text},demonstrated mtbf,{target},"]
    assert verdict(study_folder, **LOGS, requirements=rows)[0] == wanted


@pytest.mark.parametrize(("key", "wanted"), [("beta factor", "open"), ("cars in a train", "met")])
def test_a_setting_that_belongs_in_a_table(study_folder, key, wanted):
    tables = {"gates": GATE, "events": EVENTS, "requirements": RARE, "settings": ["key,value", f"{key},0.1"]}
    found, _, warnings = verdict(study_folder, **tables)
    assert (found, key in warnings) == (wanted, True)


def test_an_event_that_no_gate_uses_is_named(study_folder):
    assert "uses C of" in verdict(study_folder, gates=GATE, events=[*EVENTS, "C,0.1"], requirements=RARE)[2]
    assert "uses" not in verdict(study_folder, gates=GATE, events=EVENTS, requirements=RARE)[2]


@pytest.mark.parametrize(
    ("remark", "wanted"),
    [("interval in months", "open"), ("in weeks", "open"), ("Delivered in 3 days", "met")],
)
def test_a_unit_in_a_remark(study_folder, remark, wanted):
    events = ["id,failure rate (1/h),test interval,Remarks", f"A,1e-6,12,{remark}", "B,1e-6,12,"]
    assert verdict(study_folder, gates=GATE, events=events, requirements=RARE)[0] == wanted


def test_an_interval_in_a_word_and_the_measure_pfd(study_folder):
    events = ["id,failure rate (1/h),test interval", "A,1e-9,monthly", "B,1e-9,Weekly"]
    rows = ["id,measure,subject,target", "R1,PFDavg,TOP,<= 0.01"]
    found = verdict(study_folder, gates=GATE, events=events, requirements=rows)
    assert found[:2] == ("met", pytest.approx(1e-9 * (730 + 168) / 2, rel=0.01))


def test_a_percentage_with_a_comma_and_three_decimals(study_folder):
    found = verdict(
        study_folder,
        worksheet=["mode,failure rate (1/h),repair time (h)", "Stops,1e-4,1"],
        requirements=["id,measure,target", 'R1,availability,">= 99,995 %"'],
    )
    assert found[:2] == ("not-met", pytest.approx(100 / 1.0001))


def test_a_closed_hazard_with_open_actions(study_folder):
    hazards = [
        "id,hazard,severity,frequency,status,Open actions",
        "H1,Fire,Marginal,Improbable,closed,Fit a detector",
    ]
    assert (
        verdict(study_folder, hazards=hazards, requirements=["id,measure", "R1,hazards closed"])[0] != "met"
    )


def test_an_empty_file_is_named(study_folder):
    warnings = verdict(study_folder, gates=GATE, events=EVENTS, requirements=RARE, maintenance=[])[2]
    assert "maintenance.csv is empty" in warnings


@pytest.mark.parametrize("headings", ["inputs,,", "input,second input,third input", "child1,child2,child3"])
def test_inputs_that_run_on(study_folder, headings):
    events = ["id,probability", "A,0.1", "B,0.2", "C,0.3"]
    found = fmeca.tree(study_folder(gates=[f"id,type,{headings}", "TOP,or,A,B,C"], events=events))
    assert found.probability == pytest.approx(1 - 0.9 * 0.8 * 0.7)


@pytest.mark.parametrize(("cells", "wanted"), [("Also,A,B", "open"), (",A;B,see the report", "met")])
def test_a_spare_column_of_gates_that_names_events(study_folder, cells, wanted):
    heading, row = cells.split(",", 1)
    gates = [f"id,type,inputs,{heading}", f"TOP,or,{row}"]
    assert verdict(study_folder, gates=gates, events=EVENTS, requirements=RARE)[0] == wanted


def test_a_demand_and_a_guard_under_their_usual_headings(study_folder):
    found = verdict(
        study_folder,
        events=["id,frequency (per year),PFD", "A,3,", "B,,0.001"],
        gates=["id,type,inputs", "TOP,and,A;B"],
        settings=["key,value", "mission time,20 years"],
        requirements=["id,measure,subject,target", "R1,frequency,TOP,<= 1e-7 /h"],
    )
    assert found[:2] == ("not-met", pytest.approx(3e-3 / 8760, rel=1e-3))


def test_a_named_column_of_mtbfs_stays_one_in_an_export(study_folder, tmp_path):
    path = study_folder(
        worksheet=["item,mode,severity,occurrence", "A,Leaks,3,4"],
        items=["id,quantity,Supplier MTBF (years)", "A,3,2"],
        requirements=["id,measure,target", "R1,mtbf,>= 6000 h"],
    )
    study = fmeca.read(path, column={"items.failure rate": "C"})
    fmeca.export(study, form="study", output=tmp_path / "whole.xlsx")
    for source in (study, tmp_path / "whole.xlsx"):
        assert fmeca.case(source).requirements[0]["value"] == pytest.approx(5840)


@pytest.mark.parametrize(
    ("heading", "told", "wanted"),
    [
        ("Field failure rate", "B", 1e4),
        ("Supplier MTTF", "B", 1e-4),
        ("MTTR (h)", None, None),
        ("MTBR", None, None),
    ],
)
def test_only_a_mean_life_is_inverted(study_folder, heading, told, wanted):
    path = study_folder(
        items=[f"id,{heading}", "A,1e-4"], requirements=["id,measure,target", "R1,mtbf,>= 1 h"]
    )
    found = fmeca.case(path, column={"items.failure rate": told} if told else None)
    assert found.requirements[0]["value"] == pytest.approx(wanted)
