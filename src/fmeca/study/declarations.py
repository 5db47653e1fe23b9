"""The study's tables and the vocabulary, loaded from their TOML files."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

FACTORS = ("severity", "occurrence", "detection")
CHAIN = ("item", "function", "mode", "effect", "cause")
FAILURE = frozenset({"mode", "effect", "cause"})


@dataclass(frozen=True)
class Field:
    """A column that the product knows."""

    name: str
    type: str
    about: str = ""
    best: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    weak: tuple[str, ...] = ()


def phrases(text: str) -> tuple[str, ...]:
    """The members of a comma-separated list."""
    return tuple(phrase.strip() for phrase in text.split(",") if phrase.strip())


@cache
def _load(name: str) -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / name).read_text(encoding="utf-8"))


def vocabulary() -> dict[str, Any]:
    return _load("vocabulary.toml")


@cache
def fields_of(table: str) -> Mapping[str, Field]:
    return {
        name: Field(
            name,
            column["type"],
            column["about"],
            *(phrases(column.get(tier, "")) for tier in ("best", "words", "weak")),
        )
        for name, column in _load(f"tables/{table}.toml")["columns"].items()
    }
