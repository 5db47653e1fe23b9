"""Places to scale, with a scale bar and no background, so that the map needs no network."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fmeca.report import palette
from fmeca.report.charts import canvas
from fmeca.report.charts.names import Point, draw_names, place_names
from fmeca.results import Map, significant

_KM_PER_DEGREE = 111.195  # on a sphere of radius 6,371 km
_WIDTH, _HEIGHT = 2 * canvas.HALF, 400


def _scale_bar(axes: Axes, squeeze: float) -> None:
    west, east = axes.get_xlim()
    fifth = (east - west) * squeeze * _KM_PER_DEGREE / 5
    decade = 10 ** math.floor(math.log10(fifth))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= fifth)
    end = 0.03 + length / fifth / 5
    axes.plot([0.03, end], [0.04, 0.04], transform=axes.transAxes, color=palette.INK, linewidth=2)
    text = f"{significant(length)} km" if length >= 1 else f"{significant(1000 * length)} m"
    axes.text(0.03, 0.055, text, transform=axes.transAxes, size=canvas.SMALL)


def _spans_antimeridian(chart: Map) -> bool:
    """Whether all lies within a half of the globe that has longitude 180° inside it, as Fiji does."""
    longitudes = np.array([x for shape in chart.shapes for run in shape.runs for x, _ in run])
    return bool(np.ptp(longitudes % 360) < 180 < np.ptp(longitudes))


@canvas.draw.register
def _map(chart: Map) -> Figure:
    figure, axes = canvas.new_axes(_WIDTH, _HEIGHT)
    points: list[Point] = []
    wrapped = _spans_antimeridian(chart)
    for shape in chart.shapes:
        runs = [np.array([(x % 360 if wrapped else x, y) for x, y in run]) for run in shape.runs]
        fill, edge = palette.BAR, palette.BLUE
        if shape.tone is not None:
            fill, edge = palette.fill(shape.tone), palette.stroke(shape.tone)
        for run in runs:
            if len(run) == 1:
                axes.plot(*run.T, "o", color=fill, mec=palette.INK, mew=0.6, markersize=9, zorder=3)
            else:
                axes.plot(*run.T, color=edge, linewidth=5, solid_capstyle="round")
                axes.plot(*run.T, color=fill, linewidth=3.5, solid_capstyle="round")
        run = runs[0]
        x, y = (run[(len(run) - 1) // 2] + run[len(run) // 2]) / 2
        points.append((x, y, shape.label))
    box = axes.dataLim
    x, y = box.get_points().mean(axis=0)
    # A degree of longitude is shorter than one of latitude by this much.
    squeeze = max(math.cos(math.radians(box.intervaly.mean())), 0.05)
    axes.set(xlabel="Longitude (°)", ylabel="Latitude (°)")
    axes.ticklabel_format(useOffset=False, style="plain")
    if wrapped:
        axes.xaxis.set_major_formatter(lambda x, _: f"{x - 360 if x > 180 else x:.9g}".replace("-", "−"))
    axes.grid()
    canvas.add_legend(figure, canvas.tone_keys(chart.legend))
    # The first layout gives the frame's shape, and the second fits the labels of the final ticks.
    for _ in range(2):
        figure.draw_without_rendering()
        wide = axes.bbox.width / axes.bbox.height
        half = 0.62 * max(box.height, box.width * squeeze / wide, 0.001)
        axes.set(xlim=(x - half * wide / squeeze, x + half * wide / squeeze), ylim=(y - half, y + half))
    figure.set_layout_engine("none")
    _scale_bar(axes, squeeze)
    draw_names(axes, place_names(axes, points[::-1])[0])
    return figure
