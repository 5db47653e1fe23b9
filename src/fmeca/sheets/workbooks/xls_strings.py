"""The fonts within the shared strings of an xls workbook (the SST record of [MS-XLS])."""

from bisect import bisect_left
from itertools import pairwise
from struct import unpack_from
from typing import NamedTuple

CONTINUE = 0x3C
WIDE, PHONETIC, RICH = 0x01, 0x04, 0x08


class Runs(NamedTuple):
    """Counts of a string's letters."""

    struck: int
    in_cell_font: int


def rich_strings(stream: bytes, at: int, struck_fonts: set[int]) -> dict[int, Runs]:
    """The strings in several fonts, by their number, from the table's record at this offset."""
    table, ends = _joined(stream, at)
    found = {}
    at = 8
    for number in range(unpack_from("<I", table, 4)[0]):
        if at + 3 > len(table):
            break
        length, flags = unpack_from("<HB", table, at)
        at += 3
        count = unpack_from("<H", table, at)[0] if flags & RICH else 0
        at += 2 if flags & RICH else 0
        phonetic = unpack_from("<I", table, at)[0] if flags & PHONETIC else 0
        at = _after_letters(table, ends, at + (4 if flags & PHONETIC else 0), length, flags)
        if count:
            runs = [*(unpack_from("<HH", table, at + 4 * n) for n in range(count)), (length, 0)]
            struck = sum(end - start for (start, font), (end, _) in pairwise(runs) if font in struck_fonts)
            found[number] = Runs(struck, runs[0][0])
        at += 4 * count + phonetic
    return found


def _joined(stream: bytes, at: int) -> tuple[bytes, list[int]]:
    """A record and its continuations as one, and where each of them ends."""
    table, ends = bytearray(), []
    while True:
        size = unpack_from("<H", stream, at - 2)[0]
        table += stream[at : at + size]
        ends.append(len(table))
        at += size + 4
        if unpack_from("<H", stream, at - 4)[0] != CONTINUE:
            return bytes(table), ends


def _after_letters(table: bytes, ends: list[int], at: int, length: int, flags: int) -> int:
    """Where a string's letters end. In each continuation, a byte says anew how wide they are."""
    for number in range(bisect_left(ends, at), len(ends)):
        end, width = ends[number], 2 if flags & WIDE else 1
        if at + length * width <= end or end == len(table):
            return at + length * width
        length -= (end - at) // width
        flags, at = table[end], end + 1
    return at
