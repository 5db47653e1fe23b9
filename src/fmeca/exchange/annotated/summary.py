"""The sheet of summary: the answer, the top risks, Excel's own charts, and every finding."""

import io
from collections.abc import Sequence
from typing import Any

import polars as pl

from fmeca.exchange.annotated.columns import SHARE_FORMAT
from fmeca.exchange.forms import STYLES, lines_in, new_workbook, row_height
from fmeca.results import Note, count, shorten
from fmeca.results.excel import MOST_CHARACTERS, excel_cut, write_text
from fmeca.risk.labels import place_of, subject_of
from fmeca.risk.ranking import Ranking
from fmeca.sheets.annotations import SUMMARY

_TOP = 15
_MOST_FINDINGS = 20_000
_WIDTHS = (8, 18, 32, 32, 12, 13, 8, 9, 9)
_LAST = len(_WIDTHS) - 1
_CHART_ROWS, _ROW_PIXELS = 20, 20
_CHART_WIDTHS = (570, 470)
_BLUE, _NAVY, _GREY = "#3D74A6", "#1F3F5F", "#D9DFE5"
_MORE_STYLES: dict[str, dict[str, Any]] = {
    "prose": {"font_size": 10, "text_wrap": True, "valign": "top"},
    "lead": {"font_size": 11, "text_wrap": True, "valign": "top"},
    "section": {"font_size": 12, "bold": True, "font_color": _NAVY},
    "share": STYLES["narrow"] | {"num_format": SHARE_FORMAT},
}
_SMALL = {"size": 9}
_GRID = {"visible": True, "line": {"color": _GREY}}


class _SummarySheet:
    """Written from the top down."""

    def __init__(self, file: io.BytesIO) -> None:
        self.book = new_workbook(file)
        self.page = self.book.add_worksheet(SUMMARY)
        self.styles = {name: self.book.add_format(style) for name, style in (STYLES | _MORE_STYLES).items()}
        self.row = 0
        for column, width in enumerate(_WIDTHS):
            self.page.set_column(column, column, width)
        self.page.hide_gridlines(2)
        self.page.set_paper(9)
        self.page.fit_to_pages(1, 0)
        self.page.set_footer("&C&P / &N")

    def line(self, *cells: tuple[object, str, int]) -> None:
        """Each cell is a value, a style and the number of columns that it spans."""
        column, lines = 0, 1
        for value, name, across in cells:
            style = self.styles[name]
            if across > 1:
                self.page.merge_range(self.row, column, self.row, column + across - 1, "", style)
            if isinstance(value, str):
                write_text(self.page, self.row, column, excel_cut(value, MOST_CHARACTERS), style, instead="")
                room = sum(_WIDTHS[column : column + across]) * (0.95 if name == "lead" else 1.05)
                lines = max(lines, lines_in(value, room - 1))
            else:
                self.page.write(self.row, column, value, style)
            column += across
        self.page.set_row(
            self.row, row_height(lines) + (4 * lines if cells[0][1] in ("lead", "title") else 0)
        )
        self.row += 1

    def text(self, text: str, style: str = "prose") -> None:
        self.line((text, style, len(_WIDTHS)))

    def section(self, title: str) -> None:
        self.row += 1
        self.text(title, "section")

    def column(self, column: int, rows: range) -> list[object]:
        return [SUMMARY, rows[0], column, rows[-1], column]

    def chart(self, kind: dict[str, str], title: str) -> Any:
        chart = self.book.add_chart(kind)
        chart.set_title({"name": title, "name_font": {"size": 11, "color": _NAVY}})
        chart.set_legend({"position": "bottom", "font": _SMALL})
        chart.set_chartarea({"border": {"color": _GREY}})
        return chart


def _top_rows(sheet: _SummarySheet, ranking: Ranking, class_heading: str | None, sheets: bool) -> range:
    top = ranking.rows.frame[:_TOP].with_columns(cumulative=pl.col("share").cum_sum())
    sheet.section(f"The top {count(top.height, 'risk')}" if top.height < len(ranking.rows) else "All risks")
    headings = (
        "Rank",
        "Where",
        "Failure mode",
        "Failure cause",
        "Share of risk",
        "Cumulative %",
        "RPN",
        "Rank by RPN",
        class_heading,
    )
    sheet.line(*((heading, "heading", 1) for heading in headings))
    first = sheet.row
    for row in top.iter_rows(named=True):
        texts = place_of(row, sheets=sheets), shorten(subject_of(row), 200), shorten(row["cause"] or "", 200)
        sheet.line(
            (row["rank"], "narrow", 1),
            *((text, "cell", 1) for text in texts),
            *((row[key], "share", 1) for key in ("share", "cumulative")),
            *((value, "narrow", 1) for value in (row["rpn"], row["ranks"]["rpn"], row["class"])),
        )
    return range(first, sheet.row)


