"""Annotating a workbook, and taking an earlier run's additions out of it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from fmeca.checks.check import check_study
from fmeca.errors import FmecaError
from fmeca.exchange.annotated.columns import Answers, RankedTable, add_columns, remove_columns
from fmeca.exchange.annotated.findings import MOST_NOTES, add_findings, remove_findings
from fmeca.exchange.annotated.summary import summary_bytes
from fmeca.exchange.forms import comma_columns, verbatim_bytes, with_decimal_points
from fmeca.exchange.xlsx import (
    OpenWorkbook,
    adopt_sheets,
    cannot_patch,
    cells_changed,
    delete_sheet,
    refusing_faults,
)
from fmeca.results import Note
from fmeca.risk.ranking import Ranking
from fmeca.sheets import ROW, Book, Grid, parse_book
from fmeca.sheets.annotations import MARK, RANK, SHARE, SUMMARY, UNRATED
from fmeca.study import Study
from fmeca.study.columns import ReshapedGrid, has_own_rows
from fmeca.study.schema import gather


@dataclass(frozen=True)
class _Plain:
    """A workbook that was made from the study's sheets as they are read."""

    names: Mapping[str, str]
    """What it calls each sheet."""
    reason: Note


def is_patchable(format: str) -> bool:
    """By the format that a book names."""
    return format in ("xlsx", "xlsm")


def unannotated(data: bytes) -> bytes:
    """The same bytes, if there is nothing to take out."""
    with refusing_faults():
        book = OpenWorkbook(data)
        if has_summary := SUMMARY in book.sheet_parts and len(book.tabs) > 1:
            delete_sheet(book, SUMMARY)
        found = [has_summary, remove_findings(book), *map(remove_columns, book.sheets())]
        return book.to_bytes() if any(found) else data


def _findings(study: Study, ranking: Ranking) -> pl.DataFrame:
    """No action counts as overdue, since the same input must give the same file on any day."""
    checked = check_study(study, strict=False, threshold=None, today=date.min).findings.frame
    # The reading's warnings stand among the notes.
    return gather([checked.filter(pl.col("code") != "reading"), ranking.findings.frame]).unique(
        maintain_order=True
    )


def _tables(study: Study, ranking: Ranking) -> dict[str, list[RankedTable]]:
    """By sheet."""
    answers: dict[tuple[str, int], Answers] = {
        (sheet, row): own
        for sheet, row, *own in ranking.rows.frame.select("sheet", ROW, "rank", "share", "class").iter_rows()
    }
    tables = defaultdict(list)
    for number, layout in enumerate(study.layouts):
        rows = study.worksheet.filter(table=number)[ROW]
        own = {row: answers.get((layout.sheet, row), (UNRATED, None, None)) for row in rows}
        tables[layout.sheet].append(RankedTable(layout, own))
    return tables


def _edge(tables: list[RankedTable], grid: Grid | None) -> int:
    split_off = grid.homes if isinstance(grid, ReshapedGrid) else {}
    columns = (
        column for table in tables for column in table.layout.own_columns if column.letter not in split_off
    )
    return max(max(column.place, column.reach) for column in columns)


def _differences(before: Book, after: Book) -> Iterator[str]:
    old, new = ({grid.name: grid for grid in book.grids} for book in (before, after))
    for name in {**old, **new}:
        if name not in old or name not in new or not old[name].cells.equals(new[name].cells):
            yield name


def annotated(data: bytes, study: Study, ranking: Ranking, plain: _Plain | None = None) -> bytes:
    """`data` is an xlsx or xlsm file with the study's sheets. It is read back before it is handed over."""
    with refusing_faults():
        book = OpenWorkbook(unannotated(data))
        classes = study.scheme.classes if ranking.rows.frame["class"].count() else None
        headings = [RANK, SHARE, *([classes.heading + MARK] if classes else [])]
        firsts, apart, names = {}, [], dict(plain.names if plain else {})
        for name, tables in _tables(study, ranking).items():
            grid = tables[0].layout.region.grid
            if not plain and not has_own_rows(grid):
                raise cannot_patch(
                    f'the failure modes of sheet "{name}" do not each have a row to themselves', ""
                )
            own = names.get(name, name)
            firsts[own], is_adjacent = add_columns(
                book.sheet(own), tables, headings, _edge(tables, None if plain else grid)
            )
            if not is_adjacent:
                apart.append(
                    f'The ranks of sheet "{own}" stand apart from its table. After sorting it, annotate again.'
                )
        findings = _findings(study, ranking)
        # A finding names the user's own cell, which a reshaped sheet does not have.
        moved = [x.name for x in study.shaped.grids if plain and isinstance(x, ReshapedGrid) and x.cell_homes]
        placed = findings.with_columns(
            pl.col("sheet").replace(names), pl.when(~pl.col("sheet").is_in(moved)).then("cell")
        )
        add_findings(book, placed, firsts)
        notes = [
            *([plain.reason] if plain else []),
            *(x for x in ranking.notes if x.code not in ("findings", "annotations")),
        ]
        notes += [Note(text, "warning", code="ranks-apart") for text in apart]
        if findings.height > MOST_NOTES:
            notes.append(
                Note(f"Only the first {MOST_NOTES:,} findings are notes on their cells.", code="left-out")
            )
        places = [
            (name, row, at)
            for name, first in firsts.items()
            for at in range(first, first + len(headings))
            for row in book.sheet(name).rows
        ]
        cells_changed(book, places)
        adopt_sheets(
            book,
            summary_bytes(
                ranking, findings, notes, classes.heading if classes else None, sheets=len(firsts) > 1
            ),
        )
        result = book.to_bytes()
    for name in _differences(
        parse_book(data, "plain.xlsx") if plain else study.book, parse_book(result, "copy.xlsx")
    ):
        raise cannot_patch(f'sheet "{name}" would differ from what was ranked', "")
    return result


def _on_plain_sheets(study: Study, ranking: Ranking, remark: Note) -> bytes:
    """The study's sheets in the usual shape, with their values only."""
    grids = [with_decimal_points(grid, comma_columns(study, grid)) for grid in study.shaped.grids]
    headers = {layout.sheet: layout.region.header_rows for layout in reversed(study.layouts)}
    headers |= {grid.name: (1, 1) for grid in study.grids.values()}
    data = verbatim_bytes(replace(study.shaped, grids=tuple(grids)), headers)
    names = dict(zip((grid.name for grid in grids), OpenWorkbook(data).tabs, strict=True))
    return annotated(data, study, ranking, _Plain(names, remark))


def annotated_copy(study: Study, ranking: Ranking) -> tuple[bytes, list[Note]]:
    """The file that the study was read from, annotated. Where that cannot be, a plain workbook and the reason."""
    book = study.book
    try:
        if book.path is None or not is_patchable(book.format):
            raise cannot_patch("only xlsx and xlsm files can", "")
        return annotated(book.path.read_bytes(), study, ranking), []
    except FmecaError as error:
        text = f"The copy is a plain workbook, with the values only. {book.name} cannot be added to: {error.problem}."
        remark = Note(f"{text} {error.remedy}".strip(), "warning", code="plain-workbook")
        return _on_plain_sheets(study, ranking, remark), [remark]
