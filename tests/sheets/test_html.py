from email.message import EmailMessage

import pytest

from fmeca.sheets import Grid, parse_book


def grid(html: str) -> Grid:
    return parse_book(html.encode(), "pump.html").grids[0]


def test_spans_breaks_and_left_out_end_tags():
    found = grid(
        "<title>No</title><h1>Pump</h1><script>'<table>'</script><table><th>Mode<th colspan=2>Ratings"
        "<tr><td rowspan=2>Leak<br>at the\n <b>seal</b><td>7<td>10<sup>-6</sup><tr><td>&nbsp;<td>R&amp;D</table>"
    )
    assert found.cells.rows() == [
        (1, "Pump", None, None),
        (3, "Mode", "Ratings", None),
        (4, "Leak\nat the seal", "7", "10⁻⁶"),
        (5, None, None, "R&D"),
    ]
    assert found.merges.rows() == [(3, 2, 3, 3), (4, 1, 5, 1)]


def test_a_span_ends_with_its_group_of_rows():
    found = grid("<table><thead><tr><th rowspan=9>Mode<th>S</thead><tbody><tr><td>Leak<td>7</tbody></table>")
    assert found.cells.rows() == [(1, "Mode", "S"), (2, "Leak", "7")]


def test_a_layout_table_gives_way_and_text_after_the_end_is_read():
    table = "<table><tr><td>Mode<td>S<tr><td>Leak<td>7</table>"
    found = grid(f"<html><body><table><tr><td>Menu<td>{table}</table></body></html><p>Signed")
    assert found.cells.rows() == [(1, "Menu", None), (3, "Mode", "S"), (4, "Leak", "7"), (6, "Signed", None)]


def test_fields_of_a_form_and_phonetic_guides():
    found = grid(
        "<table><tr><td><ruby>故障<rt>こしょう</rt></ruby><td><input value=7>"
        "<td><select><option>1<option selected>3</select></table>"
    )
    assert found.cells.rows() == [(1, "故障", "7", "3")]


def test_hidden_and_struck_rows_as_excel_writes_them():
    found = grid(
        "<style><!-- .xl65 {text-decoration:line-through;} --></style><table><tr style='display:none'><td>Leak"
        "<tr><td class=xl65>Crack<tr><td><s>Rust</s><tr><td><del>A</del> long text</table>"
    )
    assert (found.hidden_rows, found.struck_rows) == ({1}, {2, 3})


@pytest.mark.parametrize("codec", ["cp1250", "utf-8", "utf-16"])
def test_the_declared_encoding_holds_unless_the_text_is_unicode(codec):
    page = '<meta http-equiv=Content-Type content="text/html; charset=windows-1250"><table><tr><td>Netěsnost</table>'
    assert parse_book(page.encode(codec), "pump.xls").grids[0].cells.rows() == [(1, "Netěsnost")]


def test_a_web_archive_has_a_sheet_for_each_page():
    message = EmailMessage()
    message.set_content("<frameset></frameset>", subtype="html")
    for text in ("Netěsnost", "Lom"):
        message.add_related(
            f"<table><tr><td>{text}</table>", subtype="html", charset="iso-8859-2", cte="quoted-printable"
        )
    book = parse_book(message.as_bytes(), "pump.mht")
    assert [(one.name, one.cells.rows()) for one in book.grids] == [
        ("pump 1", [(1, "Netěsnost")]),
        ("pump 2", [(1, "Lom")]),
    ]


def test_an_xml_spreadsheet():
    xml = """
    <?xml version="1.0" encoding="windows-1250"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
    xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
    <Styles><Style ss:ID="gone"><Font ss:StrikeThrough="1"/></Style></Styles>
    <Worksheet ss:Name="FMEA"><Table><Column ss:Index="4" ss:Hidden="1"/>
    <Row ss:Index="2" ss:Hidden="1"><Cell ss:MergeAcross="1"><Data ss:Type="String">Netěsnost</Data>
    <Comment><Data>No</Data></Comment></Cell><Cell><Data ss:Type="Number">7.0</Data></Cell><Cell ss:Formula="=1"/></Row>
    <Row><Cell ss:Index="3" ss:StyleID="gone"><Data ss:Type="DateTime">2026-02-03T00:00:00.000</Data></Cell></Row>
    </Table><WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions></Worksheet></Workbook>"""
    book = parse_book(xml.encode("cp1250"), "pump.xls")
    found = book.grids[0]
    assert (book.format, book.warnings, found.name, found.hidden) == (
        "XML Spreadsheet 2003",
        (),
        "FMEA",
        True,
    )
    assert found.cells.rows() == [(2, "Netěsnost", "7", "#UNSAVED!"), (3, None, "2026-02-03", None)]
    assert found.merges.rows() == [(2, 1, 2, 2)]
    assert (found.hidden_columns, found.hidden_rows, found.struck_rows) == ({"D"}, {2}, {3})
