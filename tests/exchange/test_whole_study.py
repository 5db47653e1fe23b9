"""`--form study` reads back without options to what the options, the settings and the units made of a study."""

import csv
import io

import polars as pl
import pytest

import fmeca

GATES = ["id,type,inputs", "top,or,a;b"]
SHEET = ["id,mode,S,O,D", "r1,Leaks,8,4,6", "r2,Sticks,7,3,5"]
CCF = ["id,probability,group,beta,Remark,Agreed", "a,0.1,g,0.5,x,0.1", "b,0.2,g,0.5,y,0.1"]
RATES = [
    "id,mode,S,O,D,Failure rate,Remark,Vendor figure (FIT)",
    "r1,Leaks,8,4,6,1,x,500",
    "r2,Sticks,7,3,5,2,y,70",
]
PER_HOUR = {"failure rate": [5e-7, 7e-8]}


def events(*lines, **more):
    return {"gates": GATES, "events": lines, **more}


# The tables, the options, and some columns of one table as they must read.
CASES = {
    "row of units": (events("id,failure rate", "-,FIT", "a,500", "b,70"), {}, "events", PER_HOUR),
    "column of units": (events("id,failure rate,", "a,500,FIT", "b,0.07,FPMH"), {}, "events", PER_HOUR),
    "decimal commas": (events("id;rate (FIT);x", "a;500,000;1,5", "b;70,0;2"), {}, "events", PER_HOUR),
    "numbered inputs": (
        {"gates": ["id,input 1,input 2,type", "top,a,b,or"], "events": ["id,probability", "a,0.1", "b,0.2"]},
        {}, "gates", {"inputs": [["a", "b"]]},
    ),
    "named inputs": (
        {"gates": ["id,type,Leg,Leg,inputs", "top,or,a,b,c"], "events": ["id,probability", "a,0.1", "b,0.2"]},
        {"column": {"gates.inputs": "C"}}, "gates", {"inputs": [["a", "b"]]},
    ),
    "named column": (events(*CCF), {"column": {"events.beta": "F"}}, "events", {"beta": [0.1, 0.1]}),
    "no column": (events(*CCF), {"column": {"events.beta": "none"}}, "events", {"beta": [None, None]}),
    "unused": (events(*CCF), {"column": {"events.unused": "D,F"}}, "events", {"beta": [None, None]}),
    "per cent": (
        events("id,Guess (%)", "a,10", "b,20"),
        {"column": {"events.probability": "B"}}, "events", {"probability": [0.1, 0.2]},
    ),
    "multiple": (
        events("id,Guess [1e-9/h]", "a,500", "b,70"), {"column": {"events.failure rate": "B"}}, "events", PER_HOUR,
    ),
    "no heading": (
        events("id,name,", "a,A,500 FIT", "b,B,70 FIT"), {"column": {"events.failure rate": "C"}}, "events", PER_HOUR,
    ),
    "named sheet": (
        {"gates": GATES, "Sheet2": CCF}, {"sheet": "events=Sheet2"}, "events", {"beta": [0.5, 0.5]},
    ),
    "in the settings": (
        {"gates": GATES, "Sheet2": CCF, "settings": ["key,value", "sheet,events=Sheet2", "column events.beta,Agreed"]},
        {}, "events", {"beta": [0.1, 0.1]},
    ),
    "some rows": (events(*CCF), {"where": {"events.Remark": "y"}}, "events", {"id": ["b"]}),
    "target rating": (
        {"worksheet": SHEET, "actions": ["id,treats,O,Hoped", "x,r1,3,2"]},
        {"column": {"actions.occurrence": "Hoped"}}, "actions", {"rating.occurrence": [2]},
    ),
    "worksheet": ({"worksheet": RATES}, {"column": {"failure rate": "H"}}, "worksheet", PER_HOUR),
    "worksheet by settings": (
        {"worksheet": RATES, "settings": ["key,value", "column failure rate,H"]}, {}, "worksheet", PER_HOUR,
    ),
    "worksheet, no column": (
        {"worksheet": RATES}, {"column": {"failure rate": "none"}}, "worksheet", {"failure rate": [None, None]},
    ),
    "worksheet, unused": (
        {"worksheet": RATES}, {"column": {"unused": "F"}}, "worksheet", {"failure rate": [None, None]},
    ),
}  # fmt: skip


