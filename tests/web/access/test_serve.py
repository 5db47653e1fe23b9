import json
import signal
import socket
import subprocess
import sys
from http.client import HTTPConnection

import pytest

from fmeca.cli import workbench
from fmeca.web import server as serving


@pytest.fixture
def refused(run, tmp_path, monkeypatch):
    monkeypatch.setattr(serving, "run", lambda *_: pytest.fail("The server started."))
    return lambda *given: run("serve", "--database", tmp_path / "client.db", *given, code=2).stderr


def test_a_study_is_opened_and_ctrl_c_stops_the_server_while_a_page_waits(serve, brake_pad):
    server = serve(brake_pad)
    (study,) = server.request("GET", "/api/studies").json()
    assert server.address == f"{server.url}/studies/{study['id']}/dashboard?token={server.token}"
    live = f"/api/studies/{study['id']}/live?since=1"
    others = server.request("GET", live).json()["others"]
    waiting = HTTPConnection("127.0.0.1", server.port, timeout=60)
    waiting.request("GET", f"{live}&others={others}&token={server.token}")
    # Once a later request is answered, the server has taken this one up.
    server.request("GET", "/api/studies")
    server.process.send_signal(signal.SIGINT)
    assert "has been stopped" in json.load(waiting.getresponse())["message"]
    waiting.close()
    assert server.process.wait(60) == 0
    assert server.log.read_text(encoding="utf-8") == ""


def test_a_file_that_was_edited_in_the_workbench_says_so(client, run, tmp_path, brake_pad, monkeypatch):
    monkeypatch.setattr(serving, "run", lambda *_: None)
    command = ("serve", brake_pad, "--database", tmp_path / "client.db", "--port", 0)
    assert "opened before" not in run(*command).stdout
    (study,) = client.get("/api/studies").json()
    client.post(f"/api/studies/{study['id']}/rows", json={"rows": [{"mode": "Cracks"}]})
    assert "opened before" in run(*command).stdout


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("--host 0.0.0.0", "fmeca accounts add"),
        ("--public-url https://fmeca.example.com", "fmeca accounts add"),
        ("--proxy 192.0.2.7", "--proxy needs --public-url"),
        ("--public-url https://fmeca.example.com --proxy gateway", "no IP address"),
        ("--max-upload 0", "above 0"),
        ("--scheme iec-60812", "but no study"),
        ("missing.xlsx --port 0", "missing.xlsx"),
    ],
)
def test_it_refuses_to_start(refused, given, words):
    assert words in refused(*given.split())


def test_with_several_accounts_a_study_needs_its_owner_named(refused, team, brake_pad):
    team("quality"), team("design")
    assert "--owner NAME" in refused(brake_pad, "--port", 0)


def test_a_taken_port_is_refused_if_named_and_else_passed_over(refused, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use" in refused("--port", port)
        monkeypatch.setattr(serving, "DEFAULT_PORTS", [port, 0])
        with serving.listen("127.0.0.1", None) as listener:
            assert listener.getsockname()[1] != port


def test_a_missing_extra_is_named(refused, monkeypatch):
    monkeypatch.setattr(workbench, "find_spec", lambda name: name != "uvicorn")
    assert 'pip install ".[web]"' in refused()


def test_help_and_rank_do_not_load_the_web_stack(brake_pad):
    code = (
        "import sys; from fmeca.cli import app\n"
        "for given in ['--help'], ['accounts', '--help'], ['rank', sys.argv[1]]: app(given, standalone_mode=False)\n"
        "print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-c", code, brake_pad], capture_output=True, check=True)
    loaded = set(done.stderr.decode().split())
    assert {"fmeca.cli.serve", "polars"} <= loaded
    assert not loaded & {"fmeca.web", "fmeca.store", "fastapi", "pydantic", "sqlalchemy", "uvicorn"}
