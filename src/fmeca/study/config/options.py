"""What the user said about how to read a study."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fmeca.schemes import Scheme
from fmeca.study.config.overrides import Stated
from fmeca.study.tables import TableOptions


@dataclass(frozen=True)
class Options:
    scheme: Scheme | None = None
    settings: Mapping[str, object] = field(default_factory=dict)
    """Changes to the scheme, whichever is chosen."""
    sheets: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    legends: bool = True
    reshape: bool = True
    """Whether a sheet in an unusual shape may be turned or split. One whose cells are being edited may not."""
    stated_columns: Mapping[str, Stated] = field(default_factory=dict)
    """By role, the columns that the study's settings name. `columns` overrules them."""
    stated_sheets: tuple[str, ...] = ()
    """The same as `sheets`, if it is the study's settings that name these."""
    tables: Mapping[str, TableOptions] = field(default_factory=dict)
    """What is meant for the named tables, and under `worksheet` for its further columns."""

    def table(self, name: str) -> TableOptions:
        return self.tables.get(name, TableOptions())

    def is_label(self, text: str) -> bool:
        """Whether the scheme that was asked for knows this text as a level."""
        factors = self.scheme.factors.values() if self.scheme else ()
        return any(factor.lookup(text) is not None for factor in factors)
