"""The formulas of a workbook's cells, each with a text of its own, and writing them back."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from fmeca.exchange.xlsx.parts import (
    FORMULA,
    CellArea,
    Element,
    OpenSheet,
    OpenWorkbook,
    Place,
    append,
    area_at,
    child,
    copied,
    place_of,
    references_in,
    tag,
)

_ANY_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")


@dataclass(eq=False)
class CellFormula:
    sheet: OpenSheet
    cell: Element
    text: str
    """Without the equals sign. Empty for a data table, which has none."""
    home: tuple[int, int]
    """The old row that the text was written for, and the last row of its merged cell if it has left that."""
    found: tuple[Place, str] | None = None
    """Its place and its text in the user's file. None for one that has been copied or handed down."""
    group: str | None = None
    """Of a shared formula, whose text only the first cell holds."""
    repointed: bool = False
    """Whether it refers to other cells than it did, and not just to the same ones in new places."""

    @property
    def place(self) -> Place:
        return place_of(self.cell)

    @property
    def element(self) -> Element:
        return child(self.cell, "f")

    @property
    def kind(self) -> str:
        return self.element.get("t", "normal")

    @property
    def results(self) -> CellArea:
        """The cells that it fills."""
        own = self.element.get("ref") if self.kind in ("array", "dataTable") else None
        return area_at(own) if own else CellArea(*self.place, *self.place)

    @property
    def is_there(self) -> bool:
        """False once its row is deleted, or a value has taken its place."""
        row = self.cell.getparent()
        return row is not None and row.getparent() is not None and self.cell.find(FORMULA) is not None


def _of_sheet(sheet: OpenSheet) -> Iterator[CellFormula]:
    elements = [(cell, each) for each in sheet.data.iter(FORMULA) if (cell := each.getparent()) is not None]
    shared = [(cell, each) for cell, each in elements if each.get("t") == "shared"]
    firsts = {each.get("si"): (place_of(cell), each.text) for cell, each in shared if each.text}
    for cell, element in elements:
        (row, column), text = place_of(cell), element.text or ""
        group = element.get("si") if element.get("t") == "shared" else None
        if group is not None and not text:
            (top, left), first = firsts[group]
            text = copied(first, row - top, column - left)
        yield CellFormula(sheet, cell, text, (row, row), ((row, column), text), group)


def formulas_of(book: OpenWorkbook) -> list[CellFormula]:
    return [formula for sheet in book.sheets() for formula in _of_sheet(sheet)]


def formula_columns(book: OpenWorkbook) -> dict[str, dict[int, bool]]:
    """By sheet, the columns that hold any formula, and whether one of those reads several rows, as a total does."""
    found: dict[str, dict[int, bool]] = {}
    for name in (
        name for name, part in book.sheet_parts.items() if _ANY_FORMULA.search(book.package.read(part))
    ):
        columns = found[name] = {}
        for formula in _of_sheet(book.sheet(name)):
            is_total = any(x.area.bottom > x.area.top for x in references_in(formula.text) if not x.prefix)
            columns[formula.place[1]] = columns.get(formula.place[1], False) or is_total
    return found


def write_texts(formulas: Iterable[CellFormula]) -> None:
    """`formulas` include those that are gone. If any of a shared group has changed, each gets its own text."""
    groups: dict[object, list[CellFormula]] = defaultdict(list)
    for formula in formulas:
        groups[formula if formula.group is None else (formula.sheet, formula.group)].append(formula)
    for group in groups.values():
        if all(each.is_there and each.found == (each.place, each.text) for each in group):
            continue
        for formula in (each for each in group if each.is_there):
            formula.element.text = formula.text or None
            for attribute in ("t", "si", "ref") if formula.kind == "shared" else ():
                formula.element.attrib.pop(attribute, None)


def write_chain(book: OpenWorkbook) -> None:
    """The calculation chain must list exactly the cells with formulas. Excel finds their order again itself."""
    for link in (link for link in book.package.links(book.part) if link.kind == "calcChain" and link.target):
        if not book.package.has(link.target or ""):
            continue
        cells = {
            (book.tabs[sheet.name].get("sheetId", ""), cell.get("r", "")): each.get("t") == "array"
            for sheet in book.sheets()
            for each in sheet.data.iter(FORMULA)
            if (cell := each.getparent()) is not None
        }
        chain, listed, sheet_id = book.package.xml(link.target or ""), set(), ""
        for entry in chain.iterfind(tag("c")):
            sheet_id = entry.get("i", sheet_id)
            listed.add((sheet_id, entry.get("r", "")))
        if not cells:
            book.package.unlink(book.part, link.id)
        elif listed != cells.keys():
            chain[:] = []
            for (sheet_id, name), is_array in cells.items():
                append(chain, "c", r=name, i=sheet_id, **({"a": 1} if is_array else {}))
