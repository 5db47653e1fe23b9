import random
import subprocess
import sys
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
import xlsxwriter

from fmeca.errors import FmecaError
from fmeca.sheets import limits, parse_book, read_book, workbooks


def zipped(parts: dict[str, bytes]) -> bytes:
    file = BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def workbook(*values: str) -> bytes:
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.add_worksheet().write_row("A1", values)
    return file.getvalue()


XLSX = workbook("Mode", "S")
REFUSED = [
    ("a.csv", b"", "is empty", "right file"),
    ("a.csv", b"\xef\xbb\xbf", "is empty", "right file"),
    ("a.csv", b" ,\r\n,\r\n", "is empty", "right file"),
    ("a.md", b"\n", "is empty", "right file"),
    ("a.xlsx", workbook(), "is empty", "right file"),
    ("a.xlsx", XLSX[:-200], "truncated", "again"),
    ("a.csv", b"a,b\n" * 3000 + bytes(99), "line 3,001 holds a zero byte", "again"),
    ("a.xls", b"\r\n<html><body><p>Leak", "web page holds no table", "as a workbook"),
    ("a.htm", b"<html><frameset><frame src=a>", "web page holds no table", "sheet001.htm"),
    ("a.html", b"<table><tr><td>Leak<td>7", "ends within a table", "again"),
    ("a.pdf", b"%PDF-1.7\n", "end of the PDF document is missing", "again"),
    ("a.docx", zipped({"word/document.xml": b"<a/>"}), "Word document holds no table", "workbook"),
    ("a.docx", zipped({"word/document.xml": b"<a><b>"}), "damaged", "repair"),
    ("a.docx", zipped({"word/styles.xml": b"<a/>"}), "text of the Word document is missing", "repair"),
    ("a.docx", zipped({"word/document.xml": b"<!DOCTYPE a><a/>"}), "declares a document type", "repair"),
    ("a.xlsx", b"{\\rtf1", "rich text", '"a.rtf"'),
    ("a.xlsx", zipped({"a.csv": b"a,b"}), "zip archive", "unpack"),
    ("~$a.xlsx", b"\x03Eva" + b" " * 160, "lock file", "workbook itself"),
    ("a.csv", random.Random(1).randbytes(2000), "binary data", "save it as"),
    ("a.xlsx", bytes(2000), "binary data", "save it as"),
]


@pytest.mark.parametrize(("name", "data", "problem", "remedy"), REFUSED, ids=[case[2] for case in REFUSED])
def test_a_refusal_says_what_the_file_is_and_what_to_do(name, data, problem, remedy):
    with pytest.raises(FmecaError) as caught:
        parse_book(data, name)
    assert caught.value.file == name
    assert problem in caught.value.problem
    assert remedy in caught.value.remedy


def test_a_workbook_under_another_workbook_ending_is_read(tmp_path):
    path = tmp_path / "pump.XLS"
    path.write_bytes(XLSX)
    book = read_book(path)
    assert (book.name, book.path, book.format) == ("pump.XLS", path, "xlsx")
    assert book.grids[0].cells.rows() == [(1, "Mode", "S")]
    assert '"pump.xlsx"' in book.warnings[0]


@pytest.mark.parametrize(
    ("name", "data", "warning"),
    [
        ("a.xlsx", b"Mode,S\n", 'really plain text, and was read as such. Rename it to "a.csv"'),
        ("a.csv", XLSX, 'really an xlsx workbook, and was read as such. Rename it to "a.xlsx"'),
        ("a.pdf", b"<table><tr><td>Mode<td>S</table>", "really a web page"),
        ("a.xls", "Mode\tS\n".encode("utf-16"), None),
        ("a.xls", b"<table><tr><td>Mode<td>S</table>", None),
        ("a.dat", b"Mode;S\n", None),
    ],
    ids=["text", "xlsx", "html", "exported text", "exported html", "unknown ending"],
)
def test_the_content_decides_and_a_misleading_name_is_pointed_out(name, data, warning):
    book = parse_book(data, name)
    assert book.grids[0].cells.rows() == [(1, "Mode", "S")]
    assert [warning in text for text in book.warnings] == [True] * bool(warning)


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "pump.xlsx").touch()
    with pytest.raises(FmecaError, match=r'no such file\.\nDid you mean "pump.xlsx"'):
        read_book(tmp_path / "pmup.xlsx")


def test_a_folder(tmp_path):
    with pytest.raises(FmecaError, match="is a folder"):
        read_book(tmp_path)


def test_a_locked_file(tmp_path, monkeypatch):
    def locked(_):
        raise PermissionError

    (tmp_path / "a.xlsx").touch()
    monkeypatch.setattr(Path, "read_bytes", locked)
    with pytest.raises(FmecaError, match=r"locked .*\nClose it in Excel"):
        read_book(tmp_path / "a.xlsx")


def test_the_size_limit_counts_unpacked_bytes(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10**6)
    with pytest.raises(FmecaError, match="unpacked, over the limit"):
        parse_book(zipped({"xl/workbook.xml": bytes(2 * 10**6)}), "a.xlsx")


def test_a_panic_does_not_escape(monkeypatch):
    class Panic(BaseException):
        pass

    def panic(*_):
        raise Panic("index out of bounds")

    monkeypatch.setattr(workbooks, "read_workbook", panic)
    with pytest.raises(FmecaError, match=r"damaged .*index out of bounds"):
        parse_book(XLSX, "a.xlsx")


@pytest.mark.parametrize("cut", [b"</sheetData>", b'<c r="B1"', b"<sheetData>"])
def test_a_sheet_that_stops_short_is_refused(cut):
    with ZipFile(BytesIO(XLSX)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts["xl/worksheets/sheet1.xml"] = parts["xl/worksheets/sheet1.xml"].partition(cut)[0]
    with pytest.raises(FmecaError, match="damaged or truncated"):
        parse_book(zipped(parts), "a.xlsx")


def test_a_plain_csv_loads_no_other_library():
    script = (
        "import sys; from fmeca.sheets import parse_book; parse_book(b'a,b', 'a.csv');"
        "print(*{'numpy', 'pandas', 'charset_normalizer', 'python_calamine', 'olefile', 'lxml', 'pdfminer'}"
        " & set(sys.modules))"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b""
    )
