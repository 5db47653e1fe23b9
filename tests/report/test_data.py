import csv
import datetime
import io
import json
import math

import polars as pl
import pytest

from fmeca.report import csv_file
from fmeca.report.data import write_csv, write_json
from fmeca.results import Column, Note, Records, Table


def csv_rows(result):
    write_csv(result, file := io.BytesIO())
    return list(csv.reader(io.StringIO(file.getvalue().decode("utf-8"), newline="")))


def parsed(result):
    write_json(result, file := io.BytesIO())
    return json.loads(file.getvalue().decode("utf-8"), parse_constant=pytest.fail)


def test_csv_has_the_whole_first_frame_unrounded(result_of):
    frame = pl.DataFrame({"risk": [0.1 + 0.2, -4e-10], "hidden": [-1, None], "ids": [["=a", "b"], ["c"]]})
    result = result_of(Table("Rows", frame, [Column("risk", "Risk", "significant")]), {"other": [1]})
    assert csv_rows(result) == [
        ["risk", "hidden", "ids"],
        ["0.30000000000000004", "-1", "'=a; b"],
        ["-4e-10", "", "c"],
    ]


def test_csv_has_a_byte_order_mark_only_when_asked(result_of):
    write_csv(result_of({"é": ["ü"]}), marked := io.BytesIO(), bom=True)
    write_csv(result_of({"é": ["ü"]}), plain := io.BytesIO())
    assert plain.getvalue() == "é\nü\n".encode()
    assert marked.getvalue() == b"\xef\xbb\xbf" + plain.getvalue()


def test_csv_of_no_rows_keeps_its_header(result_of):
    assert csv_rows(result_of({"a": pl.Series([], dtype=pl.String), "b": []})) == [["a", "b"]]


def defused(text):
    """Character by character: a sign is guarded if only blanks and quotes stand between it and a cell's start."""
    written, opening = "'" if text[0] in "\t\r" else "", True
    for sign in text:
        written += "'" + sign if opening and sign in "=+-@＝＋－＠" else sign
        opening = sign in ";\t\r\n" or (opening and (sign <= " " or sign in '"\xa0\u3000'))
    return written


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("Rust;=1+1;salt", "Rust;'=1+1;salt"),
        ("a\t@b\n+c\r\n-d", "a\t'@b\n'+c\r\n'-d"),
        ('a; "=1"', 'a; "\'=1"'),
        (" =1", " '=1"),
        ("\u3000＝1;＠a", "\u3000'＝1;'＠a"),
        ("＋1", "'＋1"),
        ("A1; A2", "A1; A2"),
        ("from -5 °C, x=1; a-b", "from -5 °C, x=1; a-b"),
        ("-5 °C", "'-5 °C"),
    ],
)
def test_csv_guards_every_place_where_another_separator_opens_a_cell(result_of, text, written):
    assert csv_rows(result_of({text: [text], "n": [-5]})) == [[written, "n"], [written, "-5"]]


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_csv_has_no_formula_under_any_separator(result_of, awkward, separator):
    write_csv(result_of({"a": awkward, "b": awkward[::-1]}), file := io.BytesIO())
    rows = csv.reader(io.StringIO(file.getvalue().decode("utf-8"), newline=""), delimiter=separator)
    assert not [cell for row in rows for cell in row if cell.lstrip(' "').startswith(tuple("=+-@"))]


@pytest.mark.parametrize("text", ["a;=1", "a\n=1", 'a; "\x00＝1', "a\t\xa0@b", "a;\u3000+1"])
def test_csv_finds_a_formula_after_many_plain_rows(result_of, monkeypatch, text):
    monkeypatch.setattr(csv_file, "_ROWS_AT_ONCE", 4)
    texts = [*"abcdefghi", text, *"jklmnop", text, "q"]
    assert csv_rows(result_of({"t": texts}))[1:] == [[defused(one)] for one in texts]


def test_csv_of_many_rows_is_guarded_as_that_of_few(result_of, monkeypatch, awkward):
    monkeypatch.setattr(csv_file, "_ROWS_AT_ONCE", 2)
    for text in awkward:
        assert csv_rows(result_of({"t": ["a", "b", text]}))[1:] == [["a"], ["b"], [defused(text)]]


@pytest.mark.parametrize("kind", ["string", "categorical", "enum"])
def test_csv_text_is_never_a_formula_and_is_otherwise_unchanged(result_of, awkward, kind):
    dtype = {"string": pl.String, "categorical": pl.Categorical, "enum": pl.Enum(sorted(set(awkward)))}[kind]
    rows = csv_rows(result_of({"text": pl.Series(awkward, dtype=dtype)}))
    assert rows[1:] == [[defused(text)] for text in awkward]


def test_csv_finds_a_lone_formula_in_any_column_under_any_header(result_of, awkward):
    texts = list(dict.fromkeys([*awkward, *map(chr, range(1, 128)), "^a.*$", "'=1+1"]))
    rows = csv_rows(result_of({text: ["fine", text, None] for text in texts}))
    assert rows[0] == rows[2] == [defused(text) for text in texts]
    assert rows[1] == ["fine"] * len(texts)
    assert rows[3] == [""] * len(texts)


def test_json_holds_the_data_with_headline_and_notes(result_of, awkward):
    rows = [{"text": t, "ratings": {"s": i}, "costs": [0.1 + 0.2]} for i, t in enumerate(awkward)]
    records = Records(pl.DataFrame(rows))
    plain = {"none": None, "empty": {}, "list": [], "yes": True, "texts": awkward, "name": "a\udc80"}
    data = {"rows": records, "deep": [{"rows": records}], "day": datetime.date(2024, 2, 29), **plain}
    assert parsed(result_of(data=data, headline="Done.", notes=[Note("Mind.", "warning")])) == {
        "rows": rows,
        "deep": [{"rows": rows}],
        "day": "2024-02-29",
        **plain,
        "headline": "Done.",
        "notes": [{"code": "note", "level": "warning", "text": "Mind."}],
    }


def test_json_says_where_infinity_became_null(result_of):
    frame = pl.DataFrame({"raw": [math.inf, math.inf, None], "in": [{"xs": [1.0, math.nan]}, None, None]})
    found = parsed(result_of(data={"rows": Records(frame), "bounds": {"lower": [-math.inf, 2.0]}}))
    assert found["rows"][0] == {"raw": None, "in": {"xs": [1.0, None]}}
    assert found["bounds"] == {"lower": [None, 2.0]}
    assert [note["text"] for note in found["notes"]] == [
        "rows[].raw is infinite in 2 places, where JSON has null.",
        "rows[].in.xs[] is undefined (NaN) in 1 place, where JSON has null.",
        "bounds.lower[] is minus infinity in 1 place, where JSON has null.",
    ]
