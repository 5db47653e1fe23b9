"""A database that a release made opens whole. The oracle is what that release answered: see store/released."""

import hashlib
import io
import json
import shutil
from pathlib import Path

import openpyxl
import pytest

from fmeca.store.database import open_database

RELEASED = Path(__file__).parents[1] / "store" / "released"


@pytest.fixture(params=sorted(path.stem for path in RELEASED.glob("*.db")))
def release(request):
    return request.param


@pytest.fixture
def recorded(release):
    return json.loads((RELEASED / f"{release}.json").read_text(encoding="utf-8"))


@pytest.fixture
def engine(release, tmp_path):
    engine = open_database(shutil.copyfile(RELEASED / f"{release}.db", tmp_path / "copy.db"), create=False)
    yield engine
    engine.dispose()


@pytest.fixture
def script(team, recorded):
    """`script("design")` is a client with the API token that the release gave that account."""

    def with_token(name):
        client = team(None)
        client.headers["Authorization"] = f"Bearer {recorded['tokens'][name]}"
        return client

    return with_token


def address(study):
    return f"/api/studies/{study['routes']['']['id']}"


def assert_holds(found, expected, place=""):
    """A later release may add keys, but not to cells, corrections or files."""
    if isinstance(expected, dict) and not place.endswith((".cells", ".inherited", ".reading")):
        for key, value in expected.items():
            assert_holds(found[key], value, f"{place}.{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), place
        for number, (one, other) in enumerate(zip(found, expected, strict=True)):
            assert_holds(one, other, f"{place}[{number}]")
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=1e-12, abs=0), place
    else:
        assert found == expected, place


def digest(answer):
    return hashlib.sha256(answer.raise_for_status().content).hexdigest()


def assert_latest_is(client, path, version):
    assert_holds(client.get(path).json(), version["about"])
    assert_holds(client.get(f"{path}/results/rank").json(), version["ranking"])
    for sheet, rows in version["rows"].items():
        assert_holds(client.get(f"{path}/rows", params={"sheet": sheet}).json()["rows"], rows, sheet)
    assert {name: digest(client.get(f"{path}/files/{name}")) for name in version["files"]} == version["files"]
    own = client.get(f"{path}/workbook")
    assert own.headers["X-Workbook"] == ("own" if version["merged"] else "plain"), own.headers["X-Caution"]
    book = openpyxl.load_workbook(io.BytesIO(own.content))
    assert sorted(f"{x.title}!{cells}" for x in book for cells in x.merged_cells) == version["merged"]


def test_studies_members_history_and_files_are_as_the_release_gave_them(script, recorded):
    client = script("quality")
    assert len(client.get("/api/studies").json()) == len(recorded["studies"]) == 2
    for study in recorded["studies"].values():
        path = address(study)
        for route, expected in study["routes"].items():
            assert_holds(client.get(path + route).json(), expected, route)
        assert digest(client.get(f"{path}/source")) == study["source"]
        assert_latest_is(client, path, study["versions"][str(study["routes"][""]["version"])])


def test_earlier_versions_rank_and_are_restored_as_they_were(script, recorded):
    client = script("quality")
    for study in recorded["studies"].values():
        path = address(study)
        for number, version in study["versions"].items():
            assert_holds(client.get(f"{path}/results/rank?version={number}").json(), version["ranking"])
            client.post(f"{path}/restore", json={"version": int(number)}).raise_for_status()
            assert_latest_is(client, path, version)


def test_a_password_still_signs_in(team, recorded):
    browser = team(None)
    assert browser.post("/sign-in", data={"name": "design", "password": "another one"}).status_code == 403
    browser.post("/sign-in", data={"name": "design", "password": recorded["password"]})
    assert browser.get("/api/account").json()["name"] == "design"
    assert sorted(study["role"] for study in browser.get("/api/studies").json()) == ["editor", "viewer"]


def test_work_goes_on_and_a_change_of_the_release_is_undone(script, recorded):
    client, study = script("design"), recorded["studies"]["workbook"]
    path, last = address(study), study["routes"][""]["version"]
    before = {row["id"]: row["cells"] for row in study["versions"][str(last)]["rows"]["FMEA"]}

    def changed():
        rows = client.get(f"{path}/rows").json()["rows"]
        return {row["id"]: row["cells"] for row in rows if row["cells"] != before[row["id"]]}

    first = min(before)
    edit = {"version": last, "cells": {"severity": 9}}
    assert client.patch(f"{path}/rows/{first}", json=edit).json()["version"] == last + 1
    assert changed() == {first: before[first] | {"F": "9"}}

    # Versions 101 to 104 each wrote one cell, so taking them back leads to what was noted at 100.
    for version in range(last + 1, 100, -1):
        client.post(f"{path}/changes/{version}/undo").raise_for_status()
    assert_latest_is(client, path, study["versions"]["100"])
    viewed = address(recorded["studies"]["folder"])
    assert client.post(f"{viewed}/restore", json={"version": 1}).status_code == 403


def test_a_batch_is_saved_once_in_the_upgraded_tables(script, recorded):
    client, study = script("design"), recorded["studies"]["workbook"]
    batch = {"key": "k", "sheet": "FMEA", "add": [{"B": "Rusts"}]}
    saved = [client.post(f"{address(study)}/grid", json=batch).json()["version"] for _ in range(2)]
    assert saved == [study["routes"][""]["version"] + 1] * 2
