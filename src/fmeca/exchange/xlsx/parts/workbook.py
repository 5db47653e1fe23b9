"""A workbook, open for editing: its sheets and names, and what they share."""

from collections.abc import Iterator
from datetime import datetime
from functools import cached_property

from lxml import etree

from fmeca.exchange.xlsx.parts.markup import CONTENT_TYPE, LINK_ID, MAIN, Element, cannot_patch, is_on, tag
from fmeca.exchange.xlsx.parts.package import OpenPackage
from fmeca.exchange.xlsx.parts.sheet import OpenSheet
from fmeca.exchange.xlsx.parts.soundness import check_parts
from fmeca.exchange.xlsx.parts.strings import SharedStrings, unescaped
from fmeca.exchange.xlsx.parts.styles import CellStyles

_ENDINGS = {
    "spreadsheetml.sheet.": ".xlsx",
    "sheet.macroEnabled.": ".xlsm",
    "spreadsheetml.template.": ".xltx",
    "template.macroEnabled.": ".xltm",
}
_SHARED = etree.XPath("m:row/m:c[@t='s']/m:v/text()", namespaces={"m": MAIN}, smart_strings=False)
_NO_STYLES = (
    f'<styleSheet xmlns="{MAIN}"><fonts count="1"><font/></fonts><fills count="2"><fill><patternFill/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills><borders count="1"><border/></borders>'
    '<cellStyleXfs count="1"><xf/></cellStyleXfs><cellXfs count="1"><xf xfId="0"/></cellXfs></styleSheet>'
).encode()


class OpenWorkbook:
    def __init__(self, data: bytes) -> None:
        self.package = OpenPackage(data)
        self.part = next(iter(self.package.linked("", "officeDocument")), "xl/workbook.xml")
        self.root = self.package.xml(self.part)
        if self.root.tag != tag("workbook"):
            raise cannot_patch(
                "it is saved as Strict Open XML", "Save it in Excel as an Excel Workbook (.xlsx)."
            )
        if any(name.lower().startswith("_xmlsignatures/") for name in self.package.names):
            problem = "it is digitally signed, and any change would break the signature"
            raise cannot_patch(problem, "Use a copy without the signature.")
        if self.package.linked(self.part, "revisionHeaders"):
            raise cannot_patch("Excel tracks its changes", "Turn Track Changes off in a copy, and use that.")
        self.strings = SharedStrings(self.package, self._one("sharedStrings"))
        self._opened: dict[str, OpenSheet] = {}

    def _one(self, kind: str) -> str | None:
        return next(iter(self.package.linked(self.part, kind)), None)

    @property
    def ending(self) -> str:
        """Excel refuses a file whose name ends otherwise."""
        kind = self.package.content_type(self.part) or ""
        return next((ending for mark, ending in _ENDINGS.items() if mark in kind), ".xlsx")

    @cached_property
    def epoch(self) -> datetime:
        """The day with the number 0."""
        return (
            datetime(1904, 1, 1)
            if is_on(self.root.find(tag("workbookPr")), "date1904")
            else datetime(1899, 12, 30)
        )

    @cached_property
    def styles(self) -> CellStyles:
        if (part := self._one("styles")) is None:
            part = self.package.add("xl/styles{}.xml", _NO_STYLES, f"{CONTENT_TYPE}spreadsheetml.styles+xml")
            self.package.link(self.part, "styles", part)
        return CellStyles(self.package.xml(part))

    @property
    def tabs(self) -> dict[str, Element]:
        """The entry of each sheet of any kind, by its name."""
        return {unescaped(each.get("name", "")): each for each in self.root.iterfind(f"{tag('sheets')}/*")}

    @property
    def sheet_parts(self) -> dict[str, str]:
        """Of the sheets that have cells."""
        parts = {x.id: x.target for x in self.package.links(self.part) if x.kind == "worksheet" and x.target}
        return {name: parts[id_] for name, tab in self.tabs.items() if (id_ := tab.get(LINK_ID)) in parts}

    @property
    def names(self) -> list[Element]:
        return self.root.findall(f"{tag('definedNames')}/{tag('definedName')}")

    def sheet(self, name: str) -> OpenSheet:
        if name not in self._opened:
            self._opened[name] = OpenSheet(self, name, self.sheet_parts[name])
        return self._opened[name]

    def sheets(self) -> Iterator[OpenSheet]:
        return map(self.sheet, self.sheet_parts)

    def forget(self, name: str) -> None:
        """For a sheet that has been removed."""
        self._opened.pop(name, None)

    def to_bytes(self) -> bytes:
        if self.strings.released:
            numbers: Iterator[list[str]] = (_SHARED(sheet.data) for sheet in self.sheets())
            self.strings.forget({int(number) for own in numbers for number in set(own)})
        changed = self.package.changed()
        check_parts(self.package, changed)
        return self.package.to_bytes(changed)
