"""What a cell in a column of ratings says, before any scheme is known."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Literal

from fmeca.errors import FmecaError
from fmeca.languages import any_word, groups_of, ladders_of, pattern_of, words_of
from fmeca.sheets import ERROR_PATTERN
from fmeca.study.parsing.dates import MONTHS
from fmeca.study.parsing.fuzzy import plain
from fmeca.study.schema import FACTORS
from fmeca.units import parse_number, parse_quantity
from fmeca.units.rates import in_hours, split_bound

ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x")
LETTERS = "abcdefghij"

_LONGEST = 300
"""A longer text is searched only for a rating at its start, since the other patterns slow down with length."""
_LONGEST_QUANTITY = 40
_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?"
_WHOLE = r"\d{1,3}(?:[.,]\d)?"
_LETTER = r"[^\W\d_]"
_TO, _OR, _IN = (pattern_of("cells", key, plain) for key in ("to", "or", "in"))
_PER = pattern_of("header", "per", plain)
_MONTH = any_word(tuple(map(plain, MONTHS)))
_BARE = re.compile(rf"({_NUMBER})\s*\**")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[ '’]\d{3}|[.,]\d{3}(?=[.,]\d)|(?<=\d{3})[.,]\d{3})+(?:[.,]\d+)?")
_PERCENT = re.compile(rf"({_NUMBER})\s*%")
_LEADING = re.compile(rf"({_WHOLE})\s*(?:[-–—:=.)|]\s*|[(\[]|\n)\s*({_LETTER}.*)", re.DOTALL)
_TRAILING = re.compile(rf"({_LETTER}\D*?)\s*(?:[(\[]\s*({_WHOLE})\s*[)\]]|[-–—:=]\s*({_WHOLE}))")
_BESIDE = re.compile(rf"({_WHOLE})\s*({_LETTER}\D*)|({_LETTER}\D*?)\s*({_WHOLE})")
_PREFIXED = re.compile(
    r"(?:^|(?<=\())[sodpl]-?(?=\d\d?(?:\)$|\s*[-–—:=(\n]\s*[^\W\d]))|(?<=^[sodpl])-(?=\d\d?$)"
)
_CODED = re.compile(r"([a-j]|[ivx]{1,4})\s*(?:[-–—:=.)]\s|\()\s*(\D.*)", re.DOTALL)
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d.*|\d\d?([./])\d\d?\1\d{2,4}|\d\d?:\d\d(:\d\d)?"
    rf"|\d\d?[-. ]+{_MONTH}[a-z]*\.?(?:[- ]+\d{{2,4}})?"
)
_QUANTITY = re.compile(
    rf"{_NUMBER}\s*(?:/|{_PER} |{_IN} |ppm|ppb|fit|fpm|‰|{_LETTER}{{1,8}}(?:/{_LETTER}+)?$).*"
)
_STARS = re.compile("([★⭐]{1,10})☆*")
_BADGE = re.compile("[\u2600-\u27bf\u2b00-\u2bff\ufe0f\U0001f300-\U0001faff]")
BAND = re.compile(
    rf"(\d{{1,3}})\s*(?:[-–,/]|{pattern_of('cells', 'to')}|{pattern_of('cells', 'or')})\s*(\d{{1,3}})"
)
"""Several levels of a scale, as a legend joins them."""

Kind = Literal["number", "percent", "word", "quantity", "placeholder", "date", "error", "text"]


@dataclass(frozen=True)
class RatingText:
    kind: Kind
    number: float | None = None
    word: str = ""
    """The cell's words in plain form, where it has any."""


@cache
def rating_ladders(role: str) -> list[dict[str, int]]:
    """The ladders of words for a factor, shortest first: each word with its rung from 1."""
    found = [
        {plain(word): rung for rung, words in enumerate(ladder, 1) for word in words}
        for ladder in ladders_of(f"ladders.{role}")
    ]
    return sorted(found, key=lambda ladder: max(ladder.values()))


@cache
def _rating_words() -> frozenset[str]:
    named = (word for role in ("any", *FACTORS) for ladder in rating_ladders(role) for word in ladder)
    return frozenset((*named, *ROMAN[:-1], *LETTERS))


@cache
def _plain_words(key: str) -> frozenset[str]:
    return frozenset(map(plain, words_of("cells", key)))


def _value(text: str) -> float:
    return float(text.replace(",", "."))


