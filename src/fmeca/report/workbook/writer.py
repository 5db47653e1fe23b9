"""XlsxWriter's workbook, held to Excel's limits.

XlsxWriter makes the package, the styles and all that surrounds a table. The table's rows come as XML from `rows`,
and are put in when the package is closed.
"""

import io
import re
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from typing import IO, Any

import xlsxwriter

from fmeca.report.text import one_line
from fmeca.report.workbook.sizes import FittingSheet
from fmeca.results.excel import excel_cut, write_text

_NAME_LENGTH = 31
SUMMARY = "Summary"
LONGER_TEXTS = "a .csv or .json file"
_BLOCK = 2**20  # bytes
_FASTEST = 1
"""Of zlib's levels. The usual one takes three times as long, for a file that is a quarter smaller."""


@dataclass(frozen=True)
class _Body:
    """The rows under a sheet's header."""

    last_cell: str
    start: int
    size: int
    """With `start`, where their XML is in the spool."""


class Writer:
    def __init__(self, spool: IO[bytes]) -> None:
        """The rows wait in `spool`, a temporary file, until their styles are all known."""
        self._spool, self._package = spool, io.BytesIO()
        self.book = xlsxwriter.Workbook(self._package, {"in_memory": True})
        self._formats: dict[frozenset[tuple[str, object]], Any] = {}
        self._bodies: dict[str, _Body] = {}
        # Excel keeps the name History for itself.
        self._names = {SUMMARY.casefold(), "history"}

    def format(self, **properties: object) -> Any:
        key = frozenset(properties.items())
        if key not in self._formats:
            self._formats[key] = self.book.add_format({"valign": "top", **properties})
        return self._formats[key]

    def style_number(self, **properties: object) -> int:
        """What a cell's attribute `s` holds. XlsxWriter has no public name for it."""
        return int(self.format(**properties)._get_xf_index())

    def add_sheet(self, title: str) -> Any:
        """A new sheet with the nearest name that Excel allows and that is free."""
        stem = one_line(re.sub(r"[\[\]:*?/\\]", " ", title), "").strip("' ") or "Table"
        number = 1
        while True:
            suffix = f" ({number})" if number > 1 else ""
            name = excel_cut(stem, _NAME_LENGTH - len(suffix)).rstrip("' ") + suffix
            if name.casefold() not in self._names:
                self._names.add(name.casefold())
                return self.book.add_worksheet(name, FittingSheet)
            number += 1

    def add_rows(self, sheet: Any, xml: Iterable[bytes], last_cell: str) -> None:
        """All the rows under the header of a sheet."""
        start = self._spool.tell()
        size = sum(map(self._spool.write, xml))
        self._bodies[f"xl/worksheets/sheet{sheet.index + 1}.xml"] = _Body(last_cell, start, size)

    def close(self) -> bytes:
        """The whole file. Its parts all bear the date of 1980, so the same workbook gives the same bytes."""
        self.book.close()
        whole = io.BytesIO()
        with (
            zipfile.ZipFile(self._package) as parts,
            zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED, compresslevel=_FASTEST) as packed,
        ):
            for name in parts.namelist():
                xml, body = parts.read(name), self._bodies.get(name)
                # zipfile keeps a margin of 5 % below its limit, too.
                huge = body is not None and 1.05 * (len(xml) + body.size) > zipfile.ZIP64_LIMIT
                with packed.open(name, "w", force_zip64=huge) as part:
                    part.writelines([xml] if body is None else self._filled(xml, body))
        return whole.getvalue()

    def _filled(self, xml: bytes, body: _Body) -> Iterable[bytes]:
        head, end, tail = xml.partition(b"</sheetData>")
        yield re.sub(
            rb'<dimension ref="[^"]*"', f'<dimension ref="A1:{body.last_cell}"'.encode(), head, count=1
        )
        self._spool.seek(body.start)
        for done in range(0, body.size, _BLOCK):
            yield self._spool.read(min(_BLOCK, body.size - done))
        yield end + tail


def put(sheet: Any, row: int, column: int, text: str | None, style: Any) -> None:
    """Write one cell. Text stays text, whatever it looks like."""
    if text:
        write_text(sheet, row, column, text, style, instead=LONGER_TEXTS)
    else:
        sheet.write_blank(row, column, None, style)


def set_up_printing(sheet: Any, *, landscape: bool, pages_across: int = 1) -> None:
    sheet.set_paper(9)  # A4
    if landscape:
        sheet.set_landscape()
    sheet.fit_to_pages(pages_across, 0)
    sheet.set_margins(left=0.4, right=0.4, top=0.5, bottom=0.7)
    sheet.set_footer("&L&A&RPage &P of &N")
    sheet.hide_gridlines(2)
