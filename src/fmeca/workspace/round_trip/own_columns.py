"""The table `actions` in the worksheet's own columns for action, responsible, date and target ratings."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from fmeca.errors import FmecaError
from fmeca.exchange.forms import with_actions
from fmeca.sheets import ROW
from fmeca.store.content import ID
from fmeca.store.edits import Cell
from fmeca.study import AFTER, Study
from fmeca.study.columns import role_of
from fmeca.study.pipeline import status_of
from fmeca.workspace.grid.inherited import READ, as_read
from fmeca.workspace.grid.outline import outline
from fmeca.workspace.grid.row_edits import EditRequest, edit_rows
from fmeca.workspace.version import StudyVersion

TEXT_ROLES = ("action", "owner", "due", "status")
_Said = dict[str, str | None]
"""By role."""


def _state(status: str) -> str:
    return str(pl.select(status_of(pl.Series([status]))).item())


def _one_status(lines: str | None) -> str | None:
    """A row has one status, so of several actions' it takes one that is still open, if any is."""
    if not lines or "\n" not in lines:
        return lines
    statuses = [line.partition(": ")[2] for line in lines.split("\n")]
    return min(statuses, key=lambda status: ("open", "done", "dropped").index(_state(status)))


def _rating(version: StudyVersion, sheet: str, study: Study, key: str, rating: float | None) -> str | None:
    """As the sheet spells it."""
    role = role_of(study.scheme.factors[key])
    choices = (
        choice.value for x in outline(version, sheet).columns if x.role == role for choice in x.choices
    )
    if rating is None:
        return None
    return next((text for text in choices if study.readers[key].read(text).rating == rating), f"{rating:g}")


def _said(version: StudyVersion) -> dict[tuple[str, int], _Said]:
    """What the table says of each row that it links to, by the row's sheet and id."""
    study = version.readable
    if not (study and "actions" in study.grids and study.layouts):
        return {}
    own = [*TEXT_ROLES, *(name for name in study.worksheet.columns if f".{AFTER}" in name)]
    blank = study.worksheet.with_columns(
        pl.lit(None, study.worksheet[name].dtype).alias(name) for name in own
    )
    rows = with_actions(replace(study, worksheet=blank))[0].filter(pl.col("action").is_not_null())
    ids = {
        name: dict(version.content.sheet(name).rows.select(ROW, ID).iter_rows())
        for name in set(rows["sheet"])
    }
    found = {}
    for row in rows.iter_rows(named=True):
        said: _Said = {role: row[role] for role in TEXT_ROLES} | {"status": _one_status(row["status"])}
        for key, factor in study.scheme.factors.items():
            said[AFTER + role_of(factor)] = _rating(
                version, row["sheet"], study, key, row.get(f"rating.{AFTER}{key}")
            )
        found[row["sheet"], ids[row["sheet"]][row[ROW]]] = said
    return found


def _without(text: str | None, part: str | None) -> str | None:
    return f"\n{text}\n".replace(f"\n{part}\n", "\n", 1).strip("\n") or None if text and part else text


def _wanted(held: _Said, old: Mapping[str, str | None], new: Mapping[str, str | None]) -> _Said:
    """What the form has of its own stays. Texts go below it, and ratings and a status only where it has none."""
    own = {role: _without(text, old.get(role)) for role, text in held.items()}
    ratings = [role for role in held if role not in TEXT_ROLES]
    has_ratings = any(own[role] for role in ratings if role != AFTER + "severity")
    # The form's own status would speak for these ratings too.
    is_closed = own.get("status") and _state(own["status"] or "") != "open"
    wanted = {}
    for role in (role for role in held if old.get(role) != new.get(role)):
        if role in ratings:
            wanted[role] = own[role] if has_ratings or is_closed else new.get(role) or own[role]
        elif role == "status":
            wanted[role] = own[role] or (None if has_ratings else new.get(role))
        elif _without(held[role], new.get(role)) == held[role]:
            wanted[role] = "\n".join(filter(None, [own[role], new.get(role)])) or None
    return wanted


def with_actions_on_form(version: StudyVersion, first: StudyVersion) -> tuple[StudyVersion, list[str]]:
    """And any caution. `first` is the study as the workbook has it, whose actions may stand there already."""
    try:
        new = _said(version)
    except FmecaError as error:
        return version, [f"The actions are only in their own sheet, because {error.problem}."]
    try:
        old = _said(first) if "actions" in version.study.grids else {}
    except FmecaError:
        old = {}
    cells: dict[str, list[Cell]] = defaultdict(list)
    sheets = [sheet.name for sheet in version.content.sheets]
    for sheet, id_ in sorted(
        key for key in {*old, *new} if old.get(key) != new.get(key) and key[0] in sheets
    ):
        said = old.get((sheet, id_), {}), new.get((sheet, id_), {})
        letters = {
            x.role: x.letter
            for x in outline(version, sheet).columns
            if x.role and x.role in {**said[0], **said[1]}
        }
        for row in as_read(version, sheet).filter(pl.col(ID) == id_).iter_rows(named=True):
            held = {role: row.get(READ + at) for role, at in letters.items()}
            changed = {role: text for role, text in _wanted(held, *said).items() if text != held[role]}
            cells[sheet] += [
                Cell(id_, letters[role], row.get(letters[role]), text) for role, text in changed.items()
            ]
    for sheet, own in cells.items():
        version = edit_rows(version, EditRequest(sheet, own)).outcome
    return version, []
