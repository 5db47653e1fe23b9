"""The rows of a worksheet that hold no failure mode: titles, totals, explanations, examples and later states."""

import re

import polars as pl

from fmeca.languages import any_word, pattern_of
from fmeca.sheets import ROW
from fmeca.sheets.regions import HINT, is_questions
from fmeca.study.parsing import parse
from fmeca.study.rows.below_table import BELOW_TABLE
from fmeca.study.rows.body import INDEX, Body, all_of, any_of, how_many, number
from fmeca.study.rows.skipping import (
    EXAMPLE,
    LIVE,
    SKIP,
    SPARE,
    TITLE,
    TOTAL,
    mark_rows,
    opens_with,
)
from fmeca.study.schema import FAILURE, fields_of

_MOST_EXAMPLES = 3


def _signed(text: pl.Expr) -> pl.Expr:
    by, of = pattern_of("rows", "signed_by"), pattern_of("rows", "page_of")
    rest = rf"(?:\s*{by}\b|\s*[:：]|\s*$|\s+\d+ {of} \d+$)"
    return text.str.contains(opens_with("signatures", rest))


def _is_total(body: Body) -> pl.Expr:
    texts = [pl.col(column.letter) for column in body.texts]
    few_texts = how_many(text.is_not_null() for text in texts) <= 1

    def says(rest: str) -> pl.Expr:
        return any_of(text.str.contains(opens_with("totals", rest)) for text in texts)

    ordinary = all_of(
        number(c).is_in([float(n) for n in range(1, 11)]) for c in body.columns(body.layout.rated)
    )
    undescribed = ~body.filled(FAILURE) & (bool(body.columns(FAILURE)) | ~ordinary)
    opens = pl.coalesce(*texts, pl.lit(None, pl.String)).str.contains(opens_with("totals", r"\b"))
    what, of = pattern_of("rows", "total_what"), pattern_of("rows", "total_of")
    total = says(rf"(?:\s*[:(=]|\s+{what}\b|\s*$)") | (says(rf"\s+{of}\b") & ~ordinary)
    # The label of a figure below the RPNs often stands in the column before them.
    numbers = [pl.col(column.letter) for column in body.layout.columns if column.kind == "number"]
    labelled = body.textless & any_of(cell.str.contains(opens_with("totals", r"\b|:$")) for cell in numbers)
    return labelled | ((total | (opens & undescribed)) & (few_texts | ~body.filled(("mode", "cause"))))


def _is_title(body: Body) -> pl.Expr:
    layout = body.layout
    cells = [pl.col(column.letter) for column in layout.own_columns]
    first = pl.coalesce(*(column.letter for column in body.texts), pl.lit(None, pl.String))
    numbered = [pl.col(c.letter).str.contains(r"^\d\d?([.,]\d+)?(\s|$)") for c in body.columns(layout.rated)]
    # A merge across several of the table's own columns makes a banner of the row.
    spanned = how_many(pl.lit(column.place).is_between("left", "right") for column in layout.roles.values())
    banners = layout.region.grid.merges.filter(pl.col("right") > pl.col("left"), spanned >= 3)["top"]
    alone = how_many(cell.is_not_null() for cell in cells) == 1
    after_gap = (pl.col(ROW).diff() > 1).fill_null(False)
    heads = alone & cells[0].is_not_null() & (after_gap | cells[0].str.contains(r":|^[\p{Lu}\d\W]{8,}$"))
    merged = pl.col(ROW).is_in(banners.implode())
    banner = (~body.filled(layout.rated) & (heads | merged)) | (alone & merged)
    # The title block of a printed page has several labels in a row.
    labels = how_many(cell.str.contains(r"^.{2,30}[:：]$") for cell in cells) >= 2
    return (~any_of(numbered) & (_signed(first) | banner)) | (labels & ~all_of(numbered))


def _reasons(body: Body) -> pl.Expr:
    rated = body.columns(body.layout.rated)
    blank = rf"(?i)^(?:{pattern_of('cells', 'placeholders')}|0|\W+)$|^#"
    unset = all_of(pl.col(column.letter).fill_null("0").str.contains(blank) for column in rated)
    return (
        pl.when(_is_total(body))
        .then(pl.lit(TOTAL))
        .when(_is_title(body))
        .then(pl.lit(TITLE))
        .when(unset & body.textless & body.filled(body.layout.rated))
        .then(pl.lit(SPARE))
        .when(~any_of(pl.col(c.letter).is_not_null() for c in [*body.texts, *rated]) & bool(rated))
        .then(pl.lit(SPARE))
    )


