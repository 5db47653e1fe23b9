"""The forms as `forms.toml` declares them."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from fmeca.schemes import load_scheme
from fmeca.study import Study


class FormColumn(NamedTuple):
    group: str
    source: str
    heading: str
    width: float


class Form(NamedTuple):
    name: str
    title: str
    columns: list[FormColumn]
    priorities: str | None
    """The scheme whose classes its column AP is meant for."""


@cache
def declared() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("forms.toml").read_text(encoding="utf-8"))


def _variant(study: Study, variants: list[str]) -> str:
    """By the study's kind, else by its scheme, which may be a user's copy of a built-in one."""
    by_kind = [key for key in variants if key.endswith(f"-{study.settings.get('kind')}")]
    alike = [key for key in variants if load_scheme(key).factors.keys() == study.scheme.factors.keys()]
    named = [key for key in variants if key.rpartition("-")[2] in study.scheme.name.split("-")]
    return [*by_kind, *named, *alike, *variants][0]


def form_for(study: Study, name: str) -> Form:
    forms = declared()["forms"]
    entry = forms.get(name) or forms[_variant(study, [key for key in forms if key.startswith(name)])]
    groups = forms[entry["extends"]]["groups"] | entry["groups"] if "extends" in entry else entry["groups"]
    columns = [FormColumn(group, *column) for group, members in groups.items() for column in members]
    return Form(entry["name"], entry["title"], columns, entry.get("priorities"))
