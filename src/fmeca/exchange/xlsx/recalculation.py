"""Bringing saved values up to date. A formula that a change reaches gets its new value or none, never the old."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from fmeca.exchange.xlsx.calculator import Calculator, doubted_shapes, never_worked_out
from fmeca.exchange.xlsx.formulas import CellFormula, formulas_of
from fmeca.exchange.xlsx.moves import Moves
from fmeca.exchange.xlsx.parts import BROKEN, CellValue, OpenWorkbook, child, style_of
from fmeca.exchange.xlsx.precedents import BookCell, Dependents, PrecedentFinder, Precedents, results_of
from fmeca.exchange.xlsx.typed_values import agrees

_BY_PLACE = {"ROW", "ROWS", "CELL", "ADDRESS", "INDIRECT", "OFFSET"}


@dataclass(frozen=True)
class Claim:
    """A text that the study has in a cell with a formula."""

    text: str | None
    value: CellValue
    """What the cell would hold, if it were typed in."""
    follows: bool
    """Whether the text is only the study's own working out of that formula, which then stays."""
    is_as_saved: bool
    """Whether the file has the same text."""


def _is_moved(own: Precedents, moves: Moves) -> bool:
    """Whether rows came or went in one of its ranges, or it asks where a cell is."""
    for sheet, area in own.ranges:
        if (rows := moves.get(sheet)) and rows.has_seam(area.top, area.bottom):
            return True
    return bool(moves) and (own.anywhere or BROKEN in own.text or bool(own.functions & _BY_PLACE))


def _settle(calculator: Calculator, claims: Mapping[CellFormula, Claim]) -> set[CellFormula]:
    """The formulas that have been typed over. Each is tried while the others hold what the study has."""
    for formula, claim in claims.items():
        calculator.set_value(formula.sheet.name, *formula.place, claim.value)
    typed = set()
    for formula, claim in claims.items():
        if formula in calculator.workable:
            calculator.set_formula(formula)
        value = calculator.values([formula])[formula]
        is_right = value is not None and agrees(formula.sheet, style_of(formula.cell), value, claim.text)
        if not is_right and not claim.follows:
            calculator.set_value(formula.sheet.name, *formula.place, claim.value)
            typed.add(formula)
    return typed


def recalculate(
    book: OpenWorkbook,
    original: OpenWorkbook,
    formulas: Sequence[CellFormula],
    changed: Collection[BookCell],
    moves: Moves,
    claims: Mapping[CellFormula, Claim],
) -> tuple[set[CellFormula], list[CellFormula]]:
    """Gives the formulas that must make way for their claims, and those that are left without a value."""
    finder = PrecedentFinder(book)
    precedents = {formula: finder.of(formula) for formula in formulas}
    dependents = Dependents(precedents)
    start = [formula for formula, own in precedents.items() if formula.repointed or _is_moved(own, moves)]
    claimed = (
        cell for formula, claim in claims.items() if not claim.is_as_saved for cell in results_of(formula)
    )
    reached = dependents.reached([*changed, *claimed], start)
    claims = {
        formula: claim for formula, claim in claims.items() if formula in reached or not claim.is_as_saved
    }
    if not reached and not claims:
        return set(), []
    needed = {*reached, *claims, *never_worked_out(book, formulas)}
    calculator = Calculator(
        book, {x: precedents[x] for x in formulas if x in needed}, doubted_shapes(original)
    )
    typed = _settle(calculator, claims)
    values = calculator.values(
        each for each in formulas if (each in reached or each in claims) and each not in typed
    )
    unsaved = (x for x in formulas if x not in calculator.workable and x.sheet.value(x.cell) is None)
    unknown = [
        each for each in (*unsaved, *(x for x, value in values.items() if value is None)) if each not in typed
    ]
    if unknown:
        kept = Dependents({formula: own for formula, own in precedents.items() if formula not in typed})
        values |= dict.fromkeys(kept.reached([], unknown) & values.keys())
    for formula, value in values.items():
        for _, row, column in results_of(formula):
            cell = formula.sheet.cell(row, column)
            if cell is not None and (
                type(old := formula.sheet.value(cell)) is not type(value) or old != value
            ):
                formula.sheet.put(cell, value, keep_formula=True)
    left = [formula for formula, value in values.items() if value is None]
    if left:
        child(book.root, "calcPr").set("fullCalcOnLoad", "1")
    return typed, left


def cells_changed(book: OpenWorkbook, cells: Collection[BookCell]) -> None:
    """For cells that were written while no row moved."""
    if formulas := formulas_of(book):
        changed = [(sheet.casefold(), row, column) for sheet, row, column in cells]
        recalculate(book, OpenWorkbook(book.package.original), formulas, changed, {}, {})
