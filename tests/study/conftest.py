"""Worksheets drawn as text.

`|` parts the cells and `== Name` starts a sheet. `^` is merged with the cell above, and `<` with the one
to its left. `¶` is a line break. Whatever follows ` => ` is the test's own, and is not written.
"""

import re
from collections.abc import Callable
from pathlib import Path

import pytest
import xlsxwriter


def _sheets(drawing: str) -> dict[str, list[list[str]]]:
    sheets: dict[str, list[list[str]]] = {}
    for line in drawing.splitlines():
        if line.startswith("== "):
            sheets[line[3:]] = []
        else:
            rows = next(reversed(sheets.values())) if sheets else sheets.setdefault("Sheet1", [])
            rows.append(line.split(" => ")[0].replace("¶", "\n").split("|"))
    return sheets


def _fill(sheet, rows: list[list[str]]) -> None:
    cells = {(r, c): text for r, row in enumerate(rows) for c, text in enumerate(row)}
    for (top, left), text in cells.items():
        if text in ("^", "<"):
            continue
        bottom, right = top, left
        while cells.get((bottom + 1, left)) == "^":
            bottom += 1
        while cells.get((top, right + 1)) == "<":
            right += 1
        if (bottom, right) != (top, left):
            sheet.merge_range(top, left, bottom, right, "")
        if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text):
            sheet.write_number(top, left, float(text))
        elif text:
            sheet.write_string(top, left, text)


@pytest.fixture
def draw(tmp_path) -> Callable[..., Path]:
    """Write a drawing as a workbook. Under any other ending, its lines are written as they stand."""

    def write(drawing: str, name: str = "study.xlsx") -> Path:
        path = tmp_path / name
        if path.suffix != ".xlsx":
            path.write_text(re.sub(r" => .*", "", drawing), encoding="utf-8")
            return path
        with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
            for title, rows in _sheets(drawing).items():
                _fill(book.add_worksheet(title), rows)
        return path

    return write
