"""A table of a result: its data, and how each column is shown to people."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import polars as pl

Tone: TypeAlias = float
"""How alarming something is, from 0 (green) through 0.5 (yellow) to 1 (red)."""


def class_tones(names: Sequence[str]) -> dict[str, Tone]:
    """Evenly spaced tones for ordered classes, least first."""
    return {name: i / max(len(names) - 1, 1) for i, name in enumerate(names)}


@dataclass(frozen=True)
class Column:
    """How one column of a table's frame is shown."""

    key: str
    label: str
    style: Literal["text", "number", "significant", "percent", "money"] = "text"
    """`number` is exact up to six digits, `significant` has three, and `percent` shows a fraction."""
    priority: int = 1
    """The terminal always shows 1, adds 2, 3, … while they fit, and never shows 0."""
    on_page: bool = True
    tones: Mapping[str, Tone] = field(default_factory=dict)
    """The colour of a cell, by its text."""
    bar: bool = False
    """Draw a bar behind each number."""
    help: str = ""


@dataclass(frozen=True, eq=False)
class Table:
    """CSV gets every column of `frame`. People see those in `columns`, in that order."""

    title: str
    frame: pl.DataFrame
    columns: Sequence[Column]
    caption: str = ""
    terminal_rows: int = 20
    """How many rows the terminal shows. With 0 it leaves the table out."""
    leads: bool = False
    """On a page it stands before the charts, as the verdicts of a document do."""
    derived: Mapping[str, pl.Expr] = field(default_factory=dict)
    """Further columns that only people see, computed for the rows that are shown."""
    plan: "Callable[[Table], SheetPlan] | None" = None
    """Lays the table out for a workbook, where that is to differ from `columns`."""

    def shown(self, rows: int | None = None) -> pl.DataFrame:
        """The first rows, or all of them, with every column that `columns` may name."""
        return self.frame[:rows].with_columns(**self.derived)


@dataclass(frozen=True, eq=False, repr=False)
class SheetPlan:
    """A table as a workbook's sheet has it."""

    frame: pl.DataFrame
    columns: Sequence[Column]
    own: frozenset[str] = frozenset()
    """Keys of the columns that hold the text of the user's own cells."""
    printed: int | None = None
    """How many of the first columns make the print area, which is one page wide. By default there is none."""
    settings: Mapping[str, str] = field(default_factory=dict)
    """Those of a study that has this sheet as its worksheet."""
    companions: Sequence[Table] = ()
    """That study's other tables."""
