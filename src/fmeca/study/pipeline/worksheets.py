"""Which tables of a book may be worksheets, and why the others are not."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from fmeca.errors import FmecaError, command, option, suggest
from fmeca.results import Note, quoted
from fmeca.schemes import Scheme
from fmeca.sheets import ROW, Book, Grid
from fmeca.sheets.regions import Heading, Region, find_regions, likeliest_region
from fmeca.study.columns import (
    Layout,
    WorksheetJudge,
    column_roles,
    columns_of,
    lay_out_as_told,
    name_by_place,
    role_of,
    worksheet_lexicon,
)
from fmeca.study.config import Options
from fmeca.study.parsing import CLEAN, Lexicon
from fmeca.study.pipeline.accounting import free_columns, is_confirmed
from fmeca.study.pipeline.non_worksheets import why_not
from fmeca.study.pipeline.read_warnings import scheme_hint
from fmeca.study.pipeline.reshaping import reshape
from fmeca.study.pipeline.skipped import Skipped, span
from fmeca.study.pipeline.typed import details_of
from fmeca.study.ratings import has_parts
from fmeca.study.tables import chosen_grids

_LOOSE_PURITY = 0.1
"""The share of known words that is enough for a heading that is full of explanations."""


@dataclass(frozen=True, eq=False)
class Detection:
    book: Book
    """With each worksheet in the usual shape."""
    layouts: list[Layout]
    skipped: list[Skipped]
    notes: list[Note]


@dataclass(eq=False)
class _Sheet:
    grid: Grid
    tables: dict[Layout, str | None] = field(default_factory=dict)
    """Those whose header is known by its words, each with the code of any reason why it is no worksheet."""
    likeliest: Layout | None = None
    """Where none is a worksheet: the table below the likeliest header, whatever its words."""

    @property
    def worksheets(self) -> list[Layout]:
        return [layout for layout, reason in self.tables.items() if not reason]

    @property
    def seen(self) -> list[Layout]:
        return [*self.tables, *filter(None, [self.likeliest])]


def _lay_out(region: Region, words: Lexicon, options: Options) -> Layout:
    layout = lay_out_as_told(region, words, options)
    factors = options.scheme.factors.values() if options.scheme else ()
    layout.summed = {role_of(factor) for factor in factors if has_parts(layout, factor)}
    return layout


def _read_sheet(grid: Grid, words: Lexicon, options: Options) -> _Sheet:
    strict, loose = (WorksheetJudge(words, purity, options.is_label) for purity in (CLEAN, _LOOSE_PURITY))
    # Headings full of explanations fail the strict test, but the loose one might take data for a second header.
    regions = find_regions(grid, strict) or find_regions(grid, loose)[:1]
    if len(regions) == 1:
        regions = [replace(regions[0], stop=grid.cells.height)]
    layouts = [_lay_out(region, words, options) for region in regions]
    sheet = _Sheet(grid, {layout: why_not(layout) for layout in layouts})
    region = None if sheet.worksheets else likeliest_region(grid, strict)
    if region and all(region.start != other.start for other in regions):
        sheet.likeliest = _lay_out(region, words, options)
    return sheet


def _read_sheets(book: Book, words: Lexicon, options: Options) -> tuple[dict[Grid, list[_Sheet]], list[Note]]:
    """What each chosen sheet holds. One that is not in the usual shape is put into it, and read again."""
    found, notes = {}, []
    for grid in chosen_grids(book, options.sheets):
        sheet = _read_sheet(grid, words, options)
        parts = reshape(grid, sheet.worksheets or sheet.seen, words)
        found[grid] = [_read_sheet(part, words, options) for part in parts if options.reshape] or [sheet]
        where = f"Sheet {quoted(grid.name)}" if len(book.grids) > 1 else "The sheet"
        if parts and options.reshape:
            text = f"{where} was reshaped. {parts[0].told}"
            notes.append(Note(text, "warning" if parts[0].guessed else "note", code="reshaped"))
        elif parts:
            text = f"{where} is not in the usual shape, and was not read whole. Download it, and upload it again."
            notes.append(Note(text, "warning", code="unsupported"))
    return found, notes


def _admit_unknown_headers(sheets: Sequence[_Sheet], words: Lexicon, options: Options) -> list[Note]:
    """A table with no known header counts if nothing better does, or if the user points to it."""
    known = [layout for sheet in sheets for layout in sheet.worksheets]
    unmet = column_roles(options, words).keys() - {role for layout in known for role in layout.met}
    wanted = options.sheets or not any(len(layout.rated) >= 2 for layout in known)
    notes = []
    for sheet in sheets if not known else ():
        # On its own, a table with two factors is meant, whatever it calls its failure modes.
        for table in (x for x in sheet.seen if why_not(x) == "no-rated-modes" and len(x.rated) >= 2):
            if any(map(table.holds_text, table.columns)):
                sheet.tables[table] = None
        # So is one that is called a worksheet, and gives its failure modes nothing but rates.
        for table in (x for x in sheet.seen if why_not(x) == "no-rated-modes" and "mode" in x.roles):
            if sheet.grid.name.casefold() == "worksheet" and "failure rate" in details_of(table):
                sheet.tables[table] = None
    for sheet in sheets:
        layout = sheet.likeliest
        if layout is None or why_not(layout) or not (layout.met or len(layout.rated) >= 2):
            continue
        if wanted or unmet & layout.met:
            sheet.tables = {layout: None}
        elif is_confirmed(layout):
            text = (
                f"Sheet {quoted(layout.sheet)} was not read, since its headings are not known, but it holds "
                f"ratings and their product. To read it, name it with {option('sheet')}."
            )
            notes.append(Note(text, "warning", code="unused-sheet"))
    return notes


def _last_resort(seen: Sequence[Layout], scheme: Scheme) -> list[Layout]:
    """A lone table with every factor of a scheme that was asked for is meant, however little else it has."""
    roles = {role_of(factor) for factor in scheme.factors.values()}
    whole = [layout for layout in seen if roles <= {*layout.rated, *layout.summed}]
    return whole if len(whole) == 1 else []


def _skipped_parts(grid: Grid, tables: Sequence[tuple[Region, str | None]]) -> list[Skipped]:
    """What a sheet holds beside worksheets. Each table that is none comes with the code of the reason."""
    if not tables:
        return [Skipped(grid.name, "empty" if grid.cells.is_empty() else "no-header")]
    first, first_code = tables[0]
    if first_code and all(code == first_code for _, code in tables):
        return [Skipped(grid.name, first_code)]
    found = [Skipped(grid.name, code, span(region)) for region, code in tables if code]
    above = grid.cells[: first.start].filter(pl.col(ROW) < first.header_rows[0])[ROW]
    if len(above):
        found.insert(0, Skipped(grid.name, "above-header", (above[0], above[-1])))
    return found


def _require_named_columns(book: Book, layouts: Sequence[Layout], words: Lexicon, options: Options) -> None:
    for role, target in {**column_roles(options, words), **options.table("worksheet").columns}.items():
        stated = options.stated_columns.get(role)
        # The settings may speak of a sheet that the user now leaves out.
        excused = stated and options.sheets and not options.stated_sheets
        if (
            layouts
            and not excused
            and not any(role in (*layout.met, *layout.told_details) for layout in layouts)
        ):
            headings = [c.heading.text for layout in layouts for c in layout.columns if c.heading.parts]
            problem, remedy = f'no column in use is called "{target}"', suggest(target, headings)
            if stated:
                raise stated.error(problem, remedy, code="unknown-name")
            raise FmecaError(problem, remedy, code="unknown-name", file=book.name)


def detect_layouts(book: Book, options: Options) -> Detection:
    """Every worksheet of the chosen sheets, and what else they hold."""
    words = worksheet_lexicon(options.scheme)
    read, notes = _read_sheets(book, words, options)
    sheets = [sheet for parts in read.values() for sheet in parts]
    notes += _admit_unknown_headers(sheets, words, options)
    layouts = [layout for sheet in sheets for layout in sheet.worksheets]
    seen = list(dict.fromkeys(layout for sheet in sheets for layout in sheet.seen))
    if options.scheme and not layouts and (not options.scheme.customary or len(options.scheme.factors) == 1):
        layouts = _last_resort(seen, options.scheme)
    if overruled := {role for layout in layouts or seen for role in layout.overruled}:
        rest = {role: stated for role, stated in options.stated_columns.items() if role not in overruled}
        return detect_layouts(book, replace(options, stated_columns=rest))
    _require_named_columns(book, layouts or seen, words, options)
    for layout in layouts:
        name_by_place(layout, free_columns(layout))
    why = "not-in-settings" if options.stated_sheets else "not-chosen"
    skipped = [Skipped(grid.name, why) for grid in book.grids if grid not in read]
    for sheet in sheets:
        tables = {layout: None for layout in layouts if layout.region.grid is sheet.grid}
        skipped += _skipped_parts(
            sheet.grid, [(x.region, code) for x, code in (sheet.tables | tables).items()]
        )
    shaped = {grid: [sheet.grid for sheet in parts] for grid, parts in read.items()}
    grids = tuple(part for grid in book.grids for part in shaped.get(grid, [grid]))
    return Detection(replace(book, grids=grids), layouts, skipped, notes)


def _example_columns(region: Region) -> dict[str, str]:
    """The columns with the shortest cells may be ratings, and the first of the others the failure mode."""
    columns = [column for column in columns_of(region) if column.kind != "empty" and not column.numbers_rows]
    short = sorted(columns, key=lambda column: max(len(text or "") for text in column.texts))[:2]
    letters = [*sorted(c.letter for c in short), *(c.letter for c in columns if c not in short)]
    return dict(zip(("severity", "occurrence", "mode"), letters if len(short) == 2 else "BCA", strict=False))


def no_worksheet(book: Book, options: Options) -> FmecaError:
    """The error for a book in which nothing can be ranked, with the headings that it does have."""
    judge = WorksheetJudge(worksheet_lexicon(options.scheme), CLEAN)
    grids = chosen_grids(book, options.sheets)
    called = [grid for grid in grids if grid.name.casefold() == "worksheet" and not grid.cells.is_empty()]
    largest = max(called or grids, key=lambda grid: grid.cells.height, default=None)
    region = likeliest_region(largest, judge) if largest else None
    if region is None:
        remedy = "Choose the file that holds the worksheet."
        return FmecaError("the file is empty: it has no cells", remedy, code="empty-file", file=book.name)
    shown = ", ".join(f'{name} "{heading.text[:30]}"' for name, heading in list(region.headings.items())[:15])
    header = (
        f"the likeliest header is row {region.header_rows[0]}: {shown}" if shown else "there is no header"
    )
    first = (Heading(heading.parts[:1]) for heading in region.headings.values())
    if options.scheme is None and (hint := scheme_hint(first)):
        problem = "no worksheet with the usual ratings was found"
        return FmecaError(problem, hint, code="no-worksheet", file=book.name)
    if not region.body.height or any(x.code == "blank-form" for x in detect_layouts(book, options).skipped):
        problem = f"there are no failure modes below the header ({shown})"
        return FmecaError(problem, "Fill in the worksheet first.", code="blank-form", file=book.name)
    example = option("column", _example_columns(region))
    return FmecaError(
        f"no worksheet with ratings was found; {header}",
        f"Name the columns, as in {example}. {command('inspect')} shows what was skipped, and why.",
        code="no-worksheet",
        file=book.name,
        sheet=region.grid.name if len(book.grids) > 1 else None,
    )
