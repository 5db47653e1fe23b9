"""A worksheet whose headings run down a column: one table, or a small one for each failure mode."""

from collections import Counter
from dataclasses import dataclass, field

import polars as pl

from fmeca.sheets import ROW, Grid, column_number, letter
from fmeca.sheets.grid import MERGES
from fmeca.study.columns import ReshapedGrid, factors_named
from fmeca.study.parsing import Lexicon, parse
from fmeca.study.schema import FAILURE

_SEARCHED_ROWS, _MOST_ROWS = 300, 20_000
_LONGEST_HEADING = 60
_TITLE = "Description"
"""Heads the lines above the small tables, which stand for the failure mode where no row names it."""


@dataclass
class _Block:
    """The rows down to where a heading comes again."""

    rows: dict[str, tuple[int, dict[str, str]]] = field(default_factory=dict)
    """By heading: the row's number, and its cells by letter."""


def _has_headings(grid: Grid, name: str, words: Lexicon) -> bool:
    """Whether a column names two factors beside ratings, and a failure mode, an effect or a cause."""
    at = grid.letters.index(name)
    top = grid.cells[:_SEARCHED_ROWS].select(grid.letters[at : at + 4]).rows()
    rows = {label: rest for label, *rest in top if label and len(label) <= _LONGEST_HEADING and any(rest)}
    rated = [
        label for label, rest in rows.items() if parse(next(filter(None, rest))).kind in ("number", "word")
    ]
    if len(rated) < 2 or len(factors_named(rated, words)) < 2:
        return False
    matches = (words.match(label, FAILURE) for label in rows.keys() - rated)
    return any(match and match.field in FAILURE and match.purity == 1 for match in matches)


def _blocks(grid: Grid, name: str) -> list[_Block]:
    blocks, title = [_Block()], None
    right = grid.letters[grid.letters.index(name) + 1 :]
    for number, label, *texts in grid.cells.select(ROW, name, *right).iter_rows():
        cells = {at: text for at, text in zip(right, texts, strict=True) if text}
        if label and not cells:
            title = (number, {name: label})
        elif label:
            if label in blocks[-1].rows:
                blocks.append(_Block())
            if title:
                # The first table's title is the last line before it, and not the document's own.
                if len(blocks) == 1 or not blocks[-1].rows:
                    blocks[-1].rows[_TITLE] = title
                title = None
            blocks[-1].rows[label] = (number, cells)
    return blocks


def transposed(grid: Grid, words: Lexicon) -> ReshapedGrid | None:
    name = next((name for name in grid.letters[:-1][:3] if _has_headings(grid, name, words)), None)
    if name is None or grid.cells.height > _MOST_ROWS:
        return None
    blocks = _blocks(grid, name)
    single = len(blocks) == 1
    times = Counter(label for block in blocks for label in block.rows)
    firsts = {label: row for block in reversed(blocks) for label, (row, _) in block.rows.items()}
    kept = sorted((x for x in times if (x != _TITLE if single else times[x] > 1)), key=firsts.__getitem__)
    letters = {label: letter(firsts[label] if single else at) for at, label in enumerate(kept, 1)}
    rows = {column_number(name) if single else 1: {letters[label]: label for label in kept}}
    homes: dict[str, str] = {}
    for block in blocks:
        own = {label: row for label, row in block.rows.items() if label in letters}
        for at in sorted({at for _, cells in own.values() for at in cells} - {name}, key=column_number):
            number = column_number(at) if single else max(max(rows) + 1, min(row for row, _ in own.values()))
            rows[number] = {
                letters[label]: cells.get(at) or cells.get(name) or "" for label, (_, cells) in own.items()
            }
            homes |= {f"{letters[label]}{number}": f"{at}{row}" for label, (row, _) in own.items()}
    columns = {new: [row.get(new) or None for row in rows.values()] for new in letters.values()}
    cells = pl.DataFrame({ROW: list(rows), **columns}, {ROW: pl.UInt32} | dict.fromkeys(columns, pl.String))
    merges = grid.merges.select(top="left", left="top", bottom="right", right="bottom")
    told = (
        f"The headings run down column {name}, so each column was read as a row: column C counts as row 3."
        if single
        else f"The headings run down column {name}, in a small table for each failure mode. Each was read as a row."
    )
    merges = merges if single else pl.DataFrame(schema=MERGES)
    return ReshapedGrid(grid.name, cells, merges, told=told, cell_homes=homes)
