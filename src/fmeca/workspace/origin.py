"""The workbook that a study's sheets were read from, into which its edits go back."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from fmeca.errors import FmecaError
from fmeca.exchange.annotated import unannotated
from fmeca.exchange.xlsx import OpenWorkbook, formula_columns, refusing_faults
from fmeca.sheets import Book, parse_book
from fmeca.store.content import Content
from fmeca.store.edits import Edit, SetCells, applied, from_json
from fmeca.store.studies import Change

UNDID, REDID = "Undid: ", "Redid: "
"""The history records that a change is an undo only in its summary, so stored studies fix these two words."""
Written = dict[tuple[str, int, str, str | None], bool]
"""By sheet, row id, letter and text: whether the user typed it, or else it followed from another edit."""


def written_by(edits: Iterable[Edit]) -> Written:
    """A change starts with the user's own edit."""
    return {
        (edit.sheet, cell.row, cell.column, cell.now): not place
        for place, edit in enumerate(edits)
        if isinstance(edit, SetCells)
        for cell in edit.cells
    }


@dataclass(frozen=True, eq=False)
class Origin:
    data: bytes
    first: Content
    """The version that it made."""
    changes_until: Callable[[int], Sequence[Change]]
    """Those since then, up to a version."""

    @cached_property
    def content(self) -> Content:
        """As it was read from `data`. Its ids say which row of the file each row of a later version is."""
        relinks = from_json((self.first.upload or {}).get("relinks", "[]"))
        return applied(self.first, (edit.inverse() for edit in relinks))

    def typed_until(self, version: int) -> Written:
        """What has been written since then. It only matters in a workbook with formulas."""
        found: Written = {}
        for change in self.changes_until(version) if self.formula_columns else ():
            # An undo only brings back what was written before.
            if not change.summary.startswith((UNDID, REDID)):
                found |= written_by(change.edits)
        return found

    @cached_property
    def own_data(self) -> bytes:
        """Without the annotations, which an edit would make stale."""
        return unannotated(self.data)

    @cached_property
    def book(self) -> Book:
        """As it is read today."""
        return parse_book(self.data, self.content.name)

    @cached_property
    def formula_columns(self) -> dict[str, dict[int, bool]]:
        """A file that cannot be patched counts as having no formulas."""
        try:
            with refusing_faults():
                return formula_columns(OpenWorkbook(self.data))
        except FmecaError:
            return {}
