import pytest


@pytest.fixture
def undrawn(monkeypatch):
    """Charts take most of a page's time, and the tests in a browser draw them."""
    monkeypatch.setattr("fmeca.report.page.render._drawing", lambda chart, number: "")


@pytest.fixture
def start(client):
    """Start a study from an example's name or from files, and give its address below `/api`."""

    def make(*sources):
        if isinstance(sources[0], str):
            made = client.post("/api/studies", json={"example": sources[0]})
        else:
            made = client.post("/api/studies", files=[("file", (x.name, x.read_bytes())) for x in sources])
        assert made.status_code == 201, made.text
        return f"/studies/{made.json()['id']}"

    return make


@pytest.fixture
def door(start):
    """The example that has every table."""
    return start("train-door")
