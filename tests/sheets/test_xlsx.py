import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from io import BytesIO
from zipfile import ZipFile

import openpyxl
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from fmeca.errors import FmecaError
from fmeca.sheets import UNSAVED, Grid, letter, parse_book


def written(fill: Callable, **options: bool) -> bytes:
    file = BytesIO()
    with xlsxwriter.Workbook(file, options or {"in_memory": True}) as book:
        fill(book, book.add_worksheet("FMEA"))
    return file.getvalue()


def edited(data: bytes, edit: Callable[[bytes], bytes], part: str = "xl/worksheets/") -> bytes:
    file = BytesIO()
    with ZipFile(BytesIO(data)) as source, ZipFile(file, "w") as target:
        for name in source.namelist():
            target.writestr(name, edit(source.read(name)) if name.startswith(part) else source.read(name))
    return file.getvalue()


def grid(data: bytes) -> Grid:
    return parse_book(data, "pump.xlsx").grids[0]


def test_values_as_text():
    values = [
        (7.0, "7"),
        ("7.0", "7.0"),
        (4e-10, "4e-10"),
        (0, "0"),
        (1, "1"),
        (True, "TRUE"),
        (False, "FALSE"),
        ("\xa0 TBD\u200b", "TBD"),
        (date(2026, 2, 3), "2026-02-03"),
        (datetime(2026, 2, 3, 4, 5), "2026-02-03T04:05:00"),
        (time(4, 5), "04:05:00"),
        (timedelta(hours=30), "30:00:00"),
    ]
    book, file = openpyxl.Workbook(), BytesIO()
    for row, (value, _) in enumerate(values, 3):
        book.active.cell(row, 2, value)
    book.active["D3"], book.active["E3"] = "=1+1", 0
    book.save(file)
    cells = grid(file.getvalue()).cells
    assert cells.columns == ["row", "B", "D", "E"]
    assert cells.select("row", "B").rows() == [(row, text) for row, (_, text) in enumerate(values, 3)]
    assert cells.row(0)[2:] == (UNSAVED, "0")


def traps(book, sheet):
    sheet.write_row("A1", ["Mode", "S", 'a t="e" b'])
    sheet.write_formula("A2", "=#REF!", None, "#REF!")
    sheet.write_formula("B2", "=1/0", None, "#DIV/0!")
    sheet.write_formula("C2", "=3+4", None, 7)
    sheet.merge_range("A3:A4", "Leak", book.add_format())
    sheet.write_formula("B3", "=B1", None, "")
    sheet.write_formula("D5", "=NA()", None, "#N/A")
    sheet.set_column("B:C", None, None, {"hidden": True})


def prefixed(xml: bytes) -> bytes:
    return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")


def strict(xml: bytes) -> bytes:
    for kind in (b"spreadsheetml/%bmain", b"officeDocument/%brelationships"):
        xml = xml.replace(
            b"schemas.openxmlformats.org/" + kind % b"2006/", b"purl.oclc.org/ooxml/" + kind % b""
        )
    return xml


@pytest.mark.parametrize(
    ("edit", "part"),
    [
        (bytes, "xl/"),
        (prefixed, ("xl/worksheets/", "xl/workbook.xml", "xl/sharedStrings.xml")),
        (strict, ""),
        (lambda xml: xml.replace(b'"', b"'"), "xl/worksheets/"),
        (lambda xml: re.sub(rb'<c (r="\w+") ([^>/]+)', rb"<c \2 \1", xml), "xl/worksheets/"),
        (lambda xml: re.sub(rb' r="([A-C]\d|\d)"', b"", xml), "xl/worksheets/"),
        (lambda xml: re.sub(rb"(<(?:c |f>|v>|/c>))", rb"\n  \1", xml), "xl/worksheets/"),
    ],
    ids=["plain", "prefixed", "strict", "single quotes", "reordered", "no references", "indented"],
)
def test_errors_unsaved_formulas_merges_and_hidden_columns(edit, part):
    found = grid(edited(written(traps), edit, part))
    assert found.cells.rows() == [
        (1, "Mode", "S", 'a t="e" b', None),
        (2, "#REF!", "#DIV/0!", "7", None),
        (3, "Leak", UNSAVED, None, None),
        (5, None, None, None, "#N/A"),
    ]
    assert found.merges.rows() == [(3, 1, 4, 1)]
    assert found.hidden_columns == {"B", "C"}


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (b't="str"><f>""</f><v></v>', None),
        (b't="str"><f>""</f><v/>', None),
        (b't="str"><f>A1</f>', UNSAVED),
        (b'><f t="shared" si="0"/>', UNSAVED),
        (b"><f>A1</f><v/>", UNSAVED),
        (b"><v>0.30000000000000004</v>", "0.3"),
        (b't="e"><v>#REF!</v>', "#REF!"),
        (b't="e" vm="1"><f>A1</f><v>#SPILL!</v>', "#SPILL!"),
        (b't="e"><v>#CALC!</v>', "#CALC!"),
    ],
)
def test_one_cell(cell, text):
    data = written(lambda _, sheet: sheet.write_column("A1", [1, 2, 3]))
    cells = grid(edited(data, lambda xml: xml.replace(b"><v>2</v>", b" " + cell))).cells
    assert dict(cells.rows()) == {1: "1", 3: "3"} | ({2: text} if text else {})


