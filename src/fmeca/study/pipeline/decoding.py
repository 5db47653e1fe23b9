"""The step that turns the text of all worksheet tables into one frame of ratings."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import polars as pl

from fmeca.schemes import Scheme
from fmeca.sheets import ROW, Book
from fmeca.study.columns import Layout, role_of
from fmeca.study.pipeline.extraction import Extraction
from fmeca.study.pipeline.typed import rating_letters, rating_mark
from fmeca.study.ratings import TEXT_FIELDS, DecodedRows, RatingDecoder, read_records, settle_values
from fmeca.study.rows import NEW_HEADER
from fmeca.study.scales import ScaleUsage, SchemeChoice, bare_unit
from fmeca.study.schema import findings

_EMPTY = pl.Schema(
    {"sheet": pl.String, ROW: pl.UInt32, "table": pl.UInt32}
    | dict.fromkeys(TEXT_FIELDS, pl.String)
    | {"stated rpn": pl.Float64, "stated class": pl.String, "reason": pl.String}
)


def make_readers(choice: SchemeChoice, usages: Mapping[str, ScaleUsage]) -> dict[str, RatingDecoder]:
    """By role, what reads the cells of each of the scheme's factors."""
    readers = {}
    for factor in choice.scheme.factors.values():
        usage = usages.get(role_of(factor)) or ScaleUsage(role_of(factor), {})
        usage = usage.read_on(factor)
        # A slip among the scheme's own codes must not turn the rest into a scale of the sheet's.
        coded = (usage.lettered or not usage.words) and not usage.directed
        theirs = usage.fits(factor) or (coded and 2 * usage.known_to(factor) >= usage.said.total())
        own_words = not usage.numeric and (choice.length is not None or not theirs)
        unit = bare_unit(usage, factor)
        readers[role_of(factor)] = RatingDecoder(factor, usage, choice.scheme.name, own_words, unit=unit)
    return settle_values(readers)


def _records(
    book: Book, layout: Layout, rows: pl.DataFrame, scheme: Scheme, readers: Mapping[str, RatingDecoder]
) -> DecodedRows:
    mark = rating_mark(book, layout.region.grid, rating_letters(layout))
    readers = {role: replace(reader, mark=mark) for role, reader in readers.items()}
    has = {role: reader for role, reader in readers.items() if layout.has(role)}
    extras = {
        key: readers[role_of(scheme.factors[extra.factor])]
        for key, extra in scheme.extras.items()
        if f"{key} rating" in layout.rated
    }
    return read_records(rows, layout, has, extras)


def _doubts(extracted: Extraction) -> Iterator[pl.DataFrame]:
    for layout in extracted.tables:
        row = layout.region.header_rows[1]
        for column, text in layout.doubts:
            cell = f"{column.letter}{row}"
            yield findings.one("ambiguous-column", "warning", layout.sheet, row, cell, text)
    message = (
        "The row was taken for the header of another table, and the rows below it were not ranked. "
        "If they are failure modes, delete this row or give it the worksheet's headings."
    )
    headers = extracted.skipped_rows.filter(code=NEW_HEADER)
    yield findings.found(headers, "other-table", "warning", None, pl.lit(message))


def _joined(tables: Sequence[DecodedRows], scheme: Scheme) -> pl.DataFrame:
    """All tables as one. The rows of a table that lacks one of the others' factors, but detection, are unrated."""
    needed = (key for key, factor in scheme.factors.items() if factor.role != "detection")
    rated = [key for key in needed if any(f"rating.{key}" in t.frame.columns for t in tables)]
    frames = []
    for i, table in enumerate(tables):
        frame = table.frame.with_columns(table=pl.lit(i, pl.UInt32))
        if lacking := [key for key in rated if f"rating.{key}" not in frame.columns]:
            reason = f"its table has no {lacking[0]} ratings"
            frame = frame.with_columns(pl.col("reason").fill_null(reason))
        frames.append(frame)
    return pl.concat(frames or [pl.DataFrame(schema=_EMPTY)], how="diagonal")


def decode_ratings(
    book: Book, extracted: Extraction, scheme: Scheme, readers: Mapping[str, RatingDecoder]
) -> DecodedRows:
    tables = [_records(book, layout, rows, scheme, readers) for layout, rows in extracted.tables.items()]
    return DecodedRows(
        frame=_joined(tables, scheme),
        original=pl.concat([table.original for table in tables] or [pl.DataFrame()], how="diagonal"),
        findings=[*(found for table in tables for found in table.findings), *_doubts(extracted)],
        skipped_rows=pl.concat([extracted.skipped_rows, *(table.skipped_rows for table in tables)]),
    )
