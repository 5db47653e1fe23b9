"""A web page as a grid. Nothing that it links to is fetched, and no script is run."""

import re
from collections.abc import Iterator
from contextlib import suppress

from lxml import etree

from fmeca.sheets import limits
from fmeca.sheets.decoding import Known, Text, decode_declared
from fmeca.sheets.documents.blocks import Block, DocumentTable, TableBuilder, no_table, raised, stack
from fmeca.sheets.documents.trees import Element
from fmeca.sheets.grid import Grid
from fmeca.sheets.kinds import damaged

_CHARSET = re.compile(rb"""(?i)<(?:meta[^>]+charset|\?xml[^>]+encoding)\s*=\s*["']?([\w:.-]+)""")
_LEFT_OUT = frozenset({"script", "style", "title", "xml", "template", "svg", "button", "rt", "rp", "comment"})
_BREAKS = frozenset(
    {"br", "p", "div", "li", "dt", "dd", "pre", "hr", "section", "blockquote", "summary", "figcaption"}
    | {f"h{level}" for level in range(1, 7)}
)
_HIDDEN = re.compile(r"(?i)display\s*:\s*none|visibility\s*:\s*collapse")
_STRUCK = re.compile(r"(?i)line-through")
_SPACE = re.compile(r"[ \t\r\n\f\xa0]+")
_SAVE = "Open it in Excel or in a browser, and save or copy its table as a workbook."


def read_html(data: bytes, name: str, known: Known | None) -> tuple[list[Grid], list[str]]:
    """The one grid, and warnings."""
    limits.check_bytes(len(data), limits.MAX_DOCUMENT_BYTES, "a document")
    text = _decoded(data, None, known)
    blocks = _page(text.utf8)
    if not _has_table(blocks):
        if b"<frameset" in text.utf8.lower():
            remedy = "Excel keeps its sheets in a folder beside it. Name one of those, such as sheet001.htm."
            raise no_table("web page", remedy)
        raise no_table("web page", _SAVE)
    return [stack(name, blocks)], list(text.warnings)


def read_web_archive(data: bytes, name: str) -> tuple[list[Grid], list[str]]:
    """A grid for each page of an MHTML file that has a table. Excel writes a page for each sheet."""
    from email import message_from_bytes

    limits.check_bytes(len(data), limits.MAX_DOCUMENT_BYTES, "a document")
    pages: list[list[Block]] = []
    warnings: list[str] = []
    for part in message_from_bytes(data.removeprefix(b"\xef\xbb\xbf").lstrip()).walk():
        content = part.get_payload(decode=True)
        is_tab_strip = str(part.get("Content-Location", "")).endswith("tabstrip.htm")
        if part.get_content_type() == "text/html" and isinstance(content, bytes) and not is_tab_strip:
            text = _decoded(content, part.get_content_charset(), None)
            if _has_table(blocks := _page(text.utf8)):
                pages.append(blocks)
                warnings += text.warnings
    if not pages:
        raise no_table("web page", _SAVE)
    names = [name] if len(pages) == 1 else [f"{name} {number}" for number in range(1, len(pages) + 1)]
    return list(map(stack, names, pages)), warnings


def _decoded(data: bytes, charset: str | None, known: Known | None) -> Text:
    declared = _CHARSET.search(data, 0, 1 << 14)
    return decode_declared(data, declared[1].decode() if declared else charset, known)


def _has_table(blocks: list[Block]) -> bool:
    return any(isinstance(block, DocumentTable) for block in blocks)


def _page(utf8: bytes) -> list[Block]:
    limits.check_tags(utf8.count(b"<") + utf8.count(b"="))
    lower = utf8.lower()
    limits.check_document_cells(lower.count(b"<td"))
    if lower.rfind(b"<td") > max(lower.rfind(b"</table"), lower.rfind(b"</body"), lower.rfind(b"</html")):
        raise damaged("the web page ends within a table")
    # A browser reads on after these, and the parser does not.
    utf8 = re.sub(rb"(?i)</(?:body|html)\s*>", b"", utf8)
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True, huge_tree=True)
    root = etree.fromstring(utf8, parser) if utf8.strip() else None
    for error in parser.error_log:
        if error.level_name == "FATAL":
            raise damaged(error.message)
    return [] if root is None else _HtmlReader(root).blocks(root, struck=False)


def _span(cell: Element, name: str) -> int:
    with suppress(ValueError):
        return int(cell.get(name, 1))
    return 1


def _within(parent: Element, *tags: str) -> Iterator[Element]:
    """The nearest descendants with these tags, through row groups, forms and other wrappers."""
    for child in parent:
        if child.tag in tags:
            yield child
        elif child.tag != "table" and child.tag not in _LEFT_OUT:
            yield from _within(child, *tags)


