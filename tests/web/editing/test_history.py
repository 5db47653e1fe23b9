import random


def texts(study):
    return [(row["id"], row["row"], row["cells"]) for row in study.rows()]


def test_each_change_is_recorded_with_its_author(team, upload, pump_file):
    study = upload(pump_file, client=team("quality"))
    study.client = team.grant(study.id, "design", "editor")
    study.write(4, {"cause": "Sand"})
    last, first = study("GET", "/changes")
    assert (last["author"], last["summary"]) == ("design", 'Changed Cause in row 4 from "Grit" to "Sand"')
    assert (first["author"], first["summary"]) == ("quality", "Started from pump.csv")
    assert first["time"] < last["time"]


def test_undoing_every_change_in_turn_passes_through_every_version(pump):
    chance, versions = random.Random(3), [texts(pump)]
    while len(versions) < 14:
        row, kind = chance.choice(versions[-1])[0], chance.random()
        if kind < 0.25 and len(versions[-1]) > 2:
            saved = pump("DELETE", f"/rows/{row}?version={len(versions)}")
        elif kind < 0.5:
            saved = pump(
                "POST", "/rows", json={"rows": [{"cause": "New", "O": 3, "detection": 2}], "above": row}
            )
        else:
            saved = pump.write(row, {chance.choice(["mode", "severity", "O"]): chance.choice([None, 2, 8])})
        if saved["changed"]:
            versions.append(texts(pump))
    for version in range(len(versions), 1, -1):
        pump("POST", f"/changes/{version}/undo")
        assert texts(pump) == versions[version - 2]


def test_an_undo_keeps_later_changes_and_never_overwrites_one(pump):
    pump("DELETE", "/rows/4?version=1")
    pump("POST", "/rows", json={"rows": [{"item": "Tank", "mode": "Rusts", "cause": "Salt"}], "above": 2})
    pump("POST", "/changes/2/undo")
    assert pump.column("E") == ["Salt", "Worn seal", "Loose flange", "Grit", "Blocked fan"]
    first = pump.write(4, {"cause": "Sand"})["version"]
    pump.write(4, {"cause": "Rust"})
    pump("POST", f"/changes/{first}/undo", 409)
    pump("POST", "/changes/1/undo", 409)
    pump("POST", "/changes/99/undo", 404)


def test_a_revision_is_compared_and_restored_and_the_later_versions_stay(pump):
    before = texts(pump)
    pump("POST", "/revisions", json={"name": " Review\n1 "})
    pump.write(4, {"occurrence": 1})
    (gone,) = pump("POST", "/rows", json={"rows": [{"cause": "Frost"}]})["added"]
    compared = pump("GET", "/comparison?old=1")
    assert [(x["cell"], x["change"], x["old"], x["new"]) for x in compared["cells"]] == [
        ("F4", "changed", "3", "1"),
        ("H4", "changed", "162", "54"),
        ("E6", "added", None, "Frost"),
    ]
    assert len(compared["difference"]["changed"]) == 1
    assert pump("POST", "/restore", json={"version": 1})["summary"] == 'Restored "Review 1" (version 1)'
    assert texts(pump) == before
    assert len(pump("GET", "/comparison?old=3&new=4")["cells"]) == 3
    assert pump("POST", "/rows", json={"rows": [{"cause": "Heat"}]})["added"] != [gone]


def test_an_acknowledged_edit_survives_a_kill(serve, pump_file):
    server = serve()
    made = server.request("POST", "/api/studies", files={"file": ("pump.csv", pump_file.read_bytes())})
    row = f"/api/studies/{made.json()['id']}/rows/4"
    for version in range(1, 6):
        saved = server.request("PATCH", row, json={"version": version, "cells": {"cause": f"Sand {version}"}})
        assert saved.status_code == 200
    server.kill()
    found = server.start().request("GET", row).json()
    assert (found["version"], found["cells"]["E"]) == (6, "Sand 5")
