"""SpreadsheetML's elements: their names, and the order that Excel insists on (ECMA-376, part 1, annex A.2)."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeAlias
from zipfile import BadZipFile

from lxml import etree

from fmeca.errors import FmecaError
from fmeca.results import shorten

Element: TypeAlias = etree._Element

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
LINK_ID = f"{{{LINKS}}}id"
CONTENT_TYPE = "application/vnd.openxmlformats-officedocument."

_ORDERS = {
    "worksheet": """sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetCalcPr sheetProtection
        protectedRanges scenarios autoFilter sortState dataConsolidate customSheetViews mergeCells phoneticPr
        conditionalFormatting dataValidations hyperlinks printOptions pageMargins pageSetup headerFooter rowBreaks
        colBreaks customProperties cellWatches ignoredErrors smartTags drawing legacyDrawing legacyDrawingHF
        drawingHF picture oleObjects controls webPublishItems tableParts extLst""",
    "workbook": """fileVersion fileSharing workbookPr workbookProtection bookViews sheets functionGroups
        externalReferences definedNames calcPr oleSize customWorkbookViews pivotCaches smartTagPr smartTagTypes
        webPublishing fileRecoveryPr webPublishObjects extLst""",
    "styleSheet": "numFmts fonts fills borders cellStyleXfs cellXfs cellStyles dxfs tableStyles colors extLst",
    "border": "start left end right top bottom diagonal vertical horizontal",
    "xf": "alignment protection extLst",
    "c": "f v is extLst",
}
ORDERS = {parent: names.split() for parent, names in _ORDERS.items()}


def cannot_patch(problem: str, remedy: str = "Make the change in Excel.") -> FmecaError:
    """`problem` speaks of the workbook as "it"."""
    return FmecaError(problem, remedy, code="cannot-patch")


@contextmanager
def refusing_faults() -> Iterator[None]:
    """Programs write workbooks in countless ways. One that is not as expected is refused, and never damaged."""
    try:
        yield
    except (LookupError, ValueError, RuntimeError, BadZipFile, etree.LxmlError) as error:
        problem = f"it is built in a way that fmeca cannot follow ({shorten(repr(error), 80)})"
        raise cannot_patch(problem, "Save a copy in Excel, and use that.") from error


def tag(name: str) -> str:
    return f"{{{MAIN}}}{name}"


def name_of(element: Element) -> str:
    """Without its namespace. A comment in the XML has none."""
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def is_on(element: Element | None, attribute: str) -> bool:
    return element is not None and element.get(attribute) in ("1", "true")


def child(parent: Element, name: str) -> Element:
    """The child of this name, which is put in its proper place if there is none."""
    found = parent.find(tag(name))
    if found is None:
        order = ORDERS[name_of(parent)]
        earlier = order[: order.index(name)]
        place = max((at + 1 for at, other in enumerate(parent) if name_of(other) in earlier), default=0)
        found = etree.SubElement(parent, tag(name))
        parent.insert(place, found)
    return found


def append(parent: Element, element: str, /, **attributes: object) -> Element:
    return etree.SubElement(parent, tag(element), {key: str(value) for key, value in attributes.items()})


def detach(element: Element) -> None:
    if (parent := element.getparent()) is not None:
        parent.remove(element)


def recount(parent: Element) -> None:
    if parent.get("count") is not None:
        parent.set("count", str(sum(1 for each in parent if name_of(each))))


def remove(element: Element) -> None:
    """With each list that this leaves empty, since Excel takes an empty list for damage."""
    parent = element.getparent()
    detach(element)
    if parent is None or parent.getparent() is None:
        return
    if len(parent):
        recount(parent)
    else:
        remove(parent)
