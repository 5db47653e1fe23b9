"""Every filled column, sheet and file is used or listed."""

import pytest
import xlsxwriter

import fmeca

BOOK = """\
== FMEA
Failure mode|Effect|Cause|S|O|D|Qty|Supplier|Failure rate (1/h)|Not used: old S|Spare
Leaks|Puddle|Seal|7|3|2|4|North|0.001|9
Jams|Stops|Dirt|8|4|5|2|South|0.002|5
== Minutes
We met in May
== Empty
"""


def warnings(result):
    return [note for note in result.notes if note.level == "warning"]


@pytest.mark.parametrize("analysis", ["rank", "inspect", "check", "summary"])
def test_what_is_not_used_is_listed(draw, analysis):
    assert getattr(fmeca, analysis)(draw(BOOK)).unused == [
        {"file": "study.xlsx", "sheet": "FMEA", "column": "G", "heading": "Qty"},
        {"file": "study.xlsx", "sheet": "FMEA", "column": "H", "heading": "Supplier"},
        {"file": "study.xlsx", "sheet": "FMEA", "column": "J", "heading": "Not used: old S"},
        {"file": "study.xlsx", "sheet": "Minutes", "column": None, "heading": None},
    ]


def test_only_numbers_that_nothing_explains_are_a_warning(draw):
    (warning,) = warnings(fmeca.rank(draw(BOOK)))
    assert warning.code == "unused-column"
    assert 'column G ("Qty")' in warning.text


def test_the_remedy_of_the_warning_works(draw):
    assert not warnings(fmeca.rank(draw(BOOK), column={"unused": "G"}))
    assert not warnings(fmeca.rank(draw(BOOK + "== settings\nkey|value\ncolumn unused|Qty\n")))


def test_the_other_files_of_a_folder_are_listed(draw, tmp_path):
    draw("Failure mode,S,O,D\nLeaks,7,3,2\n", "worksheet.csv")
    draw("name,phone\nDesk,12\n", "contacts.csv")
    draw("A sketch", "sketch.svg")
    unused = fmeca.rank(tmp_path).unused
    assert [(part["file"], part["sheet"]) for part in unused] == [
        ("contacts.csv", "contacts"),
        ("sketch.svg", None),
    ]


def test_hidden_and_struck_rows_that_count_are_named(tmp_path):
    rows = [
        ["Mode", "S", "O", "D"],
        ["Leaks", 7, 3, 2],
        ["Jams", 8, 4, 5],
        ["Rusts", 3, 3, 3],
        ["Total", 18, 10, 10],
    ]
    with xlsxwriter.Workbook(tmp_path / "study.xlsx") as book:
        sheet, struck = book.add_worksheet(), book.add_format({"font_strikeout": True})
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row, struck if row[0] == "Rusts" else None)
        for at in (2, 4):
            sheet.set_row(at, options={"hidden": True})
    hidden, crossed = warnings(fmeca.rank(tmp_path / "study.xlsx"))
    assert (hidden.code, crossed.code) == ("hidden-row", "struck-row")
    assert "1 row that is hidden counts all the same: 3." in hidden.text
    assert "struck through counts all the same: 4." in crossed.text
    assert not warnings(fmeca.rank(tmp_path / "study.xlsx", where={"mode": "Leaks"}))


def test_a_ranked_workbook_ranks_the_same_again(draw, tmp_path):
    source = draw(
        "Failure mode|Effect|Cause|S|O|D|Action|S|O|D\nLeaks|Fire|Seal|9|3|2|Guard|9|1|2\n"
        "Jams|Stops|Dirt|8|4|5|Wash|8|2|5\nSnaps|Fall|Load|10|2|6\nRusts|Stain|Salt|TBD|2|2\n"
    )
    first = fmeca.rank(source)
    fmeca.write(first, tmp_path / "ranked.xlsx")
    again = fmeca.rank(tmp_path / "ranked.xlsx")
    assert [note.code for note in warnings(again)] == ["left-out"]
    fmeca.write(first, tmp_path / "ranked.csv")
    assert any(
        "a ranking that fmeca wrote" in note.text for note in warnings(fmeca.rank(tmp_path / "ranked.csv"))
    )
    assert [(row["mode"], row["rpn"]) for row in again.rows] == [
        (row["mode"], row["rpn"]) for row in first.rows
    ]


def test_inspect_shows_the_evidence(draw):
    path = draw("Failure mode|Impact|O|D|RPN\nLeaks|7|3|2|42\nJams|8|4|5|160\nRusts|3|6|4|72\n")
    impact = fmeca.inspect(path).worksheets[0]["columns"][1]
    assert impact["evidence"] == [
        {"text": "factor of the RPN", "weight": 14},
        {"text": "weak heading", "weight": 8},
    ]
