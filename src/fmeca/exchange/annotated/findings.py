"""Each finding as a note on its cell."""

import re
from collections import defaultdict
from collections.abc import Mapping

import polars as pl

from fmeca.exchange.xlsx import MergeIndex, OpenWorkbook, Place, add_notes, area_at, notes_of, remove_notes
from fmeca.results.excel import MOST_CHARACTERS, excel_cut

AUTHOR = "fmeca"
_OPENING = f"{AUTHOR}:\n"
MOST_NOTES = 5000
"""Excel is slow to open more."""


def add_findings(book: OpenWorkbook, findings: pl.DataFrame, rank_columns: Mapping[str, int]) -> None:
    """One on a whole row, or on a cell with a note of the user's, goes on the row's rank. The gravest come first."""
    for name in (name for name in book.sheet_parts if name in findings["sheet"]):
        sheet = book.sheet(name)
        merges, taken = MergeIndex(sheet.merges), notes_of(sheet)
        notes: dict[Place, list[str]] = defaultdict(list)
        own = findings[:MOST_NOTES].filter(sheet=name).select("level", "row", "cell", "message")
        for level, row, cell, message in own.iter_rows():
            place = area_at(cell)[:2] if cell and re.fullmatch(r"[A-Z]+[1-9]\d*", cell) else None
            place = place and (merges.at(*place) or place)[:2]
            text = f"{level.capitalize()}: {message}"
            if place is None or place in taken:
                text = f"{level.capitalize()} on {cell}: {message}" if place else text
                own_row = place[0] if place else row
                place = (own_row, rank_columns[name]) if own_row and name in rank_columns else None
            if place and place not in taken and text not in notes[place]:
                notes[place].append(text)
        texts = {
            place: excel_cut(_OPENING + "\n".join(own), MOST_CHARACTERS)
            for place, own in sorted(notes.items())
        }
        add_notes(sheet, texts, AUTHOR)


def remove_findings(book: OpenWorkbook) -> bool:
    found = False
    for sheet in book.sheets():
        own = {
            place for place, text in notes_of(sheet).items() if text.replace("\r", "").startswith(_OPENING)
        }
        remove_notes(sheet, own)
        found |= bool(own)
    return found
