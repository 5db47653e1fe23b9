"""The title block, on made-up forms in the shapes that companies use."""

import io

import openpyxl
import pytest

import fmeca
from fmeca.languages import groups_of
from fmeca.study.parsing import label_kind

TABLE = [["Failure mode", "Cause", "Severity", "Occurrence", "Detection"], ["Leaks", "Worn seal", 7, 3, 4]]


def rows(text):
    return [[cell or None for cell in line.split("|")] for line in text.split("¶")]


@pytest.fixture
def workbook(tmp_path):
    def write(merges=(), **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, lines in sheets.items():
            sheet = book.create_sheet(name)
            for line in lines:
                sheet.append(line)
        for cells in merges:
            book.active.merge_cells(cells)
        book.save(tmp_path / "form.xlsx")
        return tmp_path / "form.xlsx"

    return write


def found(path, **reading):
    entries = fmeca.read(path, **reading).title_block.entries
    return {name: f"{entry.value} @{entry.cell}" for name, entry in entries.items()}


SHAPES = {
    "in one cell": (
        "Prepared by: Quality|Customer Name :-Tram works¶Revision Date: Oct 2026   Rev 00|FMEA No.: F-12",
        {"prepared_by": "Quality @A1", "customer": "Tram works @B1", "date": "Oct 2026 @A2"}
        | {"revision": "00 @A2", "number": "F-12 @B2"},
    ),
    "to the right": (
        "Company|Pump works|Revision|B¶Plant|North|Core team|Design, Test",
        {"company": "Pump works @B1", "revision": "B @D1", "team": "Design, Test @D2"},
    ),
    "below": (
        "Customer|Document no.|Date¶Tram works|D-7|2027-03-14",
        {"customer": "Tram works @A2", "number": "D-7 @B2", "date": "2027-03-14 @C2"},
    ),
    "the revised date before the original": (
        "FMEA Date (Orig.)|2025-01-02|(Rev.)|2026-05-06¶Key date:|2030-01-01",
        {"date": "2026-05-06 @D1"},
    ),
    "the original date while there is no other": (
        "FMEA Date (Orig.): 2025-01-02|FMEA Date (Rev.): ______",
        {"date": "2025-01-02 @A1"},
    ),
    "lines and prompts to fill in": (
        "Company: ________|Customer:|<customer name>¶Team:|Enter the team here|Date:|dd/mm/yyyy¶Rev.:|XX|Subject: TBD",
        {},
    ),
    "blank fields beside other labels": (
        "Prepared by|Approved by¶Company:|Cost centre: 12¶Team:|Page:¶Customer:|Failure Mode and Effects Analysis",
        {},
    ),
    "a line before the next label": ("Prepared by: ______ Date: 3.2.2027", {"date": "3.2.2027 @A1"}),
    "no telling where a value ends": ("Prepared by: Quality Due Date: 2027-01-01", {}),
    "the blank form's own revision": (
        "Pump Works Ltd.|Form no.|QF-10¶|Rev.|3¶|Date|2019-01-01¶¶Part name:|Impeller",
        {"company": "Pump Works Ltd. @A1", "subject": "Impeller @B5"},
    ),
    "a legend": ("Rank|Customer|Product¶10|Injured|Scrapped¶1|Unaware|Reworked", {}),
    "two dates of one rank": ("Date: 2027-01-01|Date: 2027-02-02|Revision: C", {"revision": "C @C1"}),
    "Czech": (
        "Zákazník:|Železárny|Vypracoval:|Jakost",
        {"customer": "Železárny @B1", "prepared_by": "Jakost @D1"},
    ),
    "two languages in a label": (
        "客户 Customer：电车厂|Kunde / Customer|¶版本|A/1|修订日期|2027年3月14日",
        {"customer": "电车厂 @A1", "revision": "A/1 @B2", "date": "2027年3月14日 @D2"},
    ),
}


@pytest.mark.parametrize(("above", "wanted"), SHAPES.values(), ids=SHAPES)
def test_a_block_above_the_table(workbook, above, wanted):
    assert found(workbook(FMEA=[*rows(above), [], *TABLE])) == wanted


def test_a_blank_merged_box_is_not_filled_from_beyond_it(workbook):
    above = rows("Customer||Tram works¶Company|||Internal use¶")
    path = workbook(["A1:B1", "C1:E1", "B2:C2"], FMEA=[*above, *TABLE])
    assert found(path) == {"customer": "Tram works @C1"}


def test_an_entry_tells_what_else_its_cell_holds(workbook):
    entry = fmeca.read(workbook(FMEA=[["Date: 2027-03-14  Rev. B"], [], *TABLE])).title_block.entries["date"]
    assert (entry.sheet, entry.before, entry.value, entry.after) == (
        "FMEA",
        "Date: ",
        "2027-03-14",
        "  Rev. B",
    )


def test_a_cover_sheet_with_a_team_and_a_history(workbook):
    cover = (
        "Team member 1|Design¶Team member 2|Test¶¶Revision|Date|Change¶B|2027-02-01|Seal¶A|2026-01-01|First"
    )
    path = workbook(Cover=rows(cover), FMEA=[["Created: 2026-01-01"], [], *TABLE])
    assert found(path) == {"team": "Design, Test @B1:B2", "revision": "B @A5", "date": "2027-02-01 @B5"}


def test_a_sheet_of_instructions_is_no_cover_sheet(workbook):
    help = rows("Company|Who makes it¶Customer|Who buys it¶Team|Who took part¶Date|When it was done")
    assert found(workbook(Start=help, FMEA=TABLE)) == {}


def test_worksheets_that_differ_give_no_value_and_say_so(workbook):
    def sheet(part, mode):
        return [[f"Item: {part}", "Customer: Tram works"], [], TABLE[0], [mode, "Wear", 5, 5, 5]]

    path = workbook(One=sheet("Pump", "Leaks"), Two=sheet("Valve", "Sticks"))
    assert found(path) == {"customer": "Tram works @B1"}
    assert found(path, sheet="Two")["subject"] == "Valve @A1"
    (note,) = (note.text for note in fmeca.inspect(path).notes if note.code == "title-block")
    assert '"Subject" stays blank, since it is "Pump" (One, A1) and "Valve" (Two, A1).' in note


def test_the_settings_win_and_inspect_shows_the_cells(workbook):
    settings = rows(
        "key|value¶title|Bilge pump¶revision|C¶document number|4711¶date (orig)|2020-01-01¶date|May"
    )
    path = workbook(FMEA=[["Item: Pump", "Rev: B", "Team: Design"], [], *TABLE], settings=settings)
    result = fmeca.inspect(path)
    assert {name: entry and tuple(entry.values()) for name, entry in result.title_block.items()} == {
        **dict.fromkeys(("company", "customer", "responsible", "prepared_by")),
        "subject": ("Bilge pump", "settings", "B2"),
        "revision": ("C", "settings", "B3"),
        "number": ("4711", "settings", "B4"),
        "date": ("May", "settings", "B6"),
        "team": ("Design", "FMEA", "C1"),
    }
    assert [note.text for note in result.notes if note.code == "title-block"] == [
        '"Revision" is "C" (settings, B3), though the form has "B" (FMEA, B1).'
    ]
    assert fmeca.read(path).settings.findings.is_empty()


@pytest.mark.parametrize("form", ["aiag-4", "study"])
def test_an_export_keeps_the_block_and_takes_a_new_date(workbook, tmp_path, form):
    above = ["Item: Pump", "Rev: B", "Customer: Tram works", "FMEA no.: 12"]
    path = workbook(FMEA=[above, [], *TABLE], settings=rows("key|value¶date|2020-01-01¶team|Design"))
    fmeca.export(path, form=form, output=tmp_path / "out.xlsx", date="14.3.2027")
    block = fmeca.read(tmp_path / "out.xlsx").title_block
    assert {name: block[name] for name in block.entries} == {
        "customer": "Tram works",
        "subject": "Pump",
        "number": "12",
        "revision": "B",
        "date": "2027-03-14",
        "team": "Design",
    }
    assert block.conflicts == []
    if form != "study":
        sheet = openpyxl.load_workbook(io.BytesIO((tmp_path / "out.xlsx").read_bytes()))["worksheet"]
        assert "Customer: Tram works" in [cell.value for cell in sheet[2]]


def test_msr_xml_keeps_the_block(workbook, tmp_path):
    fmeca.export(workbook(FMEA=[["Item: Pump", "Rev: B"], [], *TABLE]), output=tmp_path / "out.xml")
    block = fmeca.read(tmp_path / "out.xml").title_block
    assert {name: block[name] for name in block.entries} == {"subject": "Pump", "revision": "B"}


def test_a_ranking_does_not_read_it_until_a_report_is_written(workbook, tmp_path):
    study = fmeca.read(workbook(FMEA=[["Customer: <b>Tram</b> works"], [], *TABLE]))
    result = fmeca.check(study)
    fmeca.write(fmeca.rank(study), tmp_path / "out.json")
    assert "title_block" not in vars(study)
    fmeca.write(result, tmp_path / "out.html", date="2027-03-14")
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert '<dt>Customer</dt><dd dir="auto">&lt;b&gt;Tram&lt;/b&gt; works</dd>' in page
    assert '<dt>Date</dt><dd dir="auto">2027-03-14</dd>' in page


def test_no_label_means_two_things():
    labels = groups_of("title_block.labels")
    assert [word for kind, words in labels.items() for word in words if label_kind(word) != kind] == []
