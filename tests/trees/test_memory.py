"""The managers of the decision diagrams are sized to the tree."""

import subprocess
import sys

import pytest

from fmeca.errors import FmecaError
from fmeca.trees import limits
from fmeca.trees.bdd import zbdd
from fmeca.trees.model import Constant, Event, FaultTree, Gate
from fmeca.trees.solve import solve

CAPPED = """
import re, resource, sys, pathlib
from fmeca.exchange.mef import read_mef
from fmeca.trees.solve import solve
size = int(re.search(r"VmSize:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]) << 10
resource.setrlimit(resource.RLIMIT_AS, (size + (900 << 20),) * 2)
print(solve(read_mef([pathlib.Path(sys.argv[1])])).cut_set_count)
"""


def vote(size):
    events = {f"e{i}": Event(f"e{i}", Constant(0.1)) for i in range(size)}
    return FaultTree(name="t", gates={"t": Gate("t", "atleast", tuple(events), 3)}, events=events)


@pytest.mark.skipif(sys.platform != "linux", reason="It caps the address space as Linux does.")
def test_a_small_tree_needs_little_address_space(root):
    command = [sys.executable, "-c", CAPPED, root / "examples" / "cooling.xml"]
    assert int(subprocess.run(command, capture_output=True, check=True).stdout) > 0


def test_cut_sets_start_again_with_more_room(monkeypatch):
    monkeypatch.setattr(zbdd, "_FEWEST_NODES", 70)
    monkeypatch.setattr(zbdd, "_ROOM", 0)
    assert solve(vote(30)).cut_set_count == 30 * 29 * 28 // 6


def test_memory_that_cannot_be_reserved_is_a_refusal(monkeypatch):
    monkeypatch.setattr(limits, "_NODE_BYTES", 1 << 44)
    with pytest.raises(FmecaError, match="memory ran out"):
        solve(vote(5))
