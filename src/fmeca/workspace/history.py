"""Going back: undoing one change, restoring a version, and telling how two versions differ."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from fmeca.analyses.diff import diff
from fmeca.errors import FmecaError
from fmeca.results import Column, Fact, Note, Records, Result, Table, count
from fmeca.sheets import ROW, column_number
from fmeca.store.content import ID, Content, Sheet
from fmeca.store.edits import AddRows, AddSheet, Edit
from fmeca.store.errors import Conflict
from fmeca.workspace.grid.outline import outline
from fmeca.workspace.version import StudyVersion
from fmeca.workspace.workspace import ChangeSet, Workspace

_UNDID, _REDID = "Undid: ", "Redid: "


def _put_back(edit: AddRows, then: Content, now: Content) -> AddRows:
    """Deleted rows go below the row that stood above them, wherever that has moved. `then` is without them."""
    places = (
        then.sheet(edit.sheet)
        .rows.select(ID, ROW)
        .join(now.sheet(edit.sheet).rows.select(ID, ROW), ID)
        .sort(ROW)
    )
    rows, least = [], 1
    for i, row in enumerate(edit.rows):
        above = places[ROW].search_sorted(row.number - i) - 1
        moved = places[f"{ROW}_right"][above] - places[ROW][above] if above >= 0 else 0
        rows.append(row._replace(number=max(least, row.number + moved)))
        least = rows[-1].number + 1
    return AddRows(edit.sheet, rows)


def _merged_again(edit: AddRows, earlier: Content, now: Content) -> AddRows:
    """With the merged ranges that the rows were part of in `earlier`, over the same rows as then."""
    old, back = earlier.sheet(edit.sheet), [row.id for row in edit.rows]
    if old.merges.is_empty():
        return edit
    places = old.rows.select(ID, ROW).join(edit.apply(now).sheet(edit.sheet).rows.select(ID, now=ROW), ID)
    numbers = places.filter(pl.col(ID).is_in(back))[ROW].sort()
    touched = numbers.search_sorted(old.merges["top"]) < numbers.search_sorted(old.merges["bottom"], "right")
    merges = []
    for top, left, bottom, right in old.merges.filter(touched).iter_rows():
        inside = places.filter(pl.col(ROW).is_between(top, bottom)).sort(ROW)
        # Without its top row, a range would spread another row's text.
        if inside[ROW][0] == top:
            merges.append((inside["now"][0], left, inside["now"][-1], right))
    return replace(edit, merges=merges)


def _as_it_was(name: str, earlier: Content) -> AddSheet:
    sheet = earlier.sheet(name)
    place = earlier.sheets.index(sheet)
    return AddSheet(
        name, place, sheet.hidden, sorted(sheet.hidden_columns), sheet.separator, sorted(sheet.struck)
    )


def restore(workspace: Workspace, study: str, latest: StudyVersion, number: int, summary: str) -> ChangeSet:
    content = replace(workspace.load(study, number).content, next_id=latest.content.next_id)
    return ChangeSet(summary, (), workspace.draft(study, latest.number + 1, content))


def _undo_summary(summary: str) -> str:
    """The history records that a change is an undo only in its summary, so stored studies fix these two words."""
    if summary.startswith(_UNDID):
        return _REDID + summary.removeprefix(_UNDID)
    return _UNDID + summary.removeprefix(_REDID)


def undo(workspace: Workspace, study: str, latest: StudyVersion, number: int) -> ChangeSet:
    """Take one change back and keep the later ones. It is refused if any of them changed the same cells."""
    then, now = workspace.load(study, number).content, latest.content
    (change,) = workspace.studies.changes(study, number - 1, number)
    summary = _undo_summary(change.summary)
    if not change.edits:
        if not 1 < number == latest.number:
            remedy = "Restore an earlier version instead."
            raise Conflict("this change put a whole version in place", remedy, code="not-applicable")
        return restore(workspace, study, latest, number - 1, summary)
    edits: list[Edit] = []
    earlier = workspace.load(study, number - 1).content
    for done in reversed(change.edits):
        edit = inverse = done.inverse()
        if isinstance(inverse, AddRows):
            edit = _merged_again(_put_back(inverse, then, now), earlier, now)
        elif isinstance(inverse, AddSheet):
            edit = _as_it_was(inverse.sheet, earlier)
        edits.append(edit)
        then, now = inverse.apply(then), edit.apply(now)
    return ChangeSet(summary, edits, workspace.draft(study, latest.number + 1, now))


_CELLS = pl.Schema(
    {"sheet": pl.String, ROW: pl.UInt32}
    | dict.fromkeys(("change", "cell", "column", "old", "new"), pl.String)
)


def _sheet_changes(name: str, old: StudyVersion, new: StudyVersion) -> pl.DataFrame:
    having = [
        version for version in (old, new) if any(sheet.name == name for sheet in version.content.sheets)
    ]
    headings = {
        column.letter: column.heading for version in having for column in outline(version, name).columns
    }
    sheets = [version.content.sheet(name) if version in having else Sheet(name) for version in (old, new)]
    letters = sorted({at for sheet in sheets for at in sheet.letters}, key=column_number)
    first, second = (sheet.widened(letters).rows for sheet in sheets)
    rows = first.join(second, ID, "full", suffix=".new")
    change = (
        pl.when(pl.col(ROW).is_null())
        .then(pl.lit("added"))
        .when(pl.col(f"{ROW}.new").is_null())
        .then(pl.lit("removed"))
        .otherwise(pl.lit("changed"))
    )
    number = pl.coalesce(f"{ROW}.new", ROW)
    parts = (
        rows.filter(pl.col(at).ne_missing(pl.col(f"{at}.new"))).select(
            sheet=pl.lit(name),
            row=number,
            change=change,
            cell=pl.format("{}{}", pl.lit(at), number),
            column=pl.lit(headings.get(at, "")),
            old=at,
            new=f"{at}.new",
        )
        for at in letters
    )
    return pl.concat([pl.DataFrame(schema=_CELLS), *parts]).sort(ROW, "change", maintain_order=True)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """Two versions cell by cell, and what `diff` says of their risks and verdicts."""

    old: int
    new: int
    cells: Records
    difference: dict[str, object] | None
    _names: tuple[str, str]
    _difference: Result | None

    def title(self) -> str:
        return "From {} to {}".format(*self._names)

    @property
    def headline(self) -> str:
        cells = (
            f"{count(len(self.cells), 'cell differs', 'cells differ')}." if self.cells else "No cell differs."
        )
        return f"{cells} {self._difference.headline}" if self._difference else cells

    def facts(self) -> Sequence[Fact]:
        return self._difference.facts() if self._difference else ()

    def tables(self) -> Sequence[Table]:
        columns = [Column(key, key.capitalize()) for key in _CELLS if key != ROW]
        caption = "Every sheet is compared. A removed row has the number that it had."
        cells = Table("Cell by cell", self.cells.frame, columns, caption)
        return [*(self._difference.tables() if self._difference else ()), cells]

    @property
    def notes(self) -> Sequence[Note]:
        return [*self._notes, *(self._difference.notes if self._difference else ())]


def compare(old: StudyVersion, new: StudyVersion, names: tuple[str, str]) -> Comparison:
    sheets = dict.fromkeys(sheet.name for version in (new, old) for sheet in version.content.sheets)
    cells = pl.concat(_sheet_changes(name, old, new) for name in sheets)
    files = {name for name, _ in old.content.files.items() ^ new.content.files.items()}
    notes = [
        Note(f"The attached file {name} differs.", "warning", code="file-differs") for name in sorted(files)
    ]
    if old.content.reading != new.content.reading:
        notes.append(
            Note(
                "The two differ in their scheme, their sheets or their column mapping.",
                "warning",
                code="mapping-differs",
            )
        )
    try:
        found: Result | None = diff(old.study, new.study)
    except FmecaError as error:
        found = None
        notes.append(Note(f"Risks are not compared. {error}", "warning", code="left-out"))
    return Comparison(
        old.number, new.number, Records(cells), found.data() if found else None, names, found, _notes=notes
    )
