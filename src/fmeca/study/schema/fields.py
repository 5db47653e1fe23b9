"""The study's tables: each is declared by its file in `tables/`, and its headings are in `languages`."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from fmeca.languages import words_of

FACTORS = ("severity", "occurrence", "detection")
CHAIN = ("item", "function", "mode", "effect", "cause")
FAILURE = frozenset({"mode", "effect", "cause"})
_FOLDER = Path(__file__).parent / "tables"
_APART = ("worksheet", "life")
"""The tables that are not found by a sheet's name."""
STATUSES = ("open", "decision pending", "implementation pending", "completed", "not implemented")
"""Of an action, as the AIAG & VDA handbook has them."""


@dataclass(frozen=True)
class Field:
    """A column that the product knows, or a key of the settings."""

    name: str
    type: str
    about: str = ""
    best: tuple[str, ...] = ()
    words: tuple[str, ...] = ()
    weak: tuple[str, ...] = ()
    inverse: tuple[str, ...] = ()
    """Of a rate: the headings of a column that gives its mean period."""
    required: bool = False
    units: tuple[str, ...] = ()
    """Of a quantity: one for each dimension that it may have. A bare number is in the first."""
    per: str = ""
    """Of money: the unit that it is counted per."""
    range: tuple[float, float] = (0, math.inf)
    refers: tuple[str, ...] = ()
    """Of ids: the tables that they name rows of."""
    choices: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Each value of a choice, with its other spellings."""
    any_unit: bool = False
    """Of a text: whether it may be a number with a unit, which its heading may then state."""
    operating: bool = False
    """Of a quantity: whether its time is operating time, and not the calendar's."""
    absent: str = ""
    """What is assumed if the table lacks the column, where that may flatter a verdict."""
    deciding: bool = False
    """Of a text: whether a result depends on it, as on a gate's type."""

    @property
    def decides(self) -> bool:
        return self.deciding or self.type not in ("text", "id", "date")


@dataclass(frozen=True)
class Declaration:
    """A table of the study."""

    name: str
    about: str
    place: float
    """In lists of the tables. One that states none comes last."""
    signs: tuple[str, ...]
    """Columns of which one shows that such a sheet in a foreign workbook is this table."""
    doubts: tuple[str, ...]
    """What an unused column must hold to put a verdict in doubt: `numbers`, or only `counts` or `confidences`;
    `statuses`; `levels` of a matrix."""
    ratings: bool
    """Whether it has a column for each of the scheme's factors."""
    columns: Mapping[str, Field]
    details: Mapping[str, Field]
    keys: Mapping[str, Field]


def _field(table: str, name: str, entry: Mapping[str, Any]) -> Field:
    given: dict[str, Any] = {key: tuple(x) if isinstance(x, list) else x for key, x in entry.items()}
    given["choices"] = tuple(
        (value, words_of(f"choices.{table}", name, value)) for value in entry.get("choices", ())
    )
    given |= {
        tier: words_of(f"headings.{table}", name, tier) for tier in ("best", "words", "weak", "inverse")
    }
    return Field(name, **given)


@cache
def declaration(table: str) -> Declaration:
    document = tomllib.loads((_FOLDER / f"{table}.toml").read_text(encoding="utf-8"))
    parts = (
        {name: _field(table, name, e) for name, e in document.get(part, {}).items()}
        for part in ("columns", "details", "keys")
    )
    place, signs = document.get("place", math.inf), tuple(document.get("signs", ()))
    doubts = tuple(document.get("doubts", ("numbers", "statuses")))
    return Declaration(table, document["about"], place, signs, doubts, document.get("ratings", False), *parts)


def fields_of(table: str) -> Mapping[str, Field]:
    return declaration(table).columns


@cache
def sheet_names() -> Mapping[str, tuple[str, ...]]:
    """For each table beside the worksheet, what its sheet or file may be called. No declaration is read."""
    names = sorted(path.stem for path in _FOLDER.glob("*.toml") if path.stem not in _APART)
    return {name: (name, *words_of("tables", name)) for name in names}


def table_names() -> list[str]:
    """The tables that a study may have beside its worksheet."""
    return sorted(sheet_names(), key=lambda name: declaration(name).place)
