"""All that names a sheet's cells from outside them, as it follows the rows: rules, links, names and charts."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from urllib.parse import unquote

from fmeca.exchange.xlsx.moves import Moves, RowMoves, followed
from fmeca.exchange.xlsx.parts import (
    LAST_ROW,
    LINK_ID,
    CellArea,
    CellReference,
    Element,
    OpenSheet,
    OpenWorkbook,
    area_at,
    cannot_patch,
    copied,
    detach,
    name_of,
    recount,
    references_in,
    remove,
    rewritten,
    tag,
)

_FORMULAS = ("formula", "formula1", "formula2", "f", "calculatedColumnFormula", "totalsRowFormula")
_POINTERS = (
    "textlink",
    "fmlaLink",
    "fmlaRange",
    "fmlaTxbx",
    "fmlaGroup",
    "linkedCell",
    "listFillRange",
    "location",
)
_CHART = re.compile(r"(?i)(?:^|/)charts/chart[^/]*\.xml$")


def outside_cells(sheet: OpenSheet) -> Iterator[Element]:
    return (
        each for part in sheet.root if name_of(part) not in ("sheetData", "") for each in part.iter("{*}*")
    )


def _follow_pointers(elements: Iterable[Element], sheet: str, moves: Moves) -> None:
    for element in elements:
        for key in _POINTERS:
            if text := element.get(key):
                element.set(key, followed(text, sheet, moves))


def follow_rule(rule: Element, old: CellArea, new: CellArea, sheet: str, moves: Moves) -> None:
    """A rule's formulas are written for the first of its cells, and hold for the others as copies would."""

    def change(reference: CellReference) -> CellReference | str:
        own = moves.get(reference.sheet(sheet))
        usual = own.reference(reference) if own else reference
        if reference.sheet(sheet) != sheet.casefold():
            return usual
        ends = usual.corners if isinstance(usual, CellReference) else [None] * len(reference.corners)
        corners = []
        for corner, end in zip(reference.corners, ends, strict=True):
            if corner.row and not corner.fixed_row and abs(corner.row - old.top) <= 1:
                corners.append(corner._replace(row=max(corner.row + new.top - old.top, 1)))
            elif end:
                corners.append(end)
            else:
                return reference.broken
        return replace(reference, corners=tuple(corners))

    for element in rule.iter("{*}*"):
        if name_of(element) in _FORMULAS and element.text and element.text.strip():
            element.text = copied(rewritten(element.text, change), 0, new.left - old.left)
        elif name_of(element) == "cfvo" and (text := element.get("val")):
            element.set("val", followed(text, sheet, moves))


def _corner(areas: list[CellArea]) -> CellArea:
    top, left = min(area.top for area in areas), min(area.left for area in areas)
    return CellArea(top, left, top, left)


def _spread(areas: list[CellArea], moves: RowMoves, *, grow: bool) -> list[CellArea]:
    """With `grow`, each added row gets the rules of the row that it takes after."""
    found = [new for area in areas if (new := moves.area(area, grow=grow))]
    for row, model in moves.models.items() if grow else ():
        for area in (area for area in areas if area.top <= model <= area.bottom):
            if not any(new.holds(row, area.left) for new in found):
                found.append(area._replace(top=row, bottom=row))
    return found


def _follow_rules(sheet: OpenSheet, moves: Moves) -> None:
    """Conditional formats, validations, sparklines, protected ranges and ignored errors."""
    own = moves.get(sheet.name.casefold())
    for rule in list(outside_cells(sheet)):
        listed = rule.find("{*}sqref")
        names = rule.get("sqref") if listed is None else listed.text
        if not names or name_of(rule) == "selection":
            continue
        old = new = list(map(area_at, names.split()))
        if own and not (new := _spread(old, own, grow=name_of(rule) != "sparkline")):
            group = rule.getparent()
            lone_sparkline = name_of(rule) == "sparkline" and group is not None and len(group) == 1
            remove(next(rule.iterancestors("{*}sparklineGroup")) if lone_sparkline else rule)
            continue
        follow_rule(rule, _corner(old), _corner(new), sheet.name, moves)
        if new != old and listed is not None:
            listed.text = " ".join(map(str, new))
        elif new != old:
            rule.set("sqref", " ".join(map(str, new)))


def follow_filters(elements: Iterable[Element], moves: RowMoves) -> None:
    for element in list(elements):
        kind, name = name_of(element), element.get("ref")
        if name and kind in ("autoFilter", "sortState", "sortCondition"):
            old = area_at(name)
            new = moves.below_header(old) if kind == "autoFilter" else moves.area(old, grow=True)
            if new is None:
                detach(element)
            elif new != old:
                element.set("ref", str(new))


