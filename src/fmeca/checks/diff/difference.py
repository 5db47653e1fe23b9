"""The result of comparing two revisions, and how it is shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from fmeca.results import (
    Column,
    Fact,
    Note,
    Records,
    Result,
    Table,
    TitleBlock,
    count,
    listed,
    percent,
    significant,
)
from fmeca.study import Study

_CHANGES = {"rows": "Row", "label": "What", "column": "Column", "old": "Old", "new": "New"}
_VERDICTS = {"id": "Requirement", "old": "Old", "new": "New", "why": "Why"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Difference(Result):
    """The rows that were added, removed and changed. `table` has a line for each such row or changed cell."""

    added: Records
    removed: Records
    changed: Records
    """With `old` and `new` (`sheet`, `row`, `risk`, `rank`), and `changes` (`column`, `old`, `new`)."""
    verdicts: Sequence[dict[str, Any]] = ()
    """The requirements whose verdict differs: `id`, `old`, `new`, their values, and `why`."""
    old_scheme: str | None
    new_scheme: str | None
    risk_before: float | None
    risk_after: float | None
    risk_change: float | None
    """None where the totals cannot be compared."""
    unused: list[dict[str, str | None]]
    """Of both revisions."""
    _incomparable: str | None
    _old: Study
    _new: Study

    def title(self) -> str:
        return f"Changes from {self._old.name} to {self._new.name}"

    @property
    def headline(self) -> str:
        added = count(len(self.added), "row")
        rows = f"{added} added, {len(self.removed):,} removed and {len(self.changed):,} changed."
        if not (self.added or self.removed or self.changed):
            rows = "No row was added, removed or changed."
        verdicts = listed((f"{v['id']} from {v['old']} to {v['new']}" for v in self._worded_verdicts()), 5)
        return " ".join(filter(None, (rows, self._risk(), verdicts and f"Verdicts changed: {verdicts}.")))

    def _worded_verdicts(self) -> list[dict[str, Any]]:
        return [
            v | {side: (v[side] or "absent").replace("-", " ") for side in ("old", "new")}
            for v in self.verdicts
        ]

    def _risk(self) -> str:
        if self._incomparable:
            return f"Total risk is not compared, since {self._incomparable}."
        before, after, change = self.risk_before, self.risk_after, self.risk_change
        if before is None or after is None or change is None:
            return ""
        if abs(change) <= 1e-12 * before:
            return "Total risk is the same."
        share = f" by {percent(abs(change) / before)}," if before else ""
        if before and after > 3 * before:
            share = f" {significant(after / before)}-fold,"
        totals = f"from {significant(before)} to {significant(after)} {self._new.scheme.unit}".rstrip()
        return f"Total risk {'rose' if change > 0 else 'fell'}{share} {totals}."

    def facts(self) -> Sequence[Fact]:
        kinds = {"Added": self.added, "Removed": self.removed, "Changed": self.changed}
        return [Fact(label, f"{len(rows):,}") for label, rows in kinds.items()]

    def _lines(self) -> pl.DataFrame:
        own = ("sheet", "row", "risk", "rank")
        about = ("table", "id", "name")
        changed = self.changed.frame.select(
            pl.lit("changed").alias("change"), *about,
            *(pl.col(side).struct.field(key).alias(f"{side}_{key}") for side in ("old", "new") for key in own),
            "changes",
        )  # fmt: skip
        whole = (
            rows.frame.select(pl.lit(change).alias("change"), *about, pl.col(own).name.prefix(f"{side}_"))
            for change, side, rows in (("added", "new", self.added), ("removed", "old", self.removed))
        )
        cells = changed.explode("changes", empty_as_null=False).unnest("changes")
        lines = pl.concat([cells, *whole], how="diagonal")
        moved = (pl.col("new_risk").fill_null(0) - pl.col("old_risk").fill_null(0)).abs()
        return lines if self.risk_change is None else lines.sort(moved, descending=True, maintain_order=True)

    def tables(self) -> Sequence[Table]:
        lines = self._lines()
        columns = [Column("change", "Change")]
        if self._old.named or self._new.named:
            columns.append(Column("table", "Table"))
        if self._old.several_sheets or self._new.several_sheets:
            columns.append(Column("place", "Sheet", priority=2))
        columns += [Column(key, label) for key, label in _CHANGES.items()]
        if lines["new_rank"].count() or lines["old_rank"].count():
            columns.append(Column("ranks", "Rank", priority=2))
        caption = ""
        if self.risk_change is not None:
            columns.append(Column("old_risk", "Old risk", "significant", 3))
            columns.append(Column("new_risk", "New risk", "significant", 3))
            caption = "The greatest change in risk comes first."
        derived = {
            "place": pl.coalesce("new_sheet", "old_sheet"),
            "label": pl.concat_str("id", "name", separator=" ", ignore_nulls=True),
            "rows": _from_to("row"),
            "ranks": _from_to("rank"),
        }
        verdicts = pl.DataFrame(self._worded_verdicts(), infer_schema_length=None)
        return [
            Table(
                "Changes", lines, columns, caption, terminal_rows=30 if lines.height else 0, derived=derived
            ),
            Table("Verdicts", verdicts, [Column(key, label) for key, label in _VERDICTS.items()]),
        ]

    @property
    def notes(self) -> Sequence[Note]:
        notes = list(self._notes)
        if self._incomparable:
            text = f"Risks cannot be compared, since {self._incomparable}."
            notes.append(Note(text, "warning", code="not-applicable"))
        elif self.new_scheme:
            text = f"The scheme is {self.new_scheme}, because {self._new.scheme_reason}."
            notes.append(Note(text, code="method"))
        return notes

    def study_block(self) -> TitleBlock:
        return self._new.title_block

    def inputs(self) -> Sequence[Path]:
        return [*self._old.inputs, *self._new.inputs]


def _from_to(key: str) -> pl.Expr:
    old, new = pl.col(f"old_{key}"), pl.col(f"new_{key}")
    same = pl.coalesce(new, old).cast(pl.String)
    return pl.when(old != new).then(pl.format("{} → {}", old, new)).otherwise(same)
