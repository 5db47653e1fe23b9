"""The hazard rate, against closed forms and a sum over all states."""

import math
import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from fmeca.trees import model
from fmeca.trees.model import CommonCause, Constant, Event, Exponential, FaultTree, Gate, Repaired, Weibull
from fmeca.trees.solve import solution, solve

YEAR = 8760


def tree_of(gates, groups=(), **models):
    """Each gate is written as its kind, or the k of a vote, and then its inputs."""
    made = {}
    for name, text in gates.items():
        kind, *inputs = text.split()
        vote = kind.isdigit()
        made[name] = Gate(name, "atleast" if vote else kind, tuple(inputs), int(kind) if vote else 0)
    events = {name: Event(name, each) for name, each in models.items()}
    return FaultTree(name="t", gates=made, events=events, groups=groups)


def rate_of(logic, time=None, groups=(), **models):
    return solve(tree_of({"t": logic}, groups, **models), time=time, logic=False).hazard_rate


@pytest.mark.parametrize(("rate", "years"), [(1e-4, 30), (1e-3, 20), (10, 50), (1e-15, 1)])
def test_a_part_keeps_its_rate_however_surely_it_has_failed(rate, years):
    a, time = Exponential(rate), years * YEAR
    assert rate_of("or a", time, a=a) == pytest.approx(rate, rel=1e-9, abs=0)
    pair = 2 * rate * -math.expm1(-rate * time) / (2 - math.exp(-rate * time))
    assert rate_of("and a b", time, a=a, b=a) == pytest.approx(pair, rel=1e-6, abs=0)
    assert rate_of("and a b", time, a=a, b=Constant(0.02)) == pytest.approx(0.02 * rate, rel=1e-9, abs=0)


def test_the_greatest_rate_may_lie_inside_the_mission():
    """With a far faster partner the rate is λ (1 − e⁻ˣ + x e⁻ˣ), which is greatest at x = 2."""
    found = rate_of("and a b", 20 * YEAR, a=Exponential(1e-10), b=Exponential(1e-2))
    assert found == pytest.approx(1e-10 * (1 + math.exp(-2)), rel=1e-6, abs=0)


def test_tests_are_averaged_over_their_phase_and_nothing_else_is():
    tested = model.Tested(1e-7, 1000)
    assert rate_of("and a b", a=tested, b=tested) == pytest.approx(1e-14 * 1000, rel=1e-3, abs=0)
    events = {"d": Exponential(1e-3), "g": Constant(5e-3), "r": model.Tested(1e-12, 2 * YEAR)}
    found = solve(tree_of({"t": "or m r", "m": "and d g"}, **events), time=20 * YEAR)
    assert found.hazard_rate == pytest.approx(5e-6 + 1e-12, rel=1e-9)
    assert found.frequency < 1e-7


def test_tests_that_never_repeat_together():
    a, b = model.Tested(1e-7, 1000), model.Tested(1e-7, 1000 * math.sqrt(2))
    assert rate_of("and a b", a=a, b=b) == pytest.approx(1e-14 * 500 * (1 + math.sqrt(2)), rel=1e-3, abs=0)


def test_a_late_first_test_is_no_test_until_then():
    late = model.Tested(1e-8, 10, 5000)
    assert rate_of("and a b", YEAR, a=late, b=late) == pytest.approx(2e-16 * 5000, rel=1e-3, abs=0)


def test_without_a_mission_a_slow_repair_reaches_its_steady_state():
    slow = Repaired(1e-9, 1e-5)
    assert rate_of("and a b", a=slow, b=slow) == pytest.approx(2e-13, rel=1e-3, abs=0)


@pytest.mark.parametrize("of", ["rate", "probability"])
def test_a_common_cause(of):
    a = Exponential(1e-9)
    found = rate_of("and a b", 10, [CommonCause("c", ("a", "b"), 0.1, of)], a=a, b=a)
    assert found == pytest.approx(1e-10, rel=1e-6, abs=0)


def test_wear_and_early_failures():
    assert rate_of("or a", 300, a=Weibull(100, 3, 50)) == pytest.approx(3 / 100 * 2.5**2)
    assert rate_of("or a", 300, a=Weibull(100, 0.7)) == math.inf
    assert rate_of("and a b", 300, a=Weibull(100, 0.7), b=Weibull(100, 0.7)) < 0.01


def test_there_is_none_where_a_failure_can_end_the_top_event_or_nothing_has_a_rate():
    assert rate_of("xor a b", a=Exponential(1e-4), b=Exponential(1e-4)) is None
    assert rate_of("or a b", a=Constant(0.1), b=Constant(0.1)) is None


