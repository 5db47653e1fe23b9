"""Reading a named table from a grid."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import polars as pl

from fmeca.errors import FmecaError, option, suggest
from fmeca.languages import words_of
from fmeca.results import listed
from fmeca.sheets import ROW, Book, Grid, column_number, letter
from fmeca.study.parsing import NUMERIC, FoundColumn, decimal_mark, fold
from fmeca.study.schema import Field, declaration, findings, shifted_findings
from fmeca.study.tables import cautions
from fmeca.study.tables.header import Header, find_header
from fmeca.study.tables.spare import likeliest_column, spare_columns
from fmeca.study.tables.table import NamedTable, type_columns

_NOTHING = ["-", "–", "```"]  # The last ends a table that was copied from a chat.


def _unmerged(grid: Grid, body: pl.DataFrame) -> pl.DataFrame:
    """Merged cells fill their range, and rows that hold nothing else are gone with the blank ones."""
    tall = grid.merges.filter(pl.col("bottom") > pl.col("top"))
    for (left,), ranges in tall.partition_by("left", as_dict=True).items():
        if (name := letter(left)) in body.columns:
            bottom = pl.col(ROW).replace_strict(ranges["top"], ranges["bottom"], default=0)
            reach = pl.when(pl.col(name).is_not_null()).then(bottom).forward_fill()
            body = body.with_columns(
                pl.when(pl.col(ROW) <= reach).then(pl.col(name).forward_fill()).otherwise(name)
            )
    return body


def _is_total(grid: Grid, header: Header, fields: Mapping[str, Field]) -> pl.Expr:
    """A row of totals has no text but its label. A category of failure may be called `total` too."""
    opening = pl.coalesce(grid.letters).str.to_lowercase().str.strip_suffix(":")
    amounts = {key for key, field in fields.items() if field.type in NUMERIC or field.units}
    letters = {x.letter for key, x in header.columns.items() if key not in amounts}
    texts = (pl.col(at).is_not_null() & ~pl.col(at).is_in(_NOTHING) for at in letters)
    return opening.is_in(words_of("rows", "sums")) & (pl.sum_horizontal(pl.lit(0), *texts) <= 1)


def _body(grid: Grid, header: Header, fields: Mapping[str, Field]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows below the header without repeated headers; and apart, totals and rows that hold only a remark."""
    body = grid.cells[header.at + 1 :].with_columns(sheet=pl.lit(grid.name), shifted=pl.lit(False))
    if grid.fields is not None and header.at >= 0:
        width = max(map(column_number, header.headings))
        beyond = [pl.col(name).is_not_null() for name in grid.letters if column_number(name) > width]
        longer = grid.fields[header.at + 1 :] > grid.fields[header.at]
        # Where every row is longer than the header, only a value beyond it shows a shift.
        spills = pl.any_horizontal(not longer.all(), *beyond)
        body = body.with_columns(shifted=pl.lit(longer) & spills)
    known = [found.letter for found in header.columns.values()]
    repeated = pl.all_horizontal(pl.col(name).eq_missing(header.headings.get(name, "")) for name in known)
    remark = pl.all_horizontal(pl.col(name).is_null() | pl.col(name).is_in(_NOTHING) for name in known)
    # Where no column is required, as in a list of failures, a mere description is a row that counts.
    keyed = any(field.required for field in fields.values())
    skipped = _is_total(grid, header, fields) | (remark & keyed)
    body = body.filter(~repeated)
    return _unmerged(grid, body.filter(~skipped)), body.filter(skipped).select(grid.cells.columns)


def _joined(body: pl.DataFrame, header: Header, fields: Mapping[str, Field]) -> pl.DataFrame:
    """Each field's column with what other cells add to it: further ids, or its unit."""
    for key, found in header.columns.items():
        cell, unit = pl.col(found.letter), None
        if key in header.further:
            ids = pl.concat_str(cell, *header.further[key], separator=";", ignore_nulls=True)
            body = body.with_columns(ids.replace("", None))
        if key in header.unit_columns:
            unit = pl.col(header.unit_columns[key]).str.strip_chars("()[] ").replace(_NOTHING, None)
        if fields[key].any_unit and found.unit:
            stated = pl.lit(_unit_text(found))
            unit = stated if unit is None else unit.fill_null(stated)
        if unit is not None:
            bare = cell.str.contains(r"^[^\d/]*[\d.,\s]+(?:[eE][-+]?\d+)?$") & cell.str.contains(r"\d")
            with_unit = pl.when(bare).then(pl.concat_str(cell, unit, separator=" "))
            body = body.with_columns(with_unit.fill_null(cell).alias(found.letter))
    return body


def _unit_text(found: FoundColumn) -> str:
    """As it may follow a number."""
    assert found.unit
    plain = str(replace(found.unit, scale=1)).removeprefix("1")
    return plain if found.unit.scale == 1 else f"/{1 / found.unit.scale:.15g} {plain}"


