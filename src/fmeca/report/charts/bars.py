"""Upright bars, with the series side by side."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from fmeca.report import palette
from fmeca.report.charts import canvas
from fmeca.results import Bars, count

_HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\")


@canvas.draw.register
def _bars(chart: Bars) -> Figure:
    width = canvas.WIDE if len(chart.categories) * len(chart.series) > 30 else canvas.HALF
    figure, axes = canvas.new_axes(width, 350)
    each = 0.8 / max(len(chart.series), 1)
    keys: list[tuple[Artist, str]] = []
    missing, whole = 0, True
    for i, (name, values) in enumerate(chart.series.items()):
        heights = np.asarray(values, dtype=float)
        finite = np.isfinite(heights)
        missing += int((~finite).sum())
        whole &= bool((heights[finite] % 1 == 0).all())
        colour, hatch = canvas.COLOURS[i % len(canvas.COLOURS)], _HATCHES[i % len(_HATCHES)]
        places = np.flatnonzero(finite) - 0.4 + each * (i + 0.5)
        axes.bar(places, heights[finite], each, facecolor=colour, hatch=hatch, edgecolor=palette.WHITE, lw=0)
        if name:
            keys.append((Patch(facecolor=colour, hatch=hatch, edgecolor=palette.WHITE, linewidth=0), name))
    canvas.label_categories(axes, chart.categories, width - 70)
    axes.set_xlim(-0.6, max(len(chart.categories), 1) - 0.4)
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole))
    axes.yaxis.set_major_formatter(canvas.tick_text)
    axes.set(xlabel=canvas.fit(chart.x_label, width - 70), ylabel=canvas.fit(chart.y_label, 250))
    axes.grid(axis="y")
    canvas.add_legend(figure, keys)
    if missing:
        canvas.add_remark(figure, f"Not drawn: {count(missing, 'infinite or undefined value')}.")
    return figure
