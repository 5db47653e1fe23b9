"""Tables among running text: Word, OpenDocument text and web pages. `pdf` builds on the same blocks."""

from fmeca.sheets.decoding import Known
from fmeca.sheets.documents.blocks import (
    Block,
    DocumentCell,
    DocumentTable,
    is_number,
    no_table,
    raised,
    stack,
)
from fmeca.sheets.grid import Grid

__all__ = [
    "Block",
    "DocumentCell",
    "DocumentTable",
    "is_number",
    "no_table",
    "raised",
    "read_document",
    "stack",
]


def read_document(data: bytes, kind: str, name: str, known: Known | None) -> tuple[list[Grid], list[str]]:
    """The grids of a docx, odt, html or mht file, and warnings. Only the reader in use is imported."""
    if kind == "docx":
        from fmeca.sheets.documents.word import read_word

        return read_word(data, name)
    if kind == "odt":
        from fmeca.sheets.documents.odt import read_odt

        return [read_odt(data, name)], []
    from fmeca.sheets.documents.html import read_html, read_web_archive

    if kind == "html":
        return read_html(data, name, known)
    return read_web_archive(data, name)
