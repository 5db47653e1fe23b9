import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fmeca.errors import FmecaError
from fmeca.sheets import Book, column_number, limits, parse_book


def read(text: str, name: str = "pump.csv") -> Book:
    return parse_book(text.encode("utf-8"), name)


def rows(book: Book) -> list[tuple]:
    return book.grids[0].cells.rows()


def fields(book: Book) -> list[int]:
    return book.grids[0].fields.to_list()


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "words"), [(",", "commas"), (";", "semicolons"), ("\t", "tabs"), ("|", "vertical bars")]
)
def test_titles_and_blank_lines_keep_the_row_numbers_of_a_spreadsheet(mark, words, end):
    text = '\nPump FMEA\n\nMode,Effect,S\nLeak,"Oil\non floor",7\n,,\nSeize,,9'
    book = read(text.replace(",", mark).replace("\n", end))
    assert rows(book) == [
        (2, "Pump FMEA", None, None),
        (4, "Mode", "Effect", "S"),
        (5, "Leak", "Oil\non floor", "7"),
        (7, "Seize", None, "9"),
    ]
    assert fields(book) == [1, 3, 3, 3]
    assert (book.format, book.warnings) == (f"text in UTF-8, separated by {words}", ())
    assert book.grids[0].name == "pump"


@pytest.mark.parametrize(
    ("text", "second"),
    [
        ("Mode;Rate\nLeak;1,5\nWear;2,5\n", ("Leak", "1,5")),
        ("a;b;c\n1,5;2,5;3,5\n4,5;5,5;6,5\n7,5;8,5;9,5\n", ("1,5", "2,5", "3,5")),
        ("a\tb\n" + "Leak, big, bad\t1,5\n" * 9, ("Leak, big, bad", "1,5")),
        ("S,O,D,Cause\n" + "7,3,2,worn; dry\n" * 9, ("7", "3", "2", "worn; dry")),
        ('a,b\n"x;y;z;w",1\n"x;y;z;w",2\n', ("x;y;z;w", "1")),
        ("id, type, inputs\n" + "TOP, or, A;B\n" * 9, ("TOP", "or", "A;B")),
        ("sep=;\na,b,c;d\n1,2,3;4\n", ("1,2,3", "4")),
    ],
)
def test_punctuation_does_not_pass_for_the_separator(text, second):
    book = read(text)
    assert (rows(book)[1], book.warnings) == ((2, *second), ())


def test_two_separators_that_fit_are_named():
    assert "sep=" in read("a,b;c\nd,e;f\n").warnings[0]


@pytest.mark.parametrize("before", [1, 40_000])
def test_a_shifted_row_keeps_its_last_cell(before):
    book = read("Mode,S\n" + "Leaking,7\n" * before + "Leak, big,8\nWear,\nEnd\n")
    assert rows(book)[-3:] == [
        (before + 2, "Leak", "big", "8"),
        (before + 3, "Wear", None, None),
        (before + 4, "End", None, None),
    ]
    assert fields(book)[-4:] == [2, 3, 2, 1]


@pytest.mark.parametrize("before", [0, 40_000])
@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ('5" pipe', '5" pipe'),
        ('pipe 5"', 'pipe 5"'),
        ('"Big, heavy" pipe', '"Big, heavy" pipe'),
        (' "a, b" ', "a, b"),
        ('"say ""no"""', 'say "no"'),
        ('""', None),
    ],
)
def test_quotes_within_a_field(typed, meant, before):
    book = read("n,Part,S\n" + "0,filler,1\n" * before + f"1,{typed},7\n2,{typed},8\n3,x,9\n")
    assert [row[1:] for row in rows(book)[-3:]] == [("1", meant, "7"), ("2", meant, "8"), ("3", "x", "9")]
    assert (set(fields(book)), book.warnings) == ({3}, ())


