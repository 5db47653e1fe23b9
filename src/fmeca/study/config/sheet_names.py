"""Which sheets of a book are named tables of the study."""

from collections.abc import Mapping
from functools import cache

from fmeca.errors import FmecaError
from fmeca.sheets import Book, Grid
from fmeca.study.config.overrides import reading_key
from fmeca.study.parsing import WEAK_HEADING, Phrases, match_headings, phrases_of, tokens
from fmeca.study.schema import FACTORS, declaration, sheet_names
from fmeca.study.tables import find_header

_KNOWN_SHARE = 2 / 3
"""Of its headings, for a sheet whose name says nothing."""


def _shows_signs(grid: Grid, name: str) -> bool:
    """Whether a sheet with such a name has the table's own columns, and is not just called so."""
    declared = declaration(name)
    if declared.keys:
        keys = (text for row in grid.cells[:50].select(grid.letters[:1]).iter_rows() for text in row if text)
        headed = grid.cells.select(grid.letters[:2]).row(0) == tuple(declared.columns)
        return headed or any(match_headings({"A": key}, declared.keys) or reading_key(key) for key in keys)
    header = find_header(grid, declared.columns)
    required = {key for key, field in declared.columns.items() if field.required}
    worksheet = declaration("worksheet").columns
    rated = match_headings(header.headings, {key: worksheet[key] for key in ("mode", *FACTORS)})
    has_modes = "mode" in rated and rated["mode"].weight > WEAK_HEADING
    if has_modes and (len(rated) > 1 or "unit" not in header.columns):
        return False  # It is a worksheet.
    return required <= header.columns.keys() and not header.columns.keys().isdisjoint(declared.signs)


@cache
def _names() -> Phrases:
    return Phrases(((word, table, 1) for table, words in sheet_names().items() for word in words), fuzzy=True)


def tables_called(name: str, *, whole: bool = False) -> list[str]:
    """The tables that a name such as `More failures` or `maintenence` holds, or wholly is. An old state is none."""
    if whole:
        return list(_names().whole(name))
    if phrases_of("rows", "outdated").find(name) or phrases_of("rows", "examples").find(name):
        return []
    return [span.meaning for span in _names().find(name) if not span.short]


def tables_resembled(grid: Grid) -> list[str]:
    """The tables that a sheet may be, by its headings and by any hint in its name."""
    if grid.cells.is_empty() or phrases_of("rows", "outdated").find(grid.name):
        return []
    called, shares = tables_called(grid.name), {}
    for name in sheet_names():
        if _shows_signs(grid, name) and (name != "settings" or name in called):
            header = find_header(grid, declaration(name).columns)
            known = len(header.used)
            if name in called or (known > 1 and known >= _KNOWN_SHARE * len(header.headings)):
                shares[name] = (name in called, known)
    return [name for name, share in shares.items() if share == max(shares.values())]


def _is_rated(grid: Grid) -> bool:
    worksheet = declaration("worksheet").columns
    return len(find_header(grid, {key: worksheet[key] for key in FACTORS}).columns) > 1


def _is_lone_register(book: Book, found: Mapping[str, Grid]) -> bool:
    """Whether the only table found is the book's only rated sheet, which a word such as `Peligros` may well head."""
    if len(found) != 1 or not found.keys() <= {"hazards", "failures"}:
        return False
    ((name, grid),) = found.items()
    own_name = tokens(grid.name)[0] == tokens(name)[0]
    return not own_name and _is_rated(grid) and not any(_is_rated(x) for x in book.grids if x is not grid)


def _known_by_signs(book: Book) -> dict[str, Grid]:
    """Beside a sheet called `worksheet`, the table's own name is enough."""
    native = any(tokens(grid.name) == ("worksheet",) for grid in book.grids)
    found: dict[str, Grid] = {}
    for grid in book.grids:
        called = tokens(grid.name)
        for name, names in sheet_names().items():
            # A lone file called parts.csv is likelier meant as a worksheet.
            known = names if len(book.grids) > 1 else [name]
            if grid.cells.is_empty() or called not in map(tokens, known):
                continue
            if (native and called == tokens(name)) or _shows_signs(grid, name):
                if name in found:
                    problem = f'both "{found[name].name}" and "{grid.name}" hold the table {name}'
                    raise FmecaError(problem, "Join them, or rename one.", code="ambiguous", file=book.name)
                found[name] = grid
    return {} if _is_lone_register(book, found) else found


def named_grids(book: Book) -> Mapping[str, Grid]:
    """The grid of each named table."""
    found, filled = _known_by_signs(book), [grid for grid in book.grids if not grid.cells.is_empty()]
    for grid in filled:
        # Nothing else is called so, and the refusal can then list the headings that are not known.
        if tokens(grid.name) == ("gate",) and grid.file:
            found.setdefault("gates", grid)
    own_names = {tokens(grid.name) for grid in filled}
    logs = {tokens("operation"), tokens("failures")} <= own_names
    # No foreign workbook has these by chance, so beside them a table's own name is enough too.
    if logs or not found.keys().isdisjoint(("requirements", "operation", "gates", "blocks")):
        for grid in filled:
            for name in sheet_names():
                if tokens(grid.name) == tokens(name):
                    found.setdefault(name, grid)
    return found
