import datetime
import io
import math
import random
import re
import zipfile
from xml.etree import ElementTree

import openpyxl
import polars as pl
import pytest
from openpyxl.utils.escape import unescape
from python_calamine import CalamineWorkbook

from fmeca.errors import FmecaError
from fmeca.report import palette
from fmeca.report.workbook import rows as rows_module
from fmeca.report.workbook import table as table_module
from fmeca.report.workbook import write_workbook
from fmeca.report.workbook.sizes import count_lines
from fmeca.results import Column, Note, SheetPlan, Table
from fmeca.results.excel import lines_needed
from fmeca.sheets import read_book

# openpyxl does not know the solid data bars of Excel 2010.
pytestmark = pytest.mark.filterwarnings("ignore:.* extension is not supported")


def written(result):
    write_workbook(result, file := io.BytesIO())
    file.seek(0)
    return file


def book_of(result):
    return openpyxl.load_workbook(written(result))


def own_table(own, results=None, label=None):
    """A table whose first columns hold the text of the user's own cells."""
    frame = pl.DataFrame(own | (results or {}))
    columns = [Column(key, label or key) for key in frame.columns]
    return Table("T", frame, columns, plan=lambda _: SheetPlan(frame, columns, frozenset(own)))


def sheet_xml(result):
    with zipfile.ZipFile(written(result)) as archive:
        return archive.read("xl/worksheets/sheet1.xml").decode("utf-8")


def colour(cell):
    return "#" + cell.fill.fgColor.rgb[2:].lower()


def test_a_sheet_has_the_columns_of_its_plan_and_results_unrounded(ranking):
    book = book_of(ranking)
    sheet = book.active
    assert (book.sheetnames, sheet.title) == (["Ranking", "Findings", "Summary"], "Ranking")
    header, *rows = sheet.values
    assert header[:8] == ("id", "item", "mode", "cause", "effect", "S", "O", "D")
    assert header[8:] == ("Rank", "Row", "RPN", "RPN rank", "Risk", "Share of risk", "Class")
    keys = [*header[:8], "rank", "row", "rpn", "rpn_rank", "risk", "share", "grade"]
    assert rows == ranking.table.select(keys).rows()
    assert colour(sheet["H1"]) != colour(sheet["I1"])
    assert colour(sheet["O2"]) == palette.fill(1)
    assert (sheet.freeze_panes, sheet.auto_filter.ref, sheet.print_title_rows) == ("A2", "A1:O61", "$1:$1")
    assert [(str(f.sqref), f.rules[0].type) for f in sheet.conditional_formatting] == [("N2:N61", "dataBar")]


def test_the_summary_has_the_words(ranking):
    rows = list(book_of(ranking)["Summary"].values)
    assert rows[:2] == [("Pump", None), ("Result", ranking.headline)]
    assert {("High", "7"), ("Warning", "One row is unrated."), ("Risk", "The expected loss in a year.")} <= {
        *rows
    }


def test_own_text_becomes_a_number_or_date_only_if_nothing_is_lost(result_of):
    changed = {
        "7": 7,
        "0": 0,
        "-2.5": -2.5,
        "4e-10": 4e-10,
        "1e-05": 1e-5,
        "0.00001": 1e-5,
        "0.30000000000000004": 0.1 + 0.2,
        "2024-02-29": datetime.datetime(2024, 2, 29),
        "2024-02-29 13:30:00": datetime.datetime(2024, 2, 29, 13, 30),
    }
    kept = ["007", "1.10", "1.0", "-0", "+1", " 1", "1e5", "1e+999", "1,000", "nan", "inf", "٣", "1_0"]
    kept += ["1234567890123456", "9" * 400, "2023-02-29", "1899-12-31", "20240229T", "2024-W01-1"]
    texts = [*changed, *kept]
    table = own_table({"own": texts})
    assert [cell.value for cell in book_of(result_of(table))["T"]["A"][1:]] == [*changed.values(), *kept]


