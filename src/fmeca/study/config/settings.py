"""The table `settings`: what holds for the whole study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from fmeca.errors import FmecaError, did_you_mean
from fmeca.results import TITLE_FIELDS, listed
from fmeca.schemes import Scheme, load_scheme
from fmeca.schemes.toml import BadSettingError
from fmeca.sheets import Book, Grid, column_number
from fmeca.sheets import letter as letter_of
from fmeca.study.config.options import Options
from fmeca.study.config.overrides import LEGENDS, reading_key
from fmeca.study.parsing import FoundColumn, is_title_key, match_headings
from fmeca.study.schema import declaration, findings
from fmeca.study.tables import (
    Header,
    NamedTable,
    SpareColumn,
    empty_table,
    find_header,
    is_set_aside,
    mark_of,
    read_table,
    type_columns,
    with_unit_columns,
)


@dataclass(frozen=True, eq=False)
class Settings:
    table: NamedTable
    """As the sheet has them: `key` and `value`."""
    known: dict[str, NamedTable]
    """Each declared key that has a value, as a table of one row."""
    spare: Sequence[tuple[int, str]] = ()
    """The rows that give a number to a key that is not known."""

    def get(self, key: str) -> Any:
        """A text, a choice or a plain number; None if it is not set."""
        if key not in self.known:
            return None
        self.known[key].require()
        return self.known[key].frame[key][0]

    def quantity(self, key: str, unit: str) -> float | None:
        return self.known[key].quantity(key, unit)[0] if key in self.known else None

    def unit_of(self, key: str) -> str | None:
        return self.known[key].unit_of(key) if key in self.known else None

    @property
    def changes(self) -> dict[str, str]:
        """The keys with a dot, which change the scheme."""
        pairs = self.table.frame.select("key", "value").drop_nulls().iter_rows()
        return {key: value for key, value in pairs if "." in key.strip(".") and " " not in key}

    @property
    def findings(self) -> pl.DataFrame:
        return findings.of_fields([self.table.findings, *(table.findings for table in self.known.values())])


def settings_header(grid: Grid) -> Header:
    """Without headings, the keys are in the first column and the values in the next."""
    fields = declaration("settings").columns
    header = find_header(grid, fields)
    if len({found.letter for found in header.columns.values()}) == 2:
        return header
    left, right, *_ = (*grid.letters, letter_of(column_number(grid.letters[0]) + 1))
    columns = {"key": FoundColumn(left, 1), "value": FoundColumn(right, 1)}
    return with_unit_columns(grid, Header(-1, {}, columns), fields)


def read_settings(book: Book, grid: Grid | None) -> Settings:
    declared = declaration("settings")
    # A key may be left without a value.
    fields = {**declared.columns, "value": replace(declared.columns["value"], required=False)}
    if grid is None or len(grid.letters) < 2:
        return Settings(empty_table(book, "settings", fields), {})
    header = settings_header(grid)
    table = read_table(book, grid, "settings", fields, header)
    known: dict[str, NamedTable] = {}
    letter, unknown, spare = header.columns["value"].letter, [], []
    # The title block is read apart, and only when it is asked for.
    of_block = {label.lower() for label in TITLE_FIELDS.values()}
    keys = {name: field for name, field in declared.keys.items() if name not in of_block}
    for at, (key, value) in enumerate(table.frame.select("key", "value").iter_rows()):
        if reading_key(key) not in (None, LEGENDS):
            continue  # These may be repeated, and are checked when the worksheet is read.
        found = match_headings({letter: key or ""}, keys) if value else {}
        for name, column in found.items():
            own = {name: declared.keys[name]}
            rows = table.frame[at].select("sheet", "row", pl.col("value").alias(letter))
            frame, wrong = type_columns(rows, own, {name: column}, mark_of(book, grid))
            if name in known:
                problem = f"the setting {name} is also given in row {known[name].frame['row'][0]}"
                wrong.append(findings.on_field(frame, name, "duplicate-id", problem, "Keep one of them."))
            known[name] = replace(table, fields=own, frame=frame, findings=findings.of_fields(wrong))
        if found or not key or not value or is_set_aside(key) or is_title_key(key):
            continue
        if hint := did_you_mean(key, declared.keys):
            problem = f'the setting "{key}" is not known, and is not used'
            unknown.append(
                findings.on_field(table.frame[at], None, "unknown-setting", problem, hint, "warning")
            )
        elif "." not in key:
            cell = SpareColumn(letter, key, [value])
            if cell.numbers and not cell.says("harmless") and not cell.names_rows:
                spare.append((table.frame["row"][at], key))
    return Settings(replace(table, findings=findings.of_fields([table.findings, *unknown])), known, spare)


def scheme_named(settings: Settings, key: str, book: Book, changes: Mapping[str, object]) -> Scheme | None:
    """The scheme that a setting names: a built-in one, or a file inside the study's folder."""
    name = settings.get(key)
    if name is None:
        return None
    source = book.beside(name) if any(sign in name for sign in "./\\") else name
    if source is None:
        problem = f"the scheme {name} is not a file inside the study's folder"
        remedy = "Copy it there, and give its name alone."
        raise settings.known[key].error(0, key, problem, remedy, code="missing-file")
    try:
        scheme = load_scheme(source)
    except FmecaError as error:
        if error.file:
            raise
        raise settings.known[key].error(0, key, error.problem, error.remedy, code=error.code) from error
    try:
        return load_scheme(source, changes) if changes else scheme
    except BadSettingError as error:
        # What the user gave as an option stands in no cell, and the error names that option.
        if any(settings.changes.get(one) != value for one, value in error.settings.items()):
            raise
        at = settings.table.frame["key"].index_of(next(iter(error.settings)))
        problem = f"the setting {listed(error.settings)}: {error.reason}"
        raise settings.table.error(at or 0, "value", problem, error.remedy, code=error.code) from error


def with_settings(options: Options, settings: Settings, book: Book) -> Options:
    """What the user says now overrules what the study says. Its changes belong to its own scheme."""
    if options.scheme:
        return options
    changes = {**settings.changes, **options.settings}
    return replace(options, settings=changes, scheme=scheme_named(settings, "scheme", book, changes))
