"""A result as one HTML file that works offline and prints on A4."""

from fmeca.report.page.render import render_page

__all__ = ["render_page"]
