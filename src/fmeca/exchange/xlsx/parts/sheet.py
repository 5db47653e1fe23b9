"""One worksheet, open for editing: its rows, cells, merged ranges and sizes."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from functools import cache
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from lxml import etree

from fmeca.exchange.xlsx.parts.markup import MAIN, Element, append, child, detach, is_on, recount, remove, tag
from fmeca.exchange.xlsx.parts.references import CellArea, area_at
from fmeca.exchange.xlsx.parts.strings import escaped, put_text, text_in, unescaped
from fmeca.sheets import column_number, letter

if TYPE_CHECKING:
    from fmeca.exchange.xlsx.parts.workbook import OpenWorkbook

Place: TypeAlias = tuple[int, int]
"""A row and a column, from 1."""
_DIGITS = "0123456789"
_USUAL_WIDTH, _USUAL_HEIGHT = 8.43, 15.0
_UNPLACED = etree.XPath("boolean(m:row[not(@r)] | m:row/m:c[not(@r)])", namespaces={"m": MAIN})
_INLINE_TEXT = etree.XPath("m:row/m:c[m:is = $text]", namespaces={"m": MAIN})
_SHARED_TEXT = etree.XPath("m:row/m:c[@t='s'][m:v = $number]", namespaces={"m": MAIN})
CELL, FORMULA, VALUE, INLINE = map(tag, ("c", "f", "v", "is"))


class CellError(NamedTuple):
    code: str


CellValue: TypeAlias = float | str | bool | CellError | None

_column = cache(column_number)


def column_of(cell: Element) -> int:
    return _column(cell.get("r", "").rstrip(_DIGITS))


def place_of(cell: Element) -> Place:
    name = cell.get("r", "")
    letters = name.rstrip(_DIGITS)
    return int(name[len(letters) :]), _column(letters)


def style_of(cell: Element | None) -> int:
    return 0 if cell is None else int(cell.get("s", 0))


def has_content(cell: Element | None) -> bool:
    return cell is not None and any(part.tag != VALUE or part.text for part in cell)


def number_text(number: float) -> str:
    return repr(float(number) + 0.0).removesuffix(".0").upper()


class OpenSheet:
    def __init__(self, book: "OpenWorkbook", name: str, part: str) -> None:
        self.book, self.name, self.part = book, name, part
        self.root = book.package.xml(part)
        self.data = child(self.root, "sheetData")
        if _UNPLACED(self.data):
            self._name_places()
            book.package.settle(part)
        self.index()

    def _name_places(self) -> None:
        """A row or a cell that does not say where it is follows the one before."""
        number = 0
        for row in self.data.iterfind(tag("row")):
            number, column = int(row.get("r", number + 1)), 0
            row.set("r", str(number))
            for cell in row.iterfind(CELL):
                column = column_of(cell) if cell.get("r") else column + 1
                cell.set("r", f"{letter(column)}{number}")

    def index(self) -> None:
        """To be called again when rows have moved."""
        self.rows = {int(row.get("r", 0)): row for row in self.data.iterfind(tag("row"))}
        self._numbers = sorted(self.rows)
        self._cells: dict[int, dict[int, Element]] = {}

    def cells(self, row: int) -> dict[int, Element]:
        """By column."""
        if row not in self._cells:
            found = self.rows[row].iterfind(CELL) if row in self.rows else ()
            self._cells[row] = {column_of(cell): cell for cell in found}
        return self._cells[row]

    def cell(self, row: int, column: int) -> Element | None:
        return self.cells(row).get(column)

    def filled(self) -> Iterator[Element]:
        return (cell for cell in self.data.iter(CELL) if len(cell) and has_content(cell))

    def cells_with(self, text: str) -> list[Element]:
        """Those that hold just this text."""
        cells = _INLINE_TEXT(self.data, text=text)
        for number in self.book.strings.numbers_of(text):
            cells += _SHARED_TEXT(self.data, number=number)
        return list(cells)

    def has_formula(self, cell: Element | None) -> bool:
        return cell is not None and cell.find(FORMULA) is not None

    def make_row(self, number: int) -> Element:
        if number not in self.rows:
            row, at = append(self.data, "row", r=number), bisect_left(self._numbers, number)
            if at < len(self._numbers):
                self.rows[self._numbers[at]].addprevious(row)
            self._numbers.insert(at, number)
            self.rows[number] = row
        return self.rows[number]

    def style_at(self, row: int, column: int) -> int:
        """Where there is no cell, it is the row's or the column's."""
        if (cell := self.cell(row, column)) is not None:
            return style_of(cell)
        if is_on(self.rows.get(row), "customFormat"):
            return style_of(self.rows[row])
        own = self.column(column)
        return 0 if own is None else int(own.get("style", 0))

    def make_cell(self, row: int, column: int, style: int | None = None) -> Element:
        """The cell, which is made if there is none. By default it keeps its look."""
        if (cell := self.cell(row, column)) is None:
            style = self.style_at(row, column) if style is None else style
            cells, parent = self.cells(row), self.make_row(row)
            # It is only a hint, and may no longer hold.
            parent.attrib.pop("spans", None)
            before = max((other for other in cells if other < column), default=None)
            cell = cells[column] = append(parent, "c", r=f"{letter(column)}{row}")
            if before is None:
                parent.insert(0, cell)
            else:
                cells[before].addnext(cell)
        if style is not None and style != style_of(cell):
            cell.set("s", str(style))
        return cell

    def drop_cell(self, row: int, column: int) -> None:
        if (cell := self.cells(row).pop(column, None)) is not None:
            self.book.strings.release([cell])
            detach(cell)

    def value(self, cell: Element | None) -> CellValue:
        """Of a formula, the saved one. A date is its number."""
        if cell is None:
            return None
        kind, text = cell.get("t", "n"), cell.findtext(VALUE)
        if (inline := cell.find(INLINE)) is not None:
            return text_in(inline)
        if kind == "str":
            return None if text is None else unescaped(text)
        if not text:
            return None
        match kind:
            case "s":
                return self.book.strings.text(int(text))
            case "b":
                return text in ("1", "true")
            case "e":
                return CellError(text)
            case "d":
                return self.serial(datetime.fromisoformat(text).replace(tzinfo=None)) if "-" in text else text
        return float(text)

    def serial(self, moment: datetime) -> float:
        return (moment - self.book.epoch) / timedelta(days=1)

    def put(self, cell: Element, value: CellValue, *, keep_formula: bool = False) -> None:
        """Give a cell a value, or its formula a saved value. Text is written as text, and so never is a formula."""
        self.book.strings.release([cell])
        for part in list(cell):
            if part.tag in (VALUE, INLINE) or (part.tag == FORMULA and not keep_formula):
                cell.remove(part)
        for attribute in ("t", "vm") if keep_formula else ("t", "vm", "cm"):
            cell.attrib.pop(attribute, None)
        if isinstance(value, str) and not keep_formula:
            cell.set("t", "inlineStr")
            put_text(child(cell, "is"), value)
        elif isinstance(value, str | bool | CellError):
            cell.set("t", "str" if isinstance(value, str) else "b" if isinstance(value, bool) else "e")
            text = (
                value.code
                if isinstance(value, CellError)
                else str(int(value))
                if isinstance(value, bool)
                else value
            )
            child(cell, "v").text = escaped(text)
        elif value is not None:
            child(cell, "v").text = number_text(value)

    @property
    def merges(self) -> list[CellArea]:
        return [area_at(each.get("ref", "")) for each in self.root.iterfind(f"{tag('mergeCells')}/*")]

    def set_merges(self, areas: Iterable[CellArea]) -> None:
        if (areas := list(areas)) == self.merges:
            return
        parent = child(self.root, "mergeCells")
        parent[:] = []
        for area in areas:
            if (area.top, area.left) != (area.bottom, area.right):
                append(parent, "mergeCell", ref=area)
        parent.set("count", "")
        recount(parent)
        if not len(parent):
            remove(parent)

    def column(self, number: int) -> Element | None:
        found = self.root.iterfind(f"{tag('cols')}/{tag('col')}")
        return next((x for x in found if int(x.get("min", 0)) <= number <= int(x.get("max", 0))), None)

    def _default(self, name: str, otherwise: float) -> float:
        defaults = self.root.find(tag("sheetFormatPr"))
        return otherwise if defaults is None else float(defaults.get(name, otherwise))

    def width(self, column: int) -> float:
        """In digits of the workbook's usual font, and 0 if it is hidden."""
        own, usual = self.column(column), self._default("defaultColWidth", _USUAL_WIDTH)
        return 0 if is_on(own, "hidden") else usual if own is None else float(own.get("width", usual))

    def height(self, row: int) -> float:
        """In points."""
        usual = self._default("defaultRowHeight", _USUAL_HEIGHT)
        return float(self.rows[row].get("ht", usual)) if row in self.rows else usual

    def is_hidden(self, row: int) -> bool:
        return is_on(self.rows.get(row), "hidden")

    def set_width(self, column: int, width: float) -> None:
        """A run of columns that share their settings is cut in three."""
        columns, own = child(self.root, "cols"), self.column(column)
        first, last = (column, column) if own is None else (int(own.get("min", 0)), int(own.get("max", 0)))
        settings = {} if own is None else dict(own.attrib)
        if own is not None:
            detach(own)
        for low, high in ((first, column - 1), (column + 1, last)):
            if low <= high:
                append(columns, "col", **settings | {"min": low, "max": high})
        settings.pop("hidden", None)
        append(
            columns,
            "col",
            **settings | {"min": column, "max": column, "width": f"{width:g}", "customWidth": 1},
        )
        columns[:] = sorted(columns, key=lambda each: int(each.get("min", 0)))

    def correct_dimension(self) -> None:
        if (dimension := self.root.find(tag("dimension"))) is None:
            return
        used = {number: row.findall(CELL) for number, row in self.rows.items() if len(row)}
        ends = [column_of(cell) for cells in used.values() for cell in (*cells[:1], *cells[-1:])]
        dimension.set("ref", str(CellArea(min(used), min(ends), max(used), max(ends))) if ends else "A1")
