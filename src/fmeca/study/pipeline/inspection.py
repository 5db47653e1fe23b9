"""The column mapping of a file: the header and the role of each column, and what was skipped."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from fmeca.errors import option
from fmeca.results import (
    TITLE_FIELDS,
    Column,
    Note,
    Records,
    Result,
    Table,
    TitleBlock,
    count,
    listed,
    shorten,
)
from fmeca.sheets import ROW
from fmeca.study.columns import Layout
from fmeca.study.pipeline.model import Study
from fmeca.study.pipeline.typed import details_of
from fmeca.study.schema import findings_table

_COLUMNS = pl.Schema(
    dict.fromkeys(("sheet", "header", "column", "heading", "role", "holds", "example", "why"), pl.String)
)
_SKIPPED = pl.Schema({"sheet": pl.String, "first_row": pl.UInt32, "last_row": pl.UInt32, "reason": pl.String})
_HOLDS = {"number": "numbers", "word": "words for ratings", "text": "text", "empty": "nothing"}


def _rows(first: int | None, last: int | None) -> str:
    if first is None:
        return "all"
    return str(first) if first == last else f"{first}–{last}"


def _header(rows: Sequence[int]) -> str:
    if not rows:
        return "no header"
    return f"header in {'rows' if len(rows) > 1 else 'row'} {_rows(rows[0], rows[-1])}"


def _columns(layout: Layout) -> Iterator[dict[str, Any]]:
    details = {found.letter: name for name, found in details_of(layout).items()}
    details |= {column.letter: role for role, columns in layout.beside.items() for column in columns}
    for column in layout.columns:
        role = layout.role_of(column) or details.get(column.letter)
        yield {
            "column": column.letter,
            "heading": column.heading.text,
            "role": role and role.removesuffix(" rating"),
            "holds": _HOLDS[column.kind],
            "hidden": column.hidden,
            "evidence": layout.evidence.get(column, []),
            "example": next(filter(None, column.texts), None),
        }


def evidence_text(evidence: Sequence[dict[str, Any]]) -> str | None:
    """What speaks for a role, and then what speaks against it."""
    pro = [clue["text"] for clue in evidence if clue["weight"] > 0]
    contra = [clue["text"] for clue in evidence if clue["weight"] < 0]
    return ", ".join(pro) + (f"; against: {', '.join(contra)}" if contra else "") or None


def _skipped(study: Study) -> pl.DataFrame:
    """Whole sheets and tables, and then runs of single rows that share a reason."""
    whole = pl.DataFrame(
        [(s.sheet, *(s.rows or (None, None)), s.reason) for s in study.skipped], _SKIPPED, orient="row"
    )
    rows = study.skipped_rows.sort("sheet", ROW)
    run = pl.struct("sheet", "reason", pl.col(ROW) - pl.int_range(pl.len())).rle_id().alias("run")
    runs = rows.group_by(run, "sheet", "reason").agg(first_row=pl.col(ROW).min(), last_row=pl.col(ROW).max())
    order = pl.Enum(list(dict.fromkeys(grid.name for grid in study.shaped.grids)))
    return pl.concat([whole, runs.select(_SKIPPED.names())]).sort(pl.col("sheet").cast(order), "first_row")


def _block_keys(block: TitleBlock) -> dict[str, dict[str, str | None] | None]:
    filled = {name: {"value": x.value, "sheet": x.sheet, "cell": x.cell} for name, x in block.entries.items()}
    return {name: filled.get(name) for name in TITLE_FIELDS}


def _block_table(block: TitleBlock) -> Table:
    keys = ("field", "value", "sheet", "cell")
    rows = [(TITLE_FIELDS[name], x.value, x.sheet, x.cell) for name, x in block.entries.items()]
    frame = pl.DataFrame(rows, dict.fromkeys(keys, pl.String), orient="row")
    caption = "A row of the table settings overrules the form."
    return Table("Title block", frame, [Column(key, key.capitalize()) for key in keys], caption)


@dataclass(frozen=True, eq=False, repr=False)
class Inspection(Result):
    file: str
    format: str
    scheme: str | None
    scheme_reason: str | None
    worksheets: list[dict[str, Any]]
    """Each with `sheet`, `header_rows`, `columns`, and its counts of `rated` and `unrated` rows."""
    named_tables: list[dict[str, Any]]
    """The study's other tables: each with its `table`, `sheet`, count of `rows`, and `columns`."""
    title_block: dict[str, dict[str, str | None] | None]
    """For each field its `value`, `sheet` and `cell`, or null."""
    skipped: Records
    unused: list[dict[str, str | None]]
    findings: Records
    _study: Study

    def title(self) -> str:
        return f"Column mapping of {self.file}"

    @property
    def headline(self) -> str:
        if not self.worksheets and self.named_tables:
            return (
                f"{self.file} ({self.format}) holds {listed(one['table'] for one in self.named_tables)}, "
                "and no worksheet."
            )
        if not self.worksheets:
            remedy = f"Name its columns with {option('column')}."
            return f"{self.file} ({self.format}) holds no recognisable worksheet. {remedy}"
        places = [
            (f'sheet "{w["sheet"]}", ' if len(self._study.shaped.grids) > 1 else "")
            + _header(w["header_rows"])
            for w in self.worksheets
        ]
        rated, unrated = (sum(w[key] for w in self.worksheets) for key in ("rated", "unrated"))
        scheme = f" The scheme is {self.scheme}, because {self.scheme_reason}." if self.scheme else ""
        return (
            f"{self.file} ({self.format}) holds {count(len(places), 'worksheet')} ({listed(places, 3)}) with "
            f"{count(rated, 'rated row')} and {unrated:,} unrated.{scheme}"
        )

    def tables(self) -> Sequence[Table]:
        described = [
            {
                **column,
                "sheet": sheet["sheet"],
                "header": _rows(min(rows), max(rows)) if (rows := sheet["header_rows"]) else "none",
                "holds": f"{column['holds']}, hidden" if column["hidden"] else column["holds"],
                "why": evidence_text(column["evidence"]),
                "example": column["example"] and shorten(column["example"], 40),
            }
            for sheet in self.worksheets
            for column in sheet["columns"]
        ]
        columns = [
            *([Column("sheet", "Sheet"), Column("header", "Header")] if len(self.worksheets) > 1 else []),
            Column("column", "Column"),
            Column("heading", "Heading"),
            Column("role", "Read as"),
            Column("holds", "Holds", priority=3),
            Column("example", "Example", priority=4),
            Column("why", "Evidence", priority=2),
        ]
        spans = [_rows(row["first_row"], row["last_row"]) for row in self.skipped]
        skipped = self.skipped.frame.with_columns(rows=pl.Series(spans, dtype=pl.String))
        caption = f"A column with no role is kept, but not used. To give it one: {option('column', {'severity': 'H'})}."
        return [
            Table("Columns", pl.DataFrame(described, _COLUMNS), columns, caption, terminal_rows=300),
            Table(
                "Skipped",
                skipped,
                [Column("sheet", "Sheet"), Column("rows", "Rows"), Column("reason", "Why")],
                terminal_rows=40,
            ),
            findings_table(self.findings.frame, sheets=self._study.several_sheets),
            _block_table(self._study.title_block),
        ]

    def inputs(self) -> Sequence[Path]:
        return self._study.inputs

    def study_block(self) -> TitleBlock:
        return self._study.title_block

    @property
    def notes(self) -> Sequence[Note]:
        notes = [*self._study.notes, *self._notes]
        notes += [Note(text, code="title-block") for text in self._study.title_block.conflicts]
        for one in self.named_tables:
            columns = listed((f"{role} in {letter}" for role, letter in one["columns"].items()), 30)
            text = (
                f"The table {one['table']} has {count(one['rows'], 'row')}: {columns or 'nothing to read'}."
            )
            notes.append(Note(text, code="table-read"))
        return notes


