"""The user's corrections of how a study is read, in the form in which the table `settings` has them."""

from collections.abc import Mapping
from typing import Any

from fmeca.study import Study
from fmeca.study.config import (
    COLUMN,
    SHEET,
    Options,
    Stated,
    assign_columns,
    assign_sheets,
    is_table_role,
    named_grids,
    qualified,
    sheet_of_table,
)
from fmeca.study.parsing import fold
from fmeca.study.schema import declaration
from fmeca.study.tables import field_named

WORKSHEET = "worksheet"


def key_of(table: str, field: str) -> str:
    """How the option `column` names a column of a named table, or a further one of the worksheet."""
    return f"{table}.{field.removeprefix('typed.')}"


def spelt_out(reading: Mapping[str, Any], study: Study | None) -> dict[str, Any]:
    """With the table named in each correction that is meant for one: `beta=F` as `events.beta=F`."""
    if study is None or not study.options.tables:
        return dict(reading)
    sheets = reading.get("sheet", ())
    given = Options(sheets=(sheets,) if isinstance(sheets, str) else tuple(sheets))
    _, given = assign_sheets(study.book, named_grids(study.book), given)
    # As when it was read: a scheme that the cells chose was not known yet.
    scheme = study.scheme if study.options.scheme or study.settings.get("scheme") else None
    told = assign_columns(study.book, study.grids, Options(scheme, columns=reading.get("column", {})))
    column = {key_of(name, key): x for name, own in told.tables.items() for key, x in own.columns.items()}
    sheet = [*given.sheets, *(f"{name}={own.sheet}" for name, own in given.tables.items())]
    spelt = {**reading, "sheet": sheet, "column": {**told.columns, **column}}
    return {key: value for key, value in spelt.items() if value}


def subject_of(row: Stated, study: Study) -> str | None:
    """What a row of the settings decides of a table: its sheet, as `events=`, or a column, as `events.beta`."""
    if row.key == SHEET:
        pair = sheet_of_table(row.value)
        return pair and f"{pair[0]}="
    if not row.key.startswith(COLUMN) or not is_table_role(role := row.key.removeprefix(COLUMN)):
        return None
    table, role = qualified(role)
    if table in (None, WORKSHEET):
        return key_of(WORKSHEET, field_named(role, declaration(WORKSHEET).details) or fold(role))
    return key_of(table, field_named(role, study.fields(table)) or fold(role))
