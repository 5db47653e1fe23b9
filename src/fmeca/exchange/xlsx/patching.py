"""Changing a workbook's cells and rows, so that all else in it follows."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from fmeca.exchange.xlsx.drawings import follow_drawings
from fmeca.exchange.xlsx.formulas import CellFormula, formulas_of, write_chain, write_texts
from fmeca.exchange.xlsx.markup import cannot_patch
from fmeca.exchange.xlsx.merges import MergeIndex, columns_of, make_room
from fmeca.exchange.xlsx.moves import RowMoves
from fmeca.exchange.xlsx.notes import follow_notes
from fmeca.exchange.xlsx.precedents import BookCell
from fmeca.exchange.xlsx.ranges import follow_in_book, follow_in_sheet, pivot_sources
from fmeca.exchange.xlsx.recalculation import Claim, recalculate
from fmeca.exchange.xlsx.references import BROKEN, CellArea
from fmeca.exchange.xlsx.repointing import SheetMoves, repoint
from fmeca.exchange.xlsx.rows import move_rows, new_formulas
from fmeca.exchange.xlsx.sheet import CellValue, OpenSheet, Place, has_content
from fmeca.exchange.xlsx.tables import follow_tables, name_columns
from fmeca.exchange.xlsx.typed_values import ColumnKind, as_typed, grow_row, height_needed
from fmeca.exchange.xlsx.widening import dress_new_columns
from fmeca.exchange.xlsx.workbook import OpenWorkbook


@dataclass(frozen=True)
class SheetChanges:
    """Rows count as they will stand, unless it says otherwise. Columns count from 1."""

    texts: Mapping[Place, str | None] = field(default_factory=dict)
    deleted: Collection[int] = ()
    """By their old numbers."""
    added: Mapping[int, int | None] = field(default_factory=dict)
    """Each with the old number of the row that it takes after."""
    last_kept: int = 0
    """No row below this one has to keep its number, so a blank row of the form may stand for an added one."""
    tables: Sequence[tuple[int, int]] = ()
    """The old numbers of the first and the last row of data in each table."""
    header: tuple[int, int] = (0, 0)
    """The first and the last row of the first table's headings."""
    kinds: Mapping[int, ColumnKind] = field(default_factory=dict)
    read: Collection[int] = ()
    """The columns that the study reads."""
    derived: Collection[int] = ()
    """The columns, such as the RPN, whose texts the study works out when the ratings change."""
    inherited: Collection[Place] = ()
    """The blank cells of added rows that stand for the cell above."""
    typed: Mapping[Place, str | None] = field(default_factory=dict)
    """What the user has typed into columns with formulas, even if the file has that very text."""
    merge_bottoms: Mapping[Place, int] = field(default_factory=dict)
    """The last row of each merged cell of the study, by its first cell."""


@dataclass
class Outcome:
    """Cells are given by their sheet, row and column."""

    formulas: set[BookCell] = field(default_factory=set)
    """Those that hold a formula or a part of its result."""
    merged_away: set[BookCell] = field(default_factory=set)
    """Those whose text is shown by the merged cell that covers them."""
    unsaved: list[BookCell] = field(default_factory=list)
    """The formulas that could not be worked out."""
    broken: list[BookCell] = field(default_factory=list)
    """The formulas that referred to a deleted cell."""
    has_pivot_tables: bool = False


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


def _moves_of(sheet: OpenSheet, changes: SheetChanges) -> RowMoves:
    inserted = changes.added.keys() - _blank_rows_used(sheet, changes)
    models = {row: model for row, model in changes.added.items() if model}
    return RowMoves(changes.deleted, inserted, models, changes.tables)


def _like(own: SheetMoves, row: int, column: int) -> CellValue:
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


def _write(own: SheetMoves, place: Place, text: str | None, changes: SheetChanges) -> list[Place]:
    """Gives the cells that were written."""
    old, places = _like(own, *place), [place, *_copies_beneath(own, place)]
    style, value = as_typed(own.new, *place, text, changes.kinds.get(place[1]), old)
    for each in places:
        own.new.put(own.new.make_cell(*each, style if each == place else None), value)
    if text:
        _make_tall_enough(own, *place, old)
    return places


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
        moves, texts = _moves_of(sheet, changes), dict(changes.texts)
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
                _, value = as_typed(sheet, *place, text, changes.kinds.get(place[1]), _like(own, *place))
                self.claims[formula] = Claim(
                    text, value, place[1] in changes.derived and place not in typed, place not in texts
                )
            else:
                self.changed += [(name.casefold(), *each) for each in _write(own, place, text, changes)]

    def follow(self, moves: Mapping[str, RowMoves]) -> None:
        for formula in (formula for formula in self.formulas if formula.is_there):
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
            _write(self.sheets[name], formula.place, self.claims[formula].text, self.changes[name])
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
