import pytest

PUMP = [
    "Item,Failure mode,Effect,S,Cause,O,D,RPN",
    "Pump,Leaks,Oil on the floor,7,Worn seal,4,3,84",
    ",,,,Loose flange,2,5,70",
    "Valve,Sticks,No flow,9,Grit,3,6,162",
    "Motor,Overheats,Trip,5,Blocked fan,6,2,60",
]


class Opened:
    """A study, through a client of the API."""

    def __init__(self, client, made):
        assert made.status_code == 201, made.text
        self.client, self.id = client, made.json()["id"]

    def __call__(self, method, path="", status=None, **more):
        answer = self.client.request(method, f"/api/studies/{self.id}{path}", **more)
        assert answer.status_code == status if status else answer.is_success, answer.text
        return answer.json() if "json" in answer.headers.get("content-type", "") else answer.content

    def rows(self, **query):
        return self("GET", "/rows", params=query)["rows"]

    def column(self, letter):
        return [row["cells"].get(letter) for row in self.rows()]

    def write(self, row, cells, version=None, status=None):
        version = version or self("GET")["version"]
        return self("PATCH", f"/rows/{row}", status, json={"version": version, "cells": cells})


@pytest.fixture
def opened():
    return Opened


@pytest.fixture
def pump_file(text_file):
    """The ids of its rows are their numbers."""
    return text_file(*PUMP, name="pump.csv")


@pytest.fixture
def upload(client):
    def send(*paths, client=client):
        files = [("file", (path.name, path.read_bytes())) for path in paths]
        return Opened(client, client.post("/api/studies", files=files))

    return send


@pytest.fixture
def pump(upload, pump_file):
    return upload(pump_file)
