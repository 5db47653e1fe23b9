"""Text in a workbook: its escapes, and the table of texts that cells share."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cached_property

from fmeca.exchange.xlsx.parts.markup import Element, append, tag
from fmeca.exchange.xlsx.parts.package import OpenPackage

_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def escaped(text: str) -> str:
    """What XML cannot hold is written as `_x0001_`, and so is an underscore that would be taken for that."""
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


def text_in(string: Element) -> str:
    """Of a shared or inline string or of a note, without any phonetic guide."""
    parts = (*string.iterfind(tag("t")), *string.iterfind(f"{tag('r')}/{tag('t')}"))
    return unescaped("".join(part.text or "" for part in parts))


def put_text(string: Element, text: str) -> None:
    element = append(string, "t")
    element.text = escaped(text)
    if text != text.strip() or "\n" in text:
        element.set(_SPACE, "preserve")


class SharedStrings:
    """New text stands in its own cell, so this table only ever loses."""

    def __init__(self, package: OpenPackage, part: str | None) -> None:
        self._package, self._part = package, part
        self.released: Counter[int] = Counter()

    @cached_property
    def _items(self) -> list[Element]:
        return self._package.xml(self._part).findall(tag("si")) if self._part else []

    def text(self, number: int) -> str:
        return text_in(self._items[number])

    def numbers_of(self, text: str) -> list[int]:
        if not self._part or text.encode() not in self._package.read(self._part):
            return []
        return [number for number, item in enumerate(self._items) if text_in(item) == text]

    def release(self, cells: Iterable[Element]) -> None:
        """Note that these cells no longer hold their texts."""
        values = (cell.findtext(tag("v")) for cell in cells if cell.get("t") == "s")
        self.released.update(int(value) for value in values if value)

    def forget(self, in_use: set[int]) -> None:
        """Empty the released texts that no cell has, or a deleted row could still be read in the file."""
        if not self._part:
            return
        for number in self.released.keys() - in_use:
            self._items[number].clear()
            append(self._items[number], "t")
        root = self._package.xml(self._part)
        if uses := root.get("count"):
            root.set("count", str(max(int(uses) - self.released.total(), 0)))
        self.released.clear()
