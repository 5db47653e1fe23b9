import random
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from fmeca.report.charts import svg
from fmeca.report.charts.canvas import text_width
from fmeca.report.charts.diagram import wrap
from fmeca.report.charts.layers import arrange, spread
from fmeca.results import Diagram, Node


def places(chart):
    texts = ElementTree.fromstring(svg(chart)).iterfind(".//{*}text")
    return {text.text: (float(text.get("x")), float(text.get("y"))) for text in texts}


@pytest.mark.parametrize("seed", range(5))
def test_a_tree_has_no_crossings_and_no_boxes_touch(seed):
    rng = random.Random(seed)
    graph = arrange(150, [(rng.randrange(node), node) for node in range(1, 150)])
    breadths = [rng.uniform(20, 100) for _ in range(150)]
    middles = spread(graph, breadths, 10)
    assert graph.crossings() == 0
    for a, b in (pair for layer in graph.layers for pair in pairwise(layer)):
        assert middles[b] - middles[a] >= (breadths[a] + breadths[b]) / 2 + 10 - 1e-6


def test_crossings_are_counted_and_removed():
    assert arrange(6, [(a, b) for a in range(3) for b in range(3, 6)]).crossings() == 9
    assert arrange(7, [(0, 3), (0, 4), (1, 5), (1, 6), (2, 3), (2, 5)]).crossings() == 0


def test_long_edges_and_cycles_go_layer_by_layer():
    edges = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]
    graph = arrange(4, edges)
    depth = {node: i for i, layer in enumerate(graph.layers) for node in layer}
    assert [(route[0], route[-1]) for route in graph.routes] == edges
    assert {abs(depth[a] - depth[b]) for route in graph.routes for a, b in pairwise(route)} == {1}


@pytest.mark.parametrize(("leaves", "direction", "axis"), [(3, "down", 1), (3, "right", 0), (40, "down", 0)])
def test_layers_follow_the_direction_unless_too_wide(leaves, direction, axis):
    nodes = [Node(str(i), f"Part {i}") for i in range(leaves + 1)]
    edges = [("0", node.id) for node in nodes[1:]]
    root, *others = places(Diagram(title="Tree", nodes=nodes, edges=edges, direction=direction)).values()
    assert len(others) == leaves
    assert min(place[axis] for place in others) > root[axis] + 40


@pytest.mark.parametrize(
    "text", ["Brake caliper housing and its seals", "x" * 40, "制动钳壳体及其密封件泄漏"]
)
def test_a_label_wraps_and_loses_nothing(text):
    lines = wrap(text, 80, 9, 4)
    assert max(text_width(line, 9) for line in lines) <= 80
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert wrap(text, 80, 9, 1)[0].endswith("…")
