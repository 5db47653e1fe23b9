"""Building a module's binary decision diagram, in whichever order of its variables gets there first."""

from collections import Counter
from collections.abc import Iterator, Sequence

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from fmeca.results.progress import report
from fmeca.trees import limits
from fmeca.trees.diagram import Diagram, chain, read
from fmeca.trees.graph import Module, node_of
from fmeca.trees.orders import orders


class _Attempt:
    """A build that can be paused after any operation."""

    def __init__(self, module: Module, order: Sequence[int], nodes: int, cache: int) -> None:
        self.order = order
        self.manager = BDDManager(nodes, cache, 1)
        self.manager.add_vars(len(order))
        self.functions = {variable: self.manager.var(level) for level, variable in enumerate(order)}
        self.steps = _steps(module, self.functions, self.manager)


def _steps(module: Module, functions: dict[int, BDDFunction], manager: BDDManager) -> Iterator[None]:
    uses = Counter(node_of(literal) for formula in module.values() for literal in formula.inputs)
    for node, (kind, inputs, least) in module.items():
        parts = [functions[i] if i >= 0 else ~functions[~i] for i in inputs]
        # From the bottom up, each operation has the least to rebuild.
        parts.sort(key=lambda part: -(part.node_level() or 0))
        if kind == "atleast":
            votes = [manager.true(), *[manager.false()] * least]
            for seen, part in enumerate(parts, 1):
                for k in range(min(seen, least), max(least - len(parts) + seen, 1) - 1, -1):
                    votes[k] = part.ite(votes[k - 1], votes[k])
                    yield
            result = votes[least]
        else:
            result = parts[0]
            for part in parts[1:]:
                result = result & part if kind == "and" else result | part if kind == "or" else result ^ part
                yield
        functions[node] = result
        for below in map(node_of, inputs):
            uses[below] -= 1
            if not uses[below]:
                del functions[below]


def _race(module: Module, clock: limits.Clock) -> Diagram:
    for nodes, cache in ((1 << 16, 1 << 14), (1 << 20, 1 << 18), (limits.NODES, 1 << 22)):
        for order in orders(module):
            attempt = _Attempt(module, order, min(nodes, limits.NODES), cache)
            try:
                for _ in attempt.steps:
                    clock.check()
            except DDMemoryError:
                report("Building the decision diagram")
                continue
            return read(attempt.functions[next(reversed(module))], order)
    raise limits.too_many_nodes(limits.NODES)


def build(module: Module, clock: limits.Clock) -> Diagram:
    kind, inputs, _ = next(iter(module.values()))
    if len(module) == 1 and kind in ("and", "or") and min(inputs) >= 0:
        return chain(inputs, kind == "and")
    variables = {node_of(i) for formula in module.values() for i in formula.inputs} - module.keys()
    return limits.with_stack(len(variables), lambda: _race(module, clock))
