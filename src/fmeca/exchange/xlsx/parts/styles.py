"""The styles of cells. New ones go at the end, so no cell that has an old one changes."""

import re
from collections.abc import Callable, Hashable
from copy import deepcopy
from functools import cached_property

from lxml import etree

from fmeca.exchange.xlsx.parts.markup import Element, append, child, detach, is_on, name_of, recount, tag

GENERAL, DATE, TEXT = 0, 14, 49
_FIRST_OWN_FORMAT = 164
# Only what kind of value each shows matters here (ECMA-376, part 1, 18.8.30).
_BUILT_IN = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((14, 15, 16, 17, 22, *range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((18, 19, 20, 21, 32, 33, 34, 35, 45, 46, 47), "h:mm:ss"),
    TEXT: "@",
}
USUAL_SIZE = 11
"""Of a font, in points. The widths of columns count its digits."""
_WHITES = ({"theme": "0"}, {"indexed": "9"})


def _content(element: Element) -> Hashable:
    return str(element.tag), frozenset(element.attrib.items()), tuple(map(_content, element))


def shown_letters(code: str) -> str:
    """What is left of a number format without its quoted text, colours and conditions."""
    return re.sub(r'general|"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]', "", code.lower().split(";")[0])


class CellStyles:
    def __init__(self, root: Element) -> None:
        self.root = root
        self._lists: dict[str, list[Element]] = {}
        self._numbers: dict[str, dict[Hashable, int]] = {}
        self._derived: dict[Hashable, int] = {}

    def _list(self, name: str) -> list[Element]:
        if name not in self._lists:
            self._lists[name] = [each for each in self.root.iterfind(f"{tag(name)}/*") if name_of(each)]
        return self._lists[name]

    def _item(self, name: str, number: int | str | None) -> Element:
        """A number that the list lacks gives a blank item."""
        found, at = self._list(name), int(number or 0)
        return found[at] if at < len(found) else etree.Element(tag("xf" if name == "cellXfs" else name[:-1]))

    def _keep(self, name: str, item: Element) -> int:
        """The item's number in its list, which it joins unless an equal one is there."""
        found = self._list(name)
        if name not in self._numbers:
            self._numbers[name] = {_content(each): number for number, each in enumerate(found)}
        number = self._numbers[name].setdefault(_content(item), len(found))
        if number == len(found):
            found.append(item)
            child(self.root, name).append(item)
            recount(child(self.root, name))
        return number

    @cached_property
    def _codes(self) -> dict[int, str]:
        return {int(each.get("numFmtId", 0)): each.get("formatCode", "") for each in self._list("numFmts")}

    def _format_number(self, code: str | int) -> int:
        if isinstance(code, int):
            return code
        if code not in self._codes.values():
            # Conditional formats number theirs from the same stock.
            taken = (int(each.get("numFmtId", 0)) for each in self.root.iter(tag("numFmt")))
            number = max(_FIRST_OWN_FORMAT, max(taken, default=0) + 1)
            formats = child(self.root, "numFmts")
            append(formats, "numFmt", numFmtId=number, formatCode=code)
            formats.set("count", str(len(formats)))
            self._codes[number] = code
        return next(number for number, own in self._codes.items() if own == code)

    def number_format(self, style: int) -> str:
        number = int(self._item("cellXfs", style).get("numFmtId", 0))
        return self._codes.get(number, _BUILT_IN.get(number, "General"))

    def wraps(self, style: int) -> bool:
        """Whether a longer text needs a taller row."""
        alignment = self._item("cellXfs", style).find(tag("alignment"))
        return (
            alignment is not None
            and is_on(alignment, "wrapText")
            and alignment.get("textRotation", "0") == "0"
        )

    def is_plain(self, style: int) -> bool:
        """Whether it has no colour of its own behind the text, and does not strike that through."""
        own = self._item("cellXfs", style)
        fill = self._item("fills", own.get("fillId")).find(tag("patternFill"))
        colour = (
            None if fill is None or fill.get("patternType", "none") == "none" else fill.find(tag("fgColor"))
        )
        is_white = colour is None or colour.get("rgb", "")[2:] == "FFFFFF" or dict(colour.attrib) in _WHITES
        strike = self._item("fonts", own.get("fontId")).find(tag("strike"))
        return is_white and (strike is None or strike.get("val") in ("0", "false"))

    def font_size(self, style: int) -> float:
        size = self._item("fonts", self._item("cellXfs", style).get("fontId")).find(tag("sz"))
        return USUAL_SIZE if size is None else float(size.get("val", USUAL_SIZE))

    def _like(self, style: int, key: Hashable, change: Callable[[Element], None]) -> int:
        if (style, key) not in self._derived:
            new = deepcopy(old := self._item("cellXfs", style))
            change(new)
            self._derived[style, key] = (
                style if _content(new) == _content(old) else self._keep("cellXfs", new)
            )
        return self._derived[style, key]

    def with_format(self, style: int, code: str | int) -> int:
        """`code` is a number format, or the number of a built-in one."""

        def change(new: Element) -> None:
            new.attrib.update({"numFmtId": str(self._format_number(code)), "applyNumberFormat": "1"})

        return self._like(style, ("format", code), change)

    def fill_of(self, style: int) -> str:
        return self._item("cellXfs", style).get("fillId", "0")

    def with_fill(self, style: int, fill: str) -> int:
        if fill == self.fill_of(style):
            return style
        return self._like(
            style, ("fill", fill), lambda new: new.attrib.update({"fillId": fill, "applyFill": "1"})
        )

    def centred(self, style: int) -> int:
        """With its text level, wrapped and in the middle."""

        def change(new: Element) -> None:
            alignment = child(new, "alignment")
            upright = alignment.get("textRotation", "0") != "0"
            vertical = "center" if upright else alignment.get("vertical", "bottom")
            alignment.attrib.clear()
            alignment.attrib.update({"horizontal": "center", "vertical": vertical, "wrapText": "1"})
            new.set("applyAlignment", "1")

        return self._like(style, "centred", change)

    def with_side(self, style: int, side: str, source: int, source_side: str | None = None) -> int:
        """With a side of another style's border, if it has none there. Merged cells share their box out."""

        def change(new: Element) -> None:
            border = deepcopy(self._item("borders", new.get("borderId")))
            other = self._item("borders", self._item("cellXfs", source).get("borderId"))
            line, own = other.find(tag(source_side or side)), child(border, side)
            if (
                line is not None
                and line.get("style", "none") != "none"
                and own.get("style", "none") == "none"
            ):
                own.addnext(copy := deepcopy(line))
                copy.tag = own.tag
                detach(own)
                new.attrib.update({"borderId": str(self._keep("borders", border)), "applyBorder": "1"})

        return self._like(style, (side, source, source_side), change)

    def adopt(self, other: "CellStyles", style: int) -> int:
        """The number here of another workbook's style."""
        new = deepcopy(other._item("cellXfs", style))
        for name, key in (("fonts", "fontId"), ("fills", "fillId"), ("borders", "borderId")):
            new.set(key, str(self._keep(name, deepcopy(other._item(name, new.get(key))))))
        number = int(new.get("numFmtId", 0))
        new.set("numFmtId", str(self._format_number(other._codes.get(number, number))))
        return self._keep("cellXfs", new)
