"""Saving a change for a caller, and telling them how it went."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any

from fastapi import Query
from pydantic import AfterValidator, BaseModel, Field

from fmeca.store.edits import AddRows, DeleteRows, SetCells
from fmeca.store.errors import Conflict
from fmeca.store.schema import storable
from fmeca.store.studies import Change, digest_of
from fmeca.web.access import Membership
from fmeca.workspace.version import StudyVersion
from fmeca.workspace.workspace import ChangeSet, Workspace

# The search for who changed a cell covers so many versions and cells, to keep a refusal quick.
_MOST_VERSIONS, _MOST_CLASHES = 500, 50


def _one_line(text: str) -> str:
    printable = "".join(c if c.isprintable() else " " for c in text)
    line = " ".join(printable.split())
    if not line:
        raise ValueError("it must not be blank")
    return line


Name = Annotated[str, Field(max_length=200), AfterValidator(_one_line)]
VersionNumber = Annotated[int, Field(ge=1, lt=2**31)]
ChosenVersion = Annotated[VersionNumber | None, Query(alias="version", description="By default the latest.")]
RowId = Annotated[int, Field(ge=1, lt=2**31)]


class Saved(BaseModel):
    version: int = Field(description="The study's version after the change.")
    changed: bool = Field(description="False if everything was so already.")
    summary: str
    added: list[int] = Field(description="The ids of the new rows.")
    notices: list[str] = Field(description="What else the change did.")


def _touches(change: Change, clash: dict[str, Any]) -> bool:
    for edit in change.edits:
        if isinstance(edit, SetCells) and (clash["id"], clash["column"]) in (cell[:2] for cell in edit.cells):
            return True
        if isinstance(edit, DeleteRows) and clash["id"] in (row.id for row in edit.rows):
            return True
    return not change.edits


def _add_authors(workspace: Workspace, study: str, clashes: Sequence[dict[str, Any]]) -> None:
    """Add to each cell at issue who changed it last, and when."""
    last = workspace.studies.version(study)
    recent = workspace.studies.changes(study, last - _MOST_VERSIONS, last)[::-1]
    for clash in clashes[:_MOST_CLASHES]:
        if change := next((change for change in recent if _touches(change, clash)), None):
            clash |= {"author": change.author, "time": change.time}


def save(
    workspace: Workspace,
    membership: Membership,
    prepare: Callable[[StudyVersion], ChangeSet],
    files: Sequence[bytes] = (),
    keyed: BaseModel | None = None,
) -> Saved:
    """`keyed` is a body that holds a key of its own. With a key, a change that is sent again is saved once."""
    request = None
    if sent := ascii(keyed.model_dump()) if keyed else membership.request:
        request = digest_of(ascii((membership.account.id, sent, *map(digest_of, files))).encode())
    try:
        done = workspace.change(membership.study, membership.account.name, prepare, files, request)
    except Conflict as error:
        _add_authors(workspace, membership.study, error.conflicts)
        raise
    return Saved(
        version=done.outcome.number,
        changed=bool(done.summary),
        summary=storable(done.summary),
        added=[row.id for edit in done.edits if isinstance(edit, AddRows) for row in edit.rows],
        notices=list(done.notices),
    )
