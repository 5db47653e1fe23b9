"""`rank --annotate`, and annotated workbooks in the workbench."""

import io
import re

import openpyxl
import pytest

import fmeca

FMEA, SUMMARY = "Process FMEA", "Summary (fmeca)"
HEADINGS = ["Rank (fmeca)", "Share of risk (fmeca)", "AP (fmeca)"]


@pytest.fixture
def annotate(tmp_path, workbooks):
    def run(data, name="form.xlsx", **options):
        source, copy = tmp_path / name, tmp_path / "copy.xlsx"
        source.write_bytes(data)
        ranking = fmeca.rank(source, annotate=copy, **options)
        file = workbooks.File(copy.read_bytes())
        file.ranking, file.path = ranking, copy
        return file

    return run


def cells(file, area, sheet=FMEA):
    return [[cell.value for cell in row] for row in file.book()[sheet][area]]


def test_ranks_stand_beside_their_rows_in_the_sheets_own_look(annotate, workbooks):
    new = annotate(workbooks.company_form(), scheme="aiag-vda-process")
    rows = sorted(new.ranking.rows, key=lambda row: row["row"])
    assert cells(new, "P4:R11") == [HEADINGS, *([row["rank"], row["share"], row["class"]] for row in rows)]
    sheet = new.book()[FMEA]
    assert (sheet["P4"].fill.fgColor.rgb, sheet["P4"].font.b, sheet["Q7"].border.left.style) == (
        "FF003366",
        True,
        "thin",
    )
    assert (sheet.auto_filter.ref, sheet.print_area) == ("A4:R11", "'Process FMEA'!$A$1:$R$17")
    assert new.book().sheetnames == [FMEA, "Totals", SUMMARY]
    charts = [new.text(name) for name in new.parts if "charts/chart" in name and SUMMARY in new.text(name)]
    assert [re.findall(r"<c:(\w+)Chart>", chart) for chart in charts] == [["bar", "line"], ["scatter"]]
    assert new.ranking.headline in [cell.value for cell in new.book()[SUMMARY]["A"]]
    assert new.faults() == set()


def test_findings_are_notes_and_the_users_own_notes_stay(annotate, workbooks):
    def slips(xml):
        return re.sub(r'(<c r="(?:G9|H10)"[^>]*><v>)\d+', r"\g<1>11", xml)

    new = annotate(workbooks.with_part(workbooks.company_form(), "xl/worksheets/sheet1.xml", slips))
    notes = new.notes()
    assert notes[FMEA, 9, 7] == "From the scrap log"
    assert "Error on G9: " in notes[FMEA, 9, 16]
    assert notes[FMEA, 10, 8].startswith("fmeca:\nError: ")
    assert cells(new, "P9:P10") == [["unrated"], ["unrated"]]
    assert new.faults() == set()


@pytest.mark.parametrize("build", ["company_form", "table_form"])
def test_annotating_again_replaces_the_additions_and_the_reader_ignores_them(annotate, workbooks, build):
    first = annotate(getattr(workbooks, build)())
    again = annotate(first.data)
    assert again.ranking.rows == first.ranking.rows
    assert again.ranking.unused == first.ranking.unused
    assert "annotations" in [note.code for note in again.ranking.notes]
    assert [list(sheet.values) for sheet in again.book(values=True)] == [
        list(sheet.values) for sheet in first.book(values=True)
    ]
    assert (again.notes(), again.parts.keys(), again.faults()) == (first.notes(), first.parts.keys(), set())
    assert again.parts["xl/styles.xml"] == first.parts["xl/styles.xml"]
    assert [table.ref for table in again.book().worksheets[0].tables.values()] in ([], ["A1:K7"])
    assert annotate(first.data).data == again.data


def test_what_stands_beside_the_table_or_was_typed_into_our_columns_stays(annotate):
    book = openpyxl.Workbook()
    for row in (
        ["Failure mode", "Severity", "Occurrence", "Detection"],
        ["Leak", 8, 3, 2],
        ["Crack", 9, 2, 5],
    ):
        book.active.append(row)
    book.active["F2"], book.active["J9"] = "Legend", "=COUNT(2:2)"
    book.save(file := io.BytesIO())
    new = annotate(file.getvalue())
    assert "plain-workbook" in [note.code for note in new.ranking.notes]
    book.active["J9"], book.active.auto_filter.ref = None, "A1:D3"
    book.save(file := io.BytesIO())
    book = annotate(file.getvalue()).book()
    assert book.active.auto_filter.ref == "A1:D3"
    assert [cell.value for cell in book.active[1]][4:] == [None, None, *HEADINGS]
    book.active["G3"] = "Ask the supplier"
    book.save(file := io.BytesIO())
    assert cells(annotate(file.getvalue()), "F3:H3", "Sheet") == [[None, "Ask the supplier", 1]]


def test_any_other_file_gives_a_plain_workbook_and_says_so(annotate, brake_pad):
    new = annotate(brake_pad.read_bytes(), "pad.csv")
    (warning,) = [note for note in new.ranking.notes if note.code == "plain-workbook"]
    assert warning.level == "warning"
    assert HEADINGS[0] in [cell.value for cell in new.book()["pad"][1]]
    assert fmeca.rank(new.path).rows == new.ranking.rows


def test_the_input_is_never_written_over_and_macros_need_their_ending(run, workbooks, tmp_path):
    source = tmp_path / "form.xlsm"
    source.write_bytes(data := workbooks.company_form(macros=True))
    assert "never written over" in run("rank", source, "--annotate", source, code=2).output
    assert "End the name in .xlsm" in run("rank", source, "--annotate", tmp_path / "copy.xlsx", code=2).output
    assert (
        "End the name in .xlsx or .xlsm"
        in run("rank", source, "--annotate", tmp_path / "a.csv", code=2).output
    )
    assert ([path.name for path in tmp_path.iterdir()], source.read_bytes()) == (["form.xlsm"], data)


def test_a_file_that_changed_after_it_was_read_gets_no_ranks_beside_other_rows(workbooks, tmp_path):
    source = tmp_path / "form.xlsx"
    source.write_bytes(data := workbooks.table_form())
    study = fmeca.read(source)
    source.write_bytes(
        workbooks.with_part(data, "xl/sharedStrings.xml", lambda xml: xml.replace("Mode 2", "Other"))
    )
    assert "plain-workbook" in [
        note.code for note in fmeca.rank(study, annotate=tmp_path / "copy.xlsx").notes
    ]


def test_the_workbench_annotates_and_keeps_annotations_current(form, upload):
    annotated = form.download(annotate=True)
    study = upload(annotated.data)
    assert study.download().data == annotated.data
    study.edit(11, E=10, G=10, H=10)
    study.delete(5)
    new = study.download()
    assert [rank for (rank,) in cells(new, "P5:P10")] == [row["rank"] for row in study.listing()["rows"][:6]]
    assert (cells(new, "P10:P11"), new.book().sheetnames[-1], new.faults()) == ([[1], [None]], SUMMARY, set())
    assert form.client.get(f"{form.url}/results/rank", params={"annotate": "copy.xlsx"}).status_code == 422
