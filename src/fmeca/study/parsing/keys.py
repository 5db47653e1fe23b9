"""Categories and other names that people type by hand: which are one, and which may be slips for another."""

import re
import unicodedata
from collections.abc import Iterable

from fmeca.study.parsing.fuzzy import fold

_SHORTEST_WORD = 4
"""Shorter ones are labels, as in `cat A` and `type II`, and differ on purpose."""
_LONG_WORD = 8
"""From this length a word may hold two slips."""


def category_key(text: str) -> str:
    """What categories share that differ only in case, spacing, a closing full stop, accents or Unicode form."""
    visible = (c for c in fold(text) if not c.isspace() and unicodedata.category(c) != "Cf")
    return "".join(visible).rstrip(".。")


def _slips(one: str, other: str) -> int:
    """How many letters must be added, dropped, changed or swapped (the distance of Damerau and Levenshtein)."""
    before, last = [0], list(range(len(other) + 1))
    for i, mine in enumerate(one, 1):
        row = [i]
        for j, theirs in enumerate(other, 1):
            row.append(min(last[j] + 1, row[j - 1] + 1, last[j - 1] + (mine != theirs)))
            if i > 1 and j > 1 and mine == other[j - 2] and theirs == one[i - 2]:
                row[j] = min(row[j], before[j - 2] + 1)
        before, last = last, row
    return last[-1]


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", fold(text[:200]))


def _is_near(wanted: str, text: str) -> bool:
    mine, theirs = _words(wanted), _words(text)
    one, other = "".join(mine), "".join(theirs)
    if one == other:
        return any(map(str.isalpha, one))
    differing = [
        *(word for word in mine if word not in theirs),
        *(word for word in theirs if word not in mine),
    ]
    if all(word.isdigit() or (len(word) < _SHORTEST_WORD and word.isascii()) for word in differing):
        return False
    shorter, longer = sorted((one, other), key=len)
    if len(shorter) >= _SHORTEST_WORD and longer.startswith(shorter):
        return True
    # Words of opposite meaning often differ at the start, as internal and external do.
    allowed = 2 if len(shorter) >= _LONG_WORD and one[0] == other[0] else 1
    return len(shorter) > 2 and _slips(one, other) <= allowed


def near_misses(wanted: str, texts: Iterable[str]) -> list[str]:
    """Those of the texts that are not the wanted category, and may be meant for it."""
    others = (text for text in dict.fromkeys(texts) if category_key(text) != category_key(wanted))
    return [text for text in others if _is_near(wanted, text)]
