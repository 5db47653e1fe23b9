"""The ids by which tables name each other's rows. A new one must never take up a link to another row."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import count, islice

import polars as pl

from fmeca.results import listed
from fmeca.sheets import ROW
from fmeca.store.content import ID
from fmeca.store.edits import AddRows, Cell, DeleteRows, Edit, SetCells
from fmeca.study.schema import declaration, table_names
from fmeca.workspace.grid.outline import outline, table_of
from fmeca.workspace.version import StudyVersion

_MOST_NOTICES = 3


def _names(text: str) -> set[str]:
    """Whatever a cell may be taken to name, however its list is separated."""
    parts = [text, *re.split(r"[;,\n]", text), *re.findall(r"[\w.-]+", text)]
    return {part.strip().casefold() for part in parts}


def _links_to(table: str) -> dict[tuple[str, str], tuple[str, ...]]:
    """The columns that may name its rows, by table and role, with all the tables that each may name."""
    fields = ((name, field) for name in table_names() for field in declaration(name).columns.values())
    return {(name, field.name): field.refers for name, field in fields if table in field.refers}


def _letters(version: StudyVersion, sheet: str, roles: Collection[tuple[str, str]]) -> list[str]:
    table = table_of(version, sheet)
    if all(table != name for name, _ in roles):
        return []
    return [column.letter for column in outline(version, sheet).columns if (table, column.role) in roles]


def _ever_written(
    version: StudyVersion, past: Iterable[Edit]
) -> Iterator[tuple[str, str, Iterable[str | None]]]:
    """Texts by sheet and letter. Whatever an earlier version held is there still, or stands in an edit."""
    for sheet in version.content.sheets:
        yield from ((sheet.name, at, sheet.rows[at]) for at in sheet.letters)
    for edit in past:
        if isinstance(edit, SetCells):
            yield from ((edit.sheet, cell.column, (cell.was, cell.now)) for cell in edit.cells)
        elif isinstance(edit, AddRows | DeleteRows):
            yield from ((edit.sheet, at, [text]) for row in edit.rows for at, text in row.cells.items())


def _taken(version: StudyVersion, table: str, past: Iterable[Edit]) -> set[str]:
    """Each id that the table has or had, that a link to it names, or that such a link could mean instead."""
    links = _links_to(table)
    roles = {*links, *((name, "id") for names in ([table], *links.values()) for name in names)}
    # By sheet and letter, whether a column holds such ids. Of one that is gone or is not read, nothing is known.
    holds_ids = {
        (sheet.name, column.letter): (name, column.role) in roles
        for sheet in version.content.sheets
        if (name := table_of(version, sheet.name))
        for column in outline(version, sheet.name).columns
        if column.role
    }
    taken: set[str] = set()
    for sheet, at, texts in _ever_written(version, past):
        if (sure := holds_ids.get((sheet, at))) is not False:
            names = (name for text in set(texts) if text for name in _names(text))
            # Where nothing says that a column holds ids, a plain number is likelier a rating.
            taken.update(name for name in names if sure or not name.isdigit())
    return taken


def new_ids(version: StudyVersion, table: str, start: str, wanted: int, past: Iterable[Edit]) -> list[str]:
    """They go on from the table's last id that ends in a number. `past` are the edits of the whole history."""
    study = version.study
    used = (study.worksheet if table == "worksheet" else study.table(table).frame)["id"].drop_nulls()
    parts = [found.groups() for id_ in used if (found := re.fullmatch(r"(\S*?)(\d{1,9})", id_))]
    start, digits = parts[-1] if parts else (start, "0")
    last = max((int(number) for lead, number in parts if lead == start), default=0)
    width, taken = len(digits) if digits.startswith("0") else 0, _taken(version, table, past)
    following = (f"{start}{number:0{width}}" for number in count(last + 1))
    return list(islice((id_ for id_ in following if id_.casefold() not in taken), wanted))


