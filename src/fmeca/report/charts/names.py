"""Names beside the points of a plot, inside the frame and clear of each other."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import IdentityTransform
from numpy.typing import NDArray

from fmeca.report import palette
from fmeca.report.charts.canvas import clean, fit, text_width

Point: TypeAlias = tuple[float, float, str]
Array: TypeAlias = NDArray[np.float64]

NAME_SIZE = 8
_HEIGHT, _WIDEST, _MOST = 10, 150, 80
# Where a name may stand: directions from its point, straight ones first, at growing distances.
_ANGLES = np.radians([0, 180, 90, 270, 45, 135, 315, 225, 20, 160, 340, 200, 70, 110, 290, 250])
_DISTANCES = np.repeat([5.0, 12, 20, 30, 42, 56, 72, 90], len(_ANGLES))
_DIRECTIONS = np.tile(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), (8, 1))


@dataclass(frozen=True)
class Name:
    text: str
    point: Array
    box: Array
    """Left, bottom, right and top."""


def place_names(axes: Axes, points: Sequence[Point]) -> tuple[list[Name], int]:
    """Places for the names, first come first served, and how many found none."""
    named = [i for i, point in enumerate(points) if clean(point[2])]
    if not named:
        return [], 0
    spots = axes.transData.transform([point[:2] for point in points])
    dots = np.hstack([spots - 3, spots + 3])
    taken = dots[named[:_MOST]]
    leaders = np.empty((0, 4))
    frame = axes.bbox.extents
    names: list[Name] = []
    for i in named[:_MOST]:
        text = fit(points[i][2], _WIDEST, NAME_SIZE)
        half = np.array([text_width(text, NAME_SIZE) + 2, _HEIGHT]) / 2
        ends = spots[i] + _DIRECTIONS * _DISTANCES[:, None]
        centres = ends + np.clip(3 * _DIRECTIONS, -1, 1) * half
        boxes = np.hstack([centres - half, centres + half])
        inside = (boxes[:, :2] >= frame[:2]).all(axis=1) & (boxes[:, 2:] <= frame[2:]).all(axis=1)
        free = inside & (_overlaps(boxes, taken) == 0)
        if not free.any():
            continue
        trails = spots[i] + np.linspace(0, 1, 16)[None, :, None] * (ends - spots[i])[:, None, :]
        specks = np.concatenate([trails, trails], axis=2)
        others = np.array([name.box for name in names]).reshape(-1, 4)
        crossings = _overlaps(specks.reshape(-1, 4), others).reshape(len(boxes), -1).any(axis=1)
        crossings |= _overlaps(boxes, leaders) > 0
        cost = _DISTANCES + 9 * np.minimum(_overlaps(boxes, dots), 4) + 100 * crossings
        best = int(np.argmin(np.where(free, cost, np.inf)))
        names.append(Name(text, spots[i], boxes[best]))
        taken = np.vstack([taken, boxes[best]])
        leaders = np.vstack([leaders, specks[best]])
    return names, len(named) - len(names)


def _overlaps(boxes: Array, others: Array) -> NDArray[np.int64]:
    """How many of `others` each box overlaps."""
    a, b = boxes.T[:, :, None], others.T[:, None, :]
    counts: NDArray[np.int64] = ((a[0] < b[2]) & (a[2] > b[0]) & (a[1] < b[3]) & (a[3] > b[1])).sum(axis=1)
    return counts


def draw_names(axes: Axes, names: Sequence[Name]) -> None:
    on_figure = IdentityTransform()
    for i, name in enumerate(names):
        left, bottom, right, top = name.box
        # Anchored on the side of its point, so that a narrower font does not drift away from it.
        if name.point[0] <= left:
            x, side = left + 1, "left"
        elif name.point[0] >= right:
            x, side = right - 1, "right"
        else:
            x, side = (left + right) / 2, "center"
        axes.text(x, bottom + 2.2, name.text, ha=side, size=NAME_SIZE, transform=on_figure, gid=f"halo{i}")
        ring: dict[str, Any] = {"marker": "o", "ms": 5.5, "mfc": "none", "mec": palette.INK, "mew": 0.7}
        axes.add_artist(Line2D(name.point[:1], name.point[1:], transform=on_figure, clip_on=False, **ring))
        end = np.clip(name.point, (left, bottom), (right, top))
        if (length := np.hypot(*(end - name.point))) > 7:
            start = name.point + (end - name.point) * 3 / length
            xs, ys = np.column_stack([start, end])
            axes.add_artist(Line2D(xs, ys, color=palette.INK, linewidth=0.5, transform=on_figure))
