"""A fault tree from a study's tables `gates`, `blocks` and `events`."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping

from fmeca.errors import FmecaError
from fmeca.languages import any_word, groups_of, pattern_of
from fmeca.results import Doubt, Note, count, listed
from fmeca.study import Study
from fmeca.study.parsing import fold
from fmeca.study.tables import in_order
from fmeca.trees.model import FaultTree, Gate, GateKind
from fmeca.trees.study_events import StudyEvents
from fmeca.trees.study_rows import StudyRow, StudyRows

_Inputs = Mapping[StudyRow, list[StudyRow]]
_SOURCES = {
    "gates": ("gates", "blocks", "events", "worksheet"),
    "blocks": ("blocks", "gates", "events", "worksheet", "items"),
}
# A block takes none of a gate's words: "and" could mean that all must work, or that all must fail.
_KINDS: dict[str, dict[str, GateKind]] = {
    "gates": {"and": "and", "or": "or", "xor": "xor", "not": "not"},
    "blocks": {"series": "or", "parallel": "and"},
}
_AT_LEAST = re.compile(rf"{pattern_of('gates', 'at_least')} ?(\d{{1,9}})")
_VOTING = pattern_of("gates", "vote")
_VOTE = re.compile(
    rf"(?:{_VOTING} ?)?(?P<needed>\d{{1,9}}) ?(?:(?P<moon>o ?o)|{pattern_of('gates', 'out_of')}) ?"
    rf"(?P<size>\d{{1,9}})(?(moon) ?(?P<diagnosed>d)?)(?: ?{_VOTING})?"
)
"""`2 of 3`, or IEC 61508's MooN and MooND."""


def tree_of(study: Study, gate: str | None = None) -> FaultTree:
    """All gates and blocks, or only what lies under one, which is then the first of the tree's gates.

    `gate` may also name an event or a row of the worksheet, which gets an implicit gate above it.
    """
    rows = StudyRows(study)
    tops = _all_gates(study, rows) if gate is None else [rows.find(gate, _SOURCES["gates"], None)]
    inputs = _reach(rows, tops)
    reader, notes = StudyEvents(study, rows), list[str]()
    warnings, negated = list[Note](), _under_negation(inputs)
    gates = {
        row.id: _gate(row, under, notes, warnings, negated=row in negated)
        for row, under in inputs.items()
        if under
    }
    events = {row: reader.read(row) for row, under in inputs.items() if not under}
    _refuse_overlap(inputs, reader)
    if not gates:
        top = f"{tops[0].id} occurs"
        name = events[tops[0]].name or tops[0].id
        gates[top] = Gate(top, "or", (tops[0].id,), name=name, implicit=True, place=tops[0].place)
    if gate is None and (spare := [x.id for x in rows.of("events") if x not in events and x.cells["id"]]):
        notes.append(f"No gate or block uses {listed(spare, last='or')}.")
    groups = reader.groups(events)
    return FaultTree(
        name=study.title,
        gates=gates,
        events={event.id: event for event in events.values()},
        groups=groups,
        time=study.settings.quantity("mission time", "h"),
        notes=[*notes, *reader.notes],
        warnings=[*warnings, *reader.doubts],
        inputs=study.inputs,
    )


def _all_gates(study: Study, rows: StudyRows) -> list[StudyRow]:
    for name in _SOURCES:
        study.table(name).require()
    if found := [*rows.of("gates"), *rows.of("blocks")]:
        return found
    remedy = "Add a table `gates` or `blocks`, with the columns id, name, type and inputs."
    problem = "the study has no fault tree and no block diagram"
    raise FmecaError(problem, remedy, file=study.name, code="missing-table")


def _reach(rows: StudyRows, tops: list[StudyRow]) -> _Inputs:
    """Every row under the tops, with its inputs."""
    inputs: dict[StudyRow, list[StudyRow]] = {}
    owners: dict[str, StudyRow] = {}
    queue = list(tops)
    for row in queue:
        if row in inputs:
            continue
        if (owner := owners.setdefault(row.id, row)) != row:
            problem = f'the id "{row.id}" is also that of {owner.where}'
            raise row.error("id", problem, "Give each row its own id.", code="duplicate-id")
        inputs[row] = _inputs(rows, row) if row.table.name in _SOURCES else []
        queue += inputs[row]
    reached = list(inputs)
    numbers = {row: number for number, row in enumerate(reached)}
    for loop in in_order([[numbers[row] for row in under] for under in inputs.values()])[1]:
        ids = [reached[number].id for number in loop]
        shown = [*ids[:8], "…"] if len(ids) > 8 else ids
        path = " → ".join([*shown, ids[0]])
        problem = f"the inputs make a loop: {path}"
        raise reached[loop[-1]].error("inputs", problem, "Remove one of the links.", code="cycle")
    return inputs


def _inputs(rows: StudyRows, row: StudyRow) -> list[StudyRow]:
    row.require()
    named = row.cells["inputs"]
    if not named:
        remedy = "List their ids, with semicolons between them."
        raise row.error("inputs", f"{row.id} has no inputs", remedy, code="missing-value")
    found = [rows.find(text, _SOURCES[row.table.name], row) for text in named]
    # The typed cell has lost its repeats, and "pump; pump" is not a redundant pair.
    typed = re.split(r"[;\n]", rows.typed(row, "inputs"))
    repeats = sum(part.strip() in named for part in typed) > len(named)
    if repeats or len(set(found)) < len(found):
        problem = f"{row.id} names one input twice"
        remedy = "Name it once. Two identical units need an id each."
        raise row.error("inputs", problem, remedy, code="bad-gate")
    return found


