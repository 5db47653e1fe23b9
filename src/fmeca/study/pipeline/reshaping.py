"""Putting a worksheet into the usual shape: a row for each failure mode, and a column for each rating."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import polars as pl

from fmeca.results import listed
from fmeca.sheets import ROW, Grid, column_number, letter
from fmeca.sheets.cells import without_empty
from fmeca.study.columns import AFTER, Layout, ReshapedGrid
from fmeca.study.parsing import Lexicon
from fmeca.study.pipeline.splitting import split_cells
from fmeca.study.pipeline.transposing import transposed
from fmeca.study.schema import FACTORS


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
        parts.append(
            ReshapedGrid.of(grid, **changes, home=grid.name, fields=None, told=told if left == 1 else "")
        )
    return parts


def reshape(grid: Grid, layouts: Sequence[Layout], words: Lexicon) -> list[ReshapedGrid]:
    """The sheet in the usual shape, or nothing if it has that. `layouts` tell how it reads as it is."""
    if parts := _side_by_side(grid, layouts, words):
        return parts
    if split := split_cells(grid, layouts, words):
        return [split]
    upright = any(layout.filled(["mode"]) and len(layout.rated) >= 2 for layout in layouts)
    turned = None if upright else transposed(grid, words)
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