@pytest.mark.parametrize("later", ["plain", '"a, b"'])
def test_an_unclosed_quote_swallows_no_row(later):
    book = read(f'n,Part,S\n1,"pipe,7\n2,seal,8\n3,{later},9\n')
    assert rows(book)[1:] == [(2, "1", '"pipe', "7"), (3, "2", "seal", "8"), (4, "3", later.strip('"'), "9")]
    assert "not closed in row 2" in book.warnings[0]


@pytest.mark.parametrize("text", ['1,"pipe,7\n2,seal,8\n3,pipe 5",9\n', '1,",7\n2,",8\n', '1,"a,7\n2,b,8"\n'])
def test_rows_between_two_stray_quotes_are_reported(text):
    assert "Cell B2 is quoted over several lines" in read("n,Part,S\n" + text + "4,x,1\n").warnings[0]


def test_blanks_and_formula_guards_are_removed():
    book = read("a,b,c\n\xa0x\u200b,'=1+1,'-5 V\n'tis, 7 ,\u200b\n")
    assert rows(book)[1:] == [(2, "x", "=1+1", "-5 V"), (3, "'tis", "7", None)]


def test_text_that_starts_like_a_compressed_stream():
    assert rows(read("x^2,b\n1,2\n")) == [(1, "x^2", "b"), (2, "1", "2")]


def test_empty_fields_out_to_column_xfd_are_no_columns():
    book = read("a,b" + "," * 16382 + "\n1,2" + "," * 16382 + "\n")
    assert (rows(book), fields(book)) == ([(1, "a", "b"), (2, "1", "2")], [16384, 16384])


def test_a_value_in_column_xfd_is_named():
    with pytest.raises(FmecaError, match=r"cell XFD2: .* limit of 1,000 columns"):
        read("a,b\n" + "," * 16383 + "x\n")


def test_the_row_limit_is_named():
    with pytest.raises(FmecaError, match="limit of 2,000,000"):
        read("a,b\n" + "1\n" * limits.MAX_ROWS)


def placed(book: Book) -> dict[tuple[int, int], str]:
    return {
        (row["row"], column_number(name)): text
        for row in book.grids[0].cells.iter_rows(named=True)
        for name, text in row.items()
        if name != "row" and text is not None
    }


@settings(derandomize=True, deadline=None, max_examples=200)
@given(
    st.lists(st.lists(st.text('ab7 ,;\t|"\né严', max_size=6), max_size=5), max_size=6),
    st.sampled_from(",;\t|"),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_agrees_with_the_csv_module(table, mark, end, quoting):
    table = [*table, ["last"]]
    text = io.StringIO()
    csv.writer(text, delimiter=mark, lineterminator=end, quoting=quoting).writerows(table)
    book = read(f"sep={mark}\n{text.getvalue()}")
    assert placed(book) == {
        (r, c): cell.strip()
        for r, row in enumerate(table, 1)
        for c, cell in enumerate(row, 1)
        if cell.strip()
    }
    assert fields(book) == [len(row) for row in table if "".join(row).strip()]


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.text('ab ,"\r\n', max_size=30))
def test_no_letter_is_lost_however_the_quotes_fall(text):
    found = "".join(placed(read(f"sep=,\nz\n{text}")).values())
    assert [c for c in found if c.isalpha()] == [c for c in "z" + text if c.isalpha()]


@pytest.mark.parametrize(
    ("text", "header"),
    [
        (b"Mode,S\n1,Leak,7\n2,Crack,9\n", (1, None, "Mode", "S")),
        (b'"Mode","S"\n"a","Leak",7\n"b","Crack",9\n', (1, None, "Mode", "S")),
        (b"Id,Mode\n1,Leak,\n2,Crack,\n", (1, "Id", "Mode")),
        (b"Mode,S\nLeak,7,new\nCrack,9,old\n", (1, "Mode", "S", None)),
    ],
    ids=["numbers", "names", "closing separator", "unheaded last column"],
)
def test_the_header_is_aligned_only_over_an_index_as_r_writes_it(text, header):
    book = parse_book(text, "pump.csv")
    assert book.grids[0].cells.row(0) == header
    assert any("row names" in warning for warning in book.warnings) == (header[1] is None)
