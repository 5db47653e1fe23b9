"""Every route and page, against every role."""

from typing import NamedTuple

import pytest
from fastapi.routing import iter_route_contexts
from sqlalchemy import select

from fmeca.store import accounts, credentials
from fmeca.store.schema import metadata

CALLERS = ("nobody", "stranger", "viewer", "editor", "owner")
API, PAGE, SHEET = "/api/studies/{study}", "/studies/{study}", "brake-pad"
NOTES = {"file": ("notes.txt", b"text")}
COPY = {"file": ("copy.csv", b"Failure mode,Severity,Occurrence,Detection\nLeaks,8,3,2\n")}
# An analysis may lack its input here. That refusal comes after the check of the role.
ANSWERED = (200, 422)


class Entry(NamedTuple):
    least: str
    statuses: tuple
    sent: dict


def needs(least, statuses=(200,), **sent):
    return Entry(least, statuses if isinstance(statuses, tuple) else (statuses,), sent)


def each(start, names, entry):
    return {f"{start}/{name}": entry for name in names.split()}


ROUTES = {
    "GET /static": needs("nobody"),
    "GET /sign-in": needs("nobody", (200, 303)),
    "POST /sign-in": needs("nobody", 403, data={"name": "guest", "password": "not a password"}),
    **each("GET ", "account reference tools report/page.css report/page.js", needs("stranger")),
    **each("GET /api", "openapi.json account studies tools", needs("stranger")),
    "GET /": needs("stranger"),
    "POST /api/studies": needs("stranger", 201, json={"example": "brake-pad"}),
    "PUT /api/account/password": needs("stranger", 422, json={}),
    "POST /api/account/tokens": needs("stranger", 201, json={"label": "script"}),
    "DELETE /api/account/tokens": needs("stranger", 204, params={"label": "script"}),
    **each(
        "POST /api/tools",
        "schemes audit design-scale design-matrix design-repair mtbf life plan tree rate-convert "
        "rate-availability rate-sil rate-stress-strength rate-bearing rate-switch rate-part-time",
        needs("stranger", 422, json=[]),
    ),
    f"GET {PAGE}": needs("viewer", 307),
    **each(
        f"GET {PAGE}",
        "tables dashboard findings structure criticality actions scheme reliability trees case "
        "history downloads reading settings",
        needs("viewer"),
    ),
    f"GET {API}": needs("viewer"),
    **each(
        f"GET {API}",
        "workbook source files/{name:path} forms/{form} grid changes revisions members results rows rows/{id}",
        needs("viewer"),
    ),
    **each(
        f"GET {API}/results",
        "rank check summary criticality actions audit schemes design-repair mtbf plan tree case inspect",
        needs("viewer", ANSWERED),
    ),
    f"GET {API}/grid/flags": needs("viewer", params={"sheet": SHEET}),
    f"GET {API}/grid/findings": needs("viewer", params={"sheet": SHEET, "row": 2}),
    f"GET {API}/comparison": needs("viewer", params={"old": 1}),
    f"GET {API}/live": needs("viewer", params={"since": 0}),
    f"POST {API}/files": needs("editor", 201, files={"file": ("more.txt", b"more")}),
    f"DELETE {API}/files/{{name:path}}": needs("editor"),
    **each(f"POST {API}", "workbook workbook/comparison", needs("editor", files=COPY)),
    f"POST {API}/grid": needs("editor", json={"sheet": SHEET, "set": [[2, "A", "a", "z"]]}),
    f"POST {API}/grid/action": needs("editor", json={"sheet": SHEET, "rows": [2]}),
    f"POST {API}/changes/{{version}}/undo": needs("editor"),
    f"POST {API}/revisions": needs("editor", 201, json={"name": "Released"}),
    f"POST {API}/restore": needs("editor", json={"version": 1}),
    f"POST {API}/rows": needs("editor", 201, json={"rows": [{"mode": "Cracks"}]}),
    f"PATCH {API}/rows/{{id}}": needs("editor", json={"version": 1, "cells": {"severity": 2}}),
    f"DELETE {API}/rows/{{id}}": needs("editor", params={"version": 1}),
    f"POST {API}/sheets": needs("editor", 201, json={"table": "actions"}),
    f"DELETE {API}/sheets": needs("editor", params={"sheet": "items"}),
    f"POST {API}/columns": needs("editor", 201, json={"sheet": SHEET, "heading": "Remarks"}),
    f"PUT {API}/reading": needs("editor", json={"version": 1, "scheme": "iec-60812"}),
    f"PUT {API}/members": needs("owner", json={"name": "stranger", "role": "owner"}),
    f"DELETE {API}/members": needs("owner", 204, params={"name": "guest"}),
    f"PATCH {API}": needs("owner", json={"name": "Renamed"}),
    f"DELETE {API}": needs("owner", 204),
    # Last, as it signs the callers out.
    "DELETE /api/account/session": needs("stranger", 204),
}


