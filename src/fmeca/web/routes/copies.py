"""A newer copy of a study's workbook: what it would change, and taking it in."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response, UploadFile

from fmeca.results import Note
from fmeca.store.errors import Conflict
from fmeca.web.access import Editor, InWorkspace
from fmeca.web.limits import working_on
from fmeca.web.rendering import respond
from fmeca.web.saving import Saved, VersionNumber, save
from fmeca.workspace.history import compare
from fmeca.workspace.names import stored_name
from fmeca.workspace.round_trip.new_copy import take_copy
from fmeca.workspace.version import StudyVersion
from fmeca.workspace.workspace import ChangeSet

router = APIRouter(prefix="/studies/{study}/workbook", tags=["files"])

_SEEN = "The version that you compared it with. If the study has changed since, the answer is 409."


def _name(file: UploadFile) -> str:
    return stored_name(file.filename or "").rpartition("/")[2]


@router.post("/comparison", response_model=dict[str, Any])
def compare_copy(
    membership: Editor,
    workspace: InWorkspace,
    file: UploadFile,
    format: Annotated[str, Query(description="json, csv, xlsx or html.")] = "json",
) -> Response:
    """What uploading this copy would change. Nothing is saved. The header `X-Version` has the study's version."""
    latest, name = workspace.load(membership.study), _name(file)
    with working_on(latest):
        change = take_copy(workspace, membership.study, latest, name, file.file.read())
        doubts = [Note(text, "warning", code="newer-copy") for text in change.notices]
        found = compare(latest, change.outcome, (f"version {latest.number}", name), doubts)
        response = respond(found, format, f"{name} against version {latest.number}")
    response.headers["X-Version"] = str(latest.number)
    return response


@router.post("")
def upload_copy(
    membership: Editor,
    workspace: InWorkspace,
    file: UploadFile,
    seen: Annotated[VersionNumber | None, Query(alias="version", description=_SEEN)] = None,
) -> Saved:
    """Make the study what this copy of its workbook has, as one change. Later downloads are made from this file.

    `notices` name the changes of the workbench that the copy takes back.
    """
    name, data = _name(file), file.file.read()

    def prepare(latest: StudyVersion) -> ChangeSet:
        if seen not in (None, latest.number):
            remedy = "Nothing was saved. Compare the copy again."
            raise Conflict("somebody has changed the study meanwhile", remedy, code="conflict")
        with working_on(latest):
            return take_copy(workspace, membership.study, latest, name, data)

    return save(workspace, membership, prepare, [data])
