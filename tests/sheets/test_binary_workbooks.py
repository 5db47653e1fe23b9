from io import BytesIO
from struct import pack
from zipfile import ZipFile

import pytest
import xlwt

from fmeca.errors import FmecaError
from fmeca.sheets import parse_book


def xls(*, stray: bool = False) -> bytes:
    book, file = xlwt.Workbook(), BytesIO()
    book.add_sheet("Lists").visibility = 1
    sheet = book.add_sheet("Čerpadlo")
    sheet.write_merge(1, 2, 0, 0, "Leak")
    sheet.write(1, 1, 0.1 + 0.2)
    sheet.write(1, 2, True)
    sheet.row(2).set_cell_error(1, 0x17)
    sheet.write(2, 2, xlwt.Formula("1/0"))
    sheet.col(1).hidden = True
    if stray:
        sheet.write(65535, 255, "x")
    book.save(file)
    # xlwt saves the empty text as every formula's value.
    return file.getvalue().replace(b"\x03\0\0\0\0\0\xff\xff", b"\x02\0\x07\0\0\0\xff\xff")


def record(kind: int, body: bytes = b"") -> bytes:
    return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body


def wide(text: str) -> bytes:
    return pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(*, stray: bool = False) -> bytes:
    def row(number: int) -> bytes:
        return record(0, pack("<I", number) + bytes(13))

    def cell(kind: int, column: int, value: bytes) -> bytes:
        return record(kind, pack("<II", column, 0) + value)

    def sheet(cells: bytes, before: bytes = b"", after: bytes = b"") -> bytes:
        return record(129) + record(148, bytes(16)) + before + record(145) + cells + record(146) + after

    cells = row(1) + cell(6, 0, wide("Leak")) + cell(5, 1, pack("<d", 0.1 + 0.2)) + cell(4, 2, b"\1")
    cells += row(2) + cell(3, 1, b"\x17") + cell(11, 2, b"\x07" + bytes(10))
    if stray:
        cells += row(1048575) + cell(6, 16383, wide("x"))
    hidden = record(390) + record(60, pack("<4IH", 1, 1, 2000, 0, 1)) + record(391)
    sheets = record(156, pack("<II", 1, 1) + wide("r1") + wide("Lists"))
    sheets += record(156, pack("<II", 0, 2) + wide("r2") + wide("Čerpadlo"))
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    links = "".join(
        f'<Relationship Id="r{n}" Type="{kind}/worksheet" Target="worksheets/sheet{n}.bin"/>' for n in (1, 2)
    )
    root = f'<Relationship Id="r" Type="{kind}/officeDocument" Target="xl/workbook.bin"/>'
    file = BytesIO()
    with ZipFile(file, "w") as archive:
        archive.writestr("_rels/.rels", f"<Relationships>{root}</Relationships>")
        archive.writestr("xl/workbook.bin", record(131) + record(143) + sheets + record(144) + record(132))
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
        archive.writestr("xl/worksheets/sheet1.bin", sheet(b""))
        archive.writestr(
            "xl/worksheets/sheet2.bin", sheet(cells, hidden, record(176, pack("<4I", 1, 2, 0, 0)))
        )
    return file.getvalue()


@pytest.mark.parametrize("make", [xls, xlsb])
def test_values_errors_merges_and_what_is_hidden(make):
    book = parse_book(make(), f"pump.{make.__name__}")
    assert [(grid.name, grid.hidden) for grid in book.grids] == [("Lists", True), ("Čerpadlo", False)]
    grid = book.grids[1]
    assert grid.cells.rows() == [(2, "Leak", "0.3", "TRUE"), (3, None, "#REF!", "#DIV/0!")]
    assert (grid.merges.rows(), grid.hidden_columns) == ([(2, 1, 3, 1)], {"B"})
    assert (book.format, book.warnings) == (make.__name__, ())


@pytest.mark.parametrize(("make", "cell"), [(xls, "IV65536"), (xlsb, "XFD1048576")])
def test_a_far_stray_value_is_named(make, cell):
    with pytest.raises(FmecaError, match=f'sheet "Čerpadlo", cell {cell}'):
        parse_book(make(stray=True), f"pump.{make.__name__}")


def test_an_encrypted_xls():
    interface_header, file_pass = pack("<HH", 0xE1, 2), pack("<HH", 0x2F, 2)
    with pytest.raises(FmecaError, match="encrypted"):
        parse_book(xls().replace(interface_header, file_pass, 1), "pump.xls")


def test_an_encrypted_xlsx_is_a_compound_file_with_an_encrypted_package():
    def entry(name: str) -> bytes:
        return name.encode("utf-16-le").ljust(64, b"\0") + pack("<H", 2 * len(name) + 2)

    with pytest.raises(FmecaError, match="encrypted"):
        parse_book(xls().replace(entry("Workbook"), entry("EncryptedPackage")), "pump.xlsx")


@pytest.mark.parametrize("make", [xls, xlsb])
@pytest.mark.parametrize("kept", [0.1, 0.5, 0.9])
def test_truncated(make, kept):
    data = make()
    with pytest.raises(FmecaError, match="damaged or truncated"):
        parse_book(data[: int(len(data) * kept)], f"pump.{make.__name__}")


def test_xls_hidden_and_struck_rows_and_a_vast_duration():
    book, file = xlwt.Workbook(), BytesIO()
    sheet = book.add_sheet("FMEA")
    struck, plain = xlwt.easyfont("struck_out on"), xlwt.easyfont("bold on")
    # So long that the table of strings goes on in a further record.
    sheet.write(0, 0, "Netěsnost " * 900)
    sheet.row(0).hidden = True
    sheet.write(1, 0, "Crack", xlwt.easyxf("font: struck_out on"))
    sheet.write_rich_text(2, 0, [("Wears out", struck), (" no", plain)])
    sheet.write_rich_text(3, 0, [("No", struck), (" wears out", plain)])
    sheet.write(4, 0, 1e10, xlwt.easyxf(num_format_str="[h]:mm:ss"))
    book.save(file)
    grid = parse_book(file.getvalue(), "pump.xls").grids[0]
    assert (grid.hidden_rows, grid.struck_rows, grid.cells.row(4)) == ({1}, {2, 3}, (5, "10000000000"))
