"""The set of actions that removes most risk for a budget, as an integer program.

A group of rows ends in one of a few states: the best ratings that some of its actions give together. A state
can be taken only if a chosen action gives each of its improvements, so gains are never counted twice.

Maximise Σ gain·y over the states, with x = 0 or 1 for each action, subject to Σ cost·x ≤ budget, Σ y ≤ 1 in each
group, y ≤ Σ x over the actions that meet each need, x ≤ x' for `requires`, and x + x' ≤ 1 for `excludes`.

The solver cannot tell 500,000.01 from 500,000, so it never sees such a sum. Money is counted in whole numbers of
its last decimal place, and the budget is checked as in long addition: a few digits to a row, with carries.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from fmeca.errors import FmecaError
from fmeca.risk.actions.silence_stdout import silence_stdout

_SECONDS = 120
_SCALE = 1e9
"""The solver's tolerances are absolute, so the greatest gain is scaled to this."""
_BASE = 10_000
"""Of the long addition. The solver lets a choice miss 0 or 1 by 1e-6, which is then far less than one unit."""
_RESOLUTION = 1e-6
"""A gain below this share of the greatest may be lost on the solver, and gets a round of its own."""
_DIGITS = 15
"""Of an amount, as in a spreadsheet. Any further ones are the noise of binary arithmetic."""
_OPTIMAL, _OUT_OF_TIME = 0, 1
"""Statuses of `milp`. The second stands for any limit, and time is the only one that is set."""
_SPLIT = "Split the actions into groups with different linked causes, and a budget for each."

ActionSet = frozenset[int]


@dataclass(frozen=True)
class RowState:
    risk: float
    needs: tuple[ActionSet, ...]
    """For each rating that it improves, the actions that give that much or more."""


def _as_typed(amount: float) -> Fraction:
    """So that 0.1 and 0.2 make 0.3."""
    return Fraction(f"{amount:.{_DIGITS}g}")


def improving_actions(states: Sequence[RowState]) -> ActionSet:
    return frozenset().union(*(need for state in states for need in state.needs))


@dataclass(frozen=True)
class ActionProblem:
    costs: Sequence[float]
    groups: Sequence[Sequence[RowState]]
    """The first state of each needs nothing."""
    requires: Sequence[tuple[int, int]] = ()
    excludes: Sequence[tuple[int, int]] = ()

    def risks(self, chosen: ActionSet) -> Iterator[float]:
        for states in self.groups:
            reached = (state for state in states if all(not need.isdisjoint(chosen) for need in state.needs))
            yield min(state.risk for state in reached)

    def gain(self, old: ActionSet, new: ActionSet) -> float:
        """Group by group, so that a small gain is not lost beside a great risk."""
        return math.fsum(a - b for a, b in zip(self.risks(old), self.risks(new), strict=True))

    @cached_property
    def _units_in_one(self) -> int:
        return math.lcm(*(_as_typed(cost).denominator for cost in self.costs))

    def in_units(self, amount: float) -> int:
        """How many whole units an amount holds. Every cost is a whole number of them."""
        return math.floor(_as_typed(amount) * self._units_in_one)

    @cached_property
    def prices(self) -> list[int]:
        """The costs, in units."""
        return [self.in_units(cost) for cost in self.costs]

    def price(self, chosen: ActionSet) -> int:
        return sum(self.prices[action] for action in chosen)

    def cost(self, chosen: ActionSet) -> float:
        return self.price(chosen) / self._units_in_one