@pytest.mark.parametrize(
    ("value", "style", "held", "number_format"),
    [
        (12.3456, "significant", 12.3456, "#,##0.0"),
        (0.00123456, "significant", 0.00123456, "#,##0.00000"),
        (4.567e-9, "significant", 4.567e-9, "0.00E+00"),
        (0.25, "percent", 0.25, "0.0%"),
        (1e-6, "percent", 1e-6, '[<0.001]"<0.1%";0.0%'),
        (19.999, "money", 19.999, "#,##0"),
        (0.9999, "percent", 0.9999, '[<1]">99.9%";0.0%'),
        (1234, "number", 1234, "#,##0"),
        (0.1 + 0.2, "number", 0.30000000000000004, "#,##0.0"),
        (1e300, "significant", 1e300, "0E+00"),
        (math.inf, "number", "∞", "General"),
        (-math.inf, "significant", "-∞", "General"),
        (math.nan, "percent", "–", "General"),
        (None, "number", None, "General"),
        (True, "text", "yes", "General"),
        (datetime.date(2031, 5, 4), "text", datetime.datetime(2031, 5, 4), "yyyy-mm-dd"),
        (10**17 + 1, "number", "100000000000000001", "General"),
        (["a", "b"], "text", "a; b", "General"),
    ],
)
def test_a_format_rounds_and_the_value_does_not(result_of, value, style, held, number_format):
    cell = book_of(result_of(Table("T", pl.DataFrame({"v": [value]}), [Column("v", "V", style)])))["T"]["A2"]
    assert (cell.value, cell.number_format) == (held, number_format)


def test_users_text_stays_text(result_of, awkward):
    table = own_table({"own": awkward}, {"result": awkward}, label="=A1")
    file = written(result_of(table, title="=A1", headline="=A1", notes=[Note(text) for text in awkward]))
    for sheet in openpyxl.load_workbook(file):
        cells = [cell for row in sheet for cell in row if cell.value is not None]
        assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}
    # Unlike openpyxl, calamine undoes Excel's escapes.
    file.seek(0)
    rows = CalamineWorkbook.from_filelike(file).get_sheet_by_name("T").to_python()
    assert rows == [[text, text] for text in ["=A1", *awkward]]


def test_sheet_names_are_made_legal_and_distinct(result_of):
    titles = ["a/b: [c]?", "summary", "History", "x" * 40, "X" * 41, "'", "😀" * 20]
    frame = pl.DataFrame({"a": [1]})
    tables = [Table(title, frame, [Column("a", "A")]) for title in titles]
    assert book_of(result_of(*tables, {"empty": []})).sheetnames == [
        *("a b c", "summary (2)", "History (2)", "x" * 31, "X" * 27 + " (2)", "Table", "😀" * 15, "Summary")
    ]


def test_rows_past_the_limit_continue_on_another_sheet(result_of, monkeypatch):
    monkeypatch.setattr(table_module, "MOST_ROWS", 2)
    book = book_of(result_of({"n": [1, 2, 3, 4, 5]}))
    assert [[cell.value for cell in sheet["A"]] for sheet in book][:3] == [["n", 1, 2], ["n", 3, 4], ["n", 5]]
    assert '"Rows", "Rows (2)" and "Rows (3)": 5 rows.' in book["Summary"]["B5"].value


@pytest.mark.parametrize("text", ["x" * 32_768, "😀" * 16_384], ids=["letters", "pairs"])
def test_too_long_a_text_is_refused_with_its_cell(result_of, text):
    assert book_of(result_of({"a": [text[:-1]]}))["Rows"]["A2"].value == text[:-1]
    with pytest.raises(FmecaError, match='sheet "Rows", cell A3: the text has 32,768 characters'):
        written(result_of({"a": ["fine", text]}))


def test_too_many_columns_are_refused(result_of, monkeypatch):
    monkeypatch.setattr(table_module, "MOST_COLUMNS", 1)
    with pytest.raises(FmecaError, match="has 2 columns"):
        written(result_of({"a": [1], "b": [2]}))


def test_a_wrapped_row_is_tall_and_excel_may_still_fit_it(result_of):
    rows = re.findall(r"<row (.*?)>", sheet_xml(result_of({"a": ["one\ntwo\nthree", "one"]})))
    assert rows[1:] == ['r="2" ht="45"', 'r="3"']


def test_lines_break_between_words():
    assert [lines_needed(text, 10) for text in ("", "aaaa bbbbb", "aaaa bbbbbb", "a" * 21)] == [1, 1, 2, 3]


def test_the_file_holds_no_present_time(ranking):
    with zipfile.ZipFile(written(ranking)) as archive:
        assert {member.date_time[0] for member in archive.infolist()} == {1980}
    properties = book_of(ranking).properties
    assert properties.created == properties.modified == datetime.datetime(2000, 1, 1)


