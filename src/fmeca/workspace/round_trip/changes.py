"""What a study's sheets have become since their workbook was read, as changes to that workbook."""

from bisect import bisect_left
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

import polars as pl

from fmeca.exchange.xlsx import ColumnKind, Place, SheetChanges, cannot_patch
from fmeca.sheets import ROW, UNSAVED, column_number
from fmeca.store.content import ID, Content, Sheet
from fmeca.study import AFTER
from fmeca.study.columns import ReshapedGrid, has_own_rows
from fmeca.study.schema import declaration
from fmeca.workspace.grid.inherited import FROM, as_read
from fmeca.workspace.grid.outline import header_rows, outline
from fmeca.workspace.origin import Written
from fmeca.workspace.round_trip.homes import home_of
from fmeca.workspace.round_trip.joined_cells import rejoined
from fmeca.workspace.version import StudyVersion

StudyCell = tuple[str, int, str]
"""A sheet, a row's id and a column's letter."""
DERIVED = ("rpn", "class", f"{AFTER}rpn", f"{AFTER}class")
"""The roles whose cells the workbench works out itself when a rating changes."""
_PART_OF_TABLE = (
    "continuation",
    "spare",
    "effect-only",
    "structure-only",
    "wrapped",
    "first-state",
    "later-state",
)
_KINDS: dict[str, ColumnKind] = {"id": "text", "ids": "text", "text": "text", "date": "date"}


def _longest_rising(numbers: Sequence[int]) -> set[int]:
    ends: list[int] = []
    before: dict[int, int | None] = {}
    for number in numbers:
        at = bisect_left(ends, number)
        before[number] = ends[at - 1] if at else None
        ends[at : at + 1] = [number]
    kept, last = set(), ends[-1] if ends else None
    while last is not None:
        kept.add(last)
        last = before[last]
    return kept


def kept_rows(old: Sheet, new: Sheet) -> pl.DataFrame:
    """The `id`, old number `was` and `row` of those that have only shifted. Any other was deleted, or added.

    A row that an undo has put back may have changed places with another, or with a blank row, which has no id.
    """
    blanks_above = (pl.col(ROW) - pl.int_range(pl.len())).alias("blanks")
    rows = new.rows.select(ID, ROW, blanks_above).join(
        old.rows.select(ID, pl.col(ROW).alias("was"), blanks_above), [ID, "blanks"], maintain_order="left"
    )
    if not rows["was"].is_sorted():
        rows = rows.filter(pl.col("was").is_in(list(_longest_rising(rows["was"].to_list()))))
    return rows.drop("blanks")


def _texts(
    old: Sheet, new: Sheet, kept: pl.DataFrame, spared: Collection[StudyCell]
) -> dict[Place, str | None]:
    letters = {*old.letters, *new.letters}
    before = old.widened(letters).rows.join(kept, ID, "semi")
    rows = new.widened(letters).rows.join(before, ID, "left", suffix=".was")
    texts = {}
    for at in letters:
        for id_, row, text in (
            rows.filter(pl.col(at).ne_missing(pl.col(f"{at}.was"))).select(ID, ROW, at).iter_rows()
        ):
            if text != UNSAVED and (new.name, id_, at) not in spared:
                texts[row, column_number(at)] = text
    return texts


def _data_rows(version: StudyVersion, name: str) -> tuple[dict[int, int], set[int]]:
    """The table that each row belongs to, by the row's number, and the rows that are fit to take after."""
    study, found = version.readable, outline(version, name)
    if not (study and found.table == "worksheet" and study.layouts):
        rows = {row for row in version.content.sheet(name).rows[ROW] if row > found.header > 0}
        return dict.fromkeys(rows, 0), rows
    tables = dict(study.worksheet.filter(sheet=name).select(ROW, "table").iter_rows())
    rated, rows_ = set(tables), sorted(tables)
    for row in (
        study.skipped_rows.filter(pl.col("code").is_in(_PART_OF_TABLE), sheet=name)[ROW] if tables else ()
    ):
        tables[row] = tables[rows_[max(bisect_left(rows_, row) - 1, 0)]]
    return tables, rated


def _old_tables(
    old: Sheet, new_numbers: Mapping[int, int], tables: Mapping[int, int], header: int
) -> dict[int, int]:
    """The same for the old rows. A deleted one counts to the table that it stood in, or just below."""
    found, table = {}, None
    for row in old.rows[ROW]:
        if row not in new_numbers:
            if table is not None:
                found[row] = table
        elif new_numbers[row] in tables:
            found[row] = table = tables[new_numbers[row]]
        else:
            table = min(tables.values(), default=0) if new_numbers[row] == header else None
    return found


def _models(added: Collection[int], kept: Mapping[int, int], spare: int | None) -> dict[int, int | None]:
    """Each added row takes after the nearest of `kept`, which gives old numbers by new ones; above, if in doubt."""
    numbers, ordered = sorted(kept), sorted(added)
    models: dict[int, int | None] = dict.fromkeys(added, spare)

    def distance(pair: tuple[int, int]) -> int:
        """Added rows between the two do not count."""
        top, bottom = sorted(pair)
        return bottom - top - (bisect_left(ordered, bottom) - bisect_left(ordered, top + 1))

    for row in ordered if numbers else ():
        at = bisect_left(numbers, row)
        _, nearest = min(((row, other) for other in numbers[max(at - 1, 0) : at + 1]), key=distance)
        models[row] = kept[nearest]
    return models


