"""From a book to a study: detect the layouts, extract the rows, select the scheme, decode the ratings."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from fmeca.errors import FmecaError
from fmeca.results import Note
from fmeca.sheets import ROW, Book, Grid, read_book
from fmeca.sheets.folders import read_folder
from fmeca.study.config import (
    Options,
    Settings,
    assign_columns,
    assign_sheets,
    matching_rows,
    named_grids,
    read_settings,
    with_settings,
)
from fmeca.study.parsing import lexicon_of, parse
from fmeca.study.pipeline import read_warnings
from fmeca.study.pipeline.accounting import account
from fmeca.study.pipeline.corrections import column_notes, corrected, with_stated_tables
from fmeca.study.pipeline.decoding import decode_ratings, make_readers
from fmeca.study.pipeline.extraction import extract_rows
from fmeca.study.pipeline.model import Study
from fmeca.study.pipeline.reshaping import at_home
from fmeca.study.pipeline.skipped import Skipped
from fmeca.study.pipeline.worksheets import detect_layouts
from fmeca.study.ratings import RatingDecoder
from fmeca.study.scales import (
    FINE_KINNEY_REASON,
    Legend,
    as_fine_kinney,
    find_legends,
    find_usages,
    select_scheme,
)
from fmeca.study.schema import findings
from fmeca.study.tables import unused_notes


def word_counter() -> Callable[[str], int]:
    """What tells a file's encoding: it counts the known headings in a text. Making it gets the words ready."""
    parse("text")
    return lexicon_of("worksheet").count_known


def open_book(path: Path) -> Book:
    read = read_folder if os.path.isdir(path) else read_book  # noqa: PTH112 - Path.is_dir raises on a long name.
    return read(path, known=word_counter())


def build_study(book: Book, options: Options) -> Study:
    """Read a book's settings and every worksheet, on one scheme. Its other tables are read when they are used."""
    named, options = assign_sheets(book, named_grids(book), options)
    settings = read_settings(book, named.get("settings"))
    named, options = with_stated_tables(book, named, options, settings)
    settled = with_settings(options, settings, book)
    options = replace(
        assign_columns(book, named, replace(options, scheme=settled.scheme)), scheme=options.scheme
    )
    sheets = [grid.name for grid in book.grids if grid not in named.values()]
    options, notes = corrected(options, settings, settled.scheme, sheets)
    combined = replace(options, scheme=settled.scheme, settings=settled.settings)
    study = _read_worksheets(book, combined, settings, named)
    notes += [*column_notes(study.layouts, options), *study.notes]
    reason = "the study's settings name it" if settled.scheme and not options.scheme else study.scheme_reason
    study = replace(study, options=options, scheme_reason=reason, notes=notes)
    for name, own in options.tables.items():
        # An option that cannot be followed is refused by every command, whether or not it reads that table.
        if name in named and (own.columns or own.where):
            study.table(name)
    return study


