"""Where added rows go: into the blank ones that a form has ready, or between the others."""

from fmeca.exchange.xlsx.changes import SheetChanges
from fmeca.exchange.xlsx.merges import MergeIndex
from fmeca.exchange.xlsx.moves import RowMoves
from fmeca.exchange.xlsx.parts import OpenSheet, has_content


def _blank_rows_used(sheet: OpenSheet, changes: SheetChanges) -> list[int]:
    """The last added rows for which the form has blank ones ready, in the look of their models."""
    spare = sorted(row for row in changes.added if row > changes.last_kept)
    before = RowMoves(changes.deleted, [row for row in changes.added if row <= changes.last_kept], {}, ())
    old_rows = {before.new(row): row for row in sheet.rows} if spare else {}
    merges, used = MergeIndex(sheet.merges), []
    for row in spare:
        old, model = old_rows.get(row), changes.added[row]
        if model is None:
            used.append(row)
            continue
        if old is None:
            break
        filled = [column for column, cell in sheet.cells(model).items() if has_content(cell)]
        alike = sum(
            sheet.cell(old, at) is not None and sheet.style_at(old, at) == sheet.style_at(model, at)
            for at in filled
        )
        is_tall = any((merge := merges.at(old, at)) and merge.bottom > merge.top for at in sheet.cells(old))
        if (
            2 * alike <= len(filled)
            or is_tall
            or any(sheet.value(cell) for cell in sheet.cells(old).values())
        ):
            break
        used.append(row)
    return used


def moves_of(sheet: OpenSheet, changes: SheetChanges) -> RowMoves:
    inserted = changes.added.keys() - _blank_rows_used(sheet, changes)
    models = {row: model for row, model in changes.added.items() if model}
    return RowMoves(changes.deleted, inserted, models, changes.tables)