@pytest.mark.parametrize(("value", "warned"), [(0, True), (2, False)])
def test_formulas_that_all_hold_a_placeholder_are_reported(value, warned):
    def fill(_, sheet):
        sheet.write_formula("A1", "=1+1", None, value)
        sheet.write_formula("A2", "=1-1")

    assert any("saved value 0" in text for text in parse_book(written(fill), "a.xlsx").warnings) == warned


def test_a_value_hidden_under_a_merge_is_blank():
    def fill(book, sheet):
        sheet.merge_range("A1:B2", "Leak", book.add_format())
        sheet.write_column("B1", ["old", "old", "kept"])

    assert grid(written(fill)).cells.rows() == [(1, "Leak", None), (3, None, "kept")]


def test_hidden_empty_and_chart_sheets():
    def fill(book, sheet):
        sheet.write("A1", 1)
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=FMEA!A1:A1"})
        book.add_chartsheet("Chart").set_chart(chart)
        book.add_worksheet("R&D").hide()
        book.add_worksheet("Lists").very_hidden()

    grids = parse_book(written(fill), "a.xlsm").grids
    assert [(g.name, g.hidden, g.cells.height) for g in grids] == [
        ("FMEA", False, 1),
        ("R&D", True, 0),
        ("Lists", True, 0),
    ]


def test_formatting_out_to_the_last_cell_is_not_read():
    def fill(book, sheet):
        sheet.write_row("A1", ["Mode", "S"])
        sheet.set_column("C:XFD", None, book.add_format(), {"hidden": True})
        for cell in ("XFD1", "A1048576", "XFD1048576"):
            sheet.write_blank(cell, None, book.add_format({"bold": True}))

    assert grid(written(fill, constant_memory=True)).cells.rows() == [(1, "Mode", "S")]


def test_a_long_tail_of_formatted_rows_is_cut_and_nothing_else():
    tail = b"".join(b'<row r="%d"><c r="A%d" s="1"/></row>' % (row, row) for row in range(9, 40_000))
    last = b'<row r="8"><c r="A8"><f>A1</f></c></row>'
    found = grid(
        edited(written(traps), lambda xml: xml.replace(b"</sheetData>", last + tail + b"</sheetData>"))
    )
    assert found.cells.select("row", "A").rows() == [
        (1, "Mode"),
        (2, "#REF!"),
        (3, "Leak"),
        (5, None),
        (8, UNSAVED),
    ]
    assert found.merges.rows() == [(3, 1, 4, 1)]


def with_stray(cell: str) -> bytes:
    row = f'<row r="{re.sub("[A-Z]", "", cell)}"><c r="{cell}"><v>9</v></c></row></sheetData>'
    data = written(lambda _, sheet: sheet.write_row("A1", range(10)))
    return edited(data, lambda xml: xml.replace(b"</sheetData>", row.encode()))


@pytest.mark.parametrize("cell", ["XFD1048576", "A1048576", "XFD5000"])
def test_a_far_stray_value_is_named_whatever_size_the_sheet_declares(cell):
    with pytest.raises(FmecaError, match=f'pump.xlsx, sheet "FMEA", cell {cell}: this value lies far'):
        grid(with_stray(cell))