@dataclass
class _Program:
    """Rows of the form Σ coefficient · variable ≤ limit. The actions are the first variables."""

    gains: list[float]
    cells: list[tuple[int, int, float]] = field(default_factory=list)
    limits: list[float] = field(default_factory=list)
    carries: dict[int, int] = field(default_factory=dict)
    """The variables that are carries, each with its greatest value."""

    def at_most(self, limit: float, terms: Sequence[tuple[int, float]]) -> None:
        self.cells += [(len(self.limits), variable, float(weight)) for variable, weight in terms]
        self.limits.append(limit)

    def add_budget(self, prices: Mapping[int, int], limit: int) -> None:
        """Σ price·x ≤ limit, from the last digits to the first. What a row overspends is carried to the next."""
        common = math.gcd(*prices.values())
        prices, limit = {action: price // common for action, price in prices.items()}, limit // common
        carried: list[tuple[int, float]] = []
        while limit >= _BASE:
            carry = len(self.gains)
            self.gains.append(0)
            self.carries[carry] = len(prices)
            digits = [(action, price % _BASE) for action, price in prices.items()]
            self.at_most(limit % _BASE, [*digits, *carried, (carry, -_BASE)])
            prices, limit = {action: price // _BASE for action, price in prices.items()}, limit // _BASE
            carried = [(carry, 1)]
        self.at_most(limit, [*prices.items(), *carried])

    def add_group(self, states: Sequence[RowState], taken: ActionSet, free: ActionSet) -> None:
        unmet = [(s.risk, [need & free for need in s.needs if need.isdisjoint(taken)]) for s in states]
        current = min(risk for risk, needs in unmet if not needs)
        better = [(current - risk, needs) for risk, needs in unmet if risk < current and all(needs)]
        if len(better) == 1:
            gain, needs = better[0]
            # A gain that hangs on one action alone needs no variable of its own.
            if len(actions := frozenset().union(*needs)) == 1:
                self.gains[min(actions)] += gain
                return
        variables = range(len(self.gains), len(self.gains) + len(better))
        self.gains += [gain for gain, _ in better]
        if better:
            self.at_most(1, [(variable, 1) for variable in variables])
        for need in dict.fromkeys(need for _, needs in better for need in needs):
            users = [
                (v, 1.0)
                for v, (_, needs) in zip(variables, better, strict=True)
                if any(own <= need for own in needs)
            ]
            self.at_most(0, [*users, *((action, -1) for action in need)])

    def solve(
        self,
        size: int,
        taken: ActionSet,
        free: ActionSet,
        gap: float,
        affordable: Callable[[ActionSet], bool],
    ) -> ActionSet:
        """Only a set that the solver proved, and that is within the budget."""
        gains = np.array(self.gains)
        low, high = np.zeros(len(gains)), np.ones(len(gains))
        low[list(taken)] = 1
        high[[action for action in range(size) if action not in taken | free]] = 0
        high[list(self.carries)] = list(self.carries.values())
        integral = (np.arange(len(gains)) < size).astype(np.int64)
        integral[list(self.carries)] = 1
        rows, columns, weights = zip(*self.cells, strict=True)
        matrix = csr_array((weights, (rows, columns)), shape=(len(self.limits), len(gains)))
        # Adding no action is always possible, so any other ending is the solver's own fault, most often its presolve's.
        for presolve in (True, False):
            # HiGHS prints a line of its own on some problems, whatever its options say.
            with silence_stdout:
                found = milp(
                    -gains * (_SCALE / gains.max()),
                    integrality=integral,
                    bounds=Bounds(low, high),
                    constraints=LinearConstraint(matrix, ub=self.limits),
                    options={"mip_rel_gap": gap, "time_limit": _SECONDS, "presolve": presolve},
                )
            if found.status == _OUT_OF_TIME:
                problem = f"the best set of actions could not be proved within {_SECONDS} seconds"
                raise FmecaError(problem, _SPLIT, code="over-limit")
            fault = found.message
            if found.status == _OPTIMAL and found.x is not None:
                chosen = frozenset(np.flatnonzero(found.x[:size] > 0.5).tolist())
                if affordable(chosen):
                    return chosen
                fault = "its set is over the budget"
        problem = f"the solver failed, so no set of actions is proved the best ({fault})"
        raise FmecaError(problem, f"Your input is not at fault. {_SPLIT}", code="solver-failed")


def _improve(
    problem: ActionProblem, limit: int, taken: ActionSet, free: ActionSet, gap: float
) -> tuple[ActionSet, float]:
    """The best choice among the free actions beside those taken, and the greatest gain that was at stake."""
    size = len(problem.costs)
    left = limit - problem.price(taken)
    free = frozenset(action for action in free if problem.prices[action] <= left)
    program = _Program([0.0] * size)
    for states in problem.groups:
        program.add_group(states, taken, free)
    if not any(program.gains):
        return taken, 0
    if problem.price(free) > left:
        program.add_budget({action: problem.prices[action] for action in sorted(free)}, left)
    else:
        program.at_most(size, [(action, 1) for action in free])  # The solver needs a row.
    for action, needed in problem.requires:
        program.at_most(0, [(action, 1), (needed, -1)])
    for pair in problem.excludes:
        program.at_most(1, [(action, 1) for action in pair])
    chosen = program.solve(size, taken, free, gap, lambda chosen: problem.price(chosen) <= limit)
    return chosen, max(program.gains)


def _losses(problem: ActionProblem, chosen: ActionSet) -> Iterator[tuple[ActionSet, ActionProblem]]:
    """For each chosen action, the dearest first: it with those that require it, and the groups that they touch."""
    touching: dict[int, set[int]] = {action: set() for action in chosen}
    for place, states in enumerate(problem.groups):
        for action in chosen & improving_actions(states):
            touching[action].add(place)
    for action in sorted(chosen, key=lambda action: (-problem.costs[action], action)):
        gone = {action}
        while more := {a for a, needed in problem.requires if needed in gone and a in chosen} - gone:
            gone |= more
        places = set().union(*(touching[one] for one in gone))
        yield frozenset(gone), ActionProblem((), [problem.groups[place] for place in places])


def _essential(problem: ActionProblem, chosen: ActionSet, level: float) -> ActionSet:
    """Without the actions that gain no more than `level`, unless another requires them."""
    for gone, touched in _losses(problem, chosen):
        if touched.gain(chosen - gone, chosen) <= level:
            chosen -= gone
    return chosen


def best_portfolio(problem: ActionProblem, budget: float, *, gap: float = 0) -> ActionSet:
    """Exact with no `gap`. The costs never add up to more than the budget, by however little."""
    limit = problem.in_units(budget) if math.isfinite(budget) else sum(problem.prices)
    return best_within(problem, limit, gap=gap)


def best_within(problem: ActionProblem, limit: int, *, gap: float = 0) -> ActionSet:
    """`limit` is in units. Gains too small for the solver to see beside the greatest are settled in further rounds."""
    everything = frozenset(range(len(problem.costs)))
    chosen, level = _improve(problem, limit, frozenset(), everything, gap)
    risks = (sorted({state.risk for state in states}) for states in problem.groups)
    least = min((b - a for rising in risks for a, b in pairwise(rising)), default=0)
    while not gap and (level := level * _RESOLUTION) > least > 0:
        taken = _essential(problem, chosen, level)
        other, _ = _improve(problem, limit, taken, everything - taken, gap)
        if problem.gain(chosen, other) > 0:
            chosen = other
    return _essential(problem, chosen, 0)
