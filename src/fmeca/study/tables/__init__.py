"""The named tables beside the worksheet, and the links between their rows."""

from fmeca.study.tables.cautions import heading_remarks
from fmeca.study.tables.derived import is_derived
from fmeca.study.tables.header import (
    UNUSED,
    Header,
    TableOptions,
    find_header,
    is_set_aside,
    letters_called,
    with_unit_columns,
)
from fmeca.study.tables.links import Links, follow, in_order, loop_findings
from fmeca.study.tables.lone import field_named, lone_table
from fmeca.study.tables.reader import (
    chosen_grids,
    empty_table,
    has_points,
    mark_of,
    numeric_letters,
    read_table,
    retyped,
)
from fmeca.study.tables.row_filter import filtered, rows_meeting, rows_with, texts_under
from fmeca.study.tables.spare import SpareColumn, concern_of, counts_failures, likeliest_column, spare_columns
from fmeca.study.tables.structure import Hierarchy, StructureTree, function_net, item_tree
from fmeca.study.tables.table import NamedTable, type_columns
from fmeca.study.tables.unused import Concern, InputAccount, Unused, unused_notes, unused_records

__all__ = [
    "UNUSED",
    "Concern",
    "Header",
    "Hierarchy",
    "InputAccount",
    "Links",
    "NamedTable",
    "SpareColumn",
    "StructureTree",
    "TableOptions",
    "Unused",
    "chosen_grids",
    "concern_of",
    "counts_failures",
    "empty_table",
    "field_named",
    "filtered",
    "find_header",
    "follow",
    "function_net",
    "has_points",
    "heading_remarks",
    "in_order",
    "is_derived",
    "is_set_aside",
    "item_tree",
    "letters_called",
    "likeliest_column",
    "lone_table",
    "loop_findings",
    "mark_of",
    "numeric_letters",
    "read_table",
    "retyped",
    "rows_meeting",
    "rows_with",
    "spare_columns",
    "texts_under",
    "type_columns",
    "unused_notes",
    "unused_records",
    "with_unit_columns",
]  # fmt: skip
