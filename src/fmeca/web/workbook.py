"""A study's sheets as a workbook that is read as the workbench reads them, and the way back."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from fmeca.exchange.forms.verbatim import verbatim_bytes
from fmeca.sheets import ROW, Book
from fmeca.store.content import ID, Content
from fmeca.store.edits import AddRows, AddSheet, Cell, Row, SetCells
from fmeca.study import Study
from fmeca.web.grid.outline import header_rows
from fmeca.web.grid.planning import cell_text
from fmeca.web.state import State

CORRECTIONS = "fmeca corrections"
"""The sheet for what the table `settings` cannot say."""
_HEADER = ("option", "value")
_ABOUT = (
    ("Corrections",),
    (
        "The workbench applies these when the workbook is uploaded. On the command line, give them as options.",
    ),
)


def _appended(content: Content, sheet: str, rows: Sequence[Mapping[str, str]]) -> Content:
    numbers = content.sheet(sheet).rows[ROW]
    first = numbers[-1] + 1 if len(numbers) else 1
    added = [Row(content.next_id + i, first + i, cells) for i, cells in enumerate(rows)]
    return AddRows(sheet, added).apply(content) if added else content


def _with_sheet(content: Content, name: str, rows: Sequence[Sequence[str]]) -> Content:
    cells = [dict(zip("ABC", row, strict=False)) for row in rows]
    return _appended(AddSheet(name).apply(content), name, cells)


def _has(content: Content, sheet: str) -> bool:
    return any(each.name.casefold() == sheet for each in content.sheets)


def _settled(content: Content, study: Study) -> Content | None:
    """With the chosen scheme and its changes in the table `settings`. None if that table has no place."""
    reading, settings = content.reading, study.settings
    wanted = {key: cell_text(value) or "" for key, value in reading.get("set", {}).items()}
    if scheme := reading.get("scheme"):
        wanted = {"scheme": scheme, **wanted}
    if not wanted:
        return content
    if not len(settings.table):
        taken = "settings" in study.grids or _has(content, "settings")
        return None if taken else _with_sheet(content, "settings", [("key", "value"), *wanted.items()])
    frame, sheet = settings.table.frame, content.sheet(study.grids["settings"].name)
    left, right = frame["letter.key"][0], frame["letter.value"][0]
    named = settings.known["scheme"].frame[ROW][0] if "scheme" in settings.known else None
    cells = []
    for number, key in frame.select(ROW, "key").iter_rows():
        name = "scheme" if number == named else key
        # The changes to a scheme go with it when another is chosen.
        if name in wanted or (scheme and name in settings.changes):
            id_ = sheet.rows.filter(row=number)[ID][0]
            cells.append(Cell(id_, right, sheet.cells_of([id_])[id_][1].get(right), wanted.pop(name, None)))
    content = SetCells(sheet.name, cells).apply(content)
    return _appended(content, sheet.name, [{left: key, right: value} for key, value in wanted.items()])


def _options(reading: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for key, value in reading.items():
        option = f"--{key.replace('_', '-')}"
        if isinstance(value, dict):
            yield from ((option, f"{name}={part}") for name, part in value.items())
        elif isinstance(value, list):
            yield from ((option, part) for part in value)
        else:
            yield option, "yes" if value is True else value


def _carried(state: State) -> tuple[Content, list[tuple[str, str]]]:
    """The sheets with all that they can say of how they are read, and the options for the rest."""
    content, study = state.content, state.readable
    settled = study and _settled(content, study)
    rest = {key: x for key, x in content.reading.items() if not (settled and key in ("scheme", "set"))}
    return settled or content, list(_options(rest))


def cautions(state: State) -> list[str]:
    """What else it takes to get the same ranking from the workbook."""
    told = []
    if options := _carried(state)[1]:
        given = " ".join(f"{key} {value}".removesuffix(" yes") for key, value in options)
        told.append(
            "The command line does not apply your corrections from “How it is read”, and may rank otherwise. "
            f"Give it {given}, or take “Plain tables” from Downloads. A new upload does apply them."
        )
    study = state.readable
    scheme = state.content.reading.get("scheme") or (study and study.settings.get("scheme"))
    if scheme in state.content.files:
        told.append(f"The scheme is in the file {scheme}. Take it from Downloads, and keep the two together.")
    return told


def workbook_of(state: State) -> bytes:
    content, options = _carried(state)
    if options and not _has(content, CORRECTIONS):
        content = _with_sheet(content, CORRECTIONS, [*_ABOUT, _HEADER, *options])
    headers = {"settings": (1, 1), CORRECTIONS: (len(_ABOUT) + 1,) * 2}
    headers |= {sheet.name: header_rows(state, sheet.name) for sheet in state.content.sheets}
    return verbatim_bytes(content.book(), headers)


def corrections_in(book: Book) -> tuple[Book, dict[str, Any]]:
    """The book without its sheet of corrections, and these as the keywords of `fmeca.read`."""
    grid = next((grid for grid in book.grids if grid.name == CORRECTIONS), None)
    if grid is None or len(book.grids) == 1 or grid.letters[:2] != ["A", "B"]:
        return book, {}
    if _HEADER not in (rows := grid.cells.select("A", "B").rows()):
        return book, {}
    reading: dict[str, Any] = {}
    for option, value in rows[rows.index(_HEADER) + 1 :]:
        name, sign, part = (value or "").partition("=")
        if option in ("--column", "--set") and sign:
            reading.setdefault(option[2:], {})[name] = part
        elif option == "--sheet" and value:
            reading.setdefault("sheet", []).append(value)
        elif option == "--scheme" and value:
            reading["scheme"] = value
        elif (option, value) == ("--ignore-legends", "yes"):
            reading["ignore_legends"] = True
        else:
            return book, {}
    lettered = any(target.startswith("$") for target in reading.get("column", {}).values())
    doubt = "The workbook's corrections name a column by its letter. Check that the column has not moved."
    others = tuple(other for other in book.grids if other is not grid)
    return replace(book, grids=others, warnings=book.warnings + (doubt,) * lettered), reading
