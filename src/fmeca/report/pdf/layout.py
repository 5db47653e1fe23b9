"""The paper, the size of type and the width of each column. Lengths are in points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from fmeca.report import palette
from fmeca.report.pdf.fonts import BOLD_WIDENING, ems
from fmeca.report.pdf.lines import LINE, breakable, lines_in, runs_leftwards
from fmeca.report.pdf.tables import PaperColumn, PaperTable

MARGIN = 34  # 12 mm
_FOOT = 14  # More at the bottom, for the number of the page.
_SHEETS = {"A4": (595.28, 841.89), "A3": (841.89, 1190.55)}
_SIZES = (8.0, 7.5, 7.0, 6.5, 6.0, 5.5, 5.0)
_READABLE = 7.0
"""A table that needs smaller type than this gets wider paper, if there is any."""
_PADDING = 0.4  # Ems on each side of a cell's text.
_SLACK = 0.1  # Ems, for kerning.
_COMFORTABLE = 2.0
"""A column of text reads well from this many times the root of its usual length: 60 letters get some 20."""
_WHOLE_ROW = 0.3
"""A row up to this share of the page's height is kept on one page. A taller one may break."""


@dataclass(frozen=True)
class Paper:
    name: str
    landscape: bool

    @property
    def width(self) -> float:
        """Inside the margins."""
        return _SHEETS[self.name][self.landscape] - 2 * MARGIN

    @property
    def height(self) -> float:
        return _SHEETS[self.name][not self.landscape] - 2 * MARGIN - _FOOT


def _room(columns: Sequence[PaperColumn], paper: Paper, size: float) -> float:
    """In ems, for the text of all these columns."""
    return paper.width / size - len(columns) * (2 * _PADDING + _SLACK)


def _width_at(column: PaperColumn, generosity: float) -> float:
    """Rows are lowest where each column's width goes with the root of its text's length."""
    return min(max(generosity * math.sqrt(column.usual), column.least), column.full)


def _fits(columns: Sequence[PaperColumn], paper: Paper, size: float, generosity: float = 0.0) -> bool:
    return sum(_width_at(column, generosity) for column in columns) <= _room(columns, paper, size)


def choose_paper(tables: Sequence[PaperTable], name: str | None, *, upright: bool) -> Paper:
    """The first on which every table can be read. `upright` says whether that way up is tried at all."""
    papers = [Paper(name or "A4", False)] if upright else []
    papers += [Paper(each, True) for each in ([name] if name else _SHEETS)]
    for paper in papers:
        # Few printers take A3, so a table may be a little tight before it gets that. Turning the page is free.
        generosity = _COMFORTABLE * (0.75 if paper.landscape else 1.25)
        if all(_fits(table.columns, paper, _READABLE, generosity) for table in tables):
            return paper
    return papers[-1]


def _widths(columns: Sequence[PaperColumn], room: float) -> list[float]:
    widths = [column.full for column in columns]
    if sum(widths) <= room:
        # What is left goes first to the headings, and then mostly to the texts, so that numbers stay together.
        wanted = [max(BOLD_WIDENING * ems(x.heading) + _SLACK - x.full, 0) for x in columns]
        share = min((room - sum(widths)) / (sum(wanted) or 1), 1)
        widths = [width + share * more for width, more in zip(widths, wanted, strict=True)]
        weights = [x.full if x.align == "left" else 0.3 * x.full for x in columns]
        rest = (room - sum(widths)) / sum(weights)
        return [width + rest * weight for width, weight in zip(widths, weights, strict=True)]
    low, high = 0.0, room
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if sum(_width_at(x, middle) for x in columns) <= room else (low, middle)
    return [_width_at(column, low) for column in columns]


def _parts(columns: Sequence[PaperColumn], paper: Paper) -> list[list[PaperColumn]]:
    """A table that is too wide for the smallest type is printed in parts, each with the number of the row."""
    if _fits(columns, paper, _SIZES[-1]):
        return [list(columns)]
    numbers = PaperColumn("Line", [str(n) for n in range(1, len(columns[0].texts) + 1)], "right")
    parts = [[numbers]]
    for column in columns:
        if not _fits([*parts[-1], column], paper, _READABLE - 1, _COMFORTABLE / 2):
            parts.append([numbers])
        parts[-1].append(column)
    return [part for part in parts if len(part) > 1]


def _cell(column: PaperColumn, row: int, width: float, *, tall: bool) -> str | dict[str, Any]:
    """Plain text, or the text with what sets this cell apart."""
    text = breakable(column.texts[row], width + _SLACK / 2)
    more: dict[str, Any] = {}
    if column.tones and (tone := column.tones[row]) is not None:
        more |= {"fill": palette.fill(tone), "ink": palette.ink(tone)}
    if column.bars and column.bars[row]:
        more["bar"] = column.bars[row]
    if runs_leftwards(text):
        more["rtl"] = True
    if tall:
        more["tall"] = True
    return {"text": text, **more} if more else text


def _heading(column: PaperColumn, width: float) -> dict[str, Any]:
    turned = column.turned and width < column.turned_length
    length = column.turned_length if turned else width + _SLACK / 2
    return {"text": breakable(column.heading, length / BOLD_WIDENING), "turned": length if turned else 0}


def _part(columns: Sequence[PaperColumn], paper: Paper) -> dict[str, Any]:
    roomy = (size for size in _SIZES if size >= _READABLE - 1 and _fits(columns, paper, size, _COMFORTABLE))
    fitting = (size for size in _SIZES if size <= _READABLE - 1 and _fits(columns, paper, size))
    size = next(roomy, None) or next(fitting, _SIZES[-1])
    sized = list(zip(columns, _widths(columns, _room(columns, paper, size)), strict=True))
    cells = []
    for row in range(len(columns[0].texts)):
        lines = max(lines_in(column.texts[row], width) for column, width in sized)
        tall = lines * LINE * size > _WHOLE_ROW * paper.height
        cells += [_cell(column, row, width, tall=tall) for column, width in sized]
    groups = [(name, [width for _, width in run]) for name, run in groupby(sized, lambda pair: pair[0].group)]
    return {
        "size": size,
        "padding": _PADDING * size,
        "widths": [round(size * (width + 2 * _PADDING + _SLACK), 2) for _, width in sized],
        "aligns": [column.align for column in columns],
        "groups": [
            {"text": breakable(name, sum(widths) / BOLD_WIDENING), "span": len(widths)}
            for name, widths in groups
            if any(column.group for column in columns)
        ],
        "headings": [_heading(column, width) for column, width in sized],
        "cells": cells,
    }


def laid_out(table: PaperTable, paper: Paper) -> list[dict[str, Any]]:
    """The table's parts as the template takes them. Nearly every table has one."""
    return [_part(columns, paper) for columns in _parts(table.columns, paper)]
