"""Orders of a module's variables. The size of its diagram turns on them, and none is always best."""

from collections import Counter
from collections.abc import Callable, Iterator

from fmeca.trees.graph import Module, node_of


def _depth_first(inputs: dict[int, list[int]], key: Callable[[int], float]) -> list[int]:
    seen: dict[int, None] = {}
    stack = [next(reversed(inputs))]
    while stack:
        if (node := stack.pop()) not in seen:
            seen[node] = None
            if node in inputs:
                stack += reversed(sorted(inputs[node], key=key))
    return [node for node in seen if node not in inputs]


def orders(module: Module) -> Iterator[list[int]]:
    inputs = {node: list(map(node_of, formula.inputs)) for node, formula in module.items()}
    yield _depth_first(inputs, lambda node: node not in inputs)
    uses = Counter(node for below in inputs.values() for node in below)
    bits = {node: 1 << place for place, node in enumerate(uses) if node not in inputs}
    for node, below in inputs.items():
        bits[node] = 0
        for each in below:
            bits[node] |= bits[each]
    size = {node: mask.bit_count() for node, mask in bits.items()}
    yield _depth_first(inputs, lambda node: -size[node])
    yield _depth_first(inputs, lambda node: size[node] if node in inputs else len(bits))
    yield _depth_first(inputs, lambda node: -uses[node])
