"""What Excel checks as it opens a file, and LibreOffice lets pass. It is checked here on each part that changed."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from fmeca.exchange.xlsx.parts.markup import LINKS, ORDERS, Element, cannot_patch, name_of, tag
from fmeca.exchange.xlsx.parts.package import TYPES, OpenPackage
from fmeca.exchange.xlsx.parts.references import LAST_ROW, CellArea, area_at

_LISTS = (
    "mergeCells",
    "dataValidations",
    "tableParts",
    "tableColumns",
    "rowBreaks",
    "cellXfs",
    "definedNames",
)


def _overlap(areas: list[CellArea]) -> bool:
    reaching: list[CellArea] = []
    for area in sorted(areas):
        reaching = [other for other in reaching if other.bottom >= area.top]
        if any(map(area.meets, reaching)):
            return True
        reaching.append(area)
    return False


def _faults(package: OpenPackage, part: str, root: Element) -> Iterator[str]:
    order = ORDERS.get(name_of(root), [])
    places = [order.index(name_of(each)) for each in root if name_of(each) in order]
    if places != sorted(places):
        yield "its elements are out of order"
    for own in (each for each in root if name_of(each) in _LISTS):
        if int(own.get("count", len(own))) != len(own):
            yield f"its count of {name_of(own)} is wrong"
    numbers = [int(row.get("r", 0)) for row in root.iterfind(f"{tag('sheetData')}/{tag('row')}")]
    if any(first >= second for first, second in pairwise([*numbers, LAST_ROW + 1])):
        yield "its rows are out of order, or too many"
    if _overlap([area_at(each.get("ref", "")) for each in root.iterfind(f"{tag('mergeCells')}/*")]):
        yield "merged cells overlap"
    ids = {link.id for link in package.links(part)}
    outside_cells = (each for own in root if name_of(own) != "sheetData" for each in own.iter("{*}*"))
    for each in outside_cells:
        if any(key.startswith(f"{{{LINKS}}}") and id_ and id_ not in ids for key, id_ in each.attrib.items()):
            yield f"its {name_of(each)} leads nowhere"


def check_parts(package: OpenPackage, parts: Iterable[str]) -> None:
    """A fault that the user's own file has is not held against the change."""
    for part in parts:
        faults = set(_faults(package, part, package.xml(part))) if part.endswith(".xml") else set()
        if faults and (before := OpenPackage(package.original)).has(part):
            faults -= set(_faults(before, part, before.xml(part)))
        if part != TYPES.lower() and package.content_type(part) is None:
            faults.add("it has no content type")
        for fault in sorted(faults):
            raise cannot_patch(f"its part {part} would be unsound: {fault}")
