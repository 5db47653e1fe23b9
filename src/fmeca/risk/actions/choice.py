"""What to fix with the money that there is."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import polars as pl

from fmeca.errors import FmecaError, option
from fmeca.results import (
    Axis,
    Chart,
    Column,
    Fact,
    Note,
    Plot,
    Records,
    Series,
    Table,
    count,
    listed,
    money,
    percent,
    significant,
)
from fmeca.results.progress import report
from fmeca.risk.actions.portfolio import (
    ActionProblem,
    ActionSet,
    best_portfolio,
    best_within,
    improving_actions,
)
from fmeca.risk.actions.treatments import Treatments, problem_of, treatments_of
from fmeca.risk.labels import with_unit
from fmeca.risk.result import StudyResult, shown_if
from fmeca.risk.scores import scored_rows
from fmeca.study import Study

_EXACT_CURVE = 16
"""With up to so many actions, the curve has every step. With more, it is sampled, and right to `_GAP`."""
_GAP = 1e-3
_SAMPLES = 12
_MOST_STEPS = 200
"""The rest of a curve with more steps is sampled too."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Portfolio(StudyResult):
    """The set of actions that removes most risk within a budget."""

    budget: float | None
    currency: str | None
    unit: str | None
    chosen: list[str]
    cost: float | None
    """None if a chosen action has no cost."""
    risk_before: float
    risk_after: float
    actions: Records
    rows: Records
    """The worksheet's rows that the chosen actions improve."""
    _curve: Callable[[], list[dict[str, Any]]]
    _warnings: Sequence[Note]

    @property
    def curve(self) -> list[dict[str, Any]]:
        """The best set for each sum of money: `cost`, `risk_removed` and `chosen`. It is computed when asked for."""
        return self._curve()

    def data(self) -> dict[str, Any]:
        """One budget is answered at once. Without one, the whole curve is the answer."""
        return super().data() | {"curve": self.curve if self.budget is None else None}

    def title(self) -> str:
        return f"Actions for {self._study.title}"

    def _money(self, amount: float) -> str:
        return f"{money(amount)} {self.currency or ''}".rstrip()

    @property
    def _removed(self) -> float:
        return 1 - self.risk_after / self.risk_before if self.risk_before else 0

    @property
    def headline(self) -> str:
        within = "With no limit on money"
        if self.budget is not None:
            within = f"For a budget of {self._money(self.budget)}"
        if not self.chosen:
            return f"{within}, no action removes any risk."
        choice = f"{within}, the best choice is {listed(self.chosen, 10)}."
        price = "" if self.cost is None else f"costs {self._money(self.cost)} and "
        if self.assumed:  # Figures would claim too much, so a note gives the share.
            return f"{choice} It {price}lowers the risk of {count(len(self.rows), 'row')}."
        change = f"from {significant(self.risk_before)} to {significant(self.risk_after)} {self.unit or ''}"
        return f"{choice} It {price}removes {percent(self._removed)} of the risk, {change.rstrip()}."

    def facts(self) -> Sequence[Fact]:
        facts = [Fact("Actions chosen", f"{len(self.chosen):,} of {len(self.actions):,}")]
        facts.append(Fact("Risk removed", percent(self._removed)))
        for label, amount in (("Cost", self.cost), ("Budget", self.budget)):
            if amount is not None:
                facts.append(Fact(label, self._money(amount)))
        return facts

    def tables(self) -> Sequence[Table]:
        relative = self._is_relative(self.unit)
        alone = Column("removes_alone", with_unit("Removes alone", self.unit), "significant", priority=2)
        overlap = "The risk that it removes on its own. Actions on one row overlap, so these do not add up."
        actions = [
            Column("id", "ID"),
            Column("action", "Action"),
            Column("verdict", "Chosen", tones={"yes": 0}),
            Column("cost", with_unit("Cost", self.currency), "money"),
            Column("rows", "Rows", "number", priority=3, help="How many of its linked causes it improves."),
            shown_if(not relative, alone),
            Column("share", "Share removed", "percent", bar=True, help=overlap),
        ]
        verdict = {"verdict": pl.when("chosen").then(pl.lit("yes")).otherwise(pl.lit("no"))}
        rows = [Column("id", "ID", priority=2), Column("row", "Row")]
        rows += [Column("mode", "Failure mode"), Column("cause", "Cause", priority=3)]
        shares = {}
        for key, stage in (("risk_before", "Initial"), ("risk_after", "Target")):
            shares[stage] = pl.col(key) / self.risk_before
            share = Column(stage, f"{stage} share", "percent", help="Of the initial total risk.")
            risk = Column(key, with_unit(f"{stage} risk", self.unit), "significant")
            rows += [shown_if(not relative, risk), shown_if(relative, share)]
        return [
            Table("Actions", self.actions.frame, actions, derived=verdict, terminal_rows=30),
            Table("Rows improved", self.rows.frame, rows, derived=shares, terminal_rows=10),
        ]

    def charts(self) -> Sequence[Chart]:
        if not self.curve or not self.risk_before:
            return ()
        x = [point["cost"] for point in self.curve]
        y = [100 * point["risk_removed"] / self.risk_before for point in self.curve]
        exact = len(self.actions) <= _EXACT_CURVE
        name = "The best set for the money" if exact else f"Within {percent(_GAP)} of the best set"
        series = [Series(name, x, y, "steps" if exact else "line")]
        series.append(Series("Chosen", [self.cost or 0], [100 * self._removed], "points", tone=1))
        sampled = "" if exact else f" It is drawn through {len(x)} budgets."
        return [
            Plot(
                title="Risk removed against money",
                caption=f"Where the curve flattens, more money buys little.{sampled}",
                x=Axis(with_unit("Money spent", self.currency)),
                y=Axis("Risk removed (%)"),
                series=series,
            )
        ]

    def _remarks(self) -> Iterator[Note]:
        yield from self._warnings
        text = "Where several actions are linked to one cause, each factor takes the best rating among them."
        if self.assumed and self.chosen:
            text = f"On the assumed values, the choice removes {percent(self._removed)} of the risk. {text}"
        yield Note(text, code="method")
        if self.budget is None and len(self.actions) > _EXACT_CURVE:
            text = f"With over {_EXACT_CURVE} actions, each set on the curve is within {percent(_GAP)} of the best."
            yield Note(text, code="method")


