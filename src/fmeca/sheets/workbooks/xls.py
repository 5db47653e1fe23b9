"""Walk the records of an xls workbook for what calamine leaves out ([MS-XLS] 2.4)."""

from collections.abc import Iterator
from io import BytesIO
from struct import unpack_from

from olefile import OleFileIO

from fmeca.sheets import limits
from fmeca.sheets.extras import ERROR_CODES, OTHER_ERROR, Extras
from fmeca.sheets.kinds import damaged, encrypted

FORMULA, EOF, FILE_PASS, COL_INFO, BOUND_SHEET, MUL_RK, MERGE_CELLS = 0x06, 0x0A, 0x2F, 0x7D, 0x85, 0xBD, 0xE5
BOOL_ERR, BOF = 0x205, 0x809
VALUES = frozenset({FORMULA, MUL_RK, BOOL_ERR, 0xD6, 0xFD, 0x203, 0x204, 0x27E})


def scan(data: bytes) -> list[Extras]:
    """The extras of each sheet, in the workbook's order."""
    with OleFileIO(BytesIO(data)) as compound:
        stream = compound.openstream("Workbook" if compound.exists("Workbook") else "Book").read()
    sheets = []
    for kind, at in _records(stream, 0):
        if kind == FILE_PASS:
            raise encrypted()
        if kind == BOUND_SHEET:
            sheets.append(_sheet(stream, unpack_from("<I", stream, at)[0], _name(stream, at + 6)))
    return sheets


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
