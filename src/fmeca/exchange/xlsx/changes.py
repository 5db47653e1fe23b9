"""What is to change in a sheet, and what came of it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from fmeca.exchange.xlsx.parts import Place
from fmeca.exchange.xlsx.precedents import BookCell
from fmeca.exchange.xlsx.typed_values import ColumnKind


@dataclass(frozen=True)
class SheetChanges:
    """Rows count as they will stand, unless it says otherwise. Columns count from 1."""

    texts: Mapping[Place, str | None] = field(default_factory=dict)
    deleted: Collection[int] = ()
    """By their old numbers."""
    added: Mapping[int, int | None] = field(default_factory=dict)
    """Each with the old number of the row that it takes after."""
    last_kept: int = 0
    """No row below this one has to keep its number, so a blank row of the form may stand for an added one."""
    tables: Sequence[tuple[int, int]] = ()
    """The old numbers of the first and the last row of data in each table."""
    header: tuple[int, int] = (0, 0)
    """The first and the last row of the first table's headings."""
    kinds: Mapping[int, ColumnKind] = field(default_factory=dict)
    read: Collection[int] = ()
    """The columns that the study reads."""
    derived: Collection[int] = ()
    """The columns, such as the RPN, whose texts the study works out when the ratings change."""
    inherited: Collection[Place] = ()
    """The blank cells of added rows that stand for the cell above."""
    typed: Mapping[Place, str | None] = field(default_factory=dict)
    """What the user has typed into columns with formulas, even if the file has that very text."""
    merge_bottoms: Mapping[Place, int] = field(default_factory=dict)
    """The last row of each merged cell of the study, by its first cell."""


@dataclass
class Outcome:
    """Cells are given by their sheet, row and column."""

    formulas: set[BookCell] = field(default_factory=set)
    """Those that hold a formula or a part of its result."""
    merged_away: set[BookCell] = field(default_factory=set)
    """Those whose text is shown by the merged cell that covers them."""
    unsaved: list[BookCell] = field(default_factory=list)
    """The formulas that could not be worked out."""
    broken: list[BookCell] = field(default_factory=list)
    """The formulas that referred to a deleted cell."""
    has_pivot_tables: bool = False
