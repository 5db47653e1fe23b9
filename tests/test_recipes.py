"""The recipes of CONTRIBUTING.md are followed on a copy of the source."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

SPARES = ["part,lead time,failure rate", "seal,1000 h,0.002", "motor,100 h,1e-4"]
ASK_THE_WORKBENCH = """
import json, sys
from pathlib import Path
from fastapi.testclient import TestClient
from fmeca.store import accounts
from fmeca.store.database import open_database
from fmeca.web.app import create_app
from fmeca.web.config import Config
from fmeca.workspace.importing import import_path

engine = open_database(Path("studies.db"))
app = create_app(engine, Config("secret"))
study = import_path(app.state.workspace, Path(sys.argv[1]), accounts.work_alone(engine))
with TestClient(app, "http://127.0.0.1", headers={"Authorization": "Bearer secret"}) as client:
    answer = client.get(f"/api/studies/{study}/results/spares?cover=99").json()
    print(json.dumps({"answer": answer, "page": client.get(f"/studies/{study}/spares").text}))
"""


@pytest.fixture(scope="module")
def python(root, tmp_path_factory):
    """Run Python on the changed source, and give the JSON that it prints."""
    copy = tmp_path_factory.mktemp("recipes")
    shutil.copytree(root / "src", copy / "src")
    guide = (root / "CONTRIBUTING.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```\w+\n# (src/\S+)\n(.*?)^```", guide, re.DOTALL | re.MULTILINE)
    assert [path for path, _ in blocks if (copy / path).exists()] == ["src/fmeca/__init__.pyi"]
    assert len(blocks) == 6
    for path, text in blocks:
        with (copy / path).open("a", encoding="utf-8") as file:
            file.write(text)

    def run(*arguments):
        environment = {**os.environ, "PYTHONPATH": str(copy / "src")}
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(command, cwd=copy, env=environment, capture_output=True, check=False)
        assert done.returncode == 0, done.stderr.decode(errors="replace")
        return json.loads(done.stdout)

    return run


def test_a_language_and_a_scheme_each_take_one_file(python, text_file):
    sheet = text_file(
        "Rikkeviis,Põhjus,Avastatavus,Tõsidus,Esinemissagedus",
        "Lekib,Kulumine,2,5,3",
        "Seiskub,Kruus,2,5,4",
    )
    ranking = python("-m", "fmeca", "rank", sheet, "--scheme", "five-point-pumps", "--format", "json")
    first, second = ranking["rows"]
    assert (first["mode"], first["cause"]) == ("Seiskub", "Kruus")
    assert first["ratings"] == {"severity": 5, "occurrence": 4, "detection": 2}
    assert first["risk"] / second["risk"] == pytest.approx(0.1 / 0.01)


def test_a_table_and_an_analysis_reach_the_command_line(python, study_folder):
    stock = python("-m", "fmeca", "spares", study_folder(spares=SPARES), "--format", "json")
    # From a Poisson table: with mean 2, P(N ≤ 4) = 0.947 and P(N ≤ 5) = 0.983. With mean 0.01, P(0) = 0.990.
    assert stock["rows"] == [{"part": "seal", "stock": 5}, {"part": "motor", "stock": 0}]


def test_they_reach_the_workbench_too(python, study_folder):
    told = python("-c", ASK_THE_WORKBENCH, study_folder(spares=SPARES))
    # P(N ≤ 6) = 0.995.
    assert told["answer"]["headline"] == "Keep 6 spare parts."
    assert ">Spare parts</a>" in told["page"]
    assert 'name="cover"' in told["page"]
