"""The named tables of a study that depend on its worksheet or its scheme."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import polars as pl

from fmeca.languages import groups_of, words_of
from fmeca.sheets import ROW, Book, Grid
from fmeca.study.columns import AFTER, LETTER_SETS, MEASURED, Layout
from fmeca.study.parsing import FoundColumn, fold, match_headings, told_column
from fmeca.study.ratings import RatingDecoder
from fmeca.study.schema import Field, declaration, fields_of, findings
from fmeca.study.tables import (
    Header,
    NamedTable,
    empty_table,
    has_points,
    mark_of,
    numeric_letters,
    read_table,
    type_columns,
)
from fmeca.units.headings import heading_unit


def details_of(layout: Layout) -> dict[str, FoundColumn]:
    """The further declared columns of a worksheet, among those that have no role."""
    names = layout.names()
    # A failure rate that stands for the occurrence is still the failure rate.
    rates = [
        column for column in layout.filled(["occurrence"]) if heading_unit(column.heading.text).failure_rate
    ]
    free = [c for c in layout.columns if (layout.role_of(c) is None or c in rates) and c.heading.parts]
    free = [column for column in free if not column.set_aside]
    declared = declaration("worksheet").details
    details = {name: field for name, field in declared.items() if name not in layout.told_details}
    told = {
        name: told_column(column.heading.text, column.letter, declared[name])
        for name, column in layout.told_details.items()
        if column
    }
    whole = match_headings({column.letter: names[column.letter] for column in free}, details)
    used = {found.letter for found in whole.values()}
    last_lines = {column.letter: column.heading.parts[-1] for column in free if column.letter not in used}
    return match_headings(last_lines, details) | whole | told


def rating_letters(layout: Layout) -> list[str]:
    """The columns that may hold measured values."""
    roles = (
        role for role in layout.roles if role.removeprefix(AFTER).removeprefix(MEASURED) in layout.factors
    )
    return [column.letter for role in roles for column in layout.all_of(role)]


def rating_mark(book: Book, grid: Grid, letters: Sequence[str]) -> str | None:
    """The `mark` for a reader of these columns. It is only sought where a cell such as 1.125 calls for it."""
    if has_points(grid) or not any(grid.cells[at].str.contains(r"[1-9]\d*[.,]\d{3}").any() for at in letters):
        return ""
    return mark_of(book, grid, letters)


def worksheet_table(
    book: Book, layouts: Sequence[Layout], worksheet: pl.DataFrame, original: pl.DataFrame
) -> NamedTable:
    """The worksheet with its further columns typed, and with the letter of every column."""
    declared = declaration("worksheet")
    frames, faults = [], []
    roles = list(dict.fromkeys([*declared.columns, *(role for layout in layouts for role in layout.roles)]))
    for number, layout in enumerate(layouts):
        mine = worksheet["table"] == number
        names, columns = layout.names(), details_of(layout)
        own = original.select(pl.col(names[found.letter]).alias(found.letter) for found in columns.values())
        rows = worksheet.select("sheet", ROW).hstack(own).filter(mine)
        mark = mark_of(book, layout.region.grid, numeric_letters(declared.details, columns))
        frame, wrong = type_columns(rows, declared.details, columns, mark)
        letters = {
            f"letter.{role}": layout.roles[role].letter if role in layout.roles else None for role in roles
        }
        frames.append(
            frame.with_columns(pl.lit(letter, pl.String).alias(name) for name, letter in letters.items())
        )
        faults += wrong
    if not frames:
        blank = (pl.lit(None, pl.String).alias(f"letter.{role}") for role in roles)
        frames.append(empty_table(book, "worksheet", declared.details).frame.with_columns(blank))
    files = {layout.region.grid.file or book.name for layout in layouts}
    frame = worksheet.hstack(pl.concat(frames).drop("sheet", ROW))
    return NamedTable(
        name="worksheet",
        file=files.pop() if len(files) == 1 else book.name,
        fields=declared.details,
        frame=frame,
        original=original,
        findings=findings.of_fields(faults),
    )


def _rating_field(reader: RatingDecoder) -> Field:
    factor = reader.factor
    known = fields_of("worksheet").get(factor.role or "")
    letters = [LETTER_SETS[0][factor.role]] if factor.role else []
    plain = (factor.key, factor.title, *factor.headers, *letters)
    marks = words_of("header", "achieved")
    marked = [form for word in plain for mark in marks for form in (f"{mark} {word}", f"{word} {mark}")]
    return Field(
        f"typed.{factor.key}", "text", best=tuple(marked), words=(*plain, *(known.words if known else ()))
    )


def _decoded(table: NamedTable, reader: RatingDecoder) -> NamedTable:
    key = reader.factor.key
    texts = table.frame[f"typed.{key}"]
    readings = reader.table(texts.unique().drop_nulls())
    rows = table.frame.select("sheet", ROW, f"letter.typed.{key}", text=texts).join(
        readings, "text", "left", maintain_order="left"
    )
    wrong = rows.filter(pl.col("code") != "partly-rated")
    problem = pl.format("the {}", "problem")
    faults = findings.on_field(wrong, f"typed.{key}", pl.col("code"), problem, pl.col("remedy"))
    return replace(
        table,
        frame=table.frame.with_columns(rows[part].alias(f"{part}.{key}") for part in ("rating", "value")),
        findings=findings.of_fields([table.findings, faults.with_columns(field=pl.lit(f"rating.{key}"))]),
    )


def fields_with_ratings(name: str, readers: Mapping[str, RatingDecoder]) -> dict[str, Field]:
    """A table's columns, with one for each factor if it holds ratings. `readers` are by factor."""
    declared = declaration(name)
    ratings = map(_rating_field, readers.values()) if declared.ratings else ()
    return {**declared.columns, **{field.name: field for field in ratings}}


def side_table(
    book: Book, grid: Grid | None, header: Header | None, name: str, readers: Mapping[str, RatingDecoder]
) -> NamedTable:
    """A table beside the worksheet; an empty one if the study has none."""
    fields = fields_with_ratings(name, readers)
    table = read_table(book, grid, name, fields, header) if grid else empty_table(book, name, fields)
    for reader in readers.values() if declaration(name).ratings else ():
        letters = table.frame[f"letter.typed.{reader.factor.key}"].drop_nulls()[:1].to_list()
        table = _decoded(table, replace(reader, mark=rating_mark(book, grid, letters) if grid else ""))
    return table


def status_of(status: pl.Series) -> pl.Series:
    """From the words in a status column: `done` for completed, `dropped` for not implemented, or else `open`.

    Decision pending and implementation pending count as open.
    """
    meanings = {fold(word): name for name, words in groups_of("statuses").items() for word in words}
    found = {text: meanings.get(fold(text).strip(" ."), "open") for text in status.drop_nulls().unique()}
    return status.replace_strict(found, default="open", return_dtype=pl.String).fill_null("open")
