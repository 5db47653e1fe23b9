"""Excel's own tables. Their ranges and the names of their columns must agree with the cells."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from fmeca.exchange.xlsx.moves import Moves
from fmeca.exchange.xlsx.parts import (
    CellArea,
    Element,
    OpenSheet,
    Place,
    append,
    area_at,
    cannot_patch,
    detach,
    escaped,
    number_text,
    recount,
    tag,
    unescaped,
)
from fmeca.exchange.xlsx.ranges import follow_filters, follow_rule

_ITEM = re.compile(r"\[((?:'.|[^\[\]'])*)\]")


@dataclass(frozen=True, eq=False)
class ExcelTable:
    sheet: OpenSheet
    root: Element

    @property
    def name(self) -> str:
        return self.root.get("displayName", "")

    @property
    def area(self) -> CellArea:
        return area_at(self.root.get("ref", ""))

    @property
    def body(self) -> CellArea:
        """Without its header and its row of totals."""
        head, foot = int(self.root.get("headerRowCount", 1)), int(self.root.get("totalsRowCount", 0))
        return self.area._replace(top=self.area.top + head, bottom=self.area.bottom - foot)

    @property
    def columns(self) -> list[Element]:
        return self.root.findall(f"{tag('tableColumns')}/{tag('tableColumn')}")

    @property
    def headings(self) -> list[str]:
        return [unescaped(column.get("name", "")) for column in self.columns]

    def resize(self, area: CellArea) -> None:
        self.root.set("ref", str(area))
        for own in self.root.iterfind(tag("autoFilter")):
            own.set("ref", str(area._replace(bottom=self.body.bottom)))

    def set_width(self, right: int) -> None:
        """Columns that join get their names from `name_columns`."""
        (parent,) = self.root.iterfind(tag("tableColumns"))
        width = right - self.area.left + 1
        for column in self.columns[width:]:
            detach(column)
        for _ in range(width - len(self.columns)):
            append(
                parent, "tableColumn", id=max(int(each.get("id", 0)) for each in self.columns) + 1, name=""
            )
        recount(parent)
        self.resize(self.area._replace(right=right))
        fit_filters(self.root, self.area)

    def selected(self, columns: str, row: int) -> CellArea | None:
        """The cells that a structured reference such as `[[#This Row],[Severity]]` means in a row."""
        items = _ITEM.findall(columns)
        area, body = self.area, self.body
        parts = {
            "#all": (area.top, area.bottom),
            "#data": (body.top, body.bottom),
            "#headers": (area.top, area.top),
            "#totals": (area.bottom, area.bottom),
            "#this row": (row, row),
        }
        rows = [end for item in items for end in parts.get(item.casefold(), ())] or [body.top, body.bottom]
        names = [
            re.sub("'(.)", r"\1", item).casefold() for item in items if item and item.casefold() not in parts
        ]
        known = [heading.casefold() for heading in self.headings]
        if not set(names) <= set(known):
            return None
        places = [area.left + known.index(name) for name in names] or [area.left, area.right]
        return CellArea(min(rows), min(places), max(rows), max(places))


def fit_filters(root: Element, area: CellArea) -> None:
    """Let what a sheet or a table remembers of its filter and its sorting fit a new width."""
    for column in root.findall(f"{tag('autoFilter')}/{tag('filterColumn')}"):
        if area.left + int(column.get("colId", 0)) > area.right:
            detach(column)
    for state in [*root.findall(tag("sortState")), *root.findall(f"{tag('autoFilter')}/{tag('sortState')}")]:
        state.set("ref", str(area_at(state.get("ref", ""))._replace(right=area.right)))
        if any(
            area_at(each.get("ref", "")).right > area.right for each in state.iterfind("{*}sortCondition")
        ):
            detach(state)


def tables_of(sheet: OpenSheet) -> Iterator[ExcelTable]:
    package = sheet.book.package
    return (ExcelTable(sheet, package.xml(part)) for part in package.linked(sheet.part, "table"))


def follow_tables(sheet: OpenSheet, moves: Moves) -> None:
    own = moves.get(sheet.name.casefold())
    for table in tables_of(sheet):
        old, body = table.area, table.body
        if own:
            new = (
                own.below_header(old, grow=body.bottom == old.bottom)
                if body.top > old.top
                else own.area(old, grow=True)
            )
            has_totals = old.bottom > body.bottom
            frame = body.top - old.top + old.bottom - body.bottom
            if new is None or new.bottom - new.top < frame or (has_totals and own.new(old.bottom) is None):
                problem = f"the table {table.name} would lose its header, its totals or all its rows"
                raise cannot_patch(problem)
            follow_filters(table.root.iter(tag("sortState"), tag("sortCondition")), own)
            if new != old:
                table.resize(new)
        for column in table.columns:
            follow_rule(column, body, table.body, sheet.name, moves)


def name_columns(sheet: OpenSheet, changed: Iterable[Place], formulas: Iterable[str]) -> None:
    """Give each column whose heading has changed that name. A heading must be text, and like no other."""
    changed, used = set(changed), "\n".join(formulas).casefold()
    for table in (table for table in tables_of(sheet) if table.body.top > table.area.top):
        row = table.area.top
        for at, (column, old) in enumerate(zip(table.columns, table.headings, strict=True), table.area.left):
            if column.get("totalsRowLabel") and (table.area.bottom, at) in changed:
                column.set(
                    "totalsRowLabel", escaped(str(sheet.value(sheet.cell(table.area.bottom, at)) or ""))
                )
            if (row, at) not in changed:
                continue
            value = sheet.value(sheet.cell(row, at))
            new = number_text(value) if isinstance(value, float) else str(value or "")
            if old and f"[{old.casefold()}]" in re.sub("'(.)", r"\1", used):
                raise cannot_patch(
                    f'formulas use the heading "{old}" of the table {table.name}, which has changed'
                )
            sheet.put(sheet.make_cell(row, at), new)
            column.set("name", escaped(new).replace("\n", "_x000a_"))
        names = [heading.casefold() for heading in table.headings]
        if not all(names) or len(set(names)) < len(names):
            raise cannot_patch(f"a heading of the table {table.name} would be blank, or the same as another")
