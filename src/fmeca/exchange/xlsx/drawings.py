"""Pictures, shapes, charts and controls, as they follow the rows that they stand on."""

from collections.abc import Iterator

from fmeca.exchange.xlsx.moves import RowMoves
from fmeca.exchange.xlsx.parts import LINKS, CellArea, Element, OpenSheet, detach, name_of
from fmeca.exchange.xlsx.ranges import outside_cells

_ANCHORS = ("{*}twoCellAnchor", "{*}oneCellAnchor")
_EMU_PER_DIGIT = 7 * 9525
"""A column's width counts in digits, of about seven pixels."""


def _number(anchor: Element, end: str, name: str) -> int:
    return int(float(anchor.findtext(f"{{*}}{end}/{{*}}{name}") or 0))


def _set(anchor: Element, end: str, name: str, number: int) -> None:
    for element in anchor.iterfind(f"{{*}}{end}/{{*}}{name}"):
        if number != _number(anchor, end, name):
            element.text = str(number)


def _rows(anchor: Element) -> tuple[int, int]:
    """The first and the last, from 1. An end at the very top of a row does not reach into it."""
    top = _number(anchor, "from", "row") + 1
    return top, max(top, _number(anchor, "to", "row") + bool(_number(anchor, "to", "rowOff")))


def _move(anchor: Element, moves: RowMoves) -> None:
    top, bottom = _rows(anchor)
    first, last = moves.first_from(top), moves.last_until(bottom)
    _set(anchor, "from", "row", first - 1)
    if anchor.get("editAs") == "oneCell" or last < first:
        _set(anchor, "to", "row", _number(anchor, "to", "row") + first - top)
        return
    if moves.new(top) is None:
        _set(anchor, "from", "rowOff", 0)
    if moves.new(bottom) is None:
        _set(anchor, "to", "rowOff", 0)
    _set(anchor, "to", "row", last - bool(_number(anchor, "to", "rowOff")))


def _links_in(element: Element) -> set[str]:
    return {
        str(id_) for each in element.iter("{*}*") for key, id_ in each.attrib.items() if LINKS in str(key)
    }


def follow_drawings(sheet: OpenSheet, moves: RowMoves) -> None:
    """What stands wholly on deleted rows goes with them, as in Excel."""
    package = sheet.book.package
    for anchor in (each for each in outside_cells(sheet) if name_of(each) == "anchor"):
        _move(anchor, moves)
    for part in package.linked(sheet.part, "drawing"):
        root = package.xml(part)
        used = _links_in(root)
        for anchor in list(root.iter(*_ANCHORS)):
            # A control has further parts, which lie elsewhere.
            is_alone = anchor.getparent() is root and anchor.find("{*}to") is not None
            if is_alone and anchor.get("editAs") != "absolute" and moves.span(*_rows(anchor)) is None:
                detach(anchor)
            elif anchor.get("editAs") != "absolute":
                _move(anchor, moves)
        for id_ in sorted(used - _links_in(root)):
            package.unlink(part, id_)


def drawn_areas(sheet: OpenSheet) -> Iterator[CellArea]:
    """The cells that drawings lie over. Of one that is given by its size, only the first row is known."""
    for part in sheet.book.package.linked(sheet.part, "drawing"):
        for anchor in sheet.book.package.xml(part).iter(*_ANCHORS):
            (top, bottom), left = _rows(anchor), _number(anchor, "from", "col") + 1
            right = max(left, _number(anchor, "to", "col") + bool(_number(anchor, "to", "colOff")))
            for size in anchor.iterfind("{*}ext"):
                rest = (int(size.get("cx", 0)) + _number(anchor, "from", "colOff")) / _EMU_PER_DIGIT
                while (rest := rest - max(sheet.width(right), 1)) > 0:
                    right += 1
            yield CellArea(top, left, bottom, right)
