"""An audit's findings in plain words."""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import starmap
from typing import Any

from fmeca.errors import option
from fmeca.results import count, listed, percent, shorten, significant
from fmeca.risk.labels import class_noun
from fmeca.schemes import Factor, Scheme

SCORE_NAMES = {"rpn": "RPN", "index": "index"}
_DECADE = (5, 20)
"""Ratios that are about a decade: within a factor of two of it."""


def table_name(scheme: Scheme) -> str:
    """What the trade calls the scheme's classes as a whole, such as "action priority table"."""
    if scheme.classes is None or not scheme.classes.factors:
        return "set of risk bands"
    return "risk matrix" if len(scheme.classes.factors) == 2 else f"{scheme.classes.noun} table"


def factor_name(factor: Factor) -> str:
    """As the user's own matrix heads it, if it does."""
    return factor.title.lower() if factor.title in factor.headers else factor.key


def level_code(factor: Factor, rating: int) -> str:
    """The scheme's own code for a level, since a digit would mislead where 1 is the worst."""
    codes = factor.levels[rating - factor.lowest].codes
    return codes[0] if codes and re.fullmatch(r"\d+|[A-Z]{1,4}|[A-Za-z]{1,3}\d+", codes[0]) else str(rating)


def level_name(factor: Factor, rating: int) -> str:
    code, label = level_code(factor, rating), factor.levels[rating - factor.lowest].label
    if label in code:
        return code
    # A number before "1 in 100" or "< 5 %" would read as part of it.
    return label if re.match(r"\W*\d", label) else f"{code} {label}"


def level_text(scheme: Scheme, key: str, rating: int) -> str:
    """People know the levels of a matrix by their words. With more factors, those would take too much room."""
    return (level_name if len(scheme.factors) < 3 else level_code)(scheme.factors[key], rating)


def _ratings_text(ratings: Mapping[str, int], scheme: Scheme) -> str:
    def one(key: str, rating: int) -> str:
        factor, text = scheme.factors[key], level_text(scheme, key, rating)
        name = factor_name(factor) if len(ratings) < 3 else key
        if " " in text:
            return f'{name} "{shorten(text, 40)}"'
        return text if text.startswith(key) else f"{name} {text}"

    return ", ".join(starmap(one, ratings.items()))


def pair_text(name: str, pair: list[dict[str, Any]], scheme: Scheme) -> str:
    """The worst inverted pair of a score, or of the classes."""

    def mark(cell: Mapping[str, Any]) -> str:
        if "score" not in cell:
            return str(cell["class"])
        return f"{name} {significant(cell['score'], 9 if cell['score'].is_integer() else 4)}"

    low, high = pair
    times = significant(low["risk"] / high["risk"]) if high["risk"] else "infinitely many"
    return (
        f"{_ratings_text(low['ratings'], scheme)} gets {mark(low)}, yet carries {times} times "
        f"the risk of {_ratings_text(high['ratings'], scheme)}, which gets {mark(high)}"
    )


def score_verdict(methods: Mapping[str, Any]) -> str:
    shares = []
    for name, figures in methods.items():
        inverted = figures["inverted_pairs"]
        shares.append((SCORE_NAMES[name], percent(inverted / figures["pairs"]) if inverted else "none"))
    first, wrong = shares[0]
    rest = "".join(f", and the {name} {share}" for name, share in shares[1:])
    return f"The {first} puts {wrong} of all pairs of risks in the wrong order{rest}."


def _range_text(found: Mapping[str, Any]) -> str:
    low, high = found["low"], found["high"]
    if math.isinf(high):
        return "any" if low == 1 else f"{significant(low, 4)} or more"
    if math.isclose(low, high):
        return f"exactly {significant(low, 4)}"
    return f"{significant(low, 4)} to {significant(high, 4)}"


def class_verdict(classes: Mapping[str, Any], scheme: Scheme) -> str:
    falls, noun = len(classes["falling"]), class_noun(scheme)
    falling = f" In {count(falls, 'place')}, raising a rating lowers the {noun}." if falls else ""
    if "offending" not in classes:
        falling = falling or f" No worse rating lowers the {noun}."
        return f"A scale is only partly ordered, so there is no single risk to audit against.{falling}"
    subject = f"The {table_name(scheme)} is"
    assumed = any(factor.wholly_assumed for factor in scheme.factors.values())
    values = " on the assumed values" if assumed else ""
    if classes["consistent"]:
        return f"{subject} consistent{values}: no {noun} holds a greater risk than a higher one.{falling}"
    return f"{subject} not consistent{values}: {pair_text('', classes['worst_pair'], scheme)}.{falling}"


def quotient_notes(classes: Mapping[str, Any]) -> Iterator[str]:
    several = len({found["factor"] for found in classes["quotients"]}) > 1
    for found in classes["quotients"]:
        others = ", with the other scales as they are" if several else ""
        searched = "" if found["exact"] else " (by search, up to 1,000)"
        if found["low"] is not None:
            yield f"Consistent quotients of {found['factor']}{others}{searched}: {_range_text(found)}."
        elif not several:
            yield f"No quotient of {found['factor']} makes the table consistent{searched}."
    together = classes["consistent_at"]
    if together and not classes["consistent"]:
        changes = {f"{key}.quotient": f"{quotient:.12g}" for key, quotient in together.items()}
        yield f"It would be consistent with {option('set', changes)}."
    elif together == {}:
        yield "No choice of geometric scales, with quotients up to 1,000, makes the table consistent."


def sweep_notes(sweep: Mapping[str, Any]) -> Iterator[str]:
    free, variants = sweep["without_overlap"], sweep["variants"]
    clear = f"{free:,} ({percent(free / variants)})" if free else "none"
    tried = f"{count(variants, 'variant')} with quotients from 2 to {sweep['max']}"
    yield f"Of {tried}, {clear} {'are' if free > 1 else 'is'} free of overlap between classes."
    if nearest := sweep["nearest_to_decades"]:
        ratios = nearest["ratios"]
        low, high = _DECADE
        about = all(low <= ratio <= high for ratio in ratios)
        quotients = ", ".join(f"{key} {quotient}" for key, quotient in nearest["quotients"].items())
        yield (
            f"Without overlap, the classes {'can' if about else 'do not'} lie about a decade apart "
            f"({low} to {high} times). The variant nearest to that ({quotients}) has ratios of "
            f"{listed(map(significant, ratios), 20)} between the geometric middles of neighbouring classes."
        )


def error_note(error: Mapping[str, float]) -> str:
    return (
        f"Rating instead of measuring blurs each risk: in 9 cases of 10 the true one is {error['p5']:.2f} to "
        f"{error['p95']:.2f} times the computed one (median {error['median']:.2f}, mean {error['mean']:.2f})."
    )
