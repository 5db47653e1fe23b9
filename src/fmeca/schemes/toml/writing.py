"""A scheme as a complete TOML file, with comments for the person who will edit it."""

import textwrap
from collections.abc import Mapping, Sequence

import tomlkit
from tomlkit import TOMLDocument
from tomlkit.items import Array, Item, Table

from fmeca.schemes.classes import Classes, Extra, rating_spans
from fmeca.schemes.factor import Factor
from fmeca.schemes.scheme import Scheme
from fmeca.schemes.toml.read_factors import could_be_probability, default_role, default_top
from fmeca.schemes.toml.values import constant_as_written, number_as_written

_LINE_WIDTH = 100
_OPENING = """\
A scheme for fmeca: rating tables that say what each rating stands for, and how ratings make a risk.
Edit it in any text editor, check it with     fmeca schemes THIS-FILE.toml
and use it with                               fmeca rank WORKSHEET --scheme THIS-FILE.toml

A line that starts with # is a comment. Text stands in "straight quotes".
Numbers have a decimal point and no thousands separator; 5e-4 means 0.0005.

Every result shows this name, so change it when you change anything else."""
_RISK = """
Risk is this formula on the values of a row's ratings. It may hold numbers, the names of
factors and constants, + - * / ** (a power), round brackets, min(a, b) and max(a, b)."""
_FACTORS = """
FACTORS
Each has a heading [factors.NAME], where NAME is also the header of its column.
Give the values of its levels, from the least risk to the greatest, in one of three ways:
  values = [0.001, "1 in 100", "5 %"]                    one value for each level
  geometric = {first = 1, quotient = 10, levels = 5}     each level so many times the last
  arithmetic = {first = 1, step = 2, levels = 5}         each level so much more than the last
Add unit = "EUR" or unit = "1/year" to real values, and risk gets a unit too.
A worksheet may hold a level's label or one of its codes in place of the rating. A level can
also carry your own cases:
  3 = {label = "Major", codes = ["C"], criterion = "The line stops", examples = ["Die cracks"]}"""


def document_of(scheme: Scheme) -> TOMLDocument:
    document = _head(scheme)
    _comment(document, _FACTORS)
    document["factors"] = {key: _factor(factor) for key, factor in scheme.factors.items()}
    if scheme.constants:
        constants = {key: constant_as_written(value) for key, value in scheme.constants.items()}
        about = "Numbers that formulas use by name. One with a unit stands in quotes."
        document["constants"] = _table(constants, about)
    if scheme.views:
        views = {key: view.text for key, view in scheme.views.items()}
        document["views"] = _table(views, "Other formulas to rank by, chosen with --view.")
    if scheme.classes:
        document["classes"] = _classes(scheme.classes)
    if scheme.extras:
        document["extras"] = {key: _extra(extra) for key, extra in scheme.extras.items()}
    return document


def _head(scheme: Scheme) -> TOMLDocument:
    head = tomlkit.document()
    _add(head, "name", scheme.name, above=_OPENING)
    _add(head, "title", scheme.title)
    if scheme.description:
        text = textwrap.fill(scheme.description, _LINE_WIDTH, break_long_words=False, break_on_hyphens=False)
        head["description"] = tomlkit.string(text, multiline="\n" in text)
    _add(head, "note", scheme.note, above="Every ranking says this.")
    if scheme.settings:
        _comment(head, f"These settings are worked in: {_item(list(scheme.settings)).as_string()}")
    if not scheme.partly_ordered:
        _add(head, "risk", scheme.risk.text, above=_RISK)
    _add(head, "unit", scheme.stated_unit, above="Risk is converted to this unit.")
    orders = '"dominance"' if scheme.partly_ordered else '"risk", "index", "rpn"'
    _comment(head, f'\nThe order of the rows: by {orders}, or by "class" first.')
    _add(head, "ranked_by", scheme.ranked_by)
    _comment(head, "\nRows above this need an action. It can be set on rpn, index, risk or class.")
    if scheme.threshold:
        _add(head, "threshold", dict([scheme.threshold]))
    else:
        _comment(head, "threshold = {rpn = 100}")
    return head


def _factor(factor: Factor) -> Table:
    table = _table({"title": factor.title, "meaning": factor.meaning, "unit": factor.unit})
    _add_scale(table, factor)
    limits, rates = (tuple(x.written for x in each) for each in (factor.limits, factor.rate_limits))
    _add(table, "limits", limits, "a value at or above a limit is in the next level; after >, only one above")
    _add(
        table,
        "rate_limits",
        rates,
        above="Where each level after the first starts, for a cell such as 2/month.",
    )
    _add(table, "source", factor.source)
    if factor.wholly_assumed:
        _add(table, "assumed", True, "results say so; delete this line once the values are real")
    else:
        _add(table, "assumed", factor.assumed, "the ratings whose values are assumed")
    if factor.index:
        _add(table, "index", factor.index.text, "its part in the index; delete to fit one to the values")
    _add_rare_keys(table, factor)
    if factor.parts:
        parts = {
            part.key: {"points": part.points, "headers": part.headers, "criterion": part.criterion}
            for part in factor.parts
        }
        table["parts"] = _table(parts, "A worksheet may give these columns, whose sum is the rating.")
    levels = {}
    for level in factor.levels:
        words = {key: getattr(level, key) for key in ("label", "codes", "criterion", "examples")}
        # A partly ordered scale has no values to count its levels by, so it lists them all.
        if any(words.values()) or factor.order:
            levels[str(level.rating)] = words
    if levels:
        table["levels"] = _table(levels)
    return table


