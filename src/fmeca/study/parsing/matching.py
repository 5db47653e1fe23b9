"""Finding declared columns by their whole heading, with the unit that a heading may state."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache

from fmeca.errors import FmecaError
from fmeca.languages import pattern_of, words_of
from fmeca.study.parsing.assignment import best_assignment
from fmeca.study.parsing.fuzzy import Phrases, tokens
from fmeca.study.parsing.values import NUMERIC, fits, unit_named
from fmeca.study.schema import Field
from fmeca.units import Unit, parse_unit

WEAK_HEADING = 0.5
"""The weight of a heading that is only a weak word for its field. The field's own name has 1."""

_PLAINNESS = 8
_FULL_WIDTH = str.maketrans("（）［］【】／，％", "()[][]/,%")
_BEFORE_UNIT = rf"(?i)^\s*(?:{pattern_of('header', 'in')}\s|[x×*,:]\s*(?=\d)|[,:])"
_LIKE_UNIT = rf"/|%|\b{pattern_of('header', 'per')}\b|10\s*\^|\de-?\d|10-\d|10[⁻⁰¹²³⁴-⁹]"
_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\]]*)\]")


@dataclass(frozen=True)
class FoundColumn:
    """The column of a field."""

    letter: str
    weight: float
    unit: Unit | None = None
    doubt: str = ""
    """The part of the heading that looks like a unit, and is none that fits."""


@cache
def _phrases(fields: tuple[Field, ...]) -> Phrases:
    entries = []
    for field in fields:
        tiers = (((field.name, *field.best), 1.0), (field.words, 0.9), (field.weak, WEAK_HEADING))
        entries += [(word, field.name, weight) for words, weight in tiers for word in words]
    return Phrases(entries, fuzzy=True)


def _unit(text: str, field: Field) -> Unit | None:
    """The unit that this text states for a field. A bare multiple, as in `λ (×1e-6)`, is of the usual unit."""
    text = re.sub(_BEFORE_UNIT, "", text.replace("_", " ")).strip()
    for form in (text, text.lower(), text.upper()):
        try:
            unit = parse_unit(form)
        except FmecaError:
            continue
        if unit != Unit() and not unit.powers and field.units:
            return unit * unit_named(field.units[0])
        if unit != Unit() and fits(unit, field):
            return unit
    return None


def _splits(heading: str) -> Iterator[tuple[str, list[str]]]:
    """The heading as a name and its additions, longest name first."""
    heading = heading.translate(_FULL_WIDTH)
    notes = [a or b for a, b in _BRACKETS.findall(heading)]
    bare = _BRACKETS.sub(" ", heading).strip()
    yield bare, notes
    for cut in reversed([m.start() for m in re.finditer(r"[\s_,/]", bare)][:8]):
        yield bare[:cut], [bare[cut:], *notes]


def _looks_like_unit(text: str) -> bool:
    if re.search(_LIKE_UNIT, text) and text.lower() not in words_of("header", "yes_or_no"):
        return True
    try:
        unit = parse_unit(text)
    except FmecaError:
        return False
    return len(text.strip()) > 1 and bool(unit.powers) and not unit.nouns


def _meanings(heading: str, letter: str, fields: Mapping[str, Field]) -> Iterator[tuple[str, FoundColumn]]:
    words = _phrases(tuple(fields.values()))
    for cut, (name, notes) in enumerate(_splits(heading)):
        met = False
        for meaning, weight in words.whole(name).items():
            field = fields[meaning]
            measured = field.type in NUMERIC or field.units
            units = {note: _unit(note, field) for note in notes} if measured else {}
            symbol = bool(cut) and words.whole(notes[0]).keys() == {meaning}
            if cut and not symbol and not units.get(notes[0]):
                continue
            # A heading such as "Hours" or "FIT" is its own unit.
            own = _unit(name, field) if field.units and len("".join(tokens(name))) > 1 else None
            unit = next(filter(None, units.values()), own)
            doubts = (note for note, found in units.items() if not found and _looks_like_unit(note))
            met = True
            yield meaning, FoundColumn(letter, weight, unit, next(doubts, ""))
        if met:
            return


def match_headings(headings: Mapping[str, str], fields: Mapping[str, Field]) -> dict[str, FoundColumn]:
    """The column of each field, from headings by letter. The plainest headings win, and then the leftmost."""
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
