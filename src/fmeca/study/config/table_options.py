"""Sharing the options `sheet`, `column` and `where` out among a study's tables.

Each may name its table, as in `events.beta=F` and `events=Sheet2`. Otherwise the worksheet goes first.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from fmeca.errors import FmecaError, option, suggest
from fmeca.results import listed
from fmeca.sheets import Book, Grid
from fmeca.study.config.options import Options
from fmeca.study.config.sheet_names import tables_resembled
from fmeca.study.parsing import fold, tokens
from fmeca.study.schema import FACTORS, Field, declaration, sheet_names
from fmeca.study.tables import UNUSED, chosen_grids, field_named, find_header

WORKSHEET = "worksheet"
_SEARCHED = 40


def _is_main(role: str) -> bool:
    return field_named(role, declaration(WORKSHEET).columns) is not None


def qualified(name: str) -> tuple[str | None, str]:
    """The table that a name opens with, if any, and the rest."""
    if match := re.fullmatch(r"\s*([^\W\d_]+)[.:_ ]\s*(\S.*)", name):
        table = fold(match[1])
        if table in (WORKSHEET, *sheet_names()) and table != "settings":
            # "actions taken" is one of the worksheet's own, but "actions status" is none.
            if table != WORKSHEET and _is_main(name) and not field_named(match[2], _fields(table)):
                return None, name
            return table, match[2]
    return None, name


def _changed(options: Options, table: str, **changes: object) -> Options:
    own = replace(options.table(table), **changes)  # type: ignore[arg-type]
    return replace(options, tables={**options.tables, table: own})


def sheet_of_table(text: str) -> tuple[str, str] | None:
    """The table and the sheet in `events=Sheet2`."""
    table, sign, sheet = text.partition("=")
    found = next((name for name in sheet_names() if tokens(name) == tokens(table)), None)
    return (found, sheet.strip()) if found and sign else None


def assign_sheets(book: Book, named: Mapping[str, Grid], options: Options) -> tuple[dict[str, Grid], Options]:
    """The grid of each named table, and the options with only the sheets that are meant as worksheets."""
    rest = []
    for text in options.sheets:
        exists = any(fold(grid.name) == fold(text) for grid in book.grids)
        if not exists and (pair := sheet_of_table(text)):
            options = _changed(options, pair[0], sheet=pair[1])
            continue
        grid = chosen_grids(book, [text])[0]
        if grid in named.values():
            continue
        tables = [name for name in tables_resembled(grid) if not options.table(name).sheet]
        if len(tables) == 1:
            options = _changed(options, tables[0], sheet=text)
        else:
            rest.append(text)
    told = {name: chosen_grids(book, [own.sheet])[0] for name, own in options.tables.items() if own.sheet}
    kept = {name: grid for name, grid in named.items() if grid not in told.values()}
    return kept | told, replace(options, sheets=tuple(rest))


def _fields(table: str) -> Mapping[str, Field]:
    declared = declaration(table)
    if table == WORKSHEET:
        return declared.details
    ratings = {
        f"typed.{key}": Field(f"typed.{key}", "text", best=(key,)) for key in FACTORS if declared.ratings
    }
    return {**declared.columns, **ratings}


def _has_heading(grids: Iterable[Grid], text: str) -> bool:
    if re.fullmatch(r"\$?[A-Za-z]", text):
        return False  # It is a column's letter, which any cell may happen to hold.
    cells = (cell for grid in grids for row in grid.cells[:_SEARCHED].iter_rows() for cell in row[1:] if cell)
    return any(fold(cell) == fold(text) for cell in cells)


class _Tables:
    """The sheets of each table that a study has. Any that is no named table may be a worksheet."""

    def __init__(self, book: Book, named: Mapping[str, Grid]) -> None:
        own = [grid for grid in book.grids if grid not in named.values() and not grid.cells.is_empty()]
        self.grids = {name: [grid] for name, grid in named.items() if name != "settings"}
        self.has_worksheet = bool(own)
        if own:
            self.grids = {WORKSHEET: own, **self.grids}

    def headed(self, text: str, among: Iterable[str]) -> list[str]:
        return [table for table in among if _has_heading(self.grids[table], text)]

    def require(self, table: str, name: str) -> None:
        if table not in self.grids:
            problem = f"{option(name)} names the table {table}, which the study does not have"
            raise FmecaError(
                problem,
                f"Name its sheet too, as in {option('sheet', f'{table}=NAME')}.",
                code="missing-table",
            )


def _tables_of_column(tables: _Tables, role: str, target: str) -> list[str]:
    """Those that a role is meant for, where it names none itself."""
    having = [table for table in tables.grids if field_named(role, _fields(table))]
    headed = tables.headed(target, having)
    if (
        tables.has_worksheet
        and _is_main(role)
        and (not headed or _has_heading(tables.grids[WORKSHEET], target))
    ):
        return [WORKSHEET] if not headed or fold(role) != UNUSED else headed
    if len(having) > 1 and not headed:
        examples = listed((option("column", {f"{table}.{role}": target}) for table in having[:3]), last="or")
        problem = (
            f"{option('column', {role: target})} could be meant for the table {listed(having, last='or')}"
        )
        raise FmecaError(problem, f"Name the table, as in {examples}.", code="ambiguous")
    return headed or having or [WORKSHEET]


def is_table_role(role: str) -> bool:
    """Whether a role that the settings name is none of the worksheet's main columns."""
    table, rest = qualified(role)
    return bool(table) or (not _is_main(rest) and field_named(rest, _fields(WORKSHEET)) is not None)


