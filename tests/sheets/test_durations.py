"""A cell that is formatted as a time holds a duration, also past 24 hours."""

from io import BytesIO
from struct import pack
from zipfile import ZipFile

import pytest
import xlsxwriter
import xlwt

from fmeca.sheets import parse_book
from fmeca.units import parse_quantity, parse_unit

HOURS = [36.5, 1.5, 24, 2000.25, 20_000]
FORMATS = ["[h]:mm", "h:mm", "hh:mm:ss", '[$-409]h"d"mm;@']


def xlsx(code, **options):
    file = BytesIO()
    with xlsxwriter.Workbook(file, options) as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", [hours / 24 for hours in HOURS], book.add_format({"num_format": code}))
        sheet.write("B1", 7, book.add_format({"num_format": "yyyy-mm-dd"}))
        sheet.write("B2", 46_023.5, book.add_format({"num_format": "h:mm"}))
    return parse_book(file.getvalue(), "log.xlsx")


def xls(code):
    book, file = xlwt.Workbook(), BytesIO()
    sheet, style = book.add_sheet("Log"), xlwt.easyxf(num_format_str=code)
    for row, hours in enumerate(HOURS):
        sheet.write(row, 0, hours / 24, style)
    book.save(file)
    return parse_book(file.getvalue(), "log.xls")


def xlsb(code):
    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body

    def wide(text):
        return pack("<I", len(text)) + text.encode("utf-16-le")

    cells = b"".join(
        record(0, pack("<I", row) + bytes(13)) + record(5, pack("<IId", 0, 1, hours / 24))
        for row, hours in enumerate(HOURS)
    )
    styles = record(615, pack("<I", 1)) + record(44, pack("<H", 164) + wide(code)) + record(616)
    styles += record(617, pack("<I", 2))
    styles += b"".join(record(47, pack("<HH", 0, number) + bytes(12)) for number in (0, 164)) + record(618)
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = '<Relationships><Relationship Id="r" Type="{}/{}" Target="{}"/></Relationships>'
    sheets = record(143) + record(156, pack("<II", 0, 1) + wide("r") + wide("Log")) + record(144)
    file = BytesIO()
    with ZipFile(file, "w") as archive:
        archive.writestr("_rels/.rels", link.format(kind, "officeDocument", "xl/workbook.bin"))
        archive.writestr(
            "xl/_rels/workbook.bin.rels", link.format(kind, "worksheet", "worksheets/sheet1.bin")
        )
        archive.writestr("xl/workbook.bin", record(131) + sheets + record(132))
        archive.writestr("xl/styles.bin", styles)
        archive.writestr(
            "xl/worksheets/sheet1.bin",
            record(129) + record(148, bytes(16)) + record(145) + cells + record(146),
        )
    return parse_book(file.getvalue(), "log.xlsb")


def hours_in(book):
    return [parse_quantity(text).to(parse_unit("h")) for text in book.grids[0].cells["A"]]


@pytest.mark.parametrize("code", FORMATS)
@pytest.mark.parametrize("written", [xlsx, xls, xlsb])
def test_excel(written, code):
    assert hours_in(written(code)) == HOURS


@pytest.mark.parametrize(
    ("code", "tail"),
    [
        ('0.0" months"', " months"),
        ('General" km";-0" km"', " km"),
        (r"#,##0\ \k\m_)", " km"),
        ('0.00E+00" /year"', " /year"),
        ('0"%"', " %"),
        ('0" shifts"', " shifts"),
        ('#,##0," km"', ""),
        ('0.00" €"', ""),
        ('0" points"', ""),
        ('"S"0', ""),
    ],
)
@pytest.mark.parametrize("written", [xlsx, xls, xlsb])
def test_a_unit_in_the_number_format(written, code, tail):
    plain = written("0.00").grids[0].cells["A"]
    assert written(code).grids[0].cells["A"].to_list() == [text + tail for text in plain]


@pytest.mark.parametrize(
    ("value", "shown", "text"),
    [
        (12, "12 months", "12 months"),
        (2500.5, "2 500,50 km", "2500.5 km"),
        (12000, "12 km", "12000"),
        (7, "7 €", "7"),
    ],
)
def test_a_unit_that_an_open_document_shows(value, shown, text):
    cell = f'<table:table-cell office:value-type="float" office:value="{value}">'
    cell += f"<text:p>{shown}</text:p></table:table-cell>"
    document = (
        '<?xml version="1.0"?><office:document xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0" '
        'office:mimetype="application/vnd.oasis.opendocument.spreadsheet"><office:body><office:spreadsheet>'
        f'<table:table table:name="Log"><table:table-row>{cell}</table:table-row></table:table>'
        "</office:spreadsheet></office:body></office:document>"
    )
    assert parse_book(document.encode(), "log.fods").grids[0].cells["A"].to_list() == [text]


def test_a_unit_in_the_format_of_an_xml_spreadsheet():
    document = (
        '<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">'
        '<Styles><Style ss:ID="t"><NumberFormat ss:Format="0&quot; days&quot;"/></Style></Styles>'
        '<Worksheet ss:Name="Log"><Table><Row><Cell ss:StyleID="t"><Data ss:Type="Number">12</Data></Cell>'
        '<Cell><Data ss:Type="Number">3</Data></Cell></Row></Table></Worksheet></Workbook>'
    )
    assert parse_book(document.encode(), "log.xls").grids[0].cells.row(0) == (1, "12 days", "3")


def test_a_built_in_format_and_the_calendar_of_1904():
    assert hours_in(xlsx(20)) == hours_in(xlsx("h:mm", date_1904=True)) == HOURS


def test_dates_beside_them_stay_dates():
    assert xlsx("h:mm").grids[0].cells["B"][:2].to_list() == ["1900-01-07", "2026-01-01T12:00:00"]


def test_ods():
    cell = '<table:table-row><table:table-cell office:value-type="time" office:time-value="{}"/></table:table-row>'
    rows = "".join(map(cell.format, ["PT36H30M00S", "PT01H30M00S"]))
    document = (
        '<?xml version="1.0"?><office:document xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0" '
        'office:mimetype="application/vnd.oasis.opendocument.spreadsheet"><office:body><office:spreadsheet>'
        f'<table:table table:name="Log">{rows}</table:table></office:spreadsheet></office:body></office:document>'
    )
    assert hours_in(parse_book(document.encode(), "log.fods")) == HOURS[:2]


def test_xml_spreadsheet():
    cell = '<Row><Cell ss:StyleID="t"><Data ss:Type="DateTime">{}:00.000</Data></Cell></Row>'
    moments = ["1900-01-01T12:30", "1899-12-31T01:30", "1900-01-01T00:00", "1900-03-23T08:15"]
    document = (
        '<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">'
        '<Styles><Style ss:ID="t"><NumberFormat ss:Format="[h]:mm"/></Style></Styles>'
        f'<Worksheet ss:Name="Log"><Table>{"".join(map(cell.format, moments))}</Table></Worksheet></Workbook>'
    )
    assert hours_in(parse_book(document.encode(), "log.xls")) == HOURS[:4]
