from io import BytesIO
from zipfile import ZipFile

import pytest

from fmeca.errors import FmecaError
from fmeca.sheets import UNSAVED, Book, parse_book


def read(table: str, *, manifest: str = "", prolog: str = "") -> Book:
    file = BytesIO()
    with ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest>{manifest}</manifest>")
        archive.writestr(
            "content.xml",
            f'{prolog}<office:document-content><style:style style:name="off">'
            '<style:table-properties table:display="false"/></style:style>'
            f'<table:table table:name="FMEA">{table}</table:table>'
            '<table:table table:name="Lists" table:style-name="off"/></office:document-content>',
        )
    return parse_book(file.getvalue(), "pump.ods")


def row(*cells: str, repeats: int = 1) -> str:
    return f'<table:table-row table:number-rows-repeated="{repeats}">{"".join(cells)}</table:table-row>'


def cell(text: str | None = None, attributes: str = "", repeats: int = 1) -> str:
    body = "" if text is None else f"<text:p>{text}</text:p>"
    return (
        f'<table:table-cell table:number-columns-repeated="{repeats}" {attributes}>{body}</table:table-cell>'
    )


@pytest.mark.parametrize(
    ("shown", "attributes", "text"),
    [
        ("0,00", 'office:value-type="float" office:value="4E-10"', "4e-10"),
        ("50 %", 'office:value-type="percentage" office:value="0.5"', "0.5"),
        ("VRAI", 'office:value-type="boolean" office:boolean-value="true"', "TRUE"),
        ("3.2.", 'office:value-type="date" office:date-value="2026-02-03"', "2026-02-03"),
        ("4:05", 'office:value-type="time" office:time-value="PT04H05M00S"', "04:05:00"),
        ('a<text:s text:c="2"/><text:span>b</text:span></text:p><text:p>c', "", "a  b\nc"),
        ("#REF!", 'office:value-type="string" office:string-value="" calcext:value-type="error"', "#REF!"),
        ("#DIV/0!", 'table:formula="of:=1/0" office:value-type="float" office:value="0"', "#DIV/0!"),
        (None, 'table:formula="of:=1+1"', UNSAVED),
        ("", 'table:formula="of:=T(1)"', None),
    ],
)
def test_one_cell(shown, attributes, text):
    cells = read(row(cell("a"), cell("b")) + row(cell("a"), cell(shown, attributes))).grids[0].cells
    assert cells.row(1) == (2, "a", text)


def test_repeats_merges_comments_and_what_is_hidden():
    comment = "<office:annotation><text:p>ask Eva</text:p></office:annotation>"
    book = read(
        "<table:table-column/>"
        '<table:table-column table:number-columns-repeated="2" table:visibility="collapse"/>'
        + row(cell(), repeats=2)
        + row(
            cell("Leak", 'table:number-rows-spanned="3"'), f"<table:table-cell>{comment}</table:table-cell>"
        )
        + row("<table:covered-table-cell/>", cell("7", repeats=3), cell(repeats=16380), repeats=2)
        + row(cell(repeats=16384), repeats=1048571)
    )
    grid = book.grids[0]
    assert grid.cells.rows() == [(3, "Leak", None, None, None), (4, None, *"777"), (5, None, *"777")]
    assert (grid.merges.rows(), grid.hidden_columns) == ([(3, 1, 5, 1)], {"B", "C"})
    assert [(g.name, g.hidden) for g in book.grids] == [("FMEA", False), ("Lists", True)]


def test_a_value_in_the_last_cell_is_read():
    book = read(row(cell("a")) + row(cell(), repeats=1048574) + row(cell(repeats=16383), cell("x")))
    assert book.grids[0].cells.to_dicts()[1] == {"row": 1048576, "A": None, "XFD": "x"}


@pytest.mark.parametrize(
    ("rows", "columns", "limit"),
    [(6_000_000, 1, "2,000,000"), (1, 16384, "1,000"), (10**6, 900, "5,000,000")],
)
def test_repeats_past_a_limit_are_refused(rows, columns, limit):
    with pytest.raises(FmecaError, match=f"over the limit of {limit}\\."):
        read(row(cell("x", repeats=columns), repeats=rows))


def test_encrypted():
    with pytest.raises(FmecaError, match="encrypted"):
        read("", manifest="<manifest:encryption-data/>")


def test_entities_are_not_expanded():
    with pytest.raises(FmecaError, match="document type"):
        read(row(cell("&a;")), prolog='<!DOCTYPE d [<!ENTITY a "x">]>')


def test_a_flat_file_with_marked_rows_a_bad_date_and_the_cache_of_a_link():
    flat = """<office:document office:mimetype="application/vnd.oasis.opendocument.spreadsheet">
    <style:style style:name="gone"><style:text-properties style:text-line-through-style="solid"/></style:style>
    <table:table table:name="FMEA">
    <table:table-row table:visibility="collapse"><table:table-cell><text:p><text:ruby
    ><text:ruby-base>故障</text:ruby-base
    ><text:ruby-text>こしょう</text:ruby-text></text:ruby></text:p></table:table-cell></table:table-row>
    <table:table-row><table:table-cell table:style-name="gone"><text:p>Leak</text:p></table:table-cell>
    </table:table-row>
    <table:table-row><table:table-cell><text:p><text:span text:style-name="gone">Crack</text:span>s</text:p>
    </table:table-cell></table:table-row>
    <table:table-row><table:table-cell office:value-type="date" office:date-value="2026-13-45"><text:p>Soon</text:p>
    </table:table-cell></table:table-row></table:table>
    <table:table table:name="'file:///old.ods'#FMEA"><table:table-source/>
    <table:table-row><table:table-cell><text:p>Old</text:p></table:table-cell></table:table-row></table:table>
    </office:document>"""
    (grid,) = parse_book(flat.encode(), "pump.fods").grids
    assert grid.cells["A"].to_list() == ["故障", "Leak", "Cracks", "Soon"]
    assert (grid.hidden_rows, grid.struck_rows) == ({1}, {2, 3})
