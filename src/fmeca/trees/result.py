"""What solving a fault tree gives, and how it is shown."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

import polars as pl

from fmeca.reliability.wording import nines
from fmeca.results import Axis, Bars, Chart, Column, Fact, Plot, Result, Series, Table
from fmeca.results.wording import count, listed, shorten, significant
from fmeca.trees.model import FaultTree

MEASURES = {
    "birnbaum": ("Birnbaum", "How much the top probability differs with and without the event."),
    "criticality": (
        "Criticality",
        "The chance that the event has occurred and decides, given the top event.",
    ),
    "fussell_vesely": ("Fussell-Vesely", "The share of the top probability that goes with the event."),
    "raw": ("RAW", "Risk achievement worth: the factor by which the top probability rises if it occurs."),
    "rrw": ("RRW", "Risk reduction worth: the factor by which the top probability falls without it."),
}


_MOST_BARS = 12


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TreeResult(Result):
    """Times are in hours. A figure that was not asked for, or does not exist, is None."""

    gate: str
    time: float
    probability: float
    mean_probability: float | None = None
    mean_basis: str | None = None
    frequency: float | None = None
    frequency_basis: str | None = None
    hazard_rate: float | None = None
    """Per hour, at its greatest over the mission. Requirements and hazards are judged by it."""
    hazard_rate_basis: str | None = None
    mttf: float | None = None
    mtbf: float | None = None
    availability: float | None = None
    cut_set_count: int | None = None
    cut_sets: list[dict[str, Any]] | None = None
    single_points: list[str] | None = None
    importance: list[dict[str, Any]] | None = None
    curve: list[dict[str, float]] | None = None
    events: list[str]
    unused: list[dict[str, str | None]] = field(default_factory=list)
    """The columns, sheets and files of a study that were not used."""
    _tree: FaultTree
    _timed: bool

    def inputs(self) -> Sequence[Path]:
        return self._tree.inputs

    def title(self) -> str:
        top = self._tree.gates[self.gate]
        return f"{'Block diagram' if top.block else 'Fault tree'}: {shorten(top.name or top.id)}"

    def _when(self) -> str:
        return f" at {significant(self.time, 6)} h" if self._timed else ""

    @property
    def headline(self) -> str:
        now = significant(self.probability, 6) + self._when()
        text = f"The probability of {self.gate} is {now}."
        if self.mean_probability is not None:
            mean = significant(self.mean_probability, 5)
            text = f"The probability of {self.gate} is {mean} as a {self.mean_basis}, and {now}."
        if self.cut_set_count is None:
            return text
        sets = "set" if self.cut_set_count == 1 else "sets"
        text += f" It has {_many(self.cut_set_count)} minimal cut {sets}"
        if not self.single_points:
            return f"{text}, and no single point of failure."
        points = count(len(self.single_points), "single point")
        return f"{text}, and {points} of failure: {listed(self.single_points, 5)}."

    def _figures(self) -> pl.DataFrame:
        rows = []
        for key, label, unit in (
            ("mean_probability", "Mean probability", ""),
            ("probability", f"Probability{self._when()}", ""),
            ("hazard_rate", "Hazard rate", "/h"),
            ("frequency", "Frequency", "/h"),
            ("mttf", "MTTF", "h"),
            ("mtbf", "MTBF", "h"),
            ("availability", "Availability", ""),
        ):
            if (value := getattr(self, key)) is not None:
                shown = nines(value, 5) if key == "availability" else f"{significant(value, 5)} {unit}"
                rows.append((key, value, unit, label, shown.rstrip()))
        return pl.DataFrame(rows, ["figure", "value", "unit", "label", "shown"], orient="row")

    def facts(self) -> Sequence[Fact]:
        # More than five would break their numbers over two lines. The table has them all.
        spare = ["availability"] if self.mean_probability is None else ["availability", "probability"]
        spare += [] if self.hazard_rate is None else ["frequency"]
        facts = [Fact(label, shown) for key, _, _, label, shown in self._figures().rows() if key not in spare]
        if self.cut_set_count is not None:
            points = len(self.single_points or ())
            facts.append(Fact("Minimal cut sets", _many(self.cut_set_count)))
            facts.append(Fact("Single points of failure", f"{points:,}", 1 if points else None))
        return facts

    def tables(self) -> Sequence[Table]:
        tables = [self._cut_sets()] if self.cut_sets else []
        if self.importance:
            tables.append(self._importance())
        return [*tables, self._figure_table()]

    def _figure_table(self) -> Table:
        frame, key = self._figures(), pl.col("figure")
        details = {
            "mean_probability": " (PFDavg, for a safety function)",
            "hazard_rate": f" ({self.hazard_rate_basis})",
            "frequency": f" ({self.frequency_basis})",
        }
        label = key.replace_strict(frame["figure"], frame["label"]) + key.replace_strict(details, default="")
        return Table(
            "Figures",
            frame.select("figure", "value", "unit"),
            [Column("label", "Figure"), Column("shown", "Value")],
            # The headline has said a lone figure already.
            terminal_rows=frame.height if frame.height > 1 else 0,
            derived={"label": label, "shown": key.replace_strict(frame["figure"], frame["shown"])},
        )

    def _cut_sets(self) -> Table:
        rows = [(", ".join(s["events"]), len(s["events"]), s["probability"]) for s in self.cut_sets or ()]
        return Table(
            "The likeliest minimal cut sets",
            pl.DataFrame(rows, {"events": str, "order": int, "probability": float}, orient="row"),
            [
                Column("events", "Events"),
                Column("order", "Order", "number", 2),
                Column("probability", "Probability", "significant", bar=True),
            ],
            "The events of any one set are together enough for the top event.",
            terminal_rows=len(rows),
        )

    def _importance(self) -> Table:
        frame = pl.DataFrame(self.importance or [], {"event": str} | dict.fromkeys(MEASURES, float))
        names = {event.id: event.name for event in self._tree.events.values() if event.name}
        names |= {key: "Common cause" for key in frame["event"] if key not in self._tree.events}
        columns, derived = [Column("event", "Event")], {}
        if names:
            columns.append(Column("name", "Name", priority=3))
            derived["name"] = pl.col("event").replace_strict(names, default="")
        columns += [Column(key, label, "significant", help=text) for key, (label, text) in MEASURES.items()]
        return Table("Importance of events", frame, columns, terminal_rows=10, derived=derived)

    def charts(self) -> Sequence[Chart]:
        from fmeca.trees.drawing import tree_charts

        charts: list[Chart] = []
        if self.curve and self._timed and self.time:
            times, chances = ([point[key] for point in self.curve] for key in ("time", "probability"))
            series = [Series("Probability", times, chances)]
            if self.mean_probability is not None:
                series.append(Series("Mean", [0, self.time], [self.mean_probability] * 2, "guide"))
            charts.append(
                Plot(title="Probability over time", x=Axis("Time (h)"), y=Axis("Probability"), series=series)
            )
        if leading := [row for row in self.importance or () if (row["fussell_vesely"] or 0) > 0][:_MOST_BARS]:
            charts.append(
                Bars(
                    title="The most important events",
                    caption="The share of the top probability that would go if the event could not occur.",
                    categories=[row["event"] for row in leading],
                    series={"Fussell-Vesely": [row["fussell_vesely"] for row in leading]},
                    x_label="Event",
                    y_label="Fussell-Vesely importance",
                )
            )
        return [*charts, *tree_charts(self._tree, self.gate)]


def _many(number: int) -> str:
    return f"{number:,}" if number.bit_length() < 100 else f"about {Decimal(number):.3e}"