def _mark_odd(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """Only rows that are not plainly failures are looked at."""
    rated = body.columns(body.layout.rated)
    whole = all_of(pl.col(c.letter).str.len_bytes() <= (4 if c.kind == "number" else 100) for c in rated)
    described = how_many(pl.col(c.letter).is_not_null() for c in body.texts) >= 2
    odd = frame.with_columns(odd=~(whole & described & bool(rated)))["odd"]
    if not odd.any():
        return frame.with_columns(pl.lit(None, pl.String).alias(SKIP))
    # Keep each odd row's predecessor, so that a gap above it is still seen.
    near = frame.filter(odd | odd.shift(-1, fill_value=False)).select(ROW, _reasons(body).alias(SKIP))
    reasons = frame.join(near, on=ROW, how="left", maintain_order="left")
    return reasons.with_columns(pl.when(odd).then(pl.col(SKIP)).alias(SKIP))


def _mark_explanations(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """A template's first row may ask what each column wants, even with sample ratings, or tell it."""
    if frame.is_empty():
        return frame
    row = frame.row(0, named=True)
    rated = [row[c.letter] for c in body.columns(body.layout.rated) if c.kind == "number" and row[c.letter]]
    tells = len(set(rated)) >= 2 and all(parse(text).kind == "text" or len(text) > 30 for text in rated)
    tells |= len(rated) >= 2 and all(text[0] != "(" and HINT.fullmatch(text) for text in rated)
    if len(rated) >= 3 and set(rated) in ({"5"}, {"10"}):
        # The top of each scale may stand below its heading.
        tells |= frame[:2].with_columns(bare=body.textless)["bare"].to_list() == [True, False]
    asking = [
        is_questions([r[c.letter] for c in body.texts if r[c.letter]])
        for r in frame[:3].iter_rows(named=True)
    ]
    if tells or (asking[0] and sum(asking) == 1):
        return mark_rows(frame, INDEX == 0, "explanation")
    return frame


def _mark_examples(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """A template's first rows may be filled in as an example, and say so."""
    marked = opens_with("examples", r"\.?\s*\d?(?:$|[:：)])")
    says = any_of(
        pl.col(c.letter).str.strip_chars_start("([").str.contains(marked) for c in body.layout.own_columns
    )
    rows = frame[:_MOST_EXAMPLES].filter(says & LIVE)[ROW]
    if not 0 < len(rows) < frame.height or frame[len(rows)].select(says).item():
        return frame
    return mark_rows(frame, pl.col(ROW).is_in(rows.implode()), EXAMPLE)


def _mark_states(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """Some forms rate a failure again on a row below it, which must not count as one more failure."""
    first, later = (opens_with(name, r"\s*(?::[\s\d./-]*)?$") for name in ("first_states", "later_states"))
    opens, follows = re.compile(first).match, re.compile(later).match
    for column in body.texts:
        texts = set(filter(None, column.texts))
        if not (any(map(opens, texts)) and any(map(follows, texts))):
            continue
        cell, fresh = pl.col(column.letter), body.own(("mode", "effect", "cause"))
        starts = fresh | cell.str.contains(first)
        state = pl.when(starts).then(False).when(cell.str.contains(later)).then(True)
        frame = mark_rows(frame, state.forward_fill(), "later-state")
        label = cell.str.contains(first) & ~body.filled(body.per_cause)
        rated_below = (body.merged("cause") & body.own(body.per_cause)).shift(-1)
        return mark_rows(frame, label & rated_below, "first-state")
    return frame


def set_aside(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """Add the column `SKIP`."""
    for mark in (_mark_odd, _mark_explanations, _mark_examples, _mark_states, *BELOW_TABLE):
        frame = mark(frame, body)
    return frame


def titled_item(body: Body) -> pl.Expr:
    """The item that a section's title names: by a label, as in `System element: Impeller`, or by its column."""
    item = fields_of("worksheet")["item"]
    label = rf"(?i)^{any_word((*item.best, *item.words, *item.weak))}\s*[:：]\s*(\S[^\n]*)$"
    cells = [pl.col(column.letter) for column in body.layout.columns]
    name = pl.coalesce(cells).str.extract(label)
    for column in body.columns(["item"]):
        name = name.fill_null(pl.when(~_signed(pl.col(column.letter))).then(column.letter))
    return pl.when(how_many(cell.is_not_null() for cell in cells) == 1).then(name)
