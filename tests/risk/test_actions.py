import math
import os
import random
from decimal import Decimal
from fractions import Fraction
from itertools import product
from types import SimpleNamespace

import pytest

import fmeca
from fmeca.risk.actions import portfolio

SCHEME = """
[factors]
severity.geometric = { first = 1, quotient = 10, levels = 6 }
occurrence.geometric = { first = 1, quotient = 10, levels = 6 }
detection.values = [1, 2, 3, 5, 7, 11]
"""


def random_case(seed, study_folder, size=8):
    draw = random.Random(seed)
    rows = [[draw.randint(1, 6) for _ in range(3)] for _ in range(9)]
    actions = [
        {
            "treats": draw.sample(range(9), draw.randint(1, 3)),
            "cost": draw.randint(0, 9) * draw.choice((1, 1, 100)),
            "requires": [draw.randrange(size)] * (draw.random() < 0.25),
            "excludes": [other for other in [draw.randrange(size)] if other != n and draw.random() < 0.25],
            "ratings": [draw.randint(1, 4) if draw.random() < 0.5 else None for _ in range(3)],
        }
        for n in range(size)
    ]
    lines = [
        ",".join(
            [
                f"a{n}",
                str(a["cost"]),
                *(
                    ";".join(f"{'r' if k == 'treats' else 'a'}{i}" for i in a[k])
                    for k in ("treats", "requires", "excludes")
                ),
                *(str(r or "") for r in a["ratings"]),
            ]
        )
        for n, a in enumerate(actions)
    ]
    path = study_folder(
        worksheet=["id,mode,S,O,D", *(f"r{n},Fault,{s},{o},{d}" for n, (s, o, d) in enumerate(rows))],
        actions=["id,cost,treats,requires,excludes,severity,occurrence,detection", *lines],
        settings=["key,value", "scheme,wide.toml"],
    )
    (path / "wide.toml").write_text(SCHEME, encoding="utf-8")
    sets = {}
    for flags in product((0, 1), repeat=size):
        chosen = [a for a, flag in zip(actions, flags, strict=True) if flag]
        if all(flags[n] for a in chosen for n in a["requires"]) and not any(
            flags[n] for a in chosen for n in a["excludes"]
        ):
            best = [
                [
                    min([own, *(a["ratings"][f] or 9 for a in chosen if n in a["treats"])])
                    for f, own in enumerate(row)
                ]
                for n, row in enumerate(rows)
            ]
            risk = sum(Fraction(10) ** (s + o - 2) * (1, 2, 3, 5, 7, 11)[d - 1] for s, o, d in best)
            sets[tuple(f"a{n}" for n in range(size) if flags[n])] = (sum(a["cost"] for a in chosen), risk)
    return fmeca.read(path), sets


@pytest.mark.parametrize("seed", range(30))
def test_the_portfolio_equals_brute_force_over_ten_orders_of_magnitude(study_folder, seed):
    study, sets = random_case(seed, study_folder)
    for budget in (0, 7, 15, 310, None):
        found = fmeca.actions(study, budget=budget)
        least = min(risk for cost, risk in sets.values() if cost <= (math.inf if budget is None else budget))
        assert sets[tuple(found.chosen)] == (found.cost, least)
        assert (found.risk_before, found.risk_after) == pytest.approx((sets[()][1], least), rel=1e-12)
        assert budget is None or found.cost <= budget


@pytest.mark.parametrize("seed", range(3))
def test_the_curve_has_every_step(study_folder, seed):
    study, sets = random_case(seed, study_folder, size=6)
    steps = []
    for cost, risk in sorted(sets.values()):
        if not steps or risk < steps[-1][1]:
            steps.append((cost, risk))
    assert [sets[tuple(point["chosen"])] for point in fmeca.actions(study).curve] == steps


def near_the_budget(seed):
    """Costs that are tenths of a round sum, give or take a hair, and every set's exact cost and gain."""
    draw, size = random.Random(seed), 8
    tenth = Decimal(draw.choice((1, 3, 25, 77))).scaleb(draw.randint(-8, 13))
    hairs = [Decimal(1).scaleb(tenth.adjusted() - draw.randint(3, 12)) for _ in range(2)]
    costs = [tenth * draw.randint(1, 5) + draw.choice(hairs) * draw.randint(-2, 2) for _ in range(size)]
    costs[0] = draw.choice((costs[0], costs[0], hairs[0], tenth * 10**9))
    rows = [
        (draw.randint(1, 99), frozenset(draw.sample(range(size), draw.choice((1, 1, 2))))) for _ in range(10)
    ]
    groups = [[portfolio.RowState(gain, ()), portfolio.RowState(0, (need,))] for gain, need in rows]
    sets = {}
    for flags in product((0, 1), repeat=size):
        chosen = frozenset(n for n in range(size) if flags[n])
        sets[chosen] = (
            sum(Fraction(costs[n]) for n in chosen),
            sum(gain for gain, need in rows if need & chosen),
        )
    budgets = [tenth * draw.randint(3, 14) + hair for hair in (0, hairs[0], -hairs[1])]
    return portfolio.ActionProblem([float(cost) for cost in costs], groups), sets, budgets