def _read_worksheets(whole: Book, options: Options, settings: Settings, named: Mapping[str, Grid]) -> Study:
    own = replace(whole, grids=tuple(grid for grid in whole.grids if grid not in named.values()))

    # 1. Detect the layouts: which tables are worksheets, and the role of each column.
    detected = detect_layouts(own, options)
    if valued := as_fine_kinney(detected.layouts, options):
        return replace(_read_worksheets(whole, valued, settings, named), scheme_reason=FINE_KINNEY_REASON)
    book, sheets = detected.book, len(detected.book.grids) > 1

    # 2. Extract the rows that hold failure modes, from the main worksheet and those that add to it.
    extracted = extract_rows(detected.layouts, named=bool(options.sheets), sheets=sheets)
    layouts = list(extracted.tables)

    # 3. Select the scheme that fits the legends and the cells.
    legends = find_legends(book, layouts, extracted.skipped_rows) if options.legends else []
    usages = find_usages(extracted.tables, legends, sheets=sheets)
    choice = select_scheme(extracted.tables, usages, options)
    if options.scheme is None and choice.scheme.extras:
        # The scheme's optional columns can only be looked for once it is known.
        again = _read_worksheets(whole, replace(options, scheme=choice.scheme), settings, named)
        guessed = read_warnings.scheme_doubt(choice)
        return replace(again, scheme_reason=choice.reason, notes=[*guessed, *again.notes])

    # 4. Decode the ratings.
    readers = make_readers(choice, usages)
    decoded = decode_ratings(book, extracted, choice.scheme, readers)

    skipped = [_as_legend(part, legends) for part in (*detected.skipped, *extracted.left_out)]
    unused = account(book, layouts, skipped, [named[x] for x in ("settings", "requirements") if x in named])
    found = at_home(findings.gather(decoded.findings), "cell", book.grids)
    notes = [*detected.notes, *read_warnings.reading_notes(book, layouts, choice, readers), *extracted.notes]
    notes += read_warnings.doubtful_skips(extracted.skipped_rows, sheets=sheets)
    notes += read_warnings.beyond_the_scale(decoded.frame, choice.scheme)
    notes += () if options.scheme else read_warnings.own_ranking(layouts)
    notes += unused_notes(unused, sheets=sheets)
    study = Study(
        book=whole,
        shaped=whole if book.grids == own.grids else replace(whole, grids=(*book.grids, *named.values())),
        settings=settings,
        grids=named,
        options=options,
        layouts=layouts,
        skipped=skipped,
        unused=unused,
        scheme=choice.scheme,
        scheme_reason=choice.reason,
        readers={reader.factor.key: reader for reader in readers.values()},
        top_severity=_top_severity(readers.get("severity")),
        worksheet=at_home(decoded.frame, "reason", book.grids),
        original=decoded.original,
        skipped_rows=decoded.skipped_rows,
        findings=found,
        notes=notes,
    )
    study = _filter_rows(study)
    notes += read_warnings.row_warnings(study.worksheet, layouts, study.findings)
    return _settle_missing_factors(replace(study, notes=notes), book)


def _filter_rows(study: Study) -> Study:
    """Apply the option `where`."""
    if not study.options.where or not study.layouts:
        return study
    keep = matching_rows(study.options.where, study.worksheet, study.original)
    dropped = study.worksheet.filter(~keep)
    return replace(
        study,
        worksheet=study.worksheet.filter(keep),
        original=study.original.filter(keep),
        findings=study.findings.join(dropped, on=["sheet", ROW], how="anti", maintain_order="left"),
        left_out=dropped["id"].drop_nulls(),
    )


def _settle_missing_factors(study: Study, book: Book) -> Study:
    """Do without each factor that has no column, or else record why the rows have no risk."""
    scheme, worksheet, notes = study.scheme, study.worksheet, list(study.notes)
    absent = [key for key in scheme.factors if f"rating.{key}" not in worksheet.columns]
    rated, asked = any(layout.rated for layout in study.layouts), study.options.scheme is not None
    try:
        notes += read_warnings.missing_factors(book, study.layouts, scheme, asked=asked)
        if rated:
            scheme = scheme.without(absent)
    except FmecaError as error:
        # Only risk needs every factor. The column mapping, criticality and the case can go on.
        text = f"The rows have no risk. {' '.join(str(error).split())}"
        return replace(study, refusal=error, notes=[*notes, Note(text, "warning", code=error.code)])
    if not rated and len(absent) < len(scheme.factors):
        # Nothing is rated yet, so an empty column does not say that the study does without it.
        worksheet = worksheet.with_columns(pl.lit(None, pl.Float64).alias(f"rating.{key}") for key in absent)
    return replace(study, scheme=scheme, worksheet=worksheet, notes=notes)


def _top_severity(reader: RatingDecoder | None) -> float | None:
    """The scheme's top severities, or the sheet's own top level where its scale of severity is shorter."""
    if reader is None:
        return None
    length = reader.usage.length
    return min(reader.factor.top, length) if length and reader.usage.within(length) else reader.factor.top


def _as_legend(part: Skipped, legends: Sequence[Legend]) -> Skipped:
    """A sheet that was skipped whole, and gave a scale, is listed as a legend."""
    gave_scale = any(legend.sheet == part.sheet and legend.words for legend in legends)
    return (
        replace(part, code="used-legend")
        if gave_scale and not part.rows and part.code != "blank-form"
        else part
    )
