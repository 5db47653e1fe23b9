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
from fmeca.workspace.matching import matched_columns
from fmeca.workspace.origin import REDID, UNDID
from fmeca.workspace.round_trip.formulas import formula_results
from fmeca.workspace.version import StudyVersion
from fmeca.workspace.workspace import ChangeSet, Workspace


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
    if summary.startswith(UNDID):
        return REDID + summary.removeprefix(UNDID)
    return UNDID + summary.removeprefix(REDID)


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
    after = workspace.draft(study, latest.number + 1, now)
    results, notices = formula_results(latest, after, edits, {})
    return ChangeSet(summary, [*edits, *results], after.amended(results) if results else after, notices)


_CELLS = pl.Schema(
    {"sheet": pl.String, ROW: pl.UInt32}
    | dict.fromkeys(("change", "cell", "column", "old", "new"), pl.String)
)


def _column_pairs(
    name: str, old: StudyVersion, new: StudyVersion
) -> list[tuple[str | None, str | None, str]]:
    """Each column's old letter, new letter and heading. Only a newer copy of the workbook can move one."""
    having = [any(sheet.name == name for sheet in version.content.sheets) for version in (old, new)]
    before, after = (
        {column.letter: column.heading for column in outline(version, name).columns} if has else {}
        for version, has in zip((old, new), having, strict=True)
    )
    moved = {at: at for at in before if at in after}
    if all(having) and old.content.upload != new.content.upload:
        moved = matched_columns(old, new, name)
    homes = {now: at for at, now in moved.items()}
    gone = [(at, None, heading) for at, heading in before.items() if at not in moved]
    pairs = [*((homes.get(at), at, heading) for at, heading in after.items()), *gone]
    return sorted(pairs, key=lambda pair: column_number(pair[1] or pair[0] or ""))


def _sheet_changes(name: str, old: StudyVersion, new: StudyVersion) -> pl.DataFrame:
    pairs = _column_pairs(name, old, new)
    first, second = (
        next((sheet for sheet in version.content.sheets if sheet.name == name), Sheet(name))
        .widened(at for pair in pairs if (at := pair[side]))
        .rows
        for side, version in enumerate((old, new))
    )
    rows = first.join(second.rename(lambda key: f"{key}.new"), left_on=ID, right_on=f"{ID}.new", how="full")
    change = (
        pl.when(pl.col(ROW).is_null())
        .then(pl.lit("added"))
        .when(pl.col(f"{ROW}.new").is_null())
        .then(pl.lit("removed"))
        .otherwise(pl.lit("changed"))
    )
    number = pl.coalesce(f"{ROW}.new", ROW)
    parts = []
    for was, now, heading in pairs:
        before, after = (
            pl.col(key) if key else pl.lit(None, pl.String) for key in (was, now and f"{now}.new")
        )
        found = rows.with_columns(old=before, new=after).filter(pl.col("old").ne_missing(pl.col("new")))
        cell = pl.format("{}{}", pl.lit(now or was), number)
        parts.append(
            found.select(
                sheet=pl.lit(name),
                row=number,
                change=change,
                cell=cell,
                column=pl.lit(heading),
                old="old",
                new="new",
            )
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


def changed_cells(old: StudyVersion, new: StudyVersion) -> pl.DataFrame:
    sheets = dict.fromkeys(sheet.name for version in (new, old) for sheet in version.content.sheets)
    return pl.concat(_sheet_changes(name, old, new) for name in sheets)


def compare(
    old: StudyVersion, new: StudyVersion, names: tuple[str, str], doubts: Sequence[Note] = ()
) -> Comparison:
    cells = changed_cells(old, new)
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
        old.number,
        new.number,
        Records(cells),
        found.data() if found else None,
        names,
        found,
        _notes=[*doubts, *notes],
    )
