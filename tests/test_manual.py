"""Every command and Python example in the manual is run, page by page, beside a copy of the examples."""

import contextlib
import re
import shlex
import shutil
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from fmeca.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), ROOT / "examples" / "README.md"]
# The manual's names for the reader's own files, and how a stand-in for each is made.
OWN_FILES = {
    "pump.xlsx": "new --example brake-dfmea",
    "pump-a.xlsx": "new --example brake-dfmea",
    "pump-b.xlsx": "new --example housing-pfmea",
    "our-matrix.xlsx": "design repair examples/company-matrix.csv --output",
}
NEGATIVE = ("case", "check")

_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
_COMMAND = re.compile(r"^\s*(?:\w+=\$\()?(?:fmeca|scripts/run) ([^\n)]+)", re.MULTILINE)


def commands_of(page):
    """Those in blocks, and those in the text. Each is a list of words, with whether it is whole."""
    text = page.read_text(encoding="utf-8")
    for _, block in _BLOCK.findall(text):
        yield from ((shlex.split(line, comments=True), True) for line in _COMMAND.findall(block))
    for line in re.findall(r"`(?:fmeca|scripts/run) ([^`]+)`", _BLOCK.sub("", text)):
        yield shlex.split(line), "examples/" in line


def unknown_words(words):
    """The commands and options that do not exist."""
    command = app
    while isinstance(command, click.Group) and words and not words[0].startswith("-"):
        if (command := command.get_command(click.Context(command), words[0])) is None:
            return words[:1]
        words = words[1:]
    known = {"--help", *(flag for option in command.params for flag in option.opts)}
    return [word for word in words if word.startswith("--") and word not in known]


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    shutil.copytree(ROOT / "examples", folder / "examples")
    with contextlib.chdir(folder):
        for name, command in OWN_FILES.items():
            assert CliRunner().invoke(app, f"{command} {name}").exit_code == 0
    return folder


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_page_can_be_followed(page, desk, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(desk, tmp_path / "desk"))
    for words, whole in commands_of(page):
        assert unknown_words(words) == [], words
        # The workbench's own tests start its server.
        if whole and words[0] not in ("serve", "accounts"):
            here = [word.removeprefix("C:\\FMEA\\") for word in words]
            done = CliRunner().invoke(app, here, catch_exceptions=False)
            assert done.exit_code <= (words[0] in NEGATIVE), (words, done.output)
            assert done.stdout.strip(), words
    names = {}
    for language, block in _BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python" and "httpx" not in block:
            exec(f"import fmeca\n{block}", names)


def test_the_commands_of_the_manual_are_found():
    used = {words[0] for page in PAGES if page.name != "commands.md" for words, _ in commands_of(page)}
    assert used >= set(app.list_commands(click.Context(app)))
    assert unknown_words(["rank", "--shceme", "x"]) == ["--shceme"]
