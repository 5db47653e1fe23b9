"""Each kind of edit, against what Excel would make of it, worked out by hand."""

import datetime
import io
import re

import openpyxl
import pytest
import xlsxwriter

import fmeca

FMEA, SHEET = "Process FMEA", "xl/worksheets/sheet1.xml"


def column(file, at, rows, sheet=FMEA, values=True):
    return [file.book(values=values)[sheet][f"{at}{row}"].value for row in rows]


def merges(file):
    return {str(area) for area in file.book()[FMEA].merged_cells.ranges}


def small(*rows, change=lambda book, page: None):
    """A worksheet in A1:F, with any further columns of `rows`. A pair is a formula and its saved value."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.calc_on_load = False
        page = book.add_worksheet("FMEA")
        page.write_row(0, 0, ["Failure mode", "Cause", "Severity", "Occurrence", "Detection", "RPN"])
        for at, row in enumerate(rows, 1):
            for place, value in enumerate(row):
                page.write(at, place, *((value[0], None, value[1]) if isinstance(value, tuple) else [value]))
        change(book, page)
    return file.getvalue()


THREE = [["Leak", "Seal", 8, 3, 2, 48], ["Crack", "Heat", 9, 2, 5, 90], ["Noise", "Wear", 3, 6, 2, 36]]


def test_a_rating_changes_its_cell_and_the_saved_values_and_nothing_else(form, workbooks):
    form.edit(9, G=2)
    old, new = workbooks.File(form.original), form.download()
    assert new.changed_parts(old) == {SHEET, "xl/worksheets/sheet2.xml"}
    assert new.formulas() == old.formulas()
    assert column(new, "I", [9, 13]) == [9 * 2 * 4, 766 - 216 + 72]
    assert column(new, "B", [2, 3, 4], "Totals") == [1, 21, 72]
    cell, was = new.book()[FMEA]["G9"], old.book()[FMEA]["G9"]
    assert (cell.value, cell.style_id, cell.comment.text) == (2, was.style_id, "From the scrap log")
    assert new.caution == ""


def test_an_undone_edit_and_a_named_revision_give_the_file_as_it_was(form):
    form.call("POST", "/revisions", json={"name": "Review"})
    form.delete(8)
    assert form.download(version=1).data == form.original
    form.call("POST", "/changes/2/undo")
    assert column(form.download(), "F", range(5, 12))[3:5] == ["Damp gas", "Oil on the part"]
    form.call("POST", "/restore", json={"version": 1})
    assert form.download().data == form.original


def test_all_that_points_at_cells_follows_an_inserted_row(form):
    form.add(8, B="Bend", C="Crack", D="Breaks", E=8, F="Tight radius", G=2, H=3)
    new = form.download()
    sheet, totals = new.book()[FMEA], new.book()["Totals"]
    assert column(new, "I", [8, 9, 10, 14], values=False) == [
        "=$E$8*G8*H8",
        "=$E$9*G9*H9",
        "=$E$9*G10*H10",
        "=SUM(I5:I12)",
    ]
    assert column(new, "I", [8, 14]) == [48, 814]
    assert column(new, "A", range(5, 13)) == list(range(1, 9))
    assert merges(new) == {"C1:H1", *(f"{at}5:{at}7" for at in "BCDE"), *(f"{at}9:{at}10" for at in "BCDE")}
    assert (sheet.row_dimensions[8].height, sheet["F8"].style_id) == (30, sheet["F7"].style_id)
    assert sheet["L8"].number_format == "dd.mm.yyyy"
    assert (sheet.print_area, sheet.print_title_rows) == ("'Process FMEA'!$A$1:$O$18", "$4:$4")
    assert (sheet.auto_filter.ref, [each.id for each in sheet.row_breaks.brk]) == ("A4:O12", [10])
    assert str(sheet.data_validations.dataValidation[0].sqref) == "G5:H12"
    assert {str(each.sqref) for each in sheet.conditional_formatting} == {"I5:I12", "G5:G12"}
    assert sheet["F12"].hyperlink.location == "'Process FMEA'!F9"
    assert new.notes().keys() == {(FMEA, 6, 6), (FMEA, 10, 7)}
    assert sorted(new.anchors())[:3] == [(FMEA, 1, 1), (FMEA, 11, 11), (FMEA, 16, 18)]
    assert new.book().defined_names["Scores"].attr_text == "'Process FMEA'!$I$5:$I$12"
    assert (totals["B3"].value.text, totals["B4"].value) == (
        "=MAX('Process FMEA'!G5:G12*'Process FMEA'!H5:H12)",
        "='Process FMEA'!I10",
    )
    assert "'Process FMEA'!$I$5:$I$12" in new.text("xl/charts/chart1.xml")
    assert "'Process FMEA'!I5:I12</xm:f><xm:sqref>C2<" in new.text("xl/worksheets/sheet2.xml")
    assert "<xm:sqref>G5:G12<" in new.text(SHEET)
    assert new.faults() == set()


@pytest.mark.parametrize("above", [5, None], ids=["first", "last"])
def test_a_row_at_either_end_joins_the_totals_rules_and_filter(form, above):
    form.add(above, B="Ship", C="Dent", D="Returned", E=4, F="Loose load", G=5, H=2)
    new = form.download()
    sheet, row = new.book()[FMEA], above or 12
    assert (sheet["I14"].value, column(new, "I", [row, 14])) == ("=SUM(I5:I12)", [40, 806])
    assert (sheet.auto_filter.ref, str(sheet.data_validations.dataValidation[0].sqref)) == (
        "A4:O12",
        "G5:H12",
    )
    assert [rule.formula for each in sheet.conditional_formatting for rule in each.rules if rule.formula] == [
        ["$I5>Limit"]
    ]


def test_deleting_the_first_row_of_a_merged_group_hands_its_cells_down(form):
    form.delete(5)
    new = form.download()
    assert {"B5:B6", "E5:E6", "E7:E8"} <= merges(new)
    assert column(new, "I", [5, 6], values=False) == ["=$E$5*G5*H5", "=$E$5*G6*H6"]
    assert (column(new, "C", [5]), column(new, "I", [5, 6, 12])) == (["Too short"], [84, 70, 766 - 84])
    assert column(new, "A", range(5, 11)) == list(range(1, 7))
    assert "Stop has slipped" not in new.text("xl/sharedStrings.xml")
    assert new.caution == ""


def test_what_stands_on_a_deleted_row_goes_with_it_and_a_lost_reference_is_named(form, workbooks):
    form.delete(10)
    form.delete(9)
    old, new = workbooks.File(form.original), form.download()
    assert new.notes().keys() == {(FMEA, 6, 6)}
    assert old.parts.keys() - new.parts.keys() == {"xl/media/image2.png"}
    assert new.book()["Totals"]["B4"].value == "='Process FMEA'!#REF!"
    assert new.caution == 'Formulas that referred to a deleted row show #REF!: B4 of "Totals".'
    assert new.faults() == set()


@pytest.mark.parametrize("severity", [10, 2])
def test_a_rating_typed_under_a_merged_cell_cuts_it_and_changes_no_other_row(form, severity):
    form.edit(6, E=severity)
    new = form.download()
    assert {area for area in merges(new) if area[0] == "E"} == {"E8:E9"}
    assert column(new, "I", [5, 6, 7]) == [84, severity * 12, 70]
    assert new.book()[FMEA]["E5"].border.bottom.style == "thin"


def test_numbers_dates_and_texts_keep_their_kind(form):
    texts = ["=SUM(A1)", "+1", "007", "1.10", "_x0041_ \x07 <b>&", "Příliš 长"]
    for row, text in enumerate(texts, 5):
        form.edit(row, J=text)
    form.edit(8, L="4.5.2027", M="7")
    form.edit(9, L="next audit")
    new = form.download()
    assert [openpyxl.utils.escape.unescape(text) for text in column(new, "J", range(5, 11))] == texts
    assert {new.book()[FMEA][f"J{row}"].data_type for row in range(5, 11)} == {"s"}
    assert column(new, "L", [8, 9]) + column(new, "M", [8]) == [
        datetime.datetime(2027, 5, 4),
        "next audit",
        7,
    ]


def test_a_longer_text_makes_its_row_taller(form):
    form.edit(10, F="word " * 30)
    form.edit(11, F="Tray")
    heights = form.download().book()[FMEA].row_dimensions
    assert (heights[10].height > 100, heights[11].height) == (True, 30)


def test_a_formula_is_replaced_only_where_it_is_typed_over(form):
    form.edit(10, I=99)
    form.edit(11, G=None)
    new = form.download()
    assert column(new, "I", [10, 11], values=False) == [99, "=$E$11*G11*H11"]
    assert column(new, "I", [11, 13]) == [0, 766 - 48 - 75 + 99]


def test_a_rating_that_a_formula_looks_up_follows_in_the_study_too(upload, workbooks):
    study = upload(workbooks.table_form())
    for effect in ("Stops", "Injury"):
        study.edit(2, B=effect)
    study.edit(3, D=2)
    study.edit(3, B="Stops")
    # The very value that the file has saved there.
    study.edit(5, B="Injury")
    study.edit(5, D=3)
    study.edit(2, "Lists", B=8)
    assert [study.row(row)["cells"]["D"] for row in (2, 3, 4, 5)] == ["10", "2", "8", "3"]
    study.add(A="Mode 8", B="Noise", C="Cause 8", E=9, F=5)
    assert study.row(8)["cells"] | {"D": "3", "G": "135", "H": "act"} == study.row(8)["cells"]
    new = study.download()
    assert [value == 2 or value[:12] for value in column(new, "D", [2, 3, 8], "FMEA", False)] == [
        "=VLOOKUP(B2,",
        True,
        "=VLOOKUP(B8,",
    ]
    table = new.book()["FMEA"].tables["Risks"]
    assert (table.ref, table.autoFilter.ref, new.faults()) == ("A1:H8", "A1:H8", set())


@pytest.mark.parametrize(
    "formula",
    ["=IFERROR(OURMACRO(C2),0)", "=C2+[1]Other!A1", "=C2+TODAY()", '=TEXT(C2,"0,0")', "=C2*3"],
    ids=["unknown", "linked", "clock", "locale", "disagrees"],
)
def test_what_cannot_be_worked_out_loses_its_saved_value_and_so_do_its_dependents(upload, formula):
    rows = [[*THREE[0], (formula, 5), ("=G2+1", 6), ("=OURMACRO(D2)", 7)], *THREE[1:]]
    study = upload(small(*rows))
    study.edit(2, C=4)
    new = study.download()
    assert [new.value("FMEA", 2, at) for at in (6, 7, 8, 9)] == [24, None, None, 7]
    assert (new.formulas()["FMEA", 2, 7], new.book().calculation.fullCalcOnLoad) == (formula, True)
    assert (
        new.caution == 'Open and save it in Excel, which has yet to work out G2 of "FMEA" and H2 of "FMEA".'
    )


@pytest.mark.parametrize(
    ("formula", "first", "values"),
    [
        ("=G{above}+10", 10, [10, 20, 30]),
        ("=N(G{above})+1", None, [1, 2, 3]),
        ("=MAX($G$1:G{above})+1", None, [1, 2, 3]),
        ("=ROW(G{above})", None, [1, 2, 3]),
        ("=ROW(G{row})-1", None, [1, 2, 3]),
        ("=ROWS($G$2:G{row})", None, [1, 2, 3]),
        ("=G{above}+F{row}", ("=F2", 48), [48, 138, 174]),
    ],
)
def test_running_numbers_and_totals_go_on(upload, formula, first, values):
    cells = [(formula.format(row=row, above=row - 1), value) for row, value in enumerate(values, 2)]
    study = upload(
        small(*([*row, cell] for row, cell in zip(THREE, [first or cells[0], *cells[1:]], strict=True)))
    )
    study.add(3, A="Rust", C=1, D=2, E=3, F=6)
    study.delete(4)
    assert column(study.download(), "G", [2, 3, 4], "FMEA") == (values if values[0] < 48 else [48, 54, 90])


@pytest.mark.parametrize(
    ("formula", "saved", "expected"),
    [
        ("=SUM(FMEA!F2:FMEA!F4)", 174, 102),
        ('=SUMIF(FMEA!A2:A4,"Crack",FMEA!F2)', 90, 18),
        ("=FILTER(FMEA!A2:A4,FMEA!F2:F4<40)", "Noise", None),
    ],
)
def test_a_formula_that_reads_or_fills_more_than_it_names_is_not_left_stale(upload, formula, saved, expected):
    study = upload(
        small(*THREE, change=lambda book, _: book.add_worksheet("Sum").write("A1", formula, None, saved))
    )
    study.edit(3, E=1)
    assert study.download().value("Sum", 1, 1) == expected


def test_values_beneath_a_merged_cell_change_with_it_and_a_subtotal_takes_in_its_new_row(upload):
    def merged(book, page):
        page.merge_range("C2:C3", 8, book.add_format())
        page.write("C3", 8)

    rows = [
        [*row[:5], (f"=C{at}*D{at}*E{at}", rpn)]
        for at, row, rpn in zip((2, 3, 5), THREE, (48, 80, 36), strict=True)
    ]
    study = upload(small(*rows[:2], ["Total", *[None] * 4, ("=SUM(F2:F3)", 128)], rows[2], change=merged))
    study.edit(2, C=10)
    study.add(4, A="Rust", B="Salt", C=1, D=2, E=3)
    new = study.download()
    assert column(new, "F", [3, 5], "FMEA", values=False) == ["=C3*D3*E3", "=SUM(F2:F4)"]
    assert column(new, "F", [2, 3, 4, 5], "FMEA") == [60, 100, 6, 166]


def test_a_merged_cell_keeps_an_added_row_when_its_last_old_one_is_deleted(form):
    form.add(9, F="Draught", G=2, H=2)
    form.delete(10)
    assert "E8:E9" in merges(form.download())


def test_a_new_sheet_has_its_dates_in_the_workbooks_own_calendar(upload, workbooks):
    study = upload(
        workbooks.with_part(
            small(*THREE),
            "xl/workbook.xml",
            lambda xml: xml.replace("<workbookPr", '<workbookPr date1904="1"'),
        )
    )
    study.call("POST", "/sheets", json={"table": "actions"})
    study.call("POST", "/rows", json={"sheet": "actions", "rows": [{"id": "A1", "due": "2027-06-30"}]})
    assert datetime.datetime(2027, 6, 30) in [cell.value for cell in study.download().book()["actions"][2]]


def test_an_action_goes_into_the_forms_own_columns_and_into_a_sheet_at_the_end(form, tmp_path):
    form.call("POST", "/grid/action", json={"sheet": FMEA, "rows": [form.row(row)["id"] for row in (8, 9)]})
    letters = {column["role"]: column["letter"] for column in form.listing("actions")["columns"]}
    said = {"action": "Degrease", "owner": "Paint shop", "due": "2027-06-30", "occurrence": 2}
    form.edit(2, "actions", **{letters[role]: text for role, text in said.items()})
    new = form.download()
    assert new.book().sheetnames == [FMEA, "Totals", "actions"]
    row = [cell.value for cell in new.book()[FMEA]["J9:O9"][0]]
    assert row == ["Degrease", "Paint shop", datetime.datetime(2027, 6, 30), 9, 2, 4]
    assert column(new, "J", [8]) + column(new, "L", [8]) == [
        "Dry the gas\nDegrease",
        "2027-03-01\n2027-06-30",
    ]
    assert new.faults() == set()

    # After a stay in Excel, a change of the action takes the place of what it said before.
    form.call("POST", "/workbook", files={"file": ("back.xlsx", new.data)})
    assert form.download().data == new.data
    form.edit(2, "actions", **{letters["action"]: "Wash", letters["occurrence"]: 1})
    again = form.download()
    assert column(again, "J", [8, 9]) + column(again, "N", [9]) == ["Dry the gas\nWash", "Wash", 1]

    # The rows are numbered by formulas, and the action stays with its own.
    def linked():
        return form.row(2, "actions")["cells"][letters["treats"]]

    added = form.add(6, F="Dull saw")["version"]
    assert linked() == "5; 6"
    form.call("POST", f"/changes/{added}/undo")
    assert linked() == "4; 5"
    form.delete(8)
    assert linked() == "4 (deleted); 4"


def test_corrections_become_a_sheet_of_settings_and_a_new_column_joins_the_table(upload, workbooks, tmp_path):
    study = upload(workbooks.table_form(), scheme="vda-4-product")
    study.call("POST", "/columns", json={"sheet": "FMEA", "heading": "Remarks"})
    new = study.download()
    assert (new.book().sheetnames[-1], new.book()["FMEA"].tables["Risks"].ref) == ("settings", "A1:I7")
    assert new.faults() == set()
    (tmp_path / "new.xlsx").write_bytes(new.data)
    assert fmeca.rank(tmp_path / "new.xlsx").scheme == "vda-4-product"


def test_a_sheet_is_deleted_unless_another_needs_it(form, upload, workbooks):
    def add_sheets(book, page):
        book.add_worksheet("Notes").write_comment("A1", "Old")
        book.get_worksheet_by_name("Notes").write("A1", "Secret")
        last = book.add_worksheet("Last")
        last.write("A1", "Kept")
        last.print_area("A1:B2")
        last.activate()

    study = upload(small(*THREE, change=add_sheets))
    study.call("DELETE", "/sheets", params={"sheet": "Notes"})
    new = study.download()
    assert (new.book().sheetnames, new.book().active.print_area) == (["FMEA", "Last"], "'Last'!$A$1:$B$2")
    assert not any(b"Secret" in part or b"Old" in part for part in new.parts.values())
    assert new.faults() == set()
    form.call("DELETE", "/sheets", params={"sheet": "Totals"})
    assert (
        'the sheet "Totals" was deleted, and the rest of it still needs that'
        in form.download("plain").caution
    )


def test_the_blank_rows_of_a_form_are_used_before_any_is_inserted(upload):
    def ruled(book, page):
        for at in range(1, 7):
            page.write_row(at, 0, THREE[at - 1] if at < 4 else [None] * 6, book.add_format({"border": 1}))
        page.print_area("A1:F7")

    study = upload(small(change=ruled))
    study.add(A="Rust", C=5, D=5, E=5)
    sheet = study.download().book()["FMEA"]
    assert (sheet["A5"].value, sheet.max_row, sheet.print_area) == ("Rust", 7, "'FMEA'!$A$1:$F$7")


def test_a_sheet_with_prefixes_and_cells_that_do_not_name_their_place(upload, workbooks):
    def terse(xml):
        xml = re.sub(r"<(/?)(?=[a-z])", r"<\1x:", xml).replace("xmlns=", "xmlns:x=", 1)
        return re.sub(r' (r|spans)="[^"]*"', "", xml)

    study = upload(workbooks.with_part(small(*THREE), SHEET, terse))
    study.delete(2)
    study.edit(3, D=1)
    assert list(study.download().book()["FMEA"].values)[1:] == [
        tuple(THREE[1]),
        ("Noise", "Wear", 3, 1, 2, 6),
    ]


def test_a_cell_of_a_sheet_that_was_turned_on_its_side_goes_to_its_own_place(upload):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        page = book.add_worksheet("FMEA")
        for at, row in enumerate(
            [["Failure mode", "Cause", "Severity", "Occurrence", "Detection", "RPN"], *THREE]
        ):
            page.write_column(0, at, row)
    study = upload(file.getvalue())
    study.edit(3, D=4)
    assert column(study.download(), "C", range(1, 7), "FMEA") == ["Crack", "Heat", 9, 4, 5, 180]
    study.delete(2)
    assert "the file has it in another shape" in study.download("plain").caution


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        (["S x O x D"], lambda s, o, d: [f"{s} x {o} x {d} = {s * o * d}"], ["9 x 7 x 5 = 315"]),
        (
            ["Severity", "Occurrence", "Detection"],
            lambda *each: [f"{x}/10" for x in each],
            ["9/10", "7/10", "5/10"],
        ),
        (["Severity", "Occurrence", "Detection"], lambda s, o, d: [s, f"{o} → 1", d], [9, "7 → 1", 5]),
    ],
    ids=["product", "out of", "arrow"],
)
def test_a_cell_with_several_ratings_is_put_together_again(upload, headings, cells, expected):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        page = book.add_worksheet("FMEA")
        for at, row in enumerate(
            [["Failure mode", "Cause", *headings], *(x[:2] + cells(*x[2:5]) for x in THREE)]
        ):
            page.write_row(at, 0, row)
    study = upload(file.getvalue())
    ranks = next(
        cells for cells in study.download(annotate=True).book()["FMEA"].columns if "Rank" in cells[0].value
    )
    assert [cell.value for cell in ranks[1:]] == [row["rank"] for row in study.listing()["rows"]]
    study.edit(3, D=7)
    study.delete(2)
    assert [cell.value for cell in study.download().book()["FMEA"][2]] == ["Crack", "Heat", *expected]


def array_beside(book, page):
    page.write_array_formula("H2:H4", "{=C2:C4*2}", None, 16)


@pytest.mark.parametrize(
    ("part", "change", "reason"),
    [
        ("_xmlsignatures/sig1.xml", lambda _: "<Signature/>", "it is digitally signed"),
        (SHEET, lambda xml: xml, "rows come or go inside the array formula in H2:H4"),
        (SHEET, lambda xml: xml.replace("H2:H4", "H2:?"), "it is built in a way that fmeca cannot follow"),
    ],
)
def test_a_workbook_that_cannot_be_patched_gives_the_plain_one_and_the_reason(
    upload, workbooks, part, change, reason
):
    study = upload(workbooks.with_part(small(*THREE, change=array_beside), part, change))
    study.delete(3)
    new = study.download("plain")
    assert f"form.xlsx cannot take the edits: {reason}" in new.caution
    assert column(new, "A", [2, 3], "FMEA") == ["Leak", "Noise"]
    assert study.client.get(f"{study.url}/source").content == study.original


def test_a_file_that_would_rank_otherwise_is_not_handed_over(upload, monkeypatch):
    """As for a study that the first release stored, in which no formula was followed."""
    monkeypatch.setattr("fmeca.workspace.grid.row_edits.formula_results", lambda *_: ([], []))
    study = upload(small(["Leak", "Seal", ("=G2", 8), 3, 2, 48, 8], *THREE[1:]))
    study.edit(2, G=4)
    assert (
        'in row 2 of its worksheet, severity would be "4.0", where the study has "8.0"'
        in study.download("plain").caution
    )


def test_other_formats_are_told_of_on_upload_and_the_plain_form_is_always_there(
    client, form, upload, brake_pad
):
    rows = "".join(
        f"<tr><td>{line.replace(',', '<td>')}" for line in brake_pad.read_text("utf-8").splitlines()
    )
    answer = client.post("/api/studies", files={"file": ("pad.html", f"<table>{rows}</table>")}).json()
    assert "only xlsx and xlsm files can" in answer["notices"][0]
    assert "only xlsx and xlsm files can" in client.get(f"/studies/{answer['id']}/reading").text
    assert "only xlsx" not in client.get(f"{form.url.removeprefix('/api')}/reading").text
    plain = form.download("plain", plain=True)
    assert (plain.formulas(), plain.value(FMEA, 13, 9), plain.caution) == ({}, 766, "")


def test_macros_stay_and_a_workbook_from_a_zip_comes_back(upload, workbooks, tmp_path):
    from fmeca.workspace.archives import zipped

    data = workbooks.company_form(macros=True)
    study = upload(zipped({"folder/form.xlsm": data, "folder/plan.md": b"Evidence"}), "study.zip")
    study.edit(5, G=1)
    new = study.download()
    assert (new.name[-8:], new.parts["xl/vbaProject.bin"]) == (" v2.xlsm", b"made-up macros")