def _under_negation(inputs: _Inputs) -> set[StudyRow]:
    """The rows under a not or an xor gate."""
    words = groups_of("gates")
    queue = [row for row in inputs if inputs[row] and _type_of(row) in (*words["not"], *words["xor"])]
    found = set[StudyRow]()
    for row in queue:
        queue += [each for each in inputs[row] if each not in found]
        found.update(inputs[row])
    return found


def _gate(
    row: StudyRow, under: list[StudyRow], notes: list[str], warnings: list[Note], *, negated: bool
) -> Gate:
    kind, least = _logic(row, len(under), warnings, negated=negated)
    if kind == "not" and len(under) > 1:
        problem = f"the not gate {row.id} has {len(under)} inputs"
        raise row.error("inputs", problem, "Give it one, such as an or gate of these.", code="bad-gate")
    if kind == "xor" and len(under) > 2:
        notes.append(f"The xor gate {row.id} is true for an odd number of its inputs.")
    ids, block = tuple(each.id for each in under), row.table.name == "blocks"
    return Gate(row.id, kind, ids, least, row.cells["name"] or "", block=block, place=row.place)


def _type_of(row: StudyRow) -> str:
    """In lower case, and without the word gate or block."""
    typed = unicodedata.normalize("NFKC", row.cells["type"] or "").replace("İ", "i").lower()
    text = " ".join(re.sub(r"(?<=\w)[-_‐‑–](?=\w)", " ", typed).split())
    name = any_word(groups_of(row.table.name)["name"])
    return re.sub(f" {name}$|^{name} ", "", text)


def _logic(row: StudyRow, size: int, warnings: list[Note], *, negated: bool) -> tuple[GateKind, int]:
    """The kind of gate in terms of failures, and how many must fail for `atleast`."""
    typed, block = row.cells["type"], row.table.name == "blocks"
    remedy = (
        "Write series, parallel, or how many must work, as in 2 of 3."
        if block
        else "Write and, or, not, xor, or how many must fail, as in 2 of 3."
    )
    if not typed:
        raise row.error("type", f"{row.id} has no type", remedy, code="missing-value")
    text, words = _type_of(row), groups_of(row.table.name)
    for key, kind in _KINDS[row.table.name].items():
        if text in words[key]:
            return kind, 0
    # Without accents, a word may be that of two types, as in two languages.
    alike = [kind for key, kind in _KINDS[row.table.name].items() if fold(text) in map(fold, words[key])]
    if len(alike) == 1:
        return alike[0], 0
    vote = _VOTE.fullmatch(text)
    if not (found := vote or _AT_LEAST.fullmatch(text)):
        problem = f'the type of {row.id} is "{typed}", which is not known'
        raise row.error("type", problem, remedy, code="bad-gate")
    needed = int(found[1])
    if (vote and int(vote["size"]) != size) or not 1 <= needed <= size:
        problem = f'the type of {row.id} is "{typed}", which does not fit its {count(size, "input")}'
        raise row.error("type", problem, "Correct the type or the inputs.", code="bad-gate")
    # At least k of n work until n − k + 1 have failed.
    dual = size - needed + 1
    least = dual if block else needed
    if vote and vote["moon"] and not block and dual != needed:
        least = min(needed, dual)
        text = (
            f'The gate {row.id} is "{typed}", and is taken as true when {least} of its {size} inputs '
            f"{'fails' if least == 1 else 'fail'}, the likelier of two readings. If {needed} must work, as in "
            f"IEC 61508, write {dual} of {size}. If {needed} must fail, write {needed} of {size}."
        )
        # Under a negation, the likelier gate may make the top event less likely.
        warnings.append((Doubt if negated else Note)(text, "warning", code="ambiguous-vote"))
    if vote and vote["diagnosed"]:
        text = (
            f'The diagnostics of {row.id} ("{typed}") are not modelled. Give the failures of the '
            "diagnostics and of the switching as events, and leave out the D."
        )
        warnings.append((Doubt if least > 1 or negated else Note)(text, "warning", code="ambiguous-vote"))
    return "atleast", least


def _refuse_overlap(inputs: _Inputs, reader: StudyEvents) -> None:
    """An item and one of its own parts or modes are not independent, so no one top may have both."""
    if all(row.table.name != "items" for row in inputs):
        return
    users: dict[StudyRow, list[StudyRow]] = defaultdict(list)
    for row, under in inputs.items():
        for each in under:
            users[each].append(row)

    def above(row: StudyRow) -> dict[StudyRow, None]:
        found, queue = dict[StudyRow, None](), list(users[row])
        for user in queue:
            if user not in found:
                found[user] = None
                queue += users[user]
        return found

    for row in inputs:
        for whole in filter(inputs.__contains__, reader.wholes(row)):
            shared = above(whole)
            for user in filter(shared.__contains__, above(row)):
                problem = f"{user.id} has both {row.id} and the item {whole.id}, whose rate includes it"
                remedy = f"In place of {whole.id}, list its parts or its modes."
                raise user.error("inputs", problem, remedy, code="dependent-events")
