"""Writing a text into a cell, in a row that is tall enough for it."""

from fmeca.exchange.xlsx.changes import SheetChanges
from fmeca.exchange.xlsx.merges import columns_of
from fmeca.exchange.xlsx.parts import CellArea, CellValue, Place, has_content
from fmeca.exchange.xlsx.repointing import SheetMoves
from fmeca.exchange.xlsx.typed_values import as_typed, grow_row, height_needed


def value_before(own: SheetMoves, row: int, column: int) -> CellValue:
    model = own.moves.models.get(row)
    return own.old.value(own.old.cell(model, column)) if model else own.new.value(own.new.cell(row, column))


def _make_tall_enough(own: SheetMoves, row: int, column: int, old: CellValue) -> None:
    sheet, new = own.new, own.new.value(own.new.cell(row, column))
    area = own.new_merges.at(row, column) or CellArea(row, column, row, column)
    style, width = sheet.style_at(row, column), sum(map(sheet.width, columns_of(area)))
    is_fixed = area.bottom > area.top or area.right > area.left or sheet.rows[row].get("ht")
    if isinstance(new, str) and width and is_fixed and sheet.book.styles.wraps(style):
        needed, had = (
            height_needed(sheet, text, style, width) for text in (new, old if isinstance(old, str) else "x")
        )
        room = sum(map(sheet.height, range(area.top, area.bottom + 1)))
        if needed > max(had, room):
            grow_row(sheet, area.bottom, needed - room)


def _copies_beneath(own: SheetMoves, place: Place) -> list[Place]:
    """Some forms repeat a merged cell's value in the cells that it hides, so that each row's formula finds it."""
    sheet, merge = own.new, own.new_merges.at(*place)
    below = [(row, place[1]) for row in range(place[0] + 1, merge.bottom + 1)] if merge else []
    return [x for x in below if has_content(cell := sheet.cell(*x)) and not sheet.has_formula(cell)]


def write_cell(own: SheetMoves, place: Place, text: str | None, changes: SheetChanges) -> list[Place]:
    """Gives the cells that were written."""
    old, places = value_before(own, *place), [place, *_copies_beneath(own, place)]
    style, value = as_typed(own.new, *place, text, changes.kinds.get(place[1]), old)
    for each in places:
        own.new.put(own.new.make_cell(*each, style if each == place else None), value)
    if text:
        _make_tall_enough(own, *place, old)
    return places
