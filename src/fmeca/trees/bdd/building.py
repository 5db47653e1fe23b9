"""Building a module's BDD, in whichever order of its variables gets there first."""

import operator
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from fmeca.results.progress import report
from fmeca.trees import limits
from fmeca.trees.bdd.arrays import BddArrays, arrays_of, chain_bdd
from fmeca.trees.bdd.orders import orders
from fmeca.trees.graph import GateFormula, Module, node_of

_ROUNDS = ((80_000, 5), (500_000, 5), (3_000_000, 3))
"""How many nodes an order may make, and how many orders try. Those that came furthest go on."""
_MOST_WORK_LEFT = 20
"""Past the nodes that may be kept, an order goes on only if it has at most so many times as many operations left
as it did while its nodes grew fourfold."""
_REPORTED_BUDGET = 1_000_000
"""Smaller trials end too soon to show their progress."""
_OPERATORS = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}


def _steps(module: Module, functions: dict[int, BDDFunction], manager: BDDManager) -> Iterator[None]:
    uses = Counter(node_of(literal) for formula in module.values() for literal in formula.inputs)
    for node, (kind, inputs, least) in module.items():
        parts = [functions[i] if i >= 0 else ~functions[~i] for i in inputs]
        # From the bottom up, each operation has the least to rebuild.
        parts.sort(key=lambda part: -(part.node_level() or 0))
        if kind == "atleast":
            # votes[k] is true where k or more of the inputs seen so far are.
            votes = [manager.true(), *[manager.false()] * least]
            for seen, part in enumerate(parts, 1):
                fewest_of_use = max(least - (len(parts) - seen), 1)
                for k in range(min(seen, least), fewest_of_use - 1, -1):
                    votes[k] = part.ite(votes[k - 1], votes[k])
                    yield
            result = votes[least]
        else:
            result = parts[0]
            for part in parts[1:]:
                result = _OPERATORS[kind](result, part)
                yield
        functions[node] = result
        for below in map(node_of, inputs):
            uses[below] -= 1
            if not uses[below]:
                del functions[below]


def _operations(formula: GateFormula) -> int:
    """As `_steps` does them."""
    size = len(formula.inputs)
    return formula.least * (size - formula.least + 1) if formula.kind == "atleast" else size - 1


def _attempt(
    module: Module, order: Sequence[int], budget: int, deadline: limits.Deadline
) -> BDDFunction | int:
    """The module's function, or how many operations were done before it was given up."""
    last = budget >= limits.NODES
    # oxidd collects garbage in the background when it is nearly full. A trial ends before that, so
    # that the same order wins on every run.
    capacity = limits.NODES if last else budget * 5 // 4
    # Most modules are tiny, and a large cache would take longer to make than their BDDs.
    cache = 1 << 10 if len(order) < 16 else min(max(budget // 4, 1 << 10), 1 << 23)
    limits.require_memory(capacity, cache)
    manager = BDDManager(capacity, cache, 1)
    total, done, early = sum(map(_operations, module.values())), 0, 0
    # To count its nodes, oxidd goes through every level.
    stride, nodes = 1 + len(order) // 1000, 0
    try:
        manager.add_vars(len(order))
        functions = {variable: manager.var(level) for level, variable in enumerate(order)}
        for _ in _steps(module, functions, manager):
            deadline.check()
            if not done % stride:
                nodes = manager.num_inner_nodes()
            if not last and (nodes > budget or manager.gc_count()):
                return done
            if nodes <= limits.KEPT_NODES // 4:
                early = done
            done += 1
            if nodes > limits.KEPT_NODES and total - done > _MOST_WORK_LEFT * (done - early):
                return done
            if budget > _REPORTED_BUDGET:
                report("Building the BDD", done / total)
    except DDMemoryError:
        return done
    return functions[next(reversed(module))]


def _try_orders(module: Module, deadline: limits.Deadline) -> BddArrays:
    candidates: Iterable[list[int]] = orders(module)
    rounds = [each for each in _ROUNDS if each[0] < limits.NODES]
    for budget, places in (*rounds, (limits.NODES, 2)):
        reached = []
        for order in islice(candidates, places):
            outcome = _attempt(module, order, budget, deadline)
            if isinstance(outcome, int):
                reached.append((outcome, order))
            elif budget > limits.KEPT_NODES and outcome.node_count() > limits.KEPT_NODES:
                raise limits.too_many_nodes(limits.KEPT_NODES)
            else:
                return arrays_of(outcome, order)
        candidates = [order for _, order in sorted(reached, key=lambda pair: -pair[0])]
    most = f"{limits.NODES:,} nodes at once and {limits.KEPT_NODES:,} nodes kept"
    raise limits.TooLargeError(f"its binary decision diagram (BDD) grows too fast for the limits of {most}")


def build(module: Module, deadline: limits.Deadline) -> BddArrays:
    kind, inputs, _ = next(iter(module.values()))
    if len(module) == 1 and kind in ("and", "or") and min(inputs) >= 0:
        return chain_bdd(inputs, kind == "and")
    variables = {node_of(i) for formula in module.values() for i in formula.inputs} - module.keys()
    return limits.with_stack(len(variables), lambda: _try_orders(module, deadline))