def test_random_awkward_text_is_read_back_by_three_readers(result_of, tmp_path):
    parts = [
        *map(chr, range(33)),
        "_",
        "x",
        "_x",
        "000D",
        "_x000D_",
        "_x005F_",
        "005f",
        "&",
        "#13;",
        "<",
        ">",
        '"',
    ]
    parts += [
        "=",
        "'",
        "\x7f",
        "\x85",
        "\xa0",
        "\u2028",
        "\ufeff",
        "\ufffe",
        "\uffff",
        "é",
        "封",
        "😀",
        "${1}",
    ]
    pick = random.Random(29)
    texts = ["".join(pick.choices(parts, k=pick.randint(1, 7))) for _ in range(1500)]
    path = tmp_path / "book.xlsx"
    path.write_bytes(written(result_of({"a": texts})).read())
    rows = CalamineWorkbook.from_filelike(io.BytesIO(path.read_bytes())).get_sheet_by_index(0).to_python()
    assert [text for (text,) in rows[1:]] == texts
    cells = openpyxl.load_workbook(path)["Rows"]["A"][1:]
    assert [(cell.data_type, unescape(cell.value)) for cell in cells] == [("s", text) for text in texts]
    # Our own reader tidies white space and control characters, so the rest is compared.
    ours = dict(read_book(path).grids[0].cells.select("row", "A").iter_rows())
    visible = re.compile(r"[!-~é封😀]")
    assert [visible.findall(ours.get(row) or "") for row in range(2, 1502)] == list(
        map(visible.findall, texts)
    )


def test_spaces_at_either_end_are_marked_as_meant(result_of):
    xml = sheet_xml(result_of({"a": [" lead", "trail\n", "in side"]}))
    assert re.findall(r"<t( xml:space=.preserve.)?>", xml) == [' xml:space="preserve"'] * 2 + [""]


def test_the_sheet_is_as_strict_as_ecma_376_asks(ranking):
    with zipfile.ZipFile(written(ranking)) as archive:
        sheet = ElementTree.fromstring(archive.read("xl/worksheets/sheet1.xml"))
        styles = ElementTree.fromstring(archive.read("xl/styles.xml")).find("{*}cellXfs")
    # The sequence of CT_Worksheet, as far as it is used.
    assert [child.tag.partition("}")[2] for child in sheet] == [
        *("sheetPr", "dimension", "sheetViews", "sheetFormatPr", "cols", "sheetData", "autoFilter"),
        *("conditionalFormatting", "pageMargins", "pageSetup", "headerFooter", "ignoredErrors", "extLst"),
    ]
    assert sheet.find("{*}dimension").get("ref") == "A1:O61"
    rows = list(sheet.find("{*}sheetData"))
    assert [row.get("r") for row in rows] == [str(number) for number in range(1, 62)]
    for row in rows:
        assert [cell.get("r") for cell in row] == [letter + row.get("r") for letter in "ABCDEFGHIJKLMNO"]
    assert max(int(cell.get("s")) for row in rows for cell in row) < len(styles) == int(styles.get("count"))


def test_the_same_table_gives_the_same_bytes(ranking):
    assert written(ranking).read() == written(ranking).read()


def test_batches_of_rows_join_up(result_of, monkeypatch):
    monkeypatch.setattr(rows_module, "_CELLS_AT_ONCE", 6)
    monkeypatch.setattr(table_module, "MOST_ROWS", 7)
    rows = [(n / 4, None if n % 3 else f"row {n}") for n in range(11)]
    book = book_of(result_of(dict(zip("ab", zip(*rows, strict=True), strict=True))))
    assert [row for name in ("Rows", "Rows (2)") for row in list(book[name].values)[1:]] == rows
    with pytest.raises(FmecaError, match=r'sheet "Rows \(2\)", cell B5'):
        written(result_of({"a": range(11), "b": [*"0123456789", "x" * 32_768]}))


def test_lines_are_counted_as_word_by_word_wrapping_gives():
    pick = random.Random(3)

    def paragraph():
        return " ".join("a" * pick.choice([1, 2, 5, 9, 10, 11, 25]) for _ in range(pick.randint(0, 6)))

    texts = ["\n".join(paragraph() for _ in range(pick.randint(1, 3))) for _ in range(300)]
    assert count_lines(pl.Series(texts), 10).to_list() == [lines_needed(text, 10) for text in texts]
    assert count_lines(pl.Series(["密封" * 3, "é" * 10, "ABCDEFGHI", None]), 10).to_list() == [2, 1, 2, 1]
