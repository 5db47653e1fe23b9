"""Editing the rows of a sheet: from what a user asks for to the change that is saved."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from fmeca.errors import FmecaError, command, suggest
from fmeca.results import count, listed, shorten
from fmeca.schemes.toml import named_document
from fmeca.sheets import ROW, column_number, limits
from fmeca.sheets.cells import BLANKS
from fmeca.store.content import ID, Sheet
from fmeca.store.edits import AddRows, Cell, DeleteRows, Edit, Row, SetCells, SetReading, applied
from fmeca.store.errors import Conflict
from fmeca.workspace.grid import dependent_edits
from fmeca.workspace.grid.ids import link_notices
from fmeca.workspace.grid.inherited import FROM, READ, expected, with_new_blanks
from fmeca.workspace.grid.outline import outline, table_of
from fmeca.workspace.grid.view import scored
from fmeca.workspace.origin import written_by
from fmeca.workspace.round_trip.formulas import formula_results
from fmeca.workspace.version import StudyVersion
from fmeca.workspace.workspace import ChangeSet

MOST_CHARACTERS = 32_767
MOST_ROWS = 100_000
_FOOT = ("spare", "total", "title", "other-table", "other-header")


def cell_text(value: str | float | None) -> str | None:
    """As the readers of files leave a cell: trimmed, with plain line breaks, and None if blank."""
    text = "" if value is None else str(value)
    if isinstance(value, float):
        text = text.removesuffix(".0")
    text = text.encode("utf-8", "replace").decode().replace("\r\n", "\n").strip(BLANKS)
    if len(text) > MOST_CHARACTERS:
        problem = f"a text has {len(text):,} characters, and a cell holds {MOST_CHARACTERS:,}, as in Excel"
        raise FmecaError(problem, f'Shorten the text that starts "{shorten(text, 40)}".', code="over-limit")
    return text or None


def letter_of(version: StudyVersion, sheet: str, name: str) -> str:
    """A column by its role, heading or letter. `$D` is only ever a letter."""
    columns, at = outline(version, sheet).columns, name.removeprefix("$")
    roles, headings = (
        {c.letter for c in columns if (getattr(c, key) or "").casefold() == name.casefold()}
        for key in ("role", "heading")
    )
    found = roles or headings
    last = column_number(columns[-1].letter)
    if not found:
        last += 1  # The first empty column may be typed into.
    if re.fullmatch("[A-Z]{1,3}", at) and column_number(at) <= last:
        limits.check_shape(0, column_number(at), sheet)
        found = found | {at}
    if len(found) > 1:
        choices = " or ".join(f"${letter}" for letter in sorted(found, key=column_number))
        remedy = f"Write its role, or {choices}."
        raise FmecaError(f'"{name}" could mean more than one column', remedy, code="ambiguous", sheet=sheet)
    if not found:
        known = (column.role or column.heading or column.letter for column in columns)
        problem = f'no column is called "{shorten(name)}"'
        raise FmecaError(problem, suggest(name, known), code="unknown-name", sheet=sheet)
    return found.pop()


@dataclass(frozen=True)
class EditRequest:
    """Edits of one sheet that are saved together."""

    sheet: str
    cells: Sequence[Cell] = ()
    add: Sequence[Mapping[str, str]] = ()
    above: int | None = None
    """The id of the row that the new ones go above. By default they go at the table's end."""
    below: int | None = None
    delete: Mapping[int, Mapping[str, str]] | None = None
    """The cells that the user saw in each row."""


def _end_of_table(version: StudyVersion, sheet: Sheet) -> int:
    """Where a row goes by default: last, but above a form's spare rows, totals and signatures."""
    study = version.readable
    rated = study.worksheet.filter(sheet=sheet.name)[ROW] if study and study.layouts else ()
    rows = sheet.rows
    if study and len(rated):
        below = study.skipped_rows.filter(
            pl.col(ROW) > max(rated), pl.col("code").is_in(_FOOT), sheet=sheet.name
        )
        feet = version.content.sheet(sheet.name).rows.join(below, ROW, "semi")[ID]
        rows = rows.filter(pl.col(ID).is_in(feet.implode()).cum_sum() == 0)
    return rows[ROW][-1] + 1 if rows.height else 1


