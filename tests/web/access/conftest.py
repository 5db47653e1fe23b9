import re

import pytest


@pytest.fixture
def sign_in(team):
    """`sign_in("design")` is a client with that account's cookie, which repeats the CSRF token as a page does."""

    def signed_in(name):
        team(name)
        client = team(None)
        page = client.post("/sign-in?next=/account", data={"name": name, "password": team.password})
        client.headers["X-CSRF-Token"] = re.search(r'name="csrf" content="(\w+)"', page.text)[1]
        return client

    return signed_in


@pytest.fixture
def study(team):
    """The id of a study that "quality" owns."""
    return team("quality").post("/api/studies", json={"example": "brake-pad"}).json()["id"]
