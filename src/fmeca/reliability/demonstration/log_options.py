"""The options `sheet` and `column`, as they are meant for the tables `operation` and `failures`."""

from collections.abc import Mapping, Sequence

from fmeca.errors import FmecaError, option
from fmeca.reliability.demonstration.log_selection import LOGS
from fmeca.results import Note, listed
from fmeca.study import Study
from fmeca.study.config import qualified, sheet_of_table
from fmeca.study.parsing import fold
from fmeca.study.schema import fields_of
from fmeca.study.tables import UNUSED, chosen_grids, field_named, find_header


def log_sheets(study: Study, sheets: Sequence[str]) -> tuple[list[str], list[Note]]:
    """Each as TABLE=NAME. Sheets whose names do not tell are the logs that the study lacks, operation first."""
    names = {fold(grid.name) for grid in study.book.grids}
    pairs = [pair for text in sheets if fold(text) not in names and (pair := sheet_of_table(text))]
    plain = [text for text in sheets if fold(text) in names or not sheet_of_table(text)]
    asked = list(dict.fromkeys(grid for name in plain for grid in chosen_grids(study.book, [name])))
    unknown = [grid for grid in asked if grid not in study.grids.values()]
    # With two sheets named, a third that happens to be called like a log is not wanted.
    free = [
        name
        for name in LOGS
        if name not in dict(pairs)
        and (name not in study.grids or (len(sheets) > 1 and study.grids[name] not in asked))
    ]
    if unknown and len(unknown) != len(free):
        remedy = (
            "Name two: first the one with the operating time, and then the one with the failures. "
            f"Or name its table, as in {option('sheet', f'failures={unknown[-1].name}')}."
        )
        problem = f"it is not clear what {listed(grid.name for grid in unknown)} should be read as"
        raise FmecaError(f"{option('sheet')}: {problem}", remedy, code="ambiguous", file=study.name)
    taken = [(name, grid.name) for name, grid in zip(free, unknown, strict=False)]
    notes = [
        Note(f'The sheet "{sheet}" was read as the table {name}.', code="assumption") for name, sheet in taken
    ]
    return [f"{name}={sheet}" for name, sheet in (*pairs, *taken)], notes


def log_columns(study: Study, columns: Mapping[str, str]) -> dict[str, str]:
    """With each role that only one log can mean given to that log, though the worksheet may have it too."""
    told = {}
    for role, target in columns.items():
        having = [log for log in LOGS if log in study.grids and field_named(role, fields_of(log))]
        headings = {log: find_header(study.grids[log], fields_of(log)).headings.values() for log in having}
        headed = [log for log in having if fold(target) in map(fold, headings[log])]
        if qualified(role)[0] or not having or (len(having) > 1 and not headed and fold(role) == UNUSED):
            told[role] = target
        elif len(having) > 1 and not headed:
            examples = listed((option("column", {f"{log}.{role}": target}) for log in having), last="or")
            problem = f"{option('column', {role: target})} could be meant for either log"
            raise FmecaError(problem, f"Name the table, as in {examples}.", code="ambiguous")
        else:
            told |= {f"{log}.{role}": target for log in headed or having}
    return told
