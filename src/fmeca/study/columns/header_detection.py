"""Telling a worksheet's header from its data."""

import re
from collections.abc import Callable, Iterable, Mapping

from fmeca.sheets.regions import Cells, Heading
from fmeca.study.columns.layout import LETTER_SETS, letter_set
from fmeca.study.parsing import CLEAN, OTHER, Lexicon, parse, phrases_of
from fmeca.study.schema import CHAIN, FACTORS, FAILURE


def _graded(headings: Mapping[str, Heading], cells: Cells) -> bool:
    """Whether a row of short cells fills a plain header, and is no row of column letters."""
    plain = all(len(heading.parts) == 1 and len(heading.text) > 1 for heading in headings.values())
    lettering = len({len(text) == 1 and ord(text) - i for i, text in enumerate(cells.values())}) == 1
    return plain and cells.keys() == headings.keys() and not lettering


def factors_named(texts: Iterable[str], words: Lexicon) -> list[str]:
    """The factors that some texts name, each by a word or a letter, in their order."""
    parts = [text.strip() for text in texts if text.strip()]
    named = {text: m.field for text in parts if (m := words.match(text, FACTORS)) and m.purity >= CLEAN}
    letters = {text: letter for text in parts if (letter := words.letter(text))}
    meaning = letter_set(letters.values(), named.values())
    roles = (named.get(text) or meaning.get(letters.get(text, "")) for text in parts)
    return list(dict.fromkeys(role for role in roles if role and role in FACTORS))


class WorksheetJudge:
    """`purity` is how plain a heading must be to count. `is_label` knows a scheme's own words for ratings."""

    def __init__(
        self, words: Lexicon, purity: float, is_label: Callable[[str], bool] = lambda _: False
    ) -> None:
        self.words, self.purity, self.is_label = words, purity, is_label
        self.factors = words.of_type("rating")

    def is_heading(self, text: str) -> bool:
        return self.words.purity(text) >= CLEAN or bool(phrases_of("header", "aspects").whole(text))

    def _named(self, headings: Mapping[str, Heading]) -> tuple[list[str], list[str], int]:
        """The fields that strong words name, the factors that anything names, and the count of plain headings."""
        fields: list[str] = []
        factors: list[str] = []
        letters: list[str] = []
        plain = 0
        for heading in headings.values():
            lines = [line for line in self.words.lines(heading) if self.words.purity(line) >= self.purity]
            letter = self.words.letter_of(heading)
            plain += bool(lines or letter)
            matches = [match for line in lines if (match := self.words.match(line)) and match.field != OTHER]
            fields += list({match.field for match in matches if match.strong or match.field == "mode"})
            ratings = (self.words.match(line, self.factors) for line in lines)
            named = {match.field for match in ratings if match and match.purity >= self.purity}
            factors += named
            # A letter below a factor's name adds no column.
            letters += (
                [letter] if letter and not (named and self.words.match(lines[-1], self.factors)) else []
            )
        # Letters alone may be ratings, but not those of the commonest set.
        common = {LETTER_SETS[0][factor] for factor in FACTORS} <= set(letters)
        meaning = letter_set(letters, factors)
        if fields or factors or common or sum(letter in meaning for letter in letters) == len(headings):
            factors += [meaning[letter] for letter in letters if meaning.get(letter) in self.factors]
        return fields, factors, plain

    def found(self, headings: Mapping[str, Heading]) -> int:
        fields, factors, _ = self._named(headings)
        return len(factors) + sum(name in (*CHAIN, "rpn", "class") for name in fields)

    def is_header(self, headings: Mapping[str, Heading]) -> bool:
        fields, factors, plain = self._named(headings)
        if len(set(factors)) >= 2 and (plain >= 0.3 * len(headings) or len(set(factors)) >= 3):
            return True
        told = {*fields, *factors} & {*CHAIN, *self.factors, "rpn"}
        return len(told) >= 2 and bool(told & FAILURE) and plain >= 0.6 * self.purity / CLEAN * len(headings)

    def is_wordy_header(self, cells: Cells) -> bool:
        scores = self.words.of_type("rating", "score")
        matches = (self.words.match(text, scores) for text in cells.values())
        return len({match.field for match in matches if match and match.strong} & scores) >= 3

    def is_data(self, headings: Mapping[str, Heading], cells: Cells) -> bool:
        # A risk graph's codes, such as S2 and F1, look like headings of one letter.
        coded = [name for name, text in cells.items() if name in headings and self.is_label(text)]
        if sum(bool(self.words.read(headings[name], self.factors)) for name in coded) >= 2:
            return True
        if self._rated_in_codes(headings, cells):
            return True
        below = {name: text for name, text in cells.items() if name in headings}
        rated = (self.words.read(headings[name], self.factors) for name in below if below[name].isdecimal())
        if any(match and match.strong for match in rated) and any(
            self._names(headings[name]) and not self.is_heading(text)
            for name, text in below.items()
            if len(text) > 3
        ):
            return True
        worded = [name for name, text in cells.items() if name in headings and parse(text).kind == "word"]
        described = any(len(text) > 2 for text in cells.values())
        if any(
            re.match(r"\d+(?:[.,]\d+|[.,]?\d*e-\d)", text) and parse(text).kind == "quantity"
            for text in cells.values()
        ):
            return True
        # A letter below `Item` or `Failure mode` names one, and is no heading of a rating.
        if described and any(self._names(headings[name]) for name in worded if len(cells[name]) == 1):
            return True
        if not described and worded and _graded(headings, cells):
            # Letters below ratings may be more of their headings, but not beside a letter below a mode.
            return any(self.words.read(heading, {*CHAIN, "id"}) for heading in headings.values())
        return described and any(self._rates(headings[name], cells[name].strip("()")) for name in worded)

    def _rated_in_codes(self, headings: Mapping[str, Heading], cells: Cells) -> bool:
        """`S4` and `3 (Severe)` look like headings, but not beside the text of a failure."""
        below = [(headings[name], text) for name, text in cells.items() if name in headings]
        rated = [
            parse(text).word
            for heading, text in below
            if parse(text).kind == "number"
            and parse(text).word
            and (self.words.read(heading, self.factors) or self.words.letter_of(heading))
        ]
        if len(rated) < 2:
            return False
        worded = any(len(word) > 1 and parse(word).kind == "word" for word in rated)
        if worded or any(text.isdigit() for _, text in below):
            return True
        told = [t for heading, t in below if parse(t).kind == "text" and self.words.read(heading, CHAIN)]
        return 2 * sum(map(self.is_heading, told)) < len(told)

    def _names(self, heading: Heading) -> bool:
        match = self.words.read(heading, ("id", "item", "mode"))
        return bool(match and match.strong and match.purity == 1)

    def _rates(self, heading: Heading, word: str) -> bool:
        """Whether a word or letter below this heading is a rating, and not more of the heading."""
        match = self.words.read(heading, self.factors)
        if len(word) > 2:
            return bool(match or self.words.letter_of(heading)) and not self.is_heading(word)
        stacked = len(heading.parts[-1]) <= 2
        if match is None or stacked:
            return False
        return all(letters.get(match.field) != word for letters in LETTER_SETS)