def _new_rows(version: StudyVersion, sheet: Sheet, request: EditRequest) -> AddRows:
    if sheet.rows.height + len(request.add) > MOST_ROWS:
        problem = f"the sheet would have over {MOST_ROWS:,} rows"
        raise FmecaError(problem, "Split the study.", code="over-limit", sheet=sheet.name)
    first = _end_of_table(version, sheet)
    if (beside := request.above or request.below) is not None:
        if not (found := sheet.cells_of([beside])):
            remedy = "Nothing was saved. Choose another row."
            raise Conflict("somebody has deleted the row meanwhile", remedy, code="conflict")
        number, _ = found[beside]
        first = number if request.above else number + 1
    start = version.content.next_id
    return AddRows(sheet.name, [Row(start + i, first + i, cells) for i, cells in enumerate(request.add)])


def _edits(version: StudyVersion, request: EditRequest) -> list[Edit]:
    sheet = version.content.sheet(request.sheet)
    wanted = {(cell.row, cell.column): cell for cell in request.cells}.values()
    held = sheet.cells_of({*(cell.row for cell in wanted), *(request.delete or ())})
    # A text that is already there overwrites nothing, whoever put it there.
    cells = [x for x in wanted if x.row not in held or held[x.row][1].get(x.column) != x.now]
    gone = [
        Row(id_, number, seen)
        for id_, (number, _) in held.items()
        if (seen := (request.delete or {}).get(id_)) is not None
    ]
    edits: list[Edit] = [SetCells(sheet.name, cells)] if cells else []
    if gone:
        edits.append(DeleteRows(sheet.name, gone))
    if request.add:
        edits.append(_new_rows(version, applied(version.content, edits).sheet(sheet.name), request))
    return edits


def _summary(version: StudyVersion, sheet: str, edits: Sequence[Edit]) -> str:
    parts = []
    for edit in edits:
        if isinstance(edit, SetCells) and len(edit.cells) == 1:
            row, letter, was, now = edit.cells[0]
            heading = next((c.heading for c in outline(version, sheet).columns if c.letter == letter), "")
            number = version.content.sheet(sheet).cells_of([row])[row][0]
            old, new = (f'"{shorten(text, 40)}"' if text else "blank" for text in (was, now))
            parts.append(f"changed {shorten(heading, 40) or letter} in row {number} from {old} to {new}")
        elif isinstance(edit, SetCells):
            parts.append(f"changed {count(len(edit.cells), 'cell')}")
        elif isinstance(edit, AddRows | DeleteRows):
            rows = f"row {edit.rows[0].number}" if len(edit.rows) == 1 else count(len(edit.rows), "row")
            parts.append(f"{'added' if isinstance(edit, AddRows) else 'deleted'} {rows}")
    text = listed(parts)
    if len(version.content.sheets) > 1:
        text += f" in {sheet}"
    return text[0].upper() + text[1:]


class _Draft:
    """A change that grows by the edits that follow from it."""

    def __init__(self, before: StudyVersion, edits: Sequence[Edit]) -> None:
        self.edits = list(edits)
        self.notices: list[str] = []
        self.version = before.next_with(edits)

    @property
    def leaves_blanks(self) -> bool:
        cleared = (not cell.now for edit in self.edits if isinstance(edit, SetCells) for cell in edit.cells)
        return any(cleared) or any(isinstance(edit, AddRows) for edit in self.edits)

    def add(self, edit: Edit) -> None:
        if isinstance(edit, SetCells) and not edit.cells:
            return
        self.edits.append(edit)
        self.version = self.version.amended([edit])


