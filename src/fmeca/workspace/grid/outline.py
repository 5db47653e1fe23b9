"""What the reader makes of a sheet's columns: their headings and roles, and what may be typed in them."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import polars as pl

from fmeca.errors import FmecaError
from fmeca.exchange.forms import code_of
from fmeca.results import shorten
from fmeca.sheets import ROW, Grid, column_number, letter
from fmeca.study import AFTER, Study
from fmeca.study.columns import Layout, role_of
from fmeca.study.pipeline import details_of
from fmeca.study.ratings import RatingDecoder
from fmeca.study.schema import STATUSES, Field, declaration
from fmeca.study.tables import Header, find_header
from fmeca.workspace.version import StudyVersion

# A cell's list offers so many ids, and a level's spelling is looked for among so many of the commonest texts.
_MOST_IDS, _MOST_SPELLINGS = 500, 40
_LABEL_COLUMNS = ("name", "description", "mode", "cause")


@dataclass(frozen=True)
class CellChoice:
    value: str
    label: str = ""
    criterion: str = ""


@dataclass(frozen=True)
class GridColumn:
    letter: str
    heading: str = ""
    role: str | None = None
    help: str = ""
    rating: bool = False
    choices: Sequence[CellChoice] = ()


@dataclass(frozen=True)
class Outline:
    table: str | None
    """`worksheet`, the name of another table of the study, or None for a sheet that is only kept."""
    header: int
    """The number of the header's last row; 0 if there is none."""
    columns: Sequence[GridColumn]
    lacks: Sequence[str] = ()
    """The table's columns that the sheet lacks."""
    above_units: int = 0
    """The number of the row with the headings, if the header ends in a row of units."""


def readers_by_role(study: Study) -> dict[str, RatingDecoder]:
    scheme = study.scheme
    extras = {f"{key} rating": study.readers[extra.factor] for key, extra in scheme.extras.items()}
    return {role_of(reader.factor): reader for reader in study.readers.values()} | extras


def _levels(reader: RatingDecoder, used: Iterable[str | None]) -> list[CellChoice]:
    """Each level as this sheet spells it. A sheet may have words of its own, or count the other way."""
    factor = reader.factor
    spellings = [text for text, _ in Counter(filter(None, used)).most_common(_MOST_SPELLINGS)]
    spellings += [code_of(factor, level) for level in factor.levels] + [str(x.rating) for x in factor.levels]
    typed: dict[float | None, str] = {}
    for text in spellings:
        if (reading := reader.read(text)).value is None and reading.code is None:
            typed.setdefault(reading.rating, text)
    levels = (level for level in reversed(factor.levels) if level.rating in typed)
    return [CellChoice(typed[level.rating], level.label, level.criterion) for level in levels]


def _ids(study: Study, tables: Iterable[str]) -> list[CellChoice]:
    found = []
    for name in tables:
        with suppress(FmecaError):
            if name in (*study.named, "worksheet") and "id" in (frame := study.table(name).frame).columns:
                told = [key for key in _LABEL_COLUMNS if key in frame.columns] or ["id"]
                label = pl.concat_str(told, separator=": ", ignore_nulls=True)
                rows = frame.select("id", label=label).drop_nulls("id")[:_MOST_IDS].iter_rows()
                found += [CellChoice(id_, shorten(text or "", 90)) for id_, text in rows]
    return found


def _column(study: Study | None, at: str, heading: str, role: str | None, field: Field | None) -> GridColumn:
    if field is None or study is None:
        return GridColumn(at, heading, role)
    tables = field.refers
    if not tables and field.type == "text":
        # The column `item` offers the ids of the table `items`.
        tables = (f"{field.name}s",)
    choices = [CellChoice(value) for value, _ in field.choices] + _ids(study, tables)
    if field.name == "status":
        choices = [CellChoice(value) for value in STATUSES]
    unit = f" A bare number is in {field.units[0]}." if field.units else ""
    return GridColumn(at, heading, role, (field.about.replace("`", "") + unit).strip(), choices=choices)


def _with_unit(column: GridColumn, field: Field, header: Header) -> GridColumn:
    """Where the sheet states a unit, a bare number is not in the usual one."""
    beside = header.unit_columns.get(field.name)
    unit = f"the unit of column {beside}" if beside else header.columns[field.name].unit
    about = f"The inverse of the {field.name}." if header.columns[field.name].inverse else field.about
    unit = unit or "h"
    return replace(column, help=f"{about.replace('`', '')} A bare number is in {unit}.")


def _rating(column: GridColumn, reader: RatingDecoder, used: Iterable[str | None]) -> GridColumn:
    about = f"{reader.factor.title}, in the scheme {reader.scheme}"
    return replace(column, rating=True, help=about, choices=_levels(reader, used))


def _worksheet_fields() -> dict[str, Field]:
    return {**declaration("worksheet").columns, **declaration("worksheet").details}


def _lacking(fields: Mapping[str, Field], columns: Sequence[GridColumn]) -> list[str]:
    roles = {column.role for column in columns}
    return [key for key in fields if key not in roles and "." not in key]