def _pareto(sheet: _SummarySheet, rows: range) -> Any:
    ranks = sheet.column(0, rows)
    chart, line = sheet.chart({"type": "column"}, "Where the risk is"), sheet.book.add_chart({"type": "line"})
    bars = {"name": "Share of risk", "values": sheet.column(4, rows), "fill": {"color": _BLUE}, "gap": 40}
    chart.add_series({"categories": ranks, **bars})
    line.add_series(
        {
            "name": "Cumulative %",
            "categories": ranks,
            "values": sheet.column(5, rows),
            "line": {"color": _NAVY, "width": 1.5},
        }
    )
    chart.combine(line)
    chart.set_x_axis({"name": "Rank", "name_font": _SMALL, "num_font": _SMALL})
    chart.set_y_axis({"min": 0, "max": 1, "num_format": "0%", "num_font": _SMALL, "major_gridlines": _GRID})
    return chart


def _rank_against_rank(sheet: _SummarySheet, rows: range) -> Any:
    chart = sheet.chart({"type": "scatter"}, "Where the RPN puts these risks")
    marker = {"type": "circle", "size": 7, "fill": {"color": _BLUE}, "border": {"color": _NAVY}}
    ranks = sheet.column(0, rows)
    chart.add_series(
        {"name": "A risk", "categories": ranks, "values": sheet.column(7, rows), "marker": marker}
    )
    same = {"marker": {"type": "none"}, "line": {"color": "#9AA5B1", "width": 1}}
    chart.add_series(
        {"name": "Same rank. Above it, the RPN underrates", "categories": ranks, "values": ranks, **same}
    )
    axis = {"min": 0, "name_font": _SMALL, "num_font": _SMALL, "num_format": "General"}
    chart.set_x_axis({"name": "Rank", **axis})
    chart.set_y_axis({"name": "Rank by RPN", "major_gridlines": _GRID, **axis})
    return chart


def _findings(sheet: _SummarySheet, findings: pl.DataFrame) -> None:
    sheet.section(count(findings.height, "finding") if findings.height else "No findings")
    if findings.height:
        sheet.line(("Level", "heading", 1), ("Where", "heading", 1), ("Finding", "heading", _LAST - 1))
    for level, name, row, cell, message in (
        findings[:_MOST_FINDINGS].select("level", "sheet", "row", "cell", "message").iter_rows()
    ):
        place = ", ".join(filter(None, [name, cell or (row and f"row {row}")]))
        sheet.line((level, "cell", 1), (place, "cell", 1), (message, "cell", _LAST - 1))
    if (more := findings.height - _MOST_FINDINGS) > 0:
        sheet.text(f"{count(more, 'more finding is', 'more findings are')} not listed here.")


def summary_bytes(
    ranking: Ranking,
    findings: pl.DataFrame,
    notes: Sequence[Note],
    class_heading: str | None,
    *,
    sheets: bool,
) -> bytes:
    """A workbook with that one sheet. `sheets` says whether several hold worksheets."""
    file = io.BytesIO()
    sheet = _SummarySheet(file)
    sheet.text("Risk ranking", "title")
    sheet.text(ranking.headline, "lead")
    for fact in ranking.facts():
        sheet.line((fact.label, "prose", 3), (fact.value, "prose", 1))
    if len(ranking.rows):
        chart_row, sheet.row = sheet.row + 1, sheet.row + (_CHART_ROWS + 1 if ranking.total_risk else 0)
        rows = _top_rows(sheet, ranking, class_heading, sheets)
        charts = [_pareto(sheet, rows), _rank_against_rank(sheet, rows)] if ranking.total_risk else []
        for chart, width, left in zip(charts, _CHART_WIDTHS, (0, _CHART_WIDTHS[0]), strict=False):
            chart.set_size({"width": width - 8, "height": _CHART_ROWS * _ROW_PIXELS - 4})
            sheet.page.insert_chart(chart_row, 0, chart, {"x_offset": left})
    sheet.section("Notes")
    for note in notes:
        sheet.text(f"Warning: {note.text}" if note.level == "warning" else note.text)
    _findings(sheet, findings)
    sheet.book.close()
    return file.getvalue()
