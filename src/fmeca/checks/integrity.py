"""Faults of cells, ids and links, in every table that the study has."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from fmeca.checks.hazards import hazard_findings
from fmeca.results import count, listed
from fmeca.sheets import ERROR_PATTERN, UNSAVED, Grid
from fmeca.study import Study
from fmeca.study.pipeline import action_links
from fmeca.study.schema import CHAIN, cell_at, declaration, duplicate_ids, found, gather
from fmeca.study.tables import NamedTable, follow, in_order, loop_findings

# The study follows these itself, with rules of their own.
_FOLLOWED = {
    ("items", "parent"),
    ("requirements", "subject"),
    ("functions", "supports"),
    *(("actions", field) for field in ("treats", "requires", "excludes")),
}


def _errors(grid: Grid) -> Iterator[pl.DataFrame]:
    marked = grid.cells.select(pl.col(letter).str.contains("^(?:#|Err:)").any() for letter in grid.letters)
    for letter in (column.name for column in marked if column[0]):
        text = pl.col(letter)
        rows = grid.cells.filter(text.str.contains(ERROR_PATTERN)).with_columns(sheet=pl.lit(grid.name))
        cell = pl.format("{}{}", pl.lit(letter), "row")
        message = pl.format("The cell holds the error {}. Mend the formula.", text)
        yield found(rows.filter(text != UNSAVED), "cell-error", "error", cell, message)
        # One saving mends them all, and hundreds of like warnings would bury the rest.
        unsaved = rows.filter(text == UNSAVED)
        more = f", like {unsaved.height - 1:,} more in its column" if unsaved.height > 1 else ""
        advice = f"The cell is a formula with no saved value{more}. Open the file in Excel and save it."
        yield found(unsaved.head(1), "cell-error", "warning", cell, pl.lit(advice))


def _spare_rows(study: Study, grid: Grid) -> pl.Series:
    """A template's rows that hold nothing but formulas, which fail for want of input.

    An error where a text or a rating belongs may be a lost failure mode, so such a row is not spare.
    """
    layouts = [layout for layout in study.layouts if layout.sheet == grid.name]
    typed = {
        c.letter for x in layouts for role in (*CHAIN, *x.factors) if role in x.roles for c in x.all_of(role)
    }
    empty = (
        pl.col(at).is_null() if at in typed else pl.col(at).str.contains(ERROR_PATTERN).fill_null(True)
        for at in grid.letters
    )
    first = min(layout.region.header_rows[1] or 0 for layout in layouts)
    return grid.cells.filter(*empty, pl.col("row") > first)["row"]


def _worksheet_errors(study: Study, grid: Grid) -> Iterator[pl.DataFrame]:
    errors = gather(_errors(grid))
    if study.options.where:
        errors = errors.join(study.worksheet, ["sheet", "row"], "semi")
    if errors.is_empty():
        return
    spare = pl.col("row").is_in(_spare_rows(study, grid).implode()) & (pl.col("level") == "error")
    yield errors.filter(~spare)
    if rows := errors.filter(spare)["row"].unique().sort().to_list():
        message = (
            f"{count(len(rows), 'row holds', 'rows hold')} nothing but formulas that give errors "
            f"({'row' if len(rows) == 1 else 'rows'} {listed(rows)}). "
            "If they are a template's spare rows, they do no harm."
        )
        yield errors.filter(spare).head(1).with_columns(level=pl.lit("note"), message=pl.lit(message))


def cell_errors(study: Study) -> Iterator[pl.DataFrame]:
    """Spreadsheet errors in any column, known or not."""
    for grid in study.grids.values():
        yield from _errors(grid)
    for grid in {layout.sheet: layout.region.grid for layout in study.layouts}.values():
        yield from _worksheet_errors(study, grid)


def _ids_number_groups(rows: pl.DataFrame, *, repeats: int) -> bool:
    """Whether the ids number items or modes, and not rows. Fewer `repeats` are taken for a slip."""
    if rows["id"].filter(rows["id"].is_duplicated()).n_unique() < repeats:
        return False
    ids = rows["id"].n_unique()
    keys = (["item"], ["item", "function"], ["item", "mode"], ["item", "function", "mode"])
    return any(rows.n_unique(key) == ids == rows.n_unique([*key, "id"]) for key in keys)


def _worksheet_ids(study: Study) -> Iterator[pl.DataFrame]:
    """Each worksheet may number its rows afresh. An id that a link then cannot resolve is reported there."""
    frame = study.table("worksheet").frame
    frame = frame.select("table", "sheet", "row", "id", "letter.id", "item", "function", "mode")
    for number, layout in enumerate(study.layouts):
        rows = frame.filter(pl.col("table") == number, pl.col("id").str.contains(r"[\p{L}\d]"))
        if rows["id"].n_unique() == rows.height:
            continue
        # An id that is merged down several rows was typed once.
        typed = layout.region.grid.cells.filter(pl.col(layout.roles["id"].letter).is_not_null())
        rows = rows.join(typed, "row", "semi", maintain_order="left")
        # A heading such as `Op #` says that it numbers something else.
        if not _ids_number_groups(rows, repeats=1 if "id" in layout.guessed else 2):
            yield duplicate_ids(rows)


def unknown_ids(study: Study, table: NamedTable, field: str, targets: tuple[str, ...]) -> pl.DataFrame:
    """The ids of a column that none of the tables has."""
    cells = table.frame[field]
    named = table.frame.select("sheet", "row", f"letter.{field}", field)
    if cells.dtype == pl.List:
        named = named.explode(field, empty_as_null=False)
    named = named.drop_nulls(field)
    if "worksheet" in targets:
        named = named.filter(~pl.col(field).is_in(study.left_out.implode()))
    faults = pl.DataFrame()
    for target in targets:
        links = follow(replace(table, frame=named), field, study.table(target))
        named = named.filter(~pl.int_range(pl.len(), dtype=pl.UInt32).is_in(links.pairs["source"].implode()))
        faults = links.findings
    if len(targets) == 1:
        return faults
    message = pl.format(
        'The {} column names "{}", an unknown id in {}. Add it there, or correct the cell.',
        pl.lit(field),
        field,
        pl.lit(" or ".join(targets)),
    )
    return found(named, "unknown-id", "error", cell_at(field), message)


def _links(study: Study, table: NamedTable) -> Iterator[pl.DataFrame]:
    for name, field in declaration(table.name).columns.items():
        if not field.refers or (table.name, name) in _FOLLOWED or not len(table):
            continue
        # Without a table of items or functions, their names are only text.
        if set(field.refers) <= {"items", "functions"} - set(study.named):
            continue
        yield unknown_ids(study, table, name, field.refers)
        if table.name in field.refers:
            _, loops = in_order(follow(table, name, table).lists(len(table)))
            yield from loop_findings(table, name, loops)


def table_findings(study: Study) -> Iterator[pl.DataFrame]:
    yield study.settings.findings
    yield study.table("worksheet").findings
    yield from _worksheet_ids(study)
    for name in study.named:
        if name != "settings":
            table = study.table(name)
            yield table.findings
            if "id" in table.fields:
                yield duplicate_ids(table.frame)
            yield from _links(study, table)
    for name in ("items", "functions"):
        if name in study.named:
            structure = getattr(study, name)
            yield structure.findings
            yield structure.of_rows.findings
    if "hazards" in study.named:
        yield from hazard_findings(study)
    if "actions" in study.named:
        yield from (links.findings for links in action_links(study).values())
