"""The step that takes the rows with failure modes out of the worksheet tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from fmeca.results import Note
from fmeca.sheets import ROW
from fmeca.study.columns import Layout
from fmeca.study.pipeline.skipped import Skipped, span
from fmeca.study.pipeline.table_choice import choose_tables
from fmeca.study.rows import read_rows

_SKIPPED = pl.Schema({"sheet": pl.String, ROW: pl.UInt32, "code": pl.String, "reason": pl.String})


@dataclass(frozen=True, eq=False)
class Extraction:
    tables: Mapping[Layout, pl.DataFrame]
    """The rows of each table, still as text."""
    skipped_rows: pl.DataFrame
    left_out: Sequence[Skipped]
    """The tables that hold no other failure modes than the rest."""
    notes: Sequence[Note]


def extract_rows(layouts: Sequence[Layout], *, named: bool, sheets: bool) -> Extraction:
    """`named` says whether the user chose the sheets, and `sheets` whether the file has several."""
    rows, skipped = {}, {}
    for layout in layouts:
        rows[layout], skipped[layout] = read_rows(layout)
    choice = choose_tables(rows, named=named, sheets=sheets)
    detected = any("detection" in layout.rated for layout in choice.admitted)
    for layout in choice.admitted:
        layout.awaits_detection = detected
    return Extraction(
        {layout: rows[layout] for layout in choice.admitted},
        pl.concat([pl.DataFrame(schema=_SKIPPED), *(skipped[layout] for layout in choice.admitted)]),
        [Skipped(layout.sheet, code, span(layout.region)) for layout, code in choice.left_out.items()],
        choice.notes,
    )
