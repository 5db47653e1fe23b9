"""From matplotlib's figure to SVG that can stand inside a page."""

import hashlib
import html
import io
import re
import threading
import warnings
from typing import Any

import matplotlib

from fmeca.report import palette
from fmeca.report.charts import (  # noqa: F401 - each registers itself.
    bars,
    blocks,
    diagram,
    fault_tree,
    heatmap,
    maps,
    pareto,
    plot,
)
from fmeca.report.charts.canvas import HALF, SIZE, SMALL, clean, draw
from fmeca.results import Chart

_FONTS = "'Segoe UI', 'Helvetica Neue', Arial, sans-serif"
_STYLE: dict[Any, Any] = {
    **{key: value for key, value in matplotlib.rcParamsDefault.items() if not key.startswith("backend")},
    "svg.fonttype": "none",
    "svg.hashsalt": "fmeca",
    "text.parse_math": False,
    "font.family": "DejaVu Sans",
    "font.size": SIZE,
    "text.color": palette.INK,
    "axes.labelcolor": palette.INK,
    "axes.edgecolor": "#9aa6b2",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e6eaee",
    "xtick.color": "#9aa6b2",
    "ytick.color": "#9aa6b2",
    "xtick.labelcolor": palette.MUTED,
    "ytick.labelcolor": palette.MUTED,
    "xtick.labelsize": SMALL,
    "ytick.labelsize": SMALL,
    "legend.fontsize": SMALL,
    "legend.frameon": False,
    "legend.borderaxespad": 0,
    "legend.handlelength": 1.5,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.2,
}
# matplotlib reads its settings from one global, and shares its fonts.
_LOCK = threading.Lock()


def svg(chart: Chart, *, prefix: str = "c") -> str:
    """One `<svg>` element, without the title and caption, which the page sets as its own text.

    Ids differ between different charts. Give each a `prefix` where a page may hold the same chart twice.
    """
    drawn = io.StringIO()
    with _LOCK, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # The browser draws the text, with its own fonts.
        warnings.filterwarnings("ignore", r"Glyph \d+ |Matplotlib currently does not support")
        figure = draw(chart)
        figure.savefig(drawn, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    source = drawn.getvalue()
    # The style sheet would apply to the whole page.
    body = source[source.index("</defs>") + len("</defs>") :]
    scope = f"{prefix}{hashlib.sha256(body.encode('utf-8')).hexdigest()[:8]}-"
    # Tag by tag, so that users' text is left alone.
    body = re.sub(r"<[^>]+>", lambda tag: _inline(tag[0], scope), body)
    width, height = (round(length) for length in figure.get_size_inches() * 72)
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
        f' class="chart {"wide" if width > HALF else "half"}" width="{width}pt" height="{height}pt"'
        f' viewBox="0 0 {width} {height}" role="img" aria-label="{html.escape(clean(chart.title))}"'
        f' font-family="{_FONTS}" stroke-linejoin="round">{body}'
    )


def _inline(tag: str, scope: str) -> str:
    if tag.startswith('<g id="halo'):
        return '<g stroke="#fff" stroke-width="2.5" paint-order="stroke">'
    if tag.startswith("<g id="):
        tag = re.sub(r' id="[^"]*"', "", tag)
    tag = re.sub(r"font-family: [^;\"]*;? ?", "", tag)
    return re.sub(r' id="|href="#|url\(#', lambda start: start[0] + scope, tag)
