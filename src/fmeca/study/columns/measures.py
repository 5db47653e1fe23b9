"""Columns of measured values, which a unit in the heading marks: `rate (1/h)`, `repair [CZK]`."""

import re
from collections.abc import Collection, Mapping, Sequence

from fmeca.errors import FmecaError
from fmeca.languages import pattern_of
from fmeca.schemes import Factor, Scheme
from fmeca.study.columns.layout import AFTER, MEASURED, Layout, letter_set
from fmeca.study.columns.role_names import headings_of, role_of
from fmeca.study.columns.sheet_column import SheetColumn
from fmeca.study.parsing import Lexicon, fold, phrases_of
from fmeca.study.schema import FACTORS
from fmeca.units import Unit, parse_unit
from fmeca.units.headings import heading_unit

_IN, _PER = pattern_of("header", "in"), pattern_of("header", "per")
_SPLITS = (
    re.compile(rf"(.*?)\s*[(\[]\s*(?:{_IN}\s+)?([^\[\]]+?)\s*[)\]]", re.DOTALL),
    re.compile(rf"(.*?)(?:,\s*|\s+{_IN}\s+|\s+/\s+|[\s_]+(?=\S+$)|\s+(?={_PER}\s))(.+)", re.DOTALL),
)


def _split(column: SheetColumn, wanted: Unit) -> tuple[str, str, bool] | None:
    """A heading's subject, its unit, and whether that can be turned into the one wanted."""
    for pattern in _SPLITS:
        match = pattern.fullmatch(column.heading.text.strip())
        # (S) names a factor and (1-5) a scale.
        if not match or re.fullmatch(r"[A-Z]|[\d\W]*\d", match[2]):
            continue
        try:
            unit = parse_unit(match[2])
        except FmecaError:
            continue
        foreign = unit.nouns - wanted.nouns
        if unit != Unit() and all(re.fullmatch("[A-Z]{3}", noun) for noun in foreign):
            return match[1], match[2], not foreign and unit.size_in(wanted) is not None
    return None


def _names(text: str, role: str, words: Lexicon) -> bool:
    match = words.match(text, words.of_type("rating"))
    return match is not None and match.field == role


def _is_consequence(column: SheetColumn, words: Lexicon) -> bool:
    heading = heading_unit(column.heading.text)
    if not (heading.amount or heading.harm):
        return False
    effect = words.match(heading.subject, ["effect"])
    if effect and effect.field == "effect" and effect.purity == 1:
        return True
    return _names(heading.subject, "severity", words) or bool(
        phrases_of("amounts", "consequence").whole(heading.subject)
    )


def _amounts(
    columns: Sequence[SheetColumn], words: Lexicon, taken: Collection[object], *, asked: bool
) -> dict[str, SheetColumn]:
    """A consequence with a unit, and a failure rate that multiplies it. Beside rated severity they are details."""
    filled = [c for c in columns if c.kind in ("number", "word") and not words.says_after(c.heading)]
    free = [column for column in filled if column.kind == "number" and column not in taken]
    amounts = [column for column in free if _is_consequence(column, words)]
    if not (amounts or asked):
        return {}
    rates = [column for column in free if heading_unit(column.heading.text).failure_rate]
    misses = [column for column in free if phrases_of("header", "missed").find(column.heading.text)]
    others = [column for column in filled if column not in (*amounts, *rates, *misses)]
    rated = {role for role in FACTORS for c in others if _names(c.heading.text, role, words)}
    letters = letter_set(filter(None, (words.letter_of(column.heading) for column in others)), rated)
    rated |= {letters.get(words.letter_of(column.heading) or "", "") for column in others}
    if "severity" in rated and not asked:
        return {}
    found = {"severity": amounts[:1], "occurrence": rates[:1], "detection": misses[:1]}
    return {role: first[0] for role, first in found.items() if first and role not in rated}


def _measurable(scheme: Scheme | None) -> dict[str, Factor | None]:
    """By role. Detection is left out, since its chance may be that of a catch or of a miss."""
    if scheme is None or scheme.takes_any_unit:
        return {"occurrence": None}
    factors = (factor for factor in scheme.factors.values() if not (factor.relative or factor.order))
    return {role_of(f): f for f in factors if f.unit or (f.role != "detection" and not f.typed_values)}


def _unit(factor: Factor | None) -> Unit:
    return factor.parsed_unit if factor else Unit()


def measured_columns(
    columns: Sequence[SheetColumn], words: Lexicon, scheme: Scheme | None, taken: Collection[object]
) -> dict[str, SheetColumn]:
    """For each role, the first column that is headed by its name and a unit that fits."""
    found: dict[str, SheetColumn] = {}
    if scheme is None or any(factor.amounts for factor in scheme.factors.values()):
        found = _amounts(columns, words, taken, asked=scheme is not None)
    for role, factor in _measurable(scheme).items():
        for column in columns:
            if column.kind != "number" or column in taken or column in found.values():
                continue
            if (split := _split(column, _unit(factor))) and split[2] and not words.says_after(column.heading):
                match = words.match(split[0], words.of_type("rating"))
                plain = match and match.field == role and match.strong and match.purity == 1
                if plain or (factor and fold(split[0]) in map(fold, headings_of(factor))):
                    found.setdefault(role, column)
    return found


def note_units(layout: Layout, scheme: Scheme | None) -> None:
    """Fill in `layout.units`, and voice a doubt where a column under a unit looks like ratings."""
    if scheme is None or scheme.takes_any_unit:
        headings = (heading_unit(column.heading.text) for column in layout.filled(["severity"]))
        if scheme or any(heading.amount or heading.harm for heading in headings):
            return  # In a quantitative worksheet the scheme takes its units from the headings.
    for role, factor in _measurable(scheme).items():
        for column in layout.filled([role, AFTER + role, MEASURED + role]):
            split = _split(column, _unit(factor))
            if split is None or not (split[2] or (factor and factor.unit)):
                continue
            _, unit, fits = split
            alike = _like_ratings(column, factor) and column is not layout.roles.get(MEASURED + role)
            if fits or not alike:
                layout.units[column] = unit
            if alike:
                doubt = (
                    f"Column {column} was read as values in {unit}. For ratings, take the unit out of its heading."
                    if fits
                    else f"Column {column} was read as ratings, since {unit} is not a unit of this factor."
                )
                layout.doubts.append((column, doubt))
    _note_unused(layout, _measurable(scheme))


def _note_unused(layout: Layout, factors: Mapping[str, Factor | None]) -> None:
    for factor in filter(None, factors.values()):
        for column in layout.columns:
            if factor.unit and column.kind == "number" and layout.role_of(column) is None:
                split = _split(column, factor.parsed_unit)
                if split and not split[2] and fold(split[0]) in map(fold, headings_of(factor)):
                    doubt = (
                        f"Column {column} was not used, since {split[1]} cannot be turned into {factor.unit}."
                    )
                    layout.doubts.append((column, doubt))


def _like_ratings(column: SheetColumn, factor: Factor | None) -> bool:
    top = factor.highest if factor else 10
    return bool(column.values) and all(number.is_integer() and 1 <= number <= top for number in column.values)
