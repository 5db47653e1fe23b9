"""Starting an action for some failure causes, with the ids and the table that it takes."""

from collections.abc import Sequence

import polars as pl

from fmeca.errors import FmecaError
from fmeca.results import listed
from fmeca.sheets import ROW
from fmeca.store.edits import Cell, Edit
from fmeca.store.errors import Conflict
from fmeca.workspace.grid.ids import new_ids
from fmeca.workspace.grid.outline import outline
from fmeca.workspace.grid.row_edits import EditRequest, edit_rows
from fmeca.workspace.structure_edits import add_column, add_table
from fmeca.workspace.version import StudyVersion
from fmeca.workspace.workspace import ChangeSet

_WORKSHEET_ACTIONS_IGNORED = (
    "The page Actions now chooses from this table, and no longer from the worksheet's own ratings after "
    "actions. To go on with those, undo this, and add the column “action cost” to the worksheet."
)


class _Steps:
    """Several changes that are saved as one."""

    def __init__(self, before: StudyVersion) -> None:
        self.changes: list[ChangeSet] = []
        self.version = before

    def take(self, change: ChangeSet) -> None:
        self.changes.append(change)
        self.version = change.outcome

    def letter(self, sheet: str, role: str, heading: str) -> str:
        """The column is added if the sheet lacks it."""
        if at := next((x.letter for x in outline(self.version, sheet).columns if x.role == role), None):
            return at
        self.take(add_column(self.version, sheet, heading))
        return outline(self.version, sheet).columns[-1].letter


def _row_ids(steps: _Steps, sheet: str, rows: Sequence[int], past: Sequence[Edit]) -> list[str]:
    held = steps.version.content.sheet(sheet).cells_of(rows)
    if len(held) < len(set(rows)):
        remedy = "Nothing was saved. Choose another row."
        raise Conflict("somebody has deleted the row meanwhile", remedy, code="conflict")
    worksheet = steps.version.study.worksheet
    known = dict(worksheet.filter(sheet=sheet).select(ROW, "id").iter_rows())
    ids = {row: known[number] for row, (number, _) in held.items() if number in known}
    if not ids:
        problem = "an action is linked to a failure cause, and this row holds none"
        raise FmecaError(problem, "Choose a row that does.", code="not-applicable")
    for id_ in filter(None, ids.values()):
        if len(same := worksheet.filter(pl.col("id") == id_)) > 1:
            problem = f'rows {listed(same[ROW], 5)} have the same id "{id_}", so an action cannot name one'
            raise FmecaError(problem, "Give each row an id of its own.", code="duplicate-id")
    if lacking := [row for row, id_ in ids.items() if id_ is None]:
        at = steps.letter(sheet, "id", "ID")
        ids |= zip(lacking, new_ids(steps.version, "worksheet", "F", len(lacking), past), strict=True)
        steps.take(
            edit_rows(steps.version, EditRequest(sheet, [Cell(row, at, None, ids[row]) for row in lacking]))
        )
    return list(ids.values())


def add_action(before: StudyVersion, sheet: str, rows: Sequence[int], past: Sequence[Edit]) -> ChangeSet:
    """`past` are the edits of the whole history, which holds the ids that are no longer in use."""
    steps, study = _Steps(before), before.study
    linked = _row_ids(steps, sheet, rows, past)
    if "actions" not in study.grids:
        steps.take(add_table(steps.version, "actions"))
    table, actions = steps.version.study.grids["actions"].name, study.table("actions")
    (name,) = new_ids(steps.version, "actions", "A", 1, past)
    cells = {
        steps.letter(table, "id", "ID"): name,
        steps.letter(table, "treats", "Linked causes"): "; ".join(linked),
    }
    steps.take(edit_rows(steps.version, EditRequest(table, add=[cells])))
    edits = [edit for change in steps.changes for edit in change.edits]
    notices = [_WORKSHEET_ACTIONS_IGNORED] if study.has_target_ratings and not len(actions) else []
    summary = f"Added the action {name} for {listed(linked, 5)}"
    return ChangeSet(summary, edits, before.next_with(edits), notices)