def _places(version: StudyVersion, table: str, ids: Collection[str]) -> dict[str, list[str]]:
    """The rows that link to each of these folded ids."""
    found: dict[str, list[str]] = {}
    for sheet in version.content.sheets if ids else ():
        for at in _letters(version, sheet.name, _links_to(table)):
            for number, text in sheet.rows.select(ROW, at).drop_nulls().iter_rows():
                for id_ in (
                    _names(text).intersection(ids) if number > outline(version, sheet.name).header else ()
                ):
                    found.setdefault(id_, []).append(f"row {number} of {sheet.name}")
    return found


def _renamed_list(text: str, names: Mapping[str, str]) -> str:
    return re.sub(r"[^;\s](?:[^;\n]*[^;\s])?", lambda found: names.get(found[0].casefold(), found[0]), text)


def _ids_of_rows(version: StudyVersion, sheets: Collection[str], table: str) -> dict[int, str]:
    found: dict[int, str] = {}
    for sheet in (sheet for sheet in version.content.sheets if sheet.name in sheets):
        for at in _letters(version, sheet.name, [(table, "id")]):
            body = sheet.widened([at]).rows.filter(pl.col(ROW) > outline(version, sheet.name).header)
            found |= dict(body.select(ID, at).drop_nulls().iter_rows())
    return found


def _links(version: StudyVersion, table: str) -> dict[tuple[str, int, str | None], tuple[str, str]]:
    """The letter and the text of each cell that links to the table, by its sheet, its row's id and its role."""
    found: dict[tuple[str, int, str | None], tuple[str, str]] = {}
    for sheet in version.content.sheets:
        for at in _letters(version, sheet.name, _links_to(table)):
            layout = outline(version, sheet.name)
            role = next(column.role for column in layout.columns if column.letter == at)
            body = sheet.widened([at]).rows.filter(pl.col(ROW) > layout.header).select(ID, at).drop_nulls()
            found |= {(sheet.name, id_, role): (at, text) for id_, text in body.iter_rows()}
    return found


def relinked(before: StudyVersion, after: StudyVersion, sheets: Collection[str]) -> Iterator[SetCells]:
    """Where the rows of these sheets have been numbered anew, each link that was not changed stays with its row."""
    held = {sheet.name for sheet in before.content.sheets}.intersection(sheets)
    for table in sorted({table for name in held if (table := table_of(before, name))}):
        old, new = (_ids_of_rows(version, sheets, table) for version in (before, after))
        taken, uses = set(new.values()), Counter(old.values())
        names = {
            name.casefold(): new.get(row, f"{name} (deleted)")
            for row, name in old.items()
            if uses[name] == 1 and new.get(row) != name and (row in new or name in taken)
        }
        cells, was = defaultdict(list), _links(before, table) if names else {}
        for (sheet, row, role), (at, text) in _links(after, table).items() if was else ():
            if was.get((sheet, row, role), (at, None))[1] == text != (now := _renamed_list(text, names)):
                cells[sheet].append(Cell(row, at, text, now))
        yield from (SetCells(sheet, own) for sheet, own in cells.items())


def link_notices(before: StudyVersion, after: StudyVersion, sheet: str) -> Sequence[str]:
    """On the links that a change of a sheet leaves without a row, or gives one."""
    table = table_of(before, sheet)
    if not table or not (letters := _letters(before, sheet, [(table, "id")])):
        return []
    old, new = (
        x.content.sheet(sheet).widened(letters).rows[letters[0]].drop_nulls() for x in (before, after)
    )

    def lacking(own: pl.Series, other: pl.Series) -> dict[str, str]:
        alone = own.filter(~own.str.to_lowercase().is_in(other.str.to_lowercase().implode()))
        return {id_.casefold(): id_ for id_ in alone}

    gone, come = lacking(old, new), lacking(new, old)
    notices = [
        f"{gone[id_]} is still named in {listed(rows, 3)}. Link that to another row, or remove it."
        for id_, rows in _places(after, table, gone).items()
    ] + [
        f"{come[id_]} was already named in {listed(rows, 3)}, which is now linked to this row."
        for id_, rows in _places(before, table, come).items()
    ]
    return notices[:_MOST_NOTICES]
