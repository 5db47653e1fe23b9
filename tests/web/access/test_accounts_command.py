import json

import pytest
from click.testing import CliRunner

from fmeca.cli import app
from fmeca.store import accounts

PASSWORD = "těsnění hřídele"


@pytest.fixture
def command(tmp_path):
    """Runs `fmeca accounts` on the database of `client` and `team`."""

    def invoke(*given, typed=f"{PASSWORD}\n{PASSWORD}\n", code=0):
        environment = {"FMECA_DATABASE": str(tmp_path / "client.db")}
        result = CliRunner(env=environment).invoke(app, ["accounts", *given], typed, catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return invoke


def listed(command):
    return json.loads(command("list", "--format", "json").stdout)["accounts"]


def test_the_first_account_owns_what_was_made_alone(client, command):
    study = client.post("/api/studies", json={"example": "brake-pad", "name": "Pad"}).json()["id"]
    assert "no accounts" in command("list").stdout
    assert "It owns the 1 study" in command("add", "quality").stdout
    assert "It owns" not in command("add", "design").stdout
    assert listed(command) == [
        {"name": "design", "studies": [], "tokens": []},
        {"name": "quality", "studies": [{"id": study, "name": "Pad", "role": "owner"}], "tokens": []},
    ]
    assert "already an account" in command("add", "Design", typed="", code=2).stderr


def test_a_password_is_typed_or_piped_as_powershell_does(engine, command):
    assert PASSWORD not in command("add", "quality").output
    assert accounts.verify(engine, "quality", PASSWORD)
    command("password", "quality", "--password-stdin", typed="\ufeffvalve spring washer\r\n")
    assert accounts.verify(engine, "quality", "valve spring washer")
    for typed, words in [("", "too short"), (PASSWORD.encode("cp1250"), "not UTF-8")]:
        assert words in command("password", "quality", "--password-stdin", typed=typed, code=2).stderr


def test_a_token_is_alone_on_standard_output_and_works_until_revoked(team, command):
    team("quality")
    headers = {"Authorization": f"Bearer {command('token', 'quality', 'nightly').stdout.strip()}"}
    assert team(None).get("/api/account", headers=headers).json() == {"name": "quality"}
    assert "nightly" in command("list").stdout
    command("token", "quality", "nightly", "--revoke")
    assert team(None).get("/api/account", headers=headers).status_code == 401


def test_roles_are_granted_and_a_study_is_never_left_without_an_owner(team, study, command):
    design, name = team("design"), team("quality").get(f"/api/studies/{study}").json()["name"]
    command("grant", "design", name.upper(), "Editor")
    assert design.get(f"/api/studies/{study}").json()["role"] == "editor"
    command("grant", "design", study, "none")
    assert design.get("/api/studies").json() == []
    assert f'Did you mean "{name}"' in command("grant", "design", name[:-1], "viewer", code=2).stderr
    assert "--heir" in command("remove", "quality", code=2).stderr
    assert f'now owns "{name}"' in command("remove", "quality", "--heir", "design").stdout
    assert design.get(f"/api/studies/{study}").json()["role"] == "owner"
    assert team("quality").get("/api/studies").status_code == 401


def test_a_mistyped_database_is_not_made(command, tmp_path):
    assert "no such database" in command("list", code=2).stderr
    assert not list(tmp_path.iterdir())
