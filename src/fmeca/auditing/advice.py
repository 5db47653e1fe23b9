"""What an audit's findings ask of those who own the rating tables, in words that need no statistics."""

from collections.abc import Iterator, Mapping
from typing import Any

from fmeca.auditing.wording import factor_name, table_name
from fmeca.results import listed
from fmeca.risk.labels import class_noun
from fmeca.schemes import Scheme


def on_classes(classes: Mapping[str, Any], scheme: Scheme) -> Iterator[str]:
    table, noun = table_name(scheme), class_noun(scheme)
    if len(classes["falling"]):
        yield f"Correct the {table}: in places a worse rating gives a lower {noun}."
    elif not classes["consistent"] and (scheme.file or len(scheme.factors) == 2):
        yield f"Redraw the {table}: it puts some risks below smaller ones."
    elif not classes["consistent"]:
        # A table from a handbook is not the user's to redraw.
        yield f"Do not go by the {noun} alone: it puts some risks below smaller ones."


def on_scores(methods: Mapping[str, Any]) -> Iterator[str]:
    if methods.get("rpn", {}).get("inverted_pairs"):
        yield "Set priorities and limits by risk, and not by the RPN (the product of the ratings)."


def on_scales(scheme: Scheme) -> Iterator[str]:
    if assumed := [factor_name(factor) for factor in scheme.factors.values() if factor.wholly_assumed]:
        yield f"Agree what each rating of {listed(assumed)} stands for: this audit had to assume it."