def assign_columns(book: Book, named: Mapping[str, Grid], options: Options) -> Options:
    """The options with only those `columns` and conditions that the worksheet's own reader knows."""
    if not options.columns and not options.where:
        return options
    tables, columns, where = _Tables(book, named), {}, {}
    own_factors = options.scheme.factors if options.scheme else ()
    for text, target in options.columns.items():
        table, role = qualified(text)
        if table:
            tables.require(table, "column")
        for name in (
            [table]
            if table
            else [WORKSHEET]
            if role in own_factors
            else _tables_of_column(tables, role, target)
        ):
            key = field_named(role, _fields(name))
            if name == WORKSHEET and (
                key in (None, UNUSED) or not is_table_role(role) or role in own_factors
            ):
                if not tables.has_worksheet:
                    raise _no_role(text, [key for one in tables.grids for key in _fields(one)])
                columns[role] = target
            elif key is None:
                raise _no_role(text, [f"{name}.{key}" for key in _fields(name)])
            else:
                earlier = options.table(name).columns
                listing = f"{earlier[key]},{target}" if key == UNUSED and key in earlier else target
                options = _changed(options, name, columns={**earlier, key: listing})
    for text, wanted in options.where.items():
        table, heading = (None, text) if tables.headed(text, tables.grids) else qualified(text)
        if table:
            tables.require(table, "where")
        for name in [table] if table else _tables_with(tables, heading):
            if name == WORKSHEET:
                where[heading] = wanted
            else:
                options = _changed(options, name, where={**options.table(name).where, heading: wanted})
    return replace(options, columns=columns, where=where)


def _no_role(role: str, known: Iterable[str]) -> FmecaError:
    problem = f'{option("column")} names "{role}", which is no role of a column'
    return FmecaError(
        problem, suggest(role, [key.replace("typed.", "") for key in known]), code="unknown-name"
    )


def _tables_with(tables: _Tables, heading: str) -> list[str]:
    """Those that a condition is meant for, where it names none itself."""
    of_worksheet = fold(heading) in (*declaration(WORKSHEET).columns, "sheet", "row")
    if tables.has_worksheet and (of_worksheet or tables.headed(heading, [WORKSHEET])):
        return [WORKSHEET]
    found = [
        table
        for table, (grid, *_) in tables.grids.items()
        if table != WORKSHEET
        and (_has_heading([grid], heading) or fold(heading) in find_header(grid, _fields(table)).columns)
    ]
    if not found and not tables.has_worksheet:
        headings = (
            text
            for table, (grid,) in tables.grids.items()
            for text in find_header(grid, _fields(table)).headings.values()
        )
        problem = f'{option("where")} names the column "{heading}", which no table has'
        raise FmecaError(problem, suggest(heading, headings), code="unknown-name")
    return found or [WORKSHEET]
