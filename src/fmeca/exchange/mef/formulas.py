"""MEF's Boolean formulas, rewritten exactly with the five kinds of gate."""

from collections import Counter
from collections.abc import Callable
from typing import Literal, TypeAlias

from fmeca.exchange.mef.names import Definition, NameSpace
from fmeca.exchange.mef.parsing import Element
from fmeca.results import loop_text
from fmeca.trees.model import Constant, Event, Gate

_Kind: TypeAlias = Literal["and", "or", "atleast", "not", "xor"]
_Shape: TypeAlias = tuple[_Kind, tuple[str, ...], int]

_REFERENCES = {"gate", "basic-event", "house-event", "event"}
_INPUTS = {
    **dict.fromkeys(("and", "or", "xor", "iff", "nand", "nor", "atleast", "cardinality"), (1, None)),
    "not": (1, 1),
    "null": (1, 1),
    "imply": (2, 2),
}


def _count(node: Element, key: str, most: int | None = None) -> int:
    text = node.get(key).removeprefix("+")
    if not text.isdecimal() or len(text) > 9 or (most is not None and int(text) > most):
        problem = f'<{node.tag}> has {key}="{text[:20]}" and {len(node.children)} inputs'
        raise node.error(problem, "Give a whole number, up to the number of inputs.", code="bad-value")
    return int(text)


class Formulas:
    def __init__(self, names: NameSpace) -> None:
        self.gates: dict[str, Gate] = {}
        self.constants: dict[str, Event] = {}
        self.long_iffs: list[str] = []
        """The gates that have an `iff` of more than two inputs."""
        self._names = names
        self._made: Counter[str] = Counter()

    def add(self, gate: Definition) -> None:
        kind, inputs, least = self._shape(gate.node.takes(1, 1)[0], gate)
        self.gates[gate.id] = Gate(gate.id, kind, inputs, least, gate.label, place=gate.node.place)

    def _free(self, name: str) -> str:
        while name in self._names.by_id:
            name += "'"
        return name

    def _implicit(self, shape: _Shape, node: Element, owner: Definition) -> str:
        self._made[owner.id] += 1
        name = self._free(f"{owner.id}/{self._made[owner.id]}")
        self.gates[name] = Gate(name, *shape, implicit=True, place=node.place)
        return name

    def _constant(self, truth: bool) -> str:
        name = self._free("true" if truth else "false")
        self.constants[name] = Event(name, Constant(float(truth)), house=True)
        return name

    def _input(self, node: Element, owner: Definition) -> str:
        found = self._names.plain.get(node.attributes.get("name", ""))
        if found and found.kind == node.tag and len(node.attributes) == 1 and not node.children:
            return found.id  # Nearly every input is of this sort.
        if node.tag not in _REFERENCES:
            if node.tag == "constant":
                return self._constant(node.truth())
            return self._implicit(self._shape(node, owner), node, owner)
        found, kind = self._names.find(node, owner.scope), node.tag
        if len(node.attributes) > 1:
            node.allow(*(("name", "type") if kind == "event" else ("name",)))
            kind = node.attributes.get("type", kind)
        if kind not in (found.kind, "event"):
            problem = f'"{found.id}" is used as a {kind}, but is defined as a {found.kind}'
            raise node.error(problem, code="broken-link")
        return found.id

    def _shape(self, node: Element, owner: Definition) -> _Shape:
        tag = node.tag
        if tag in _REFERENCES or tag == "constant":
            return "or", (self._input(node, owner),), 0
        if tag not in _INPUTS:
            raise node.unsupported()
        if node.attributes:
            node.allow(*{"atleast": ("min",), "cardinality": ("min", "max")}.get(tag, ()))
        inputs = tuple([self._input(child, owner) for child in node.takes(*_INPUTS[tag])])
        distinct = tuple(dict.fromkeys(inputs))

        def inner(kind: _Kind, of: tuple[str, ...], least: int = 0) -> str:
            return self._implicit((kind, of, least), node, owner)

        if tag in ("and", "or", "null"):
            return "and" if tag == "and" else "or", distinct, 0
        if tag in ("nand", "nor"):
            return "not", (inner("and" if tag == "nand" else "or", distinct),), 0
        if tag == "not":
            return "not", inputs, 0
        if tag == "imply":
            return "or", (inner("not", inputs[:1]), inputs[1]), 0
        if len(distinct) < len(inputs):
            twice = Counter(inputs).most_common(1)[0][0]
            problem = f'<{tag}> lists "{twice}" twice'
            raise node.error(problem, "Tools differ on how that counts. List it once.", code="ambiguous")
        # `iff` is associative, and each step of it is a negated `xor`. Two negations cancel.
        self.long_iffs += [owner.id] if tag == "iff" and len(inputs) > 2 else []
        if tag == "xor" or (tag == "iff" and len(inputs) % 2):
            return "xor", inputs, 0
        if tag == "iff":
            return "not", (inner("xor", inputs),), 0
        return self._between(node, inputs, inner)

    def _between(self, node: Element, inputs: tuple[str, ...], inner: Callable[..., str]) -> _Shape:
        tag, least = node.tag, _count(node, "min", len(inputs))
        most = _count(node, "max") if tag == "cardinality" else len(inputs)
        if most < least:
            raise node.error(f"<{tag}> has a max below its min", code="bad-value")
        if most >= len(inputs):
            # The inputs stay, or a gate among them would become a top event.
            return ("atleast", inputs, least) if least else ("or", (self._constant(True), *inputs), 0)
        too_many = inner("atleast", inputs, most + 1)
        if not least:
            return "not", (too_many,), 0
        return "and", (inner("atleast", inputs, least), inner("not", (too_many,))), 0

    def refuse_loops(self) -> None:
        waiting = set(self.gates)
        for start, gate in self.gates.items():
            path = {start: iter(gate.inputs)} if start in waiting else {}
            while path:
                for below in next(reversed(path.values())):
                    if below in path:
                        raise self._loop(list(path), below)
                    if below in waiting:
                        path[below] = iter(self.gates[below].inputs)
                        break
                else:
                    waiting.remove(path.popitem()[0])

    def _loop(self, path: list[str], start: str) -> Exception:
        loop = [name for name in path[path.index(start) :] if name in self._names.by_id]
        return self._names.by_id[loop[0]].node.error(
            f"the gates form a loop: {loop_text(loop)}",
            "A gate cannot be its own input. Break the loop.",
            code="cycle",
        )
