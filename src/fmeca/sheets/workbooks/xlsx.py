"""Search the XML of an xlsx sheet for what calamine leaves out. Parsing it would take ten times as long."""

import re
from collections.abc import Iterator
from functools import cache
from typing import TypeVar

from fmeca.sheets import limits
from fmeca.sheets.cells import BLANKS
from fmeca.sheets.extras import LONGEST_DURATION, OTHER_ERROR, Extras
from fmeca.sheets.grid import UNSAVED, column_number
from fmeca.sheets.kinds import damaged
from fmeca.sheets.parts import Package
from fmeca.sheets.workbooks.struck import Strikes, count_runs, elements, has_strike, text_of

T = TypeVar("T")

_STYLE = re.compile(rb"""\ss\s*=\s*["'](\d+)""")
_SHARED = re.compile(rb"""\st\s*=\s*["']s["']""")
_PADDING = 1 << 20
_ATTRIBUTE = re.compile(rb"""([\w:]+)\s*=\s*["']([^"']*)""")
_PLACE = re.compile(rb"\$?([A-Za-z]+)\$?(\d+)")
_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)""")


def sheet_parts(package: Package) -> dict[str, str]:
    """Each sheet's part, by the sheet's name."""
    targets = package.targets("workbook.xml")
    sheets = package.elements("xl/workbook.xml", "sheet")
    return {sheet["name"]: targets[sheet["id"]] for sheet in sheets if sheet.get("id") in targets}


def awaits_calculation(package: Package) -> bool:
    settings = package.elements("xl/workbook.xml", "calcPr")
    return any(setting.get("fullCalcOnLoad") in ("1", "true") for setting in settings)


@cache
def _column(letters: bytes) -> int:
    return column_number(letters.decode().upper())


def _place(reference: bytes) -> tuple[int, int]:
    if match := _PLACE.fullmatch(reference):
        return int(match[2]), _column(match[1])
    raise ValueError(f"{reference.decode()} is not the name of a cell")


class SheetXml:
    def __init__(self, name: str, xml: bytes) -> None:
        self.name, self.xml = name, xml
        opening = re.search(rb"<(\w+:)?sheetData\b", xml)
        self.prefix = (opening[1] or b"") if opening else b""
        if not re.search(rb"</[\w:]*sheet\s*>|<[\w:]*sheet\b[^>]*/>", xml[-4096:]):
            raise damaged(f'the end of sheet "{name}" is missing')
        self.start = opening.start() if opening else 0
        self.end = max(self.start, xml.rfind(b"</%bsheetData" % self.prefix))
        self.stop = self._end_of_content()
        """From here to `end` there are only empty, formatted cells."""

    def _end_of_content(self) -> int:
        limit = max(self.xml.rfind(b"</%bc" % self.prefix, self.start, self.end), self.start)
        last = self.start
        for tag in (b"</%bv", b"</%bis", b"<%bf"):
            last = max(last, self.xml.rfind(tag % self.prefix, last, limit))
        row_end = self._pattern(rb"</~row\s*>").search(self.xml, last, self.end)
        return row_end.end() if row_end else self.end

    def without_padding(self) -> bytes | None:
        """The XML without its last, empty rows, if there are so many that calamine would be slow."""
        if self.end - self.stop < max(_PADDING, self.stop):
            return None
        return self.xml[: self.stop] + self.xml[self.end :]

    def _cells(self) -> re.Pattern[bytes]:
        """Matches a cell with content, and gives its attributes and that content."""
        return self._pattern(rb"(?s)<~c(?=[\s>])([^>]*+)(?<!/)>(.*?)</~c\s*>")

    def _value(self, content: bytes) -> bytes:
        found = self._pattern(rb"<~v\b[^>]*>\s*([^<]*)").search(content)
        return found[1] if found else b""

    def without_blanks(self, package: Package) -> "SheetXml":
        """The sheet with the cells emptied that hold only spaces."""
        strings = elements(package.read_if_there("xl/sharedStrings.xml"), b"si")
        blank = {b"%d" % n for n, string in enumerate(strings) if not text_of(string).strip(BLANKS)}

        def emptied(cell: re.Match[bytes]) -> bytes:
            kind, value = dict(_ATTRIBUTE.findall(cell[1])).get(b"t"), self._value(cell[2])
            text = text_of(cell[2]) + value.decode()
            is_blank = (
                value in blank if kind == b"s" else kind in (b"inlineStr", b"str") and not text.strip(BLANKS)
            )
            return b"<%bc%b/>" % (self.prefix, re.sub(rb"\st=\S+", b"", cell[1])) if is_blank else cell[0]

        return SheetXml(self.name, self._cells().sub(emptied, self.xml))

    def without_vast_dates(self) -> bytes:
        """The XML with no number format on the numbers that no date or duration can hold."""

        def plain(cell: re.Match[bytes]) -> bytes:
            is_number = dict(_ATTRIBUTE.findall(cell[1])).get(b"t", b"n") == b"n"
            if is_number and abs(float(self._value(cell[2]) or 0)) > LONGEST_DURATION:
                return re.sub(rb"""\ss\s*=\s*["']\d+["']""", b"", cell[0], count=1)
            return cell[0]

        return self._cells().sub(plain, self.xml)

    def _pattern(self, source: bytes) -> re.Pattern[bytes]:
        """A pattern in which ~ stands for the namespace prefix."""
        return re.compile(source.replace(b"~", self.prefix))

    def check_size(self) -> None:
        """Refuse a sheet that is too large, or too spread out, to hand to calamine."""
        if self._is_compact():
            return
        rows, columns = [], []
        for row, column, _ in self._filled():
            rows.append(row)
            columns.append(column)
        limits.check_spread(rows, columns, self.name)

    def _is_compact(self) -> bool:
        """Whether a quick search shows that it is not. The size that a sheet declares is often wrong."""
        last_row = self.xml.rfind(b"<%brow" % self.prefix, self.start, self.stop)
        reference = _REFERENCE.search(self.xml, max(last_row, 0), self.stop)
        if not reference:
            return False
        rows = int(reference[2])
        # A value takes some 30 bytes, so this admits a sheet that is about an eighth full.
        room = min(limits.MAX_SHEET_CELLS, max(limits.SMALL_AREA, (self.stop - self.start) // 4))
        for columns, narrow in ((702, rb"[A-Z][A-Z]?"), (104, rb"[A-C]?[A-Z]"), (26, rb"[A-Z]")):
            if rows * columns <= room and rows <= limits.MAX_ROWS:
                place = rb'%b\d{1,%d}"' % (narrow, len(reference[2]))
                outside = self._pattern(rb'<~c(?! r="%b)(?=[\s>])[^>]*+(?<!/)>(?!</)' % place)
                return not outside.search(self.xml, self.start, self.stop)
        return False

    def _filled(self) -> Iterator[tuple[int, int, int]]:
        """The row, column and offset of each cell with content. Cells need not name their place."""
        row = column = 0
        for tag in self._pattern(rb"<~(row|c)(?=[\s>/])([^>]*)>").finditer(self.xml, self.start, self.stop):
            reference = _REFERENCE.search(tag[2])
            if tag[1] == b"row":
                row, column = int(reference[2]) if reference else row + 1, 0
                continue
            row, column = (int(reference[2]), _column(reference[1])) if reference else (row, column + 1)
            if not tag[2].endswith(b"/") and not self.xml.startswith(b"</", tag.end()):
                yield row, column, tag.start()

    def extras(self, *, uncalculated: bool, strikes: Strikes) -> Extras:
        found = Extras(marks=self._placed(self._errors() | self._unsaved()), hidden_rows=self._hidden_rows())
        self._add_struck(found, strikes)
        for tag in self._pattern(rb"<~col\s[^>]*>").findall(self.xml, 0, self.start):
            column = dict(_ATTRIBUTE.findall(tag))
            if column.get(b"hidden") in (b"1", b"true") or float(column.get(b"width", 1)) == 0:
                found.hide(int(column[b"min"]), int(column[b"max"]))
        merged = self._pattern(rb"""<~mergeCell\s[^>]*?ref\s*=\s*["']([^"':]+):([^"']+)""")
        found.merges = [(*_place(first), *_place(last)) for first, last in merged.findall(self.xml, self.end)]
        if uncalculated and self._all_formulas_are_zero():
            found.warnings.append(
                f'Every formula on sheet "{self.name}" has the saved value 0, and the program that wrote the '
                "file left them to be calculated. Open the workbook in Excel and save it."
            )
        return found

    def _hidden_rows(self) -> set[int]:
        if not re.compile(rb"""hidden\s*=\s*["'][1t]""").search(self.xml, self.start, self.stop):
            return set()
        hidden, row = set(), 0
        for tag in self._pattern(rb"<~row(?=[\s>/])[^>]*>").findall(self.xml, self.start, self.stop):
            attributes = dict(_ATTRIBUTE.findall(tag))
            row = int(attributes.get(b"r", row + 1))
            if attributes.get(b"hidden") in (b"1", b"true"):
                hidden.add(row)
        return hidden

    def _add_struck(self, found: Extras, strikes: Strikes) -> None:
        if not (strikes.styles or strikes.strings or has_strike(self.xml)):
            return
        counts: dict[int, int | None] = {}
        """By the cell's offset: how many letters are struck, or None for all."""
        for cell in self._cells().finditer(self.xml, self.start, self.stop):
            style = _STYLE.search(cell[1])
            whole = bool(style and int(style[1]) in strikes.styles)
            runs = count_runs(cell[2]) if b"rPr" in cell[2] else None
            if strikes.strings and _SHARED.search(cell[1]):
                runs = strikes.strings.get(int(self._value(cell[2]) or -1))
            if runs or whole:
                counts[cell.start()] = (sum(runs) if whole else runs[0]) if runs else None
        for (row, column), count in self._placed(counts).items():
            if count is None:
                found.struck_cells.append((row, column))
            else:
                found.struck_characters[row] += count

    def _cell_before(self, offset: int) -> int:
        """Where the cell that holds this offset starts."""
        opening = b"<%bc" % self.prefix
        return self.xml.rfind(opening, self.start, offset)

    def _errors(self) -> dict[int, str]:
        cell = self._pattern(
            rb"""<~c\s[^>]*?\bt\s*=\s*["']e["'][^>]*+(?<!/)>\s*"""
            rb"(?:<~f\b[^>]*+(?:(?<=/)>|>[^<]*</~f>)\s*)?(?:<~v\b[^>]*>([^<]*))?"
        )
        found = {}
        for kind in (b'"e"', b"'e'") if b"'" in self.xml else (b'"e"',):
            offset = self.start
            while (offset := self.xml.find(kind, offset + 1, self.stop)) > 0:
                if match := cell.match(self.xml, self.xml.rfind(b"<", 0, offset)):
                    found[match.start()] = (match[1] or b"").decode().strip() or OTHER_ERROR
        return found

    def _may_have_formulas(self) -> bool:
        # One byte is found many times as fast as a tag, and in plain cells this one never occurs.
        return self.xml.find(b"f", self.start, self.stop) >= 0

    def _unsaved(self) -> dict[int, str]:
        if not self._may_have_formulas():
            return {}
        bare = self._pattern(
            rb"<~f\b[^>]*+(?:(?<=/)>|>[^<]*+</~f>)\s*+(?:</~c>|(<~v\b[^>]*+(?:(?<=/)>|></~v>)))"
        )
        found = {}
        for formula in bare.finditer(self.xml, self.start, self.stop):
            start = self._cell_before(formula.start())
            before = self.xml[start : formula.start()]
            # A formula that gave the empty text has an empty value, of the type str.
            if not (formula[1] and re.search(rb"""["']str["']""", before)):
                found[start] = UNSAVED
        return found

    def _all_formulas_are_zero(self) -> bool:
        zero, other = (self._pattern(rb"</~f><~v>%b" % value) for value in (b"0<", b"(?!0?<)"))
        return self._may_have_formulas() and bool(zero.search(self.xml)) and not other.search(self.xml)

    def _placed(self, texts: dict[int, T]) -> dict[tuple[int, int], T]:
        """Texts by row and column, from texts by their cell's offset."""
        placed = {}
        for start, text in texts.items():
            reference = _REFERENCE.search(self.xml, start, self.xml.find(b">", start))
            if not reference:
                return {(row, column): texts[at] for row, column, at in self._filled() if at in texts}
            placed[int(reference[2]), _column(reference[1])] = text
        return placed