def _of_layout(study: Study, layout: Layout) -> Outline:
    fields, names, readers = _worksheet_fields(), layout.names(), readers_by_role(study)
    details = {found.letter: name for name, found in details_of(layout).items()}
    further = {column: role for role, found in layout.beside.items() for column in found}
    columns = []
    for own in layout.columns:
        role = layout.role_of(own) or details.get(own.letter)
        heading = names[own.letter] if own.heading.parts else ""
        column = _column(study, own.letter, heading, role, fields.get(role or ""))
        reader = readers.get((further.get(own) or role or "").removeprefix(AFTER))
        if reader and own not in layout.units:
            column = _rating(column, reader, own.texts)
        columns.append(column)
    return Outline("worksheet", layout.region.header_rows[1], columns, _lacking(fields, columns))


def _above_units(grid: Grid, header: Header) -> int:
    cells = grid.cells.row(header.at, named=True) if header.at > 0 else {}
    units = any(cells.get(at) and " ".join(cells[at].split()) != text for at, text in header.headings.items())
    return int(grid.cells[ROW][header.at - 1]) if units else 0


def _of_fields(
    study: Study | None, grid: Grid, table: str, fields: Mapping[str, Field], header: Header
) -> Outline:
    if len(header.columns) < (3 if table == "worksheet" else 1):
        return Outline(None if table == "worksheet" else table, 0, [])
    roles = {found.letter: name for name, found in header.columns.items()}
    roles |= {at: name for name, letters in header.further.items() for at in letters}
    readers = (
        {} if study is None else readers_by_role(study) | {f"typed.{k}": r for k, r in study.readers.items()}
    )
    columns = []
    units = {at: name for name, at in header.unit_columns.items()}
    for at in sorted({*header.headings, *header.used}, key=column_number):
        role, heading = roles.get(at, ""), header.headings.get(at, "")
        column = _column(study, at, heading, role.removeprefix("typed.") or None, fields.get(role))
        if at in units:
            column = replace(column, help=f"The unit of each row's {units[at]}.")
        elif (found := header.columns.get(role)) and (
            found.unit or found.inverse or role in header.unit_columns
        ):
            column = _with_unit(column, fields[role], header)
        used = grid.cells[header.at + 1 :][at] if at in grid.letters else ()
        columns.append(_rating(column, readers[role], used) if role in readers else column)
    last = grid.cells[ROW][header.at] if header.at >= 0 else 0
    return Outline(table, last, columns, _lacking(fields, columns), _above_units(grid, header))


def table_of(version: StudyVersion, sheet: str) -> str | None:
    if (study := version.readable) is None:
        return None
    named = (name for name, grid in study.grids.items() if grid.name == sheet)
    return next(named, "worksheet" if sheet in study.worksheet_sheets else None)


def first_sheet(version: StudyVersion) -> str:
    """The first worksheet, or else the first sheet in view."""
    sheets = version.content.sheets
    return min(sheets, key=lambda x: (table_of(version, x.name) != "worksheet", x.hidden)).name


def header_rows(version: StudyVersion, sheet: str) -> tuple[int, int]:
    """The first and the last row of a sheet's header."""
    layouts = version.readable.layouts if version.readable else ()
    found = outline(version, sheet)
    rows = found.above_units or found.header, found.header
    return next((x.region.header_rows for x in layouts if x.sheet == sheet and found.header), rows)


def _outline(version: StudyVersion, sheet: str) -> Outline:
    study, table = version.readable, table_of(version, sheet)
    grid = next(grid for grid in version.book.grids if grid.name == sheet)
    if study and study.layouts and table == "worksheet":
        first, *others = (_of_layout(study, layout) for layout in study.layouts if layout.sheet == sheet)
        # Where tables of different shapes share a sheet, no one heading is right for a column.
        roles = {tuple((c.letter, c.role) for c in each.columns if c.role) for each in (first, *others)}
        return first if len(roles) == 1 else Outline("worksheet", 0, [])
    if study and table and table != "worksheet":
        return _of_fields(study, grid, table, study.fields(table), study.header(table))
    # A worksheet with no failure modes yet has only its header to go by.
    fields = {name: _worksheet_fields()[name] for name in declaration("worksheet").columns}
    found = _of_fields(study, grid, "worksheet", fields, find_header(grid, fields))
    return found if table or sheet.casefold() == "worksheet" else replace(found, table=None)


def outline(version: StudyVersion, sheet: str) -> Outline:
    """With a column for every letter up to the last that is in use."""
    letters = version.content.sheet(sheet).letters

    def whole() -> Outline:
        found = _outline(version, sheet)
        known = {column.letter: column for column in found.columns}
        every = sorted({*letters, *known}, key=column_number)
        if not found.header:
            every = [letter(n) for n in range(1, max(map(column_number, [*every, "F"])) + 1)]
        return replace(found, columns=[known.get(at, GridColumn(at)) for at in every])

    return version.once(("outline", sheet), whole)
