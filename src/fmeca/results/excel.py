"""Text in Excel's cells, for reports and forms alike: the room that it takes, and writing it as text."""

import datetime
import math
from typing import Any

from fmeca.errors import FmecaError
from fmeca.results.wording import shorten

MOST_CHARACTERS = 32_767  # in a cell
TALLEST_ROW = 409  # points
CREATED = datetime.datetime(2000, 1, 1)
"""A workbook's date. XlsxWriter would put the present time, and no two files would be the same."""
FIRST_EAST_ASIAN = "\u2e80"


def span(text: str) -> int:
    """Roughly in widths of a digit: capitals are wider, and East Asian characters take two."""
    wide = 0 if text.isascii() else sum(character >= FIRST_EAST_ASIAN for character in text)
    capitals = len(text) // 4 if text.isupper() else 0
    return len(text) + wide + capitals


def lines_needed(text: str, width: int) -> int:
    lines = 0
    for paragraph in text.split("\n"):
        lines += 1
        used = -1  # The first word has no space before it.
        for word in map(span, paragraph.split()):
            if used + 1 + word <= width:
                used += 1 + word
            else:
                taken = math.ceil(word / width)
                lines += taken - 1 if used < 0 else taken
                used = (word - 1) % width + 1
    return lines


def excel_length(text: str) -> int:
    """As Excel counts: a character beyond the basic plane is two."""
    return len(text.encode("utf-16-le", "replace")) // 2


def excel_cut(text: str, length: int) -> str:
    return text.encode("utf-16-le", "replace")[: 2 * length].decode("utf-16-le", "ignore")


def check_length(text: str, sheet: str, cell: str, *, instead: object) -> None:
    """Refuse a text that no cell holds. `instead` names an output that holds longer texts."""
    if excel_length(text) > MOST_CHARACTERS:
        raise FmecaError(
            f"the text has {excel_length(text):,} characters, and a cell in Excel holds {MOST_CHARACTERS:,}",
            f'Shorten the text that starts "{shorten(text, 40)}", or write {instead}.',
            code="over-limit",
            sheet=sheet,
            cell=cell,
        )


def write_text(sheet: Any, row: int, column: int, text: str, style: Any, *, instead: object) -> None:
    """Write to an XlsxWriter sheet, never as a formula."""
    if len(text) > MOST_CHARACTERS // 2:
        from xlsxwriter.utility import xl_rowcol_to_cell

        check_length(text, sheet.name, xl_rowcol_to_cell(row, column), instead=instead)
    # XlsxWriter 3.2 copies text of this shape into the file as markup, unless it comes in pieces.
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
