"""Walk the records of an xls workbook for what calamine leaves out ([MS-XLS] 2.4)."""

from collections.abc import Callable, Iterator
from io import BytesIO
from struct import pack_into, unpack_from

from olefile import OleFileIO

from fmeca.sheets import limits
from fmeca.sheets.extras import ERROR_CODES, OTHER_ERROR, Extras
from fmeca.sheets.kinds import damaged, encrypted
from fmeca.sheets.workbooks.elapsed import ELAPSED
from fmeca.sheets.workbooks.xls_strings import Runs, rich_strings
from fmeca.sheets.workbooks.xlsb import is_vast

FORMULA, EOF, FILE_PASS, COL_INFO, BOUND_SHEET, MUL_RK, MERGE_CELLS = 0x06, 0x0A, 0x2F, 0x7D, 0x85, 0xBD, 0xE5
BOOL_ERR, FORMAT, BOF = 0x205, 0x41E, 0x809
EXCEL_97 = 0x600
FONT, XF, SST, LABEL_SST, NUMBER, ROW_INFO, RK = 0x31, 0xE0, 0xFC, 0xFD, 0x203, 0x208, 0x27E
VALUES = frozenset({FORMULA, MUL_RK, BOOL_ERR, 0xD6, LABEL_SST, NUMBER, 0x204, RK})
STRUCK_FONT, HIDDEN_ROW = 0x08, 0x20


def _stream(data: bytes) -> bytes:
    with OleFileIO(BytesIO(data)) as compound:
        return compound.openstream("Workbook" if compound.exists("Workbook") else "Book").read()


def scan(data: bytes) -> list[Extras]:
    """The extras of each sheet, in the workbook's order."""
    stream = _stream(data)
    # For each font, and for each cell style, whether it is struck through.
    fonts: list[bool] = []
    styles: list[bool] = []
    sheets = []
    strings: dict[int, Runs] = {}
    for kind, at in _records(stream, 0):
        if kind == FILE_PASS:
            raise encrypted()
        if kind == FONT:
            # No font has the number 4.
            fonts += [bool(stream[at + 2] & STRUCK_FONT)] * (2 if len(fonts) == 4 else 1)
        elif kind == XF:
            font = unpack_from("<H", stream, at)[0]
            styles.append(font < len(fonts) and fonts[font])
        elif kind == SST and any(fonts):
            strings = rich_strings(stream, at, {number for number, struck in enumerate(fonts) if struck})
        elif kind == BOUND_SHEET:
            sheets.append(at)
    found = []
    for at in sheets:
        start = unpack_from("<I", stream, at)[0]
        found.append(_sheet(stream, start, _name(stream, at + 6)))
        if any(fonts):
            _add_struck(found[-1], stream, start, styles, strings)
    return found


def _edited(data: bytes, edit: Callable[[bytes, bytearray], None]) -> bytes:
    """`edit` is given the workbook's records, and a copy of them to change."""
    file = BytesIO(data)
    with OleFileIO(file, write_mode=True) as compound:
        name = "Workbook" if compound.exists("Workbook") else "Book"
        stream = compound.openstream(name).read()
        copy = bytearray(stream)
        edit(stream, copy)
        compound.write_stream(name, bytes(copy))
        return file.getvalue()


def without_vast_dates(data: bytes) -> bytes:
    """The workbook with the first style on the numbers that no date or duration can hold."""

    def mend(stream: bytes, mended: bytearray) -> None:
        starts = [unpack_from("<I", stream, at)[0] for kind, at in _records(stream, 0) if kind == BOUND_SHEET]
        for kind, at in (record for start in starts for record in _records(stream, start)):
            if kind in (NUMBER, FORMULA, RK, MUL_RK):
                for style in _style_offsets(stream, kind, at):
                    if is_vast(stream, style + 2, packed=kind in (RK, MUL_RK)):
                        mended[style : style + 2] = bytes(2)

    return _edited(data, mend)


def custom_formats(data: bytes) -> dict[int, str]:
    stream = _stream(data)
    places = (at for kind, at in _records(stream, 0) if kind == FORMAT)
    return {unpack_from("<H", stream, at)[0]: _format_code(stream, at) for at in places}


