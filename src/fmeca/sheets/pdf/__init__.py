"""The tables of a PDF file as a grid.

A PDF file has no tables, only letters and lines at places. `content` collects those. `ruled` and `unruled`
find each page's tables, `wrapping` makes text of a cell's words, and `joining` puts the pages together.
"""

from importlib.util import find_spec

from fmeca.errors import FmecaError
from fmeca.sheets.grid import Grid

__all__ = ["read_pdf"]


def read_pdf(data: bytes, name: str) -> tuple[list[Grid], list[str]]:
    """The one grid, and warnings."""
    if find_spec("pdfminer") is None:
        raise FmecaError(
            "the file is a PDF document, and the library that reads those is not installed",
            'Install it with: pip install "fmeca[pdf]"',
            code="unsupported",
        )
    from fmeca.sheets.pdf.reading import read_tables

    return read_tables(data, name)
