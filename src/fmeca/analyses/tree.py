"""Fault trees and block diagrams."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias, Unpack

from fmeca.analyses.declaring import Needs, Option, Reading, analysis
from fmeca.errors import FmecaError, option
from fmeca.exchange.mef import read_mef, write_mef
from fmeca.results import shorten
from fmeca.trees.model import FaultTree, Tested
from fmeca.trees.solve import YEAR, TreeResult, solve
from fmeca.units import parse_unit
from fmeca.units.amounts import Amount, in_unit, quantity, whole

# The readers of spreadsheets are imported where they are used, so that an MEF file does not wait for them.
if TYPE_CHECKING:
    from fmeca.study import Study

File: TypeAlias = "str | PathLike[str] | Study"

_MEF = (".xml", ".opsa", ".mef")
_MOST_GATES_OFFERED = 500


def _gates(study: "Study") -> dict[str, str]:
    """Top gates first. Where there are several, the library has no default, and a form starts on the first."""
    from fmeca.trees.from_study import tree_of

    gates = [gate for gate in tree_of(study).gates.values() if not gate.implicit]
    used = {name for gate in gates for name in gate.inputs}
    gates.sort(key=lambda gate: gate.id in used)
    labels = {gate.id: shorten(f"{gate.id} {gate.name or ''}", 60) for gate in gates[:_MOST_GATES_OFFERED]}
    several_tops = sum(gate.id not in used for gate in gates) > 1
    return labels if several_tops else {"": "the top gate", **labels}


_FILES = Option(
    "Files",
    "The Open-PSA MEF files (.xml) of one model, or a study with the tables gates and events, or blocks.",
    metavar="FILE...",
    kind="files",
    stored="study",
    field="file",
)
_GATE = Option("Top event", "By default the gate that is no other's input.", metavar="ID", offered=_gates)
_TIME = Option(
    "Mission time",
    "Such as 1000 (hours) or 2years. By default the model's, or 8,760 h.",
    "the model's",
    "TIME",
)
_CUT_SETS = Option("Cut sets", "How many of the likeliest to list. By default 10.", "10", most=10_000)
_PROBABILITY_ONLY = Option("Probability only", "Leave out cut sets and importances, which take longer.")
_NEEDS = Needs(
    "A fault tree needs gates, and a block diagram blocks. Their inputs are events or worksheet rows.",
    lambda study: (
        () if len(study.table("gates")) or len(study.table("blocks")) else ("gates", "events", "blocks")
    ),
    waits=lambda study: "" if "" in _gates(study) else "Choose a top event on its page",
)


def _with_test_note(model: FaultTree, time: float | None) -> FaultTree:
    """Other readers of MEF give the value just before a proof test, and the two are as far apart as can be."""
    time = next(known for known in (time, model.time, YEAR) if known is not None)
    for event in model.events.values():
        if isinstance(event.model, Tested):
            since_first = time - (event.model.first or event.model.interval)
            if since_first >= 0 and since_first % event.model.interval == 0:
                note = "A test falls on this very time, and counts as done. SCRAM gives the probability just before it."
                return replace(model, notes=[*model.notes, note])
    return model


def _read(
    files: Sequence[File], gate: str | None, time: float | None, reading: Reading
) -> tuple[FaultTree, str | None, dict[str, Any]]:
    """The tree, the id that `gate` has in it, and the fields of the result that tell of a study."""
    paths = [Path(file) for file in files if isinstance(file, str | PathLike)]
    if len(paths) == len(files) and all(path.suffix.lower() in _MEF for path in paths):
        if given := [name for name, value in reading.items() if value]:
            problem = f"{option(given[0])} is for a study, and not for MEF"
            raise FmecaError(problem, "Leave it out.", code="conflicting-options")
        return _with_test_note(read_mef(paths), time), gate, {}
    if len(files) > 1:
        remedy = "Give one study, or one or more .xml files."
        raise FmecaError("only MEF files can be read together", remedy, code="conflicting-options")
    from fmeca.analyses.files import read
    from fmeca.study.pipeline import tables_at
    from fmeca.trees.from_study import tree_of

    study = read(files[0], **reading)
    found = tree_of(study, gate)
    places = {event.place.sheet or event.place.file for event in found.events.values()}
    account = study.account("gates", "blocks", "events", "settings", *tables_at(study, places))
    notes = [*study.book.notes, *account.notes]
    of_study = {"unused": account.unused, "_notes": notes, "_block": lambda: study.title_block}
    return found, None if gate is None else next(iter(found.gates)), of_study


@analysis(
    title="Fault trees",
    page="trees",
    tool="Reliability",
    needs=_NEEDS,
    own_format=".xml",
    heavy=True,
    example="examples/cooling.xml --report cooling.html",
)
def tree(
    *files: Annotated["File | Sequence[File]", _FILES],
    gate: Annotated[str | None, _GATE] = None,
    time: Annotated[Amount | None, _TIME] = None,
    cut_sets: Annotated[int, _CUT_SETS] = 10,
    probability_only: Annotated[bool, _PROBABILITY_ONLY] = False,
    **reading: Unpack[Reading],
) -> TreeResult:
    """Solve a fault tree or a reliability block diagram exactly.

    The tree can be written as Open-PSA MEF (.xml).
    """
    hours = None
    if time is not None:
        hours = in_unit(quantity(time, "time", "1000 or 2years", zero=True), parse_unit("h"), "time")
    count = whole(cut_sets, "cut_sets")
    given: list[File] = []
    for file in files:
        given += file if isinstance(file, Sequence) and not isinstance(file, str) else [file]
    model, top, of_study = _read(given, gate, hours, reading)
    result = solve(model, gate=top, time=hours, cut_sets=count, probability_only=probability_only)
    return replace(result, _files={".xml": lambda: write_mef(model, top)}, **of_study)