@pytest.mark.parametrize("seed", range(40))
def test_costs_a_hair_from_the_budget_equal_brute_force(seed):
    problem, sets, budgets = near_the_budget(seed)
    for budget in budgets:
        cost, gain = sets[portfolio.best_portfolio(problem, float(budget))]
        assert cost <= budget
        assert gain == max(gain for cost, gain in sets.values() if cost <= Fraction(budget))


def priced(study_folder, costs, severities):
    return study_folder(
        worksheet=["id,mode,S,O,D", *(f"r{n},Fault {n},{s},5,5" for n, s in enumerate(severities))],
        actions=["id,cost,treats,occurrence", *(f"a{n},{cost},r{n},1" for n, cost in enumerate(costs))],
    )


@pytest.mark.parametrize(
    ("costs", "severities", "budget", "chosen", "cost"),
    [
        ([200000.01, 1000000.01, 200000, 200000.1, 100000], [9, 5, 1, 8, 9], 500000, ["a0", "a4"], 300000.01),
        ([0.1, 0.2], [9, 8], 0.3, ["a0", "a1"], 0.3),
        ([5e11, 500000000000.01], [9, 8], 1e12, ["a0"], 5e11),
        ([100000.01] * 30, [9] * 4 + [8] * 26, 500000, ["a0", "a1", "a2", "a3"], 400000.04),
    ],
)
def test_the_budget_holds_to_the_last_digit(study_folder, costs, severities, budget, chosen, cost):
    found = fmeca.actions(priced(study_folder, costs, severities), budget=budget)
    assert (found.chosen, found.cost) == (chosen, cost)


def test_the_curve_has_steps_that_are_a_cent_apart(study_folder):
    curve = fmeca.actions(priced(study_folder, [500000, 500000.01], [8, 9])).curve
    assert [point["cost"] for point in curve] == [0, 500000, 500000.01, 1000000.01]


@pytest.mark.parametrize(
    ("status", "code", "words"),
    [
        (1, "over-limit", "within 120 seconds"),
        (2, "solver-failed", "its own words"),
        (4, "solver-failed", "its own words"),
        (0, "solver-failed", "over the budget"),
    ],
)
def test_an_unproved_set_is_refused_for_its_own_reason(study_folder, monkeypatch, status, code, words):
    def solver(gains, **_):
        return SimpleNamespace(status=status, message="its own words", x=abs(gains) * 0 + 1)

    monkeypatch.setattr(portfolio, "milp", solver)
    with pytest.raises(fmeca.FmecaError, match=words) as caught:
        fmeca.actions(priced(study_folder, [3, 4], [8, 9]), budget=5)
    assert caught.value.code == code
    assert ("seconds" in str(caught.value)) == (status == 1)


def test_a_failure_of_the_presolve_is_overcome(study_folder, monkeypatch):
    solve, failure = portfolio.milp, SimpleNamespace(status=2, message="infeasible", x=None)
    monkeypatch.setattr(
        portfolio, "milp", lambda *a, **k: failure if k["options"]["presolve"] else solve(*a, **k)
    )
    assert fmeca.actions(priced(study_folder, [3, 4], [8, 9]), budget=5).chosen == ["a1"]


def test_a_worksheets_own_second_ratings_are_its_actions(text_file):
    sheet = text_file(
        "id,mode,S,O,D,Action,New S,New O,New D,Action cost",
        "a,Leaks,8,7,5,Seal,8,4,5,30",
        "b,Hums,2,7,5,Pad,2,1,5,5",
    )
    found = fmeca.actions(sheet, budget=32)
    assert (found.chosen, found.risk_before - found.risk_after) == (
        ["a"],
        pytest.approx(4**8 * (0.01 - 1e-3) * 0.45),
    )


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("x,a,,2,", "cell C2: the action has no cost"),
        ("x,z,5,2,", 'cell B2: .*"z"'),
        ("x,a,5,12,", "cell D2: .*12"),
        ("x,a,5,2,y", 'cell E2: .*"y"'),
    ],
)
def test_a_faulty_action_names_its_cell(study_folder, line, words):
    path = study_folder(
        worksheet=["id,mode,S,O,D", "a,Leaks,8,7,5"], actions=["id,treats,cost,O,requires", line]
    )
    with pytest.raises(fmeca.FmecaError, match=words):
        fmeca.actions(path, budget=10)


def test_a_cancelled_action_and_what_requires_it_are_not_chosen(study_folder):
    actions = ["id,treats,cost,O,D,requires,status", "x,a,1,1,,,Cancelled", "y,a,1,,1,x,", "z,a,1,6,,,"]
    assert fmeca.actions(
        study_folder(worksheet=["id,mode,S,O,D", "a,Leaks,8,7,5"], actions=actions)
    ).chosen == ["z"]


def test_what_the_solver_prints_stays_off_the_standard_output(root, monkeypatch, capfd):
    solve = portfolio.milp

    def talkative(*arguments, **options):
        os.write(1, b"HighsMipSolverData\n")
        return solve(*arguments, **options)

    monkeypatch.setattr(portfolio, "milp", talkative)
    assert fmeca.actions(root / "examples" / "pumping-station", budget=25000).chosen
    os.write(1, b"after")
    assert capfd.readouterr().out == "after"
