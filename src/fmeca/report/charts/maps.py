"""Places to scale, with a scale bar and no background, so that the map needs no network."""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from fmeca.report import palette
from fmeca.report.charts import canvas
from fmeca.report.charts.names import Point, draw_names, place_names
from fmeca.results import Map, significant

Run: TypeAlias = NDArray[np.float64]
"""A row of longitude and latitude for each point."""

_KM_PER_DEGREE = 111.195  # on a sphere of radius 6,371 km
_LOWEST, _HIGHEST = 200, 400  # points
_MARGINS = 70  # points, for the ticks, the label and the legend
_GRID, _MANY_SPOTS = 12, 10
"""A map is a page wide only if its places lie in more than so many cells of a grid of 12 × 12."""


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


def _extent(places: Sequence[Sequence[Run]]) -> tuple[Run, Run, Run]:
    """The south-west corner, the scale of each axis, and the lengths across and up in degrees of latitude."""
    every = np.concatenate([run for runs in places for run in runs])
    scale = np.array([_squeeze(every[:, 1].mean()), 1])
    return every.min(axis=0), scale, np.maximum(np.ptp(every, axis=0) * scale, 1e-9)


def _topmost(places: Sequence[Sequence[Run]]) -> set[int]:
    """Of the places in each cell of the grid, the one that is drawn last."""
    corner, scale, lengths = _extent(places)
    middles = np.array([_middle(runs) for runs in places])
    cells = ((middles - corner) * scale / lengths.max() * _GRID).astype(int)
    return set({(x, y): i for i, (x, y) in enumerate(cells)}.values())


def _height(places: Sequence[Sequence[Run]], width: float) -> int:
    """No more than the places reach."""
    across, up = _extent(places)[2]
    needed = float((width - _MARGINS) * up / across + _MARGINS)
    return round(min(max(needed, _LOWEST), _HIGHEST, 0.9 * width))


def _squeeze(latitude: float) -> float:
    """A degree of longitude is shorter than one of latitude by this much."""
    return max(math.cos(math.radians(latitude)), 0.05)


def _middle(runs: Sequence[Run]) -> tuple[float, float]:
    """Where a shape's name points to."""
    run = runs[0]
    x, y = (run[(len(run) - 1) // 2] + run[len(run) // 2]) / 2
    return x, y


@canvas.draw.register
def _map(chart: Map) -> Figure:
    wrapped = _spans_antimeridian(chart)
    places = [
        [np.array([(x % 360 if wrapped else x, y) for x, y in run]) for run in shape.runs]
        for shape in chart.shapes
    ]
    topmost = _topmost(places)
    large = len(topmost) > _MANY_SPOTS
    width = 2 * canvas.HALF if large else canvas.HALF
    figure, axes = canvas.new_axes(width, _height(places, width))
    points: list[Point] = []
    for i, (shape, runs) in enumerate(zip(chart.shapes, places, strict=True)):
        fill, edge = palette.BAR, palette.BLUE
        if shape.tone is not None:
            fill, edge = palette.fill(shape.tone), palette.stroke(shape.tone)
        for run in runs:
            if len(run) == 1:
                axes.plot(*run.T, "o", color=fill, mec=palette.INK, mew=0.6, markersize=9, zorder=3)
            else:
                axes.plot(*run.T, color=edge, linewidth=5, solid_capstyle="round")
                axes.plot(*run.T, color=fill, linewidth=3.5, solid_capstyle="round")
        # A small map has no room to name every one of a crowd.
        points.append((*_middle(runs), shape.label if large or i in topmost else ""))
    box = axes.dataLim
    x, y = box.get_points().mean(axis=0)
    squeeze = _squeeze(box.intervaly.mean())
    axes.set(xlabel="Longitude (°)", ylabel="Latitude (°)")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(nbins=5)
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
