"""What a reader of a named table must know, beside its faults: of its rows, its headings and the text around it."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice

import polars as pl

from fmeca.errors import option
from fmeca.languages import pattern_of, words_of
from fmeca.results import Doubt, Note, count, listed, quoted, rows_listed, shorten
from fmeca.sheets import ROW, Grid
from fmeca.study.parsing import FoundColumn, fold, parse, unit_for, unit_named
from fmeca.study.schema import Field
from fmeca.study.tables.header import Header

_MOST_TEXTS = 60
_ONLY_STRICTER = ("requirements", "failures")
"""A row too many in these tables flatters nothing."""
_LEADS = rf"(?i)(?:\b{pattern_of('header', 'in')}\s|(?=\b{pattern_of('header', 'per')}\s)|[:=(\[])"


def heading_remarks(
    table: str, columns: Mapping[str, FoundColumn], fields: Mapping[str, Field]
) -> Iterator[Note]:
    for key, found in columns.items():
        if found.remarks:
            unit = found.unit or next(iter(fields[key].units), None)
            outcome = f"bare numbers there are in {unit}" if unit else "its numbers are read as they stand"
            remarks = listed(quoted(shorten(text, 40)) for text in found.remarks)
            text = (
                f"In the table {table}, the heading of {key} says {remarks}. That was taken for a remark, and "
                f"{outcome}. If it is a unit, write one that is known, as in (h) or (FIT)."
            )
            yield Note(text, "warning", code="heading-remark")


def marked_rows(table: str, grid: Grid, rows: pl.Series) -> Iterator[Note]:
    """A filter often hides rows that are meant to count, but nobody strikes such a row through."""
    kinds = (
        (grid.hidden_rows, "hidden", "hidden-row", Note),
        (grid.struck_rows, "struck through", "struck-row", Doubt),
    )
    for marked, how, code, kind in kinds:
        if marked and len(found := rows.filter(rows.is_in(marked))):
            subject = count(len(found), f"row that is {how} counts", f"rows that are {how} count")
            text = f"In the table {table}, {subject} all the same: {listed(found, 8)}. Delete what should not count."
            yield (Note if table in _ONLY_STRICTER else kind)(text, "warning", code=code)


def skipped_rows(table: str, rows: pl.Series) -> Iterator[Note]:
    if len(rows):
        which = rows_listed(rows)
        yield Note(f"Skipped in the table {table}, as a total or a remark: {which}.", code="left-out")


def _units_in(text: str, field: Field) -> Iterator[str]:
    """As in `Times in months` and `Failure rate [FIT]`."""
    for tail in re.split(_LEADS, text[:300])[1:]:
        words = re.split(r"[)\];]|[.,](?:\s|$)", tail)[0].split()
        for size in range(min(len(words), 4), 0, -1):
            stated = " ".join(words[:size])
            unit = unit_for(stated, field)
            if unit and len(stated) > 1 and (unit.powers or not stated[0].isdigit()):
                if unit.size_in(unit_named(field.units[0])) != 1:
                    yield stated
                break


def stray_units(
    table: str, around: pl.DataFrame, frame: pl.DataFrame, fields: Mapping[str, Field]
) -> Iterator[Note]:
    """A unit in a title or a footnote may be that of a column's bare numbers. `around` are those rows."""
    bare = [
        key
        for key, field in fields.items()
        if field.type == "quantity" and (frame[key].is_not_null() & frame[f"unit.{key}"].is_null()).any()
    ]
    for number, *cells in around[:_MOST_TEXTS].iter_rows() if bare else ():
        for text in filter(None, cells):
            stated = {key: unit for key in bare for unit in _units_in(text, fields[key])}
            if stated:
                key, unit = next(iter(stated.items()))
                told = (
                    f"Row {number} of the table {table} says {quoted(shorten(text, 60))}, "
                    f"but a bare {listed(stated, last='or')} was not read in {unit}. "
                    f"Put each column's unit in its heading, as in {key} ({unit})."
                )
                yield Doubt(told, code="stray-unit")


def remarked_units(
    table: str, body: pl.DataFrame, header: Header, frame: pl.DataFrame, fields: Mapping[str, Field]
) -> Iterator[Note]:
    """Beside a bare number, a remark may name its column and its unit, as in `interval in months`."""
    spare = [at for at in header.headings if at not in (*header.used, *header.set_aside) and at in body]
    for key in (key for key in header.columns if spare and fields[key].type == "quantity"):
        rows = body.filter(frame[key].is_not_null() & frame[f"unit.{key}"].is_null())
        opening = rf"(?i)^(?:.*\b{key.split()[-1]}s?\b.*|{pattern_of('header', 'in')}\s.*)$"
        for at in spare if rows.height else ():
            remarks = rows.filter(pl.col(at).str.contains(opening)).unique(
                at, keep="first", maintain_order=True
            )
            yield from islice(stray_units(table, remarks.select(ROW, at), frame, {key: fields[key]}), 1)


def undecided_cells(
    table: str, body: pl.DataFrame, header: Header, fields: Mapping[str, Field]
) -> Iterator[Note]:
    """TBD reads as a blank, which in some columns is the most favourable value."""
    none = {"-", "–", "—", *map(fold, words_of("cells", "no_effect"))}
    for key, found in header.columns.items():
        if fields[key].absent and fields[key].type in ("number", "fraction"):
            texts = body[found.letter].drop_nulls().unique()
            waiting = [text for text in texts if parse(text).kind == "placeholder" and fold(text) not in none]
            if len(rows := body.filter(pl.col(found.letter).is_in(waiting))[ROW]):
                cells = listed((f"{found.letter}{row}" for row in rows), 8)
                text = f"In the table {table}, the {key} is not decided in {cells}, so {fields[key].absent}."
                yield Doubt(f"{text} Fill it in.", code="missing-value")


def filter_note(table: str, left_out: int) -> Iterator[Note]:
    if left_out:
        text = f"{option('where')} leaves out {count(left_out, 'row')} of the table {table}."
        yield Note(text, "warning", code="left-out")