def _rows(group: Element) -> Iterator[list[Element]]:
    """Each row's cells. Some exports leave out the <tr> of the header."""
    loose: list[Element] = []
    for element in _within(group, "tr", "td", "th"):
        if element.tag != "tr":
            loose.append(element)
            continue
        if loose:
            yield loose
            loose = []
        yield from list(_rows(element)) or [[]]
    if loose:
        yield loose


class _HtmlReader:
    def __init__(self, root: Element) -> None:
        sheet = " ".join(style.text or "" for style in root.iter("style"))
        self.classes: dict[str, str] = {}
        """The declarations of the rules that name one class, as Excel writes them."""
        for rule in sheet.split("}"):
            selectors, _, declarations = rule.rpartition("{")
            for selector in selectors.replace("<!--", "").split(","):
                if found := re.fullmatch(r"\w*\.([\w-]+)", selector.strip()):
                    self.classes[found[1]] = self.classes.get(found[1], "") + declarations
        self.struck = 0

    def _has_style(self, element: Element, pattern: re.Pattern[str]) -> bool:
        styles = [
            element.get("style", ""),
            *(self.classes.get(x, "") for x in element.get("class", "").split()),
        ]
        return any(map(pattern.search, styles))

    def _is_hidden(self, element: Element) -> bool:
        return element.get("hidden") is not None or self._has_style(element, _HIDDEN)

    def blocks(self, element: Element, *, struck: bool) -> list[Block]:
        pieces: list[Block] = []
        self._gather(element, pieces, struck=struck)
        blocks: list[Block] = []
        text = ""
        for piece in [*pieces, None]:
            if isinstance(piece, str):
                text += piece
                continue
            blocks += filter(None, (re.sub("  +", " ", line).strip() for line in text.split("\n")))
            text = ""
            if piece is not None:
                blocks.append(piece)
        return blocks

    def _gather(self, element: Element, pieces: list[Block], *, struck: bool) -> None:
        struck = struck or element.tag in ("s", "del", "strike") or self._has_style(element, _STRUCK)
        self._add(element.text, pieces, struck=struck)
        for child in element:
            if child.tag == "table":
                for block in self._table(child):
                    pieces.append(f"\n{block}\n" if isinstance(block, str) else block)
            elif child.tag in ("input", "select"):
                self._add(_entry(child), pieces, struck=struck)
            elif child.tag == "sup":
                self._add(raised("".join(child.itertext())), pieces, struck=struck)
            elif child.tag not in _LEFT_OUT:
                edge = "\n" if child.tag in _BREAKS else ""
                pieces.append(edge)
                self._gather(child, pieces, struck=struck)
                pieces.append(edge)
            self._add(child.tail, pieces, struck=struck)

    def _add(self, text: str | None, pieces: list[Block], *, struck: bool) -> None:
        if text:
            text = _SPACE.sub(" ", text)
            pieces.append(text)
            if struck:
                self.struck += len(text.strip())

    def _table(self, table: Element) -> list[Block]:
        builder = TableBuilder()
        rows = list(_rows(table))
        free_from: dict[int, int] = {}
        """For each column, the first row that no cell from above covers."""
        for number, elements in enumerate(rows):
            row = elements[0].getparent() if elements else None
            if row is None:
                continue
            if self._is_hidden(row):
                builder.table.hidden_rows.add(number)
            row_struck = self._has_style(row, _STRUCK)
            column = 0
            for element in elements:
                while free_from.get(column, 0) > number:
                    column += 1
                before = self.struck
                content = self.blocks(element, struck=row_struck)
                across = min(max(1, _span(element, "colspan")), limits.MAX_COLUMNS)
                cell = builder.add(number, column, content, across=across, struck=self.struck - before)
                if (down := _span(element, "rowspan")) != 1:
                    cell.down = _rows_spanned(rows, number, down)
                    free_from.update(dict.fromkeys(range(column, column + across), number + cell.down))
                column += across
        around = [
            b
            for x in _within(table, "caption", "tr")
            if x.tag == "caption"
            for b in self.blocks(x, struck=False)
        ]
        # A table that stands within another but in none of its cells follows it, as in a browser.
        strays = [x for x in _within(table, "table", "td", "th", "caption") if x.tag == "table"]
        return [*around, *builder.blocks(), *(block for stray in strays for block in self._table(stray))]


def _rows_spanned(rows: list[list[Element]], first: int, wanted: int) -> int:
    """A span ends with its group of rows at the latest, and a span of 0 always does."""

    def group(number: int) -> Element | None:
        return next(rows[number][0].iterancestors("thead", "tbody", "tfoot", "table"), None)

    own = group(first)
    stop = min(first + wanted, len(rows)) if wanted > 0 else len(rows)
    return next((n for n in range(first + 1, stop) if rows[n] and group(n) is not own), stop) - first


def _entry(control: Element) -> str:
    """What a form's field shows."""
    if control.tag == "input":
        return control.get("value", "") if control.get("type", "text") in ("text", "number", "date") else ""
    chosen = (option for option in control.iter("option") if option.get("selected") is not None)
    return " ".join(option.text or "" for option in chosen)