def _original(body: pl.DataFrame, grid: Grid, header: Header) -> pl.DataFrame:
    names: dict[str, str] = {}
    for name in grid.letters:
        if name in header.headings or body[name].null_count() < body.height:
            heading = header.headings.get(name, f"Column {name}")
            names[name] = f"{heading} ({name})" if heading in names.values() else heading
    return body.select(pl.col(name).alias(heading) for name, heading in names.items())


def has_points(grid: Grid) -> bool:
    """Workbooks, and files that are separated by commas, write a decimal point."""
    return grid.fields is None or grid.separator in (",", "|")


def mark_of(book: Book, grid: Grid, numeric: Iterable[str] | None = None) -> str | None:
    """The decimal mark of a sheet's `numeric` columns, by default all."""
    if has_points(grid):
        return "."
    letters = grid.letters if numeric is None else numeric
    return decimal_mark(grid.cells, letters, semicolons=grid.separator == ";")


def numeric_letters(fields: Mapping[str, Field], columns: Mapping[str, FoundColumn]) -> list[str]:
    return [found.letter for key, found in columns.items() if fields[key].type in NUMERIC]


def _missing_columns(
    grid: Grid, name: str, header: Header, fields: Mapping[str, Field], missing: Sequence[str], file: str
) -> FmecaError:
    free = [at for at in grid.letters if at not in header.used] or grid.letters
    likeliest = likeliest_column(spare_columns(grid, header), fields[missing[0]])
    example = option("column", {f"{name}.{missing[0]}": likeliest or free[0]})
    return FmecaError(
        f"the table {name} has no column {listed(missing, last='or')}; {header.listing()}",
        f'Head the column "{missing[0]}", or name it, as in {example}.',
        code="missing-column",
        file=file,
        sheet=None if file.startswith(f"{grid.name}.") else grid.name,
    )


def _telling(name: str, fields: Mapping[str, Field]) -> list[str]:
    """The columns of which a table needs at least one."""
    return [key for key in declaration(name).signs if key in fields] or list(fields)


def read_table(
    book: Book, grid: Grid, name: str, fields: Mapping[str, Field], header: Header | None = None
) -> NamedTable:
    """Raises if a required column is missing. A faulty cell is a finding, and its value is null."""
    header = header or find_header(grid, fields)
    file = grid.file or book.name
    missing = [key for key, field in fields.items() if field.required and key not in header.columns]
    if missing or not header.columns:
        raise _missing_columns(grid, name, header, fields, missing or _telling(name, fields), file)
    body, skipped = _body(grid, header, fields)
    mark = mark_of(book, grid, numeric_letters(fields, header.columns))
    frame, faults = type_columns(_joined(body, header, fields), fields, header.columns, mark)
    faults.insert(0, shifted_findings(body))
    for key in (key for key, field in fields.items() if field.type == "id" and key in header.columns):
        faults.append(findings.duplicate_ids(frame, key))
    around = pl.concat([grid.cells[: max(header.at, 0)], skipped])
    return NamedTable(
        name=name,
        file=file,
        fields=fields,
        frame=frame,
        original=_original(body, grid, header),
        findings=findings.of_fields(faults),
        header=header,
        notes=[
            *cautions.heading_remarks(name, header.columns, fields),
            *cautions.stray_units(name, around, frame, fields),
            *cautions.remarked_units(name, body, header, frame, fields),
            *cautions.undecided_cells(name, body, header, fields),
            *cautions.marked_rows(name, grid, body[ROW]),
            *cautions.skipped_rows(name, skipped[ROW]),
        ],
    )


def empty_table(book: Book, name: str, fields: Mapping[str, Field]) -> NamedTable:
    rows = pl.DataFrame(schema={"sheet": pl.String, ROW: pl.UInt32})
    frame, _ = type_columns(rows, fields, {}, None)
    return NamedTable(
        name=name,
        file=book.name,
        fields=fields,
        frame=frame,
        original=pl.DataFrame(),
        findings=findings.of_fields([]),
    )


def retyped(book: Book, grid: Grid, table: NamedTable, types: Mapping[str, str]) -> NamedTable:
    """The table read again, for columns whose type only their cells can tell."""
    fields = {key: replace(field, type=types.get(key, field.type)) for key, field in table.fields.items()}
    return read_table(book, grid, table.name, fields, table.header)


def chosen_grids(book: Book, names: Sequence[str]) -> list[Grid]:
    for name in names:
        if not any(fold(grid.name) == fold(name) for grid in book.grids):
            known = [grid.name.strip() for grid in book.grids]
            raise FmecaError(
                f'there is no sheet "{name}"', suggest(name, known), code="unknown-name", file=book.name
            )
    return [grid for grid in book.grids if not names or fold(grid.name) in map(fold, names)]
