"""Sheets that come and go."""

import re
from copy import deepcopy

from lxml import etree

from fmeca.exchange.xlsx.parts import (
    CELL,
    CONTENT_TYPE,
    FORMULA,
    LINK_ID,
    TOKEN,
    OpenPackage,
    OpenWorkbook,
    append,
    cannot_patch,
    child,
    detach,
    escaped,
    remove,
    sheet_named,
    shown_letters,
    style_of,
    tag,
)
from fmeca.exchange.xlsx.ranges import chart_formulas, outside_cells, pivot_sources
from fmeca.exchange.xlsx.tables import tables_of


def _copy_links(source: OpenPackage, part: str, target: OpenPackage, copy: str) -> None:
    for link in source.links(part):
        if link.target:
            pattern = re.sub(r"\d*(\.\w+)$", r"{}\1", link.target)
            new = target.add(pattern, source.read(link.target), source.content_type(link.target) or "")
            target.link(copy, link.kind, new, link.id)
            _copy_links(source, link.target, target, new)


def adopt_sheets(book: OpenWorkbook, data: bytes) -> None:
    """Put the sheets of a workbook that XlsxWriter made at the end, with their styles, charts and print set-up."""
    other, first = OpenWorkbook(data), len(book.tabs)
    for sheet in other.sheets():
        if sheet.name.casefold() in map(str.casefold, book.tabs):
            raise cannot_patch(f'it has a sheet "{sheet.name}" already', "Rename that sheet.")
        styles: dict[int, int] = {}
        for cell in sheet.data.iter(CELL):
            if cell.get("t") == "s":
                sheet.put(cell, sheet.value(cell))
            if style := style_of(cell):
                number = sheet.value(cell)
                if isinstance(number, float) and "y" in shown_letters(other.styles.number_format(style)):
                    sheet.put(cell, number + (other.epoch - book.epoch).days)
                if style not in styles:
                    styles[style] = book.styles.adopt(other.styles, style)
                cell.set("s", str(styles[style]))
        # Two selected sheets are a group, and what is typed on one goes into both.
        for view in sheet.root.iter(tag("sheetView")):
            view.attrib.pop("tabSelected", None)
        xml = etree.tostring(sheet.root, xml_declaration=True, encoding="UTF-8", standalone=True)
        part = book.package.add(
            "xl/worksheets/sheet{}.xml", xml, f"{CONTENT_TYPE}spreadsheetml.worksheet+xml"
        )
        _copy_links(other.package, sheet.part, book.package, part)
        number = max(int(tab.get("sheetId", 0)) for tab in book.tabs.values()) + 1
        tab = append(child(book.root, "sheets"), "sheet", name=escaped(sheet.name), sheetId=number)
        tab.set(LINK_ID, book.package.link(book.part, "worksheet", part))
    for name in map(deepcopy, other.names):
        name.set("localSheetId", str(first + int(name.get("localSheetId", 0))))
        child(book.root, "definedNames").append(name)


def is_referred_to(book: OpenWorkbook, name: str) -> bool:
    """Whether anything outside the sheet points at its cells."""
    place, others = str(list(book.tabs).index(name)), [sheet for sheet in book.sheets() if sheet.name != name]
    elements = [each for sheet in others for each in (*sheet.data.iter(FORMULA), *outside_cells(sheet))]
    elements += [each for each in book.names if each.get("localSheetId") != place]
    # Its own charts go with it.
    own_parts = {
        id(book.package.xml(chart))
        for part in book.package.linked(book.sheet(name).part, "drawing")
        for chart in book.package.linked(part, "chart")
    }
    elements += [each for each in chart_formulas(book) if id(each.getroottree().getroot()) not in own_parts]
    tables = {table.name.casefold() for table in tables_of(book.sheet(name))}
    for token in (token for each in elements for token in TOKEN.finditer(each.text or "")):
        if (
            name.casefold() in sheet_named(token["sheet"] or "").split(":")
            or (token["name"] or "").casefold() in tables
        ):
            return True
    sources = pivot_sources(book)
    return any(each.get("sheet") == name or each.get("name", "").casefold() in tables for each in sources)


def _show_another(book: OpenWorkbook, place: int) -> None:
    tabs = list(book.tabs.items())
    shown = [at for at, (_, tab) in enumerate(tabs) if tab.get("state", "visible") == "visible"]
    if not shown:
        tabs[0][1].attrib.pop("state")
    for view in book.root.iter(tag("workbookView")):
        for key in ("activeTab", "firstSheet"):
            if (old := int(view.get(key, 0))) >= place:
                view.set(key, str(old - 1 if old > place else next(iter(shown), 0)))


def delete_sheet(book: OpenWorkbook, name: str) -> None:
    place, tab = list(book.tabs).index(name), book.tabs[name]
    if book.root.find(tag("customWorkbookViews")) is not None:
        for view in book.root.iter(tag("customWorkbookView")):
            if view.get("activeSheetId") == tab.get("sheetId"):
                view.set(
                    "activeSheetId", next(x.get("sheetId", "") for x in book.tabs.values() if x is not tab)
                )
    book.strings.release(book.sheet(name).data.iter(CELL))
    book.forget(name)
    detach(tab)
    book.package.unlink(book.part, tab.get(LINK_ID))
    for each in book.names:
        if (scope := int(each.get("localSheetId", -1))) == place:
            remove(each)
        elif scope > place:
            each.set("localSheetId", str(scope - 1))
    _show_another(book, place)
