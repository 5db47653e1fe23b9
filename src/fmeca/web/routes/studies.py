"""Listing, starting, renaming and deleting studies."""

from collections import Counter
from datetime import datetime
from typing import Any

from fastapi import APIRouter, Request
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ConfigDict, Field, ValidationError
from starlette.concurrency import run_in_threadpool

from fmeca.analyses.declaring import Reading, keywords_of
from fmeca.errors import FmecaError, named_by
from fmeca.store.members import Role, no_study
from fmeca.web.access import InWorkspace, Owner, SignedIn, Viewer
from fmeca.web.fields import read_fields, schema_of
from fmeca.web.naming import Pages
from fmeca.web.saving import Name
from fmeca.workspace.archives import MOST_FILES
from fmeca.workspace.grid.outline import table_of
from fmeca.workspace.importing import import_blank, import_example, import_upload
from fmeca.workspace.round_trip.download import plain_notices

router = APIRouter(prefix="/studies", tags=["studies"])


class ListedStudy(BaseModel):
    id: str
    name: str
    version: int
    role: Role = Field(description="The caller's.")
    source_name: str = Field(description="The file that it started from.")
    changed_by: str
    changed_at: datetime


class StartedStudy(ListedStudy):
    notices: list[str] = Field(description="Why its workbook will be a plain one, if it will.")


class ListedSheet(BaseModel):
    name: str
    table: str | None = Field(
        description="`worksheet`, another table's name, or null for a sheet that is only kept."
    )
    hidden: bool


class StudyDetails(ListedStudy):
    sheets: list[ListedSheet]
    reading: dict[str, Any]
    files: list[str]


class NewStudy(BaseModel):
    model_config = ConfigDict(extra="forbid")
    example: str | None = Field(None, description="An example's name, such as `brake-dfmea`.")
    kind: str | None = Field(None, description="For an empty study: design, process, system or msr.")
    name: Name | None = None


class Renaming(BaseModel):
    model_config = ConfigDict(extra="forbid")
    name: Name


_OPTIONS = {each.name: each for each in keywords_of(Reading) if each.option.stored == "setting"}
_FILES = {"type": "array", "items": {"type": "string", "format": "binary"}}
_BODIES = {
    "application/json": {"schema": NewStudy.model_json_schema()},
    "multipart/form-data": {
        "schema": {
            "type": "object",
            "properties": {"file": _FILES, **{key: schema_of(x) for key, x in _OPTIONS.items()}},
        }
    },
}


@router.get("")
def list_studies(account: SignedIn, workspace: InWorkspace) -> list[ListedStudy]:
    """The caller's studies, the last changed first."""
    return [ListedStudy(**study) for study in workspace.studies.of(account.id)]


async def _sent(request: Request) -> tuple[NewStudy, dict[str, bytes], dict[str, Any]]:
    """With the files, and the options for reading them."""
    try:
        if "form" not in request.headers.get("content-type", ""):
            return NewStudy.model_validate_json(await request.body() or b"{}"), {}, {}
        async with request.form(max_files=MOST_FILES) as form:
            files = [
                (x.filename or "", await x.read()) for _, x in form.multi_items() if not isinstance(x, str)
            ]
            texts = [(key, x) for key, x in form.multi_items() if isinstance(x, str)]
            options = [(key, x) for key, x in texts if files and key in _OPTIONS]
            start = NewStudy.model_validate(dict(pair for pair in texts if pair not in options))
    except ValidationError as error:
        raise RequestValidationError([x | {"loc": ("body", *x["loc"])} for x in error.errors()]) from error
    for name, times in Counter(name for name, _ in files).most_common(1):
        if times > 1:
            raise FmecaError("two files have this name", "Rename one of them.", code="ambiguous", file=name)
    fields = list(_OPTIONS.values())
    with named_by(Pages(fields)):
        return start, dict(files), read_fields(fields, options)


@router.post("", status_code=201, openapi_extra={"requestBody": {"required": True, "content": _BODIES}})
async def start_study(request: Request, account: SignedIn, workspace: InWorkspace) -> StartedStudy:
    """Start a study from uploaded files, from an example, or empty. The caller becomes its owner.

    Upload one worksheet file, the CSV files of one study, or a zip of either. Other files, such as a scheme,
    are attached to it. Options for reading them, such as `column`, are kept as its column mapping.
    """
    start, files, options = await _sent(request)
    if sum(map(bool, (files, start.example, start.kind))) != 1:
        remedy = "Send a `file`, an `example` or a `kind`."
        raise FmecaError("a study starts from one source", remedy, code="bad-request")

    def create() -> StartedStudy:
        if files:
            study = import_upload(workspace, files, account, **options)
        elif start.example:
            study = import_example(workspace, start.example, account)
        else:
            study = import_blank(workspace, start.kind or "", start.name or "New study", account)
        if start.name:
            workspace.studies.rename(study, start.name)
        listed = next(found for found in workspace.studies.of(account.id) if found["id"] == study)
        return StartedStudy(**listed, notices=plain_notices(workspace.load(study)) if files else [])

    return await run_in_threadpool(create)


@router.get("/{study}")
def get_study(membership: Viewer, workspace: InWorkspace) -> StudyDetails:
    """A study's name, version, sheets and attached files, and its column mapping."""
    for listed in workspace.studies.of(membership.account.id):
        if listed["id"] == membership.study:
            version = workspace.load(membership.study, listed["version"])
            content = version.content
            sheets = [
                ListedSheet(name=x.name, table=table_of(version, x.name), hidden=x.hidden)
                for x in content.sheets
            ]
            return StudyDetails(
                **listed, sheets=sheets, reading=dict(content.reading), files=sorted(content.files)
            )
    raise no_study()


@router.patch("/{study}")
def rename_study(membership: Owner, workspace: InWorkspace, renaming: Renaming) -> StudyDetails:
    """Rename a study."""
    workspace.studies.rename(membership.study, renaming.name)
    return get_study(membership, workspace)


@router.delete("/{study}", status_code=204)
def delete_study(membership: Owner, workspace: InWorkspace) -> None:
    """Delete a study with its whole history. This cannot be undone."""
    workspace.delete(membership.study)
