"""The hazard log: each hazard's class before and after its measures, and whether it may count as closed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import polars as pl

from fmeca.assurance.causes import CauseRates, Causes
from fmeca.assurance.gates import Gates
from fmeca.results import Note, listed, significant
from fmeca.risk.hazards import (
    DesignTargets,
    HazardMatrix,
    Level,
    design_targets,
    highest_acceptable,
    matrix_of,
    stated_rate,
)
from fmeca.schemes import Factor
from fmeca.study import Study
from fmeca.study.pipeline import status_of

__all__ = ["HazardLog", "highest_acceptable", "matrix_of"]

_COPIED = ("sheet", "row", "id", "hazard", "consequence", "principle", "owner", "status")
_STATED = ("risk class", "residual risk class")

Row = Mapping[str, Any]
Levels = Sequence[Level | None]
"""Of severity and frequency."""


def _ratings(levels: Iterable[Level | None]) -> dict[str, float | None]:
    return {key: level and level[0] for key, level in zip(("severity", "frequency"), levels, strict=True)}


def _above(rate: float, target: float) -> bool:
    return rate > target * (1 + 1e-9)


@dataclass
class _Objections:
    """`faults` make the risk not acceptable. `gaps` are missing or doubtful data, which leave that undecided."""

    faults: list[str] = field(default_factory=list)
    gaps: list[str] = field(default_factory=list)
    treated: bool = False
    """Whether the risk is acceptable only by its measures."""


@dataclass(frozen=True, eq=False)
class HazardLog:
    study: Study
    gates: Gates
    warnings: list[Note] = field(default_factory=list)
    _unrated: list[str] = field(default_factory=list)
    """The hazards that have a design target, and no rate to hold to it."""

    @cached_property
    def _matrix(self) -> HazardMatrix:
        return HazardMatrix.of(self.study)

    @cached_property
    def _targets(self) -> DesignTargets:
        return design_targets(self.study, self._matrix.severity)

    @cached_property
    def _causes(self) -> Causes:
        return Causes(self.study, self.gates)

    @cached_property
    def _completed(self) -> dict[str, list[bool | None]]:
        """For each row of actions with an id, whether it is completed. None where that cannot be told."""
        table, found = self.study.table("actions"), defaultdict(list)
        shifted = set(table.findings.filter(code="shifted-row")["row"])
        rows = table.frame.select("id", "row", "status", done=status_of(table.frame["status"]) == "done")
        for name, row, status, done in rows.iter_rows():
            found[name].append(None if status is None or row in shifted else done)
        return dict(found)

    def _warn(self, notes: Iterable[Note]) -> None:
        self.warnings.extend([note for note in dict.fromkeys(notes) if note not in self.warnings])

    def _level(self, factor: Factor, row: Row, name: str, gaps: list[str]) -> Level | None:
        text = row[name]
        level = self._matrix.level(factor, text)
        if text is not None and level is None:
            gaps.append(f'its {name} "{text}" is no level of {self._matrix.scheme.name}')
            levels = listed((f"{x.rating} {x.label}".strip() for x in factor.levels), 12)
            told = f"A hazard has a level that is not known. Those of {factor.key} are {levels}."
            if factor is self._matrix.frequency and stated_rate(self.study, text):
                told = (
                    f"The frequencies of {self._matrix.scheme.name} are no rates, so a rate alone has no class. "
                    f"Give its level too, as in {factor.levels[0].label or factor.lowest} (1e-10 /h)."
                )
            self._warn([Note(told, "warning", code="unknown-name")])
        return level

    def _levels(self, row: Row, computed: float | None, gaps: list[str]) -> tuple[Levels, Levels]:
        """Before and after the measures."""
        matrix = self._matrix
        harm = self._level(matrix.severity, row, "severity", gaps)
        often = None if computed is None else matrix.level_of_rate(computed)
        first = [harm, often or self._level(matrix.frequency, row, "frequency", gaps)]
        names = {"residual severity": matrix.severity, "residual frequency": matrix.frequency}
        return first, [
            before if row[name] is None else self._level(factor, row, name, gaps)
            for before, (name, factor) in zip(first, names.items(), strict=True)
        ]

    def _tier(self, name: str | None) -> int:
        return int(self._matrix.classes.tiers(pl.Series([name], dtype=pl.String))[0])

    def _by_class(
        self, row: Row, harm: Level | None, classes: Sequence[str | None], found: _Objections
    ) -> None:
        first, residual = classes
        limit = highest_acceptable(self.study, self._matrix.classes)
        found.treated = self._tier(first) > limit
        if first is None or residual is None:
            found.gaps += [] if found.gaps else [f"its {'frequency' if harm else 'severity'} is not given"]
        elif self._tier(residual) > limit and row["measures"] and row["residual frequency"] is None:
            found.gaps.append("its frequency after the measures is not given")
        elif not row["measures"] and self._tier(residual) < self._tier(first):
            found.gaps.append("its class improves with no measure named")
        elif self._tier(residual) > limit:
            found.faults.append(f"its residual class is {residual}")
        for column, name in zip(_STATED, classes, strict=True):
            if name and row[column] and self._matrix.stated_class(row[column]) != name:
                found.gaps.append(f'its {column} is stated as "{row[column]}", but the matrix gives {name}')

    def _against(self, row: Row, target: float, causes: CauseRates, column: str) -> _Objections:
        """The computed rate, and the one that a column states, against a design target."""
        found, stated = _Objections(), stated_rate(self.study, row[column])
        limit = f"the design target of {significant(target)} /h"
        if _above(known := sum(causes.known), target):
            least = "at least " if causes.missing else ""
            found.faults.append(f"its causes give {least}{significant(known)} /h, above {limit}")
        elif causes.missing:
            found.gaps.append(f"its rate cannot be held to {limit}: {causes.missing[0]}")
        elif causes.in_doubt:
            found.gaps.append("the rate of its causes is in doubt")
        elif _above(causes.highest, target):
            found.gaps.append(
                f"its causes meet {limit} only because one of their events is often down already"
            )
        if stated and _above(stated.value, target):
            found.faults.append(f'its {column} "{row[column]}" is above {limit}')
        elif stated and _above(stated.highest, target):
            found.gaps.append(f'per operating hour, its {column} "{row[column]}" may be above {limit}')
        return found

    def _by_rate(self, row: Row, causes: CauseRates, first: Levels, left: Levels, found: _Objections) -> None:
        """Computed rates are of the design as it stands, so no residual level or rate overrules them."""
        harm, harm_left = (level and level[0] for level in (first[0], left[0] or first[0]))
        before, after = (self._targets.of(x) if self._targets.binding else None for x in (harm, harm_left))
        column = "residual frequency" if stated_rate(self.study, row["residual frequency"]) else "frequency"
        if after:
            now = self._against(row, after, causes, column)
            found.faults += now.faults
            found.gaps += now.gaps
            if not (causes.known or causes.missing or stated_rate(self.study, row[column])):
                self._unrated.extend([row["id"]] if row["causes"] or self._causes.quantified else [])
        elif self._matrix.frequency.unit and (causes.missing or causes.in_doubt):
            found.gaps.append(
                f"its frequency cannot be computed: {next(iter(causes.missing), 'it is in doubt')}"
            )
        if before and not (found.faults or found.gaps):
            untreated = self._against(row, before, causes, "frequency")
            if untreated.faults or untreated.gaps:
                found.treated = True
                found.gaps += [] if row["measures"] else ["it comes within its target with no measure named"]

    def _entry(self, row: Row, closed: bool) -> dict[str, Any]:
        found, causes = _Objections(), self._causes.rates(row["id"], row["causes"])
        self._warn(causes.notes)
        first, left = self._levels(row, causes.total, found.gaps)
        classes = self._matrix.class_of(*first), None if found.gaps else self._matrix.class_of(*left)
        self._by_class(row, first[0], classes, found)
        self._by_rate(row, causes, first, left, found)
        states = {name: self._completed.get(name, [None]) for name in row["measures"]}
        waiting = [f"its measure {name} is not completed" for name, x in states.items() if False in x]
        unknown = [f"its measure {name} has no status in actions" for name, x in states.items() if None in x]
        undecided = found.gaps or (found.treated and (waiting or unknown))
        faults, gaps = [*found.faults, *waiting], [*found.gaps, *unknown]
        if row["status"] is None:
            gaps.append("it has no status")
        elif not closed:
            faults.append("its status is not closed")
        return {
            **{key: row[key] for key in _COPIED},
            "ratings": _ratings(first),
            "residual_ratings": _ratings(left),
            "frequency": causes.total,
            "design_target": None if causes.total is None else self._targets.of(left[0] and left[0][0]),
            "class": classes[0],
            "residual_class": classes[1],
            "acceptable": False if found.faults else None if undecided else True,
            "closed": False if faults else None if gaps else True,
            "reason": "; ".join([*faults, *gaps]) or None,
            "severity": row["severity"],
            "measures": row["measures"],
        }

    def entries(self) -> list[dict[str, Any]]:
        """`acceptable` and `closed` are None where data are missing. Ratings are of severity and frequency."""
        table = self.study.table("hazards")
        table.require()
        frame = table.frame.with_columns(
            pl.Series(column, self._matrix.stated_classes(column), pl.String) for column in _STATED
        )
        for column in (column for column in _STATED if frame[column].is_null().all() and table.has(column)):
            text = f"Column {frame[f'letter.{column}'][0]} of the hazards names no class of risk, and was not used."
            self._warn([Note(text, code="unused-column")])
        closed = status_of(frame["status"]) == "done"
        found = [
            self._entry(row, done) for row, done in zip(frame.iter_rows(named=True), closed, strict=True)
        ]
        if self._unrated:
            text = (
                f"No rate is computed or stated for {listed(dict.fromkeys(self._unrated), 10)}, so the design "
                "target was not checked. Name causes that have rates, or state a rate beside the level."
            )
            self._warn([Note(text, "warning", code="no-frequency")])
        return found
