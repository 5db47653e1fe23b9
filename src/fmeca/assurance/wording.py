"""Where a requirement's text asks for more than the default of a cell that was left blank."""

import re
from collections.abc import Iterator

from fmeca.errors import FmecaError
from fmeca.results import Doubt
from fmeca.study.parsing import phrases_of
from fmeca.units import Unit, parse_quantity
from fmeca.units.numbers import NUMBER
from fmeca.units.unit import tidy


def worded_confidence(text: str, taken: float) -> Iterator[Doubt]:
    if phrases_of("case", "confidence").find(text):
        for number in re.findall(r"(?<![\d.,])(9\d(?:[.,]\d+)?) ?%", text):
            if float(number.replace(",", ".")) / 100 > taken:
                told = f"Its text says {number} %, but its confidence is blank. Fill that in."
                yield Doubt(told, code="assumption")


def worded_unit(text: str, target: float, taken: Unit) -> Iterator[Doubt]:
    """For a bare target, whose number the text may give with a unit of one word or two."""
    for found in re.finditer(rf"({NUMBER} ?/? ?[^\W\d]+)( [^\W\d]+)?", tidy(text)):
        for words in dict.fromkeys((found[0], found[1])):
            try:
                said = parse_quantity(words, decimal_mark=".")
            except FmecaError:
                continue
            if said and said.number == target and said.unit.powers and not said.unit.nouns:
                if said.unit.size_in(taken) != 1:
                    told = f"Its text says {words}, but its target has no unit. Write the unit there."
                    yield Doubt(told, code="assumed-unit")
                break