def _inherited(version: StudyVersion, name: str, added: Collection[int]) -> set[Place]:
    if not added or outline(version, name).table != "worksheet":
        return set()
    rows = as_read(version, name).filter(pl.col(ROW).is_in(list(added)))
    letters = version.content.sheet(name).letters
    return {
        (row, column_number(at))
        for at in letters
        for row in rows.filter(pl.col(FROM + at).is_not_null())[ROW]
    }


def _roles(version: StudyVersion, name: str) -> dict[int, str]:
    return {
        column_number(column.letter): column.role for column in outline(version, name).columns if column.role
    }


def _kinds(version: StudyVersion, name: str) -> dict[int, ColumnKind]:
    table = outline(version, name).table
    types = {role: field.type for role, field in declaration(table).columns.items()} if table else {}
    return {
        at: kind for at, role in _roles(version, name).items() if (kind := _KINDS.get(types.get(role, "")))
    }


def _spans(old: Sheet, tables: Mapping[int, int]) -> list[tuple[int, int]]:
    """The first and last row of each table, and then of each of its blocks, between which a total may stand."""
    whole = [list(rows) for _, rows in groupby(tables, tables.get)]
    blocks = [list(rows) for table, rows in groupby(old.rows[ROW], tables.get) if table is not None]
    return list(dict.fromkeys((rows[0], rows[-1]) for rows in (*whole, *blocks)))


def _typed(
    sheet: Sheet, written: Written, columns: Collection[int], spared: Collection[StudyCell]
) -> dict[Place, str | None]:
    """The cells of these columns that still have what the user typed."""
    own = [
        key[1:]
        for key, by_user in written.items()
        if by_user and key[0] == sheet.name and key[:3] not in spared
    ]
    own = [(id_, at, text) for id_, at, text in own if column_number(at) in columns]
    rows = sheet.cells_of({id_ for id_, _, _ in own}) if own else {}
    return {
        (rows[id_][0], column_number(at)): text
        for id_, at, text in own
        if id_ in rows and rows[id_][1].get(at) == text
    }


def _of_sheet(
    version: StudyVersion, old: Sheet, new: Sheet, written: Written, spared: Collection[StudyCell]
) -> SheetChanges | None:
    kept = kept_rows(old, new)
    new_numbers = dict(kept.select("was", ROW).iter_rows())
    deleted, added = set(old.rows[ROW]) - new_numbers.keys(), set(new.rows[ROW]) - set(kept[ROW])
    texts = _texts(old, new, kept, spared)
    typed = _typed(new, written, version.origin.formula_columns.get(new.name, {}), spared)
    if not (texts or deleted or added or typed):
        return None
    tables, rated = _data_rows(version, new.name)
    header = header_rows(version, new.name)
    old_tables = _old_tables(old, new_numbers, tables, header[1])
    struck = set(old.rows.filter(pl.col(ID).is_in(list(old.struck)))[ROW])
    fit = {
        now: was for was, now in new_numbers.items() if (now in rated or not header[1]) and was not in struck
    }
    roles = _roles(version, new.name)
    return SheetChanges(
        texts,
        deleted,
        _models(added, fit, min(old_tables, default=None)),
        last_kept=max(new_numbers.values(), default=0),
        tables=_spans(old, old_tables),
        header=header,
        kinds=_kinds(version, new.name),
        read=roles.keys(),
        derived={at for at, role in roles.items() if role in DERIVED},
        inherited=_inherited(version, new.name, added),
        typed=typed,
        merge_bottoms={(top, left): bottom for top, left, bottom, _ in new.merges.iter_rows()},
    )


def changes_of(
    version: StudyVersion,
    reshaped: Mapping[str, ReshapedGrid],
    written: Written,
    spared: Collection[StudyCell] = (),
) -> dict[str, SheetChanges]:
    """By the workbook's sheets. The cells of `spared` are left to their formulas."""
    found: dict[str, SheetChanges] = {}
    for old, new in _paired_sheets(version.origin.content, version.content):
        if (changes := _of_sheet(version, old, new, written, spared)) is None:
            continue
        grid = reshaped.get(new.name)
        if grid is None:
            found[new.name] = changes
        elif has_own_rows(grid):
            own = next(each for each in version.origin.book.grids if each.name == new.name)
            found[new.name] = replace(changes, texts=rejoined(changes.texts, own, grid, new))
        elif changes.added or changes.deleted:
            raise cannot_patch(
                f'rows came or went in sheet "{new.name}", and the file has it in another shape'
            )
        else:
            for place, text in changes.texts.items():
                name, row, column = home_of(grid, *place)
                texts = found.get(name, SheetChanges()).texts
                found[name] = SheetChanges({**texts, (row, column): text})
    return found


def _paired_sheets(old: Content, new: Content) -> list[tuple[Sheet, Sheet]]:
    sheets = {sheet.name: sheet for sheet in old.sheets}
    return [(sheets[sheet.name], sheet) for sheet in new.sheets if sheet.name in sheets]
