"""What a team does in one sitting, and the workbook that it takes home."""

import io
import random
from urllib.parse import unquote

import openpyxl
import pytest

import fmeca

MERGED = [
    ["Item", "Failure mode", "S", "Cause", "O", "D", "RPN"],
    ["Pump", "Leaks", 7, "Worn seal", 4, 3, 84],
    [None, None, None, "Loose flange", 2, None, 42],
    [None, None, None, "Crack", 5, None, 105],
    ["Valve", "Sticks", 9, "Grit", 3, 6, 162],
    [None, "Leaks", 4, "Wear", 2, None, 48],
]


@pytest.fixture
def merged(upload, tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "FMEA"
    for row in MERGED:
        book.active.append(row)
    for cells in ("A2:A4", "B2:B4", "C2:C4", "F2:F4", "A5:A6", "F5:F6"):
        book.active.merge_cells(cells)
    book.create_sheet("Notes")["A1"] = "Made up"
    book.save(tmp_path / "merged.xlsx")
    return upload(tmp_path / "merged.xlsx")


def ranks(result):
    return [(row["row"], row["rank"], row["risk"], row["rpn"]) for row in result["rows"]]


def taken_home(study, path):
    answer = study.client.get(f"/api/studies/{study.id}/workbook")
    path.write_bytes(answer.content)
    return unquote(answer.headers.get("X-Caution", ""))


def test_undoing_a_deletion_merges_the_cells_again(merged):
    before = merged.rows()
    for row in (before[0], before[2]):
        version = merged("DELETE", f"/rows/{row['id']}", params={"version": 1})["version"]
        merged("POST", f"/changes/{version}/undo")
        assert merged.rows() == before
    assert [row["rpn"] for row in before] == [row[-1] for row in MERGED[1:]]


def test_a_row_keeps_its_mode_when_the_row_that_names_its_item_goes(merged):
    last, below = (row["id"] for row in merged.rows()[2:4])
    merged.write(last, {"item": "Motor"})
    new = {"rows": [{"cause": "Dust", "occurrence": 2, "detection": 2}], "above": below}
    merged("DELETE", f"/rows/{last}", params={"version": merged("POST", "/rows", json=new)["version"]})
    row = merged.rows()[2]
    assert (row["cells"]["A"], (row["inherited"] | row["cells"]).get("B"), row["rpn"]) == (
        "Motor",
        "Leaks",
        28,
    )


def test_undoing_a_deleted_sheet_puts_it_back_as_it_was(merged):
    before = merged.rows()
    merged("DELETE", "/sheets?sheet=FMEA")
    merged("POST", "/changes/2/undo")
    assert merged.rows() == before
    assert openpyxl.load_workbook(io.BytesIO(merged("GET", "/workbook"))).sheetnames == ["FMEA", "Notes"]


def test_after_any_edits_the_workbook_ranks_as_the_workbench_does(merged, tmp_path):
    chance = random.Random(5)
    for _ in range(6):
        seen = merged("GET", "/rows")
        row, kind = chance.choice(seen["rows"])["id"], chance.randrange(3)
        if kind == 0:
            merged("DELETE", f"/rows/{row}", params={"version": seen["version"]})
        elif kind == 1:
            merged("POST", "/rows", json={"rows": [{"cause": "New", "occurrence": 6}], "above": row})
        else:
            merged.write(row, {chance.choice(["severity", "detection"]): 8}, seen["version"])
    assert taken_home(merged, tmp_path / "home.xlsx") == ""
    assert ranks(fmeca.rank(tmp_path / "home.xlsx").data()) == ranks(merged("GET", "/results/rank"))


@pytest.mark.parametrize("settings", [[], ["key,value", "Scheme,iec-60812", "occurrence.quotient,9"]])
def test_the_workbook_names_the_scheme_that_was_chosen(upload, pump_file, text_file, tmp_path, settings):
    study = upload(pump_file, *([text_file(*settings, name="settings.csv")] if settings else []))
    chosen = {"scheme": "vda-4-product", "set": {"severity.quotient": 3}}
    study("PUT", "/reading", json={"version": 1, **chosen})
    assert taken_home(study, tmp_path / "home.xlsx") == ""
    assert ranks(fmeca.rank(tmp_path / "home.xlsx").data()) == ranks(fmeca.rank(pump_file, **chosen).data())


def test_the_first_row_gets_its_rpn_and_priority_once_it_is_rated(client, opened):
    study = opened(client, client.post("/api/studies", json={"kind": "design"}))
    assert study("GET")["sheets"][0] == {"name": "worksheet", "table": "worksheet", "hidden": False}
    at = {column["role"]: column["letter"] for column in study("GET", "/rows")["columns"]}
    (row,) = study("POST", "/rows", json={"rows": [{"mode": "Leaks", "severity": 8}]})["added"]
    study.write(row, {"occurrence": 4})
    assert study.column(at["rpn"]) == [None]
    study.write(row, {"detection": 7})
    assert (study.column(at["rpn"]), study.column(at["class"])) == (["224"], ["H"])


def test_an_action_brings_the_ids_and_the_table_that_it_needs(pump):
    before = pump.rows()
    first = pump("POST", "/grid/action", json={"sheet": "pump", "rows": [3, 4]})
    assert pump.column("I") == [None, "F1", "F2", None]
    pump.write(first["added"][-1], {"cost": 100, "$K": 1})
    second = pump("POST", "/grid/action", json={"sheet": "pump", "rows": [2]})
    assert [row["cells"]["C"] for row in pump.rows(sheet="actions")] == ["F1; F2", "F3"]
    treats = pump("GET", "/grid?sheet=actions")["columns"][2]["choices"]
    assert [(x["value"], x["label"]) for x in treats[:2]] == [
        ("F3", "Leaks: Worn seal"),
        ("F1", "Leaks: Loose flange"),
    ]
    pump.write(second["added"][-1], {"cost": 500, "$K": 1})
    assert pump("GET", "/results/actions?budget=100")["chosen"] == ["A1"]
    pump("POST", "/grid/action", 422, json={"sheet": "pump", "rows": [1]})
    for version in range(pump("GET")["version"], 1, -1):
        pump("POST", f"/changes/{version}/undo")
    assert pump.rows() == before
