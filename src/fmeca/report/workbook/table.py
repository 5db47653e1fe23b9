"""One table as a sheet, or as several where it has more rows than Excel."""

import math
from collections.abc import Sequence
from typing import Any

from fmeca.errors import FmecaError
from fmeca.report import palette
from fmeca.report.cells import flat
from fmeca.report.workbook.rows import SheetField, rows_as_xml
from fmeca.report.workbook.sizes import column_width, fit_to_page
from fmeca.report.workbook.values import contents
from fmeca.report.workbook.writer import Writer, put, set_up_printing
from fmeca.results import SheetPlan
from fmeca.results.excel import lines_needed
from fmeca.sheets import letter

MOST_ROWS = 1_048_575  # under the header
MOST_COLUMNS = 16_384
OWN_HEADER = {"bg_color": "#dfe4e9", "font_color": palette.INK}
RESULT_HEADER = {"bg_color": palette.NAVY, "font_color": palette.WHITE}

_LEGIBLE = 300
"""The most characters across a printed page, which is at half size."""


def write_table(writer: Writer, title: str, plan: SheetPlan) -> list[str]:
    """Returns the names of the sheets."""
    if len(plan.columns) > MOST_COLUMNS:
        raise FmecaError(
            f'the table "{title}" has {len(plan.columns):,} columns, and Excel holds {MOST_COLUMNS:,}',
            "Write a .csv or .json file.",
            code="over-limit",
        )
    fields, names = _fields(plan), []
    for start in range(0, plan.frame.height, MOST_ROWS):
        sheet = writer.add_sheet(title)
        rows = range(start, min(start + MOST_ROWS, plan.frame.height))
        _write_head(writer, sheet, fields, len(rows))
        if plan.printed:
            sheet.print_area(0, 0, len(rows), plan.printed - 1)
        across = 1 if plan.printed else math.ceil(sum(field.width for field in fields) / _LEGIBLE)
        set_up_printing(sheet, landscape=True, pages_across=across)
        last_cell = f"{letter(len(fields))}{len(rows) + 1}"
        writer.add_rows(sheet, rows_as_xml(writer, sheet.name, fields, rows), last_cell)
        names.append(sheet.name)
    return names


def _fields(plan: SheetPlan) -> list[SheetField]:
    values = [flat(plan.frame[column.key]) for column in plan.columns]
    widths = list(map(column_width, values, plan.columns))
    widths[: plan.printed] = fit_to_page(widths[: plan.printed])
    return [
        SheetField(column, series, column.key in plan.own, width)
        for column, series, width in zip(plan.columns, values, widths, strict=True)
    ]


def _write_head(writer: Writer, sheet: Any, fields: Sequence[SheetField], height: int) -> None:
    for i, field in enumerate(fields):
        sheet.set_column(i, i, field.width)
        colours = OWN_HEADER if field.own else RESULT_HEADER
        side = "right" if _holds_numbers(field) else "left"
        style = writer.format(bold=True, text_wrap=True, align=side, indent=int(side == "left"), **colours)
        put(sheet, 0, i, field.column.label, style)
        if field.column.bar:
            bar = {"type": "data_bar", "bar_color": palette.BAR, "bar_solid": True, "bar_no_border": True}
            sheet.conditional_format(1, i, height, i, bar)
    # A spare line keeps the filter buttons off the words.
    lines = max(lines_needed(field.column.label, field.width - 2) for field in fields)
    sheet.set_lines(0, min(lines, 6) + 1)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, height, len(fields) - 1)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    sheet.repeat_rows(0)


def _holds_numbers(field: SheetField) -> bool:
    if not field.own:
        return field.values.dtype.is_numeric()
    first = contents(field.values.head(50), field.column, own=True)
    numbers = first["number"].filter(first["format"] == "General").count()
    return numbers > (first["number"].count() + first["text"].count()) / 2
