import re
import shutil
import subprocess
import sys
from contextlib import ExitStack
from urllib.parse import parse_qs, urlsplit

import httpx2
import pytest
from argon2 import PasswordHasher
from fastapi.testclient import TestClient

from fmeca.store import accounts, credentials, members
from fmeca.store.database import open_database
from fmeca.web.app import create_app
from fmeca.web.config import Config

TOKEN = "the-printed-token"
PASSWORD = "seal shaft bearing"
LOCAL = "http://127.0.0.1"


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


@pytest.fixture(autouse=True)
def cheap_hashes(monkeypatch):
    monkeypatch.setattr(accounts, "_hasher", PasswordHasher(time_cost=1, memory_cost=8, parallelism=1))


@pytest.fixture
def engine(tmp_path):
    engine = open_database(tmp_path / "client.db")
    yield engine
    engine.dispose()


@pytest.fixture
def client(engine):
    """The user who works alone, known by the printed token. The application is `client.app`."""
    accounts.work_alone(engine)
    with TestClient(create_app(engine, Config(TOKEN)), LOCAL, headers=bearer(TOKEN)) as client:
        yield client


class Team:
    """`team("design")` is a client of that account, made if need be. `team(None)` has no credentials."""

    password = PASSWORD

    def __init__(self, first):
        self.app, self.engine, self._portal, self._clients = (
            first.app,
            first.app.state.engine,
            first.portal,
            {},
        )

    def __call__(self, name):
        if name is None:
            return self._client({})
        if name not in self._clients:
            account = accounts.add(self.engine, name, PASSWORD)
            self._clients[name] = self._client(bearer(credentials.make_token(self.engine, account, "tests")))
        return self._clients[name]

    def grant(self, study, name, role):
        """Give the account a role in the study, and return its client."""
        client = self(name)
        members.set_role(self.engine, study, accounts.find(self.engine, name), role)
        return client

    def _client(self, headers):
        client = TestClient(self.app, LOCAL, headers=headers)
        client.portal = self._portal  # One event loop for all, as in a real server.
        return client


@pytest.fixture
def team(engine):
    with TestClient(create_app(engine, Config()), LOCAL) as first:
        yield Team(first)


class Server:
    """A real `fmeca serve`. Each start prints a new `token`; with accounts, see `tokens` and `password`."""

    password = PASSWORD

    def __init__(self, folder, arguments, names):
        folder.mkdir()
        self.database, self.log = folder / "studies.db", folder / "errors.log"
        self.arguments, self.port, self.process = [str(argument) for argument in arguments], 0, None
        engine = open_database(self.database)
        made = [accounts.add(engine, name, PASSWORD) for name in names]
        self.tokens = {account.name: credentials.make_token(engine, account, "tests") for account in made}
        engine.dispose()

    def start(self):
        command = [
            sys.executable,
            "-m",
            "fmeca",
            "serve",
            "--database",
            self.database,
            "--port",
            str(self.port),
        ]
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                [*command, *self.arguments], stdout=subprocess.PIPE, stderr=log, encoding="utf-8"
            )
        self.printed = ""
        while "Ctrl+C" not in self.printed:
            line = self.process.stdout.readline()
            assert line, self.log.read_text(encoding="utf-8")
            self.printed += line
        self.address = re.search(r"https?://\S+", self.printed)[0]
        self.url, port = re.search(r"(http://127\.0\.0\.1:(\d+))", self.printed).groups()
        self.port = int(port)
        self.token = parse_qs(urlsplit(self.address).query).get("token", [None])[0]
        return self

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()

    def request(self, method, path, name=None, **more):
        """As the user who works alone, or as the account named."""
        headers = bearer(self.tokens[name] if name else self.token)
        return httpx2.request(method, self.url + path, headers=headers, timeout=60, trust_env=False, **more)


@pytest.fixture
def serve(tmp_path):
    """`serve(*arguments, accounts=["quality", "design"])` starts a server. A traceback in its log fails the test."""
    servers = []

    def start(*arguments, accounts=()):
        servers.append(Server(tmp_path / f"server-{len(servers)}", arguments, accounts))
        return servers[-1].start()

    yield start
    for server in servers:
        server.kill()
    for server in servers:
        log = server.log.read_text(encoding="utf-8")
        assert "Traceback" not in log, log


@pytest.fixture(scope="session")
def lasting_server(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("lasting") / "server", (), ()).start()
    yield server
    server.kill()


@pytest.fixture
def server(lasting_server):
    """One that tests share, as it takes seconds to start. Each makes studies of its own."""
    known = lasting_server.log.stat().st_size
    yield lasting_server
    log = lasting_server.log.read_bytes()[known:].decode("utf-8")
    assert "Traceback" not in log, log


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.fail("These tests need Chromium. Install it, so that `chromium` is on PATH.", pytrace=False)
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
        # The first two cost a second for each window. The others would call on the internet.
        "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,"
        "AutofillServerCommunication,HttpsUpgrades,MediaRouter,OptimizationHints,Translate",
    ]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=path, args=["--disable-gpu", "--no-first-run", *quiet]
        )
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """`visit(address)` is a page in a browser of its own, and `visit(address, "design")` signs in first.

    A script's error, a breach of the content security policy or a request to another origin fails the test.
    """
    faults = []

    def open_page(address, name=None, **options):
        origin = "{}://{}/".format(*urlsplit(address))
        context = browser.new_context(**{"viewport": {"width": 1280, "height": 800}, **options})
        stack.callback(context.close)

        def note_request(request):
            if not request.url.removeprefix("blob:").startswith((origin, "data:")):
                faults.append(f"A request to {request.url}")

        def note_message(message):
            if "Content Security Policy" in message.text:
                faults.append(message.text)

        context.on("request", note_request)
        context.on("console", note_message)
        context.on("weberror", lambda error: faults.append(error.error.stack or error.error.message))
        page = context.new_page()
        page.goto(address)
        if name:
            page.get_by_label("Name").fill(name)
            page.get_by_label("Password").fill(PASSWORD)
            page.get_by_role("button", name="Sign in").click()
            page.wait_for_url(lambda url: "/sign-in" not in url)
        return page

    with ExitStack() as stack:
        yield open_page
    assert not faults, "\n".join(faults)
