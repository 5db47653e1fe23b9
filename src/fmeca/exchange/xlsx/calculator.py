"""Working out formulas with formualizer, and knowing when its answer is not to be trusted."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from typing import Any

import formualizer

from fmeca.exchange.xlsx.formulas import CellFormula, formulas_of
from fmeca.exchange.xlsx.parts import (
    CellError,
    CellValue,
    Element,
    OpenSheet,
    OpenWorkbook,
    has_content,
    is_on,
    place_of,
    rewritten,
    tag,
)
from fmeca.exchange.xlsx.precedents import PrecedentFinder, Precedents, cells_in, is_small

_ERRORS = {
    "Div": "#DIV/0!",
    "Na": "#N/A",
    "Null": "#NULL!",
    "Num": "#NUM!",
    "Ref": "#REF!",
    "Value": "#VALUE!",
}
"""The library's other errors mean that it could not do what Excel can."""
_OF_THE_MOMENT = {"TODAY", "NOW", "RAND", "RANDBETWEEN", "RANDARRAY", "CELL", "INFO", "SHEET", "SHEETS"}
_OF_THE_LOCALE = {"DATEVALUE", "TIMEVALUE", "DOLLAR", "FIXED", "FORMULATEXT"}
_OF_VISIBLE_ROWS = {"SUBTOTAL", "AGGREGATE"}
_SAMPLE = 200
"""So many copies of each formula are compared with their saved values."""
_SPILLING = {"FILTER", "UNIQUE", "SEQUENCE", "TAKE", "DROP", "TOCOL", "TOROW", "TEXTSPLIT", "SORT", "SORTBY"}
"""Their one cell may become many."""
_LETTERS_IN_TEXT = re.compile(r'"[^"]*[^"0#][^"]*"\s*\)')
"""The last argument of TEXT, unless it is made of digits alone. Other signs differ from country to country."""


def _new_engine(book: OpenWorkbook | None = None) -> Any:
    config = formualizer.EvaluationConfig()
    config.enable_parallel = False
    config.date_system = "1904" if book and book.epoch.year == 1904 else "1900"
    engine = formualizer.Workbook(config=formualizer.WorkbookConfig(eval_config=config))
    engine.set_temporal_egress("serial")
    return engine


@cache
def _knows(function: str) -> bool:
    """Or else IFERROR would hide that the library lacks it."""
    engine = _new_engine()
    engine.add_sheet("Probe")
    try:
        engine.set_formula("Probe", 1, 1, f"={function}(B1)")
        answer = engine.evaluate_cell("Probe", 1, 1)
    except formualizer.ExcelEvaluationError as error:
        return "#NAME?" not in str(error)
    return not (isinstance(answer, dict) and answer.get("kind") in ("Name", "NImpl"))


def _is_workable(formula: CellFormula, own: Precedents, *, hidden_rows: bool) -> bool:
    barred = _OF_THE_MOMENT | _OF_THE_LOCALE | (_OF_VISIBLE_ROWS if hidden_rows else set())
    area = formula.results
    if not own.whole or own.functions & barred or area[:2] != area[2:] or not all(map(_knows, own.functions)):
        return False
    if own.functions & _SPILLING and formula.cell.get("cm"):
        return False
    if "TEXT" in own.functions and _LETTERS_IN_TEXT.search(own.text):
        return False
    try:
        formualizer.parse(f"={own.text}")
    except (formualizer.ParserError, formualizer.TokenizerError):
        return False
    return True


def _shape(formula: CellFormula) -> tuple[str, int, str]:
    """The same for a formula and its copies down a column."""
    return formula.sheet.name, formula.place[1], rewritten(formula.text, lambda _: "A1")


def _cells_read(sheet: OpenSheet, precedents: Collection[Precedents]) -> Iterable[Element]:
    """Those that hold anything. For a large range, all of its columns are taken."""
    if any(own.anywhere for own in precedents):
        return sheet.filled()
    areas = {area for own in precedents for name, area in own.areas if name == sheet.name.casefold()}
    columns = {
        at
        for left, right in {(x.left, x.right) for x in areas if not is_small(x)}
        for at in range(left, right + 1)
    }
    places = {place[1:] for area in filter(is_small, areas) for place in cells_in("", area)}
    single = (sheet.cell(*place) for place in sorted(places) if place[1] not in columns)
    whole = (cell for cell in sheet.filled() if place_of(cell)[1] in columns) if columns else ()
    return [*(cell for cell in single if cell is not None and has_content(cell)), *whole]


