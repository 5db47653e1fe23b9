"""Where a title block is looked for, and which of several values counts."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import polars as pl

from fmeca.languages import words_of
from fmeca.results import TITLE_FIELDS, TitleBlock, TitleEntry, listed, quoted, shorten
from fmeca.sheets import ROW
from fmeca.study.columns import ReshapedGrid
from fmeca.study.parsing import as_date, category_key, is_title_key, label_kind, tokens
from fmeca.study.pipeline.title_block.area import TitleArea
from fmeca.study.pipeline.title_block.pairing import FIELD_OF, Candidate, candidates_in

if TYPE_CHECKING:
    from fmeca.study.pipeline.model import Study

_MOST_ROWS = 60  # Of a cover sheet, or above a header.
_MOST_TABLES = 100
_COVER_FIELDS = 3
"""A first sheet with so many fields, one of them a date, is a cover sheet under any name."""
_NO_COVERS = ("aside", "copy", "blank-form", "not-chosen", "not-in-settings")


def _has_labels(area: TitleArea) -> bool:
    return any(phrase.colon and phrase.kind in FIELD_OF for box in area.boxes for phrase in box.phrases)


def _above_headers(study: "Study") -> Iterator[TitleArea]:
    """For each worksheet, the rows back to the failure mode or the header before."""
    own = {grid.name: grid for grid in study.book.grids}
    for layout in study.layouts[:_MOST_TABLES]:
        shaped, (header, last_header) = layout.region.grid, layout.region.header_rows
        turned = isinstance(shaped, ReshapedGrid) and shaped.cell_homes
        if last_header <= 1 or turned or layout.sheet not in own:
            continue
        earlier = [
            x.region
            for x in study.layouts
            if x.sheet == layout.sheet and x.region.start < layout.region.start
        ]
        skipped = study.skipped_rows.filter(pl.col("sheet") == layout.sheet)[ROW].to_list()
        taken = [row for region in earlier[-1:] for row in region.body[ROW] if row < header]
        last = max({*taken} - {*skipped} | {x.header_rows[1] for x in earlier}, default=0)
        first, grid = max(last + 1, header - _MOST_ROWS), own[layout.sheet]
        # With no gap between them, the block's last rows may have been read as titles over the headings.
        while header < last_header and _has_labels(TitleArea(grid, header, header)):
            header += 1
        yield TitleArea(grid, first, header - 1)


def _on_covers(study: "Study") -> Iterator[list[Candidate]]:
    used = {*study.worksheet_sheets, *(grid.name for grid in study.grids.values())}
    shown = [grid for grid in study.book.grids if not grid.hidden and grid.cells.height]
    names = [" ".join(tokens(word)) for word in words_of("title_block", "covers")]
    for grid in (grid for grid in shown if grid.name not in used):
        if any(f" {name} " in f" {' '.join(tokens(grid.name))} " for name in names):
            yield candidates_in(TitleArea(grid, 1, _MOST_ROWS))
        elif grid is shown[0] and not any(
            x.sheet == grid.name and x.code in _NO_COVERS for x in study.skipped
        ):
            found = candidates_in(TitleArea(grid, 1, _MOST_ROWS))
            fields = {each.field for each in found}
            if "date" in fields and len(fields) >= _COVER_FIELDS:
                yield found


def _in_settings(study: "Study") -> list[Candidate]:
    """They are taken as they were typed, since the user put them there for this."""
    table, found = study.settings.table, []
    if not len(table):
        return []
    column = study.header("settings").columns["value"].letter
    titled = study.settings.known["title"].frame[ROW][0] if "title" in study.settings.known else None
    for sheet, row, key, value in table.frame.select("sheet", ROW, "key", "value").drop_nulls().iter_rows():
        kind = "part" if row == titled else label_kind(key)
        if kind and (row == titled or is_title_key(key)):
            field, rank = FIELD_OF[kind]
            text = (as_date(value) if field == "date" else None) or value
            found.append(Candidate(field, rank, TitleEntry(text, sheet, f"{column}{row}")))
    return found


def _best(found: Sequence[Candidate], field: str) -> list[Candidate]:
    own = [each for each in found if each.field == field]
    best = [each for each in own if each.rank == min(other.rank for other in own)]
    # A product and its project are both true of the subject.
    return best[:1] if field == "subject" else best


def _distinct(found: Sequence[Candidate]) -> list[TitleEntry]:
    entries: dict[str, TitleEntry] = {}
    for each in found:
        entries.setdefault(category_key(each.entry.value), each.entry)
    return list(entries.values())


def _told(entry: TitleEntry) -> str:
    return f"{quoted(shorten(entry.value, 40))} ({entry.sheet}, {entry.cell})"


def read_title_block(study: "Study") -> TitleBlock:
    """The settings win. Then come the rows above the worksheets, and then a cover sheet."""
    stated, headers = _in_settings(study), list(map(candidates_in, _above_headers(study)))
    covers = list(_on_covers(study))
    entries, conflicts = {}, []
    for field, label in TITLE_FIELDS.items():
        above, cover = ([x for found in areas for x in _best(found, field)] for areas in (headers, covers))
        # A cover sheet speaks for worksheets that differ, and may have the revised date where they have the first.
        outranked = above and cover and (len(_distinct(above)) > 1 or cover[0].rank < above[0].rank)
        on_form, settled = _distinct(cover if outranked else above or cover), _distinct(_best(stated, field))
        values, name = settled or on_form, label.lower()
        if len(values) > 1:
            remedy = f'To settle it, give the table settings one row "{name}".'
            conflicts.append(f'"{label}" stays blank, since it is {listed(map(_told, values), 3)}. {remedy}')
        elif values:
            entries[field] = values[0]
            differs = len(on_form) == 1 and category_key(on_form[0].value) != category_key(values[0].value)
            if differs and field != "subject":
                conflicts.append(f'"{label}" is {_told(values[0])}, though the form has {_told(on_form[0])}.')
    return TitleBlock(entries, conflicts)