def with_elapsed_styles(data: bytes, formats: frozenset[int]) -> bytes:
    """The workbook with elapsed time in the place of these formats."""

    def restyle(stream: bytes, restyled: bytearray) -> None:
        for kind, at in _records(stream, 0):
            if kind == XF and unpack_from("<H", stream, at + 2)[0] in formats:
                pack_into("<H", restyled, at + 2, ELAPSED)

    return _edited(data, restyle)


def _format_code(stream: bytes, at: int) -> str:
    end = at + unpack_from("<H", stream, at - 2)[0]
    if unpack_from("<H", stream, 4)[0] < EXCEL_97:
        return stream[at + 3 : end].decode("latin-1")
    return stream[at + 5 : end].decode("utf-16-le" if stream[at + 4] & 1 else "latin-1", "replace")


def _style_offsets(stream: bytes, kind: int, at: int) -> range:
    """Where the style's number stands for each cell of a record. The value follows it."""
    size = unpack_from("<H", stream, at - 2)[0]
    return range(at + 4, at + size - 2, 6) if kind == MUL_RK else range(at + 4, at + 5)


def _add_struck(
    found: Extras, stream: bytes, start: int, styles: list[bool], strings: dict[int, Runs]
) -> None:
    for kind, at in _records(stream, start):
        if kind not in VALUES:
            continue
        row, first = unpack_from("<HH", stream, at)
        for column, offset in enumerate(_style_offsets(stream, kind, at), first + 1):
            style = unpack_from("<H", stream, offset)[0]
            whole = style < len(styles) and styles[style]
            if kind == LABEL_SST and (runs := strings.get(unpack_from("<I", stream, offset + 2)[0])):
                found.struck_characters[row + 1] += runs.struck + (runs.in_cell_font if whole else 0)
            elif whole:
                found.struck_cells.append((row + 1, column))


def _name(stream: bytes, at: int) -> str:
    length, flags = stream[at], stream[at + 1]
    if flags == 1:
        return stream[at + 2 : at + 2 + 2 * length].decode("utf-16-le", "replace")
    # Before Excel 97 there were no flags.
    return stream[at + (1 if flags else 2) :][:length].decode("latin-1")


def _records(stream: bytes, at: int) -> Iterator[tuple[int, int]]:
    """The kind and the offset of each record of one sheet, less those of the charts on it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = unpack_from("<HH", stream, at)
        depth += (kind == BOF) - (kind == EOF)
        if depth == 0:
            return
        if depth == 1:
            yield kind, at + 4
        at += 4 + size
    raise damaged("a sheet's end is missing")


def _sheet(stream: bytes, start: int, name: str) -> Extras:
    found = Extras()
    rows, columns = [], []
    for kind, at in _records(stream, start):
        if kind in VALUES:
            row, column = unpack_from("<HH", stream, at)
            rows.append(row + 1)
            columns.append(column + 1)
            if (code := _error(stream, kind, at + 6)) is not None:
                found.marks[row + 1, column + 1] = ERROR_CODES.get(code, OTHER_ERROR)
        elif kind == ROW_INFO and stream[at + 12] & HIDDEN_ROW:
            found.hidden_rows.add(unpack_from("<H", stream, at)[0] + 1)
        elif kind == COL_INFO:
            first, last, width, _, flags = unpack_from("<5H", stream, at)
            if flags & 1 or not width:
                found.hide(first + 1, last + 1)
        elif kind == MERGE_CELLS:
            for number in range(unpack_from("<H", stream, at)[0]):
                top, bottom, left, right = unpack_from("<4H", stream, at + 2 + 8 * number)
                found.merges.append((top + 1, left + 1, bottom + 1, right + 1))
    limits.check_spread(rows, columns, name)
    return found


def _error(stream: bytes, kind: int, at: int) -> int | None:
    if kind == BOOL_ERR and stream[at + 1]:
        return stream[at]
    if kind == FORMULA and stream[at] == 2 and stream[at + 6 : at + 8] == b"\xff\xff":
        return stream[at + 2]
    return None
