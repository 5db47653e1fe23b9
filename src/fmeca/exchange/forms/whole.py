"""A whole study as plain tables, which read back without any option."""

import polars as pl

from fmeca.exchange.forms.headings import columns_by_letter, names_any, not_used, plain_heading
from fmeca.exchange.forms.ratings import number_texts, spelled
from fmeca.exchange.forms.sheet import FormSheet, filled_sheet, free_name
from fmeca.risk.scores import scored_rows
from fmeca.schemes import Scheme
from fmeca.sheets import Grid
from fmeca.study import AFTER, Study
from fmeca.study.columns import MEASURED, Layout, class_heading, role_of
from fmeca.study.parsing import NUMERIC, lexicon_of
from fmeca.study.pipeline import details_of, export_names, rating_letters, rating_mark
from fmeca.study.ratings import TEXT_FIELDS
from fmeca.study.schema import declaration, fields_of, sheet_names
from fmeca.study.tables import mark_of, numeric_letters

_HEADINGS = {"id": "ID", "mode": "Failure mode", "rpn": "RPN", "action": "Recommended action"}
_HEADINGS |= {"prevention": "Prevention control", "detection method": "Detection control", "due": "Due date"}


def heading_of(role: str, scheme: Scheme) -> str | None:
    """The plainest heading for a role; None where only the user's own will do."""
    if role.startswith(AFTER):
        first = heading_of(role.removeprefix(AFTER), scheme)
        return first and f"{first} after"
    own = {role_of(factor): factor.title for factor in scheme.factors.values()}
    own |= {f"{key} rating": extra.headers[0] for key, extra in scheme.extras.items() if extra.headers}
    if role == "class":
        return (class_heading(scheme) or "Action priority") if scheme.customary else None
    return (
        own.get(role)
        or _HEADINGS.get(role)
        or (role.capitalize() if role in fields_of("worksheet") else None)
    )


def comma_columns(study: Study, grid: Grid) -> list[str]:
    """The letters of a sheet's columns whose numbers were read with a decimal comma."""
    details = declaration("worksheet").details
    tables = [numeric_letters(details, details_of(x)) for x in study.layouts if x.region.grid is grid]
    rated = [rating_letters(x) for x in study.layouts if x.region.grid is grid]
    for name in (name for name, own in study.grids.items() if own is grid and name != "settings"):
        fields, columns = study.fields(name), study.header(name).columns
        tables.append(numeric_letters(fields, columns))
        rated += [[found.letter] for key, found in columns.items() if key.startswith("typed.")]
    found = [at for letters in tables if mark_of(study.book, grid, letters) == "," for at in letters]
    return found + [
        at for letters in rated if rating_mark(study.book, grid, letters) == "," for at in letters
    ]


def with_points(cells: pl.Series) -> pl.Series:
    """What is written has decimal points, so a sheet's 1,500 must not turn into fifteen hundred."""
    grouped = cells.str.contains(r"(^|[^\d.,])[1-9]\d{0,2}(\.\d{3})+($|[^\d.])").fill_null(False)
    plain = cells.str.replace_all(r"\.(\d{3})", "${1}").zip_with(grouped, cells)
    return plain.str.replace(r"(\d),(\d)", "${1}.${2}")


def _worksheet(study: Study, layout: Layout, texts: dict[str, pl.Series]) -> list[tuple[str, pl.Series]]:
    names, commas = layout.names(), comma_columns(study, layout.region.grid)
    numeric = {found.letter for found in details_of(layout).values() if found.letter in commas}
    mine = study.worksheet["table"] == list(study.layouts).index(layout)
    items = study.worksheet["item"].filter(mine)
    lasting = export_names(layout, study.options, study.scheme) | _told_names(layout)
    # A title row may have named the item.
    columns = [("Item", items)] if "item" not in layout.roles and items.is_not_null().any() else []
    for column in layout.columns:
        role, name = layout.role_of(column) or "", names[column.letter]
        # Beside measured values, parts or further severities, a factor's own column is only one of its sources.
        shared = MEASURED + role in layout.roles or role in layout.summed or role in layout.beside
        cells = texts[role] if role in texts and not shared else study.original[name]
        if column.letter in numeric:
            cells = with_points(cells)
        own = role in layout.beside or _has_rival(study, layout, role)
        heading = name if own else heading_of(role, study.scheme) or lasting[column.letter]
        if len(column.heading.parts) > 1 and any(column in layout.all_of(each) for each in layout.beside):
            # "Scope" is a severity only under its title.
            heading = column.heading.text
        columns.append((heading, cells.filter(mine)))
    return columns


