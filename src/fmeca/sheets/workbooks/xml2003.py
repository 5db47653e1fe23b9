"""An XML Spreadsheet 2003 as grids. Many tools export this format, and name it .xls."""

from contextlib import suppress
from datetime import datetime, timedelta

from fmeca.sheets.cells import value_text
from fmeca.sheets.grid import UNSAVED, Grid
from fmeca.sheets.parts import flat_xml, xml_parser
from fmeca.sheets.workbooks.elapsed import LAST_YEAR, is_time_format
from fmeca.sheets.workbooks.shown_units import unit_in_format, with_unit
from fmeca.sheets.workbooks.sparse import SparseSheet, Value

Attributes = dict[str, str]

_NAMED_TIMES = ("Short Time", "Medium Time", "Long Time")
_DAY_ZERO, _DAY_ZERO_1904 = datetime(1899, 12, 31), datetime(1904, 1, 1)


def read_xml2003(data: bytes) -> list[Grid]:
    reader = _SpreadsheetReader()
    parser = xml_parser()
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.characters
    parser.Parse(flat_xml(data), True)
    return reader.grids


class _SpreadsheetReader:
    def __init__(self) -> None:
        self.grids: list[Grid] = []
        self.sheet = SparseSheet()
        self.style = ""
        self.struck_styles: set[str] = set()
        self.time_styles: set[str] = set()
        self.units: dict[str | None, str | None] = {}
        """By style."""
        self.day_zero = _DAY_ZERO
        self.row: Attributes = {}
        self.values: dict[int, Value] = {}
        self.struck = 0
        self.column = 0
        self.cell: Attributes = {}
        self.text: list[str] | None = None
        """The pieces of the value that is being read."""
        self.skipped = 0
        """How deep the parser is within a comment, whose text is not the cell's."""

    def start(self, element: str, prefixed: Attributes) -> None:
        tag = element.rpartition(":")[2]
        attributes = {key.rpartition(":")[2]: value for key, value in prefixed.items()}
        if self.skipped or tag == "Comment":
            self.skipped += 1
        elif tag == "Cell":
            self.cell, self.column = attributes, int(attributes.get("Index", self.column + 1))
        elif tag in ("Data", "Visible"):
            self.cell |= attributes
            self.text = []
        elif tag == "Row":
            self.sheet.next_row = max(self.sheet.next_row, int(attributes.get("Index", 0)))
            self.row, self.values, self.column, self.struck = attributes, {}, 0, 0
        elif tag == "Column":
            first = int(attributes.get("Index", self.sheet.declared_columns + 1))
            self.sheet.declared_columns = first + int(attributes.get("Span", 0))
            if attributes.get("Hidden") == "1":
                self.sheet.extras.hide(first, self.sheet.declared_columns)
        elif tag == "Worksheet":
            self.sheet = SparseSheet(attributes.get("Name", ""))
        else:
            self._start_style(tag, attributes)

    def _start_style(self, tag: str, attributes: Attributes) -> None:
        if tag == "Style":
            self.style = attributes.get("ID", "")
        elif tag == "Font" and attributes.get("StrikeThrough") == "1":
            self.struck_styles.add(self.style)
        elif tag == "NumberFormat":
            code = attributes.get("Format", "")
            self.units[self.style] = unit_in_format(code)
            if code in _NAMED_TIMES or is_time_format(code):
                self.time_styles.add(self.style)
        elif tag == "Date1904":
            self.day_zero = _DAY_ZERO_1904

    def characters(self, text: str) -> None:
        if self.text is not None:
            self.text.append(text)

    def end(self, element: str) -> None:
        tag = element.rpartition(":")[2]
        if self.skipped:
            self.skipped -= 1
        elif tag == "Data":
            self._end_data("".join(self.text or ()))
            self.text = None
        elif tag == "Visible":
            self.sheet.hidden, self.text = "Hidden" in "".join(self.text or ()), None
        elif tag == "Cell":
            self._end_cell()
        elif tag == "Row":
            self.sheet.add_row(self.values, 1, hidden=self.row.get("Hidden") == "1", struck=self.struck)
            self.sheet.next_row += int(self.row.get("Span", 0))
        elif tag == "Worksheet":
            self.grids.append(self.sheet.grid())

    def _end_data(self, text: str) -> None:
        if text.strip():
            style = self.cell.get("StyleID", self.row.get("StyleID"))
            day_zero = self.day_zero if style in self.time_styles else None
            value, unit = _value(self.cell.get("Type"), text, day_zero), self.units.get(style)
            self.values[self.column] = with_unit(value, unit) if isinstance(value, float) else value
            if style in self.struck_styles:
                self.struck += len(text)

    def _end_cell(self) -> None:
        if "Formula" in self.cell and "Type" not in self.cell:
            self.values[self.column] = UNSAVED
        down, across = int(self.cell.get("MergeDown", 0)), int(self.cell.get("MergeAcross", 0))
        if down or across:
            top = self.sheet.next_row
            self.sheet.extras.merges.append((top, self.column, top + down, self.column + across))
        self.column += across


def _elapsed(moment: datetime, day_zero: datetime) -> timedelta:
    # Excel counts a 29 February 1900.
    return moment - day_zero + timedelta(day_zero < datetime(1900, 3, 1) <= moment)


def _value(kind: str | None, text: str, day_zero: datetime | None) -> Value:
    """`day_zero` is given for a cell that is formatted as a time."""
    with suppress(ValueError):
        if kind == "Number":
            return float(text)
        if kind == "DateTime":
            moment = datetime.fromisoformat(text)
            if day_zero and moment.year <= LAST_YEAR:
                return value_text(_elapsed(moment.replace(tzinfo=None), day_zero)) or ""
            return value_text(moment) or ""
    if kind == "Boolean":
        return "TRUE" if text.strip() == "1" else "FALSE"
    return text
