"""Each form reads back to what it holds, and says what it does not."""

import csv
import errno
import io
import json
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter
from click.testing import CliRunner

import fmeca
from fmeca import FmecaError, Study
from fmeca.cli import app
from fmeca.exchange.forms.book import workbook_bytes
from fmeca.exchange.forms.sheet import FormHeading, FormSheet, free_name
from fmeca.results import Result
from fmeca.schemes import load_scheme
from fmeca.sheets.books import parse_book

EXAMPLES = Path(__file__).parents[2] / "examples"
SHEET = """ID,Item,Function,Failure mode,Effect,Cause,S,O,D,Action,Revised S,Revised O,Revised D,Supplier
1.10,Pump,Lift water,Leaks,Flooding,Worn seal,8,4,6,New seal,8,2,3,=1+1
007,Pump,Lift water,Seizes,No flow,Dry run,9,TBD,2,,,,,"Acme, Inc."
3,Valve,Shut off,Sticks,Overflow,@scale,7,3,5,,,,,<r>x</r>
"""


def file(folder: Path, text: str, name: str = "in.csv") -> Path:
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def workbook(path: Path, **sheets: Sequence[Sequence[object]]) -> Path:
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            page = book.add_worksheet(name)
            for at, row in enumerate(rows):
                page.write_row(at, 0, row)
    return path


def warnings(result: Result) -> list[str]:
    return [note.text for note in result.notes if note.level == "warning"]


def ratings(study: Study) -> dict[str, list[float | None]]:
    return {c.name: c.to_list() for c in study.worksheet if c.name.startswith("rating.")}


@pytest.mark.parametrize(
    ("form", "name"), [("study", "o.xlsx"), ("study", "o"), ("aiag-4", "o.xlsx"), ("aiag-vda", "o.xlsx")]
)
def test_rows_texts_and_ratings_read_back(tmp_path: Path, form: str, name: str) -> None:
    study = fmeca.read(file(tmp_path, SHEET), scheme="aiag-vda-design")
    result = fmeca.export(study, form=form, output=tmp_path / name)
    back = fmeca.read(tmp_path / name)
    texts = ["id", "item", "function", "mode", "effect", "cause", "action"]
    assert back.worksheet[texts].equals(study.worksheet[texts])
    assert ratings(back) == ratings(study)
    assert ratings(back)["rating.after occurrence"] == [2, None, None]
    assert back.texts("occurrence").to_list() == ["4", "TBD", "3"]
    assert back.scheme.name == "aiag-vda-design"
    assert not warnings(result)
    assert any("Supplier" in text for text in result.left_out) == (form != "study")


def test_text_is_never_a_formula(tmp_path: Path) -> None:
    for name in ("o", "o.xlsx"):
        fmeca.export(file(tmp_path, SHEET), output=tmp_path / name)
        assert fmeca.read(tmp_path / name).original["Supplier"].to_list() == [
            "=1+1",
            "Acme, Inc.",
            "<r>x</r>",
        ]
    with zipfile.ZipFile(tmp_path / "o.xlsx") as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")
    rows = csv.reader((tmp_path / "o/worksheet.csv").read_text(encoding="utf-8-sig").splitlines())
    assert not [cell for row in rows for cell in row if cell.startswith(("=", "@"))]


@pytest.mark.parametrize("name", ["o.xlsx", "o"])
@pytest.mark.parametrize("example", ["brake-dfmea", "steering-msr", "pumping-station"])
def test_a_whole_study_reads_back(tmp_path: Path, example: str, name: str) -> None:
    study = fmeca.read(EXAMPLES / example)
    assert not warnings(fmeca.export(study, output=tmp_path / name))
    back = fmeca.read(tmp_path / name)
    assert set(back.named) == set(study.named)
    assert back.table("items").original.equals(study.table("items").original)
    assert fmeca.rank(back).table["risk"].equals(fmeca.rank(study).table["risk"])


