"""The column mapping of a study, with the means to correct it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from fmeca.errors import FmecaError
from fmeca.results import Note, shorten
from fmeca.schemes.toml import builtin_schemes
from fmeca.sheets import ROW
from fmeca.sheets.regions import Region, likeliest_region
from fmeca.study import AFTER, RATES, Study, inspect_study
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
from fmeca.study.config import COLUMN, LEGENDS, SHEET, sheet_of_table, stated_in
from fmeca.study.parsing import CLEAN, Lexicon
from fmeca.study.pipeline import details_of, evidence_text
from fmeca.study.schema import FACTORS, declaration, table_names
from fmeca.study.tables import chosen_grids, field_named, letters_called
from fmeca.web.access import InWorkspace, Viewer
from fmeca.web.labels import role_label
from fmeca.web.pages.shell import study_page
from fmeca.workspace.grid.view import ranking_problem
from fmeca.workspace.mapping import WORKSHEET, key_of, spelt_out, subject_of
from fmeca.workspace.round_trip.download import plain_notices

router = APIRouter()

# The page stays short, and quick for a workbook of very many sheets.
_MOST_TABLES, _MOST_SHEETS, _MOST_SAMPLES = 10, 20, 6


def _roles(words: Lexicon) -> dict[str, list[str]]:
    ratings = [role for role in words.fields if role in words.of_type("rating", "score", "class")]
    return {
        "Ratings": ratings,
        "Texts": [role for role in words.fields if role not in ratings],
        "After the actions": [AFTER + role for role in ratings],
        "Rates, times and costs": [key_of(WORKSHEET, name) for name in declaration(WORKSHEET).details],
        "Other": [UNUSED],
    }


def _target(column: SheetColumn, columns: Sequence[SheetColumn]) -> str:
    """How a correction names the column. A heading still fits when another sheet has the column elsewhere."""
    heading = column.heading.text[:500]
    if heading and heading.casefold() != "none" and find_columns(heading, columns) == [column]:
        return heading
    return f"${column.letter}"


def _samples(texts: Iterable[str | None]) -> list[str]:
    distinct = list(dict.fromkeys(filter(None, texts)))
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
            "texts": _samples(column.texts),
        }
        for column in columns
    ]
    return {"sheet": region.grid.name, "header": region.header_rows, "columns": described}


def _found(layout: Layout) -> dict[str, Any]:
    details = {column.letter: key_of(WORKSHEET, name) for name, column in details_of(layout).items()}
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


def _named_table(study: Study, name: str) -> dict[str, Any]:
    grid, header, fields = study.grids[name], study.header(name), study.fields(name)
    # Only the roles that the option `column` can name: the declared columns, and the usual factors.
    declared = declaration(name).columns
    offered = [key for key in declared if field_named(key, declared) == key]
    offered += [key for key in fields if key not in declared and key.removeprefix("typed.") in FACTORS]
    aside = key_of(name, UNUSED)
    roles = dict.fromkeys(header.set_aside, aside)
    roles |= {found.letter: key_of(name, key) for key, found in header.columns.items()}
    # These follow from another column, and cannot be chosen.
    found_as = {at: f"More {key}" for key, letters in header.further.items() for at in letters}
    found_as |= {at: f"Unit of {key}" for key, at in header.unit_columns.items()}
    columns = []
    for at in grid.letters:
        heading = header.headings.get(at, "")
        by_heading = letters_called(heading[:500], header.headings, grid.letters) == [at]
        columns.append(
            {
                "letter": at,
                "mark": at if letters_called(at, header.headings, grid.letters) == [at] else f"${at}",
                "heading": heading,
                "target": heading if heading and by_heading and heading.casefold() != "none" else f"${at}",
                "role": roles.get(at, ""),
                "found_as": found_as.get(at),
                "hidden": at in grid.hidden_columns,
                "evidence": None,
                "texts": _samples(grid.cells[header.at + 1 :][at].drop_nulls()[:500]),
            }
        )
    row = grid.cells[ROW][header.at] if header.at >= 0 else 0
    choices = {"Columns": [key_of(name, key) for key in offered], "Other": [aside]}
    return {"table": name, "sheet": grid.name, "header": (row, row), "columns": columns, "roles": choices}


def _spare_sheets(study: Study) -> dict[str, str]:
    """The sheets that could be read as a named table, each with the table that the user has chosen."""
    told = {study.grids[name].name: name for name, own in study.options.tables.items() if own.sheet}
    taken = {*study.worksheet_sheets, *(grid.name for grid in study.grids.values())}
    spare = [grid.name for grid in study.book.grids if grid.name not in taken and grid.cells.height]
    # A table under another name may have been taken for a worksheet with no ratings.
    spare += [layout.sheet for layout in study.layouts if not layout.rated and len(study.book.grids) > 1]
    return told | dict.fromkeys(spare[:_MOST_SHEETS], "")


def _stated(study: Study) -> dict[str, Any]:
    """What the study's settings say, which holds where the user chooses nothing else."""
    rows = stated_in(study.settings.table)
    sheets = [one.value for one in rows if one.key == SHEET and not sheet_of_table(one.value)]
    of_tables = [key for one in rows if one.key != SHEET and (key := subject_of(one, study))]
    columns = dict.fromkeys(role.removesuffix(" rating") for x in study.layouts for role in x.stated)
    return {
        "columns": [*columns, *(key.removeprefix(f"{WORKSHEET}.") for key in of_tables)],
        "keys": of_tables,
        "aside": next((one.value for one in rows if one.key == COLUMN + UNUSED), ""),
        "sheets": sheets,
        "legends": study.settings.get(LEGENDS),
    }


