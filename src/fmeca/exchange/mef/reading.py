"""From MEF files to a fault tree. Whatever is not understood is refused, never skipped."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from fmeca.errors import FmecaError
from fmeca.exchange.mef.expressions import Expressions, number_of
from fmeca.exchange.mef.formulas import Formulas
from fmeca.exchange.mef.names import Definition, NameSpace
from fmeca.exchange.mef.parsing import Element, parse
from fmeca.results import Note, count, listed
from fmeca.trees.model import CommonCause, Constant, Event, EventModel, FaultTree

MISSION_TIME = "fmeca-mission-time-in-hours"
"""The attribute that carries a study's mission time, for which MEF has no place."""
_CONTAINERS = ("define-fault-tree", "define-component")
_EVENTS = ("define-gate", "define-basic-event", "define-house-event")


def _private(node: Element, inherited: bool) -> bool:
    role = node.attributes.get("role")
    if role not in (None, "private", "public"):
        raise node.error(f'the role "{role}" is not known', "Choose public or private.", code="bad-value")
    return inherited if role is None else role == "private"


class _Model:
    def __init__(self) -> None:
        self.names, self.parameters, self.group_names = NameSpace(), NameSpace(), NameSpace()
        self.expressions = Expressions(self.parameters)
        self.titles: list[str] = []
        self.unset: list[str] = []
        self.member_models: dict[str, EventModel] = {}
        self.member_labels: dict[str, str] = {}
        self.time: float | None = None

    def add(self, root: Element) -> None:
        for node in root.described():
            if node.attributes.get("name") == MISSION_TIME:
                time = number_of(node)
                if time < 0 or self.time not in (None, time):
                    problem = "the mission time is negative, or another file gives a different one"
                    raise node.error(problem, code="bad-value")
                self.time = time
        root.strip_label()
        self.collect(root, "", False)

    def collect(self, container: Element, scope: str, private: bool) -> None:
        """Find every definition first, since a name may be used before it, or in another file."""
        for node in container.children:
            tag = node.tag
            if tag in _EVENTS:
                node.allow("name", "role")
                self.names.define(node, tag.removeprefix("define-"), scope, _private(node, private))
            elif tag == "define-parameter":
                node.allow("name", "role", "unit")
                self.parameters.define(node, "parameter", scope, _private(node, private))
            elif tag == "define-CCF-group":
                node.allow("name", "role", "model")
                labels = [part for part in node.described() if part.attributes.get("type") == "label"]
                self.member_labels |= {part.get("name"): part.get("value") for part in labels}
                self.group_names.define(node, "group", scope, _private(node, private))
            elif tag in _CONTAINERS:
                node.allow("name", "role")
                name, label = node.get("name"), node.strip_label()
                if not scope:
                    self.titles.append(label or name)
                self.collect(node, f"{scope}.{name}" if scope else name, _private(node, private))
            elif tag == "model-data":
                node.allow()
                node.strip_label()
                self.collect(node, scope, private)
            else:
                raise node.unsupported()

    def group(self, group: Definition) -> CommonCause:
        node = group.node
        if (model := node.get("model")) != "beta-factor":
            problem = f'the common cause model "{model}" of "{group.id}" is not supported'
            raise node.error(problem, "Use beta-factor, or write the common events out.", code="unsupported")
        parts = {part.tag: part for part in node.children}
        for part in node.children:
            if part.tag not in ("members", "distribution", "factors", "factor"):
                raise part.unsupported()
        factor = parts["factors"].takes(1, 1)[0] if "factors" in parts else parts.get("factor")
        if len(node.children) != 3 or not {"members", "distribution"} <= parts.keys() or factor is None:
            problem = f'the group "{group.id}" needs one each of <members>, <distribution> and <factor>'
            raise node.error(problem, code="bad-model")
        if factor.tag != "factor":
            raise factor.unsupported()
        factor.allow("level")
        shared = self.expressions.event_model(parts["distribution"].takes(1, 1)[0], group.scope, group.id)
        members = tuple(self._member(member, group, shared) for member in parts["members"].takes(2))
        beta = self.expressions.beta_factor(factor.takes(1, 1)[0], group.scope)
        return CommonCause(group.id, members, beta, "probability", node.place)

    def _member(self, node: Element, group: Definition, model: EventModel) -> str:
        """A group defines its members. Some tools define them again, to give them a label."""
        if node.tag != "basic-event":
            raise node.unsupported()
        node.allow("name")
        node.takes(0, 0)
        private = group.id != group.node.get("name")
        name = node.get("name")
        found = self.names.look_up(f"{group.scope}.{name}" if private else name, group.scope)
        if found is None or found.kind != "basic-event":
            found = self.names.define(node, "basic-event", group.scope, private)
        if found.id in self.member_models:
            problem = f'"{name}" is a member of a common cause group twice'
            raise node.error(problem, "List it once.", code="duplicate-id")
        self.member_models[found.id] = model
        return found.id

    def event(self, event: Definition) -> Event:
        node, model = event.node, self.member_models.get(event.id)
        given = node.takes(0, 1)
        if event.kind == "house-event":
            if given and given[0].tag not in ("constant", "bool"):
                raise given[0].unsupported()
            if not given:
                self.unset.append(event.id)
            model = Constant(float(bool(given) and given[0].truth()))
        elif given:
            own = self.expressions.event_model(given[0], event.scope, event.id)
            if model not in (None, own):
                raise node.error(
                    f'"{event.id}" is defined twice: here, and with another value by its common cause group',
                    "Remove the value here.",
                    code="duplicate-id",
                )
            model = own
        if model is None:
            problem = f'the basic event "{event.id}" has no value'
            remedy = "Give it a probability, or an event model such as <exponential>."
            raise node.error(problem, remedy, code="missing-value")
        label = event.label or self.member_labels.get(event.id, "")
        return Event(event.id, model, label, event.kind == "house-event", place=node.place)

    @property
    def notes(self) -> list[str]:
        notes = []
        if deviates := self.expressions.deviates:
            notes.append(
                f"The model has {count(deviates, 'random deviate')}. Each is replaced by its mean, "
                "so the result carries no uncertainty."
            )
        if units := self.expressions.converted:
            notes.append(
                f"Parameters in {', '.join(sorted(units))} are converted to hours, with 8,760 h to a year. "
                "Some tools take such numbers as they stand."
            )
        if self.unset:
            notes.append(f"House events with no value are false, as MEF lays down: {listed(self.unset, 10)}.")
        return notes

    @property
    def warnings(self) -> list[Note]:
        if not (events := self.expressions.with_units):
            return []
        text = (
            f"The probability of {listed(events, 10)} is a parameter in hours or hours-1, and its number is "
            "taken as it stands. If it is a failure rate, put it in <exponential>."
        )
        return [Note(text, "warning", code="bad-unit")]