def _add_scale(table: Table, factor: Factor) -> None:
    scale = factor.scale
    if factor.order:
        below: dict[str, list[int]] = {}
        for lower, higher in sorted(factor.order, key=lambda pair: pair[1]):
            below.setdefault(str(higher), []).append(lower)
        about = (
            "Each rating, and those that it is worse than. Levels with no path between them are not compared."
        )
        _add(table, "worse_than", below, above=about)
    elif scale.shape == "values":
        _add(table, "values", scale.written)
    else:
        if scale.first is None:
            _comment(table, "With no first value, the scale starts at the quotient.")
        if scale.alternatives:
            _comment(
                table,
                "The alternatives are other plausible quotients. They give each row its range of ranks.",
            )
        series = {"first": scale.first, "quotient": scale.quotient, "step": scale.step}
        _add(table, scale.shape, {**series, "levels": len(scale.values), "alternatives": scale.alternatives})


def _add_rare_keys(table: Table, factor: Factor) -> None:
    """Only where they are not at their defaults."""
    usually_probability = could_be_probability(factor.parsed_unit, factor.scale) and factor.role != "severity"
    if factor.probability != usually_probability:
        _add(table, "probability", factor.probability, "whether a measured value above 1 is refused")
    if factor.lowest != 1:
        _add(table, "lowest", factor.lowest, "the rating of the first level")
    if factor.top != default_top(factor.highest):
        _add(table, "top", factor.top, "rows from this rating up are always pointed out")
    if (role := factor.role or "none") != default_role(factor.key):
        _add(table, "role", role, "the usual headers of this role find the column too")
    _add(table, "eliminated", factor.eliminated, "a row rated so has no risk left")
    if factor.amounts:
        _add(table, "amounts", True, "a bare number is a measured value, and no rating")
    if factor.weights:
        _add(table, "weights", True, "cells hold the values, also between levels; the RPN is their product")
    elif factor.typed_values:
        _add(table, "typed_values", True, "a column may hold the values in place of the ratings")
    _add(table, "headers", factor.headers, above="Other headers that the column may have.")


def _classes(classes: Classes) -> Table:
    table = _table({"title": classes.title})
    _add(table, "names", classes.names, "least first")
    if classes.limits:
        _add(table, "limits", classes.limits, "a risk at or above a limit is in the next class")
    elif classes.rules:
        _comment(table, "Each line gives ratings of these factors, in this order, and then their class.")
        _comment(table, "Every combination of ratings must be covered by exactly one line.")
        _add(table, "factors", classes.factors)
        table["table"] = _grid(classes.lines())
    else:
        table["rows"], table["columns"] = classes.factors
        _comment(table, "The lowest rating comes first, both down and across.")
        width = len(classes.ranges[1])
        table["matrix"] = _grid([classes.cells[i : i + width] for i in range(0, len(classes.cells), width)])
    if classes.words:
        table["words"] = _table(classes.words, "Other ways in which a worksheet may state each class.")
    return table


def _extra(extra: Extra) -> Table:
    when = {key: rating_spans(ratings) for key, ratings in extra.when.items()}
    return _table(
        {"title": extra.title, "factor": extra.factor, "when": when, "headers": extra.headers},
        "An optional column. In rows where it is filled and the condition under `when` holds,\n"
        "the class is looked up with its rating in place of that of the factor named here.",
    )


def _grid(rows: Sequence[Sequence[str]]) -> Array:
    """A list of lists with its columns lined up."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    grid = tomlkit.array().multiline(True)
    for row in rows:
        spaced: list[object] = []
        for cell, width in zip(row[:-1], widths, strict=False):
            spaced += [cell, tomlkit.ws(","), tomlkit.ws(" " * (1 + width - len(cell)))]
        line = tomlkit.array()
        line.add_line(*spaced, row[-1], indent="", newline=False, add_comma=False)
        grid.append(line)
    return grid


def _table(pairs: Mapping[str, object], about: str = "") -> Table:
    table = tomlkit.table()
    _comment(table, about)
    for key, value in pairs.items():
        _add(table, key, value)
    return table


def _add(table: Table | TOMLDocument, key: str, value: object, beside: str = "", *, above: str = "") -> None:
    """One key with its comments, unless it is an empty text or list."""
    if value in ("", ()):
        return
    _comment(table, above)
    item = _item(value)
    if isinstance(item, Array):
        item.multiline(len(key + item.as_string()) > _LINE_WIDTH)
    table[key] = item.comment(beside) if beside else item


def _comment(table: Table | TOMLDocument, text: str) -> None:
    for line in text.split("\n") if text else ():
        table.add(tomlkit.comment(line) if line else tomlkit.nl())


def _item(value: object) -> Item:
    if isinstance(value, Mapping):
        inline = tomlkit.inline_table()
        inline.update({key: _item(each) for key, each in value.items() if each not in (None, "", ())})
        return inline
    if isinstance(value, list | tuple):
        array = tomlkit.array()
        array.extend(map(_item, value))
        return array
    return tomlkit.value(number_as_written(value)) if isinstance(value, float) else tomlkit.item(value)
