"""The columns of the named tables, and the worksheet's further ones, can be corrected as its main ones can."""

import re

import pytest

import fmeca
from fmeca.errors import named_by, option
from fmeca.study.config import Options, assign_columns
from fmeca.study.schema import declaration, table_names
from fmeca.web.naming import Pages

FILES = {
    "worksheet.csv": b"ID,Failure mode,S,O,D,Kappa\nF1,Leaks,7,4,3,0.002\nF2,Sticks,9,3,6,0.001\n",
    "events.csv": b"id,probability,Zeta,Eta\nE1,0.1,0.05,3\nE2,0.2,0.07,4\n",
    "Sheet2.csv": b"Foo,Bar,Baz\nTop,or,E1; E2\n",
}
GATES = {"gates.id": "Foo", "gates.type": "Bar", "gates.inputs": "Baz"}


@pytest.fixture
def send(client, opened):
    def start(files, **options):
        return opened(
            client, client.post("/api/studies", files=[("file", x) for x in files.items()], data=options)
        )

    return start


def roles(study, sheet):
    return [column["role"] for column in study("GET", "/rows", params={"sheet": sheet})["columns"]]


def page_of(study):
    return study.client.get(f"/studies/{study.id}/reading").text


def at_home(study, tmp_path):
    (path := tmp_path / "home.xlsx").write_bytes(study("GET", "/workbook"))
    home = fmeca.read(path)
    return home, set(home.settings.table.frame.select("key", "value").drop_nulls().iter_rows())


def test_the_grid_has_the_header_that_the_reader_has(send):
    tables = {
        "events.csv": b"id,failure rate,repair time,,Zeta\n,FIT,,,\nE1,500,2,days,0.1\n",
        "gates.csv": b"id,type,input 1,input 2\nTop,or,E1,F1\n",
        "settings.csv": b"key,value\ncolumn events.beta,E\n",
    }
    study = send(FILES | tables)
    grid = study("GET", "/grid?sheet=events")
    assert (grid["header"], grid["columns"][4]["role"]) == (2, "beta")
    assert grid["columns"][1]["help"].endswith("A bare number is in FIT.")
    assert grid["columns"][3]["help"] == "The unit of each row's repair time."
    assert [row["cells"]["A"] for row in study.rows(sheet="events")] == ["E1"]
    assert roles(study, "gates") == ["id", "type", "inputs", "inputs"]
    study("POST", "/columns", json={"sheet": "events", "heading": "Probability"})
    assert roles(study, "events")[5] == "probability"
    assert study("GET", "/grid?sheet=events")["header"] == 2


def test_options_of_an_upload_are_kept_and_go_into_the_settings(send, tmp_path):
    columns = [
        "beta=Zeta",
        "events.unused=D",
        "worksheet.failure rate=Kappa",
        *(f"{k}={x}" for k, x in GATES.items()),
    ]
    study = send(FILES, column=columns, sheet="gates=Sheet2")
    told = {"events.beta": "Zeta", "events.unused": "D", "worksheet.failure rate": "Kappa", **GATES}
    assert study("GET")["reading"] == {"sheet": ["gates=Sheet2"], "column": told}
    assert roles(study, "Sheet2") == ["id", "type", "inputs"]
    home, settings = at_home(study, tmp_path)
    assert settings >= {
        ("column events.beta", "Zeta"),
        ("column failure rate", "Kappa"),
        ("sheet", "gates=Sheet2"),
    }
    assert home.table("events").frame["beta"].to_list() == [0.05, 0.07]
    assert home.table("worksheet").frame["failure rate"].to_list() == [0.002, 0.001]
    assert home.account("events", "gates").notes == []


def test_an_option_that_cannot_be_followed_makes_no_study(client):
    files = [("file", pair) for pair in FILES.items()]
    refused = client.post("/api/studies", files=files, data={"column": "events.beta=Nowhere"})
    assert (refused.status_code, "Nowhere" in refused.json()["message"]) == (422, True)
    assert client.get("/api/studies").json() == []


