"""The account of a study's input for one analysis: all that is unused, and what to say of the tables that it reads."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from pathlib import PurePath
from typing import TYPE_CHECKING

from fmeca.errors import FmecaError, option
from fmeca.results import Doubt, Note, listed, rows_listed
from fmeca.sheets import Grid, kinds
from fmeca.study.config import tables_called, tables_resembled
from fmeca.study.parsing import NUMERIC, WEAK_HEADING, fold, match_headings, unit_named
from fmeca.study.pipeline.accounting import free_columns
from fmeca.study.pipeline.typed import details_of
from fmeca.study.schema import declaration, table_names
from fmeca.study.tables import (
    Concern,
    InputAccount,
    NamedTable,
    SpareColumn,
    Unused,
    concern_of,
    heading_remarks,
    is_derived,
    is_set_aside,
    mark_of,
    spare_columns,
    unused_notes,
    unused_records,
)

if TYPE_CHECKING:
    from fmeca.study.pipeline.model import Study

RATINGS, RATES = "worksheet", "rates"
"""The two uses of the worksheet: its ratings, and its further columns such as the failure rate."""

# Warnings of the worksheet's reader that could turn a verdict on either use, and on the ratings alone.
_ROWS_IN_DOUBT = ("unused-sheet", "struck-row", "unsupported", "repeated-rows")
_RATINGS_IN_DOUBT = ("ambiguous-column", "missing-factor", "guessed-scheme")
_OF_ROWS = (*_ROWS_IN_DOUBT, "hidden-row", "hidden-sheet", "left-out", "reshaped")
_CALENDAR = ("day", "week", "month", "year", "decade")
_HOURS_IN_A_YEAR = 8760


def _ids(study: "Study", name: str) -> set[str]:
    try:
        frame = study.table(name).frame
    except FmecaError:
        return set()
    return {fold(text) for key in ("id", "name") if key in frame for text in frame[key].drop_nulls().unique()}


def _restates(study: "Study", name: str, letter: str) -> bool:
    try:
        table = study.table(name)
    except FmecaError:
        return False
    return is_derived(table, table.column_at(letter), mark_of(study.book, study.grids[name]))


def _of_table(study: "Study", name: str, told: bool, money: bool) -> list[Unused]:
    """`told` says whether the analysis reads the table, so that its spare columns may need a word."""
    grid, header = study.grids[name], study.header(name)
    letters = {key: found.letter for key, found in header.columns.items()}
    chosen_by, found = set(map(fold, study.options.table(name).where)), []
    for column in spare_columns(grid, header):
        if fold(column.heading) in chosen_by:
            continue
        concern = None
        if told:
            fields = study.fields(name)
            concern = concern_of(column, name, fields, letters, lambda table: _ids(study, table), money=money)
        if concern and concern.doubt and column.numbers and _restates(study, name, column.letter):
            text = f"The numbers in {{}} of the table {name} were not used. They follow from those that were."
            concern = Concern(text, "note")
        found.append(
            Unused(grid.file or study.name, grid.name, column.letter, column.heading or None, concern)
        )
    return found


def _of_rates(study: "Study", *, money: bool) -> Iterator[Unused]:
    """The worksheet's spare columns, as they bear on its rates. Ratings and what follows from them do not."""
    details = declaration("worksheet").details
    for layout in study.layouts:
        letters = {key: found.letter for key, found in details_of(layout).items()}
        for column in free_columns(layout):
            explained = column in layout.meanings or column in layout.derived or column.numbers_rows
            if (
                explained
                or column not in layout.own_columns
                or fold(column.heading.text) in map(fold, study.options.where)
            ):
                continue
            spare = SpareColumn(
                column.letter, column.heading.text, list(filter(None, column.texts)), column.set_aside
            )
            concern = concern_of(spare, "worksheet", details, letters, lambda _: (), money=money)
            file = layout.region.grid.file or study.name
            yield Unused(file, layout.sheet, column.letter, column.heading.text or None, concern)


def _lookalikes(study: "Study", tables: Collection[str]) -> Iterator[Unused]:
    """Sheets and files that were not read, and may hold rows of these tables."""
    grids = {grid.name: grid for grid in study.book.grids}
    read = {fold(PurePath(grid.file).stem) for grid in study.book.grids}
    for part in study.unused:
        if part.column or is_set_aside(part.sheet or part.file):
            continue
        stem, likely = PurePath(part.file).stem, []
        if part.sheet in grids:
            likely = tables_resembled(grids[part.sheet]) or tables_called(part.sheet or "", whole=True)
        elif (
            not part.sheet
            and kinds.ending(part.file) in (*kinds.WORKBOOK_ENDINGS, "txt")
            and fold(stem) not in read
        ):
            likely = tables_called(stem)
        for name in [name for name in likely if name in tables][:1]:
            naming = (
                f"Name it with {option('sheet', f'{name}={part.sheet}')}"
                if part.sheet
                else f"Save it as {name}.csv"
            )
            joining = f"Add its rows to the table {name}" if name in study.named else naming
            remedy = f'{joining}, or start its name with "Not used".'
            text = f"The {{}} was not read, but looks like the table {name}. {remedy}"
            yield replace(part, concern=Concern(text, doubt=True))


