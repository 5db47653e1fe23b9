"""Columns that join a table at its right, or leave it again."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from fmeca.exchange.xlsx.merges import MergeIndex
from fmeca.exchange.xlsx.parts import (
    GENERAL,
    CellArea,
    CellReference,
    Element,
    OpenSheet,
    Place,
    area_at,
    has_content,
    is_on,
    rewritten,
    tag,
)
from fmeca.exchange.xlsx.tables import fit_filters, tables_of

_NARROWEST, _WIDEST = 10, 30


def _names(sheet: OpenSheet, name: str) -> Iterator[Element]:
    place = str(list(sheet.book.tabs).index(sheet.name))
    return (
        x for x in sheet.book.names if x.get("name") == f"_xlnm.{name}" and x.get("localSheetId") == place
    )


def _move_end(name: Element, old: range, new: int) -> None:
    def change(reference: CellReference) -> CellReference:
        first, last = reference.corners[0], reference.corners[-1]
        if last.column not in old or first.column > min(old.start, new):
            return reference
        return replace(reference, corners=(first, last._replace(column=new)))

    name.text = name.text and rewritten(name.text, change)


def move_edge(sheet: OpenSheet, header: int, old: range, new: int) -> None:
    """Let the filter, table and print area that end in one of the columns `old` end in `new`.

    Sorting must take the new columns along, or their cells would stand beside the wrong rows. `header` is the
    table's last row of headings. The headings of an Excel table are yet to be named, with `name_columns`.
    """
    for table in tables_of(sheet):
        if table.area.right == old[-1] and table.area.top <= header + 1 <= table.area.bottom:
            table.set_width(new)
    for own in sheet.root.iterfind(tag("autoFilter")):
        if (area := area_at(own.get("ref", "A1"))).right in old and area.left <= new:
            own.set("ref", str(area._replace(right=new)))
            fit_filters(sheet.root, area._replace(right=new))
            for name in _names(sheet, "_FilterDatabase"):
                _move_end(name, old, new)
    # At a fixed scale, a wider print area would spill onto further pages.
    if new < old.start or is_on(sheet.root.find(f"{tag('sheetPr')}/{tag('pageSetUpPr')}"), "fitToPage"):
        for name in _names(sheet, "Print_Area"):
            _move_end(name, old, new)


def dress_column(sheet: OpenSheet, column: int, model: int, header: tuple[int, int], last: int) -> None:
    """Give a new column the fonts, colours and lines of another, from its headings down to the row `last`."""
    merges, styles = MergeIndex(sheet.merges), sheet.book.styles
    for row in (row for row in range(header[0], last + 1) if sheet.cell(row, model) is not None):
        top, left, bottom, _ = merges.at(row, model) or CellArea(row, model, row, model)
        style = styles.with_side(sheet.style_at(top, left), "bottom", sheet.style_at(bottom, model))
        style = styles.with_side(styles.with_format(style, GENERAL), "right", sheet.style_at(top, model))
        sheet.make_cell(row, column, styles.centred(style) if row <= header[1] else style)


def dress_new_columns(
    sheet: OpenSheet, texts: Mapping[Place, str | None], header: tuple[int, int], last: int
) -> None:
    """A heading in a cell that never had a look, just right of the table, starts a new column."""
    for (row, column), text in sorted(texts.items()):
        if not (text and row == header[1] and column > 1) or has_content(sheet.cell(row, column)):
            continue
        if (
            sheet.style_at(row, column) != sheet.style_at(row, column + 1)
            or sheet.cell(row, column - 1) is None
        ):
            continue
        if sheet.style_at(row, column) != sheet.style_at(row, column - 1):
            dress_column(sheet, column, column - 1, header, last)
        if sheet.width(column) < (wanted := min(max(len(text) + 2, _NARROWEST), _WIDEST)):
            sheet.set_width(column, wanted)
        move_edge(sheet, row, range(column - 1, column), column)