def test_a_stray_value_that_costs_little_is_read():
    assert grid(with_stray("XFD3")).cells["XFD"].to_list() == [None, "9"]


def test_the_column_limit_is_named():
    with pytest.raises(FmecaError, match="1,001 used columns, over the limit of 1,000"):
        grid(written(lambda _, sheet: sheet.write_row("A1", range(1001))))


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    st.dictionaries(
        st.tuples(st.integers(1, 30), st.integers(1, 30)),
        st.integers(-99, 99) | st.text('ab<&"é', min_size=1) | st.sampled_from(["#REF!", "#N/A"]),
        min_size=1,
    )
)
def test_every_cell_that_openpyxl_wrote_is_in_its_place(values):
    book, file = openpyxl.Workbook(), BytesIO()
    for (row, column), value in values.items():
        book.active.cell(row, column, value)
    book.save(file)
    found = grid(file.getvalue()).cells.unpivot(index="row").drop_nulls()
    assert set(found.rows()) == {(row, letter(column), str(value)) for (row, column), value in values.items()}


@pytest.mark.parametrize("option", ["in_memory", "constant_memory"])
def test_hidden_and_struck_rows(option):
    def fill(book, sheet):
        struck = book.add_format({"font_strikeout": True})
        sheet.set_row(0, None, None, {"hidden": True})
        sheet.write_row("A1", ["Leak", 7])
        sheet.write_row("A2", ["Crack", 9], struck)
        sheet.write("A3", "Rust")
        sheet.write("B3", 4, struck)
        sheet.write_rich_string("A4", struck, "Wears out", " no")
        sheet.write_rich_string("A5", struck, "No", " wears out")
        sheet.set_row(5, None, None, {"hidden": True})

    found = grid(written(fill, **{option: True}))
    assert (found.hidden_rows, found.struck_rows) == ({1}, {2, 4})


def test_the_noise_of_binary_arithmetic_is_dropped():
    data = written(lambda _, sheet: sheet.write_row("A1", [1, 2, 3]))
    for old, new in (
        (b"1", b"10.000000000000002"),
        (b"2", b"6.999999999999999"),
        (b"3", b"0.3333333333333333"),
    ):
        data = edited(data, lambda xml, old=old, new=new: xml.replace(b"<v>%b<" % old, b"<v>%b<" % new))
    assert grid(data).cells.rows() == [(1, "10", "7", "0.3333333333333333")]


@pytest.mark.parametrize("option", ["in_memory", "constant_memory"])
def test_a_space_far_from_the_rest_is_blank(option):
    def fill(_, sheet):
        sheet.write_row("A1", ["Leak", 0])
        sheet.write("XFD9000", " \xa0")

    assert grid(written(fill, **{option: True})).cells.rows() == [(1, "Leak", "0")]


@pytest.mark.parametrize("vast", [10**10, -(10**12)])
def test_a_number_that_no_duration_can_hold_stays_a_number(vast):
    data = written(
        lambda book, sheet: sheet.write_row("A1", [vast, 1.25], book.add_format({"num_format": "[h]:mm"}))
    )
    assert grid(data).cells.rows() == [(1, str(vast), "30:00:00")]


def test_a_phonetic_guide_is_no_part_of_the_text():
    guide = '</t><rPh sb="0" eb="2"><t>コショウ</t></rPh>'.encode()
    data = edited(
        written(lambda _, sheet: sheet.write("A1", "故障")),
        lambda xml: xml.replace(b"</t>", guide),
        "xl/shared",
    )
    assert grid(data).cells.rows() == [(1, "故障")]


@pytest.mark.parametrize(
    ("old", "new"), [("workbook.xml", "main.xml"), ("xl/", "book/"), ("sharedStrings.xml", "texts.xml")]
)
def test_the_relationships_name_the_parts(old, new):
    file = BytesIO()
    with (
        ZipFile(BytesIO(written(lambda _, sheet: sheet.write("A1", "Leak")))) as source,
        ZipFile(file, "w") as target,
    ):
        for name in source.namelist():
            target.writestr(name.replace(old, new), source.read(name).replace(old.encode(), new.encode()))
    assert grid(file.getvalue()).cells.rows() == [(1, "Leak")]
