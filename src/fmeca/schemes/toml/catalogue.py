"""The schemes that go by a name: the files in builtin/, and those generated for a length of scale."""

import re
import tomllib
from pathlib import Path

from fmeca.errors import FmecaError, command, suggest
from fmeca.results import listed
from fmeca.schemes.factor import ROLES
from fmeca.schemes.toml.section import Document

_BUILTIN = Path(__file__).parents[1] / "builtin"
_SPAN = 10_000
"""How many times the top level of a generated scale is worse than the lowest. It is assumed."""

GREATEST_WEIGHT = 1000
"""That of the longest scheme of weights. Greater numbers are amounts."""


def builtin_names() -> list[str]:
    """The schemes that come as files. `geometric-N`, `scores-100` and `weights-N` can be loaded too."""
    return sorted(path.stem for path in _BUILTIN.glob("*.toml"))


def named_document(name: str) -> Document | None:
    name = name.strip().lower()
    if name in builtin_names():
        return tomllib.loads((_BUILTIN / f"{name}.toml").read_text(encoding="utf-8"))
    if match := re.fullmatch("geometric-([0-9]{1,9})", name):
        return _geometric(int(match[1]))
    if match := re.fullmatch("geometric-([0-9]{1,9}(?:x[0-9]{1,9}){1,2})", name):
        return _unequal([int(length) for length in match[1].split("x")])
    if match := re.fullmatch("weights-([0-9]{1,9})", name):
        return _weights(int(match[1]))
    return _scores() if name == "scores-100" else None


def unknown_scheme(name: str) -> FmecaError:
    nearest = suggest(name, [*builtin_names(), "geometric-7", "scores-100", "weights-10"])
    remedy = f"{nearest} {command('schemes')} lists them; your own is a .toml file."
    return FmecaError(f'there is no scheme "{name}"', remedy, code="unknown-name")


def _geometric(levels: int) -> Document:
    if not 2 <= levels <= 100:
        problem = f'there is no scheme "geometric-{levels}"'
        raise FmecaError(problem, "Choose from 2 to 100 levels.", code="unknown-name")
    root = 1 / (levels - 1)
    scale = {"quotient": _SPAN**root, "levels": levels}
    # About as wide a choice as the ten-point schemes' quotients of 2 to 5.
    alternatives = [(_SPAN * times) ** root for times in (0.1, 1, 10, 100)]
    chance = {"first": 1 / _SPAN, **scale}
    return _three_factors(
        f"geometric-{levels}",
        f"Three geometric scales of {levels} levels",
        f"For scales whose values are unknown. Each spans a factor of {_SPAN:,} in equal ratios, "
        "so risk orders the rows as the sum of their ratings does.",
        {"geometric": {"first": 1, **scale, "alternatives": alternatives}},
        {"geometric": chance},
    )


def _unequal(lengths: list[int]) -> Document:
    """The lengths are those of severity, occurrence and detection. Without a third, detection has the second."""
    tables = zip(ROLES, [*lengths, lengths[-1]], strict=False)
    factors = {role: _geometric(length)["factors"][role] for role, length in tables}
    return {
        "name": "geometric-" + "x".join(map(str, lengths)),
        "title": f"Geometric scales of {listed(lengths)} levels",
        "description": "For scales of different lengths whose values are unknown. Each spans a factor of "
        f"{_SPAN:,} in equal ratios, so a step on a short scale counts for more than one on a long scale.",
        "risk": "severity * occurrence * detection",
        "factors": factors,
    }


def _weights(greatest: int) -> Document:
    if not 1 <= greatest <= GREATEST_WEIGHT:
        problem = f'there is no scheme "weights-{greatest}"'
        raise FmecaError(
            problem, f"Choose a greatest weight from 1 to {GREATEST_WEIGHT}.", code="unknown-name"
        )
    scale = {"arithmetic": {"first": 0, "step": 1, "levels": greatest + 1}, "lowest": 0, "probability": False}
    document = _three_factors(
        f"weights-{greatest}",
        f"Three weights from 0 to {greatest}",
        "Each number, whole or not, is taken as proportional to its quantity, so risk is the RPN.",
        scale,
        scale,
    )
    for role in ("occurrence", "detection"):
        document["factors"][role]["meaning"] = "relative " + document["factors"][role]["meaning"]
    return document


def _scores() -> Document:
    return _three_factors(
        "scores-100",
        "Three scores from 0 to 100",
        "Each score is taken as proportional to its quantity, so risk orders the rows as the RPN does.",
        {"arithmetic": {"first": 0, "step": 1, "levels": 101}, "lowest": 0},
        {"arithmetic": {"first": 0, "step": 0.01, "levels": 101}, "lowest": 0},
    )


def _three_factors(name: str, title: str, description: str, severity: Document, chance: Document) -> Document:
    return {
        "name": name,
        "title": title,
        "description": description,
        "risk": "severity * occurrence * detection",
        "factors": {
            "severity": {**severity, "meaning": "relative harm", "assumed": True},
            "occurrence": {**chance, "meaning": "chance of the cause", "assumed": True},
            "detection": {**chance, "meaning": "chance of a miss", "assumed": True},
        },
    }
