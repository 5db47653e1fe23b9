"""What all charts share. Lengths are in points, which are also the figure's pixels."""

import unicodedata
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import singledispatch

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path

from fmeca.report import palette
from fmeca.report.text import one_line
from fmeca.results import Chart, Tone, significant

WIDE, HALF = 800, 390
SIZE, SMALL = 10, 9
# Okabe and Ito's colours for colour-blind readers, after the page's own blue.
COLOURS = (palette.BLUE, "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", palette.INK)


@singledispatch
def draw(chart: Chart) -> Figure:
    """A new type of chart registers one function here."""
    raise TypeError(f"There is no drawing for {type(chart).__name__}.")


def new_axes(width: float, height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width / 72, height / 72), dpi=72, layout="constrained")
    return figure, figure.add_subplot()


def clean(text: str) -> str:
    return one_line(text, "")


def text_width(text: str, size: float = SIZE) -> float:
    """In DejaVu Sans, which is wider than the fonts that a browser takes."""
    narrow = "".join(c for c in text if unicodedata.east_asian_width(c) not in "WF")
    font = FontProperties(size=size)
    width = text_to_path.get_text_width_height_descent(narrow, font, False)[0] if narrow else 0.0
    return width + size * (len(text) - len(narrow))


def fit(text: str, width: float, size: float = SIZE) -> str:
    """Cleaned, and shortened to a width."""
    whole = shortened = clean(text)
    length = len(whole)
    while length > 1 and (taken := text_width(shortened, size)) > width:
        length = max(min(length - 1, int(length * width / taken)), 1)
        shortened = whole[:length].rstrip() + "…"
    return shortened


def tick_text(value: float, _position: object = None) -> str:
    if 1e-6 <= abs(value) < 1e-3:
        return f"{Decimal(f'{value:.10g}'):f}"
    return significant(value, 10)


def tone_keys(tones: Mapping[str, Tone]) -> list[tuple[Artist, str]]:
    return [
        (Patch(facecolor=palette.fill(tone), edgecolor=palette.stroke(tone), linewidth=0.5), name)
        for name, tone in tones.items()
    ]


def add_legend(figure: Figure, keys: Sequence[tuple[Artist, str]]) -> None:
    """Above the axes, where it hides nothing. The figure grows to make room."""
    if not keys:
        return
    room = figure.bbox.width - 12
    labels = [fit(label, room - 40, SMALL) for _, label in keys]
    widths = sorted((text_width(label, SMALL) + 32 for label in labels), reverse=True)
    across = max(n for n in range(1, len(keys) + 1) if n == 1 or sum(widths[:n]) <= room)
    figure.set_figheight(figure.get_figheight() + 14 * ((len(keys) - 1) // across) / 72)
    # Matplotlib fills a legend column by column, but it is read line by line.
    order = sorted(range(len(keys)), key=lambda i: i % across)
    handles, texts = [keys[i][0] for i in order], [labels[i] for i in order]
    figure.legend(handles, texts, loc="outside upper left", ncols=across)


def add_remark(figure: Figure, text: str) -> None:
    """A line under the chart, for what it could not show."""
    figure.supxlabel(text, x=0.01, ha="left", size=SMALL, color=palette.MUTED, style="italic")


def label_categories(axes: Axes, names: Sequence[str], room: float) -> None:
    """Names under positions 0, 1, 2, … that share `room`, slanted if they would touch."""
    labels = [fit(name, 130, SMALL) for name in names]
    each = room / max(len(labels), 1)
    if all(text_width(label, SMALL) + 2 <= each for label in labels):
        axes.set_xticks(range(len(labels)), labels)
        return
    step = int(13 // each) + 1
    ticks = range(0, len(labels), step)
    axes.set_xticks(ticks, labels[::step], rotation=45, ha="right", rotation_mode="anchor")