def random_tree(seed):
    rng = random.Random(seed)

    def event():
        rate = 10 ** rng.uniform(-8, -2.5)
        tested = model.Tested(min(rate, 3e-4), rng.choice([2000, 4000]))
        kinds = [
            Exponential(rate),
            Repaired(rate, 10 ** rng.uniform(-4, -1)),
            Constant(rng.uniform(0.01, 0.5)),
        ]
        return rng.choice([*kinds, Exponential(rate), *[tested] * (seed % 2)])

    models = {"a": Exponential(10 ** rng.uniform(-6, -2)), **{name: event() for name in "bcd"}}
    gates = {"no": "not x", "nb": "not b", "bb": "not nb"}
    names = ["a", "b", "c", "d", "no", "x", "bb"]
    for name in ("g", "h"):
        gates[name] = " ".join([rng.choice(["and", "or", "2"]), *rng.sample(names, 3)])
    gates["t"] = rng.choice(["and g h a", "2 g h a", "or g h a", "and g a"])
    return tree_of(gates, x=Constant(0.3), **models), 10 ** rng.uniform(3, 5.4)


def occurs(tree, state):
    state = dict(state)
    for gate in tree.gates.values():
        n = sum(state[name] for name in gate.inputs)
        state[gate.id] = {"and": n == len(gate.inputs), "or": n > 0, "not": not n}.get(
            gate.kind, n >= gate.least
        )
    return state["t"]


def by_states(tree, end):
    """The rate of leaving the good states, weighted by their chances, on a grid of times and phases."""
    tested = any(isinstance(event.model, model.Tested) for event in tree.events.values())
    times = np.append(0, np.geomspace(0.1, end, 250))[:, None]
    phases = np.arange(25, 4000, 50.0) if tested else np.zeros(1)
    ups = {}
    for name, event in tree.events.items():
        match event.model:
            case Constant(chance):
                ups[name] = np.log(1 - chance)
            case Exponential(rate):
                ups[name] = -rate * times
            case model.Tested(rate, interval):
                ups[name] = -rate * (phases % interval)
            case Repaired(rate, repair):
                ups[name] = np.log1p(rate / (rate + repair) * np.expm1(-(rate + repair) * times))
    with np.errstate(divide="ignore"):
        downs = {name: np.log(-np.expm1(up)) for name, up in ups.items()}
    logs, exits = [], []
    for failed in product([False, True], repeat=len(ups)):
        if not occurs(tree, state := dict(zip(ups, failed, strict=True))):
            logs.append(sum(((downs if state[n] else ups)[n] for n in ups), 0 * times * phases))
            ways = [n for n in ups if not state[n] and occurs(tree, state | {n: True})]
            exits.append(sum(getattr(tree.events[n].model, "rate", 0) for n in ways))
    if not logs:
        return 0
    weights = np.exp(np.array(logs) - np.max(logs, axis=0))
    return (np.tensordot(exits, weights, 1) / weights.sum(0)).mean(1).max()


@pytest.mark.parametrize("seed", range(40))
def test_against_a_sum_over_all_states(seed):
    tree, end = random_tree(seed)
    found = solve(tree, gate="t", time=end, logic=False).hazard_rate
    assert found == pytest.approx(by_states(tree, end), rel=2e-3, abs=1e-30)


def judged(tree, end):
    """The least target that the tree meets."""
    solved = solution(tree, gate="t", time=end, logic=False)
    return math.inf if solved.probability_at_start else solved.mission.ceiling.value


@pytest.mark.parametrize("seed", range(16))
def test_a_worse_part_never_meets_a_target_that_a_better_one_misses(seed):
    (tree, end), rng = random_tree(seed), random.Random(seed)
    name, factor = rng.choice("abcd"), rng.choice([2, 8, 64])
    match old := tree.events[name].model:
        case Constant(chance):
            new = Constant(min(chance * factor, 0.9))
        case Repaired(rate, repair) if seed % 3:
            new = Repaired(rate, repair / factor)
        case _:
            new = replace(old, rate=old.rate * factor)
    worse = replace(tree, events=tree.events | {name: Event(name, new)})
    assert judged(worse, end) >= 0.99 * solve(tree, gate="t", time=end, logic=False).hazard_rate


def test_a_slower_repair_lowers_the_hazard_rate_but_not_its_ceiling():
    quick, slow = (
        solution(tree_of({"t": "and a b"}, a=Repaired(1e-3, mu), b=Exponential(1e-7)), time=1e5, logic=False)
        for mu in (1, 1e-4)
    )
    assert slow.result.hazard_rate < quick.result.hazard_rate / 5
    assert (slow.mission.ceiling.event, quick.mission.ceiling.event) == ("a", None)
    assert slow.mission.ceiling.value == pytest.approx(quick.result.hazard_rate, rel=0.01)
