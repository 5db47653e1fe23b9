"""The database is the only truth about attached files, whatever becomes of their copies on disk."""

import errno
import hashlib
import shutil
import tempfile
from pathlib import Path

import pytest

from fmeca.assurance import measures

REPORT = b"The seal held for 1,000 h."
FILES = {
    "worksheet.csv": b"Failure mode,S,O,D\nLeaks,7,4,3\nSticks,9,3,6\n",
    "requirements.csv": b"id,text,measure,evidence\nR1,The seal is tested,document,tests/seal.txt\n",
    "settings.csv": b"key,value\nscheme,own.toml\n",
    "own.toml": b'extends = "base.toml"\nname = "own"',
    "base.toml": b'extends = "vda-4-product"\nname = "base"',
    "tests/seal.txt": REPORT,
}


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.fixture
def study(client, opened):
    return opened(client, client.post("/api/studies", files=[("file", pair) for pair in FILES.items()]))


def copies(scratch):
    return [path for path in scratch.rglob("*") if path.is_file()]


def clean(scratch):
    for folder in scratch.iterdir():
        shutil.rmtree(folder)


def truncate(scratch):
    for path in copies(scratch):
        path.write_bytes(path.read_bytes()[:5])


def overwrite(scratch):
    for path in copies(scratch):
        path.write_bytes(path.read_bytes().swapcase())


def fill_disk(patch):
    write = Path.write_bytes

    def half(path, data):
        write(path, data[: len(data) // 2])
        raise OSError(errno.ENOSPC, "No space left on device")

    patch.setattr(Path, "write_bytes", half)


@pytest.mark.parametrize("harm", [clean, truncate, overwrite])
def test_a_copy_that_is_lost_or_differs_changes_no_result(study, scratch, harm):
    case, ranking = study("GET", "/results/case"), study("GET", "/results/rank")
    (judged,) = case["requirements"]
    assert (judged["verdict"], judged["sha256"]) == ("met", hashlib.sha256(REPORT).hexdigest())
    assert copies(scratch)
    harm(scratch)
    assert study("GET", "/results/case") == case
    harm(scratch)
    assert study("GET", "/results/rank?scheme=own.toml")["rows"] == ranking["rows"]
    harm(scratch)
    study.write(study.rows()[0]["id"], {"mode": "Drips"})
    assert [row["risk"] for row in study("GET", "/results/rank")["rows"]] == [
        x["risk"] for x in ranking["rows"]
    ]


def test_a_file_that_is_only_on_the_disk_is_no_evidence(study, scratch):
    study.write(study.rows(sheet="requirements")[0]["id"], {"evidence": "stray.txt"})
    next(scratch.rglob("own.toml")).with_name("stray.txt").write_bytes(REPORT)
    assert study("GET", "/results/case")["requirements"][0]["verdict"] == "open"


def test_a_full_disk_is_named_and_leaves_no_trace(client, study, scratch, monkeypatch):
    case = study("GET", "/results/case")
    for forget in (False, True):
        clean(scratch)
        if forget:
            client.app.state.workspace._versions.clear()
        with monkeypatch.context() as patch:
            fill_disk(patch)
            told = study("GET", "/results/case", 503)["message"]
            assert "temporary folder (No space left on device)" in told
            assert str(scratch) not in told
            refused = client.post("/api/studies", files=[("file", pair) for pair in FILES.items()])
            assert (refused.status_code, "temporary folder" in refused.text) == (503, True)
        assert not copies(scratch)
        assert study("GET", "/results/case") == case


def test_a_copy_that_goes_while_it_is_in_use_gives_no_verdict(study, scratch, monkeypatch):
    case, judge = study("GET", "/results/case"), measures.Measures.document

    def cleaned_meanwhile(*given):
        clean(scratch)
        return judge(*given)

    with monkeypatch.context() as patch:
        patch.setattr(measures.Measures, "document", cleaned_meanwhile)
        assert ".toml changed while it was read" in study("GET", "/results/case", 503)["message"]
    assert study("GET", "/results/case") == case