def test_every_route_has_an_entry(client):
    found = {
        f"{method} {route.path}"
        for route in iter_route_contexts(client.app.routes)
        for method in (route.methods or {"GET"}) - {"HEAD"}
    }
    assert found == set(ROUTES)


@pytest.fixture
def new_study(team, study):
    """Makes a study with a second sheet, an attached file, and a member in each role."""
    first, studies = team("quality"), team.app.state.workspace.studies
    first.post(f"/api/studies/{study}/sheets", json={"table": "items"}).raise_for_status()
    content, source = studies.content(study, 2), studies.source(study)
    quality = accounts.find(team.engine, "quality")

    def make():
        made = studies.create("Pad", content, owner=quality.id, author="quality", source=source)
        first.post(f"/api/studies/{made}/files", files=NOTES).raise_for_status()
        for name, role in {"guest": "viewer", **{role: role for role in CALLERS[2:]}}.items():
            team.grant(made, name, role)
        return made

    return make


def everything(engine):
    with engine.connect() as connection:
        return [connection.execute(select(table)).all() for table in metadata.sorted_tables]


def refusal(caller, path):
    if caller == "nobody":
        return 401 if path.startswith("/api/") else 303
    return 404 if caller == "stranger" else 403


def test_each_role_gets_what_it_may_and_changes_nothing_else(team, sign_in, new_study):
    callers = {name: team(None) if name == "nobody" else sign_in(name) for name in CALLERS}
    # Each caller owns another study, which must count for nothing in this one.
    other = new_study()
    for name in CALLERS[1:]:
        team.grant(other, name, "owner")
    study, wrong = new_study(), []
    before = everything(team.engine)
    for route, (least, statuses, sent) in ROUTES.items():
        method, path = route.replace(":path", "").replace("/static", "/static/app.css").split()
        for name, client in callers.items():
            allowed = CALLERS.index(name) >= CALLERS.index(least)
            address = path.format(study=study, name="notes.txt", form="aiag-4", id=2, version=2)
            status = client.request(method, address, follow_redirects=False, **sent).status_code
            if status not in (statuses if allowed else [refusal(name, path)]):
                wrong.append(f"{route} answers {status} to {name}")
            changed = everything(team.engine) != before
            writes = method != "GET" and not path.endswith("/comparison")
            if changed != (allowed and writes and status < 300):
                wrong.append(f"{route} by {name} {'changes' if changed else 'does not change'} the database")
            if changed and "{study}" in path:
                study = new_study()
            if changed:
                before = everything(team.engine)
    assert not wrong, "\n".join(wrong)


def test_a_token_has_the_roles_of_its_account_as_they_are_now(team, study):
    script, address = team.grant(study, "design", "editor"), f"/api/studies/{study}/revisions"
    assert script.post(address, json={"name": "A"}).status_code == 201
    team.grant(study, "design", "viewer")
    assert script.post(address, json={"name": "B"}).status_code == 403
    team.grant(study, "design", None)
    assert script.get(address).json() == script.get("/api/studies/none/revisions").json()
    assert script.get("/api/studies").json() == []
    credentials.revoke_token(team.engine, accounts.find(team.engine, "design"), "tests")
    assert script.get("/api/studies").status_code == 401


def test_members_are_added_and_leave_but_an_owner_stays(team, study):
    owner, design, address = team("quality"), team("design"), f"/api/studies/{study}/members"
    assert owner.put(address, json={"name": " DESIGN", "role": "viewer"}).json() == [
        {"name": "quality", "role": "owner"},
        {"name": "design", "role": "viewer"},
    ]
    for refused, words in [
        (owner.put(address, json={"name": "desing", "role": "viewer"}), 'no account "desing"'),
        (owner.put(address, json={"name": "design", "role": "chief"}), "'viewer', 'editor' or 'owner'"),
        (owner.put(address, json={"name": "quality", "role": "editor"}), "would have no owner"),
        (owner.delete(address, params={"name": "quality"}), "would have no owner"),
        (owner.delete(address, params={"name": "desing"}), "not a member"),
    ]:
        assert words in refused.json()["message"]
    assert design.delete(address, params={"name": "design"}).status_code == 204
    assert owner.get(address).json() == [{"name": "quality", "role": "owner"}]
