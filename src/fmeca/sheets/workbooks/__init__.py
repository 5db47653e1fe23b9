"""Workbooks: xlsx, xlsb, xls, ods and the two that are one XML file."""

from fmeca.sheets.grid import Grid
from fmeca.sheets.workbooks.shown_units import unit_in_format
from fmeca.sheets.workbooks.xlsx import sheet_parts

__all__ = ["read_workbook", "sheet_parts", "unit_in_format"]


def read_workbook(data: bytes, kind: str) -> tuple[list[Grid], list[str]]:
    """The grids of the worksheets, hidden ones included, and warnings. Only the reader in use is imported."""
    if kind in ("ods", "fods"):
        from fmeca.sheets.workbooks.ods import read_ods

        return read_ods(data, flat=kind == "fods"), []
    if kind == "xml":
        from fmeca.sheets.workbooks.xml2003 import read_xml2003

        return read_xml2003(data), []
    from fmeca.sheets.workbooks.values import read_excel

    return read_excel(data, kind)
