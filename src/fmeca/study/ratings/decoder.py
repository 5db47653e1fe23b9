"""From the text of a cell to a rating on the scheme's scale, or to the reason why it is none."""

import re
from collections.abc import Iterable
from dataclasses import astuple, dataclass

import polars as pl

from fmeca.errors import FmecaError, command, option
from fmeca.results import listed, shorten
from fmeca.schemes import Factor
from fmeca.sheets import UNSAVED
from fmeca.study.parsing import RatingText, parse, refuse_doubtful
from fmeca.study.scales import BY_TIME, ScaleUsage
from fmeca.units import Quantity, Unit, parse_number
from fmeca.units.numbers import NUMBER
from fmeca.units.rates import rate_per_hour
from fmeca.units.unit import tidy

_SCHEMA = pl.Schema(
    {"text": pl.String, "rating": pl.Float64, "value": pl.Float64, "typed": pl.Float64}
    | {"code": pl.String, "problem": pl.String, "remedy": pl.String}
)


def _is_rate(text: str) -> bool:
    try:
        return rate_per_hour(text) is not None
    except FmecaError:
        return False


@dataclass(frozen=True)
class Decoded:
    rating: float | None = None
    value: float | None = None
    """A measured value, in the factor's unit."""
    typed: float | None = None
    """The number as it stands in the cell, which the sheet's own RPN multiplies."""
    code: str | None = None
    problem: str | None = None
    remedy: str | None = None


