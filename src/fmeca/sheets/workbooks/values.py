"""A workbook as grids: its values from calamine, and the rest from the file itself."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import polars as pl
from python_calamine import CalamineSheet, CalamineWorkbook, SheetMetadata, SheetTypeEnum, SheetVisibleEnum

from fmeca.sheets.cells import column_text, numbered
from fmeca.sheets.extras import Extras, build_grid
from fmeca.sheets.grid import Grid, letter
from fmeca.sheets.parts import Package
from fmeca.sheets.workbooks import xlsb, xlsx

Sheets = Iterator[tuple[SheetMetadata, CalamineSheet, Extras]]


def read_excel(data: bytes, kind: str) -> tuple[list[Grid], list[str]]:
    """The grids of an xlsx, xlsb or xls workbook, and warnings."""
    grids, warnings = [], []
    for about, values, extras in {"xlsx": _xlsx, "xlsb": _xlsb, "xls": _xls}[kind](data):
        hidden = about.visible != SheetVisibleEnum.Visible
        grids.append(build_grid(about.name, _cells(values), extras, hidden=hidden))
        warnings += extras.warnings
    return grids, warnings


def _worksheets(workbook: CalamineWorkbook) -> list[SheetMetadata]:
    return [about for about in workbook.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]


def _xlsx(data: bytes) -> Sheets:
    package = Package(data)
    parts, uncalculated = xlsx.sheet_parts(package), xlsx.awaits_calculation(package)

    def checked(name: str) -> xlsx.SheetXml:
        xml = xlsx.SheetXml(name, package.read(parts[name]))
        xml.check_size()
        return xml

    # calamine and zlib both release the interpreter's lock, so the searches run beside them.
    with ThreadPoolExecutor(1) as pool:
        first = next(iter(parts), "")
        early = pool.submit(checked, first)
        workbook = CalamineWorkbook.from_filelike(BytesIO(data))
        for about in _worksheets(workbook):
            xml = early.result() if about.name == first else checked(about.name)
            extras = pool.submit(xml.extras, uncalculated=uncalculated)
            source = workbook
            if shorter := xml.without_padding():
                smaller = package.with_only_sheet(parts[about.name], shorter)
                source = CalamineWorkbook.from_filelike(BytesIO(smaller))
            yield about, source.get_sheet_by_name(about.name), extras.result()


def _xlsb(data: bytes) -> Sheets:
    package = Package(data)
    parts = xlsb.sheet_parts(package)
    workbook = CalamineWorkbook.from_filelike(BytesIO(data))
    for about in _worksheets(workbook):
        extras = xlsb.scan(about.name, package.read(parts[about.name]))
        yield about, workbook.get_sheet_by_name(about.name), extras


def _xls(data: bytes) -> Sheets:
    from fmeca.sheets.workbooks import xls

    # calamine loads every sheet of an xls file as it opens it, so the checks come first.
    found = xls.scan(data)
    workbook = CalamineWorkbook.from_filelike(BytesIO(data))
    for about, extras in zip(workbook.sheets_metadata, found, strict=True):
        if about.typ == SheetTypeEnum.WorkSheet:
            yield about, workbook.get_sheet_by_name(about.name), extras


def _cells(sheet: CalamineSheet) -> pl.DataFrame:
    top, left = sheet.start or (0, 0)
    columns = [
        column_text(letter(number), values)
        for number, values in enumerate(zip(*sheet.to_python(), strict=True), left + 1)
        if any(values) or values.count("") < len(values)
    ]
    return numbered(pl.DataFrame(columns), top + 1)