@pytest.mark.parametrize(
    ("example", "heading"),
    [
        ("brake-dfmea", "Next lower level"),
        ("housing-pfmea", "Process work element"),
        ("steering-msr", "System response"),
    ],
)
def test_the_kind_chooses_the_variant(tmp_path: Path, example: str, heading: str) -> None:
    study = fmeca.read(EXAMPLES / example)
    assert not warnings(fmeca.export(study, form="aiag-vda", output=tmp_path / "o.xlsx"))
    back = fmeca.read(tmp_path / "o.xlsx")
    assert heading in back.original.columns
    assert back.scheme.name == study.scheme.name
    assert fmeca.rank(back).table["class"].equals(fmeca.rank(study).table["class"])


def tree(folder: Path) -> Path:
    folder.mkdir()
    file(folder, "id,item,mode,S,O,D\nF1,p,Leaks,8,5,6\nF2,p,Seizes,9,4,4\n", "worksheet.csv")
    file(folder, "id,name,parent\ns,Station,\np,Pump,s\n", "items.csv")
    actions = """id,action,treats,occurrence,detection,status,due,excludes
A,New seal,F1,2,,open,2030-01-31,
B,Leak test,F1,,3,done,Gate 3,
C,Redesign,F1,1,1,cancelled,,
D,Oil,F2,2,,,,E
E,Grease,F2,,2,,,
"""
    file(folder, actions, "actions.csv")
    return folder


def test_names_and_actions_come_from_their_tables(tmp_path: Path) -> None:
    result = fmeca.export(
        tree(tmp_path / "s"), form="aiag-vda", scheme="geometric-10", output=tmp_path / "o.xlsx"
    )
    back = fmeca.read(tmp_path / "o.xlsx")
    assert back.worksheet["item"].to_list() == ["Pump", "Pump"]
    assert back.original["Next higher level"].to_list() == ["Station", "Station"]
    assert back.worksheet["due"][0] == "A: 2030-01-31\nB: Gate 3"
    assert ratings(back)["rating.after occurrence"] == [2, None]
    assert ratings(back)["rating.after detection"] == [3, None]
    assert any("exclude each other" in text for text in result.left_out)
    assert any("AP is blank" in text for text in warnings(result))


def test_criticality_numbers(tmp_path: Path) -> None:
    text = """Item,Mode,End effect,Local effect,Severity,Probability,Failure rate,Alpha,Beta,Time
Pump,Leaks,Flood,Drip,II,C,0.0001,0.6,0.5,1000
Pump,Seizes,Stop,Heat,II,C,0.0001,0.4,1,1000
"""
    study = fmeca.read(file(tmp_path, text), scheme="mil-std-1629a")
    assert not warnings(fmeca.export(study, form="mil-std-1629a", output=tmp_path / "o.xlsx"))
    back = fmeca.read(tmp_path / "o.xlsx")
    assert back.original.select("Cm", "Cr", "Local effect").rows() == [
        ("0.03", "0.07", "Drip"),
        ("0.04", "0.07", "Heat"),
    ]
    assert ratings(back) == ratings(study)
    assert fmeca.criticality(back).items[0]["criticality"] == pytest.approx(0.07)


@pytest.mark.parametrize("name", ["o.xlsx", "o"])
def test_inverted_and_worded_scales_on_several_sheets(tmp_path: Path, name: str) -> None:
    head = ["Failure mode", "Severity (1 = worst, 5 = best)", "Occurrence", "Detection"]
    source = workbook(
        tmp_path / "in.xlsx",
        Pumps=[head, ["Leaks", 1, "High", 2], ["Seizes", 4, "Low", 3]],
        Drives=[head, ["Slips", 5, "Medium", 1], ["Snaps", 2, "Very high", 5]],
    )
    study = fmeca.read(source)
    assert ratings(study)["rating.severity"] == [5, 2, 1, 4]
    fmeca.export(study, output=tmp_path / name)
    columns = ["sheet", "mode", *ratings(study)]
    assert sorted(fmeca.read(tmp_path / name).worksheet[columns].rows()) == sorted(
        study.worksheet[columns].rows()
    )


