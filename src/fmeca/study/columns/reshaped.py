"""A sheet that was put into the usual shape, and the way back to the cells that the user sees."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from fmeca.sheets import Grid


@dataclass(frozen=True, eq=False, kw_only=True)
class ReshapedGrid(Grid):
    told: str
    """What was done, as a sentence."""
    guessed: bool = False
    """Whether that rests on an assumption."""
    home: str = ""
    """For one of several worksheets that stand side by side, the name of their sheet."""
    homes: Mapping[str, str] = field(default_factory=dict)
    """For each column that was split off, the letter of the column that holds its ratings."""
    cell_homes: Mapping[str, str] = field(default_factory=dict)
    """For each cell that was moved, where it stands on the user's sheet."""

    @classmethod
    def of(cls, grid: Grid, **changes: Any) -> Self:
        return cls(**{**vars(grid), **changes})


def has_own_rows(grid: Grid | None) -> bool:
    """Whether a worksheet has the rows of the user's sheet, and has them to itself."""
    return not (isinstance(grid, ReshapedGrid) and (grid.cell_homes or grid.home))
