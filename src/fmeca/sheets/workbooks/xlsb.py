"""Walk the records of an xlsb workbook for what calamine leaves out ([MS-XLSB] 2.4)."""

from collections.abc import Iterator
from struct import pack_into, unpack_from

from fmeca.sheets import limits
from fmeca.sheets.extras import ERROR_CODES, LONGEST_DURATION, OTHER_ERROR, Extras
from fmeca.sheets.kinds import damaged
from fmeca.sheets.parts import Package
from fmeca.sheets.workbooks.elapsed import ELAPSED

ROW_HEADER, COL_INFO, BUNDLE_SHEET, MERGE_CELL = 0, 60, 156, 176
FORMAT, STYLE = 44, 47
VALUES = range(2, 12)
ERRORS = (3, 11)
PACKED_NUMBER, NUMBERS = 2, (5, 9)
HIDDEN_ROW = 0x10


def sheet_parts(package: Package) -> dict[str, str]:
    """Each sheet's part, by the sheet's name."""
    targets, stream = package.targets("workbook.bin"), package.read("xl/workbook.bin")
    parts = {}
    for kind, at in _records(stream):
        if kind == BUNDLE_SHEET:
            link, after = _text(stream, at + 8)
            if link in targets:
                parts[_text(stream, after)[0]] = targets[link]
    return parts


def scan(name: str, stream: bytes) -> Extras:
    found = Extras()
    row, rows, columns = 0, [], []
    for kind, at in _records(stream):
        if kind in VALUES:
            column = unpack_from("<I", stream, at)[0] + 1
            rows.append(row)
            columns.append(column)
            if kind in ERRORS:
                found.marks[row, column] = ERROR_CODES.get(stream[at + 8], OTHER_ERROR)
        elif kind == ROW_HEADER:
            row = unpack_from("<I", stream, at)[0] + 1
            if stream[at + 11] & HIDDEN_ROW:
                found.hidden_rows.add(row)
        elif kind == COL_INFO:
            first, last, width, _, flags = unpack_from("<4IH", stream, at)
            if flags & 1 or not width:
                found.hide(first + 1, last + 1)
        elif kind == MERGE_CELL:
            top, bottom, left, right = unpack_from("<4I", stream, at)
            found.merges.append((top + 1, left + 1, bottom + 1, right + 1))
    limits.check_spread(rows, columns, name)
    return found


def without_vast_dates(stream: bytes) -> bytes:
    """The sheet with the first style on the numbers that no date or duration can hold."""
    mended = bytearray(stream)
    for kind, at in _records(stream):
        if (kind == PACKED_NUMBER or kind in NUMBERS) and is_vast(
            stream, at + 8, packed=kind == PACKED_NUMBER
        ):
            mended[at + 4 : at + 7] = bytes(3)
    return bytes(mended)


def custom_formats(styles: bytes) -> dict[int, str]:
    places = (at for kind, at in _records(styles) if kind == FORMAT)
    return {unpack_from("<H", styles, at)[0]: _text(styles, at + 2)[0] for at in places}


def elapsed_styles(styles: bytes, formats: frozenset[int]) -> bytes:
    """The workbook's styles, with elapsed time in the place of these formats."""
    restyled = bytearray(styles)
    for kind, at in _records(styles):
        if kind == STYLE and unpack_from("<H", styles, at + 2)[0] in formats:
            pack_into("<H", restyled, at + 2, ELAPSED)
    return bytes(restyled)


def is_vast(stream: bytes, at: int, *, packed: bool) -> bool:
    """Whether the number here is too large for a duration. xls stores numbers in the same two ways."""
    if packed and stream[at] & 2:
        return False  # An integer of 30 bits.
    number: float = unpack_from("<d", bytes(4) + stream[at : at + 4] if packed else stream[at : at + 8])[0]
    return abs(number) / (100 if packed and stream[at] & 1 else 1) > LONGEST_DURATION


def _records(stream: bytes) -> Iterator[tuple[int, int]]:
    at = 0
    while at < len(stream):
        kind, at = _number(stream, at)
        size, at = _number(stream, at)
        if at + size > len(stream):
            raise damaged("a sheet's end is missing")
        yield kind, at
        at += size


def _number(stream: bytes, at: int) -> tuple[int, int]:
    """A number of seven bits to the byte, and the offset after it."""
    if (byte := stream[at]) < 0x80:
        return byte, at + 1
    rest, after = _number(stream, at + 1)
    return byte & 0x7F | rest << 7, after


def _text(stream: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * max(0, unpack_from("<i", stream, at)[0])
    return stream[at + 4 : end].decode("utf-16-le"), end
