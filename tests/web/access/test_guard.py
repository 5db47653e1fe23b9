import pytest
from fastapi.testclient import TestClient
from sqlalchemy.exc import OperationalError

from fmeca.errors import FmecaError
from fmeca.store import accounts, credentials
from fmeca.web.app import create_app
from fmeca.web.config import MEGABYTE, Config, public_origin

EXAMPLE = {"example": "brake-pad"}
PUBLIC = "https://fmeca.example.com"


def test_all_of_the_api_answers_401_without_a_good_token(team):
    nobody = team(None)
    for headers in ({}, {"Authorization": "Bearer "}, {"Authorization": "Bearer wrong"}):
        for path in ("/api", "/api/studies", "/api/studies?token=", "/api/no/such/route"):
            answer = nobody.get(path, headers=headers)
            assert (answer.status_code, answer.headers["WWW-Authenticate"]) == (401, "Bearer")


def test_the_printed_token_becomes_a_cookie_and_leaves_the_address(client):
    token = client.headers.pop("Authorization").removeprefix("Bearer ")
    assert "Open the address that fmeca printed" in client.get("/account?token=wrong").text
    answer = client.get(f"/account?token={token}&x=1")
    assert str(answer.url).endswith("/account?x=1")
    assert "You are working alone" in answer.text
    cookie = answer.history[0].headers["Set-Cookie"]
    assert "HttpOnly" in cookie and "SameSite=lax" in cookie and token not in cookie


def test_the_first_account_shuts_out_the_printed_token_and_its_browser(client, engine):
    token = client.headers.pop("Authorization").removeprefix("Bearer ")
    client.get(f"/account?token={token}")
    assert client.get("/api/studies").status_code == 200
    accounts.add(engine, "quality", "seal shaft bearing")
    assert client.get("/api/studies").status_code == 401
    assert client.get(f"/api/studies?token={token}").status_code == 401


def test_another_host_or_origin_is_refused_even_with_a_token(client):
    assert client.get("/api/studies", headers={"Host": "other.example"}).status_code == 400
    for origin in ("http://other.example", "http://127.0.0.1:9", "null"):
        assert client.post("/api/studies", json=EXAMPLE, headers={"Origin": origin}).status_code == 403
        assert client.post("/sign-in", headers={"Origin": origin}).text.count("another site")
    assert client.get("/api/studies", headers={"Origin": "http://127.0.0.1"}).json() == []


@pytest.mark.parametrize(
    ("config", "ours", "others"),
    [
        (Config(), "localhost:8812 127.0.0.1 [::1]:80", "192.0.2.7 localhost.example a@localhost"),
        (Config(host="0.0.0.0"), "192.0.2.7:8812 localhost", "other.example"),
        (Config(public_url=PUBLIC), "FMECA.example.com:443", "example.com 192.0.2.7"),
    ],
)
def test_the_names_that_a_server_answers_to(config, ours, others):
    assert [name for name in f"{ours} {others}".split() if config.answers_to(name)] == ours.split()


def test_a_public_address_is_written_as_a_browser_would():
    assert public_origin("HTTPS://Fmeca.example.com:443/") == PUBLIC
    for bad in ("fmeca.example.com", f"{PUBLIC}/path", "ftp://example.com"):
        with pytest.raises(FmecaError, match="--public-url"):
            public_origin(bad)


def test_behind_tls_the_cookie_is_secure(engine):
    accounts.add(engine, "quality", "seal shaft bearing")
    with TestClient(create_app(engine, Config(public_url=PUBLIC)), "http://127.0.0.1") as proxy:
        form = {"name": "quality", "password": "seal shaft bearing"}
        answer = proxy.post("/sign-in", data=form, headers={"Origin": PUBLIC}, follow_redirects=False)
    assert answer.headers["Set-Cookie"].startswith("__Host-")
    assert "Secure" in answer.headers["Set-Cookie"]


def test_a_cookie_changes_nothing_without_its_own_csrf_token(sign_in):
    browser, other = sign_in("quality"), sign_in("quality")
    own = browser.headers.pop("X-CSRF-Token")
    for headers in ({}, {"X-CSRF-Token": other.headers["X-CSRF-Token"]}):
        assert browser.post("/api/studies", json=EXAMPLE, headers=headers).status_code == 403
    assert browser.get("/api/studies").json() == []
    assert browser.post("/api/studies", json=EXAMPLE, headers={"X-CSRF-Token": own}).status_code == 201


def test_an_upload_over_the_limit_is_refused_whether_or_not_it_says_its_length(engine, brake_pad):
    token = credentials.make_token(engine, accounts.work_alone(engine), "script")
    app = create_app(engine, Config(max_upload=0.5))
    with TestClient(app, "http://127.0.0.1", headers={"Authorization": f"Bearer {token}"}) as client:
        study = client.post("/api/studies", files={"file": ("pad.csv", brake_pad.read_bytes())}).json()["id"]
        for path in ("/api/studies", f"/api/studies/{study}/files"):
            whole = client.build_request("POST", path, files={"file": ("big.csv", b"x" * (MEGABYTE // 2))})
            kind = {"Content-Type": whole.headers["Content-Type"]}
            for content in (whole.read(), iter([whole.read()])):
                answer = client.post(path, content=content, headers=kind)
                assert answer.status_code == 413
                assert "0.5 MB" in answer.json()["message"]
        assert client.post("/sign-in", data={"name": "x" * 20_000}).status_code == 413


def test_pages_files_and_refusals_all_carry_the_policy(team):
    for name, path in [("design", "/"), ("design", "/none"), (None, "/api"), (None, "/static/ag-grid.js")]:
        policy = team(name).get(path).headers["Content-Security-Policy"]
        assert "script-src 'self';" in policy and "frame-ancestors 'none'" in policy


def test_bad_requests_get_one_message_that_does_not_repeat_a_password(sign_in):
    browser = sign_in("quality")
    for sent, words in [
        ({"json": {"current": "a secret"}}, "new is missing"),
        ({"content": b"{a secret", "headers": {"Content-Type": "application/json"}}, "its body is not JSON"),
        ({"data": {"current": "a secret"}}, "sent as application/json"),
    ]:
        answer = browser.put("/api/account/password", **sent)
        assert answer.status_code == 422
        assert words in answer.json()["message"] and "secret" not in answer.text


def test_a_database_that_fails_is_named_as_the_cause(team, monkeypatch):
    def fail(*_):
        raise OperationalError("SELECT", None, OSError("connection lost"))

    client = team("quality")
    # The guard is the first to ask it.
    monkeypatch.setattr(credentials, "token_holder", fail)
    answer = client.get("/api/studies")
    assert answer.status_code == 503
    assert "database does not answer" in answer.json()["message"]
