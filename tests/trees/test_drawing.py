"""The charts of fault trees and block diagrams."""

import re
from xml.etree import ElementTree

import pytest

from fmeca.report.charts.render import svg
from fmeca.results import BlockDiagram, TreeDiagram
from fmeca.trees.drawing import MOST_CHARTS, tree_charts
from fmeca.trees.model import Constant, Event, FaultTree, Gate, Repaired


def tree_with(*gates, events=()):
    known = {gate.id: gate for gate in gates}
    leaves = {name: Event(name, Constant(0.1)) for gate in gates for name in gate.inputs if name not in known}
    return FaultTree(name="t", gates=known, events=leaves | {event.id: event for event in events})


def nodes(chart):
    found = [node for band in chart.bands for node in band]
    for node in found:
        found += node.inputs
    return found


def texts(chart):
    return [element.text for element in ElementTree.fromstring(svg(chart)).findall(".//{*}text")]


def test_every_symbol_is_drawn_and_text_stays_text():
    tree = tree_with(
        Gate("T", "atleast", ("N", "X", "Y"), 2, "<b>$x$ & y"),
        Gate("N", "not", ("H",)),
        Gate("X", "xor", ("A", "Y")),
        Gate("Y", "and", ("A", "B")),
        events=[Event("H", Constant(1), house=True), Event("B", Repaired(2e-6, 0.25))],
    )
    [chart] = tree_charts(tree, "T")
    symbols = {node.symbol for node in nodes(chart)}
    assert symbols == {"atleast", "not", "xor", "and", "basic", "house", "transfer"}
    assert {"<b>$x$ & y", "2/3", "true", "p = 0.1", "λ = 2e-6 /h", "repair 4 h"} <= set(texts(chart))
    assert "Not drawn" not in chart.caption


def test_each_transfer_leads_to_its_gate_on_the_chart_that_it_names():
    branches = [Gate(f"G{i}", "and", (*(f"E{i}.{j}" for j in range(4)), "S")) for i in range(12)]
    tree = tree_with(Gate("T", "or", tuple(g.id for g in branches)), *branches, Gate("S", "or", ("A", "B")))
    charts = list(enumerate(tree_charts(tree, "T"), 1))
    placed = [(number, node) for number, chart in charts for node in nodes(chart)]
    homes = {node.transfer: (number, node.label) for number, node in placed if node.transfer}
    assert len(homes) > 5
    for number, node in placed:
        if node.symbol == "transfer":
            named = re.search(r"\d+", node.details[0])
            assert homes[node.mark] == (int(named[0]) if named else number, node.label)
    assert sorted(node.label for _, node in placed if node.symbol == "basic") == sorted(tree.events)


@pytest.mark.parametrize("block", [False, True])
@pytest.mark.parametrize("shape", ["deep", "wide", "doubling"])
def test_a_huge_tree_says_what_is_left_out(shape, block):
    inputs = {
        "deep": [(f"G{i + 1}", f"E{i}") for i in range(5000)],
        "wide": [tuple(f"E{i}" for i in range(5000))],
        "doubling": [(f"G{i + 1}", f"G{i + 2}") for i in range(5000)],
    }[shape]
    gates = [Gate(f"G{i}", "and" if i % 2 else "or", each, block=block) for i, each in enumerate(inputs)]
    charts = tree_charts(tree_with(*gates), "G0")
    assert len(charts) == MOST_CHARTS
    assert re.search(r"Not drawn.* 4,\d{3} of 5,000 ", charts[0].caption)
    assert "not drawn" in texts(charts[-1])


def test_a_block_diagram_counts_what_must_work():
    tree = tree_with(
        Gate("S", "or", ("V", "P", "F"), block=True),
        Gate("V", "atleast", ("A", "B", "C", "D"), 2, block=True),
        Gate("P", "and", ("A", "E"), block=True),
        Gate("F", "and", ("X", "Y")),
    )
    diagram, fault_tree = tree_charts(tree, "S")
    assert (type(diagram), type(fault_tree), diagram.top.kind) == (BlockDiagram, TreeDiagram, "series")
    parts = [(part.kind, part.mark, len(part.parts)) for part in diagram.top.parts]
    assert parts == [("parallel", "3/4", 4), ("parallel", "", 2), ("box", "", 0)]
    assert {"3/4", "on chart 2"} <= set(texts(diagram))
