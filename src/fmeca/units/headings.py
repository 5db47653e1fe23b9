"""The unit that the heading of a quantity states: `Consequence (tis. Kč)`, `Frequency p.a.`, `Rate (E-6/h)`."""

import re
from dataclasses import dataclass

from fmeca.errors import FmecaError
from fmeca.languages import pattern_of, words_of
from fmeca.units.unit import CURRENCY_SIGNS, Unit, parse_unit, spelt_out, tidy

_BRACKETS = r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\]]*)\]"
_RANGE = r"(?<![\w.,-])(?!10-)\d+(?:[.,]\d+)? ?%? ?(?:[-–~…]|\.\.+| [^\W\d]{1,3} ) ?\d+(?:[.,]\d+)?"
_SYMBOL = r"(?!h$)[^\W\d]\d?|\d"
_POWER = r"(?:[x×*]\s*|\b)(?:[eE]|10(?=-))([-+]?\d+)"
_SIGNS = "".join(sign for sign in CURRENCY_SIGNS if len(sign) == 1)


@dataclass(frozen=True)
class HeadingUnit:
    subject: str
    """The heading without its unit and its brackets."""
    unit: Unit | None = None
    """Made of defined units, money, multiples, and anything that it is counted per."""
    remarks: tuple[str, ...] = ()
    """Brackets of plain words, such as `supplier` or `deaths`."""
    unclear: str = ""
    """A bracket that looks like a unit, and was not understood."""

    @property
    def harm(self) -> str | None:
        """The bracket that says what is counted, as in `Consequence (deaths)`."""
        return next((text for text in self.remarks if text.casefold() in words_of("amounts", "harm")), None)

    @property
    def failure_rate(self) -> Unit | None:
        """If the subject is a failure rate, its usual unit: 1/h, unless the subject is itself one, as FIT is."""
        tiers = (words_of("headings.worksheet", "failure rate", tier) for tier in ("best", "words"))
        names = {"failure rate", *(word.casefold() for words in tiers for word in words)}
        if not names & {self.subject.casefold(), re.sub(r"\s*λp?\s*", "", self.subject.casefold())}:
            return None
        own = stated_unit(self.subject)
        return own if _understood(own) else parse_unit("1/h")

    @property
    def amount(self) -> Unit | None:
        """The unit, if a consequence can have it. `Severity per customer` has none."""
        return self.unit if self.unit and any(power > 0 for _, power in self.unit.powers) else None


def stated_unit(text: str) -> Unit | None:
    text = re.sub(rf"(?i)^{pattern_of('header', 'in')}\s+|^[vw] (?=\w\w)|^en ", "", text.strip())
    text = re.sub(_POWER, r"1e\1", text)
    if re.match(r"\d+ [^\W\d]{1,3} \d+$", text):
        return None  # As in "1 a 10".
    # $000 and 000s are thousands, and $m is millions.
    text = re.sub(r"(?<![\d.,])(?<!\d[ '])'?000'?s?\b", " thousand ", text)
    text = re.sub(rf"(?<=[{re.escape(_SIGNS)}]) ?[mM]\b|(?<=\b[A-Z]{{3}}) ?m\b", " million", text)
    text = re.sub(rf"(?<=[{re.escape(_SIGNS)}])(?=[kK]\b)", " ", text)
    text = re.sub(r"^([^/]*?)[\s,]*[x×*]\s*(\d[^\s/]*)", r"\2 \1", text)
    try:
        return parse_unit(text)
    except FmecaError:
        return None


def _understood(unit: Unit | None) -> bool:
    if unit is None or unit == Unit():
        return False
    above = Unit(tuple(part for part in unit.powers if part[1] > 0))
    # Two parts above the line, as in "mil €", more likely hold a multiple that is not known.
    return not above.nouns and len(above.powers) <= 1


def _is_marked(end: str, unit: Unit) -> bool:
    """Outside brackets, a word that is also a unit may be only a word, or the heading in another language."""
    if unit.nouns:
        return bool(re.match(rf"{pattern_of('header', 'per')}\s", end))
    led = re.match(
        rf"(?:{pattern_of('header', 'in')}|{pattern_of('numbers', 'per')})\s|1?/\s*(?:h$|\w\w)", end
    )
    return bool(led or unit.currency or not unit.powers or (end.isupper() and len(end) > 2))


def _ending(text: str) -> tuple[str, Unit | None]:
    """The longest end of a heading that is a unit, as in `Failures per year` and `Loss in EUR`."""
    text = spelt_out(text)
    for cut in [m.start() for m in re.finditer(r"[\s,_/]", text)][-5:]:
        end = text[cut:].lstrip(" ,_")
        unit = stated_unit(end) if cut and re.search(r"[^\d\s.,/-]", end) else None
        if unit and _understood(unit) and _is_marked(end, unit):
            return text[:cut].strip(" ,"), unit
    return text, None


def heading_unit(heading: str) -> HeadingUnit:
    """(S) names a factor and (1-5) a scale, and neither is a unit."""
    text = tidy(heading[:200])
    subject, unit = _ending(" ".join(re.sub(_BRACKETS, " ", text).split()))
    remarks, unclear = [], ""
    for first, second in re.findall(_BRACKETS, text):
        note = (first or second).strip()
        stated = stated_unit(note)
        if not _understood(stated) and re.search(_RANGE, note):
            note = "%" if "%" in note else ""
            stated = stated_unit(note)
        if not note or "=" in note or re.fullmatch(_SYMBOL, note):
            continue
        if stated and _understood(stated):
            unit = stated if unit is None or stated == unit else unit * stated
        elif re.search(rf"[\d/%‰{re.escape(_SIGNS)}]", note) or (stated and _has_known_part(stated)):
            unclear = note
        elif stated != Unit():
            remarks.append(note)
    return HeadingUnit(subject, unit, tuple(remarks), unclear)


def _has_known_part(unit: Unit) -> bool:
    return unit.scale != 1 or len(unit.nouns) < len(unit.powers)
