"""A Word document as a grid (ECMA-376 part 1, 17.4). Tracked changes are read as accepted."""

from collections.abc import Iterator

from fmeca.sheets.documents.blocks import (
    Block,
    DocumentCell,
    DocumentTable,
    TableBuilder,
    no_table,
    raised,
    stack,
)
from fmeca.sheets.documents.trees import Element, local_name, parse_part
from fmeca.sheets.grid import Grid
from fmeca.sheets.parts import Package

_WRAPPERS = frozenset({"sdt", "sdtContent", "customXml", "ins", "moveTo"})
_LEFT_OUT = frozenset({"del", "moveFrom", "pPr", "rt", "Fallback", "txbxContent", "sdtPr"})
"""Deleted text, properties, phonetic guides, the second copy of a drawing, and text boxes, which come apart."""
_CHARACTERS = {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}


def read_word(data: bytes, name: str) -> tuple[list[Grid], list[str]]:
    package = Package(data)
    root = parse_part(package, package.main_part("word/document.xml"))
    reader = _WordReader(root)
    blocks = [block for body in root.iterchildren("{*}body") for block in reader.blocks(body)]
    embedded = any(part.startswith("word/embeddings/") and ".xls" in part for part in package.parts)
    advice = "Double-click it in Word, and save it as a workbook."
    if not any(isinstance(block, DocumentTable) for block in blocks):
        if embedded:
            raise no_table("Word document", f"It holds an embedded workbook. {advice}")
        raise no_table("Word document")
    warnings = []
    if embedded:
        warnings.append(f"The document holds an embedded workbook, which was not read. {advice}")
    if any(next(table.iter("{*}del", "{*}ins"), None) is not None for table in root.iter("{*}tbl")):
        warnings.append("The tables have tracked changes, which were read as if all were accepted.")
    return [stack(name, blocks)], warnings


def _children(parent: Element, *names: str) -> Iterator[Element]:
    """The children with these names, also from within content controls and tracked insertions."""
    for child in parent:
        name = local_name(child)
        if name in names:
            yield child
        elif name in _WRAPPERS and not _is_placeholder(child):
            yield from _children(child, *names)


def _is_placeholder(control: Element) -> bool:
    """Whether a content control shows only its prompt, such as "Choose an item"."""
    return control.find("{*}sdtPr/{*}showingPlcHdr") is not None and control.find(".//{*}tc") is None


class _WordReader:
    def __init__(self, root: Element) -> None:
        # Strict and transitional documents differ in their namespace.
        self.value_key = str(root.tag).removesuffix("document") + "val"
        self.struck = self.hidden = self.shown = 0
        """Running counts of characters."""

    def _properties(self, element: Element, name: str) -> dict[str, str]:
        found = next(element.iterchildren("{*}" + name), ())
        return {local_name(child): child.get(self.value_key, "") for child in found}

    def blocks(self, parent: Element) -> Iterator[Block]:
        for child in _children(parent, "p", "tbl"):
            if local_name(child) == "tbl":
                yield from self._table(child)
                continue
            boxes: list[Element] = []
            if text := self._text(child, boxes).strip():
                yield text
            for box in boxes:
                yield from self.blocks(box)

    def _text(self, element: Element, boxes: list[Element]) -> str:
        pieces = []
        for child in element:
            name = local_name(child)
            if name == "t":
                pieces.append(child.text or "")
            elif name == "r":
                pieces.append(self._run(child, boxes))
            elif name == "txbxContent":
                boxes.append(child)
            elif name in _CHARACTERS:
                pieces.append(_CHARACTERS[name])
            elif name != "rPr" and name not in _LEFT_OUT and not (name == "sdt" and _is_placeholder(child)):
                pieces.append(self._text(child, boxes))
        return "".join(pieces)

    def _run(self, run: Element, boxes: list[Element]) -> str:
        text, font = self._text(run, boxes), self._properties(run, "rPr")
        if _is_on(font, "strike") or _is_on(font, "dstrike"):
            self.struck += len(text)
        if _is_on(font, "vanish"):
            self.hidden += len(text)
        else:
            self.shown += len(text.strip())
        return raised(text) if font.get("vertAlign") == "superscript" else text

    def _table(self, table: Element) -> list[Block]:
        builder = TableBuilder()
        above: dict[int, DocumentCell] = {}
        number = 0
        for row in _children(table, "tr"):
            properties = self._properties(row, "trPr")
            if "del" in properties:
                continue
            hidden, shown = self.hidden, self.shown
            above = self._row(builder, row, number, int(properties.get("gridBefore") or 0), above)
            if _is_on(properties, "hidden") or (self.hidden > hidden and self.shown == shown):
                builder.table.hidden_rows.add(number)
            number += 1
        return builder.blocks()

    def _row(
        self, builder: TableBuilder, row: Element, number: int, column: int, above: dict[int, DocumentCell]
    ) -> dict[int, DocumentCell]:
        """Add a row's cells, and return those that cover it, by their first column."""
        covering: dict[int, DocumentCell] = {}
        cell = None
        for element in _children(row, "tc"):
            properties = self._properties(element, "tcPr")
            across = max(1, int(properties.get("gridSpan") or 1))
            if properties.get("vMerge") in ("", "continue") and column in above:
                cell = covering[column] = above[column]
                cell.down += 1
            elif properties.get("hMerge") in ("", "continue") and cell is not None:
                cell.across = max(cell.across, column + across - cell.column)
            else:
                before = self.struck
                content = list(self.blocks(element))
                cell = builder.add(number, column, content, across=across, struck=self.struck - before)
                covering[column] = cell
            column += across
        return covering


def _is_on(properties: dict[str, str], name: str) -> bool:
    return properties.get(name, "0") not in ("0", "false", "off")
