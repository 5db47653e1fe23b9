"""Column widths, and row heights for wrapped text. Not every program that opens a workbook works them out."""

from collections.abc import Sequence
from typing import Any

import polars as pl
from xlsxwriter.worksheet import Worksheet

from fmeca.report.cells import shown
from fmeca.results import Column
from fmeca.results.excel import FIRST_EAST_ASIAN, TALLEST_ROW, span

LINE = 15  # points
# Widths are in characters. A4 holds 150 across, so this many print at 75 %, in type of 8 points.
PAGE = 200
_WIDEST, _NARROWEST_TEXT = 42, 24
_SAMPLED_NUMBERS = 100


class FittingSheet(Worksheet):  # type: ignore[misc]
    """A sheet whose row heights are only a start, so that Excel still fits a row to its text.

    XlsxWriter has no option for that: it marks every height as fixed.
    """

    def _xml_start_tag_unencoded(self, tag: str, attributes: Any = ()) -> None:
        # dyDescent implies customHeight. The header keeps its height, for the filter buttons.
        if tag == "row" and ("r", 1) not in attributes:
            attributes = [pair for pair in attributes if pair[0] not in ("customHeight", "x14ac:dyDescent")]
        super()._xml_start_tag_unencoded(tag, attributes)

    def _xml_start_tag(self, tag: str, attributes: Any = ()) -> None:
        if tag == "row":
            self._xml_start_tag_unencoded(tag, attributes)
        else:
            super()._xml_start_tag(tag, attributes)

    def set_lines(self, row: int, lines: int) -> None:
        if lines > 1:
            self.set_row(row, min(LINE * lines, TALLEST_ROW))


def _as_wide(texts: pl.Expr) -> pl.Expr:
    """ASCII that takes as much room: two characters for an East Asian one, and five for four capitals."""
    return (
        texts.str.replace_all(f"[{FIRST_EAST_ASIAN}-\U0010ffff]", "ww")
        .str.replace_all(r"\p{Lu}{4}", "wwwww")
        .str.replace_all(r"[^ -~\n]", "n")
    )


def count_lines(texts: pl.Series, width: int) -> pl.Series:
    """How many lines each text takes. A line ends at a break, at the last space that fits, or inside a long word."""
    line = rf"[ -~]{{0,{width}}}\n|[ -~]{{1,{width}}} |[ -~]{{{width}}}"
    text = pl.first()
    # No character is wider than 5/4 of its bytes, so most texts need no closer look.
    may_wrap = (text.str.len_bytes() > 0.8 * width) | text.str.contains("\n", literal=True)
    lines = (_as_wide(pl.when(may_wrap).then(text)) + "\n").str.count_matches(line)
    return texts.to_frame().select(lines.fill_null(1)).to_series()


def column_width(values: pl.Series, column: Column) -> int:
    if values.dtype.is_numeric():
        # Too narrow a column shows a number as ####.
        distinct = values.drop_nulls().unique().sort()
        finite = distinct.filter(distinct.is_finite()) if values.dtype.is_float() else distinct
        sample = [*finite.gather_every(len(finite) // _SAMPLED_NUMBERS + 1), finite.max()]
        widest = max(len(shown(value, column)) for value in sample)
        widest = max(widest + 1, 9) if values.dtype.is_float() else widest
    else:
        lines = _as_wide(pl.first().cast(pl.String).drop_nulls().unique()).str.split("\n")
        lengths = lines.list.eval(pl.element().str.len_bytes()).list.max()
        widest = values.to_frame().select(lengths.max()).item() or 0
    word = max(map(span, column.label.split()), default=0)
    header = max(word + 2, span(column.label) // 3)
    return min(max(widest, header, 10 if column.bar else 3) + 2, _WIDEST)


def fit_to_page(widths: Sequence[int]) -> list[int]:
    """Narrow the widest columns, whose text then wraps, until all fit on a page or none can give more."""
    limits = range(_WIDEST, _NARROWEST_TEXT, -1)
    limit = next(
        (most for most in limits if sum(min(width, most) for width in widths) <= PAGE), _NARROWEST_TEXT
    )
    return [min(width, limit) for width in widths]
