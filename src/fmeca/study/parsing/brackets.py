"""What a heading adds to the name of a quantity: a unit, a remark, or something that must not be guessed at."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from fmeca.errors import FmecaError
from fmeca.languages import groups_of, pattern_of, words_of
from fmeca.study.parsing.fuzzy import fold, phrases_of
from fmeca.study.parsing.values import fits, unit_named
from fmeca.study.schema import Field
from fmeca.units import Unit, parse_unit
from fmeca.units.headings import stated_unit
from fmeca.units.registry import symbol_of
from fmeca.units.unit import tidy

_BEFORE_UNIT = rf"(?i)^\s*(?:{pattern_of('header', 'in')}\s|[x×*,:]\s*(?=\d)|[,:])"
_MULTIPLE = r"10\s*\^|(?<![a-z])e[-+]?\d|\b10-\d|000\b|[x×*÷]\s*\d|\d\s*[x×]"
_LIKE_UNIT = (
    rf"(?i)[/%‰]|\b{pattern_of('header', 'per')}\b|{_MULTIPLE}|\b1 ?(?::|{pattern_of('numbers', 'out_of')}\b)"
)


@dataclass(frozen=True)
class Additions:
    unit: Unit | None = None
    doubt: str = ""
    """What could change the meaning of the numbers, and is not understood."""
    remarks: tuple[str, ...] = ()
    """Plain words, such as `supplier`."""


def _forms(text: str) -> Iterable[Unit]:
    text = re.sub(_BEFORE_UNIT, "", text.replace("_", " ")).strip()
    # J is a year in German, and j a day in French.
    cased = len(text) == 1 and phrases_of("brackets", "units").whole(text)
    for form in (text,) if cased else (text, text.lower(), text.upper()):
        try:
            yield parse_unit(form)
        except FmecaError:
            continue
    # Powers and thousands as headings abbreviate them: E-6, '000 km, km x 1000.
    yield from filter(None, [stated_unit(text)])
    words = [word for word in re.split(r"[\s-]+", text) if fold(word) not in words_of("brackets", "fillers")]
    if words and len(words) < len(re.split(r"[\s-]+", text)):
        yield from _forms(" ".join(words))


@lru_cache(maxsize=2000)
def unit_for(text: str, field: Field) -> Unit | None:
    """The unit or the bare multiple that this text states, if the field can have it."""
    for unit in _forms(text):
        if unit != Unit() and (not unit.powers or fits(unit, field)):
            return unit
        if field.type == "text" and field.any_unit and unit.powers and not unit.nouns:
            return unit
    return None


def _is_plain(text: str) -> bool:
    """Whether it says nothing of the numbers: a symbol, what is counted, or `y/n`."""
    plain = (*words_of("header", "yes_or_no"), *words_of("brackets", "plain"))
    symbol = re.fullmatch(r"[^\W\d]\d?|\d|\*+|0 ?(?:-|–|\.\.+) ?1", text) and not phrases_of(
        "brackets", "units"
    ).whole(text)
    return bool(symbol) or fold(text) in map(fold, plain) or Unit() in _forms(text)


def _could_change_meaning(text: str, field: Field) -> bool:
    listed = phrases_of("brackets", "units")
    # Among other words, one of a letter or two is likelier a preposition.
    if re.search(_LIKE_UNIT, tidy(text)) or listed.whole(text) or any(not x.short for x in listed.find(text)):
        return True
    multiples = {word for words in groups_of("multiples").values() for word in words}
    words = re.findall(r"[^\W\d_]{2,}", text)
    usual = field.units[0] if field.units else None
    if any(word.casefold() in multiples or symbol_of(word) not in (None, usual) for word in words):
        return True
    if any(unit.powers and not unit.nouns for unit in _forms(text)):
        return True
    # Nobody can list all that a time may be counted in, but such a word is a plural.
    counted = re.fullmatch(r"[a-z]+[^siu]s", text.lower()) and not phrases_of("brackets", "remarks").whole(
        text
    )
    return bool(field.units and counted)


def _is_rate(unit: Unit | None, field: Field) -> bool:
    return field.type == "fraction" or bool(
        unit and all(power < 0 for _, power in unit.powers) and unit.powers
    )


def read_additions(texts: Iterable[str], field: Field, own: Unit | None = None) -> Additions:
    """`texts` are a heading's brackets and its tail. `own` is the unit that its name is, as in `Cycles`."""
    units, multiples, doubts, remarks = list[Unit](), list[Unit](), list[str](), list[str]()
    usual = unit_named(field.units[0]) if field.units else None
    for whole in texts:
        parts = [whole] if unit_for(whole, field) else re.split(r";|,(?!\d)", whole)
        for text in filter(None, map(str.strip, parts)):
            if unit := unit_for(text, field):
                # Tables head λ × 10⁶ both where the cells were multiplied by that, and where they are to be.
                both_ways = unit.scale > 1 and not unit.powers and _is_rate(own or usual, field)
                second = bool(unit.powers and units and unit.size_in(units[0]) != 1)
                (units if unit.powers else multiples).append(unit)
                doubts += [text] if both_ways or second else []
            elif not _is_plain(text):
                (doubts if _could_change_meaning(text, field) else remarks).append(text)
    found = next(iter(units), own)
    for multiple in multiples[:1]:
        found = multiple * (found or usual or Unit())
    doubts += [" and ".join(map(str, multiples))] if len(set(multiples)) > 1 else []
    return Additions(found, next(iter(doubts), ""), tuple(remarks))
