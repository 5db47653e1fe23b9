"""Fault trees and block diagrams."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Unpack

from fmeca.api.amounts import Amount, in_unit, quantity, whole
from fmeca.errors import FmecaError
from fmeca.exchange.mef import read_mef, write_mef
from fmeca.trees.model import FaultTree, Tested
from fmeca.trees.solve import YEAR, TreeResult, solve
from fmeca.units import parse_unit

if TYPE_CHECKING:
    from fmeca.api.reading import Reading
    from fmeca.study import Study

File: TypeAlias = "str | PathLike[str] | Study"

_MEF = (".xml", ".opsa", ".mef")


def _with_test_note(model: FaultTree, time: float | None) -> FaultTree:
    """Other readers of MEF give the value just before a test, and the two are as far apart as can be."""
    time = next(known for known in (time, model.time, YEAR) if known is not None)
    tests = [event.law for event in model.events.values() if isinstance(event.law, Tested)]
    if not any(
        time >= (first := law.first or law.interval) and not (time - first) % law.interval for law in tests
    ):
        return model
    note = "A test falls on this very time, and counts as done. SCRAM gives the probability just before it."
    return replace(model, notes=[*model.notes, note])


def _read(
    files: Sequence[File], gate: str | None, time: float | None, reading: "Reading"
) -> tuple[FaultTree, str | None]:
    """The tree, and the id that `gate` has in it."""
    paths = [Path(file) for file in files if isinstance(file, str | PathLike)]
    if len(paths) == len(files) and all(path.suffix.lower() in _MEF for path in paths):
        if given := [name for name, value in reading.items() if value]:
            raise FmecaError(
                f"--{given[0].replace('_', '-')} is for a study, and not for MEF", "Leave it out."
            )
        return _with_test_note(read_mef(paths), time), gate
    if len(files) > 1:
        raise FmecaError("only MEF files can be read together", "Give one study, or one or more .xml files.")
    # Imported here, so that an MEF file does not wait for the readers of spreadsheets.
    from fmeca.api.reading import read
    from fmeca.trees.from_study import tree_of

    found = tree_of(read(files[0], **reading), gate)
    return found, None if gate is None else next(iter(found.gates))


def tree(
    *files: "File | Sequence[File]",
    gate: str | None = None,
    time: Amount | None = None,
    cut_sets: int = 10,
    probability_only: bool = False,
    **reading: "Unpack[Reading]",
) -> TreeResult:
    """Solve a fault tree or a block diagram exactly. For a study, further keywords are those of `read`.

    Args:
        files: Open-PSA MEF files that make up one model, or one study with `gates` and `events`, or `blocks`.
        gate: The top event. By default, the gate that is no other's input.
        time: The mission time, such as `1000` (hours) or `"2 years"`. By default the study's, or 8,760 h.
        cut_sets: How many of the likeliest minimal cut sets to list.
        probability_only: Leave out the cut sets and the importances, which take longer.
    """
    hours = (
        None
        if time is None
        else in_unit(quantity(time, "--time", "1000 or 2years", zero=True), parse_unit("h"), "--time")
    )
    count = whole(cut_sets, "--cut-sets")
    given: list[File] = []
    for file in files:
        given += file if isinstance(file, Sequence) and not isinstance(file, str) else [file]
    model, top = _read(given, gate, hours, reading)
    result = solve(model, gate=top, time=hours, cut_sets=count, probability_only=probability_only)
    return replace(result, _files={".xml": lambda: write_mef(model, top)})
