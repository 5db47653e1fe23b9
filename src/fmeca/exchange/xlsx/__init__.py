"""Editing an xlsx or xlsm file in place, so that everything else in it stays as it is."""

from fmeca.exchange.xlsx.changes import Outcome, SheetChanges
from fmeca.exchange.xlsx.drawings import drawn_areas
from fmeca.exchange.xlsx.formulas import formula_columns, write_chain
from fmeca.exchange.xlsx.merges import MergeIndex
from fmeca.exchange.xlsx.notes import add_notes, notes_of, remove_notes
from fmeca.exchange.xlsx.parts import (
    LAST_COLUMN,
    USUAL_SIZE,
    CellArea,
    OpenSheet,
    OpenWorkbook,
    Place,
    area_at,
    cannot_patch,
    has_content,
    place_of,
    refusing_faults,
)
from fmeca.exchange.xlsx.patching import patch
from fmeca.exchange.xlsx.recalculation import cells_changed
from fmeca.exchange.xlsx.sheet_list import adopt_sheets, delete_sheet, is_referred_to
from fmeca.exchange.xlsx.tables import name_columns, tables_of
from fmeca.exchange.xlsx.typed_values import ColumnKind, height_needed, same_text
from fmeca.exchange.xlsx.widening import move_edge

__all__ = [
    "LAST_COLUMN", "USUAL_SIZE", "CellArea", "ColumnKind", "MergeIndex", "OpenSheet", "OpenWorkbook",
    "Outcome", "Place", "SheetChanges", "add_notes", "adopt_sheets", "area_at", "cannot_patch",
    "cells_changed", "delete_sheet", "drawn_areas", "formula_columns", "has_content", "height_needed",
    "is_referred_to", "move_edge", "name_columns", "notes_of", "patch", "place_of", "refusing_faults",
    "remove_notes", "same_text", "tables_of", "write_chain",
]  # fmt: skip