def _worksheet_notes(study: "Study", tables: Collection[str]) -> Iterator[Note]:
    for note in study.notes:
        told_apart = note.code in ("file-warning", "unused-column")
        if note.level == "warning" and not told_apart and (RATINGS in tables or note.code in _OF_ROWS):
            doubt = note.code in (*_ROWS_IN_DOUBT, *_RATINGS_IN_DOUBT)
            yield Doubt(note.text, code=note.code) if doubt else note
    if RATES in tables:
        if len(shifted := study.findings.filter(code="shifted-row")["row"]):
            rows = rows_listed(shifted)
            text = f"In the worksheet, the cells of {rows} may have moved."
            yield Doubt(f"{text} Put text that holds the separator in double quotes.", code="shifted-row")
        for layout in study.layouts:
            yield from heading_remarks("worksheet", details_of(layout), declaration("worksheet").details)


def _holds_number(table: str, heading: str) -> bool:
    fields = {
        key: x for key, x in declaration(table).columns.items() if x.type in NUMERIC or key == "confidence"
    }
    return any(x.weight > WEAK_HEADING for x in match_headings({"A": heading}, fields).values())


def _setting_notes(study: "Study") -> Iterator[Note]:
    for key, message in (
        study.settings.findings.filter(code="unknown-setting").select("row", "message").iter_rows()
    ):
        yield Doubt(f"Row {key} of the settings: {message}", code="unknown-setting")
    for row, key in study.settings.spare:
        text = (
            f'The setting "{key}" in row {row} is not known, and its number was not used. '
            'Correct its name, or start that with "Not used".'
        )
        # A beta or a confidence belongs in a table, and was meant to count.
        homes = [name for name in table_names() if _holds_number(name, key)]
        text += f" It is a column of the table {homes[0]}." if homes else ""
        yield (Doubt if homes else Note)(text, "warning", code="unused-setting")


def _calendar_quantities(table: NamedTable) -> Iterator[str]:
    """The columns in which days, months or years stand for operating time."""
    for key, field in table.fields.items():
        if field.type == "quantity" and field.operating:
            units = map(unit_named, table.frame[f"unit.{key}"].drop_nulls().unique())
            if any(name in _CALENDAR for unit in units for name, _ in unit.powers):
                yield key if table.name == "settings" else f"{key} of {table.name}"


def year_note(study: "Study", places: Iterable[str]) -> list[Note]:
    """Which year is meant, where the study runs for less than all of it."""
    try:
        yearly, daily = study.settings.known.get("yearly hours"), study.settings.get("hours per day")
        hours = (
            yearly.frame["yearly hours"][0]
            if yearly and yearly.unit_of("yearly hours") in (None, "h", "h/year")
            else None
        )
    except FmecaError:
        return []
    hours = hours or (daily and 365 * daily)
    if not hours or hours >= _HOURS_IN_A_YEAR or not (places := list(places)):
        return []
    text = (
        f"In the {listed(places)}, a year is taken as 8,760 h of operation, and a day as 24 h. By the settings, "
        f"a calendar year has only {hours:,.0f} h. If that one is meant, give the figures in hours."
    )
    return [Note(text, "warning", code="which-year")]


def tables_at(study: "Study", places: Collection[str | None]) -> set[str]:
    """The tables on these sheets or in these files. The worksheet comes as `RATES`, with the items that it needs."""

    def among(grid: Grid) -> bool:
        return grid.name in places or (grid.file or study.name) in places

    found = {name for name, grid in study.grids.items() if among(grid)}
    return found | ({RATES, "items"} if any(among(layout.region.grid) for layout in study.layouts) else set())


def account_of(study: "Study", tables: Collection[str], *, money: bool = False) -> InputAccount:
    """`tables` are those that the analysis reads, with `RATINGS` or `RATES` for the worksheet."""
    unused = [part if RATINGS in tables else replace(part, concern=None) for part in study.unused]
    for name in study.named:
        unused += study.once(_of_table, name, name in tables, money)
    unused += _lookalikes(study, tables)
    notes: list[Note] = []
    read = list(study.settings.known.values()) if "settings" in tables else []
    if RATES in tables:
        unused += _of_rates(study, money=money)
        read.append(study.table("worksheet"))
    if RATES in tables or RATINGS in tables:
        notes += _worksheet_notes(study, tables)
    for name in (name for name in study.named if name in tables):
        try:
            read.append(study.table(name))
        except FmecaError:
            continue  # Whoever needs the table is refused, with this error.
        notes += read[-1].notes
    if "settings" in tables:
        notes += _setting_notes(study)
    notes += unused_notes(unused, sheets=False)
    notes += year_note(study, (place for table in read for place in _calendar_quantities(table)))
    if study.options.where and (RATES in tables or RATINGS in tables):
        text = f"{option('where')} leaves out rows of the worksheet, and so do the figures from it."
        notes.append(Note(text, "warning", code="left-out"))
    return InputAccount(unused_records(unused), list(dict.fromkeys(notes)))