def test_a_shifted_row_stays_unrated(tmp_path: Path) -> None:
    text = "Mode,Cause,S,O,D,RPN\nLeaks,Wear,8,4,6,192\nSticks,Size 2,5,7,3,5,105\nSnaps,Load,9,2,2,36\n"
    fmeca.export(file(tmp_path, text), output=tmp_path / "o.xlsx")
    assert ratings(fmeca.read(tmp_path / "o.xlsx"))["rating.severity"] == [8, None, 9]


def test_decimal_commas_keep_their_value(tmp_path: Path) -> None:
    text = "Mode;S;O;D;Repair time;Mode ratio\nLeaks;8;4;6;1,500;0,25\nSnaps;9;2;2;2,5;0,75\n"
    fmeca.export(file(tmp_path, text), output=tmp_path / "o.xlsx")
    assert fmeca.read(tmp_path / "o.xlsx").table("worksheet").frame["repair time"].to_list() == [1.5, 2.5]


def test_a_changed_scheme_is_kept(tmp_path: Path) -> None:
    study = fmeca.read(file(tmp_path, SHEET), set={"severity.quotient": 7})
    fmeca.export(study, output=tmp_path / "o.xlsx")
    assert fmeca.read(tmp_path / "o.xlsx").scheme == study.scheme != load_scheme(study.scheme.name)


def test_a_scheme_file_never_replaces_another(tmp_path: Path) -> None:
    own = file(
        tmp_path, 'extends = "iec-60812"\nrisk = "severity * severity * occurrence * detection"', "ours.toml"
    )
    (tmp_path / "out").mkdir()
    other = file(tmp_path / "out", "something else", "ours.toml")
    study = fmeca.read(file(tmp_path, SHEET), scheme=own)
    for _ in range(2):
        fmeca.export(study, output=tmp_path / "out/o.xlsx")
    assert other.read_text() == "something else"
    assert sorted(path.name for path in other.parent.iterdir()) == ["o.xlsx", "ours-2.toml", "ours.toml"]
    assert fmeca.read(tmp_path / "out/o.xlsx").scheme.risk.text == study.scheme.risk.text


