"""What only a database of each kind shows of the server."""

import io
import json

import openpyxl
import pytest
from fastapi.testclient import TestClient
from sqlalchemy import event

from fmeca.store import accounts
from fmeca.web.app import create_app
from fmeca.web.config import Config

SHEET = b"Failure mode,S,O,D,Remark\nLeaks,7,4,3,a\nSticks,9,3,6,b\n"


@pytest.fixture
def client(engine):
    accounts.work_alone(engine)
    app = create_app(engine, Config("token"))
    with TestClient(app, "http://127.0.0.1", headers={"Authorization": "Bearer token"}) as client:
        yield client


@pytest.fixture
def path(client):
    return "/api/studies/" + client.post("/api/studies", files={"file": ("pump.csv", SHEET)}).json()["id"]


def send(client, method, path, body):
    return client.request(
        method, path, content=json.dumps(body), headers={"Content-Type": "application/json"}
    )


def test_a_nul_in_a_cell_is_kept_and_its_change_is_undone_and_sent_again(client, path):
    batch = {"key": "\0", "sheet": "pump", "set": [[2, "A", "Leaks", "Le\0aks"]]}
    saved = send(client, "POST", f"{path}/grid", batch).json()
    assert send(client, "POST", f"{path}/grid", batch).json() == saved
    assert client.get(f"{path}/changes").json()[0]["summary"] == saved["summary"]
    assert saved["summary"] == 'Changed Failure mode in row 2 from "Leaks" to "Le\ufffdaks"'
    client.app.state.workspace._versions.clear()
    assert client.get(f"{path}/rows/2").json()["cells"]["A"] == "Le\0aks"
    assert client.get(f"{path}/workbook").status_code == 200
    assert client.post(f"{path}/changes/2/undo").status_code == 200


@pytest.mark.parametrize("text", ["a\0b", "a\ud800b"], ids=["NUL", "surrogate"])
def test_no_text_makes_the_server_fail(client, path, text):
    grid = {"sheet": "pump"}
    for method, route, body in [
        ("PATCH", "", {"name": text}),
        ("PATCH", "/rows/1", {"version": 1, "cells": {"$E": text}}),
        ("PATCH", "/rows/2", {"version": 1, "cells": {"$E": text}}),
        ("PATCH", "/rows/2", {"version": 1, "cells": {text: "x"}}),
        ("POST", "/rows", {"rows": [{"mode": text}]}),
        ("POST", "/rows", {"sheet": text, "rows": [{"mode": "x"}]}),
        ("POST", "/grid", grid | {"key": text, "set": [[3, "A", text, "x"]]}),
        ("POST", "/grid", grid | {"delete": {3: {"A": text}}}),
        ("POST", "/grid", {"sheet": text, "add": [{"A": "x"}]}),
        ("POST", "/grid/action", {"sheet": text, "rows": [2]}),
        ("POST", "/columns", grid | {"heading": text}),
        ("POST", "/columns", {"sheet": text, "heading": "x"}),
        ("POST", "/sheets", {"table": text}),
        ("POST", "/revisions", {"name": text}),
        ("PUT", "/members", {"name": text, "role": "viewer"}),
        ("PUT", "/reading", {"version": 1, "column": {"mode": text}, "sheet": [text], "scheme": text}),
    ]:
        assert send(client, method, path + route, body).status_code < 500, (route, body)
    for body in ({"kind": "design", "name": text}, {"kind": text}, {"example": text}):
        assert send(client, "POST", "/api/studies", body).status_code < 500, body
    assert client.get(f"{path}/changes").status_code == client.get(f"{path}/grid").status_code == 200


def test_nor_does_a_name_in_an_upload_or_an_address(client, path):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "a_x0000_b"
    for line in SHEET.decode().splitlines():
        book.active.append(line.split(","))
    book.create_sheet("settings").append(["title", "c_x0000_d_xD800_"])
    book.save(file)
    other = (
        "/api/studies/"
        + client.post("/api/studies", files={"file": ("a.xlsx", file.getvalue())}).json()["id"]
    )
    assert client.patch(f"{other}/rows/2", json={"version": 1, "cells": {"severity": 8}}).status_code == 200
    for odd in ("%00", "%ED%A0%80"):
        for route in (f"/api/studies/{odd}", f"{path}/files/{odd}", f"{path}/rows?sheet={odd}"):
            assert client.get(route).status_code == 404
        assert client.delete(f"{path}/members?name={odd}").status_code == 404
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        assert client.post("/sign-in", content=f"name={odd}&password={odd}", headers=form).status_code == 403


def test_a_database_that_turns_read_only_is_named(client, path, engine):
    sqlite = engine.dialect.name == "sqlite"
    statement = "PRAGMA query_only = ON" if sqlite else "SET TRANSACTION READ ONLY"
    event.listen(engine, "begin", lambda connection: connection.exec_driver_sql(statement))
    refused = client.patch(f"{path}/rows/2", json={"version": 1, "cells": {"severity": 8}})
    assert (refused.status_code, "read-only" in refused.json()["message"]) == (503, True)
