"""The whole workbook: a sheet for each table, and a summary."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, BinaryIO

import polars as pl

from fmeca.report import palette
from fmeca.report.text import one_line, printable
from fmeca.report.workbook.sizes import FittingSheet
from fmeca.report.workbook.table import OWN_HEADER, RESULT_HEADER, write_table
from fmeca.report.workbook.writer import SUMMARY, Writer, put, set_up_printing
from fmeca.results import Column, Result, SheetPlan, Table, count, listed, quoted, shorten
from fmeca.results.excel import CREATED, lines_needed
from fmeca.sheets import letter

_LABELS, _TEXTS = 30, 100  # widths in characters


@dataclass(frozen=True)
class _Written:
    table: Table
    plan: SheetPlan
    sheets: Sequence[str]


def write_workbook(result: Result, file: BinaryIO) -> None:
    """The main table is the first sheet, and the summary the last."""
    with tempfile.TemporaryFile() as spool:
        writer = Writer(spool)
        writer.book.set_properties({"title": shorten(one_line(result.title(), ""), 255), "created": CREATED})
        written = [_write(writer, table) for table in result.tables() if table.frame.height and table.columns]
        written += [_write(writer, table) for main in written for table in _companions(main)]
        _write_summary(writer, result, written)
        file.write(writer.close())


def _write(writer: Writer, table: Table) -> _Written:
    plan = table.plan(table) if table.plan else SheetPlan(table.shown(), table.columns)
    return _Written(table, plan, write_table(writer, table.title, plan))


def _companions(main: _Written) -> list[Table]:
    """The tables with which a sheet can be read again as a study's worksheet."""
    if not main.plan.settings:
        return []
    rows = [*(("sheet", name) for name in main.sheets), *main.plan.settings.items()]
    frame = pl.DataFrame(rows, ["key", "value"], orient="row")
    caption = "They tell fmeca which sheet and columns to read, if this workbook is ranked again."
    settings = Table("Settings", frame, [Column("key", "Key"), Column("value", "Value")], caption)
    return [*main.plan.companions, settings]


class _Summary:
    """A sheet of labels beside texts, filled from the top."""

    def __init__(self, writer: Writer) -> None:
        self.writer, self.row = writer, 0
        self.sheet: Any = writer.book.add_worksheet(SUMMARY, FittingSheet)
        self.sheet.set_column(0, 0, _LABELS)
        self.sheet.set_column(1, 1, _TEXTS)
        self.sheet.set_tab_color(palette.NAVY)
        set_up_printing(self.sheet, landscape=False)

    def heading(self, text: str, size: int = 12) -> None:
        if self.row:
            self.row += 1
        style = self.writer.format(bold=True, font_size=size, font_color=palette.NAVY, bottom=1)
        put(self.sheet, self.row, 0, one_line(text), style)
        put(self.sheet, self.row, 1, None, style)
        self.sheet.set_row(self.row, 1.5 * size)
        self.row += 1

    def line(self, label: str, text: str, **label_style: object) -> None:
        plain = {"text_wrap": True, "quote_prefix": True}
        put(self.sheet, self.row, 0, printable(label), self.writer.format(bold=True, **plain, **label_style))
        put(self.sheet, self.row, 1, printable(text), self.writer.format(**plain))
        self.sheet.set_lines(self.row, max(lines_needed(label, _LABELS - 2), lines_needed(text, _TEXTS)))
        self.row += 1


def _toned(tone: float | None) -> dict[str, str]:
    return {} if tone is None else {"bg_color": palette.fill(tone), "font_color": palette.ink(tone)}


def _write_summary(writer: Writer, result: Result, tables: Sequence[_Written]) -> None:
    summary = _Summary(writer)
    summary.heading(result.title(), 16)
    summary.line("Result", result.headline)
    for fact in result.facts():
        summary.line(fact.label, fact.value, **_toned(fact.tone))
    if notes := result.notes:
        summary.heading("Notes")
    for note in notes:
        summary.line(note.level.capitalize(), note.text, **_toned(0.5 if note.level == "warning" else None))
    for written in tables:
        _describe(summary, written)


def _describe(summary: _Summary, written: _Written) -> None:
    table, plan, names = written.table, written.plan, written.sheets
    summary.heading(table.title)
    sheets = listed(map(quoted, names), most=len(names))
    split = " One sheet in Excel cannot hold them all." if len(names) > 1 else ""
    summary.line("Sheet", f"{sheets}: {count(table.frame.height, 'row')}.{split} {table.caption}".strip())
    if plan.printed and plan.printed < len(plan.columns):
        summary.line("Print area", f"Columns A to {letter(plan.printed)}. To print the others too, clear it.")
    if plan.own:
        summary.line("Grey headers", "Your own columns.", **OWN_HEADER)
        summary.line("Blue headers", "The results.", **RESULT_HEADER)
    for column in plan.columns:
        if column.help:
            summary.line(column.label, column.help)
