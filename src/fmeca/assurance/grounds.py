"""What a verdict rests on: which tables, what is in doubt there, and which defaults stand in for missing columns."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from fmeca.assurance.evidence import Evidence
from fmeca.errors import FmecaError
from fmeca.results import Note, listed
from fmeca.study import RATES, RATINGS, Study
from fmeca.study.pipeline import tables_at
from fmeca.study.schema import declaration

_TREE = ("gates", "blocks", "events")
_COSTS = "maintenance cost"


def tables_behind(study: Study, measure: str, evidence: Evidence) -> frozenset[str]:
    """With those that could have added to the figure, and that the study may only seem to lack."""
    found = tables_at(study, {sheet for sheet, _ in evidence.sources})
    if RATES in found and measure == "acceptable risk":
        found = found - {RATES, "items"} | {RATINGS, "actions"}
    if measure.startswith("demonstrated"):
        found |= {"operation", "failures"}
    if "hazards" in found:
        found |= {"actions", *([*_TREE, RATES, "items"] if study.table("hazards").has("causes") else [])}
    if found.intersection(_TREE):
        found.update(_TREE)
    elif measure in ("availability", _COSTS):
        found.add("maintenance")
    return frozenset(found | {"requirements"} | (set() if measure == "document" else {"settings"}))


def _lacks(study: Study, table: str, column: str) -> bool:
    """A column that is there and blank was left so on purpose."""
    frame = study.table(table).frame
    return bool(frame.height) and frame[f"letter.{column}"].has_nulls()


def _defaults(study: Study, measure: str, tables: frozenset[str]) -> Iterator[tuple[str, str]]:
    """The columns whose default could flatter this measure."""
    items = study.table("items")
    if measure != "document" and not measure.startswith("hazards"):
        yield "requirements", "subject"
    if measure.startswith("demonstrated"):
        yield "requirements", "confidence"
    if measure == "demonstrated mttr":
        yield "failures", "relevant"
    if "items" in tables:
        yield from (("items", column) for column in ("quantity", "parent"))
        yield from [("items", "shape")] if items.has("l10h") else []
        yield from [("items", "idle ratio")] if items.has("hours off") else []
    if measure == "mttr" and len(items):
        yield "worksheet", "mode ratio"
    if RATINGS in tables and study.has_target_ratings:
        yield "worksheet", "status"
    if "hazards" in tables:
        yield from (
            ("hazards", name) for name in ("causes", "measures", "residual severity", "residual frequency")
        )
    if "maintenance" in tables:
        yield from [("maintenance", "item")] if len(items) else []
        yield from [("maintenance", "labour")] if measure == _COSTS else []


def _loose_events(study: Study) -> list[str]:
    """An event that nothing names may have been forgotten among a gate's inputs."""
    named = list(study.table("requirements").frame["subject"])
    for table, column in (("gates", "inputs"), ("blocks", "inputs"), ("hazards", "causes")):
        with suppress(FmecaError):
            named += [text for ids in study.table(table).frame[column] if ids is not None for text in ids]
    known = {text.lower() for text in named if text}
    events = study.table("events").frame.drop_nulls("id").select("id", "name").iter_rows()
    return [key for key, name in events if known.isdisjoint((key.lower(), (name or key).lower()))]


def _assumed(table: str, column: str) -> str:
    declared = declaration(table)
    return f"{column} ({(declared.columns.get(column) or declared.details[column]).absent})"


@dataclass(frozen=True, eq=False)
class Grounds:
    study: Study
    _notes: dict[tuple[frozenset[str], bool], list[Note]] = field(default_factory=dict)

    def notes(self, measure: str, evidence: Evidence) -> list[Note]:
        """On the input of one figure."""
        tables, money = key = tables_behind(self.study, measure, evidence), measure == _COSTS
        if key not in self._notes:
            self._notes[key] = list(self.study.account(*sorted(tables), money=money).notes)
        return self._notes[key]

    def defaults(self, measure: str, evidence: Evidence, *, stated_level: bool) -> Iterator[Note]:
        """For a requirement that is met. `stated_level` says whether its target gives the confidence."""
        by_table: dict[str, list[str]] = {}
        tables = tables_behind(self.study, measure, evidence)
        for table, column in _defaults(self.study, measure, tables):
            if _lacks(self.study, table, column) and not (column == "confidence" and stated_level):
                by_table.setdefault(table, []).append(_assumed(table, column))
        for table, columns in by_table.items():
            text = (
                f"The table {table} has no column {listed(columns, last='or')}. "
                "Where that is right, a blank column with this heading says so."
            )
            yield Note(text, "warning", code="default-assumed")
        if "events" in tables and (loose := self.study.once(_loose_events)):
            text = f"No gate or block uses {listed(loose, 8, last='or')} of the table events. Link it, or delete it."
            yield Note(text, "warning", code="unused-event")
        if _lacks(self.study, "requirements", "response"):
            yield Note(
                f"The table requirements has no column {_assumed('requirements', 'response')}.",
                code="default-assumed",
            )
