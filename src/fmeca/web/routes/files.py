"""A study's own files: its sheets as a workbook, the file that it came from, and those attached to it."""

from typing import Annotated

from fastapi import APIRouter, Query, Response, UploadFile

from fmeca.results import Note
from fmeca.web.access import Editor, InWorkspace, Viewer
from fmeca.web.limits import working_on
from fmeca.web.rendering import download, with_warnings
from fmeca.web.saving import ChosenVersion, Saved, save
from fmeca.workspace.names import stored_name
from fmeca.workspace.round_trip.download import download_of
from fmeca.workspace.structure_edits import set_file

router = APIRouter(prefix="/studies/{study}", tags=["files"])


@router.get("/workbook", response_class=Response)
def download_workbook(
    membership: Viewer,
    workspace: InWorkspace,
    number: ChosenVersion = None,
    plain: Annotated[bool, Query(description="Only the values, each at its own address.")] = False,
    annotate: Annotated[
        bool, Query(description="With ranks, findings and a summary, as `rank` adds them.")
    ] = False,
) -> Response:
    """The uploaded xlsx or xlsm workbook with every edit in it. Any other study comes as a plain workbook.

    The header `X-Workbook` says `own` or `plain`, and `X-Caution` why, with all else that the reader must know.
    The scheme and the other corrections that were chosen go into the table `settings`.
    """
    version = workspace.load(membership.study, number)
    name = workspace.studies.name(membership.study)
    if annotate:
        _ = version.ranking  # Refuses a study that cannot be ranked.
    with working_on(version):
        found = download_of(version, plain=plain, annotate=annotate)
    response = download(found.data, f"{name[:80]} v{version.number}{found.ending}")
    response.headers["X-Workbook"] = "own" if found.is_own else "plain"
    return with_warnings(response, [Note(text, "warning", code="caution") for text in found.cautions])


@router.get("/source", response_class=Response)
def download_source(membership: Viewer, workspace: InWorkspace) -> Response:
    """The file that the study started from, byte for byte. Several CSV files come as a zip."""
    name, data = workspace.studies.source(membership.study)
    return download(data, name)


@router.post("/files", status_code=201)
def attach_file(membership: Editor, workspace: InWorkspace, file: UploadFile) -> Saved:
    """Attach a file that the study names, such as its scheme or its evidence. It replaces one of the same name."""
    name, data = stored_name(file.filename or ""), file.file.read()
    return save(
        workspace,
        membership,
        lambda latest: set_file(workspace, membership.study, latest, name, data),
        [data],
    )


@router.get("/files/{name:path}", response_class=Response)
def download_file(membership: Viewer, workspace: InWorkspace, name: str) -> Response:
    """An attached file."""
    digest = workspace.load(membership.study).content.file(name)
    return download(workspace.studies.attachment(membership.study, digest), name.rpartition("/")[2])


@router.delete("/files/{name:path}")
def remove_file(membership: Editor, workspace: InWorkspace, name: str) -> Saved:
    """Remove an attached file. Earlier versions keep it."""
    return save(
        workspace, membership, lambda latest: set_file(workspace, membership.study, latest, name, None)
    )
