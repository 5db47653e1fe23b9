"""Finding declared columns by their whole heading, with the unit that a heading may state."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from fmeca.languages import words_of
from fmeca.study.parsing.assignment import best_assignment
from fmeca.study.parsing.brackets import read_additions, unit_for
from fmeca.study.parsing.fuzzy import Phrases, tokens
from fmeca.study.parsing.values import NUMERIC
from fmeca.study.schema import Field
from fmeca.units import Unit
from fmeca.units.unit import tidy

WEAK_HEADING = 0.5
"""The weight of a heading that is only a weak word for its field. The field's own name has 1."""

_PLAINNESS = 8
_FULL_WIDTH = str.maketrans("（）［］【】／，％", "()[][]/,%")
_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\]]*)\]")


@dataclass(frozen=True)
class FoundColumn:
    """The column of a field."""

    letter: str
    weight: float
    unit: Unit | None = None
    doubt: str = ""
    """The part of the heading that looks like a unit, and is none that fits."""
    remarks: tuple[str, ...] = ()
    """Its other brackets."""
    inverse: bool = False
    """Whether it gives a rate as its mean period, such as an MTBF. `unit` is then the period's."""


@cache
def as_period(field: Field) -> Field:
    """A rate's field, for a column that gives the mean period instead."""
    units = tuple(unit.removeprefix("1/") for unit in field.units)
    name, *words = field.inverse
    headed = replace(field, name=name, best=(), words=tuple(words), weak=(), inverse=())
    return replace(headed, units=units, range=(1e-300, math.inf))


@cache
def _phrases(fields: tuple[Field, ...]) -> Phrases:
    entries = []
    for field in fields:
        tiers = (((field.name, *field.best), 1.0), (field.words, 0.9), (field.weak, WEAK_HEADING))
        entries += [(word, field.name, weight) for words, weight in tiers for word in words]
    return Phrases(entries, fuzzy=True)


def _splits(heading: str) -> Iterator[tuple[str, list[str]]]:
    """The heading as a name and its additions, longest name first."""
    heading = heading.translate(_FULL_WIDTH)
    notes = [a or b for a, b in _BRACKETS.findall(heading)]
    bare = _BRACKETS.sub(" ", heading).strip()
    yield bare, notes
    for cut in reversed([m.start() for m in re.finditer(r"[\s_,/]", bare)][:8]):
        yield bare[:cut], [bare[cut:], *notes]


def _is_measured(field: Field) -> bool:
    return field.type in NUMERIC or bool(field.units) or field.any_unit


@cache
def _unit_words() -> set[str]:
    """Without short words, and without those for a metre or a second, which have other meanings."""
    units = ("minute", "hour", "day", "week", "month", "year", "kilometre", "mile", "cycle")
    return {"km", "hrs", *(word for unit in units for word in words_of("units", unit) if len(word) > 3)}


def _unit_among(name: str, field: Field) -> tuple[str, Unit] | None:
    """The one word of a time's heading that is its unit, as in `Cycles to failure`."""
    if "h" not in field.units or field.any_unit:
        return None
    words = re.findall(r"[^\W\d_]+|/", name)
    if len(words) < 2 or not {"/", *words_of("header", "per")}.isdisjoint(map(str.lower, words)):
        return None
    units = [(word, unit_for(word, field)) for word in words if word.lower() in _unit_words()]
    found = [(word, unit) for word, unit in units if unit]
    return found[0] if len(found) == 1 else None


def _named(name: str, fields: Mapping[str, Field]) -> dict[str, float]:
    """The fields that a heading's name may mean. `Hours at failure` is a `time at failure`."""
    words = _phrases(tuple(fields.values()))
    if found := words.whole(name):
        return found
    for field in (field for field in fields.values() if field.name in ("time", "reading", "repair time")):
        if among := _unit_among(name, field):
            return words.whole(name.replace(among[0], "time"))
    return {}


