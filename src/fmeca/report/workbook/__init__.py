"""A result as an Excel workbook."""

from fmeca.report.workbook.book import write_workbook

__all__ = ["write_workbook"]