def _follow_places(sheet: OpenSheet, moves: RowMoves) -> None:
    keys = {"hyperlink": "ref", "cellWatch": "r", "inputCells": "r", "cellSmartTags": "r"}
    for element in list(outside_cells(sheet)):
        if (key := keys.get(name_of(element))) and (name := element.get(key)):
            if new := moves.area(area_at(name)):
                element.set(key, name if new == area_at(name) else str(new))
                continue
            remove(element)
            if (id_ := element.get(LINK_ID)) and all(x.get(LINK_ID) != id_ for x in outside_cells(sheet)):
                sheet.book.package.unlink(sheet.part, id_)


def _follow_breaks(sheet: OpenSheet, moves: RowMoves) -> None:
    for breaks in [each for each in outside_cells(sheet) if name_of(each) == "rowBreaks"]:
        seen = {0}
        for each in list(breaks):
            last = moves.first_from(int(each.get("id", 0)) + 1) - 1
            each.set("id", str(last))
            if last in seen:
                remove(each)
            seen.add(last)
        recount(breaks)
        if breaks.get("manualBreakCount"):
            breaks.set("manualBreakCount", str(sum(each.get("man") in ("1", "true") for each in breaks)))


def _follow_frozen_rows(sheet: OpenSheet, moves: RowMoves) -> None:
    for pane in sheet.root.iterfind(f"{tag('sheetViews')}/*/{tag('pane')}"):
        frozen = int(float(pane.get("ySplit", 0))) if pane.get("state", "").startswith("frozen") else 0
        if frozen and (last := moves.last_until(frozen)) not in (0, frozen):
            first = area_at(pane.get("topLeftCell", "A1"))
            pane.set("ySplit", str(last))
            pane.set("topLeftCell", str(first._replace(top=last + 1, bottom=last + 1)))


def _follow_pivot_tables(sheet: OpenSheet, moves: RowMoves) -> None:
    for part in sheet.book.package.linked(sheet.part, "pivotTable"):
        for location in sheet.book.package.xml(part).iterfind(tag("location")):
            old = area_at(location.get("ref", ""))
            new = moves.area(old)
            if new is None or new.bottom - new.top != old.bottom - old.top:
                raise cannot_patch(f'rows come or go beside the pivot table in {old} of sheet "{sheet.name}"')
            location.set("ref", str(new))


def follow_in_sheet(sheet: OpenSheet, moves: Moves) -> None:
    package = sheet.book.package
    _follow_rules(sheet, moves)
    _follow_pointers(outside_cells(sheet), sheet.name, moves)
    for part in (*package.linked(sheet.part, "drawing"), *package.linked(sheet.part, "ctrlProp")):
        _follow_pointers(package.xml(part).iter("{*}*"), sheet.name, moves)
        for link in package.links(part):
            address = unquote(link.element.get("Target", ""))
            if address.startswith("#") and (new := followed(address[1:], sheet.name, moves)) != address[1:]:
                link.element.set("Target", f"#{new}")
    if own := moves.get(sheet.name.casefold()):
        follow_filters(outside_cells(sheet), own)
        _follow_places(sheet, own)
        _follow_breaks(sheet, own)
        _follow_frozen_rows(sheet, own)
        _follow_pivot_tables(sheet, own)


def chart_formulas(book: OpenWorkbook) -> Iterator[Element]:
    for part in filter(_CHART.search, book.package.names):
        yield from (each for each in book.package.xml(part).iter("{*}f") if each.text)


def pivot_sources(book: OpenWorkbook) -> Iterator[Element]:
    for part in book.package.linked(book.part, "pivotCacheDefinition"):
        sources = book.package.xml(part).iter(tag("worksheetSource"))
        yield from (source for source in sources if source.get(LINK_ID) is None)


def _heights(formula: str) -> list[int]:
    return [each.area.bottom - each.area.top for each in references_in(formula)]


def follow_in_book(book: OpenWorkbook, moves: Moves) -> None:
    def of_name(old: CellReference) -> CellReference | str:
        """A name's relative row counts from the cell that uses it."""
        own = moves.get(old.sheet(""))
        return own.reference(old) if own and all(corner.fixed_row for corner in old.corners) else old

    for name in book.names:
        name.text = name.text and rewritten(name.text, of_name)
    for element in chart_formulas(book):
        old = element.text or ""
        element.text = followed(old, "", moves)
        # A chart keeps a copy of its points, which Excel takes from the cells again.
        for cache in list(element.itersiblings("{*}numCache", "{*}strCache", "{*}multiLvlStrCache")):
            if _heights(old) != _heights(element.text):
                detach(cache)
    for source in pivot_sources(book):
        if (own := moves.get(source.get("sheet", "").casefold())) and (name_ := source.get("ref")):
            area = area_at(name_)
            if area.bottom < LAST_ROW and (new := own.below_header(area)):
                source.set("ref", str(new))
