"""A heading that makes no sense, or a column or a sheet too many, gives the same ranking or a warning that names it."""

import itertools
import random

import pytest

import fmeca
from fmeca.errors import FmecaError
from fmeca.study.parsing import best_assignment

HEADINGS = {
    "item": ["Item", "Process step", "Bauteil"],
    "mode": ["Failure mode", "Potential Failure Mode", "Způsob poruchy"],
    "effect": ["Effect", "Potential Failure Effect", "Effets"],
    "severity": ["Severity", "S", "Impact"],
    "cause": ["Cause", "Potential cause(s) of failure"],
    "occurrence": ["Occurrence", "O", "Likelihood"],
    "control": ["Current controls", "Detection method"],
    "detection": ["Detection", "D", "Detectability"],
    "rpn": ["RPN", "Risk priority number"],
    "action": ["Recommended action"],
}
FACTORS = ("severity", "occurrence", "detection")
WORDS = [
    "seal",
    "bolt",
    "frost",
    "wears",
    "jams",
    "early",
    "loose",
    "cable",
    "rusts",
    "flow",
    "noise",
    "drifts",
]
NUMBER_DECOYS = [
    "Qty",
    "Severity",
    "Old severity",
    "Impact",
    "Probability",
    "Cost",
    "Weight",
    "Detection time",
    "P",
]
TEXT_DECOYS = ["Description", "Effect", "Failure", "Root cause", "Supplier", "Hazard", "Consequence"]


def phrase(rng):
    return " ".join(rng.sample(WORDS, 3)).capitalize()


def worksheet(rng):
    """Columns as a heading and its cells, by role. Some severities are blank, as where an effect goes on."""
    count = rng.randint(5, 9)
    roles = [role for role in HEADINGS if role != "rpn" or rng.random() < 0.5]
    cells = {role: [phrase(rng) for _ in range(count)] for role in roles}
    cells |= {role: [rng.randint(2, 10) for _ in range(count)] for role in FACTORS}
    if "rpn" in roles:
        cells["rpn"] = [s * o * d for s, o, d in zip(*(cells[role] for role in FACTORS), strict=True)]
    if rng.random() < 0.5:
        roles.sort(key=lambda role: role in (*FACTORS, "rpn", "action"))
    return {role: (rng.choice(HEADINGS[role]), cells[role]) for role in roles}


def drawn(columns):
    rows = zip(*([heading, *cells] for heading, cells in columns), strict=True)
    return "".join("|".join(map(str, row)) + "\n" for row in rows)


def wanted(columns):
    return sorted(zip(*(columns[role][1] for role in ("mode", "effect", "cause", *FACTORS)), strict=True))


def check(path, columns, name):
    try:
        ranking = fmeca.rank(path, scheme="iec-60812")
    except FmecaError as error:
        assert name in str(error)
        return
    found = [(row["mode"], row["effect"], row["cause"], *row["ratings"].values()) for row in ranking.rows]
    if sorted(found, key=str) != sorted(wanted(columns), key=str):
        assert any(name in note.text for note in ranking.notes if note.level == "warning")


@pytest.mark.parametrize("seed", range(40))
def test_a_heading_of_nonsense(draw, seed):
    rng = random.Random(seed)
    columns = worksheet(rng)
    role = rng.choice(["mode", "effect", "cause", *FACTORS, *columns])
    columns[role] = ("Zxqv", columns[role][1])
    check(draw(drawn(columns.values())), columns, "Zxqv")


@pytest.mark.parametrize("seed", range(40))
def test_a_decoy_column(draw, seed):
    rng = random.Random(seed)
    columns = worksheet(rng)
    numeric = rng.random() < 0.6
    heading = rng.choice(NUMBER_DECOYS if numeric else TEXT_DECOYS)
    cells = [rng.randint(1, 10) if numeric else phrase(rng) for _ in columns["mode"][1]]
    shown = list(columns.values())
    at = rng.randint(0, len(shown))
    shown.insert(at, (heading, cells))
    check(draw(drawn(shown)), columns, f'{"ABCDEFGHIJK"[at]} ("{heading}")')


@pytest.mark.parametrize("seed", range(20))
def test_a_decoy_sheet(draw, seed):
    rng = random.Random(seed)
    columns = worksheet(rng)
    kept = rng.choice([list(columns), ["mode", *FACTORS], ["item", *FACTORS], FACTORS, ["mode", "action"]])
    rows = rng.sample(range(len(columns["mode"][1])), rng.randint(2, 4))
    decoy = {role: (columns[role][0], [columns[role][1][at] for at in rows]) for role in kept}
    if "mode" in decoy and len(kept) < len(columns) and rng.random() < 0.5:
        decoy["mode"] = ("Row labels", decoy["mode"][1])
    sheets = [f"== FMEA\n{drawn(columns.values())}", f"== Decoy\n{drawn(decoy.values())}"]
    check(draw("".join(rng.sample(sheets, 2))), columns, "Decoy")


@pytest.mark.parametrize("seed", range(30))
def test_the_assignment_is_the_best_by_brute_force(seed):
    rng = random.Random(seed)
    roles, columns = "abcd", "VWXYZ"
    scores = {role: {c: rng.uniform(-3, 9) for c in rng.sample(columns, rng.randint(0, 5))} for role in roles}
    choices = itertools.permutations([*columns, *[None] * len(roles)], len(roles))
    best = max(sum(scores[r].get(c, 0) for r, c in zip(roles, choice, strict=True)) for choice in choices)
    total, chosen = best_assignment(scores)
    assert total == pytest.approx(best) == sum(scores[role][column] for role, column in chosen.items())
    assert len(set(chosen.values())) == len(chosen)
