"""A change whose answer was lost is sent again, and must be saved once."""

import pytest
from fastapi.testclient import TestClient

from fmeca.web.app import create_app


@pytest.fixture
def other(client):
    """A second server on the database, which knows no more than one that was restarted."""
    state = client.app.state
    with TestClient(
        create_app(state.engine, state.config), str(client.base_url), headers=client.headers
    ) as made:
        yield made


def test_each_kind_of_change_is_saved_once_whichever_server_gets_it(pump, client, other):
    changes = [
        ("POST", "/grid", {"json": {"key": "1", "sheet": "pump", "add": [{"B": "Rusts"}]}}),
        ("POST", "/grid", {"json": {"key": "2", "sheet": "pump", "set": [[2, "D", "7", "8"]]}}),
        ("POST", "/grid/action", {"json": {"key": "3", "sheet": "pump", "rows": [2]}}),
        ("POST", "/rows", {"json": {"rows": [{"mode": "Hums"}]}}),
        ("POST", "/changes/5/undo", {}),
        ("POST", "/columns", {"json": {"sheet": "pump", "heading": "Owner"}}),
        ("POST", "/sheets", {"json": {"table": "items"}}),
        ("DELETE", "/sheets?sheet=items", {}),
        ("POST", "/files", {"files": {"file": ("a.txt", b"a")}}),
        ("POST", "/restore", {"json": {"version": 2}}),
    ]
    for _, path, more in changes:
        more["headers"] = {} if "grid" in path else {"Idempotency-Key": "the same for all"}
    first = [pump(method, path, **more) for method, path, more in changes]
    assert [saved["version"] for saved in first] == list(range(2, 12))
    assert first[1]["notices"]
    pump.client = other
    assert [pump(method, path, **more) for method, path, more in changes] == first
    assert pump("GET")["version"] == 11
    assert pump.column("B").count("Rusts") == 1


def test_a_batch_that_two_servers_get_at_once_is_saved_once(pump, client, other, monkeypatch):
    batch, store = {"key": "k", "sheet": "pump", "add": [{"B": "Rusts"}]}, client.app.state.workspace.studies
    append, answers = store.append, []

    def overtaken(*given, **more):
        answers.append(other.post(f"/api/studies/{pump.id}/grid", json=batch).json())
        return append(*given, **more)

    monkeypatch.setattr(store, "append", overtaken)
    assert [pump("POST", "/grid", json=batch)] == answers
    assert pump.column("B").count("Rusts") == 1


def test_a_key_that_is_used_again_for_another_change_loses_nothing(pump):
    for mode in ("Rusts", "Hums"):
        pump("POST", "/grid", json={"key": "k", "sheet": "pump", "add": [{"B": mode}]})
        pump("POST", "/rows", json={"rows": [{"mode": mode}]}, headers={"Idempotency-Key": "k"})
    for _ in range(2):
        pump("POST", "/rows", json={"rows": [{"mode": "Jams"}]})
    assert pump.column("B")[4:] == ["Rusts", "Rusts", "Hums", "Hums", "Jams", "Jams"]