def _notes(study: Study) -> list[Note]:
    """With the warnings of the other pages that can be settled here."""
    notes = list(study.notes)
    for name in study.named:
        try:
            study.table(name)
        except FmecaError as error:
            notes.append(Note(str(error), "warning", code=error.code))
    with suppress(FmecaError):
        # A worksheet with no further columns is likely there to be ranked alone.
        rates = [RATES] if any(map(details_of, study.layouts)) else []
        notes += [
            note for note in study.account(*study.named, *rates).notes if note.code.startswith("unused-")
        ]
    return list({note.text: note for note in notes}.values())


def _described(study: Study) -> dict[str, Any]:
    words = worksheet_lexicon(study.scheme if study.rated else study.options.scheme)
    inspection = None
    # A table that lacks a column is among the notes, and must be shown so that the column can be named.
    with suppress(FmecaError):
        inspection = inspect_study(study)
    return {
        "inspection": inspection,
        "notes": _notes(study),
        "stated": _stated(study),
        "tables": [*map(_found, study.layouts[:_MOST_TABLES])] or [*_candidates(study, words)][:_MOST_TABLES],
        "roles": _roles(words),
        "named": [_named_table(study, name) for name in study.named if name != "settings"],
        "spare": _spare_sheets(study),
    }


@router.get("/studies/{study}/reading")
def reading(request: Request, membership: Viewer, workspace: InWorkspace) -> HTMLResponse:
    version = workspace.load(membership.study)
    problem = ranking_problem(version)
    try:
        found = _described(version.study)
    except FmecaError as error:
        found = {
            "inspection": None,
            "notes": (),
            "stated": {},
            "tables": (),
            "roles": {},
            "named": (),
            "spare": {},
        }
        problem = str(error)
    schemes = {name: name for name in version.content.files if name.endswith(".toml")}
    schemes |= {scheme.name: f"{scheme.name}: {scheme.title}" for scheme in builtin_schemes()}
    context = {
        "problem": problem,
        "label": role_label,
        "schemes": schemes,
        "plain": plain_notices(version),
        **found,
    }
    context["table_names"] = [name for name in table_names() if name != "settings"]
    corrections = spelt_out(version.content.reading, version.readable)
    context["worksheets"] = [name for name in corrections.get("sheet", []) if not sheet_of_table(name)]
    return study_page(request, membership, "reading.html", version=version, reading=corrections, **context)
