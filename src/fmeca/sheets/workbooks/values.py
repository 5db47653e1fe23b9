"""A workbook as grids: its values from calamine, and the rest from the file itself."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache, partial
from io import BytesIO
from zipfile import ZipFile

import polars as pl
from python_calamine import CalamineSheet, CalamineWorkbook, SheetMetadata, SheetTypeEnum, SheetVisibleEnum

from fmeca.errors import FmecaError
from fmeca.sheets.cells import column_text, numbered
from fmeca.sheets.extras import Extras, build_grid
from fmeca.sheets.grid import Grid, letter
from fmeca.sheets.parts import Package
from fmeca.sheets.workbooks import xlsb, xlsx
from fmeca.sheets.workbooks.elapsed import custom_formats, elapsed_styles, time_formats, with_durations
from fmeca.sheets.workbooks.shown_units import with_shown_units
from fmeca.sheets.workbooks.struck import find_strikes

Sheets = Iterator[tuple[SheetMetadata, pl.DataFrame, Extras]]


def read_excel(data: bytes, kind: str) -> tuple[list[Grid], list[str]]:
    """The grids of an xlsx, xlsb or xls workbook, and warnings."""
    grids, warnings = [], []
    for about, cells, extras in {"xlsx": _xlsx, "xlsb": _xlsb, "xls": _xls}[kind](data):
        hidden = about.visible != SheetVisibleEnum.Visible
        grids.append(build_grid(about.name, cells, extras, hidden=hidden))
        warnings += extras.warnings
    return grids, warnings


def _worksheets(workbook: CalamineWorkbook) -> list[SheetMetadata]:
    return [about for about in workbook.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet]


def _open(data: bytes) -> CalamineWorkbook:
    return CalamineWorkbook.from_filelike(BytesIO(data))


def _values(
    workbook: CalamineWorkbook,
    name: str,
    data: bytes,
    mend: Callable[[], bytes],
    elapsed: Callable[[bytes, frozenset[int]], bytes],
    formats: dict[int, str],
) -> pl.DataFrame:
    """`workbook` is `data`, opened. `mend` gives it with no date format on the numbers that no date or duration can
    hold, and `elapsed` turns some of its `formats` into elapsed time."""
    try:
        cells = _cells(workbook.get_sheet_by_name(name))
    except BaseException as error:
        if not _is_overflow(error):
            raise
        data = mend()
        cells = _cells(_open(data).get_sheet_by_name(name))

    def as_elapsed(numbers: frozenset[int]) -> pl.DataFrame:
        try:
            return _cells(_open(elapsed(data, numbers)).get_sheet_by_name(name))
        except BaseException as error:
            if not _is_overflow(error):
                raise
        return _cells(_open(elapsed(mend(), numbers)).get_sheet_by_name(name))

    cells = with_shown_units(cells, formats, as_elapsed)
    return with_durations(cells, partial(as_elapsed, time_formats(formats)))


def _is_overflow(error: BaseException) -> bool:
    """A vast duration overflows in Python, and a vast negative one makes Rust panic."""
    return isinstance(error, OverflowError) or type(error).__name__ == "PanicException"


def _restyled(
    part: str, restyle: Callable[[bytes, frozenset[int]], bytes], data: bytes, formats: frozenset[int]
) -> bytes:
    """A package with another content in its part of styles."""
    source, file = Package(data), BytesIO()
    with ZipFile(file, "w") as copy:
        for key, entry in source.parts.items():
            if not key.startswith("xl/media/"):
                content = source.archive.read(entry)
                copy.writestr(entry.filename, restyle(content, formats) if key == part else content)
    return file.getvalue()


def _checked(package: Package, name: str, part: str) -> tuple[xlsx.SheetXml, bytes | None]:
    """A sheet's XML, and what calamine must be given in its place, if anything."""
    xml = xlsx.SheetXml(name, package.read(part))
    try:
        xml.check_size()
    except FmecaError as error:
        if not error.cell:
            raise
        # The value that lies far from the rest may be a mere space.
        xml = xml.without_blanks(package)
        xml.check_size()
        return xml, xml.without_padding() or xml.xml
    return xml, xml.without_padding()


def _xlsx(data: bytes) -> Sheets:
    package = Package(data)
    if renamed := package.with_usual_names():
        data, package = renamed, Package(renamed)
    parts, uncalculated = xlsx.sheet_parts(package), xlsx.awaits_calculation(package)
    formats = custom_formats(package.read_if_there("xl/styles.xml"))
    # The sheets share these copies.
    elapsed = lru_cache(4)(partial(_restyled, "xl/styles.xml", elapsed_styles))

    def checked(name: str) -> tuple[xlsx.SheetXml, bytes | None]:
        return _checked(package, name, parts[name])

    def mended(xml: xlsx.SheetXml) -> bytes:
        return package.with_only_sheet(parts[xml.name], xml.without_vast_dates())

    # calamine and zlib both release the interpreter's lock, so the searches run beside them.
    with ThreadPoolExecutor(1) as pool:
        first = next(iter(parts), "")
        early = pool.submit(checked, first)
        strikes = pool.submit(find_strikes, package)

        def extras_of(xml: xlsx.SheetXml) -> Extras:
            return xml.extras(uncalculated=uncalculated, strikes=strikes.result())

        workbook = _open(data)
        for about in _worksheets(workbook):
            xml, other = early.result() if about.name == first else checked(about.name)
            extras = pool.submit(extras_of, xml)
            own = package.with_only_sheet(parts[about.name], other) if other else data
            source = _open(own) if other else workbook
            cells = _values(source, about.name, own, partial(mended, xml), elapsed, formats)
            yield about, cells, extras.result()


def _xlsb(data: bytes) -> Sheets:
    package = Package(data)
    parts, formats = xlsb.sheet_parts(package), xlsb.custom_formats(package.read_if_there("xl/styles.bin"))

    def mended(part: str) -> bytes:
        return package.with_only_sheet(part, xlsb.without_vast_dates(package.read(part)))

    workbook = _open(data)
    for about in _worksheets(workbook):
        extras = xlsb.scan(about.name, package.read(parts[about.name]))
        elapsed = partial(_restyled, "xl/styles.bin", xlsb.elapsed_styles)
        mend = partial(mended, parts[about.name])
        yield about, _values(workbook, about.name, data, mend, elapsed, formats), extras


def _xls(data: bytes) -> Sheets:
    from fmeca.sheets.workbooks import xls

    # calamine loads every sheet of an xls file as it opens it, so the checks come first.
    found, formats = xls.scan(data), xls.custom_formats(data)
    workbook = _open(data)
    for about, extras in zip(workbook.sheets_metadata, found, strict=True):
        if about.typ == SheetTypeEnum.WorkSheet:
            mend = partial(xls.without_vast_dates, data)
            yield about, _values(workbook, about.name, data, mend, xls.with_elapsed_styles, formats), extras


def _cells(sheet: CalamineSheet) -> pl.DataFrame:
    top, left = sheet.start or (0, 0)
    columns = [
        column_text(letter(number), values)
        for number, values in enumerate(zip(*sheet.to_python(), strict=True), left + 1)
        if any(values) or values.count("") < len(values)
    ]
    return numbered(pl.DataFrame(columns), top + 1)
