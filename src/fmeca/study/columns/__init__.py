"""Finding a worksheet's header, and giving each column its role."""

from fmeca.study.columns.by_place import name_by_place
from fmeca.study.columns.header_detection import WorksheetJudge, factors_named
from fmeca.study.columns.layout import (
    AFTER,
    CONFIRMING_SHARE,
    LETTER_SETS,
    MEASURED,
    Layout,
    agreement,
    called,
    letter_set,
)
from fmeca.study.columns.measures import measured_columns, note_units
from fmeca.study.columns.named_columns import lay_out_as_told
from fmeca.study.columns.reshaped import ReshapedGrid, has_own_rows
from fmeca.study.columns.role_assignment import lay_out
from fmeca.study.columns.role_names import (
    class_heading,
    column_roles,
    find_columns,
    headed_exactly,
    is_headed,
    part_role,
    role_named,
    role_of,
    worksheet_lexicon,
)
from fmeca.study.columns.sheet_column import NOT_USED, SheetColumn, columns_of
from fmeca.study.tables import UNUSED

__all__ = [
    "AFTER",
    "CONFIRMING_SHARE",
    "LETTER_SETS",
    "MEASURED",
    "NOT_USED",
    "UNUSED",
    "Layout",
    "ReshapedGrid",
    "SheetColumn",
    "WorksheetJudge",
    "agreement",
    "called",
    "class_heading",
    "column_roles",
    "columns_of",
    "factors_named",
    "find_columns",
    "has_own_rows",
    "headed_exactly",
    "is_headed",
    "lay_out",
    "lay_out_as_told",
    "letter_set",
    "measured_columns",
    "name_by_place",
    "note_units",
    "part_role",
    "role_named",
    "role_of",
    "worksheet_lexicon",
]  # fmt: skip
