"""What the user says about a study: in options, in its settings, and by the names of its sheets."""

from fmeca.study.config.options import Options
from fmeca.study.config.overrides import COLUMN, LEGENDS, SHEET, Stated, reading_key, stated_in
from fmeca.study.config.row_filter import column_texts, matching_rows
from fmeca.study.config.settings import Settings, read_settings, scheme_named, settings_header, with_settings
from fmeca.study.config.sheet_names import named_grids, tables_called, tables_resembled
from fmeca.study.config.table_options import (
    assign_columns,
    assign_sheets,
    is_table_role,
    qualified,
    sheet_of_table,
)

__all__ = [
    "COLUMN",
    "LEGENDS",
    "SHEET",
    "Options",
    "Settings",
    "Stated",
    "assign_columns",
    "assign_sheets",
    "column_texts",
    "is_table_role",
    "matching_rows",
    "named_grids",
    "qualified",
    "read_settings",
    "reading_key",
    "scheme_named",
    "settings_header",
    "sheet_of_table",
    "stated_in",
    "tables_called",
    "tables_resembled",
    "with_settings",
]  # fmt: skip
