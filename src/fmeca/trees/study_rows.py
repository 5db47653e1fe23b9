"""The rows of a study that a fault tree can refer to, and the search for one by its id."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from fmeca.errors import FmecaError, option, suggest
from fmeca.results import listed
from fmeca.sheets import ROW
from fmeca.study import Study
from fmeca.study.parsing import unit_named
from fmeca.study.schema import findings
from fmeca.study.tables import NamedTable
from fmeca.trees.model import Place

_MOST_COMPARED = 5000
"""How many ids are searched for a near one, which is slow."""


@dataclass(frozen=True)
class StudyRow:
    table: NamedTable
    at: int
    cells: dict[str, Any] = field(compare=False)

    @property
    def id(self) -> str:
        return str(self.cells["id"])

    @property
    def place(self) -> Place:
        blank = self.error(None, "", "", code="bad-value")
        return Place(blank.file, blank.sheet, blank.row)

    @property
    def where(self) -> str:
        return f"row {self.cells['row']} of {self.table.name}"

    def error(self, column: str | None, problem: str, remedy: str, *, code: str) -> FmecaError:
        error = self.table.error(self.at, column, problem, remedy)
        error.code = code
        return error

    def require(self, *columns: str) -> None:
        """Refuse a fault in these cells, or with none named in any. Other rows may be faulty."""
        if self.table.findings.is_empty():
            return
        mine = (pl.col("row") == self.cells["row"]) & (pl.col("sheet") == self.cells["sheet"])
        # A heading's unit is reported on one row, but spoils them all.
        faults = self.table.findings.filter(
            pl.col("level") == "error", mine.fill_null(True) | (pl.col("code") == "bad-unit")
        )
        if columns:
            faults = faults.filter(pl.col("field").is_in(columns).fill_null(True))
        if faults.height:
            raise findings.as_error(faults, self.table.file)

    def amount(self, column: str, unit: str) -> float | None:
        """None if the cell is blank, or of another kind than the unit."""
        stated = self.cells[f"unit.{column}"] or self.table.fields[column].units[0]
        size = unit_named(stated).size_in(unit_named(unit))
        return None if size is None or self.cells[column] is None else self.cells[column] * size


class StudyRows:
    """A table is read when it is first searched."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._rows: dict[str, list[StudyRow]] = {}
        self._typed: dict[tuple[str, str], dict[int, str]] = {}
        self._exact: dict[tuple[str, str], list[StudyRow]] = defaultdict(list)
        self._loose: dict[tuple[str, str], list[StudyRow]] = defaultdict(list)

    def of(self, name: str) -> list[StudyRow]:
        if name not in self._rows:
            table = self._study.table(name)
            records = table.frame.iter_rows(named=True)
            self._rows[name] = [StudyRow(table, at, cells) for at, cells in enumerate(records)]
            for row in self._rows[name]:
                if row.cells["id"] is not None:
                    self._exact[name, row.id].append(row)
                    for text in {row.id.lower(), (row.cells.get("name") or row.id).lower()}:
                        self._loose[name, text].append(row)
        return self._rows[name]

    def typed(self, row: StudyRow, field: str) -> str:
        """A list of ids as it was typed, over all of its columns."""
        name, header = row.table.name, row.table.header
        assert header
        if (name, field) not in self._typed:
            letters = (header.columns[field].letter, *header.further.get(field, ()))
            joined = pl.concat_str(letters, separator=";", ignore_nulls=True)
            self._typed[name, field] = dict(self._study.grids[name].cells.select(ROW, joined).iter_rows())
        return self._typed[name, field][row.cells["row"]]

    def find(self, text: str, tables: Sequence[str], asking: StudyRow | None) -> StudyRow:
        """The one row with this id, or else with this name or letter case."""
        for name in tables:
            self.of(name)
        found = [row for name in tables for row in self._exact.get((name, text), ())]
        found = found or [row for name in tables for row in self._loose.get((name, text.lower()), ())]
        if len(found) == 1:
            return found[0]
        if found:
            problem = f'"{text}" is ambiguous: it names {listed(row.where for row in found)}'
            remedy, code = "Give each row its own id.", "ambiguous"
        elif text in self._study.left_out:
            problem = f'the row "{text}" is left out by {option("where")}'
            remedy, code = "Keep it in, as the tree needs it.", "left-out"
        else:
            problem = f'"{text}" is an unknown id in {listed(tables, last="and")}'
            code = "broken-link" if asking else "unknown-name"
            known = [row.id for name in tables for row in self.of(name) if row.cells["id"]]
            remedy = suggest(text, known[:_MOST_COMPARED]) if known else "Add it to one of these tables."
            if asking and "," in text:
                remedy = "Put semicolons between the inputs."
        if asking:
            raise asking.error("inputs", problem, remedy, code=code)
        raise FmecaError(problem, remedy, file=self._study.name, code=code)