def _told_names(layout: Layout) -> dict[str, str]:
    """By letter, new names for the further columns that the user names or sets aside, and for their rivals."""
    declared, names = declaration("worksheet").details, layout.names()
    told = {key: declared[key] for key in layout.told_details}
    found = {
        column.letter: not_used(names[column.letter])
        for column in layout.columns
        if column.set_aside
        or any(names_any(text, told) for text in (names[column.letter], *column.heading.parts[-1:]))
    }
    for key, column in details_of(layout).items():
        if column.letter in found:
            found[column.letter] = plain_heading(declared[key], column)
    return found


def _has_rival(study: Study, layout: Layout, role: str) -> bool:
    """Beside `Local effect`, a column headed `System effect` would lose its role if it were only `Effect`."""
    if role not in TEXT_FIELDS or study.options.columns or study.options.stated_columns:
        return False
    names = layout.names()
    free = (names[column.letter] for column in layout.columns if layout.role_of(column) is None)
    return any(
        (match := lexicon_of("worksheet").match(name, [role])) and match.field == role for name in free
    )


def _named_cells(study: Study, name: str) -> dict[str, pl.Series]:
    """By letter. A list of ids that was spread over several columns is in the first."""
    table, header, commas = study.table(name), study.header(name), comma_columns(study, study.grids[name])
    columns = columns_by_letter(study, name)
    for key, found in header.columns.items():
        cells = columns.get(found.letter)
        factor = study.scheme.factors.get(key.removeprefix("typed.")) if key.startswith("typed.") else None
        if cells is None:
            continue
        if factor:
            cells = spelled(study, factor, cells, table.frame, factor.key)
        elif table.fields[key].type in NUMERIC and found.letter in commas:
            cells = with_points(cells)
        elif key in header.further:
            parts = [cells, *(columns.pop(at) for at in header.further[key])]
            cells = pl.select(
                pl.concat_str(parts, separator="; ", ignore_nulls=True).replace("", None)
            ).to_series()
        columns[found.letter] = cells.alias(columns[found.letter].name)
    return columns


def _named(study: Study, name: str) -> list[tuple[str, pl.Series]]:
    """A row of units is part of the headings by now, and a column of units stays beside its numbers."""
    header, fields = study.header(name), study.fields(name)
    told = {key: fields[key] for key in study.options.table(name).columns if key in fields}
    columns = []
    for at, cells in _named_cells(study, name).items():
        keys = [key for key, found in header.columns.items() if found.letter == at]
        rival = names_any(cells.name, told)
        if keys and (rival or any(key in told or key in header.further for key in keys)):
            columns += [(plain_heading(fields[key], header.columns[key]), cells) for key in keys]
        elif at not in header.used and (rival or at in header.set_aside):
            columns.append((not_used(cells.name), cells))
        else:
            columns.append((cells.name, cells))
    return columns


def whole_sheets(study: Study, texts: dict[str, pl.Series], renumbered: bool) -> list[FormSheet]:
    """Every table but the settings. `texts` are the ratings, by role."""
    if renumbered and not study.scheme.partly_ordered:
        # The sheet's own products are of the numbers that were typed.
        stated = study.texts("rpn")
        products = number_texts(scored_rows(study)["rpn"])
        texts = texts | {"rpn": products.zip_with(stated.is_not_null() & products.is_not_null(), stated)}
        texts[AFTER + "rpn"] = stated.clear(len(stated))
    taken = [name for names in sheet_names().values() for name in names]
    sheets: list[FormSheet] = []
    for layout in study.layouts:
        # Beside a sheet of this name, the other tables are known by their names alone.
        keep = study.several_sheets and (sheets or not set(study.named) - {"settings"})
        taken.append(free_name(layout.sheet if keep else "worksheet", taken))
        sheets.append(filled_sheet(taken[-1], _worksheet(study, layout, texts)))
    return sheets + [filled_sheet(name, _named(study, name)) for name in study.named if name != "settings"]