def _named_table(study: Study, name: str) -> dict[str, Any]:
    table = study.table(name)
    first = table.frame.row(0, named=True) if len(table) else {}
    letters = {key.removeprefix("typed."): first.get(f"letter.{key}") for key in table.fields}
    columns = {role: letter for role, letter in letters.items() if letter}
    return {"table": name, "sheet": study.grids[name].name, "rows": len(table), "columns": columns}


def inspect_study(study: Study) -> Inspection:
    worksheets = []
    for number, layout in enumerate(study.layouts):
        reasons = study.worksheet.filter(pl.col("table") == number)["reason"]
        whole = reasons.null_count() if study.rated else 0
        first, last = layout.region.header_rows
        worksheets.append(
            {
                "sheet": layout.sheet,
                "header_rows": list(range(first, last + 1)) if first else [],
                "columns": list(_columns(layout)),
                "rated": whole,
                "unrated": len(reasons) - whole,
            }
        )
    rated = any(layout.rated for layout in study.layouts)
    account = study.account(*study.named, money=True)
    return Inspection(
        file=study.name,
        format=study.book.format,
        scheme=study.scheme.name if rated else None,
        scheme_reason=study.scheme_reason if rated else None,
        worksheets=worksheets,
        named_tables=[_named_table(study, name) for name in study.named],
        title_block=_block_keys(study.title_block),
        skipped=Records(_skipped(study)),
        unused=account.unused,
        _notes=account.notes,
        findings=Records(study.findings),
        _study=study,
    )