@contextmanager
def _no_search_for_cycles() -> Iterator[None]:
    """Reading makes many small objects and frees none, so that search would only cost a third of the time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_no_search_for_cycles()
def read_mef(paths: Sequence[Path]) -> FaultTree:
    """Read one model, which may be split over several files."""
    if not paths:
        raise FmecaError("no file is given", "Give one or more MEF files.", code="missing-option")
    model = _Model()
    alike = len({path.name for path in paths}) < len(paths)
    for path in paths:
        model.add(parse(path, str(path) if alike else path.name))
    for parameter in model.parameters.by_id.values():
        model.expressions.parameter(parameter)
    groups = [model.group(group) for group in model.group_names.by_id.values()]
    formulas, events = Formulas(model.names), {}
    for name, definition in model.names.by_id.items():
        if definition.kind == "gate":
            formulas.add(definition)
        else:
            events[name] = model.event(definition)
    if not formulas.gates:
        problem = "the model has no gate"
        remedy = "Give the file with the fault tree too."
        raise FmecaError(problem, remedy, code="bad-model", file=paths[0].name)
    formulas.refuse_loops()
    notes = model.notes
    if formulas.long_iffs:
        notes.append(
            f"In {listed(dict.fromkeys(formulas.long_iffs), 10)}, <iff> is associative, as MEF lays down: it is "
            "true if an even number of its inputs are false, and not only if all are alike."
        )
    return FaultTree(
        name=model.titles[0] if len(set(model.titles)) == 1 else paths[0].stem,
        gates=formulas.gates,
        events=events | formulas.constants,
        groups=groups,
        time=model.time,
        notes=notes,
        warnings=model.warnings,
        inputs=tuple(paths),
    )
