"""Finding known phrases in text, however they are spelt, spaced or broken."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache, lru_cache

from fmeca.languages import words_of

_IDEOGRAPHS = "\u0e01-\u0e46\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
"""The scripts that put no spaces between words, or join particles to them: Thai, Japanese, Chinese and Korean."""
# A word, an ideograph, or a mark that parts Japanese words. The wide range is slow to compile, so it stands once.
_TOKEN = re.compile(rf"[^\W\d_{_IDEOGRAPHS}]+|[^\W\d_]|[・゠]")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|(?<=\b[a-z])(?=[A-Z]{3})")
_DOUBLED = re.compile(r"([a-z])(?=\1)")
_PLURAL = re.compile(r"s(?![^\W\d_])(?<=[^\W\d_]{2}[^\W\d_s]s)")
_MOST_TOKENS = 40
_SHORTEST_FUZZY = 6  # Shorter words are too often one letter away from another word.


class _Unaccented(dict[int, str | None]):
    """For `str.translate`. It learns each character when it first meets it."""

    def __missing__(self, code: int) -> str | None:
        self[code] = None if unicodedata.combining(chr(code)) else chr(code)
        return self[code]


_UNACCENTED = _Unaccented(zip(map(ord, "ıłŁøØđĐ"), "illoodd", strict=True))


def plain(text: str) -> str:
    """In lower case, without accents or full-width forms."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", unicodedata.normalize("NFKD", text).translate(_UNACCENTED))
    return text.casefold()


@lru_cache(maxsize=20_000)
def tokens(text: str) -> tuple[str, ...]:
    """The words of a text, in the singular. Each Chinese, Japanese, Korean or Thai character is one."""
    parted = text[:400] if text == text.lower() else _CAMEL.sub(" ", text[:400])
    found = _TOKEN.findall(plain(parted))[:_MOST_TOKENS]
    return tuple(word[:-1] if len(word) > 3 and word[-1] == "s" != word[-2] else word for word in found)


def _key(words: Iterable[str]) -> str:
    joined = "".join(words)
    return _DOUBLED.sub("", joined) if len(joined) > 4 else joined


def _is_latin(text: str) -> bool:
    """Greek opens the other scripts in Unicode. Vietnamese letters and punctuation stand among them."""
    return text.isascii() or max(text) < "\u0370" or "\u1e00" <= max(text) < "\u3040"


def _keys(phrases: list[str]) -> list[str]:
    """The `_key` of each of many phrases in Latin script. As one text they take a fifth of the time."""
    parted = (text if text.islower() else _CAMEL.sub(" ", text) for text in phrases)
    text = plain("\n".join(text.replace("\n", " ") for text in parted))
    joined = re.sub(r"[^\w\n]|[\d_]", "", _PLURAL.sub("", text))
    pairs = zip(joined.split("\n"), _DOUBLED.sub("", joined).split("\n"), strict=True)
    return [single if len(whole) > 4 else whole for whole, single in pairs][: len(phrases)]


def _slips(key: str) -> list[str]:
    """Two words are one slip apart if they share one of these."""
    return [key, *(key[:i] + key[i + 1 :] for i in range(1, len(key)))]


def _ends(key: str) -> tuple[str, str]:
    """One slip leaves a word's opening or its ending whole."""
    return key[:3], f"{key[0]}-{key[-3:]}"


@dataclass(frozen=True)
class Span:
    """Tokens `start` up to `end` are a phrase with this meaning."""

    start: int
    end: int
    meaning: str
    weight: float
    short: bool
    """An abbreviation of one or two letters, which means little among other words."""


