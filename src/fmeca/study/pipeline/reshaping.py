"""Putting a worksheet into the usual shape: a row for each failure mode, and a column for each rating."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from fmeca.languages import words_of
from fmeca.results import listed
from fmeca.sheets import ROW, Grid, column_number, letter
from fmeca.sheets.cells import without_empty
from fmeca.study.columns import AFTER, Layout, ReshapedGrid, SheetColumn, factors_named
from fmeca.study.parsing import Lexicon, parse
from fmeca.study.pipeline.transposing import transposed
from fmeca.study.schema import FACTORS

_RATING = r"(?:[A-Za-z]{1,3}\s?[=:]?\s?)?(\d\d?(?:\.\d)?)"
_BETWEEN = r"(?:\s*[-/x×*,;|·]\s*|\s+)"


def _derived(grid: Grid, **changes: Any) -> ReshapedGrid:
    return ReshapedGrid(**{**vars(grid), **changes})


def _ratings_in(text: str, number: int) -> tuple[str, ...] | None:
    """So many ratings and no more, as in `7/4/3`, `S7 O4 D3`, `7 x 4 x 3 = 84` or `84 (7x4x3)`."""
    ratings = _BETWEEN.join([_RATING] * number)
    match = re.fullmatch(rf"(?:\d+\s*[(=]\s*|\()?{ratings}\)?(?:\s*[(=]\s*\d+\)?)?", text)
    return match.groups() if match else None


def _joined_factors(column: SheetColumn, words: Lexicon) -> list[str]:
    """The factors that a column holds together, in their order. The cells' own letters outrank its heading."""
    cells = [text for text in column.texts if text and parse(text).kind != "date"]
    if not cells or not column.heading.parts:
        return []
    heading = column.heading.parts[-1]
    parts = re.split(r"[-/×*,;=()]|\bx\b|(?<=[A-Z])x", heading)
    parts = list(heading) if heading in words_of("header", "joined_letters") else parts
    marks = [re.findall(r"[A-Za-z]{1,3}(?=\s?[=:]?\s?\d)", text) for text in cells]
    for names in (marks[0] if all(found in ([], marks[0]) for found in marks) else [], parts):
        roles = factors_named(names, words)
        if len(roles) >= 2 and 2 * sum(bool(_ratings_in(text, len(roles))) for text in cells) > len(cells):
            return roles
    return []


def _split(grid: Grid, layouts: Sequence[Layout], words: Lexicon) -> list[ReshapedGrid]:
    """The first rating stays in its column, and the others get new ones at the right."""
    cells, merges, homes, told = grid.cells, [grid.merges], {}, []
    joined = {
        c.letter: (c, roles) for x in layouts for c in x.columns if (roles := _joined_factors(c, words))
    }
    for name, (column, roles) in joined.items():
        state = AFTER if words.says_after(column.heading) else ""
        # A cell that cannot be split stays whole, so that it is reported.
        parts: dict[str, Sequence[str | None]] = {}
        for text in cells[name].drop_nulls().unique():
            parts[text] = _ratings_in(text, len(roles)) or [text, *(None for _ in roles)]
        parts[column.heading.parts[-1]] = tuple((state + role).capitalize() for role in roles)
        edge = column_number(cells.columns[-1])
        names = [name, *(letter(edge + at) for at in range(1, len(roles)))]
        cells = cells.with_columns(
            pl.col(name)
            .replace_strict({t: p[at] for t, p in parts.items()}, return_dtype=pl.String)
            .alias(new)
            for at, new in enumerate(names)
        )
        own = grid.merges.filter(pl.col("left") == column.place)
        for new in names[1:]:
            homes[new], place = name, pl.lit(column_number(new), pl.UInt32)
            merges.append(own.with_columns(left=place, right=place))
        told.append(
            f"Column {column} holds several ratings in each cell, which were read as {listed(roles)}."
        )
    changes = {"cells": cells, "merges": pl.concat(merges), "fields": None}
    return [_derived(grid, **changes, homes=homes, told=" ".join(told))] if told else []


def _starts(layout: Layout, words: Lexicon) -> Iterator[int]:
    """The first column of each further worksheet. It has a failure mode and ratings of its own."""
    meanings = layout.meanings
    modes = [column for column, role in meanings.items() if role == "mode" and column.kind == "text"]
    rated = [
        c.place for c, role in meanings.items() if role.removeprefix(AFTER) in FACTORS and c.kind != "empty"
    ]
    used, start = {column.place for column in layout.columns}, layout.columns[0].place
    for column in modes[1:]:
        match = words.read(column.heading, ["mode"])
        plain = match and match.strong and not words.says_after(column.heading)
        before = [place for place in rated if start <= place < column.place]
        if (plain or column.heading == modes[0].heading) and 2 <= len(before) <= len(rated) - 2:
            gaps = [place for place in range(before[-1], column.place) if place not in used]
            lead = modes[0].place - layout.columns[0].place
            start = gaps[-1] + 1 if gaps else max(column.place - lead, before[-1] + 1)
            rated = [place for place in rated if place >= start]
            yield start


def _side_by_side(grid: Grid, layouts: Sequence[Layout], words: Lexicon) -> list[ReshapedGrid]:
    """Each worksheet becomes a sheet of its own, and keeps its rows and its letters."""
    starts = max((list(_starts(layout, words)) for layout in layouts), key=len, default=[])
    if not starts:
        return []
    told = f"Worksheets stand side by side, the further ones from column {listed(map(letter, starts))}. All were read."
    parts = []
    for left, right in zip([1, *starts], [*starts, column_number(grid.letters[-1]) + 1], strict=True):
        letters = [name for name in grid.letters if left <= column_number(name) < right]
        changes = {
            "name": grid.name if left == 1 else f"{grid.name[:22]} ({letter(left)} on)",
            "cells": without_empty(grid.cells.select(ROW, *letters)),
            "merges": grid.merges.filter(pl.col("left").is_between(left, right - 1)),
        }
        parts.append(_derived(grid, **changes, fields=None, told=told if left == 1 else ""))
    return parts


def reshape(grid: Grid, layouts: Sequence[Layout], words: Lexicon) -> list[ReshapedGrid]:
    """The sheet in the usual shape, or nothing if it has that. `layouts` tell how it reads as it is."""
    unrated = [layout for layout in layouts if len(layout.rated) < 2]
    if parts := _side_by_side(grid, layouts, words) or _split(grid, unrated, words):
        return parts
    turned = (
        transposed(grid, words) if not any(x.filled(["mode"]) for x in layouts if x not in unrated) else None
    )
    return [replace(turned, file=grid.file, hidden=grid.hidden)] if turned else []


def at_home(frame: pl.DataFrame, name: str, grids: Iterable[Grid]) -> pl.DataFrame:
    """Name cells as the user's own sheet has them. The column `name` holds cells, or texts with `(cell B3)`."""
    opening, closing = ("", "") if name == "cell" else ("(cell ", ")")
    for grid in (grid for grid in grids if isinstance(grid, ReshapedGrid)):
        text = pl.col(name)
        for new, home in grid.homes.items():
            pattern = rf"{re.escape(opening) or '^'}{new}(\d+)"
            text = text.str.replace_all(pattern, f"{opening}{home}${{1}}")
        moved = {
            f"{opening}{cell}{closing}": f"{opening}{home}{closing}" for cell, home in grid.cell_homes.items()
        }
        if moved:
            text = text.str.replace_many(moved) if opening else text.replace(moved)
        frame = frame.with_columns(pl.when(pl.col("sheet") == grid.name).then(text).otherwise(name))
    return frame