class Calculator:
    """Some of a workbook's formulas in the library, with the cells that they read. Others count as saved."""

    def __init__(
        self,
        book: OpenWorkbook,
        precedents: Mapping[CellFormula, Precedents],
        doubted: Collection[object] = (),
    ) -> None:
        self._engine, self._precedents = _new_engine(book), precedents
        sheets = list(book.sheets())
        hidden = any(sheet.is_hidden(row) for sheet in sheets for row in sheet.rows)
        self.workable = {
            formula
            for formula, own in precedents.items()
            if not (doubted and _shape(formula) in doubted) and _is_workable(formula, own, hidden_rows=hidden)
        }
        for sheet in sheets:
            self._engine.add_sheet(sheet.name)
        for sheet in sheets:
            for cell in _cells_read(sheet, precedents.values()):
                self.set_value(sheet.name, *place_of(cell), sheet.value(cell))
        for formula in (formula for formula in precedents if formula in self.workable):
            self.set_formula(formula)

    def set_value(self, sheet: str, row: int, column: int, value: CellValue) -> None:
        if isinstance(value, CellError):
            kind = next((kind for kind, code in _ERRORS.items() if code == value.code), "Name")
            self._engine.set_value(sheet, row, column, formualizer.LiteralValue.error(kind, None))
        else:
            self._engine.set_value(sheet, row, column, value)

    def set_formula(self, formula: CellFormula) -> None:
        # The library refuses one that refers to its own cell.
        try:
            self._engine.set_formula(formula.sheet.name, *formula.place, f"={self._precedents[formula].text}")
        except (RuntimeError, formualizer.ExcelEvaluationError):
            self.workable.discard(formula)

    def values(self, formulas: Iterable[CellFormula]) -> dict[CellFormula, CellValue]:
        """None for each that could not be worked out."""
        found: dict[CellFormula, CellValue] = dict.fromkeys(formulas)
        asked = [formula for formula in found if formula in self.workable]
        try:
            answers = (
                self._engine.evaluate_cells([(each.sheet.name, *each.place) for each in asked])
                if asked
                else []
            )
        except (RuntimeError, formualizer.ExcelEvaluationError):
            return found
        return found | dict(zip(asked, map(_value, answers), strict=True))


def _value(answer: object) -> CellValue:
    if isinstance(answer, dict):
        return CellError(_ERRORS[answer["kind"]]) if answer.get("kind") in _ERRORS else None
    if isinstance(answer, bool | str):
        return answer
    return float(answer) if isinstance(answer, int | float) and math.isfinite(answer) else None


def _same(first: CellValue, second: CellValue) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-300)
    return first == second and type(first) is type(second)


def never_worked_out(book: OpenWorkbook, formulas: Collection[CellFormula]) -> set[CellFormula]:
    """Those with no saved value. A program that cannot calculate may also save zeros, and ask Excel to do it."""
    saved = {formula: formula.sheet.value(formula.cell) for formula in formulas}
    all_zero = is_on(book.root.find(tag("calcPr")), "fullCalcOnLoad") and not any(saved.values())
    return {formula for formula, value in saved.items() if all_zero or value is None}


def doubted_shapes(original: OpenWorkbook) -> set[object]:
    """The formulas whose saved values in the user's file the library does not arrive at."""
    formulas, copies = formulas_of(original), defaultdict(list)
    unsaved = never_worked_out(original, formulas)
    for formula in (formula for formula in formulas if formula not in unsaved):
        copies[_shape(formula)].append(formula)
    sample = [formula for own in copies.values() for formula in own[:: len(own) // _SAMPLE + 1]]
    if not sample:
        return set()
    finder = PrecedentFinder(original)
    values = Calculator(original, {each: finder.of(each) for each in (*sample, *unsaved)}).values(sample)
    return {
        _shape(x)
        for x, value in values.items()
        if value is not None and not _same(value, x.sheet.value(x.cell))
    }
