"""How a worksheet uses one factor: in numbers, letters or words, on what scale, and which way up."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from fmeca.errors import option
from fmeca.results import listed
from fmeca.schemes import Factor
from fmeca.study.columns import Layout
from fmeca.study.parsing import ROMAN, bare, parse, phrases_of, rating_ladders
from fmeca.study.scales.legends import Legend, position
from fmeca.study.schema import SHIFTED

_FITTING_SHARE = 0.9
"""A scale must hold this share of the cells, or all but one. The rest are slips."""


def _holds(inside: int, total: int) -> bool:
    return inside >= _FITTING_SHARE * total or (total - inside == 1 and total >= 5)


@dataclass(eq=False)
class ScaleUsage:
    role: str
    texts: Mapping[str, int]
    """How often each text stands in the factor's columns."""
    heading: str = ""
    numbers: Counter[float] = field(default_factory=Counter)
    """The plain ratings among them."""
    typed: Counter[float] = field(default_factory=Counter)
    """All the numbers among them, also where they are chances. 30 % is 0.3."""
    said: Counter[str] = field(default_factory=Counter)
    """The words and letters among them."""
    measured: int = 0
    """How many of them are quantities, such as `2 per year`."""
    words: Mapping[str, int] = field(default_factory=dict)
    """The place of each word or letter on the sheet's own scale."""
    length: int | None = None
    from_zero: bool = False
    """Whether a legend gives a level 0."""
    evidence: str = ""
    """How the length is known."""
    legend: bool = False
    """Whether a legend gave the length."""
    inverted: bool = False
    directed: bool = False
    """Whether a legend gave the direction."""
    lettered: bool = False
    chance: float | None = None
    """Where bare numbers are probabilities and not ratings: what stands for certainty, 1 or 100."""
    caught: bool = False
    """Whether a probability is that of detection, and not of a miss."""
    notes: list[str] = field(default_factory=list)

    @property
    def numeric(self) -> bool:
        return self.numbers.total() + self.measured >= self.said.total()

    def within(self, length: int) -> bool:
        """Whether the ratings keep to a scale, but for a slip or two."""
        total = self.numbers.total()
        past = sum(times for number, times in self.numbers.items() if number > length)
        plausible = sum(times for number, times in self.numbers.items() if length < number <= 10)
        wild = past == 1 and not plausible and total >= 3
        return (wild or _holds(total - past, total)) and plausible <= max(1, total // 50)

    def read_on(self, factor: Factor) -> "ScaleUsage":
        """As it is for the factor of the chosen scheme, where a fraction may be a weight and no chance."""
        if factor.weights or factor.proportional:
            return replace(self, numbers=self.typed, chance=None, caught=False)
        if self.role == "detection" and self.has_chances:
            meaning = "caught, so more is better" if self.caught else "missed, so more is worse"
            note = f"Detection is given as a chance. It was taken as the share of failures {meaning}."
            return replace(self, notes=[note, *self.notes])
        return self

    @property
    def has_chances(self) -> bool:
        return bool(self.chance) or any(parse(text).kind == "percent" for text in self.texts)

    def known_to(self, factor: Factor) -> int:
        """How many cells are the factor's codes or labels."""
        return sum(times for word, times in self.said.items() if factor.lookup(word) is not None)

    def fits(self, factor: Factor) -> bool:
        """Whether the cells are this factor's levels, in the direction that any legend gives."""
        if self.numeric:
            same_length = not self.length or self.length == factor.highest
            return self.within(factor.highest) and self.inverted == factor.renumbered and same_length
        known = {word: rating for word in self.said if (rating := factor.lookup(word)) is not None}
        if not _holds(sum(self.said[word] for word in known), self.said.total()):
            return False
        if self.directed:
            shared = sorted(known.keys() & self.words.keys(), key=self.words.__getitem__)
            order = [known[word] for word in shared]
            return order == sorted(order, reverse=self.inverted) and (self.length or 0) <= len(factor.levels)
        return True


def _read_chances(usage: ScaleUsage) -> None:
    """Occurrence and detection may be probabilities, which a sheet shows as fractions or percentages."""
    if usage.role not in ("occurrence", "detection"):
        return
    total = usage.numbers.total()
    fractions = sum(times for number, times in usage.numbers.items() if 0 < number < 1)
    if fractions and fractions >= total / 2:
        usage.chance = 1
    elif "%" in usage.heading and total:
        usage.chance = 100
    if usage.chance:
        usage.numbers.clear()
    if usage.role == "detection" and usage.has_chances:
        usage.caught = not phrases_of("header", "missed").find(usage.heading)


def _undirected(legends: Sequence[Legend]) -> bool:
    return all(legend.inverted is None for legend in legends)


def _follow_legend(usage: ScaleUsage, legends: Sequence[Legend], sheets: bool) -> None:
    def name(legend: Legend) -> str:
        return f'legend on sheet "{legend.sheet}"' if sheets else "legend"

    own = [legend for legend in legends if legend.role == usage.role]
    shared = [legend for legend in legends if not legend.role]
    doubted = [legend for legend in (*own, *shared) if legend.doubt]
    shared = [legend for legend in shared if not legend.doubt]
    if any(legend.role and legend.inverted is False for legend in legends):
        # Factors that are multiplied run one way, so a list that runs against one of them is of something else.
        doubt = "the legend of a factor runs the other way. If it is for this one, name the factor above it"
        doubted += [replace(legend, doubt=doubt) for legend in shared if legend.inverted]
        shared = [legend for legend in shared if not legend.inverted]
    # A factor's own legend may give only the length, as a heading does.
    lengths = {legend.length for legend in own if legend.inverted is None and not legend.words}
    mine = own + [x for x in shared if not own or (x.length in lengths and _undirected(own))]
    if usage.numeric and usage.numbers and _undirected(mine):
        usage.notes += [
            f"The {name(legend)} may mean that 1 is the worst. The ratings were taken to rise with risk, "
            f"since {legend.doubt}. To silence this, add {option('ignore_legends', True)}."
            for legend in doubted
            if usage.within(legend.length) and (legend.role or not any(x.words for x in own))
        ][:1]
    if usage.numeric:
        numbered = [legend for legend in mine if not legend.lettered]
        fitting = [legend for legend in numbered if usage.within(legend.length)]
        if numbered and not fitting:
            usage.notes.append(
                f"The {name(numbered[0])} gives {usage.role} {numbered[0].length} levels, "
                "but many ratings are above that, so it was not followed."
            )
    else:
        fitting = [
            legend for legend in mine if _holds(_known(usage, _words(legend, usage)), usage.said.total())
        ]
    if not fitting or usage.chance:
        return
    legend = max(fitting, key=lambda legend: (legend.length, legend.inverted is not None, len(legend.words)))
    usage.length, usage.words = legend.length, _words(legend, usage)
    usage.evidence = f"the {name(legend)} gives a scale of {legend.length}"
    usage.legend, usage.from_zero = True, legend.from_zero
    directions = {other.inverted for other in fitting if other.length == legend.length} - {None}
    if len(directions) == 1:
        usage.inverted, usage.directed = bool(directions.pop()), True
    elif directions:
        usage.notes.append(
            f"The legends disagree on which way {usage.role} runs. It was taken to rise with risk."
        )
    if usage.inverted:
        usage.notes.append(
            f"By the {name(legend)}, {usage.role} runs the other way: its first level is the worst. "
            "Its ratings were turned round, so that they rise with risk. "
            f"If that is wrong, add {option('ignore_legends', True)}."
        )


def _known(usage: ScaleUsage, words: Mapping[str, int]) -> int:
    return sum(times for word, times in usage.said.items() if word in words)


def _letters(usage: ScaleUsage, length: int) -> dict[str, int]:
    roman = sum(times for word, times in usage.said.items() if word in ROMAN) > usage.said.total() / 2
    places = {word: position(word, roman) for word in usage.said}
    return {word: place for word, place in places.items() if place and place <= length}


def _words(legend: Legend, usage: ScaleUsage) -> dict[str, int]:
    return {**legend.words, **(_letters(usage, legend.length) if legend.lettered else {})}


def _follow_words(usage: ScaleUsage, others: Sequence[ScaleUsage]) -> None:
    """With no legend, words take the shortest ladder that holds them, and letters their own order."""
    pooled = sum((other.said for other in others if not other.numeric), Counter[str]())
    shared = [ladder for ladder in rating_ladders("any") if pooled.keys() <= ladder.keys()]
    own = sorted(
        [*rating_ladders(usage.role), *rating_ladders("any")], key=lambda ladder: max(ladder.values())
    )
    whole = [ladder for ladder in [*shared, *own] if usage.said.keys() <= ladder.keys()]
    ladder = next(iter(whole or [x for x in own if _holds(_known(usage, x), usage.said.total())]), None)
    letters = _letters(usage, 7)
    if ladder:
        usage.words, usage.length = ladder, max(ladder.values())
        usage.evidence = f"the cells use words on a scale of {usage.length}"
        # A high detection is most often a good one.
        usage.inverted = usage.role == "detection" and ladder in rating_ladders("any")
    elif letters and _holds(_known(usage, letters), usage.said.total()):
        usage.words, usage.length, usage.lettered = letters, max(*letters.values(), 3), True
        usage.evidence = f"the cells use letters on a scale of {usage.length}"


def describe_order(usage: ScaleUsage) -> str:
    """The order that was assumed for a factor's words or letters, as a warning."""
    ranked = sorted(
        usage.said.keys() & usage.words.keys(), key=usage.words.__getitem__, reverse=usage.inverted
    )
    typed = {
        parse(text).word: text.lower().strip("()[] ")
        for text in usage.texts
        if bare(text) == parse(text).word
    }
    shown = [word.upper() if len(word) < 3 or word in ROMAN else typed.get(word, word) for word in ranked]
    return (
        f"No legend gives the order of {usage.role}. From least to most risk it was taken as {listed(shown, 12)}. "
        f"If that is wrong, add a legend to the workbook, or a scheme with these labels ({option('scheme')})."
    )


def _count_texts(tables: Mapping[Layout, pl.DataFrame]) -> dict[str, ScaleUsage]:
    texts: dict[str, Counter[str]] = {}
    headings: dict[str, str] = {}
    for layout, rows in tables.items():
        sound = rows.filter(~pl.col(SHIFTED)) if rows[SHIFTED].any() else rows
        for role in layout.rated:
            headings.setdefault(role, layout.roles[role].heading.text)
            counts = texts.setdefault(role, Counter())
            for letter in (column.letter for column in layout.all_of(role) if column not in layout.units):
                counts.update(dict(sound.group_by(letter).len().drop_nulls().sort(letter).iter_rows()))
    return {role: ScaleUsage(role, counts, headings[role]) for role, counts in texts.items()}


def find_usages(
    tables: Mapping[Layout, pl.DataFrame], legends: Sequence[Legend], *, sheets: bool
) -> dict[str, ScaleUsage]:
    """Sum up each factor's cells. `sheets` says whether the file has several, so that a legend's must be named."""
    usages = _count_texts(tables)
    # "Once a week" is a rate, unless a legend has it as the label of a level.
    labels = {word for legend in legends for word in legend.words if not any(map(str.isdigit, word))}
    for usage in usages.values():
        for text, times in usage.texts.items():
            cell = parse(text)
            if cell.kind == "number" and cell.number is not None:
                usage.numbers[cell.number] += times
                usage.typed[cell.number] += times
            elif cell.kind == "percent" and cell.number is not None:
                usage.typed[cell.number / 100] += times
            elif cell.kind in ("word", "text") or (cell.kind == "quantity" and cell.word in labels):
                usage.said[cell.word] += times
            elif cell.kind == "quantity":
                usage.measured += times
        _read_chances(usage)
        _follow_legend(usage, legends, sheets)
    for usage in usages.values():
        if not usage.numeric:
            if not usage.length:
                _follow_words(usage, list(usages.values()))
            placed = usage.said.keys() & usage.words.keys()
            usage.lettered = all(position(word, word in ROMAN) for word in placed)
            usage.lettered &= bool(usage.words) and usage.words not in rating_ladders("any")
            # As in MIL-STD-1629A and in most matrices, A and I are the worst.
            usage.inverted |= usage.lettered and not usage.directed
    return usages
