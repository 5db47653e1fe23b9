"""Word files are written by python-docx, and with raw XML where it has no means."""

from io import BytesIO
from zipfile import ZipFile

import docx
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from fmeca.errors import FmecaError
from fmeca.sheets import Book, limits, parse_book

ROWS = [("Mode", "S", "O"), ("Leak", "7", "3"), ("Crack", "9", "2")]


def read(document) -> Book:
    file = BytesIO()
    document.save(file)
    return parse_book(file.getvalue(), "pump.docx")


def add_table(parent, rows):
    table = parent.add_table(len(rows), len(rows[0]))
    for row, texts in zip(table.rows, rows, strict=True):
        for cell, text in zip(row.cells, texts, strict=True):
            cell.text = text
    return table


def from_xml(rows: str) -> Book:
    document = docx.Document()
    document.element.body.insert(0, parse_xml(f"<w:tbl {nsdecls('w')}>{rows}</w:tbl>"))
    return read(document)


def run(text: str, font: str = "") -> str:
    return f"<w:r><w:rPr>{font}</w:rPr><w:t>{text}</w:t></w:r>"


def cell(runs: str) -> str:
    return f"<w:tc><w:p>{runs}</w:p></w:tc>"


def test_tables_and_paragraphs_stand_on_one_grid():
    document = docx.Document()
    document.add_heading("Pump")
    add_table(document, ROWS).cell(1, 0).add_paragraph("at the seal")
    document.add_paragraph("Severity")
    add_table(document, [("Rating", "Meaning"), ("9", "Injury")])
    book = read(document)
    assert (book.format, book.warnings) == ("docx", ())
    assert book.grids[0].cells.rows() == [
        (1, "Pump", None, None),
        (3, "Mode", "S", "O"),
        (4, "Leak\nat the seal", "7", "3"),
        (5, "Crack", "9", "2"),
        (7, "Severity", None, None),
        (9, "Rating", "Meaning", None),
        (10, "9", "Injury", None),
    ]


@pytest.mark.parametrize(("first", "numbers"), [(("Rust", "4", "5"), [4, 5]), (ROWS[0], [5, 6])])
def test_a_table_goes_on_after_a_page_break_unless_it_has_a_header(first, numbers):
    document = docx.Document()
    add_table(document, ROWS)
    document.add_page_break()
    add_table(document, [first, ("Wear", "2", "8")])
    assert read(document).grids[0].cells["row"].to_list() == [1, 2, 3, *numbers]


def test_merged_cells():
    document = docx.Document()
    table = add_table(document, [("Mode", "Ratings", ""), ("Leak", "7", "3"), ("", "7", "2")])
    table.cell(0, 1).merge(table.cell(0, 2))
    table.cell(1, 0).merge(table.cell(2, 0))
    grid = read(document).grids[0]
    assert grid.cells.rows() == [(1, "Mode", "Ratings", None), (2, "Leak", "7", "3"), (3, None, "7", "2")]
    assert grid.merges.rows() == [(1, 2, 1, 3), (2, 1, 3, 1)]


def test_a_table_within_a_frame_is_lifted_out_and_a_small_one_is_text():
    document = docx.Document()
    inner = add_table(document.add_table(1, 1).cell(0, 0), ROWS)
    add_table(inner.cell(1, 0), [("a)", "seal"), ("b)", "shaft")])
    assert read(document).grids[0].cells.rows() == [
        (1, *ROWS[0]),
        (2, "Leak\na) seal\nb) shaft", "7", "3"),
        (3, *ROWS[2]),
    ]


def test_tracked_changes_are_accepted_with_a_warning():
    changed = f"<w:del><w:r><w:delText>7</w:delText></w:r></w:del><w:ins>{run('4')}</w:ins>"
    book = from_xml(
        f"<w:tr><w:trPr><w:del/></w:trPr>{cell(run('Gone'))}</w:tr><w:tr>{cell(run('Leak'))}{cell(changed)}</w:tr>"
    )
    assert book.grids[0].cells.rows() == [(1, "Leak", "4")]
    assert "tracked changes" in book.warnings[0]


def test_content_controls_late_starts_guides_and_exponents():
    def control(content: str, properties: str = "") -> str:
        return f"<w:sdt><w:sdtPr>{properties}</w:sdtPr><w:sdtContent>{content}</w:sdtContent></w:sdt>"

    ruby = f"<w:r><w:ruby><w:rt>{run('こしょう')}</w:rt><w:rubyBase>{run('故障')}</w:rubyBase></w:ruby></w:r>"
    cells = [
        control(cell(ruby)),
        cell(control(run("7"))),
        cell(control(run("Choose an item."), "<w:showingPlcHdr/>")),
        cell(run("10") + run("-6", '<w:vertAlign w:val="superscript"/>')),
    ]
    book = from_xml(control(f'<w:tr><w:trPr><w:gridBefore w:val="1"/></w:trPr>{"".join(cells)}</w:tr>'))
    assert book.grids[0].cells.to_dicts() == [{"row": 1, "B": "故障", "C": "7", "E": "10⁻⁶"}]


def test_struck_and_hidden_rows():
    fonts = ["<w:strike/>", '<w:strike w:val="0"/>', "<w:vanish/>"]
    grid = from_xml("".join(f"<w:tr>{cell(run('Leak', font))}</w:tr>" for font in fonts)).grids[0]
    assert (grid.struck_rows, grid.hidden_rows) == ({1}, {3})


@pytest.mark.parametrize(
    ("limit", "named"),
    [("MAX_TAGS", "8 tags"), ("MAX_DOCUMENT_CELLS", "8 cells"), ("MAX_DOCUMENT_BYTES", "for a document")],
)
def test_each_limit_is_named(monkeypatch, limit, named):
    monkeypatch.setattr(limits, limit, 8)
    document = docx.Document()
    add_table(document, ROWS)
    with pytest.raises(FmecaError, match=f"over the limit of .*{named}"):
        read(document)


def test_an_opendocument_text():
    spaces = " ".join(
        f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"' for x in ("office", "table", "text")
    )
    content = f"""<office:document-content {spaces}><office:body><office:text><text:h>Pump</text:h><table:table>
        <table:table-header-rows><table:table-row>
        <table:table-cell table:number-columns-spanned="2"><text:p>Failure<text:s/>mode</text:p></table:table-cell>
        <table:covered-table-cell/><table:table-cell><text:p>S</text:p></table:table-cell>
        </table:table-row></table:table-header-rows></table:table></office:text></office:body></office:document-content>"""
    file = BytesIO()
    with ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.text")
        archive.writestr("content.xml", content)
    grid = parse_book(file.getvalue(), "pump.odt").grids[0]
    assert grid.cells.to_dicts() == [
        {"row": 1, "A": "Pump", "C": None},
        {"row": 3, "A": "Failure mode", "C": "S"},
    ]
    assert grid.merges.rows() == [(3, 1, 3, 2)]
