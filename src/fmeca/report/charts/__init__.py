"""A chart as SVG."""

from fmeca.report.charts.render import svg

__all__ = ["svg"]
