import math
import random
import re
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import pytest

from fmeca.report import palette
from fmeca.report.charts import svg
from fmeca.report.charts.canvas import text_width
from fmeca.report.charts.names import NAME_SIZE
from fmeca.report.text import one_line
from fmeca.results import Axis, Bars, Chart, Heatmap, Pareto, Plot, Series


def elements(chart, tag):
    return list(ElementTree.fromstring(svg(chart)).iterfind(f".//{{*}}{tag}"))


def texts(chart):
    return [text.text for text in elements(chart, "text")]


def places(chart):
    return {text.text: (float(text.get("x")), float(text.get("y"))) for text in elements(chart, "text")}


def plot(*series, x=None, y=None):
    return Plot(title="T", x=x or Axis("X"), y=y or Axis("Y"), series=series)


def every_kind(words):
    first, n = words[0], len(words)
    return [
        Pareto(title=first, labels=words, values=[1] * n, total=n, measure=first),
        plot(Series(first, range(n), range(n), "points", names=words), x=Axis(first)),
        Bars(title=first, categories=words, series={first: [1] * n}, x_label=first, y_label=first),
        Heatmap(
            title=first,
            x_label=first,
            y_label=first,
            columns=["c"],
            rows=words,
            tones=[[0.5]] * n,
            texts=[[word] for word in words],
            legend={first: 0.5},
        ),
    ]


def test_pareto_shares_are_of_the_whole_total():
    chart = Pareto(title="T", labels=["Leak", "Wear"], values=[50, 25], total=200, classes=["high", None])
    rows = {}
    for text in elements(chart, "text"):
        rows.setdefault(round(float(text.get("y")) / 4), []).append(text.text)
    assert ["Leak", "high", "25 %", "25 %"] in rows.values()
    assert ["Wear", "12.5 %", "37.5 %"] in rows.values()


def test_heatmap_has_its_first_row_at_the_bottom():
    chart = Heatmap(
        title="T",
        x_label="X",
        y_label="Y",
        columns=["left", "right"],
        rows=["first", "second"],
        tones=[[0, None], [None, 1]],
        texts=[["a", ""], ["", "d"]],
    )
    at = places(chart)
    assert at["a"][1] > at["d"][1]
    assert at["a"] == pytest.approx((at["left"][0], at["first"][1]), abs=2)
    fills = re.findall(r'"fill: (#\w+); stroke: #ffffff', svg(chart))
    assert fills == [palette.fill(0), palette.WASH, palette.WASH, palette.fill(1)]


def test_log_ticks_are_plain_numbers():
    shown = texts(plot(Series("", [0.0001, 1000], [20, 300]), x=Axis("X", log=True), y=Axis("Y", log=True)))
    assert shown == [
        "0.0001",
        "0.001",
        "0.01",
        "0.1",
        "1",
        "10",
        "100",
        "1,000",
        "X",
        "20",
        "50",
        "100",
        "200",
        "Y",
    ]


def test_a_reversed_axis_of_ranks_starts_at_one_on_the_right():
    at = places(plot(Series("", [1, 60], [0.1, 0.2]), x=Axis("X", reverse=True, whole=True)))
    assert at["1"][0] > at["20"][0] > at["60"][0]
    assert "0" not in at


def test_what_cannot_be_drawn_is_owned_up_to():
    points = Series("", [1, 2, 3, 9], [1, 0, math.inf, 1], "points")
    chart = plot(points, x=Axis("X", limits=(0, 5)), y=Axis("Y", log=True))
    assert "Not shown: 3 points off the scale." in texts(chart)
    bars = Bars(title="T", categories="ab", series={"s": [1, math.inf]}, x_label="", y_label="")
    assert "Not drawn: 1 infinite or undefined value." in texts(bars)


@pytest.mark.parametrize("number", [12, 70])
def test_names_keep_apart_and_inside_the_frame(number):
    pick = random.Random(number)
    x, y = ([pick.random() ** 4 for _ in range(number)] for _ in "xy")
    chart = plot(Series("", x, y, "points", names=[f"Name {i} of a row" for i in range(number)]))
    drawn = elements(chart, "text")
    boxes = []
    for text in drawn:
        if text.text.startswith("Name"):
            width = text_width(text.text, NAME_SIZE)
            anchor = re.search(r"text-anchor: (\w+)", text.get("style"))[1]
            left = float(text.get("x")) - width * {"start": 0, "middle": 0.5, "end": 1}[anchor]
            boxes.append((left, float(text.get("y")) - 6.5, left + width, float(text.get("y")) + 2))
    frame = {key: float(value) for key, value in elements(chart, "rect")[0].attrib.items()}
    assert len(boxes) >= 12
    for left, top, right, bottom in boxes:
        assert frame["x"] <= left < right <= frame["x"] + frame["width"]
        assert frame["y"] <= top < bottom <= frame["y"] + frame["height"]
    for a, b in combinations(boxes, 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]
    remarks = [text.text for text in drawn if text.text.startswith("Not shown")]
    assert remarks == ([f"Not shown: {number - len(boxes)} names with no room."] if number > 12 else [])


def test_users_text_stays_text(awkward):
    words = ["_$5 to $_6", *random.Random(3).sample([w for w in awkward if len(w) < 14], 8)]
    words += ['<a id="x">', "url(#a)\x00", "密封 누유"]
    for chart in every_kind(words):
        assert {one_line(word, "") for word in words} - {""} <= set(texts(chart))


@pytest.mark.parametrize(
    "chart",
    [
        Pareto(title="T", labels=[], values=[], total=0),
        Pareto(title="T", labels=["a"], values=[0], total=0),
        Pareto(title="T", labels=["a"], values=[math.inf], total=math.inf),
        plot(),
        plot(Series("", [], [], "points"), x=Axis("X", log=True)),
        plot(Series("", [0], [0], "points"), x=Axis("X", log=True), y=Axis("Y", log=True)),
        plot(Series("", [1], [1], "points", names=["a"]), x=Axis("X", whole=True, limits=(1, 1))),
        plot(Series("", [1, 2], [0, 1], "band", [2, math.inf]), y=Axis("Y", log=True)),
        Bars(title="T", categories=[], series={}, x_label="X", y_label=""),
        Heatmap(title="T", x_label="X", y_label="", columns=[], rows=[], tones=[], texts=[]),
    ],
)
def test_a_chart_of_next_to_nothing_still_has_its_axis(chart):
    assert any(text.startswith(("X", "Share of all")) for text in texts(chart))


def test_ids_are_distinct_and_every_reference_finds_one():
    charts = every_kind(["a", "b"])
    page = "".join(map(svg, charts)) + svg(charts[0], prefix="again")
    ids = re.findall(r' id="([^"]+)"', page)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'(?:url\(|href=")#([^)"]+)', page)) == set(ids)


def test_threads_and_settings_change_nothing():
    charts = every_kind(["a", "b"])
    alone = [svg(chart) for chart in charts]
    with matplotlib.rc_context({"font.size": 30, "text.usetex": True}), ThreadPoolExecutor(4) as pool:
        before = matplotlib.rcParams.copy()
        assert list(pool.map(svg, charts)) == alone
        assert dict.items(matplotlib.rcParams) == dict.items(before)


def test_an_unknown_chart_is_an_error():
    with pytest.raises(TypeError, match="no drawing for Chart"):
        svg(Chart(title="T"))