@dataclass(frozen=True)
class RatingDecoder:
    """Reads the cells of one factor."""

    factor: Factor
    usage: ScaleUsage
    scheme: str
    own_words: bool
    """Whether words and letters are the sheet's own, and not the scheme's."""
    as_values: bool = False
    """Whether bare numbers are the levels' values, where the factor allows that."""
    unit: Unit | None = None
    """That of bare numbers, in a column of measured values."""
    mark: str | None = ""
    """The table's decimal mark: None if that is in doubt, and empty if each cell must speak for itself."""

    def table(self, texts: Iterable[str]) -> pl.DataFrame:
        """The reading of each distinct text."""
        return pl.DataFrame([(text, *astuple(self.read(text))) for text in texts], _SCHEMA, orient="row")

    def read(self, text: str) -> Decoded:
        cell = parse(text)
        unit = self.unit or (self.factor.parsed_unit if self.factor.amounts else None)
        if unit and re.fullmatch(rf"{NUMBER}|[-+]?[\d.,'\s]*\d", tidy(text)):
            return self._amount(text, unit)
        if cell.kind in ("word", "quantity", "text") and (timed := self._by_time(text)):
            return timed
        return self._rating(text, cell)

    def _rating(self, text: str, cell: RatingText) -> Decoded:
        usage = self.usage
        if self._of_another_factor(text, cell):
            return self._refuse(text, cell)
        if cell.kind == "number" and cell.number is not None and self.factor.weights:
            return self._weight(text, cell.number)
        if cell.kind == "percent" and cell.number is not None and self.factor.proportional:
            return self._on_scale(text, cell.number / 100, typed=True)
        if cell.kind == "number" and cell.number is not None and usage.chance:
            return self._measured(text, f"{100 * cell.number / usage.chance:.12f} %")
        word = (
            cell.word
            if cell.kind in ("word", "text") or (cell.kind == "quantity" and cell.word in usage.said)
            else None
        )
        if word in usage.words and (self.own_words or usage.directed):
            return self._on_scale(text, usage.words[word or ""], typed=False)
        whole = f"{cell.number:g}" if cell.kind == "number" else word
        if not (usage.inverted and usage.numeric) and not (word and self.own_words):
            for name in filter(None, (text, whole)):
                if (rating := self.factor.lookup(name)) is not None:
                    return Decoded(rating, typed=cell.number if cell.kind == "number" else None)
        if cell.kind == "number" and cell.number is not None:
            return self._number(text, cell.number)
        if cell.kind in ("percent", "quantity", "text"):
            return self._measured(text, text)
        return self._refuse(text, cell)

    def _of_another_factor(self, text: str, cell: RatingText) -> bool:
        """As P2 is in a column of S1 and S2."""
        lettered = cell.kind == "number" and len(cell.word) == 1
        if not lettered or self.factor.lookup(cell.word + text[-1]) is not None:
            return False
        has_such_codes = any(re.fullmatch(r"[A-Za-z]+\d", code) for code in self.factor.levels[0].codes)
        return has_such_codes and cell.word != self.factor.key[0].casefold()

    def _weight(self, text: str, weight: float) -> Decoded:
        """Any weight up to the scale's greatest is taken as it is."""
        values = self.factor.scale.values
        if weight <= max(values) and (weight > 0 or weight in values):
            return Decoded(self.factor.rating_of(weight), value=weight, typed=weight)
        span = f"from {min(values):g} to {max(values):g}"
        return Decoded(
            code="off-scale",
            problem=f"{self.factor.key} is {shorten(text, 30)}, but the scale of {self.scheme} runs {span}",
            remedy=f"Correct the cell, or choose another scheme with {option('scheme')} (see {command('schemes')}).",
        )

    def _number(self, text: str, number: float) -> Decoded:
        """Some scales have nothing between their levels."""
        factor = self.factor
        if factor.renumbered and not self.usage.inverted:
            known = {float(code): x.rating for x in factor.levels for code in x.codes if code.isdecimal()}
        elif factor.typed_values or factor.order:
            known = {x.value if self.as_values else x.rating: x.rating for x in factor.levels}
        else:
            return self._on_scale(text, number, typed=True)
        if number in known:
            return Decoded(known[number], typed=number)
        allowed = listed((f"{other:g}" for other in sorted(known)), 12, "or")
        return Decoded(
            code="off-scale",
            problem=f"{factor.key} is {shorten(text, 30)}, but in this column it can only be {allowed}",
            remedy="Correct the cell, or type the level's label.",
        )

    def _on_scale(self, text: str, number: float, *, typed: bool) -> Decoded:
        factor, usage = self.factor, self.usage
        bottom, top = factor.lowest, factor.highest
        if usage.inverted and usage.length:
            top = min(usage.length, top)
            bottom = bottom if usage.from_zero else max(bottom, 1)
        if bottom <= number <= top:
            rating = top + bottom - number if usage.inverted else number
            return Decoded(rating, typed=number if typed else None)
        whose = f"the scale of {self.scheme}" if top == factor.highest else "the scale in the legend"
        return Decoded(
            code="off-scale",
            problem=f"{factor.key} is {shorten(text, 30)}, but {whose} runs from {bottom} to {top}",
            remedy=f"Correct the cell, or choose another scheme with {option('scheme')} (see {command('schemes')}).",
        )

    def _by_time(self, text: str) -> Decoded | None:
        """The scheme's own labels and a legend's come first."""
        if self.factor.lookup(text) is not None or (
            self.usage.legend and parse(text).word in self.usage.words
        ):
            return None
        if self.usage.words and parse(text).kind == "word" and self.own_words:
            return None
        try:
            rating = self.factor.rating_by_time(text)
        except FmecaError:
            return None
        return None if rating is None else Decoded(rating)

    def _amount(self, text: str, unit: Unit) -> Decoded:
        """A bare number in its column's unit."""
        try:
            if self.mark is None:
                refuse_doubtful(text)
            number = parse_number(tidy(text), decimal_mark=self.mark or None)
            if number is None:
                return self._refuse(text, parse(text))
            quantity = Quantity(number, unit)
            if unit.powers and (timed := self._by_time(f"{number * unit.scale!r} {Unit(unit.powers)}")):
                return timed
            value = self.factor.value_of(quantity)
        except FmecaError as error:
            return self._unfit(text, error)
        if self.usage.caught:
            value = 1 - value
        return Decoded(self.factor.rating_of(value), value)

    def _unfit(self, text: str, error: FmecaError) -> Decoded:
        problem = f'{self.factor.key} is "{shorten(text, 30)}": {error.problem}'
        remedy = error.remedy if self.factor.amounts else "Type a rating, or a value in that unit."
        if error.code == "bad-unit" and self.factor.role == "occurrence" and not self.factor.amounts:
            remedy += f" For occurrence by time, use {option('scheme', BY_TIME)}." if _is_rate(text) else ""
        return Decoded(code="unreadable-rating", problem=problem, remedy=remedy or "Correct the cell.")

    def _measured(self, text: str, quantity: str) -> Decoded:
        cell = parse(text)
        # "≥ 100 per thousand" is the handbook's own wording of a level.
        quantity = re.sub(r"^\s*(?:[≥≤]|[<>]=)", "", quantity)
        try:
            if self.mark is None:
                refuse_doubtful(quantity)
            value = self.factor.measure(quantity, decimal_mark=self.mark or None)
        except FmecaError as error:
            return self._unfit(text, error)
        if value is None:
            return self._refuse(text, cell)
        if self.usage.caught and cell.kind in ("number", "percent"):
            value = 1 - value
        return Decoded(self.factor.rating_of(value), value)

    def _refuse(self, text: str, cell: RatingText) -> Decoded:
        shown, code = shorten(text, 30), "unreadable-rating"
        if text == UNSAVED:
            code, what = "cell-error", "a formula with no saved value"
            remedy = "Open the file in Excel or LibreOffice and save it, so that its formulas are calculated."
        elif cell.kind == "error":
            code, what, remedy = "cell-error", f"the error {shown}", "Correct the formula."
        elif cell.kind == "placeholder":
            code, what, remedy = "partly-rated", f'"{shown}"', "Give it a rating."
        elif cell.kind == "date":
            what = f"the date {shown}"
            remedy = "Excel turns an entry such as 3-4 into a date. Format the cell as General and type one rating."
        else:
            what = f'"{shown}", which is no clear rating'
            scale = f"from {self.factor.lowest} to {self.factor.highest}"
            remedy = f"Type one rating {scale}, or use a scheme with this label."
            if self.factor.amounts:
                what = f'"{shown}", which is no amount'
                remedy = f"Type a number{f' in {self.factor.unit}' if self.factor.unit else ''}."
        return Decoded(code=code, problem=f"{self.factor.key} is {what}", remedy=remedy)
