"""The column mapping of a study, with the means to correct it."""

from collections.abc import Iterator, Sequence
from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from fmeca.errors import FmecaError
from fmeca.results import shorten
from fmeca.schemes.toml import builtin_schemes
from fmeca.sheets.regions import Region, likeliest_region
from fmeca.study import AFTER, Study, inspect_study
from fmeca.study.columns import (
    UNUSED,
    Layout,
    SheetColumn,
    WorksheetJudge,
    column_roles,
    columns_of,
    find_columns,
    worksheet_lexicon,
)
from fmeca.study.config import LEGENDS, SHEET, stated_in
from fmeca.study.parsing import CLEAN, Lexicon
from fmeca.study.pipeline import details_of, evidence_text
from fmeca.study.tables import chosen_grids
from fmeca.web.access import InWorkspace, Viewer
from fmeca.web.pages.shell import study_page
from fmeca.workspace.grid.view import ranking_problem

router = APIRouter()

# Where the trade's word is not the name of the role.
_LABELS = {
    "id": "ID",
    "rpn": "RPN",
    "class": "AP or risk class",
    "mode": "failure mode",
    "effect": "failure effect",
    "cause": "failure cause",
    "prevention": "prevention control",
    "detection method": "detection control",
    "classification": "special characteristic",
    "owner": "responsible",
    "due": "target date",
    UNUSED: "set aside, with no warning",
}
# The page stays short, and quick for a workbook of very many sheets.
_MOST_TABLES, _MOST_SAMPLES = 10, 6


def _label(role: str) -> str:
    own = role.removeprefix(AFTER).removesuffix(" rating")
    name = _LABELS.get(own, own.replace("_", " "))
    if role.startswith(AFTER):
        name += " after actions"
    return name[:1].upper() + name[1:]


def _roles(words: Lexicon) -> dict[str, list[str]]:
    ratings = [role for role in words.fields if role in words.of_type("rating", "score", "class")]
    return {
        "Ratings": ratings,
        "Texts": [role for role in words.fields if role not in ratings],
        "After the actions": [AFTER + role for role in ratings],
        "Other": [UNUSED],
    }


def _target(column: SheetColumn, columns: Sequence[SheetColumn]) -> str:
    """How a correction names the column. A heading still fits when another sheet has the column elsewhere."""
    heading = column.heading.text[:500]
    if heading and heading.casefold() != "none" and find_columns(heading, columns) == [column]:
        return heading
    return f"${column.letter}"


def _samples(column: SheetColumn) -> list[str]:
    distinct = list(dict.fromkeys(filter(None, column.texts)))
    return [shorten(text, 45) for text in distinct[:_MOST_SAMPLES]]


def _table(
    region: Region, columns: Sequence[SheetColumn], roles: dict[str, str], evidence: dict[str, str | None]
) -> dict[str, Any]:
    described = [
        {
            "letter": column.letter,
            "heading": column.heading.text,
            "target": _target(column, columns),
            "role": roles.get(column.letter, UNUSED if column.set_aside else ""),
            "hidden": column.hidden,
            "evidence": evidence.get(column.letter),
            "texts": _samples(column),
        }
        for column in columns
    ]
    return {"sheet": region.grid.name, "header": region.header_rows, "columns": described}


def _found(layout: Layout) -> dict[str, Any]:
    details = {column.letter: name for name, column in details_of(layout).items()}
    roles = {column.letter: role for role, column in layout.roles.items()}
    evidence = {column.letter: evidence_text(clues) for column, clues in layout.evidence.items()}
    return _table(layout.region, layout.columns, details | roles, evidence)


def _candidates(study: Study, words: Lexicon) -> Iterator[dict[str, Any]]:
    """Where no worksheet was found, the likeliest table of each sheet, for the user to name its columns."""
    for grid in chosen_grids(study.book, study.options.sheets):
        if grid in study.grids.values():
            continue
        if region := likeliest_region(grid, WorksheetJudge(words, CLEAN)):
            columns = columns_of(region, study.options.is_label)
            named = column_roles(study.options, words).items()
            roles = {x.letter: role for role, target in named for x in find_columns(target, columns)[:1]}
            yield _table(region, columns, roles, {}) | {"candidate": True}


def _stated(study: Study) -> dict[str, Any]:
    """What the study's settings say, which holds where the user chooses nothing else."""
    sheets = [one.value for one in stated_in(study.settings.table) if one.key == SHEET]
    columns = dict.fromkeys(role.removesuffix(" rating") for x in study.layouts for role in x.stated)
    return {"columns": [*columns], "sheets": sheets, "legends": study.settings.get(LEGENDS)}


def _described(study: Study) -> dict[str, Any]:
    words = worksheet_lexicon(study.scheme if study.rated else study.options.scheme)
    return {
        "inspection": inspect_study(study),
        "notes": study.notes,
        "stated": _stated(study),
        "tables": [*map(_found, study.layouts[:_MOST_TABLES])] or [*_candidates(study, words)][:_MOST_TABLES],
        "roles": _roles(words),
    }


@router.get("/studies/{study}/reading")
def reading(request: Request, membership: Viewer, workspace: InWorkspace) -> HTMLResponse:
    version = workspace.load(membership.study)
    problem = ranking_problem(version)
    try:
        found = _described(version.study)
    except FmecaError as error:
        found = {"inspection": None, "notes": (), "stated": {}, "tables": (), "roles": {}}
        problem = str(error)
    schemes = {name: name for name in version.content.files if name.endswith(".toml")}
    schemes |= {scheme.name: f"{scheme.name}: {scheme.title}" for scheme in builtin_schemes()}
    context = {"problem": problem, "label": _label, "schemes": schemes, **found}
    return study_page(
        request, membership, "reading.html", version=version, reading=version.content.reading, **context
    )
