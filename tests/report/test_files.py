import contextlib
import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from fmeca.errors import FmecaError
from fmeca.report.files import check_target, whole_file, write, write_as


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.CSV", b"\xef\xbb\xbfrank,"), ("a.json", b"{"), ("a.xlsx", b"PK"), ("a.html", b"<!DOCTYPE html>")],
)
def test_the_extension_chooses_the_format_and_the_bytes_repeat(tmp_path, ranking, name, start):
    write(ranking, path := tmp_path / name)
    first = path.read_bytes()
    write(ranking, path)
    assert first.startswith(start)
    assert path.read_bytes() == first
    assert list(tmp_path.iterdir()) == [path]


def test_polars_and_python_write_to_a_real_file_in_turn(tmp_path, ranking):
    write(ranking, path := tmp_path / "a.json")
    assert json.loads(path.read_bytes())["rows"] == ranking.table.to_dicts()


@pytest.mark.parametrize(
    ("name", "problem"),
    [
        ("a.doc", r"\.doc files cannot be written here.\nEnd the name in .xlsx, .csv, .json, .html or .pdf"),
        ("a", "no extension"),
        ("missing/a.csv", "there is no folder"),
        ("folder.csv", "this is a folder"),
        (".", "this is a folder"),
        ("input.csv", "this is an input"),
        ("folder.csv/../input.csv", "this is an input"),
        ("linked.csv", "this is an input"),
        ("x" * 300 + ".csv", "too long for Windows" if os.name == "nt" else "cannot be written"),
    ],
)
def test_a_bad_target_is_refused(tmp_path, ranking, name, problem):
    (tmp_path / "folder.csv").mkdir()
    (source := tmp_path / "input.csv").write_bytes(b"mine")
    (tmp_path / "linked.csv").hardlink_to(source)
    inputs = [tmp_path / "gone.csv", source]
    with pytest.raises(FmecaError, match=problem):
        write(ranking, tmp_path / name, inputs=iter(inputs))
    if len(name) < 255 or os.name == "posix":
        with pytest.raises(FmecaError, match=problem):
            check_target(tmp_path / name, inputs=inputs)
    assert source.read_bytes() == b"mine"


def test_a_command_may_allow_fewer_endings(tmp_path):
    with pytest.raises(FmecaError, match=r"End the name in \.html\."):
        check_target(tmp_path / "a.csv", [".html"], [])


@pytest.mark.parametrize(
    ("error", "raised", "message"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), FmecaError, "the disk is full"),
        (OSError("No space left on device (os error 28)"), FmecaError, "the disk is full"),
        (KeyboardInterrupt("stop"), KeyboardInterrupt, "stop"),
    ],
)
def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path, error, raised, message):
    (path := tmp_path / "a.csv").write_bytes(b"old")
    with pytest.raises(raised, match=message), whole_file(path) as file:
        file.write(b"half")
        raise error
    assert [(p, p.read_bytes()) for p in tmp_path.iterdir()] == [(path, b"old")]


def test_a_full_disk_is_named_when_polars_writes_through_python(tmp_path, ranking):
    """On Windows it always does, and the error then loses its number."""

    class FullDisk(io.RawIOBase):
        def write(self, data):
            raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(FmecaError, match="the disk is full"), whole_file(tmp_path / "a.csv"):
        write_as(ranking, ".csv", FullDisk())


def test_a_file_open_in_excel_is_named(tmp_path, ranking, monkeypatch):
    def locked(self, target):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(FmecaError, match=r"(?s)a\.csv: .*open in Excel, close it"):
        write(ranking, tmp_path / "a.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(os.name == "nt", reason="Windows has no permission bits")
def test_permissions_are_the_usual_ones_or_the_old_ones(tmp_path, ranking):
    (usual := tmp_path / "usual").touch()
    write(ranking, path := tmp_path / "a.csv")
    assert path.stat().st_mode == usual.stat().st_mode
    path.chmod(0o600)
    write(ranking, path)
    assert path.stat().st_mode & 0o777 == 0o600


def test_a_link_is_written_through_but_not_to_an_input(tmp_path, result_of):
    (real := tmp_path / "real.csv").touch()
    link = tmp_path / "link.csv"
    with contextlib.suppress(OSError):
        link.symlink_to(real)
    if os.name == "nt" and not link.is_symlink():
        pytest.skip("no link was made: Windows asks a privilege for it, and Wine 8 makes none")
    with pytest.raises(FmecaError, match="this is an input"):
        write(result_of({"a": [1]}), link, inputs=[real])
    write(result_of({"a": [1]}), link)
    assert link.is_symlink()
    assert real.read_text(encoding="utf-8-sig") == "a\n1\n"


@pytest.mark.parametrize(("module", "expected"), [("files", []), ("terminal", ["rich"])])
def test_a_plain_run_loads_no_heavy_library(module, expected):
    code = f"import sys, fmeca.report.{module}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert sorted({"matplotlib", "jinja2", "xlsxwriter", "rich"} & set(loaded.split())) == expected
