"""An OpenDocument text as a grid."""

from collections.abc import Iterator

from fmeca.sheets import limits
from fmeca.sheets.documents.blocks import Block, DocumentTable, TableBuilder, no_table, raised, stack
from fmeca.sheets.documents.trees import Element, local_name, parse_part
from fmeca.sheets.grid import Grid
from fmeca.sheets.parts import Package

_LEFT_OUT = frozenset({"annotation", "tracked-changes", "note", "ruby-text", "title", "desc"})
_SPACES = {"s": " ", "tab": " ", "line-break": "\n"}


def read_odt(data: bytes, name: str) -> Grid:
    root = parse_part(Package(data), "content.xml")
    reader = _OdtReader(root)
    blocks = [block for body in root.iterchildren("{*}body") for block in reader.blocks(body)]
    if not any(isinstance(block, DocumentTable) for block in blocks):
        raise no_table("document")
    return stack(name, blocks)


def _attributes(element: Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _rows(parent: Element) -> Iterator[Element]:
    for child in parent:
        if local_name(child) == "table-row":
            yield child
        elif local_name(child) in ("table-header-rows", "table-rows", "table-row-group"):
            yield from _rows(child)


class _OdtReader:
    def __init__(self, root: Element) -> None:
        self.fonts = {
            _attributes(style).get("name"): _attributes(font)
            for style in root.iter("{*}style")
            for font in style.iterchildren("{*}text-properties")
        }
        self.struck = 0

    def blocks(self, parent: Element) -> Iterator[Block]:
        for child in parent:
            name = local_name(child)
            if name == "table":
                yield from self._table(child)
            elif name in ("p", "h"):
                frames: list[Element] = []
                if text := self._text(child, frames).strip():
                    yield text
                for frame in frames:
                    yield from self.blocks(frame)
            elif name not in _LEFT_OUT:
                yield from self.blocks(child)

    def _text(self, element: Element, frames: list[Element]) -> str:
        text = element.text or ""
        for child in element:
            name = local_name(child)
            if name == "frame":
                frames.append(child)
            elif name not in _LEFT_OUT:
                text += _SPACES.get(name) or self._text(child, frames)
            text += child.tail or ""
        font = self.fonts.get(_attributes(element).get("style-name"), {})
        if font.get("text-line-through-style", "none") != "none":
            self.struck += len(text)
        return raised(text) if font.get("text-position", "").startswith("super") else text

    def _table(self, table: Element) -> list[Block]:
        builder = TableBuilder()
        for number, row in enumerate(_rows(table)):
            column = 0
            for element in row.iterchildren("{*}table-cell", "{*}covered-table-cell"):
                given = _attributes(element)
                repeats = min(int(given.get("number-columns-repeated", 1)), limits.MAX_COLUMNS)
                if local_name(element) == "table-cell":
                    before = self.struck
                    content = list(self.blocks(element))
                    across = int(given.get("number-columns-spanned", 1))
                    for place in range(column, column + repeats):
                        cell = builder.add(number, place, content, across=across, struck=self.struck - before)
                        cell.down = int(given.get("number-rows-spanned", 1))
                column += repeats
        return builder.blocks()