def test_a_file_that_reads_back_otherwise_is_warned_of(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    result = fmeca.export(file(tmp_path, SHEET), column={"cause": "none"})
    assert not any("Read again" in text for text in warnings(result))
    # A faulty export, in which the column that was set aside keeps its heading.
    monkeypatch.setattr("fmeca.exchange.forms.whole.export_names", lambda layout, *_: layout.names())
    result = fmeca.export(file(tmp_path, SHEET), column={"cause": "none"})
    assert any("the cause differs in 3 rows" in text for text in warnings(result))


def test_no_input_and_no_full_folder_is_written_over(tmp_path: Path) -> None:
    source = workbook(tmp_path / "in.xlsx", A=[["Mode", "S", "O", "D"], ["Leaks", 8, 4, 6]])
    with pytest.raises(FmecaError, match="is an input"):
        fmeca.export(source, output=source)
    with pytest.raises(FmecaError, match="already exists"):
        fmeca.export(source, output=tree(tmp_path / "s"))


def test_the_command_finds_a_new_name(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    file(tmp_path, SHEET)
    runs = [
        CliRunner().invoke(app, ["export", "in.csv", "--form", form, "--format", "json"])
        for form in ("aiag-4", "aiag-4", "msr-xml")
    ]
    written = [json.loads(run.stdout)["written"] for run in runs]
    assert written == [["in-aiag-4.xlsx"], ["in-aiag-4-2.xlsx"], ["in-msr-xml.xml"]]


def with_evidence(folder: Path) -> Path:
    (folder / "reports").mkdir(parents=True)
    file(folder, "Mode,S,O,D\nLeaks,8,4,6\n", "worksheet.csv")
    rows = "id,text,measure,evidence\nR1,A plan,document,plan.md\nR2,A test,document,reports\\test.md\n"
    file(folder, rows, "requirements.csv")
    file(folder, "A made-up plan", "plan.md")
    file(folder, "A made-up test", "reports/test.md")
    return folder


@pytest.mark.parametrize("name", ["o.xlsx", "o"])
def test_evidence_goes_with_the_study(tmp_path: Path, name: str) -> None:
    assert not fmeca.export(with_evidence(tmp_path / "s"), output=tmp_path / name).left_out
    assert [row["verdict"] for row in fmeca.case(tmp_path / name).requirements] == ["met", "met"]


def test_evidence_that_is_not_copied_is_named(tmp_path: Path) -> None:
    study, other = fmeca.read(with_evidence(tmp_path / "s")), file(tmp_path, "Another plan", "plan.md")
    assert fmeca.export(study, output=tmp_path / "o.xlsx").left_out[0].endswith(": plan.md")
    assert other.read_text(encoding="utf-8") == "Another plan"
    assert fmeca.export(study).left_out[0].endswith(": plan.md and reports/test.md")


def test_a_folder_is_written_whole_or_not_at_all(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    study, replace = with_evidence(tmp_path / "s"), Path.replace

    def full(self: Path, target: Path) -> Path:
        if target.name == "settings.csv":
            raise OSError(errno.ENOSPC, "No space left on device")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", full)
    with pytest.raises(FmecaError, match="disk is full"):
        fmeca.export(study, output=tmp_path / "o")
    assert list(tmp_path.iterdir()) == [study]


def test_a_workbook_does_not_depend_on_the_clock(tmp_path: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(fmeca.export(file(tmp_path, SHEET)).files()[".xlsx"]())) as book:
        assert set(re.findall(rb">(\d{4})-", book.read("docProps/core.xml"))) == {b"2000"}


@pytest.mark.parametrize(
    "text", ["x" * 32_768, "\U0001f527" * 16_384], ids=["letters", "signs that count twice"]
)
def test_a_text_past_excels_limit_is_refused(text: str) -> None:
    def sheet(cell: str) -> list[FormSheet]:
        return [FormSheet("worksheet", [FormHeading("Cause")], [pl.Series([cell])])]

    assert parse_book(workbook_bytes(sheet(text[1:])), "a.xlsx").grids[0].cells["A"][1] == text[1:]
    with pytest.raises(FmecaError, match="32,768 characters"):
        workbook_bytes(sheet(text))


@pytest.mark.parametrize(
    ("wanted", "name"),
    [("History", "_History"), ("AUX", "_AUX"), ("A/B", "A B 2"), ("\U0001f527" * 20, "\U0001f527" * 13)],
)
def test_a_sheets_name_suits_excel_and_windows(wanted: str, name: str) -> None:
    assert free_name(wanted, ["a b"]) == name


@pytest.mark.parametrize("form", ["study", "aiag-4"])
@pytest.mark.parametrize(("heading", "missed"), [("Detection %", [0.1, 1]), ("Detection % missed", [0.9, 0])])
def test_a_chance_of_detection_is_not_turned_round(
    tmp_path: Path, form: str, heading: str, missed: list[float]
) -> None:
    source = file(tmp_path, f"Failure mode,Severity,Occurrence,{heading}\nLeak,8,4,90\nRust,6,3,0\n")
    fmeca.export(source, form=form, output=tmp_path / "o.xlsx")
    assert fmeca.read(tmp_path / "o.xlsx").worksheet["value.detection"].to_list() == pytest.approx(missed)


def test_severities_under_one_title_read_back(tmp_path: Path) -> None:
    with xlsxwriter.Workbook(tmp_path / "in.xlsx") as book:
        page = book.add_worksheet()
        page.merge_range("B1:D1", "Severity of impact")
        rows = [
            [None, "Scope", "Staff", "Money"],
            ["Leak", 2, 9, 3, 4],
            ["Rust", 3, 2, 7, 5],
            ["Dent", 6, 1, 2, 2],
        ]
        for at, row in enumerate(rows, 1):
            page.write_row(at, 0, row)
        page.merge_range("A1:A2", "Failure mode")
        page.merge_range("E1:E2", "Occurrence")
    fmeca.export(tmp_path / "in.xlsx", output=tmp_path / "o.xlsx")
    assert ratings(fmeca.read(tmp_path / "o.xlsx"))["rating.severity"] == [9, 7, 6]
