"""The words that are recognised in users' files: one `xx.toml` for each language, and `symbols.toml`.

`en.toml` explains each key. A section and a key name a list of words, which is merged from all the files.
"""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import rtoml

Words = tuple[str, ...]
_NOTHING = r"[^\s\S]"
"""It never matches, whereas an empty pattern always does."""


def phrases(text: str) -> Words:
    """The distinct members of a list that commas or line breaks part."""
    members = map(str.strip, text.replace("\n", ",").split(","))
    return tuple(dict.fromkeys(filter(None, members)))


@cache
def _texts() -> dict[str, list[str]]:
    """Each section as it stands in each file: the symbols, then English, then the others."""
    paths = Path(__file__).parent.glob("*.toml")
    texts: dict[str, list[str]] = {}
    for path in sorted(paths, key=lambda path: (path.stem != "symbols", path.stem != "en", path.stem)):
        _, *parts = re.split(r"\n\[(.+?)\]", "\n" + path.read_text(encoding="utf-8-sig"))
        for section, text in zip(parts[::2], parts[1::2], strict=True):
            texts.setdefault(section.replace('"', ""), []).append(text)
    return texts


@cache
def _parsed(section: str) -> list[dict[str, Any]]:
    """A command needs few sections, so each is parsed only when it is asked for."""
    return [rtoml.loads(text) for text in _texts().get(section, ())]


def _values(section: str, *keys: str) -> list[Any]:
    values: list[Any] = _parsed(section)
    for key in keys:
        values = [table[key] for table in values if key in table]
    return values


def _keys(section: str) -> list[str]:
    return list(dict.fromkeys(key for table in _parsed(section) for key in table))


@cache
def words_of(section: str, *keys: str) -> Words:
    """The words under a key, in every language. A dotted key is given in its parts."""
    return phrases(",".join(_values(section, *keys)))


def groups_of(section: str) -> dict[str, Words]:
    """The words under each key of a section."""
    return {key: words_of(section, key) for key in _keys(section)}


def ladders_of(section: str) -> list[list[Words]]:
    """The words on each rung of a section's ladders. Those of one name are merged."""
    ladders = (zip(*_values(section, name), strict=True) for name in _keys(section))
    return [[phrases(",".join(rung)) for rung in ladder] for ladder in ladders]


@lru_cache(maxsize=1000)
def any_word(words: Words) -> str:
    """A regular expression, for Python or Polars, that matches the longest of the words that fits."""
    escaped = (re.escape(word).replace("\\ ", " ") for word in sorted(words, key=len, reverse=True))
    return f"(?:{'|'.join(escaped) or _NOTHING})"


def pattern_of(section: str, key: str, form: Callable[[str], str] = str) -> str:
    """`any_word` under a key. `form` does to the words what was done to the text that they are sought in."""
    return any_word(tuple(map(form, words_of(section, key))))
