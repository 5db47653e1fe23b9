"""What the grid page asks and sends. These routes serve that page alone, so OpenAPI leaves them out."""

from contextlib import suppress
from secrets import token_hex
from typing import Annotated, Any

import polars as pl
from fastapi import APIRouter, Query
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

from fmeca.store.content import ID
from fmeca.store.edits import Cell
from fmeca.store.errors import Missing
from fmeca.web.access import Editor, InWorkspace, Viewer
from fmeca.web.saving import RowId, Saved, VersionNumber, save
from fmeca.workspace.grid.actions import add_action
from fmeca.workspace.grid.outline import first_sheet
from fmeca.workspace.grid.row_edits import EditRequest, cell_text, edit_rows, letter_of
from fmeca.workspace.grid.view import findings_of, flags, sheet_view
from fmeca.workspace.version import StudyVersion
from fmeca.workspace.workspace import ChangeSet

router = APIRouter(prefix="/studies/{study}/grid", include_in_schema=False)

Letter = Annotated[str, Field(pattern="^[A-Z]{1,3}$")]


class EditBatch(BaseModel):
    key: str = Field(default_factory=token_hex, max_length=64)
    """The same each time that the page sends this batch."""
    sheet: str
    set: list[tuple[RowId, Letter, str | None, str | None]] = []
    """The row, the column, the text that the user saw there, and the new one."""
    add: list[dict[Letter, str]] = []
    above: RowId | None = None
    below: RowId | None = None
    delete: dict[RowId, dict[Letter, str]] = {}


@router.get("")
def get_grid(
    membership: Viewer,
    workspace: InWorkspace,
    sheet: str = "",
    since: Annotated[VersionNumber | None, Query()] = None,
) -> JSONResponse:
    version = workspace.load(membership.study)
    known = None
    if since:
        with suppress(Missing):
            known = workspace.load(membership.study, since)
    if sheet not in (each.name for each in version.content.sheets):
        sheet, known = first_sheet(version), None
    # Made of plain values, so it need not be walked once more.
    return JSONResponse(sheet_view(version, sheet, known))


@router.post("")
def edit_grid(membership: Editor, workspace: InWorkspace, batch: EditBatch) -> Saved:
    cells = [Cell(row, at, was, cell_text(now)) for row, at, was, now in batch.set]
    rows = [{at: text for at, typed in row.items() if (text := cell_text(typed))} for row in batch.add]
    request = EditRequest(batch.sheet, cells, rows, batch.above, batch.below, batch.delete)

    def prepare(version: StudyVersion) -> ChangeSet:
        for at in {*(cell.column for cell in cells), *(at for row in rows for at in row)}:
            letter_of(version, batch.sheet, f"${at}")
        return edit_rows(version, request)

    return save(workspace, membership, prepare, keyed=batch)


class NewAction(BaseModel):
    key: str = Field(default_factory=token_hex, max_length=64)
    sheet: str
    rows: list[RowId] = Field(min_length=1, max_length=1000)


@router.post("/action")
def start_action(membership: Editor, workspace: InWorkspace, new: NewAction) -> dict[str, Any]:
    def prepare(version: StudyVersion) -> ChangeSet:
        past = workspace.studies.changes(membership.study, 0, version.number)
        return add_action(version, new.sheet, new.rows, [edit for change in past for edit in change.edits])

    saved = save(workspace, membership, prepare, keyed=new)
    content = workspace.load(membership.study, saved.version).content
    return saved.model_dump() | {"sheet": content.sheet_of(saved.added[-1]).name}


@router.get("/flags")
def get_flags(membership: Viewer, workspace: InWorkspace, sheet: str) -> JSONResponse:
    return JSONResponse(flags(workspace.load(membership.study), sheet))


@router.get("/findings")
def get_findings(
    membership: Viewer, workspace: InWorkspace, sheet: str, row: Annotated[RowId, Query()]
) -> list[dict[str, Any]]:
    found = findings_of(workspace.load(membership.study), sheet).filter(pl.col(ID) == row)
    return found.select("level", "column", "message").to_dicts()
