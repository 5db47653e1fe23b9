"""A table that is a file of its own, such as life data."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import polars as pl

from fmeca.errors import FmecaError, option, suggest
from fmeca.languages import words_of
from fmeca.results import Doubt, Note, listed, rows_listed
from fmeca.sheets import ROW, Book, Grid
from fmeca.study.parsing import FoundColumn, fold, match_headings
from fmeca.study.schema import Field, fields_of
from fmeca.study.tables.header import UNUSED, Header, TableOptions, find_header
from fmeca.study.tables.reader import chosen_grids, read_table
from fmeca.study.tables.row_filter import filtered
from fmeca.study.tables.spare import concern_of, spare_columns
from fmeca.study.tables.table import NamedTable
from fmeca.study.tables.unused import InputAccount, Unused, unused_notes, unused_records


def field_named(name: str, fields: Mapping[str, Field]) -> str | None:
    """The field, or `UNUSED`, that the option `column` means."""
    text = " ".join(name.replace("_", " ").replace("-", " ").split())
    if fold(text) in (UNUSED, *fields):
        return fold(text)
    return next(iter(match_headings({"A": text}, fields)), None)


def _told(name: str, columns: Mapping[str, str]) -> dict[str, str]:
    fields, told = fields_of(name), {}
    for role, target in columns.items():
        if (key := field_named(role.removeprefix(f"{name}."), fields)) is None:
            problem = f'{option("column")} names "{role}", which is no role of a column'
            raise FmecaError(problem, suggest(role, [*fields, UNUSED]), code="unknown-name")
        told[key] = target
    return told


def _headers(grids: list[Grid], fields: Mapping[str, Field], told: Mapping[str, str]) -> dict[Grid, Header]:
    """Of the sheets that have the columns which the user names."""
    headers, errors = {}, []
    for grid in grids:
        try:
            headers[grid] = find_header(grid, fields, told)
        except FmecaError as error:
            errors.append(error)
    if not headers:
        raise errors[0]
    return headers


def _rows_without(table: NamedTable, grid: Grid, required: Sequence[str]) -> Iterator[Note]:
    """The reader skips a row that has none of the table's columns. Between other rows, it may be one that counts."""
    rows = table.frame[ROW]
    if not table.header or rows.is_empty():
        return
    known = [found.letter for found in table.header.columns.values()]
    opening = pl.coalesce(grid.letters).str.to_lowercase().str.strip_suffix(":")
    body = grid.cells[table.header.at + 1 :].filter(
        pl.all_horizontal(~pl.col(at).str.contains(r"\w").fill_null(False) for at in known),
        pl.any_horizontal(pl.col(at).str.contains(r"\w") for at in grid.letters),
        ~opening.is_in(words_of("rows", "sums")),
    )
    # Below the last row and a gap, it is a footnote.
    if len(skipped := body.filter(pl.col(ROW) <= rows[-1] + 1)[ROW]):
        which = rows_listed(skipped)
        text = f"With no {required[0]}, {which} did not count. Give it one, or clear it if it is a remark."
        yield Doubt(text, code="missing-value")


def lone_table(book: Book, name: str, options: TableOptions | None = None) -> tuple[NamedTable, InputAccount]:
    """A single column of numbers is the table's first column, with no header."""
    fields, options = fields_of(name), options or TableOptions()
    required = [key for key, field in fields.items() if field.required]
    grids = chosen_grids(book, [options.sheet] if options.sheet else [])
    headers = _headers(grids, fields, _told(name, options.columns))
    fitting = [grid for grid, header in headers.items() if set(required) <= header.columns.keys()]
    if len(fitting) > 1:
        problem = f"the sheets {listed(grid.name for grid in fitting)} could each hold the data"
        raise FmecaError(
            problem, f"Name one with {option('sheet')}, or keep only one.", code="ambiguous", file=book.name
        )
    grid = (fitting or list(headers))[0]
    if not fitting and len(grid.letters) == 1 and grid.cells[0, 1][0].isdigit():
        headers[grid] = Header(-1, {}, {required[0]: FoundColumn(grid.letters[0], 1)})
    where = {key.removeprefix(f"{name}."): texts for key, texts in options.where.items()}
    whole = read_table(book, grid, name, fields, headers[grid])
    table = filtered(whole, where)
    table.require(*required)
    table = replace(table, notes=[*table.notes, *_rows_without(whole, grid, required)])
    return table, _account(book, grid, table, where)


def _account(book: Book, grid: Grid, table: NamedTable, chosen_by: Iterable[str]) -> InputAccount:
    """What the file holds beside the columns that were read, and what to say of it."""
    header = table.header
    assert header
    letters = {key: found.letter for key, found in header.columns.items()}
    unused = []
    for column in spare_columns(grid, header):
        if fold(column.heading) not in map(fold, chosen_by):
            concern = concern_of(column, table.name, table.fields, letters, lambda _: ())
            unused.append(Unused(table.file, grid.name, column.letter, column.heading or None, concern))
    others = (other for other in book.grids if other is not grid and not other.cells.is_empty())
    unused += [Unused(other.file or book.name, other.name) for other in others]
    return InputAccount(
        unused_records(unused), [*book.notes, *table.notes, *unused_notes(unused, sheets=False)]
    )
