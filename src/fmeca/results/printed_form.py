"""A form as it goes on paper: ruled tables of plain text, with no headline, charts or notes."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl


@dataclass(frozen=True, eq=False, repr=False)
class PrintedColumn:
    heading: str
    group: str
    """A title over several neighbouring columns."""
    cells: pl.Series


@dataclass(frozen=True, eq=False, repr=False)
class PrintedForm:
    title: str
    remarks: Sequence[tuple[str, str]]
    """Labels and values that stand below the title block, such as the scheme."""
    tables: Sequence[tuple[str, Sequence[PrintedColumn]]]
    """Each with its title, which a form of one table leaves empty."""
