"""The notes on a sheet's cells. Each has its text in one part, and its box in another.

The boxes are in VML, which Excel does not always write as true XML. So they are changed as text.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import count

from fmeca.exchange.xlsx.moves import Moves, followed
from fmeca.exchange.xlsx.parts import (
    CONTENT_TYPE,
    LINK_ID,
    MAIN,
    CellArea,
    Element,
    OpenSheet,
    Place,
    append,
    area_at,
    child,
    detach,
    put_text,
    remove,
    tag,
    text_in,
)
from fmeca.results.excel import lines_needed

_SHAPE = re.compile(r"(?s)<((?:\w+:)?shape)\s.*?</\1>")
_ANCHOR = re.compile(r"(?<=Anchor>)[^<]*\d[^<]*(?=<)")
_ROW, _COLUMN = (re.compile(rf"(?<=[:<]{name}>)\s*\d+\s*(?=<)") for name in ("Row", "Column"))
_POINTER = re.compile(r"(<(?:\w+:)?Fmla(?:Link|Range|Txbx|Group|Pict)>)([^<]*)")
_PER_BLOCK = 1024
"""Shapes are numbered in blocks, and no two sheets may claim the same block."""
_NAMESPACES = (
    'xmlns:v="urn:schemas-microsoft-com:vml" xmlns:o="urn:schemas-microsoft-com:office:office" '
    'xmlns:x="urn:schemas-microsoft-com:office:excel"'
)
_KIND = (
    f'<v:shapetype {_NAMESPACES} id="_x0000_t202" coordsize="21600,21600" o:spt="202" '
    'path="m,l,21600r21600,l21600,xe"><v:stroke joinstyle="miter"/>'
    '<v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype>'
)
_BOX = (
    '<v:shape {namespaces} id="_x0000_s{number}" type="#_x0000_t202" fillcolor="#ffffe1" o:insetmode="auto" '
    'style="position:absolute;width:{width}pt;height:{height}pt;visibility:hidden">'
    '<v:fill color2="#ffffe1"/><v:shadow on="t" color="black" obscured="t"/><v:path o:connecttype="none"/>'
    '<v:textbox><div style="text-align:left"></div></v:textbox><x:ClientData ObjectType="Note">'
    "<x:MoveWithCells/><x:SizeWithCells/><x:Anchor>{anchor}</x:Anchor><x:AutoFill>False</x:AutoFill>"
    "<x:Row>{row}</x:Row><x:Column>{column}</x:Column></x:ClientData></v:shape>"
)
_BOX_DIGITS, _POINTS_PER_DIGIT, _LINE = 50, 5.25, 12.5
_PIXELS_PER_POINT = 4 / 3


def _boxes_part(sheet: OpenSheet) -> str | None:
    link = sheet.root.find(tag("legacyDrawing"))
    return None if link is None else sheet.book.package.target(sheet.part, link.get(LINK_ID))


def _change_boxes(sheet: OpenSheet, change: Callable[[str], str]) -> None:
    if part := _boxes_part(sheet):
        # Latin-1 gives every byte back, whatever the part's own encoding.
        old = sheet.book.package.read(part).decode("latin-1")
        if (new := change(old)) != old:
            sheet.book.package.write(part, new.encode("latin-1"))


def _cell_of(shape: str) -> Place | None:
    """None for a control."""
    row, column = _ROW.search(shape), _COLUMN.search(shape)
    return (int(row[0]) + 1, int(column[0]) + 1) if row and column else None


def _entries(sheet: OpenSheet) -> Iterator[Element]:
    package = sheet.book.package
    for kind, name in (("comments", "comment"), ("threadedComment", "threadedComment")):
        for part in package.linked(sheet.part, kind):
            yield from list(package.xml(part).iter(f"{{*}}{name}"))


def _place(entry: Element) -> Place:
    return area_at(entry.get("ref", ""))[:2]


def notes_of(sheet: OpenSheet) -> dict[Place, str]:
    texts = ((entry, entry.find(tag("text"))) for entry in _entries(sheet))
    return {_place(entry): text_in(text) for entry, text in texts if text is not None}


def _drop_empty_parts(sheet: OpenSheet) -> None:
    package = sheet.book.package
    for link in package.links(sheet.part):
        if link.kind in ("comments", "threadedComment") and link.target and package.has(link.target):
            entries = package.xml(link.target).iter("{*}comment", "{*}threadedComment")
            if next(entries, None) is None:
                package.unlink(sheet.part, link.id)
    if (part := _boxes_part(sheet)) and not _SHAPE.search(package.read(part).decode("latin-1")):
        link_ = child(sheet.root, "legacyDrawing")
        remove(link_)
        package.unlink(sheet.part, link_.get(LINK_ID))


def _move_notes(
    sheet: OpenSheet, new_row: Callable[[int, int], int | None], control: Callable[[int], int]
) -> None:
    """`new_row` gives None for a note that goes. `control` gives the new top row of a control."""

    def moved(found: re.Match[str]) -> str:
        shape, place, anchor = found[0], _cell_of(found[0]), _ANCHOR.search(found[0])
        numbers = [int(number) for number in re.findall(r"-?\d+", anchor[0])] if anchor else []
        if place is None:
            down = control(numbers[2] + 1) - numbers[2] - 1 if numbers else 0
        elif (row := new_row(*place)) is None:
            return ""
        elif down := row - place[0]:
            shape = _ROW.sub(str(row - 1), shape)
        if down and numbers:
            down = max(down, -numbers[2])
            numbers[2], numbers[6] = numbers[2] + down, numbers[6] + down
            shape = _ANCHOR.sub(", ".join(map(str, numbers)), shape)
        return shape

    any_gone = False
    for entry in _entries(sheet):
        row, column = _place(entry)
        if (new := new_row(row, column)) is None:
            detach(entry)
            any_gone = True
        elif new != row:
            entry.set("ref", str(CellArea(new, column, new, column)))
    _change_boxes(sheet, lambda boxes: _SHAPE.sub(moved, boxes))
    if any_gone:
        _drop_empty_parts(sheet)


def follow_notes(sheet: OpenSheet, moves: Moves) -> None:
    def pointed(found: re.Match[str]) -> str:
        formula = found[2].encode("latin-1").decode("utf-8", "surrogateescape")
        return found[1] + followed(formula, sheet.name, moves).encode("utf-8", "surrogateescape").decode(
            "latin-1"
        )

    _change_boxes(sheet, lambda boxes: _POINTER.sub(pointed, boxes))
    if own := moves.get(sheet.name.casefold()):
        _move_notes(sheet, lambda row, column: own.heirs.get((row, column)) or own.new(row), own.first_from)


def remove_notes(sheet: OpenSheet, places: set[Place]) -> None:
    if places:
        _move_notes(sheet, lambda row, column: None if (row, column) in places else row, lambda row: row)


def _anchor(sheet: OpenSheet, row: int, column: int, height: float) -> str:
    """The box stands to the right of its cell. Excel takes its size from this, in cells and pixels from 0."""
    right, rest = column + 1, float(_BOX_DIGITS)
    while rest > sheet.width(right) and right < column + _BOX_DIGITS:
        right, rest = right + 1, rest - sheet.width(right)
    bottom = row
    while height > (own := max(sheet.height(bottom), 1)):
        bottom, height = bottom + 1, height - own
    across, down = (round(points * _PIXELS_PER_POINT) for points in (rest * _POINTS_PER_DIGIT, height))
    return f"{column}, 8, {row - 1}, 2, {right - 1}, {across}, {bottom - 1}, {down}"


def _add_boxes(sheet: OpenSheet, notes: Mapping[Place, str]) -> None:
    package = sheet.book.package
    if _boxes_part(sheet) is None:
        empty = f'<xml {_NAMESPACES}><o:shapelayout v:ext="edit"><o:idmap v:ext="edit" data=""/></o:shapelayout></xml>'
        part = package.add("xl/drawings/vmlDrawing{}.vml", empty.encode(), f"{CONTENT_TYPE}vmlDrawing")
        child(sheet.root, "legacyDrawing").set(LINK_ID, package.link(sheet.part, "vmlDrawing", part))
    every = b"".join(package.read(name) for name in package.names if name.lower().endswith(".vml")).decode(
        "latin-1"
    )
    claimed = {
        int(number)
        for own in re.findall(r'idmap[^>]*data="([^"]*)', every)
        for number in re.findall(r"\d+", own)
    }
    claimed |= {int(number) // _PER_BLOCK for number in re.findall(r"_x0000_s(\d+)", every)}
    free = (block for block in count(1) if block not in claimed)
    blocks = [next(free) for _ in range(len(notes) // (_PER_BLOCK - 1) + 1)]
    numbers = (block * _PER_BLOCK + at for block in blocks for at in range(1, _PER_BLOCK))

    def with_boxes(boxes: str) -> str:
        new = [] if 'id="_x0000_t202"' in boxes else [_KIND]
        namespaces = (
            ""
            if all(f"xmlns:{prefix}=" in boxes[: boxes.find(">", boxes.find("<xml"))] for prefix in "vox")
            else _NAMESPACES
        )
        for ((row, column), text), number in zip(notes.items(), numbers, strict=False):
            height = (lines_needed(text, _BOX_DIGITS) + 1) * _LINE
            anchor = _anchor(sheet, row, column, height)
            size = {"width": _BOX_DIGITS * _POINTS_PER_DIGIT, "height": height, "anchor": anchor}
            new.append(
                _BOX.format(namespaces=namespaces, number=number, row=row - 1, column=column - 1, **size)
            )

        def claim(found: re.Match[str]) -> str:
            return found[1] + ",".join(filter(None, [found[2], *map(str, blocks)]))

        head, closing, tail = re.sub(r'(idmap[^>]*data=")([^"]*)', claim, boxes, count=1).rpartition("</")
        return head + "".join(new) + closing + tail

    _change_boxes(sheet, with_boxes)


def add_notes(sheet: OpenSheet, notes: Mapping[Place, str], author: str) -> None:
    """To cells that have none."""
    if not notes:
        return
    package = sheet.book.package
    if not package.linked(sheet.part, "comments"):
        empty = f'<comments xmlns="{MAIN}"><authors/><commentList/></comments>'.encode()
        package.link(
            sheet.part,
            "comments",
            package.add("xl/comments{}.xml", empty, f"{CONTENT_TYPE}spreadsheetml.comments+xml"),
        )
    root = package.xml(package.linked(sheet.part, "comments")[0])
    (authors,), (entries,) = root.iterfind(tag("authors")), root.iterfind(tag("commentList"))
    if author not in (each.text for each in authors):
        append(authors, "author").text = author
    number = [each.text for each in authors].index(author)
    for (row, column), text in notes.items():
        entry = append(entries, "comment", ref=CellArea(row, column, row, column), authorId=number)
        run = append(append(entry, "text"), "r")
        font = append(run, "rPr")
        append(font, "sz", val=9)
        append(font, "rFont", val="Tahoma")
        put_text(run, text)
    entries[:] = sorted(entries, key=_place)
    _add_boxes(sheet, notes)