def meaning(table):
    return table.frame.select(pl.exclude("sheet", "row", r"^(letter|typed)\..*$"))


@pytest.mark.parametrize("case", CASES)
def test_a_table_reads_back_as_it_was_read(study_folder, tmp_path, case):
    tables, options, name, wanted = CASES[case]
    study = fmeca.read(study_folder(**tables), **options)
    path = tmp_path / ("out.xlsx" if list(CASES).index(case) % 2 else "out")
    result = fmeca.export(study, output=path)
    assert "reads-back-differently" not in [note.code for note in result.notes]
    back = fmeca.read(path).table(name)
    assert meaning(back).to_dicts() == meaning(study.table(name)).to_dicts()
    for key, values in wanted.items():
        found = back.quantity(key, "1/h") if key == "failure rate" else back.frame[key]
        assert found.to_list() == (values if key == "inputs" else pytest.approx(values))


def test_a_study_without_occurrence_is_ranked_again(study_folder, tmp_path):
    path = study_folder(
        worksheet=["mode,effect,Severity,Detection,Vendor (FIT)", "Leaks,Wet,8,3,5", "Sticks,Dry,7,4,9"]
    )
    study = fmeca.read(path, column={"failure rate": "E"})
    result = fmeca.export(study, output=tmp_path / "out")
    assert "reads-back-differently" not in [note.code for note in result.notes]
    assert fmeca.rank(tmp_path / "out").table["rpn"].sort().to_list() == [24, 28]
    assert fmeca.read(tmp_path / "out").table("worksheet").frame["failure rate"].to_list() == [5, 9]


def test_a_heading_that_is_refused_stays_refused(study_folder, tmp_path):
    path = study_folder(**events("id,Guess (shifts)", "a,5", "b,7"))
    fmeca.export(path, column={"events.test interval": "B"}, output=tmp_path / "out")
    with pytest.raises(fmeca.FmecaError, match="shifts"):
        fmeca.read(tmp_path / "out").table("events").require()


@pytest.mark.parametrize(
    "lines",
    [
        ["key,value,unit", "mission time,1.5,years"],
        ["key;value", "mission time;1,500 years", "yearly hours;87,5"],
    ],
)
def test_a_setting_keeps_its_unit_and_its_decimals(study_folder, tmp_path, lines):
    fmeca.export(study_folder(worksheet=SHEET, settings=lines), output=tmp_path / "out")
    back = fmeca.read(tmp_path / "out")
    assert back.settings.quantity("mission time", "h") == pytest.approx(1.5 * 8760)
    assert back.account().unused == []


def test_what_is_unused_or_lost_is_named(study_folder):
    path = study_folder(**events("All rates in FIT", "id,failure rate,derating", "a,500,0.5", "b,70,0.7"))
    result = fmeca.export(path, where={"events.id": "a"})
    assert result.data()["unused"] == [
        {"file": "events.csv", "sheet": "events", "column": "C", "heading": "derating"}
    ]
    assert "stray-unit" in [note.code for note in result.notes if note.level == "warning"]
    assert result.left_out == ["the rows that `where=` does not keep"]


TEXTS = [
    "Rust;=1+1;salt",
    "Causes:\n- wear\n+ rust",
    'a; "@b"',
    "a\t＝1",
    "'=1",
    "a;'-1",
    "A1; A2",
    "-5 °C",
    "-5",
]


def exported_texts(tmp_path):
    frame = pl.DataFrame({"Note;=1": TEXTS, "mode": "Leaks", "cause": TEXTS, "S": 8, "O": 4, "D": 6})
    return fmeca.export(frame, output=tmp_path / "out")


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_folder_has_no_formula_under_any_separator(tmp_path, separator):
    exported_texts(tmp_path)
    text = (tmp_path / "out" / "worksheet.csv").read_bytes().decode("utf-8-sig")
    cells = [cell for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator) for cell in row]
    assert {cell for cell in cells if cell.lstrip(' "').startswith(tuple("=+-@＝"))} <= {"-5"}
    assert "A1; A2" in text


def test_guarded_text_reads_back(tmp_path):
    assert "reads-back-differently" not in [note.code for note in exported_texts(tmp_path).notes]
    back = fmeca.read(tmp_path / "out")
    assert back.worksheet["cause"].to_list() == back.original["Note;=1"].to_list() == TEXTS
