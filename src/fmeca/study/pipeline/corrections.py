"""Joining what a study's settings say of its columns, sheets and legends with what the user says now."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from fmeca.errors import FmecaError, suggest
from fmeca.results import Note, listed, quoted
from fmeca.schemes import Scheme
from fmeca.sheets import Book, Grid
from fmeca.study.columns import (
    NOT_USED,
    Layout,
    is_headed,
    lay_out,
    measured_columns,
    role_named,
    worksheet_lexicon,
)
from fmeca.study.config import (
    COLUMN,
    LEGENDS,
    SHEET,
    Options,
    Settings,
    Stated,
    assign_columns,
    assign_sheets,
    is_table_role,
    qualified,
    sheet_of_table,
    stated_in,
)
from fmeca.study.parsing import fold
from fmeca.study.pipeline.typed import details_of


def _sheets(rows: Sequence[Stated], names: Sequence[str]) -> Iterator[str]:
    known = set(map(fold, names))
    for row in rows:
        for name in [row.value] if fold(row.value) in known else filter(str.strip, row.value.split(";")):
            if fold(name) not in known:
                problem = f'there is no sheet "{name.strip()}" to read'
                raise row.error(problem, suggest(name, names), code="unknown-name")
            yield name.strip()


def _columns(
    rows: Sequence[Stated], options: Options, scheme: Scheme | None
) -> tuple[dict[str, Stated], list[Note]]:
    words, found, notes = worksheet_lexicon(scheme), dict[str, Stated](), []
    for row in rows:
        name = row.key.removeprefix(COLUMN)
        try:
            role = role_named(name, scheme, words)
        except FmecaError as error:
            problem = f'the setting "{row.key.strip()}" names no role of a column'
            remedy = error.remedy if name else 'Write the key like "column severity".'
            if options.scheme is None:
                raise row.error(problem, remedy, "key", code=error.code) from None
            # It may be a factor of the study's own scheme, which the user has set aside.
            text = f"In row {row.row} of the settings, {problem} in the scheme {options.scheme.name}, and is not used."
            notes.append(Note(text, "warning", code="left-out"))
            continue
        if role in found:
            problem = f"the setting {row.key} is also given in row {found[role].row}"
            raise row.error(problem, "Keep one of them.", "key", code="duplicate-id")
        found[role] = row
    given = {role_named(name, scheme, words) for name in options.columns}
    return {role: row for role, row in found.items() if role not in given}, notes


def _is_of_table(row: Stated) -> bool:
    if row.key == SHEET:
        return sheet_of_table(row.value) is not None
    return row.key.startswith(COLUMN) and is_table_role(row.key.removeprefix(COLUMN))


def with_stated_tables(
    book: Book, named: Mapping[str, Grid], options: Options, settings: Settings
) -> tuple[dict[str, Grid], Options]:
    """Follow the settings that speak of a named table or of a further column, unless the user says otherwise."""
    stated, grids = Options(), dict(named)
    for row in sorted(filter(_is_of_table, stated_in(settings.table)), key=lambda row: row.key != SHEET):
        try:
            if row.key == SHEET:
                grids, stated = assign_sheets(book, grids, replace(stated, sheets=(row.value,)))
            else:
                role = row.key.removeprefix(COLUMN)
                role = role if qualified(role)[0] else f"worksheet.{role}"
                stated = assign_columns(book, grids, replace(stated, columns={role: row.value}))
        except FmecaError as error:
            raise row.error(error.problem, error.remedy, code=error.code) from error
    tables = dict(options.tables)
    for name, own in stated.tables.items():
        given = options.table(name)
        tables[name] = replace(
            given, sheet=given.sheet or own.sheet, columns={**own.columns, **given.columns}
        )
    return assign_sheets(book, named, replace(options, tables=tables))


def corrected(
    options: Options, settings: Settings, scheme: Scheme | None, names: Sequence[str]
) -> tuple[Options, list[Note]]:
    """`scheme` is the one that is known by now, and `names` are the sheets that may be worksheets."""
    rows = [row for row in stated_in(settings.table) if not _is_of_table(row)]
    if not rows:
        return options, []
    columns, notes = _columns([row for row in rows if row.key.startswith(COLUMN)], options, scheme)
    options = replace(options, stated_columns=columns)
    # A study that is read again brings the sheets of its settings along.
    theirs = options.sheets in ((), options.stated_sheets)
    sheets = tuple(_sheets([row for row in rows if row.key == SHEET], names)) if theirs else ()
    options = replace(options, sheets=sheets or options.sheets, stated_sheets=sheets)
    if sheets:
        text = f"As the study's settings say, failure modes are read only from {listed(map(quoted, sheets), 30)}."
        notes.append(Note(text, code="from-settings"))
    if settings.get(LEGENDS):
        options = replace(options, legends=False)
        notes.append(Note("As the study's settings say, legends are ignored.", code="from-settings"))
    return options, notes


def export_names(layout: Layout, options: Options, scheme: Scheme) -> dict[str, str]:
    """The columns' names for an export, where one that a correction set aside must not get its role back."""
    names = layout.names()
    if options.columns or options.stated_columns:
        found = lay_out(layout.region, layout.columns, worksheet_lexicon(scheme), {})
        was, now = ({column for role in x.roles for column in x.all_of(role)} for x in (found, layout))
        was |= set(measured_columns(layout.columns, worksheet_lexicon(scheme), scheme, ()).values())
        details = {one.letter for one in details_of(layout).values()}
        aside = (c.letter for c in was - now if c.letter not in details and not c.set_aside)
        names |= {at: NOT_USED + names[at] for at in aside}
    return names


def column_notes(layouts: Sequence[Layout], options: Options) -> Iterator[Note]:
    named, lettered = dict[str, None](), dict[str, None]()
    for layout in layouts:
        for role, column in layout.stated.items():
            text = f"{role.removesuffix(' rating')} in {column or 'no column'}"
            named[text] = None
            target = options.stated_columns[role].value
            if column and not is_headed(column, target):
                lettered[text] = None
    if rest := [text for text in named if text not in lettered]:
        yield Note(f"The study's settings name the columns: {listed(rest, 30)}.", code="from-settings")
    if lettered:
        yield Note(
            f"The study's settings name a column by its letter: {listed(lettered, 30)}. "
            "Check that it has not moved, or name it by its heading.",
            "warning",
            code="column-by-letter",
        )
