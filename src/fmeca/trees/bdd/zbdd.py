"""From a module's BDD to its minimal cut sets, as the paths to 1 of a zero-suppressed BDD (ZBDD).

A node's minimal sets are those of its low branch, and its variable with each set of its high branch that holds
none of them (Rauzy, "New algorithms for fault trees analysis", 1993).
"""

import sys
from collections.abc import Iterator
from functools import partial

import numpy as np
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from fmeca.results.progress import report
from fmeca.trees import limits
from fmeca.trees.bdd.arrays import BddArrays, arrays_of
from fmeca.trees.bdd.tree import ModuleBdd

_BLOCK = 20_000
"""Nodes between two looks at the deadline."""
_CACHED_RESULTS = 6_000_000
_FEWEST_NODES, _ROOM, _GROWTH = 100_000, 32, 8
"""A ZBDD gets room for so many times its BDD's nodes. If that is too little, it starts again with more."""


def _blocks(bdd: BddArrays, deadline: limits.Deadline) -> Iterator[tuple[int, Iterator[tuple[int, int]]]]:
    """From the bottom: a level's height, and the branches of some of its nodes."""
    for height, (_, nodes) in enumerate(bdd.levels, 1):
        for start in range(nodes.start, nodes.stop, _BLOCK):
            deadline.check()
            if len(bdd) > _BLOCK:
                report("Finding the minimal cut sets", start / len(bdd))
            block = slice(start, min(start + _BLOCK, nodes.stop))
            yield height, zip(bdd.high[block].tolist(), bdd.low[block].tolist(), strict=True)


def _of_monotone(bdd: BddArrays, capacity: int, deadline: limits.Deadline) -> BddArrays:
    """Here a minimal set of the high branch holds one of the low branch only by being it."""
    cache = min(max(4 * len(bdd), 1 << 10), 1 << 22)
    limits.require_memory(capacity, cache)
    manager = ZBDDManager(capacity, cache, 1)
    variables = [variable for variable, _ in reversed(bdd.levels)]
    manager.add_vars(len(variables))
    made = [manager.empty(), manager.base()]
    for height, pairs in _blocks(bdd, deadline):
        node = manager.singleton(len(variables) - height).make_node
        made += [node(made[high] - made[low], made[low]) for high, low in pairs]
    root = made[bdd.root]
    made.clear()
    return arrays_of(root, variables)


class _Zbdd:
    """Rauzy's algorithm for any function. oxidd has no operation that removes supersets."""

    def __init__(self, deadline: limits.Deadline) -> None:
        self.nodes = [(0, 0, 0), (0, 1, 1)]
        """The height, the high branch and the low branch of each."""
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._known: dict[int, int] = {}
        self._deadline = deadline

    def node(self, height: int, high: int, low: int) -> int:
        if not high:
            return low
        key = height, high, low
        if (number := self._numbers.setdefault(key, len(self.nodes))) == len(self.nodes):
            if number > limits.SET_NODES:
                raise limits.too_many_nodes(limits.SET_NODES)
            self.nodes.append(key)
        return number

    def without(self, sets: int, others: int) -> int:
        """Those of the sets that hold none of the others, which are minimal."""
        if not sets or not others:
            return sets
        height, high, low = self.nodes[sets]
        while (other := self.nodes[others])[0] > height:
            others = other[2]
        if others < 2 or sets == others:
            return 0 if others else sets
        if (result := self._known.get(key := sets << 32 | others)) is None:
            if other[0] == height:
                high, others = self.without(high, other[1]), other[2]
            result = self.node(height, self.without(high, others), self.without(low, others))
            if len(self._known) > _CACHED_RESULTS:
                self._deadline.check()
                self._known.clear()
            self._known[key] = result
        return result

    def arrays(self, root: int, variables: list[int]) -> BddArrays:
        heights, high, low = np.array(self.nodes).T
        order = np.argsort(heights, kind="stable")
        numbers = np.argsort(order)
        ends = np.cumsum(np.bincount(heights, minlength=len(variables) + 1)).tolist()
        spans = zip(variables, ends, ends[1:], strict=False)
        levels = [(variable, slice(start, end)) for variable, start, end in spans if start < end]
        return BddArrays(levels, numbers[high[order]], numbers[low[order]], int(numbers[root]))


def _of_any(bdd: BddArrays, deadline: limits.Deadline) -> BddArrays:
    sets, made = _Zbdd(deadline), [0, 1]
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(usual + len(bdd.levels))
    try:
        for height, pairs in _blocks(bdd, deadline):
            made += [sets.node(height, sets.without(made[high], made[low]), made[low]) for high, low in pairs]
    finally:
        sys.setrecursionlimit(usual)
    return sets.arrays(made[bdd.root], [variable for variable, _ in bdd.levels])


def cut_set_zbdd(module: ModuleBdd, deadline: limits.Deadline) -> BddArrays:
    bdd = module.bdd
    if not module.monotone:
        return _of_any(bdd, deadline)
    if (bdd.high[2:] == 1).all() or not bdd.low[2:].any():
        return bdd  # A plain `or` or `and` reads the same as a BDD and as a ZBDD.
    capacity = min(_FEWEST_NODES + _ROOM * len(bdd), limits.NODES)
    while True:
        try:
            return limits.with_stack(len(bdd.levels), partial(_of_monotone, bdd, capacity, deadline))
        except DDMemoryError:
            if capacity == limits.NODES:
                raise limits.too_many_nodes(limits.NODES) from None
        capacity = min(capacity * _GROWTH, limits.NODES)
