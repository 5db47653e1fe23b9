"""Changing a workbook's cells and rows, so that all else in it follows."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from fmeca.exchange.xlsx.blank_rows import moves_of
from fmeca.exchange.xlsx.changes import Outcome, SheetChanges
from fmeca.exchange.xlsx.drawings import follow_drawings
from fmeca.exchange.xlsx.formulas import CellFormula, formulas_of, write_chain, write_texts
from fmeca.exchange.xlsx.merges import columns_of, make_room
from fmeca.exchange.xlsx.moves import RowMoves
from fmeca.exchange.xlsx.notes import follow_notes
from fmeca.exchange.xlsx.parts import BROKEN, OpenWorkbook, Place, cannot_patch
from fmeca.exchange.xlsx.precedents import BookCell
from fmeca.exchange.xlsx.ranges import follow_in_book, follow_in_sheet, pivot_sources
from fmeca.exchange.xlsx.recalculation import Claim, recalculate
from fmeca.exchange.xlsx.repointing import SheetMoves, repoint
from fmeca.exchange.xlsx.rows import move_rows, new_formulas
from fmeca.exchange.xlsx.tables import follow_tables, name_columns
from fmeca.exchange.xlsx.typed_values import as_typed
from fmeca.exchange.xlsx.widening import dress_new_columns
from fmeca.exchange.xlsx.writing import value_before, write_cell


def _refuse_parts_of_arrays(formulas: Iterable[CellFormula], places: Collection[Place]) -> None:
    for formula in (formula for formula in formulas if formula.kind in ("array", "dataTable")):
        area = formula.results
        if area[:2] != area[2:] and any(area.holds(*place) for place in places):
            raise cannot_patch(
                f'a part of the array formula in {area} of sheet "{formula.sheet.name}" is typed over'
            )


class _Patch:
    def __init__(self, book: OpenWorkbook, changes: Mapping[str, SheetChanges], exact: bool) -> None:
        self.book, self.changes, self.exact = book, changes, exact
        self.original = OpenWorkbook(book.package.original)
        self.formulas = formulas_of(book)
        self.sheets: dict[str, SheetMoves] = {}
        self.changed: list[BookCell] = []
        self.claims: dict[CellFormula, Claim] = {}
        self.outcome = Outcome()

    def change_cells(self, name: str) -> None:
        changes, sheet, old = self.changes[name], self.book.sheet(name), self.original.sheet(name)
        moves, texts = moves_of(sheet, changes), dict(changes.texts)
        by_place = {formula.place: formula for formula in self.formulas if formula.sheet is sheet}
        old_formulas = {place: formula.text for place, formula in by_place.items()}
        own = self.sheets[name] = SheetMoves(old, sheet, moves, changes.inherited, changes.read, old_formulas)
        if moves:
            move_rows(old, sheet, moves, changes.merge_bottoms)
        heirs = {(row, column) for (_, column), row in moves.heirs.items()}
        make_room(sheet, texts, heirs if self.exact else None)
        self.outcome.merged_away |= {(name, *place) for place in changes.texts.keys() - texts.keys()}
        self.formulas += new_formulas(old, sheet, moves, by_place)
        dress_new_columns(sheet, texts, changes.header, max(changes.last_kept, *changes.added, 0))
        by_place = {x.place: x for x in self.formulas if x.sheet is sheet and x.is_there}
        _refuse_parts_of_arrays(by_place.values(), texts)
        typed = {place: text for place, text in changes.typed.items() if place in by_place}
        for place, text in sorted((typed | texts).items()):
            if formula := by_place.get(place):
                _, value = as_typed(
                    sheet, *place, text, changes.kinds.get(place[1]), value_before(own, *place)
                )
                self.claims[formula] = Claim(
                    text, value, place[1] in changes.derived and place not in typed, place not in texts
                )
            else:
                self.changed += [(name.casefold(), *each) for each in write_cell(own, place, text, changes)]

    def follow(self, moves: Mapping[str, RowMoves]) -> None:
        is_cut = any(own.old.merges != own.new.merges for own in self.sheets.values())
        for formula in (formula for formula in self.formulas if (moves or is_cut) and formula.is_there):
            broken = formula.text.count(BROKEN)
            repoint(formula, self.sheets.get(formula.sheet.name), moves)
            if formula.text.count(BROKEN) > broken:
                self.outcome.broken.append((formula.sheet.name, *formula.place))
        for sheet in self.book.sheets() if moves else ():
            follow_in_sheet(sheet, moves)
            follow_tables(sheet, moves)
            follow_notes(sheet, moves)
            if own := moves.get(sheet.name.casefold()):
                follow_drawings(sheet, own)
        if moves:
            follow_in_book(self.book, moves)

    def _results(self) -> Iterator[BookCell]:
        for formula in (formula for formula in self.formulas if formula.is_there):
            area = formula.results
            rows = range(area.top, area.bottom + 1)
            yield from ((formula.sheet.name, row, column) for row in rows for column in columns_of(area))

    def finish(self, moves: Mapping[str, RowMoves]) -> Outcome:
        formulas = [formula for formula in self.formulas if formula.is_there]
        for name in self.changes:
            texts = (*(formula.text for formula in formulas), *(each.text or "" for each in self.book.names))
            name_columns(self.book.sheet(name), self.changes[name].texts, texts)
        typed, unsaved = recalculate(self.book, self.original, formulas, self.changed, moves, self.claims)
        for formula in (formula for formula in self.claims if formula in typed):
            name = formula.sheet.name
            write_cell(self.sheets[name], formula.place, self.claims[formula].text, self.changes[name])
        write_texts(self.formulas)
        if any(not each.is_there or not each.found or each.found[0] != each.place for each in self.formulas):
            write_chain(self.book)
        for name in self.changes:
            self.book.sheet(name).correct_dimension()
        self.outcome.formulas = set(self._results())
        self.outcome.unsaved = [(formula.sheet.name, *formula.place) for formula in unsaved]
        self.outcome.has_pivot_tables = any(
            x.get("name") or x.get("sheet") in self.changes for x in pivot_sources(self.book)
        )
        return self.outcome


def patch(book: OpenWorkbook, changes: Mapping[str, SheetChanges], *, exact: bool = False) -> Outcome:
    """The book must be as it was opened. With `exact`, cells stay merged only where the study has them so."""
    work = _Patch(book, changes, exact)
    for name in changes:
        work.change_cells(name)
    moves = {name.casefold(): own.moves for name, own in work.sheets.items() if own.moves}
    work.follow(moves)
    return work.finish(moves)
