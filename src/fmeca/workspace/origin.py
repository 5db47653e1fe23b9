"""The workbook that a study's sheets were read from, into which its edits go back."""

from dataclasses import dataclass
from functools import cached_property

from fmeca.errors import FmecaError
from fmeca.exchange.annotated import unannotated
from fmeca.exchange.xlsx import OpenWorkbook, formula_columns, refusing_faults
from fmeca.store.content import Content


@dataclass(frozen=True, eq=False)
class Origin:
    data: bytes
    content: Content
    """As it was read from `data`. Its ids say which row of the file each row of a later version is."""
    version: int

    @cached_property
    def own_data(self) -> bytes:
        """Without the annotations, which an edit would make stale."""
        return unannotated(self.data)

    @cached_property
    def formula_columns(self) -> dict[str, dict[int, bool]]:
        """A file that cannot be patched counts as having no formulas."""
        try:
            with refusing_faults():
                return formula_columns(OpenWorkbook(self.data))
        except FmecaError:
            return {}