def _with_unit(letter: str, weight: float, name: str, additions: list[str], field: Field) -> FoundColumn:
    if not _is_measured(field):
        return FoundColumn(letter, weight)
    # A heading such as "Hours" or "FIT" is its own unit.
    own = unit_for(name, field) if field.units and len("".join(tokens(name))) > 1 else None
    if not own and (among := _unit_among(name, field)):
        own = among[1]
    words = _phrases((field,))
    # The field's symbol or its name in another language says nothing new.
    added = read_additions((x for x in additions if unit_for(x, field) or not words.whole(x)), field, own)
    # A text may be a level, whose heading is free to say anything.
    return FoundColumn(letter, weight, added.unit, added.doubt, () if field.any_unit else added.remarks)


def _meanings(heading: str, letter: str, fields: Mapping[str, Field]) -> Iterator[tuple[str, FoundColumn]]:
    words = _phrases(tuple(fields.values()))
    for cut, (name, notes) in enumerate(_splits(heading)):
        met = False
        for meaning, weight in _named(name, fields).items():
            field = fields[meaning]
            symbol = bool(cut) and words.whole(notes[0]).keys() == {meaning}
            # One of several columns of a list, as in `Input A`.
            symbol |= bool(cut) and field.type == "ids" and len(notes[0].strip()) == 1
            if cut and not symbol and not (_is_measured(field) and unit_for(notes[0], field)):
                continue
            met = True
            # Digits are no part of a name, but may be of a multiple, as in "Cycles 1000".
            multiple = re.findall(
                r"(?<![\w.,])(?:10\^-?\d+|1[eE][-+]?\d+|1 ?000(?: ?000)?)$|[%‰]", tidy(name)
            )
            yield meaning, _with_unit(letter, weight, name, [*notes, *multiple], field)
        if met:
            return
    for key, field in fields.items():
        if field.inverse:
            period = as_period(field)
            # It counts for less than any column of the rate itself.
            for _, found in _meanings(heading, letter, {period.name: period}):
                yield key, replace(found, weight=WEAK_HEADING * 0.9, inverse=True)


def told_column(heading: str, letter: str, field: Field) -> FoundColumn:
    """A column that the user names, with any unit that its heading states."""
    if found := next((found for _, found in _meanings(heading[:200], letter, {field.name: field})), None):
        return found
    if field.inverse and _phrases((period := as_period(field),)).find(heading[:200]):
        return replace(told_column(heading, letter, period), inverse=True)
    whole, *shorter = _splits(heading[:200])
    ending = (split for split in reversed(shorter) if _is_measured(field) and unit_for(split[1][0], field))
    return _with_unit(letter, 1, *next(ending, whole), field)


def match_headings(headings: Mapping[str, str], fields: Mapping[str, Field]) -> dict[str, FoundColumn]:
    """The column of each field, from headings by letter. The plainest headings win, and then the leftmost."""
    return dict(_matched(tuple(headings.items()), tuple(fields.items())))


# The workbench reads a study's headers again after each edit.
@lru_cache(maxsize=500)
def _matched(
    pairs: tuple[tuple[str, str], ...], declared: tuple[tuple[str, Field], ...]
) -> dict[str, FoundColumn]:
    headings, fields = dict(pairs), dict(declared)
    offers = [offer for letter, text in headings.items() for offer in _meanings(text[:200], letter, fields)]
    scores: dict[str, dict[str, float]] = {}
    for at, (name, offer) in enumerate(offers):
        # Two weak words must not outweigh a plain heading by taking its column for another field.
        scores.setdefault(name, {})[offer.letter] = offer.weight**_PLAINNESS * (1 - at * 1e-6)
    chosen = best_assignment(scores)[1]
    found = {name: offer for name, offer in offers if chosen.get(name) == offer.letter}
    for name, offer in offers:
        # One column may be both the id and the name.
        if fields[name].required:
            found.setdefault(name, offer)
    return {name: found[name] for name in fields if name in found}
