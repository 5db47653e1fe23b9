"""Which cells each formula reads, and so which formulas a change reaches."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from fmeca.exchange.xlsx.formulas import CellFormula
from fmeca.exchange.xlsx.parts import (
    TOKEN,
    CellArea,
    OpenWorkbook,
    area_at,
    copied,
    prefix_of,
    reference_of,
    sheet_named,
)
from fmeca.exchange.xlsx.tables import tables_of

BookCell: TypeAlias = tuple[str, int, int]
"""The folded name of a sheet, a row and a column."""

_DEEPEST_NAME = 10
_COUNT_OF_ROWS = re.compile(
    r'(?i)(?P<text>"(?:[^"]|"")*")|(?<![\w.])(?P<function>ROWS?)\(\s*(?P<area>(?:\$?[A-Z]{1,3}\$?\d+:?){1,2})\s*\)'
)
_SMALL_AREA = 64
"""So many cells of a range are looked up one by one."""


@dataclass
class Precedents:
    text: str = ""
    """The formula with ranges in the place of its names and tables."""
    areas: list[tuple[str, CellArea]] = field(default_factory=list)
    ranges: list[tuple[str, CellArea]] = field(default_factory=list)
    """Those that are written with two ends, or come from a table."""
    functions: set[str] = field(default_factory=set)
    whole: bool = True
    """False if it reads another workbook, or anything else that could not be followed."""
    anywhere: bool = False
    """Whether it may read cells that are not among the `areas`."""


def _counted(call: re.Match[str]) -> str:
    """ROW(A5) reads no value, so in A5 it is no circle."""
    if call["text"] or (call["function"].upper() == "ROW" and ":" in call["area"]):
        return call[0]
    area = area_at(call["area"])
    return str(area.top if call["function"].upper() == "ROW" else area.bottom - area.top + 1)


class PrecedentFinder:
    def __init__(self, book: OpenWorkbook) -> None:
        tabs = [name.casefold() for name in book.tabs]
        self._sheets = {name.casefold() for name in book.sheet_parts}
        self._tables = {table.name.casefold(): table for sheet in book.sheets() for table in tables_of(sheet)}
        self._names = {}
        for each in book.names:
            scope = each.get("localSheetId")
            sheet = "" if scope is None else "".join(tabs[int(scope) : int(scope) + 1])
            self._names[sheet, each.get("name", "").casefold()] = each.text or ""

    def of(self, formula: CellFormula) -> Precedents:
        found = Precedents(whole=bool(formula.text), anywhere=not formula.text)
        found.text = self._spelt_out(_COUNT_OF_ROWS.sub(_counted, formula.text), formula, found, 0)
        found.functions |= {"ROW"} if any(x["area"] for x in _COUNT_OF_ROWS.finditer(formula.text)) else set()
        # A colon may also join two references, or functions that give one. SUMIF stretches its last range.
        is_joined = ":" in TOKEN.sub("", found.text)
        sizes = {area.bottom - area.top for _, area in found.ranges}
        is_stretched = found.functions & {"SUMIF", "AVERAGEIF"} and (len(found.ranges) != 2 or len(sizes) > 1)
        found.anywhere |= bool(is_joined or is_stretched or found.functions & {"INDIRECT", "OFFSET"})
        return found

    def _in_table(self, token: re.Match[str], formula: CellFormula) -> str | None:
        if token["name"]:
            table = self._tables.get(token["name"].casefold())
        else:
            around = (
                x for x in self._tables.values() if x.sheet is formula.sheet and x.area.holds(*formula.place)
            )
            table = next(around, None)
        area = table and table.selected(token["columns"] or token["own_columns"] or "", formula.place[0])
        return prefix_of(table.sheet.name) + str(area) if table and area else None

    def _named(self, token: re.Match[str], formula: CellFormula) -> str | None:
        name, own = (
            (token["name"] or "").casefold(),
            sheet_named(token["sheet"] or "") or formula.sheet.name.casefold(),
        )
        text = self._names.get((own, name)) or self._names.get(("", name))
        if text is None or token["columns"] or own.startswith("["):
            return None if own.startswith("[") else self._in_table(token, formula)
        # A name's relative references count from A1.
        text = copied(text, formula.place[0] - 1, formula.place[1] - 1)
        return text if TOKEN.fullmatch(text) else f"({text})"

    def _spelt_out(self, text: str, formula: CellFormula, found: Precedents, depth: int) -> str:
        def spelt(token: re.Match[str]) -> str:
            if reference := reference_of(token):
                sheet = reference.sheet(formula.sheet.name)
                found.whole &= sheet in self._sheets
                found.anywhere |= ":" in sheet and not sheet.startswith("[")
                found.areas.append((sheet, reference.area))
                found.ranges += found.areas[-1:] if len(reference.corners) > 1 or depth else []
            elif token["error"]:
                return token["error"]
            elif token["call"]:
                found.functions.add(token["name"].upper().rpartition("_XLFN.")[2].removeprefix("_XLWS."))
            elif (token["name"] or token["own_columns"]) and token[0].upper() not in ("TRUE", "FALSE"):
                if depth < _DEEPEST_NAME and (meant := self._named(token, formula)):
                    return self._spelt_out(meant, formula, found, depth + 1)
                found.whole = False
            elif token["area"]:
                found.whole = False
            return token[0]

        return TOKEN.sub(spelt, text)


def is_small(area: CellArea) -> bool:
    return (area.bottom - area.top + 1) * (area.right - area.left + 1) <= _SMALL_AREA


def cells_in(sheet: str, area: CellArea) -> list[BookCell]:
    rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
    return [(sheet, row, column) for row in rows for column in columns]


def results_of(formula: CellFormula) -> list[BookCell]:
    return cells_in(formula.sheet.name.casefold(), formula.results)


class Dependents:
    def __init__(self, precedents: Mapping[CellFormula, Precedents]) -> None:
        self._of_cell: dict[BookCell, list[CellFormula]] = defaultdict(list)
        self._of_area: dict[tuple[str, CellArea], list[CellFormula]] = defaultdict(list)
        self._of_any = [formula for formula, own in precedents.items() if own.anywhere]
        for formula, own in precedents.items():
            for sheet, area in own.areas:
                if not is_small(area):
                    self._of_area[sheet, area].append(formula)
                    continue
                for cell in cells_in(sheet, area):
                    self._of_cell[cell].append(formula)

    def reached(self, cells: Iterable[BookCell], start: Iterable[CellFormula] = ()) -> set[CellFormula]:
        """The formulas that read any of the cells, at first hand or through others, and those of `start`."""
        found, areas = set(start), dict(self._of_area)
        wave = [*cells, *(cell for formula in found for cell in results_of(formula))]
        while wave:
            rows: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
            for sheet, row, column in sorted(wave):
                rows[sheet][column].append(row)
            new = {*self._of_any, *(formula for cell in wave for formula in self._of_cell.get(cell, ()))}
            for sheet, area in [key for key in areas if key[0] in rows]:
                columns = (own for column, own in rows[sheet].items() if area.left <= column <= area.right)
                if any(bisect_left(own, area.top) < bisect_left(own, area.bottom + 1) for own in columns):
                    new.update(areas.pop((sheet, area)))
            new -= found
            found |= new
            wave = [cell for formula in new for cell in results_of(formula)]
        return found
