"""A grid of coloured cells."""

from itertools import product

from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from fmeca.report import palette
from fmeca.report.charts import canvas
from fmeca.results import Heatmap, Tone


@canvas.draw.register
def _heatmap(chart: Heatmap) -> Figure:
    across, up = max(len(chart.columns), 1), max(len(chart.rows), 1)
    cells = list(product(range(len(chart.rows)), range(len(chart.columns))))
    labels = [canvas.fit(name, 130, canvas.SMALL) for name in chart.rows]
    margin = 36 + max((canvas.text_width(label, canvas.SMALL) for label in labels), default=0)
    texts = {canvas.clean(text) for row in chart.texts for text in row}
    widest = max((canvas.text_width(text, canvas.SMALL) for text in texts), default=0)
    width = canvas.HALF if margin + across * max(widest, 14) <= canvas.HALF else canvas.WIDE
    # Smaller type comes before cutting a text, which may be a count.
    room = (width - margin) / across
    size = max(canvas.SMALL * min(room / max(widest, 1), 1), 5)
    # A few rows need no full height, and many need more.
    figure, axes = canvas.new_axes(width, max(min(120 + 30 * up, 350), 80 + 14 * up))

    tones = [chart.tones[row][column] for row, column in cells]
    fills = [palette.WASH if tone is None else palette.fill(tone) for tone in tones]
    squares = [_square(cell, 0.5) for cell in cells]
    axes.add_collection(PolyCollection(squares, facecolors=fills, edgecolors=palette.WHITE, linewidths=1.2))
    marked = sorted(chart.marked)
    outlines = [_square(cell, 0.42) for cell in marked]
    inks = [_ink(chart.tones[row][column]) for row, column in marked]
    axes.add_collection(PolyCollection(outlines, facecolors="none", edgecolors=inks, linewidths=1.6))
    for (row, column), tone in zip(cells, tones, strict=True):
        if text := canvas.fit(chart.texts[row][column], room + 1, size):
            axes.text(column, row, text, ha="center", va="center_baseline", size=size, color=_ink(tone))

    canvas.label_categories(axes, chart.columns, width - margin)
    axes.set_yticks(range(len(labels)), labels)
    axes.set(xlim=(-0.5, across - 0.5), ylim=(-0.5, up - 0.5))
    axes.set(xlabel=canvas.fit(chart.x_label, width - margin), ylabel=canvas.fit(chart.y_label, 270))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    canvas.add_legend(figure, canvas.tone_keys(chart.legend))
    return figure


def _ink(tone: Tone | None) -> str:
    return palette.INK if tone is None else palette.ink(tone)


def _square(cell: tuple[int, int], half: float) -> list[tuple[float, float]]:
    y, x = cell
    return [(x - half, y - half), (x + half, y - half), (x + half, y + half), (x - half, y + half)]
