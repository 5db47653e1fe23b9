"""Tables among running text: Word, OpenDocument text and web pages. `pdf` builds on the same blocks."""

from fmeca.sheets.documents.blocks import Block, Cell, Table, is_number, no_table, raised, stack
from fmeca.sheets.grid import Grid

__all__ = ["Block", "Cell", "Table", "is_number", "no_table", "raised", "read_document", "stack"]


def read_document(data: bytes, kind: str, name: str) -> tuple[list[Grid], list[str]]:
    """The grids of a docx, odt or mht file, and warnings. Only the reader in use is imported."""
    if kind == "docx":
        from fmeca.sheets.documents.word import read_word

        return read_word(data, name)
    if kind == "odt":
        from fmeca.sheets.documents.odt import read_odt

        return [read_odt(data, name)], []
    from fmeca.sheets.documents.html import read_web_archive

    return read_web_archive(data, name)