def _keep_scheme(before: StudyVersion, draft: _Draft) -> None:
    """The cells may have chosen the scheme. One mistyped rating must not rescale every other row."""
    old, new = before.study.scheme.name, draft.version.readable
    if new and new.rated and before.study.rated and new.scheme.name != old:
        if named_document(old) is None:
            draft.notices.append(f"The scheme is now {new.scheme.name}, because {new.scheme_reason}.")
            return
        reading = before.content.reading
        draft.add(SetReading(reading, {**reading, "scheme": old}))
        draft.notices.append(
            f"The scheme stays {old}, though the cells now point to {new.scheme.name}. "
            f"If that is the right one, choose it in {command('inspect')}."
        )


def _lost_ranks(before: StudyVersion, after: StudyVersion, sheet: str, touched: set[int]) -> list[str]:
    """A row can depend on others in ways that no cell shows, as on the worst of its mode's effects."""
    old, new = scored(before, sheet), scored(after, sheet)
    if "rank" not in old.columns or "rank" not in new.columns:
        return []
    ranked = old.filter(pl.col("rank").is_not_null(), ~pl.col(ID).is_in(touched))
    lost = new.filter(pl.col("rank").is_null()).join(ranked, ID, "semi", maintain_order="left")
    if lost.is_empty():
        return []
    notice = f"Row {lost[ROW][0]} has lost its rank, because {lost['reason'][0] or 'it is empty'}."
    if lost.height > 1:
        notice += f" So it is with {count(lost.height - 1, 'more row')}."
    return [notice]


def _add_dependent_edits(before: StudyVersion, draft: _Draft, sheet: str) -> None:
    typed = {(x.row, x.column) for edit in draft.edits if isinstance(edit, SetCells) for x in edit.cells}
    typed |= {
        (x.id, at) for edit in draft.edits if isinstance(edit, AddRows) for x in edit.rows for at in x.cells
    }
    rows = expected(before, sheet, draft.version.content.sheet(sheet).rows)
    follows = (
        pl.col(FROM + at).is_not_null() & pl.col(at).is_null() & (pl.col(READ + at) != pl.col(f"was.{at}"))
        for at in before.content.sheet(sheet).letters
    )
    if followers := rows.filter(pl.any_horizontal(follows))[ID].len():
        draft.notices.append(f"This also holds for {count(followers, 'row')} below, shown in grey.")
    if draft.leaves_blanks:
        rows = with_new_blanks(rows, draft.version, sheet)
    # A blank worksheet shows its columns' roles only once it has a row.
    laid_out = before.study if before.study.layouts else draft.version.readable or before.study
    draft.add(SetCells(sheet, dependent_edits.stated_products(laid_out, sheet, rows, typed)))
    _keep_scheme(before, draft)
    # A text that is written out starts a group, which may cut off the blanks to its right in turn.
    while draft.version.readable and (kept := dependent_edits.kept_texts(draft.version, sheet, rows)):
        draft.add(SetCells(sheet, kept))
    if draft.version.readable:
        draft.add(SetCells(sheet, dependent_edits.stated_classes(before, draft.version, sheet, typed)))
        draft.notices += _lost_ranks(before, draft.version, sheet, {row for row, _ in typed})


def _add_formula_results(before: StudyVersion, draft: _Draft, typed: Sequence[Edit]) -> None:
    results, notices = formula_results(before, draft.version, typed, written_by(typed))
    for edit in results:
        draft.add(edit)
    draft.notices += notices


def edit_rows(before: StudyVersion, request: EditRequest) -> ChangeSet:
    if not (edits := _edits(before, request)):
        return ChangeSet("", (), before)
    draft = _Draft(before, edits)
    summary = _summary(before, request.sheet, edits)
    if table_of(before, request.sheet) == "worksheet":
        _add_dependent_edits(before, draft, request.sheet)
    _add_formula_results(before, draft, edits)
    draft.notices += link_notices(before, draft.version, request.sheet)
    return ChangeSet(summary, draft.edits, draft.version, draft.notices)