def test_a_correction_overrules_only_the_setting_that_it_is_about(send, tmp_path):
    kept = {
        ("sheet", "gates=Sheet2"),
        ("column failure rate", "Kappa"),
        *((f"column {k}", x) for k, x in GATES.items()),
    }
    rows = [("key", "value"), ("Column Events.Beta", "Eta"), ("column events.unused", "C"), *sorted(kept)]
    study = send(FILES | {"settings.csv": "\n".join(map(",".join, rows)).encode()})
    column = {"events.beta": "Zeta", "events.unused": "", "detection": "none"}
    study("PUT", "/reading", json={"version": 1, "sheet": ["worksheet"], "column": column})
    new = {("sheet", "worksheet"), ("column events.beta", "Zeta"), ("column detection", "none")}
    assert at_home(study, tmp_path)[1] == kept | new


def test_each_role_on_offer_names_its_own_column(send):
    names = [name for name in table_names() if name != "settings"]
    tables = {f"{name}.csv": ",".join(declaration(name).columns).encode() for name in names}
    study = send({"worksheet.csv": FILES["worksheet.csv"], **tables})
    held = study.client.app.state.workspace.load(study.id).study
    groups = "".join(re.findall("(?s)<optgroup.*?</optgroup>", page_of(study)))
    offered = set(re.findall(r'<option value="([a-z]+)\.([^"]+)"', groups))
    offered = {(table, key) for table, key in offered if table in (*names, "worksheet")}
    assert offered >= {("worksheet", key) for key in declaration("worksheet").details}
    for name in names:
        needed = (key for key, field in declaration(name).columns.items() if field.decides or field.required)
        assert offered >= {(name, key) for key in (*needed, "unused")}
    for table, key in offered:
        told = assign_columns(held.book, held.grids, Options(columns={f"{table}.{key}": "A"})).table(table)
        assert [name.removeprefix("typed.") for name in told.columns] == [key], table


def test_a_warning_leads_to_the_choice_that_settles_it(send):
    with named_by(Pages()):
        words = str(option("column", {"events.unused": "C"}))
    assert (
        words
        == "“Read as” “Set aside, with no warning” for column C of the table events (under “Column mapping”)"
    )
    study = send(FILES)
    assert words in page_of(study)
    assert '<option value="events.unused">Set aside, with no warning<' in page_of(study)
    study("PUT", "/reading", json={"version": 1, "column": {"events.unused": "C"}})
    assert words not in page_of(study)


def test_the_page_corrects_every_table(server, visit):
    from playwright.sync_api import expect

    key = server.request("POST", "/api/studies", files=[("file", x) for x in FILES.items()]).json()["id"]
    page = visit(f"{server.url}/studies/{key}/reading?token={server.token}")
    choices = [
        ("In the table events, read column C as", "events.unused", 2),
        ("In the table events, read column D as", "events.unused", 3),
        ("In the table events, read column C as", "events.beta", 4),
        ("Read column F as", "worksheet.failure rate", 5),
        ("Read the sheet Sheet2 as", "gates", 6),
        # The table cannot be read until it has all that it needs, so a choice waits for the next.
        ("In the table gates, read column B as", "gates.type", 6),
        ("In the table gates, read column C as", "gates.inputs", 6),
        ("In the table gates, read column A as", "gates.id", 7),
    ]
    for label, value, version in choices:
        with page.expect_response(lambda answer: answer.request.method == "PUT"):
            page.get_by_label(label).first.select_option(value)
        expect(page.locator("#reading")).to_have_attribute("data-version", str(version))
    told = {"events.beta": "Zeta", "events.unused": "D", "worksheet.failure rate": "Kappa", **GATES}
    assert server.request("GET", f"/api/studies/{key}").json()["reading"] == {
        "sheet": ["gates=Sheet2"],
        "column": told,
    }
    expect(page.locator(".remarks .warning")).to_have_count(0)
