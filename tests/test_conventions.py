"""The rules of CONTRIBUTING.md that a linter does not hold."""

import ast
import re
from collections import Counter
from pathlib import Path

import pytest

SOURCE = Path(__file__).parents[1] / "src"
# What these say is only ever read in a terminal, or is about starting the server from one.
TERMINAL = (
    "fmeca.cli",
    "fmeca.report.terminal",
    "fmeca.store",
    "fmeca.web.config",
    "fmeca.web.guard",
    "fmeca.web.server",
)
# These write comments and help into files, which do not know the interface that will read them.
FILE_TEXTS = ("fmeca.schemes.toml.writing",)
# Their modules are used one by one.
OPEN_PACKAGES = ("fmeca.web.", "fmeca.workspace.", "fmeca.store.")
OPEN_MODULES = ("fmeca.study.schema.findings",)


@pytest.fixture(scope="module")
def modules():
    paths = {".".join(path.relative_to(SOURCE).with_suffix("").parts): path for path in SOURCE.rglob("*.py")}
    return {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in paths.items()}


def nodes(modules, kind):
    return [
        (name, node) for name, tree in modules.items() for node in ast.walk(tree) if isinstance(node, kind)
    ]


def test_every_error_and_note_has_a_code(modules):
    made = [
        (name, call)
        for name, call in nodes(modules, ast.Call)
        if getattr(call.func, "id", None) in ("FmecaError", "Note")
    ]
    assert len(made) > 300
    assert [
        f"{name}:{call.lineno}" for name, call in made if "code" not in (x.arg for x in call.keywords)
    ] == []


def test_no_message_spells_a_flag(modules):
    docstrings = {id(node.value) for _, node in nodes(modules, ast.Expr)}
    examples = {
        id(part)
        for _, node in nodes(modules, ast.keyword)
        if node.arg == "example"
        for part in ast.walk(node)
    }
    passed = docstrings | examples
    spelt = [
        f"{name}:{node.lineno}"
        for name, node in nodes(modules, ast.Constant)
        if isinstance(node.value, str)
        and id(node) not in passed
        and not name.startswith(TERMINAL + FILE_TEXTS)
        and re.search(r"(?<![\w<!(-])--[a-z][a-z-]+(?![a-z:-])", node.value)
    ]
    assert spelt == [], "Use fmeca.errors.option, so that each interface names the option in its own way."


def test_no_two_classes_share_a_name(modules):
    names = Counter(node.name for _, node in nodes(modules, ast.ClassDef))
    assert [name for name, times in names.items() if times > 1] == []


def test_a_sub_package_is_imported_through_its_init(modules):
    reaching = []
    for name, node in nodes(modules, ast.ImportFrom):
        for alias in node.names:
            target = (
                f"{node.module}.{alias.name}" if f"{node.module}.{alias.name}" in modules else node.module
            )
            parts = target.split(".")
            inside = parts[0] == "fmeca" and len(parts) > 3 and not name.startswith(".".join(parts[:3]) + ".")
            if inside and not target.startswith(OPEN_PACKAGES + OPEN_MODULES):
                reaching.append(f"{name} imports {target}")
    assert reaching == []


def test_the_list_of_functions_is_ascii(root):
    """lazy_loader reads it in the computer's own code page, which may have no other character."""
    assert (root / "src" / "fmeca" / "__init__.pyi").read_bytes().isascii()