class Phrases:
    """Phrases with their meanings. Spaces do not count, so `S e v` and `FailureMode` are found."""

    def __init__(self, entries: Iterable[tuple[str, str, float]], *, fuzzy: bool = False) -> None:
        self._meanings: dict[str, dict[str, float]] = {}
        self._near: dict[str, list[str]] | None = {} if fuzzy else None
        self._longest = 0
        self._seen: dict[tuple[str, ...], list[Span]] = {}
        # Preparing words takes much of a short run, and few files use a script other than Latin.
        self._other_scripts: list[tuple[str, str, float]] = []
        usual: list[tuple[str, str, float]] = []
        for entry in entries:
            (usual if _is_latin(entry[0]) else self._other_scripts).append(entry)
        self._other_scripts_known = False
        for key, (_, meaning, weight) in zip(_keys([entry[0] for entry in usual]), usual, strict=True):
            self._learn(key, meaning, weight)

    def _learn(self, key: str, meaning: str, weight: float) -> None:
        if not key:
            return
        if key not in self._meanings:
            self._meanings[key] = {}
            self._longest = max(self._longest, len(key) + 4)
            if self._near is not None and len(key) > _SHORTEST_FUZZY and key.isascii():
                for end in _ends(key):
                    self._near.setdefault(end, []).append(key)
        self._meanings[key][meaning] = max(weight, self._meanings[key].get(meaning, 0))

    def _prepare(self, words: tuple[str, ...]) -> None:
        if not self._other_scripts_known and not all(map(str.isascii, words)):
            for phrase, meaning, weight in self._other_scripts:
                self._learn(_key(tokens(phrase)), meaning, weight)
            self._other_scripts_known = True

    def _lookup(self, words: tuple[str, ...]) -> str | None:
        key = _key(words)
        if key in self._meanings:
            return key
        if self._near and len(key) >= _SHORTEST_FUZZY and len(words) <= 3 and len(words[-1]) > 2:
            alike = [x for end in _ends(key) for x in self._near.get(end, ()) if abs(len(x) - len(key)) <= 1]
            slips = set(_slips(key)) if alike else set()
            return next((other for other in alike if not slips.isdisjoint(_slips(other))), None)
        return None

    def _all(self, words: tuple[str, ...]) -> list[Span]:
        if words not in self._seen:
            self._prepare(words)
            spans = []
            for start in range(len(words)):
                for end in range(start + 1, len(words) + 1):
                    if sum(map(len, words[start:end])) > self._longest:
                        break
                    # Doubled letters count once, but the D of `Revised D` is a word of its own.
                    doubles = (
                        end - start > 1 and len(words[end - 2]) > 1 and words[end - 1] == words[end - 2][-1]
                    )
                    if not doubles and (key := self._lookup(words[start:end])):
                        short = len(key) <= 2 and key.isascii()
                        spans += [Span(start, end, *pair, short) for pair in self._meanings[key].items()]
            self._seen[words] = sorted(spans, key=lambda s: (s.start, -s.end, -s.weight))
        return self._seen[words]

    def find(self, text: str, meanings: Collection[str] | None = None) -> list[Span]:
        """From left to right, the longest phrases that have one of the meanings."""
        found: list[Span] = []
        for span in self._all(tokens(text)):
            if (meanings is None or span.meaning in meanings) and (not found or span.start >= found[-1].end):
                found.append(span)
        return found

    def outermost(self, text: str, meanings: Collection[str]) -> list[Span]:
        """From left to right, the phrases with these meanings that are no part of a longer one. They may overlap."""
        spans = [span for span in self._all(tokens(text)) if span.meaning in meanings]
        extents = {(span.start, span.end) for span in spans}
        return [
            span
            for span in spans
            if sum(start <= span.start and span.end <= end for start, end in extents) == 1
        ]

    def whole(self, text: str) -> dict[str, float]:
        """The meanings, with their weights, of a text that is one phrase and no more."""
        self._prepare(tokens(text))
        key = self._lookup(tokens(text)) if tokens(text) else None
        return self._meanings[key] if key else {}

    def covered(self, text: str, meanings: Collection[str] | None = None) -> set[int]:
        """The positions of the tokens that belong to any phrase with one of the meanings."""
        spans = (s for s in self._all(tokens(text)) if meanings is None or s.meaning in meanings)
        return {i for span in spans for i in range(span.start, span.end)}


@cache
def phrases_of(section: str, key: str) -> Phrases:
    """The words that the languages have under a key, each meaning itself."""
    return Phrases((phrase, phrase, 1) for phrase in words_of(section, key))


def fold(text: str) -> str:
    """For comparing what the user typed with what the sheet holds."""
    return " ".join(plain(text).split())
