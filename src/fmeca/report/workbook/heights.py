"""Row heights for wrapped text. Not every program that opens a workbook works them out."""

import math
from typing import Any

from xlsxwriter.worksheet import Worksheet

_LINE, _TALLEST = 15, 409  # points


class FittingSheet(Worksheet):  # type: ignore[misc]
    """A sheet whose row heights are only a start, so that Excel still fits a row to its text.

    XlsxWriter has no option for that: it marks every height as fixed.
    """

    def _xml_start_tag_unencoded(self, tag: str, attributes: Any = ()) -> None:
        # dyDescent implies customHeight. The header keeps its height, for the filter buttons.
        if tag == "row" and ("r", 1) not in attributes:
            attributes = [pair for pair in attributes if pair[0] not in ("customHeight", "x14ac:dyDescent")]
        super()._xml_start_tag_unencoded(tag, attributes)

    def set_lines(self, row: int, lines: int) -> None:
        if lines > 1:
            self.set_row(row, min(_LINE * lines, _TALLEST))


def span(text: str) -> int:
    """Roughly in widths of a digit: capitals are wider, and East Asian characters take two."""
    wide = 0 if text.isascii() else sum(character >= "\u2e80" for character in text)
    return len(text) + wide + (len(text) // 4 if text.isupper() else 0)


def lines_needed(text: str, width: int) -> int:
    lines = 0
    for paragraph in text.split("\n"):
        lines, used = lines + 1, -1
        for word in map(span, paragraph.split()):
            if used + 1 + word <= width:
                used += 1 + word
            else:
                lines += math.ceil(word / width) - (used < 0)
                used = (word - 1) % width + 1
    return lines
