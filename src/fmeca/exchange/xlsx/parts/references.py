"""The references in a formula (ECMA-376, part 1, 18.17), and rewriting them while all else stays as typed."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from fmeca.sheets import column_number, letter

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384
BROKEN = "#REF!"

_SHEET = r"(?:'(?:[^']|'')+'|\[\d+\][\w.]*|[\w.]+(?::[\w.]+)?|\#REF)!"
_COLUMN, _ROW = r"\$?[A-Za-z]{1,3}", r"\$?\d{1,7}"
_AREA = rf"{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW}"
_BRACKETS = r"\[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*\])*\]"
TOKEN = re.compile(
    rf"""(?P<text>"(?:[^"]|"")*")
    |(?P<sheet>{_SHEET})?(?:
        (?P<area>{_AREA})(?![\w.(\[!?\\])
        |(?P<error>\#[A-Z][A-Z0-9/]*[!?]?)
        |(?P<name>(?:[^\W\d]|\\)[^\s!"#$%&'()*+,\-/:;<=>@\[\]^{{}}]*)(?:(?P<call>\()|(?P<columns>{_BRACKETS}))?
    )
    |(?P<own_columns>{_BRACKETS})
    |\d+\.?\d*(?:[eE][-+]?\d+)?""",
    re.VERBOSE,
)
_CORNER = re.compile(r"(?:(\$?)([A-Za-z]+))?(?:(\$?)(\d+))?")


class CellArea(NamedTuple):
    """Rows and columns from 1, both ends included."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        first, last = f"{letter(self.left)}{self.top}", f"{letter(self.right)}{self.bottom}"
        return first if first == last else f"{first}:{last}"

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def meets(self, other: "CellArea") -> bool:
        rows = self.top <= other.bottom and other.top <= self.bottom
        return rows and self.left <= other.right and other.left <= self.right


class RangeEnd(NamedTuple):
    """One end of a reference. The row of a whole column is 0, and so is the column of a whole row."""

    row: int
    column: int
    fixed_row: bool
    fixed_column: bool

    def __str__(self) -> str:
        column = f"{'$' if self.fixed_column else ''}{letter(self.column)}" if self.column else ""
        return column + (f"{'$' if self.fixed_row else ''}{self.row}" if self.row else "")


@dataclass(frozen=True)
class CellReference:
    prefix: str
    """As it is written, such as `'My sheet'!`. Empty for the formula's own sheet."""
    corners: tuple[RangeEnd, ...]
    """One for a cell, and two for a range."""

    def __str__(self) -> str:
        return self.prefix + ":".join(map(str, self.corners))

    @property
    def area(self) -> CellArea:
        first, last = self.corners[0], self.corners[-1]
        top, bottom = sorted((first.row or 1, last.row or LAST_ROW))
        left, right = sorted((first.column or 1, last.column or LAST_COLUMN))
        return CellArea(top, left, bottom, right)

    @property
    def broken(self) -> str:
        return self.prefix + BROKEN

    def sheet(self, own: str) -> str:
        """The folded name of the sheet that it points to. That of another workbook starts with a bracket."""
        return sheet_named(self.prefix) or own.casefold()

    def on_rows(self, top: int, bottom: int) -> "CellReference":
        ordered = self.corners[0].row <= self.corners[-1].row
        rows = (top, bottom) if ordered else (bottom, top)
        return replace(
            self, corners=tuple(x._replace(row=row) for x, row in zip(self.corners, rows, strict=False))
        )


def sheet_named(prefix: str) -> str:
    name = prefix.removesuffix("!")
    return (name[1:-1].replace("''", "'") if name.startswith("'") else name).casefold()


def prefix_of(sheet: str) -> str:
    return "'" + sheet.replace("'", "''") + "'!"


@lru_cache(maxsize=20_000)
def reference_at(prefix: str, area: str) -> CellReference:
    corners = []
    for text in area.split(":"):
        found = _CORNER.fullmatch(text)
        if found is None:
            raise ValueError(f"{area} is no range of cells")
        column = column_number(found[2].upper()) if found[2] else 0
        corners.append(RangeEnd(int(found[4] or 0), column, bool(found[3]), bool(found[1])))
    return CellReference(prefix, tuple(corners))


def area_at(text: str) -> CellArea:
    return reference_at("", text).area


def reference_of(token: re.Match[str]) -> CellReference | None:
    """None for any other token, and for a name such as ZZZ1 that only looks like a cell."""
    if not token["area"]:
        return None
    found = reference_at(token["sheet"] or "", token["area"])
    return found if all(x.column <= LAST_COLUMN and x.row <= LAST_ROW for x in found.corners) else None


def references_in(formula: str) -> list[CellReference]:
    return [found for token in TOKEN.finditer(formula) if (found := reference_of(token))]


def rewritten(formula: str, change: Callable[[CellReference], CellReference | str]) -> str:
    def replacement(token: re.Match[str]) -> str:
        old = reference_of(token)
        new = old and change(old)
        return token[0] if new == old else str(new)

    return TOKEN.sub(replacement, formula)


def copied(formula: str, down: int, across: int = 0) -> str:
    """The formula as it reads in a cell so far away. As in Excel, a reference wraps round the sheet's edge."""

    def moved(corner: RangeEnd) -> RangeEnd:
        row, column = corner.row, corner.column
        if row and not corner.fixed_row:
            row = (row + down - 1) % LAST_ROW + 1
        if column and not corner.fixed_column:
            column = (column + across - 1) % LAST_COLUMN + 1
        return corner._replace(row=row, column=column)

    if not (down or across):
        return formula
    return rewritten(formula, lambda old: replace(old, corners=tuple(map(moved, old.corners))))
