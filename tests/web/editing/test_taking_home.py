"""The downloaded workbook, a new upload of it, and its export all read as the workbench does."""

import openpyxl
import pytest

import fmeca

HEAD = ["Failure mode", "S", "O", "D", "Weight"]
ROWS = [["Leaks", 7, 4, 3, 2], ["Sticks", 9, 3, 6, 8], ["Cracks", 4, 2, 8, 10]]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(path)
    return path


def rpns(result):
    return {row["mode"]: row["rpn"] for row in result["rows"]}


def home(study, tmp_path):
    answer = study.client.get(f"/api/studies/{study.id}/workbook")
    assert "X-Caution" not in answer.headers
    (path := tmp_path / "home.xlsx").write_bytes(answer.content)
    return path


@pytest.mark.parametrize(
    ("settings", "reading", "expected"),
    [
        ([], {"column": {"severity": "$E"}}, [24, 144, 160]),
        ([], {"column": {"detection": "none"}}, [28, 27, 8]),
        ([["key", "value"]], {"column": {"detection": "Weight"}, "ignore_legends": True}, [56, 216, 80]),
        ([["Column Severity", "Weight"], ["sheet", "old"]], {"column": {"occurrence": "$E"}}, [42, 432, 320]),
        ([["severity column", "O"], ["title", "Pump"]], {"column": {"severity": "Weight"}}, [24, 144, 160]),
        ([], {"set": {"severity.quotient": 3}}, [84, 162, 64]),
    ],
)
def test_corrections_hold_for_every_reader(upload, tmp_path, settings, reading, expected):
    sheets = {"new": [HEAD, *ROWS], "old": [HEAD, ["Rusts", 8, 8, 8, 8]]}
    study = upload(workbook(tmp_path / "pump.xlsx", **sheets, **({"settings": settings} if settings else {})))
    study("PUT", "/reading", json={"version": 1, "sheet": ["new"], **reading})
    shown, path = study("GET", "/results/rank"), home(study, tmp_path)
    assert rpns(shown) == dict(zip(["Leaks", "Sticks", "Cracks"], expected, strict=True))
    again = upload(path)
    assert "As in the settings: new" in again.client.get(f"/studies/{again.id}/reading").text
    results = [fmeca.rank(path).data(), again("GET", "/results/rank")]
    for form, name in (("study", "plain.xlsx"), ("aiag-4", "form.xlsx"), ("msr-xml", "msr.xml")):
        fmeca.export(path, form=form, output=tmp_path / name)
        keys = fmeca.read(tmp_path / name).settings.table.frame["key"]
        assert not keys.str.contains("(?i)column|sheet|legends").any()
        results.append(fmeca.rank(tmp_path / name).data())
    for result in results:
        assert [(x["mode"], x["rank"], x["risk"]) for x in result["rows"]] == [
            (x["mode"], x["rank"], x["risk"]) for x in shown["rows"]
        ]


def test_decimal_commas_keep_their_meaning(upload, text_file, tmp_path):
    sheet = text_file("ID;Failure mode;S;O;D", "F1;Leaks;7;4;3", name="worksheet.csv")
    actions = text_file(
        "id;action;treats;cost (EUR)", "A1;Seal;F1;1.125", "A2;Gasket;F1;0,5", name="actions.csv"
    )
    study = fmeca.read(home(upload(sheet, actions), tmp_path))
    assert study.table("actions").frame["cost"].to_list() == [1125, 0.5]


def test_the_rpn_follows_the_worst_severity(upload, text_file):
    head = "Failure mode,Severity (plant),Severity (customer),O,D,RPN"
    study = upload(text_file(head, "Leaks,7,4,2,3,42", "Sticks,3,8,2,2,32", "Cracks,2,6,5,2,60"))
    columns = study("GET", "/grid")["columns"]
    assert columns[2]["rating"]
    assert columns[2]["choices"] == columns[1]["choices"]
    first, second, third = (row["id"] for row in study.rows())
    study.write(first, {"$C": 9})
    study.write(second, {"$B": 5, "occurrence": 3})
    study.write(third, {"$C": "n/a"})
    assert study.column("F") == ["54", "48", "20"]
