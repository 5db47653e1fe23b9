"""A workbook's parts, open for editing: its package, sheets, styles and texts, and the references to cells."""

from fmeca.exchange.xlsx.parts.markup import (
    CONTENT_TYPE,
    LINK_ID,
    LINKS,
    MAIN,
    Element,
    append,
    cannot_patch,
    child,
    detach,
    is_on,
    name_of,
    recount,
    refusing_faults,
    remove,
    tag,
)
from fmeca.exchange.xlsx.parts.package import OpenPackage
from fmeca.exchange.xlsx.parts.references import (
    BROKEN,
    LAST_COLUMN,
    LAST_ROW,
    TOKEN,
    CellArea,
    CellReference,
    RangeEnd,
    area_at,
    copied,
    prefix_of,
    reference_of,
    references_in,
    rewritten,
    sheet_named,
)
from fmeca.exchange.xlsx.parts.sheet import (
    CELL,
    FORMULA,
    CellError,
    CellValue,
    OpenSheet,
    Place,
    has_content,
    number_text,
    place_of,
    style_of,
)
from fmeca.exchange.xlsx.parts.strings import escaped, put_text, text_in, unescaped
from fmeca.exchange.xlsx.parts.styles import DATE, GENERAL, USUAL_SIZE, shown_letters
from fmeca.exchange.xlsx.parts.workbook import OpenWorkbook

__all__ = [
    "BROKEN", "CELL", "CONTENT_TYPE", "DATE", "FORMULA", "GENERAL", "LAST_COLUMN", "LAST_ROW", "LINKS",
    "LINK_ID", "MAIN", "TOKEN", "USUAL_SIZE", "CellArea", "CellError", "CellReference", "CellValue",
    "Element", "OpenPackage", "OpenSheet", "OpenWorkbook", "Place", "RangeEnd", "append", "area_at",
    "cannot_patch", "child", "copied", "detach", "escaped", "has_content", "is_on", "name_of", "number_text",
    "place_of", "prefix_of", "put_text", "recount", "reference_of", "references_in", "refusing_faults",
    "remove", "rewritten", "sheet_named", "shown_letters", "style_of", "tag", "text_in", "unescaped",
]  # fmt: skip
