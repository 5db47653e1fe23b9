"""The named tables beside the worksheet, and the links between their rows."""

from fmeca.study.tables.links import Links, follow, in_order, loop_findings
from fmeca.study.tables.reader import (
    Header,
    chosen_grids,
    empty_table,
    find_header,
    has_points,
    lone_table,
    mark_of,
    numeric_letters,
    read_table,
    retyped,
)
from fmeca.study.tables.structure import Hierarchy, StructureTree, function_net, item_tree
from fmeca.study.tables.table import NamedTable, type_columns
from fmeca.study.tables.unused import Concern, Unused, unused_notes, unused_records

__all__ = [
    "Concern",
    "Header",
    "Hierarchy",
    "Links",
    "NamedTable",
    "StructureTree",
    "Unused",
    "chosen_grids",
    "empty_table",
    "find_header",
    "follow",
    "function_net",
    "has_points",
    "in_order",
    "item_tree",
    "lone_table",
    "loop_findings",
    "mark_of",
    "numeric_letters",
    "read_table",
    "retyped",
    "type_columns",
    "unused_notes",
    "unused_records",
]  # fmt: skip
