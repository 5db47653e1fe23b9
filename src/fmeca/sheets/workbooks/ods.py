"""An OpenDocument spreadsheet as grids.

Merges, errors and hidden columns can be placed only by counting through all of the XML, and that same
pass gives the values. So calamine is not used, and empty rows cost nothing however often they repeat.
"""

import re
from contextlib import suppress
from datetime import datetime, timedelta

from fmeca.sheets import limits
from fmeca.sheets.cells import value_text
from fmeca.sheets.extras import LAST_COLUMN, OTHER_ERROR
from fmeca.sheets.grid import ERROR_PATTERN, UNSAVED, Grid
from fmeca.sheets.parts import Package, flat_xml, xml_parser
from fmeca.sheets.workbooks.shown_units import unit_in_text, with_unit
from fmeca.sheets.workbooks.sparse import SparseSheet, Value

Attributes = dict[str, str]

_CELLS = ("table-cell", "covered-table-cell")
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}
_CACHE_NAME = re.compile(r"'.*'#")
_LEFT_OUT = ("annotation", "shapes", "dde-links", "tracked-changes", "ruby-text", "master-styles")
_DURATION = re.compile(r"(-)?P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def read_ods(data: bytes, *, flat: bool) -> list[Grid]:
    reader = _OdsReader()
    parser = xml_parser()
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.characters
    parser.Parse(flat_xml(data) if flat else Package(data).read("content.xml"), True)
    return reader.grids


class _OdsReader:
    def __init__(self) -> None:
        self.grids: list[Grid] = []
        self.sheet = SparseSheet()
        self.style = ""
        self.hidden_styles: set[str] = set()
        self.struck_styles: set[str] = set()
        self.struck_columns: set[int] = set()
        self.spans: list[bool] = []
        """Whether each open span of text is struck through."""
        self.struck_in_cell = self.struck_in_row = 0
        self.is_cache = self.row_hidden = False
        self.row: dict[int, Value] = {}
        self.row_repeats = self.column = 1
        self.cell: Attributes | None = None
        self.text: list[str] = []
        self.in_paragraph = False
        self.skipped = 0
        """How deep the parser is within a comment or a drawing, whose text is not the cell's."""

    def start(self, element: str, prefixed: Attributes) -> None:
        tag = element.rpartition(":")[2]
        if self.skipped or tag in _LEFT_OUT:
            self.skipped += 1
        elif self.cell is not None:
            self._start_in_cell(tag, prefixed)
        else:
            attributes = {key.rpartition(":")[2]: value for key, value in prefixed.items()}
            if tag in _CELLS:
                self.cell, self.text = attributes, []
                # LibreOffice gives the value's type twice, and only its own attribute says "error".
                if prefixed.get("calcext:value-type") == "error":
                    attributes["value-type"] = "error"
            else:
                self._start_structure(tag, attributes)

    def _start_in_cell(self, tag: str, prefixed: Attributes) -> None:
        if tag in ("p", "h") and not self.in_paragraph:
            self.text.append("\n")
            self.in_paragraph = True
        elif not self.in_paragraph:
            self.skipped = 1
        elif tag == "span":
            self.spans.append(prefixed.get("text:style-name") in self.struck_styles)
        elif tag in _SPACES:
            self.text.append(_SPACES[tag] * min(int(next(iter(prefixed.values()), 1)), 1000))

    def _start_structure(self, tag: str, attributes: Attributes) -> None:
        if tag == "table-row":
            self.row, self.column, self.row_repeats = {}, 1, int(attributes.get("number-rows-repeated", 1))
            self.row_hidden, self.struck_in_row = attributes.get("visibility", "visible") != "visible", 0
        elif tag == "table-column":
            first = self.sheet.declared_columns + 1
            self.sheet.declared_columns += int(attributes.get("number-columns-repeated", 1))
            if attributes.get("visibility", "visible") != "visible":
                self.sheet.extras.hide(first, self.sheet.declared_columns)
            if attributes.get("default-cell-style-name") in self.struck_styles:
                self.struck_columns.update(range(first, min(self.sheet.declared_columns, LAST_COLUMN) + 1))
        elif tag == "table":
            hidden = attributes.get("style-name") in self.hidden_styles
            self.sheet = SparseSheet(attributes.get("name", ""), hidden)
            self.struck_columns, self.is_cache = set(), False
        elif tag == "table-source":
            # A sheet that the user linked has a name of its own. One that formulas refer to is named by its file.
            self.is_cache = bool(_CACHE_NAME.match(self.sheet.name))
        elif tag == "style":
            self.style = attributes.get("name", "")
        elif tag == "text-properties" and attributes.get("text-line-through-style", "none") != "none":
            self.struck_styles.add(self.style)
        elif tag == "table-properties" and attributes.get("display") == "false":
            self.hidden_styles.add(self.style)

    def characters(self, text: str) -> None:
        if self.in_paragraph and not self.skipped:
            self.text.append(text)
            if any(self.spans):
                self.struck_in_cell += len(text)

    def end(self, element: str) -> None:
        tag = element.rpartition(":")[2]
        if self.skipped:
            self.skipped -= 1
        elif tag in ("p", "h"):
            self.in_paragraph = False
        elif tag == "span" and self.spans:
            self.spans.pop()
        elif tag in _CELLS and self.cell is not None:
            self._end_cell(self.cell)
            self.cell, self.struck_in_cell = None, 0
        elif tag == "table-row" and not self.is_cache:
            self.sheet.add_row(self.row, self.row_repeats, hidden=self.row_hidden, struck=self.struck_in_row)
        elif tag == "table" and not self.is_cache:
            self.grids.append(self.sheet.grid())

    def _end_cell(self, cell: Attributes) -> None:
        first = self.column
        self.column += int(cell.get("number-columns-repeated", 1))
        if (value := _value(cell, self.text)) != "":
            limits.check_shape(1, len(self.row) + self.column - first, self.sheet.name)
            self.row.update(dict.fromkeys(range(first, self.column), value))
            style = cell.get("style-name")
            whole = style in self.struck_styles if style else first in self.struck_columns
            struck = len("".join(self.text).strip()) if whole else self.struck_in_cell
            self.struck_in_row += struck * (self.column - first)
        down, across = int(cell.get("number-rows-spanned", 1)), int(cell.get("number-columns-spanned", 1))
        if down > 1 or across > 1:
            top = self.sheet.next_row
            limits.check_shape(len(self.sheet.extras.merges) + self.row_repeats, 1, self.sheet.name)
            self.sheet.extras.merges += [
                (row, first, row + down - 1, first + across - 1)
                for row in range(top, top + self.row_repeats, down)
            ]


def _value(cell: Attributes, pieces: list[str]) -> Value:
    kind, text = cell.get("value-type"), "".join(pieces)[1:]
    if kind == "error" or ("formula" in cell and re.match(ERROR_PATTERN, text)):
        return text if re.match(ERROR_PATTERN, text) else OTHER_ERROR
    # A value that no number, date or duration can hold is read as it is shown.
    with suppress(ValueError, OverflowError):
        if (typed := _typed(kind, cell)) is not None:
            if kind == "float" and isinstance(typed, float):
                return with_unit(typed, unit_in_text(text, typed))
            return typed
    if "formula" in cell and not pieces and kind != "string":
        return UNSAVED
    return cell.get("string-value") or text


def _typed(kind: str | None, cell: Attributes) -> Value | None:
    if kind in ("float", "percentage", "currency") and "value" in cell:
        return float(cell["value"])
    if kind == "boolean" and "boolean-value" in cell:
        return "TRUE" if cell["boolean-value"] in ("true", "1") else "FALSE"
    if kind == "date" and "date-value" in cell:
        return value_text(datetime.fromisoformat(cell["date-value"]))
    if kind == "time" and (duration := _DURATION.fullmatch(cell.get("time-value", ""))):
        days, hours, minutes, seconds = (float(part or 0) for part in duration.groups()[1:])
        span = timedelta(days, seconds, hours=hours, minutes=minutes)
        return (value_text(-span if duration[1] else span) or "").zfill(8)
    return None
