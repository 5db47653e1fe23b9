"""The colour that each cell of an xlsx sheet shows (ECMA-376, part 1, sections 18.3 and 18.8)."""

import colorsys
import operator
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import product
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring

from fmeca.errors import FmecaError
from fmeca.sheets import Book, column_number
from fmeca.sheets.parts import Package
from fmeca.sheets.workbooks import sheet_parts

Place = tuple[int, int]
Colour = tuple[float, float, float]
"""Red, green and blue, each from 0 to 1."""

_MAX_BYTES = 10_000_000
_THEME = "xl/theme/theme1.xml"
_SLOTS = ("lt1", "dk1", "lt2", "dk2", *(f"accent{n}" for n in range(1, 7)), "hlink", "folHlink")
_PALETTE = (
    "000000 FFFFFF FF0000 00FF00 0000FF FFFF00 FF00FF 00FFFF 000000 FFFFFF FF0000 00FF00 0000FF FFFF00 "
    "FF00FF 00FFFF 800000 008000 000080 808000 800080 008080 C0C0C0 808080 9999FF 993366 FFFFCC CCFFFF "
    "660066 FF8080 0066CC CCCCFF 000080 FF00FF FFFF00 00FFFF 800080 800000 008080 0000FF 00CCFF CCFFFF "
    "CCFFCC FFFF99 99CCFF FF99CC CC99FF FFCC99 3366FF 33CCCC 99CC00 FFCC00 FF9900 FF6600 666699 969696 "
    "003366 339966 003300 333300 993300 993366 333399 333333"
)
_TESTS: dict[str, Callable[..., bool]] = {
    "between": lambda x, a, b: min(a, b) <= x <= max(a, b),
    "notBetween": lambda x, a, b: not min(a, b) <= x <= max(a, b),
    "equal": operator.eq,
    "notEqual": operator.ne,
    "greaterThan": operator.gt,
    "greaterThanOrEqual": operator.ge,
    "lessThan": operator.lt,
    "lessThanOrEqual": operator.le,
}


def fills_of(book: Book, sheet: str, last: Place) -> dict[Place, Colour]:
    """By row and column number, up to `last`. A cell whose colour cannot be told for certain has none."""
    if book.path and book.format in ("xlsx", "xlsm"):
        # The values have been read, so a fault here is one of the styles alone.
        with suppress(FmecaError, OSError, ParseError, LookupError, ValueError):
            package = Package(book.path.read_bytes())
            parts = (sheet_parts(package)[sheet], "xl/styles.xml")
            if all(package.parts[part.lower()].file_size <= _MAX_BYTES for part in parts):
                return _fills(fromstring(package.read(parts[0])), _Styles(package), last)
    return {}


class _Styles:
    def __init__(self, package: Package) -> None:
        root = fromstring(package.read("xl/styles.xml"))
        theme = fromstring(package.read(_THEME)) if _THEME in package.parts else Element("none")
        slots = (theme.find(f".//{{*}}clrScheme/{{*}}{slot}/*") for slot in _SLOTS)
        own = [each.get("rgb", "") for each in root.iterfind(".//{*}indexedColors/*")]
        self._lists = {
            "theme": ["" if slot is None else slot.get("lastClr", slot.get("val", "")) for slot in slots],
            "indexed": own or _PALETTE.split(),
        }
        fills = [
            self._colour(fill.find("{*}patternFill[@patternType='solid']/{*}fgColor"))
            for fill in root.iterfind("{*}fills/*")
        ]
        self.cells = [fills[int(style.get("fillId", 0))] for style in root.iterfind("{*}cellXfs/*")]
        # A conditional format keeps a plain fill as its background. One with no fill is left out.
        self.rules = {
            str(at): self._colour(style.find("{*}fill/{*}patternFill/{*}bgColor"))
            for at, style in enumerate(root.iterfind("{*}dxfs/*"))
            if style.find("{*}fill") is not None
        }

    def _colour(self, element: Element | None) -> Colour | None:
        if element is None:
            return None
        code = element.get("rgb", "")
        for key, codes in self._lists.items():
            if not code and 0 <= (at := int(element.get(key, -1))) < len(codes):
                code = codes[at]
        if len(code) < 6:
            return None
        hue, light, strength = colorsys.rgb_to_hls(*(part / 255 for part in bytes.fromhex(code[-6:])))
        tint = float(element.get("tint", 0))
        return colorsys.hls_to_rgb(hue, light + tint * (light if tint < 0 else 1 - light), strength)


def _fills(sheet: Element, styles: _Styles, last: Place) -> dict[Place, Colour]:
    cells = dict(_cells(sheet, last))
    colours = {place: styles.cells[int(cell.get("s", 0))] for place, cell in cells.items()}
    rules = [
        (rule, group.get("sqref") or group.findtext("{*}sqref", ""))
        for group in sheet.iterfind(".//{*}conditionalFormatting")
        for rule in group.iterfind("{*}cfRule")
    ]
    settled: set[Place] = set()
    for rule, ranges in sorted(rules, key=lambda pair: int(pair[0].get("priority", 0))):
        style, stops = rule.get("dxfId", ""), rule.get("stopIfTrue") in ("1", "true")
        paints = style in styles.rules or rule.get("type") == "colorScale" or rule.find("{*}dxf") is not None
        if not (paints or stops):
            continue
        for place in set(_places(ranges, last)) - settled:
            if (holds := _holds(rule, cells.get(place))) is not False:
                settled.add(place)
                colours[place] = styles.rules.get(style, colours.get(place)) if holds else None
    return {place: colour for place, colour in colours.items() if colour}


def _cells(sheet: Element, last: Place) -> Iterator[tuple[Place, Element]]:
    """Rows and cells need not name their place."""
    row = 0
    for line in sheet.iterfind("{*}sheetData/{*}row"):
        row, column = int(line.get("r", row + 1)), 0
        for cell in line.iterfind("{*}c") if row <= last[0] else ():
            column = column_number(cell.get("r", "").rstrip("0123456789").upper()) or column + 1
            if column <= last[1]:
                yield (row, column), cell


def _places(ranges: str, last: Place) -> Iterator[Place]:
    for left, top, right, bottom in re.findall(
        r"(?=\S)([A-Z]*)(\d*)(?::([A-Z]*)(\d*))?", ranges.replace("$", "")
    ):
        rows = range(int(top or 1), min(int(bottom or top or last[0]), last[0]) + 1)
        columns = range(column_number(left) or 1, min(column_number(right or left) or last[1], last[1]) + 1)
        yield from product(rows, columns)


def _holds(rule: Element, cell: Element | None) -> bool | None:
    """Whether a rule applies, or None unless it compares a number with plain numbers."""
    if rule.get("type") != "cellIs" or cell is None or cell.get("t", "n") != "n":
        return None
    try:
        bounds = [float(formula.text or "") for formula in rule.iterfind("{*}formula")]
        return _TESTS[rule.get("operator", "")](float(cell.findtext("{*}v", "")), *bounds)
    except (KeyError, TypeError, ValueError):
        return None
