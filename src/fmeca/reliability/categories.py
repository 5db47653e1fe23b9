"""The rows that a choice by category leaves out, and that may belong to it."""

import re
from collections.abc import Iterable, Iterator, Sequence

import polars as pl

from fmeca.errors import option
from fmeca.results import Doubt, Note, count, listed, quoted, shorten
from fmeca.study.parsing import category_key, fold, near_misses, parse
from fmeca.study.schema import STATUSES


def likely_meant(wanted: Sequence[str], texts: Iterable[str]) -> list[str]:
    """Those of the texts that are none of the wanted ones, but may be a slip for one, or list it among others."""
    keys = set(map(category_key, wanted))
    others = [text for text in dict.fromkeys(texts) if category_key(text) not in keys]
    slips = {text for value in wanted for text in near_misses(value, others)}
    lists = {text for text in others if keys & set(map(category_key, re.split(r"[,;/+&|\n()]", text))) - {""}}
    return [text for text in others if text in slips or text in lists]


def _unstated(texts: pl.Series, wanted: Sequence[str]) -> int:
    """How many cells are empty, or say no more than TBD, where that is not what is wanted."""
    keys = set(map(category_key, wanted))
    undecided = [x for x in texts.drop_nulls().unique() if is_undecided(x) and category_key(x) not in keys]
    return int(texts.is_in(undecided).fill_null("" not in keys).sum())


def is_undecided(text: str) -> bool:
    """X and open stand for a missing rating, but may well be a category or a status."""
    named = fold(text).strip("x") and fold(text) not in STATUSES
    return bool(named) and parse(text).kind == "placeholder"


def missed_rows(
    texts: pl.Series, name: str, wanted: Sequence[str], *, ids: bool = False, noun: str = "row"
) -> Iterator[Note]:
    """What the option `where` leaves out, and may have been meant to keep. `ids` differ on purpose."""
    if not ids and (near := likely_meant(wanted, texts.drop_nulls().unique(maintain_order=True))):
        text = (
            f"{option('where')} leaves out the {name} {listed((quoted(shorten(x, 40)) for x in near), 5)}, "
            f"which may be meant for {listed(map(quoted, wanted), last='or')}. Correct it, or name it less alike."
        )
        yield Doubt(text, code="near-miss")
    if blank := _unstated(texts, wanted):
        text = f"{option('where')} leaves out {count(blank, noun)} with no {name}. Fill it in."
        yield Doubt(text, code="left-out")
