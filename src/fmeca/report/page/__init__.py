"""A result as one HTML file that works offline and prints on A4."""

from fmeca.report.page.render import asset, render_fragment, render_page

__all__ = ["asset", "render_fragment", "render_page"]
