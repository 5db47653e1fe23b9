"""Deleting a sheet's rows and adding new ones, with their cells and merged ranges."""

from collections.abc import Iterator, Mapping
from copy import deepcopy

from fmeca.exchange.xlsx.formulas import CellFormula
from fmeca.exchange.xlsx.merges import MergeIndex, box, columns_of, ends_of
from fmeca.exchange.xlsx.moves import RowMoves
from fmeca.exchange.xlsx.parts import (
    CELL,
    FORMULA,
    CellArea,
    OpenSheet,
    Place,
    area_at,
    cannot_patch,
    child,
    detach,
    has_content,
    references_in,
)

_NOT_COPIED = ("r", "hidden", "collapsed")


def _renumber(sheet: OpenSheet, moves: RowMoves) -> None:
    for number, row in sheet.rows.items():
        if (new := moves.new(number)) is None:
            sheet.book.strings.release(row.iterfind(CELL))
            detach(row)
        elif new != number:
            row.set("r", str(new))
            for cell in row.iterfind(CELL):
                cell.set("r", cell.get("r", "").removesuffix(str(number)) + str(new))
    sheet.index()


def _move_results(sheet: OpenSheet, moves: RowMoves) -> None:
    """Excel, too, refuses to change a part of an array."""
    for formula in sheet.data.iter(FORMULA):
        if formula.get("t") in ("array", "dataTable") and (name := formula.get("ref")):
            old = area_at(name)
            if (new := moves.area(old)) is None:
                continue
            if any(moves.new(row) != new.top + row - old.top for row in range(old.top, old.bottom + 1)):
                raise cannot_patch(
                    f'rows come or go inside the array formula in {name} of sheet "{sheet.name}"'
                )
            formula.set("ref", str(new))
            for key in (key for key in ("r1", "r2") if formula.get(key)):
                formula.set(key, str(moves.area(area_at(formula.get(key, ""))) or formula.get(key)))


def _copy_look(old: OpenSheet, sheet: OpenSheet, merges: MergeIndex, row: int, model: int) -> None:
    settings = dict(old.rows[model].attrib) if model in old.rows else {}
    sheet.make_row(row).attrib.update(
        {key: value for key, value in settings.items() if key not in _NOT_COPIED}
    )
    for column in old.cells(model):
        merge = merges.at(model, column)
        first, last = (merge.top, merge.bottom) if merge else (model, model)
        style = old.style_at(first, column)
        if last > first:
            style = sheet.book.styles.with_side(style, "bottom", old.style_at(last, column))
        sheet.make_cell(row, column, style)


def _moved_merges(
    old: OpenSheet, sheet: OpenSheet, moves: RowMoves, bottoms: Mapping[Place, int]
) -> Iterator[CellArea]:
    for merge in old.merges:
        if (new := moves.area(merge)) is None:
            continue
        if moves.new(merge.top) is None:
            moves.heirs[merge.top, merge.left] = new.top
            if (covered := sheet.cell(new.top, new.left)) is not None and covered.find(FORMULA) is None:
                sheet.put(covered, None)
        new = new._replace(bottom=bottoms.get(new[:2], new.bottom))
        if (moves.new(merge.top), moves.new(merge.bottom)) != (new.top, new.bottom):
            box(sheet, new, ends_of(old, merge))
        yield new


def move_rows(old: OpenSheet, sheet: OpenSheet, moves: RowMoves, bottoms: Mapping[Place, int]) -> None:
    """`old` is an untouched copy of the sheet. `bottoms` has the last row of merged cells, by their first cell."""
    _move_results(sheet, moves)
    _renumber(sheet, moves)
    old_merges = MergeIndex(old.merges)
    copies = {row: moves.models[row] for row in moves.inserted if row in moves.models}
    for row, model in copies.items():
        _copy_look(old, sheet, old_merges, row, model)
    merges = list(_moved_merges(old, sheet, moves, bottoms))
    index = MergeIndex(merges)
    wide = [merge for merge in old.merges if merge.right > merge.left]
    for row, model in copies.items():
        for merge in (merge for merge in wide if merge.top <= model <= merge.bottom):
            if not any(index.at(row, column) for column in columns_of(merge)):
                merges.append(merge._replace(top=row, bottom=row))
    sheet.set_merges(merges)


def _goes_on(formula: CellFormula, row: int, column: int) -> bool:
    areas = [each.area for each in references_in(formula.text) if not each.prefix]
    return "+" in formula.text and CellArea(row, column, row, column) in areas


def new_formulas(
    old: OpenSheet, sheet: OpenSheet, moves: RowMoves, formulas: Mapping[Place, CellFormula]
) -> Iterator[CellFormula]:
    """Those that added rows take from their models, and merged cells from the top row that they have lost.

    `formulas` are the sheet's, by their old places. The new ones are yet to be repointed.
    """
    old_merges, merges = MergeIndex(old.merges), MergeIndex(sheet.merges)
    wanted = [(new, row, column) for (row, column), new in moves.heirs.items()]
    columns = sorted({column for _, column in formulas})
    wanted += [(new, row, column) for new, row in moves.models.items() for column in columns]
    for new, row, column in wanted:
        merge = old_merges.at(row, column)
        home = (merge.top, merge.bottom) if merge else (row, row)
        below = formulas.get((home[1] + 1, column))
        # The first of some running numbers or totals is unlike the rest, and the second has their formula.
        if below and new > moves.last_until(row) and _goes_on(below, home[0], column):
            home = (home[1] + 1, home[1] + 1)
        model = formulas.get((home[0], column))
        if model is None or merges.covers(new, column) or has_content(sheet.cell(new, column)):
            continue
        source = old.cell(home[0], column)
        element = None if source is None else source.find(FORMULA)
        if (
            element is None
            or not model.text
            or (element.get("t") == "array" and ":" in element.get("ref", ""))
        ):
            continue
        cell = sheet.make_cell(new, column)
        if element.get("t") == "array":
            cell.insert(0, deepcopy(element))
            child(cell, "f").set("ref", cell.get("r", ""))
            cell.attrib.update({key: value for key, value in model.cell.attrib.items() if key == "cm"})
        child(cell, "f")
        yield CellFormula(sheet, cell, model.text, home)