def bare(text: str) -> str:
    """A word as ladders and legends hold it: plain, on one line, and out of its brackets."""
    word = " ".join(plain(text).split())
    return word[1:-1].strip() if re.fullmatch(r"[(\[][^()\[\]]*[)\]]", word) else word


def _with_words(text: str) -> RatingText | None:
    """`7 - High`, `High (7)`, `7 High` or `S7`, but not `2 weeks`."""
    text = _PREFIXED.sub("", text)  # As in `S4 - Critical`, `Critical (S4)` and `S-4`.
    if match := _LEADING.fullmatch(text):
        # A second rating further on, as in `7 - user; 4 - plant`, leaves it open which one counts.
        again = re.search(rf"[\n;,/>→]\s*{_WHOLE}\s*[-–—:=(]\s*{_LETTER}", match[2])
        measured = re.match(
            rf"(?:{_IN}|{_TO}|{_OR})\W*\d|ppm\b|{_PER}\b(?:\W*\d|\W+\w+\W*$)", match[2]
        )  # As in `1-in-100`.
        return None if again or measured else RatingText("number", _value(match[1]), match[2].strip(" )]"))
    if len(text) > _LONGEST:
        return None
    if match := _TRAILING.fullmatch(text):
        return RatingText("number", _value(match[2] or match[3]), match[1])
    if match := _BESIDE.fullmatch(text):
        word = (match[2] or match[3]).strip()
        label = len(word) > 1 and word in _rating_words()
        prefix = match[3] and word in (*"sodpl", *_plain_words("level"))
        if label or prefix:
            return RatingText("number", _value(match[1] or match[4]), word)
    return None


@lru_cache(maxsize=50_000)
def parse(text: str) -> RatingText:
    """Sort a cell's text by what it is, and give its number where that is clear."""
    if re.match(ERROR_PATTERN, text):
        return RatingText("error")
    if stars := _STARS.fullmatch(text.replace("\ufe0f", "")):
        return RatingText("number", float(len(stars[1])))
    text = _BADGE.sub("", text).strip()
    word = bare(text)
    if match := _BARE.fullmatch(word):
        # A superscript is a footnote mark, and must not become a second digit.
        marked = any(unicodedata.category(c) == "No" for c in text) and len(text) > 1
        return RatingText("text", word=word) if marked else RatingText("number", _value(match[1]))
    if _GROUPED.fullmatch(word) and (number := parse_number(word.replace("’", "'"), whole=True)) is not None:
        return RatingText("number", number)
    if match := _PERCENT.fullmatch(word):
        return RatingText("percent", _value(match[1]))
    if word in _plain_words("placeholders") or not re.search(r"\w", word):
        return RatingText("placeholder")
    # `2 - Marginal` and `4. Mayor` only start like months.
    if _DATE.fullmatch(word) and " - " not in word and word.lstrip("0123456789-. ") not in _rating_words():
        return RatingText("date")
    if word in _rating_words():
        return RatingText("word", word=word)
    if cell := _with_words(plain(text)):
        return cell
    if match := _CODED.fullmatch(word):
        return RatingText("word", word=match[1])
    label = re.split(r"\s*[(:]|\s[-–]\s", word, maxsplit=1)[0]
    if label in _rating_words() and not re.search(r"[(:]\s*\d+\s*\)", word):
        return RatingText("word", word=label)
    return RatingText("quantity" if _QUANTITY.fullmatch(word) or _is_quantity(text) else "text", word=word)


@cache
def _openings() -> frozenset[str]:
    """The words that a quantity may start with."""
    lists = [
        *groups_of("shorthands").values(),
        words_of("rates", "more_than"),
        words_of("rates", "less_than"),
    ]
    return frozenset(phrase.casefold().split()[0] for phrases in lists for phrase in phrases)


def _is_quantity(text: str) -> bool:
    """Such as `1,5 mil. Kč`, `1 z 1000` and `more than once a week`, whose every word is known."""
    # Most texts fail on their first word, which spares a plain worksheet the patterns of units.
    first = text.casefold().partition(" ")[0]
    if len(text) > _LONGEST_QUANTITY or (first.isalpha() and first not in _openings()):
        return False
    try:
        found = parse_quantity(split_bound(text)[1])
    except FmecaError:
        return True  # Its decimal mark is in doubt.
    return found is not None and not in_hours(found.unit).nouns