def _curve(problem: ActionProblem, ids: Sequence[str]) -> list[dict[str, Any]]:
    """From the dearest set that is worth having, down to the best one that is free."""
    exact = len(ids) <= _EXACT_CURVE
    chosen = best_portfolio(problem, math.inf)
    top = problem.price(chosen)
    points: list[dict[str, Any]] = []
    while True:
        cost, removed = problem.cost(chosen), problem.gain(frozenset(), chosen)
        # A cheaper set that does as well replaces the dearer one.
        while points and points[-1]["risk_removed"] <= removed:
            points.pop()
        names = [ids[action] for action in sorted(chosen)]
        points.append({"cost": cost, "risk_removed": removed, "chosen": names})
        if not (price := problem.price(chosen)):
            return points[::-1]
        report("Drawing the curve", 1 - price / top)
        if exact and len(points) < _MOST_STEPS:
            limit = price - 1  # Just too little for this set.
        else:
            # The samples stand closer where money is short, since the curve is steep there.
            samples = (top * i**2 // _SAMPLES**2 for i in range(_SAMPLES))
            limit = max(sample for sample in samples if sample < price)
        chosen = best_within(problem, limit, gap=0 if exact else _GAP)


def _actions(given: Treatments, problem: ActionProblem, chosen: ActionSet, total: float) -> pl.DataFrame:
    alone, rows = [0.0] * given.actions.height, [0] * given.actions.height
    for states in problem.groups:
        for action in improving_actions(states):
            alone[action] += ActionProblem((), [states]).gain(frozenset(), frozenset([action]))
            rows[action] += 1
    frame = given.actions.select("id", "action", "cost", "owner", "status", "row").with_columns(
        chosen=pl.int_range(pl.len()).is_in(list(chosen)),
        rows=pl.Series(rows),
        removes_alone=pl.Series(alone),
        share=pl.Series(alone) / (total or 1),
    )
    return frame.sort("chosen", "removes_alone", descending=True, maintain_order=True)


def choose_actions(study: Study, budget: float | None = None, view: str | None = None) -> Portfolio:
    """The set of actions that maximises Σ (initial risk − target risk) over the rows, with Σ cost ≤ budget.

    The budget is in the study's currency. The optimum is exact, and honours `requires` and `excludes`.
    """
    study.require_risk()
    if budget is not None and not budget >= 0:
        raise FmecaError(f"the budget is {budget:g}", "Give an amount of 0 or more.", code="bad-option")
    given, rows = treatments_of(study), scored_rows(study, view)
    left_out = pl.int_range(given.actions.height, eager=True).is_in(given.not_implemented)
    priced = given.actions["cost"].is_not_null() | left_out
    if budget is not None and not priced.all():
        at, problem = (~priced).arg_true()[0], "the action has no cost, so no budget can be shared out"
        if len(table := study.table("actions")):
            raise table.error(at, "cost", problem, "Give it one, which may be 0.")
        remedy = f"Add the column action cost to the worksheet, or leave out {option('budget')}."
        raise FmecaError(problem, remedy, code="missing-value", file=study.name, row=given.actions["row"][at])
    choice, places = problem_of(study, given, rows, view)
    chosen = best_portfolio(choice, math.inf if budget is None else budget)
    after = rows["risk"].clone().scatter(places, list(choice.risks(chosen))) if places else rows["risk"]
    changed = rows.select("sheet", "row", "id", "mode", "cause", risk_before="risk", risk_after=after)
    changed = changed.filter(pl.col("risk_after") < pl.col("risk_before"))
    before, ids = math.fsum(rows["risk"].drop_nulls()), given.actions["id"].to_list()
    actions = _actions(given, choice, chosen, before)
    not_implemented = [ids[action] for action in given.not_implemented]
    warnings = []
    if len(idle := actions.filter(~pl.col("id").is_in(not_implemented), rows=0, chosen=False)["id"]):
        text = f"{count(len(idle), 'action improves', 'actions improve')} no rated row: {listed(idle)}."
        warnings.append(Note(text, "warning", code="idle-action"))
    if not_implemented:
        text = f"Left out as not implemented: {listed(not_implemented)}."
        warnings.append(Note(text, "warning", code="left-out"))
    return Portfolio(
        **StudyResult.about(study, "actions", money=True),
        budget=budget,
        currency=study.currency or None,
        unit=study.scheme.unit_of(view) or None,
        chosen=[ids[action] for action in sorted(chosen)],
        cost=choice.cost(chosen) if all(priced[action] for action in chosen) else None,
        risk_before=before,
        risk_after=math.fsum(after.drop_nulls()),
        actions=Records(actions),
        rows=Records(changed.sort("risk_before", descending=True, maintain_order=True)),
        _curve=cache(lambda: _curve(choice, ids) if priced.all() else []),
        _warnings=warnings,
    )
