"""How a worksheet is laid out never changes what it says, and no grid gives a traceback."""

import random

import pytest

import fmeca
from fmeca.errors import FmecaError

HEADINGS = {
    "item": ["Item", "Component", "Process step"],
    "mode": ["Failure mode", "Potential Failure Mode", "Fehlerart"],
    "effect": ["Effect", "Potential effect(s) of failure"],
    "cause": ["Cause", "Potential cause(s) / mechanism(s)"],
    "severity": ["Severity", "S", "Sev", "Severity (1-10)"],
    "occurrence": ["Occurrence", "O", "Likelihood"],
    "detection": ["Detection", "D", "Detectability"],
    "rpn": ["RPN", "Risk priority number"],
    "control": ["Detection method", "Current controls"],
    "remark": ["Remarks", "Owner"],
}
TEXTS = ["Seal wears", "System failure", "Total loss", "Design error", "Note missing", "No output", "Noise"]
TITLES = ["FMEA of the pump", "Team:|Ann|Date:|2024-05-01", "Severity and occurrence were agreed in May", ""]
FACTORS = ("severity", "occurrence", "detection")


def failures(rng):
    rows = []
    for number in range(rng.randint(2, 12)):
        row = {name: rng.choice(TEXTS) for name in HEADINGS} | {"mode": f"Fault {number}"}
        row |= {name: rng.randint(1, 10) for name in FACTORS}
        if rows and rng.random() < 0.4:
            row |= {name: rows[-1][name] for name in ("item", "mode", "effect", "severity")}
        rows.append(row | {"rpn": row["severity"] * row["occurrence"] * row["detection"]})
    return rows


def drawing(rng, rows):
    names = rng.sample(list(HEADINGS), len(HEADINGS))
    case = rng.choice([str, str.upper, str.lower])
    header = "|".join(case(rng.choice(HEADINGS[name])) for name in names)
    lines = [*rng.sample(TITLES, rng.randint(0, 4)), header]
    if rng.random() < 0.3:
        lines.append("|".join("^" for _ in names))
    same = rng.choice(["^", "", None])
    for before, row in zip([None, *rows], rows, strict=False):
        cells = {name: str(row[name]) for name in names}
        if before and before["mode"] == row["mode"] and same is not None:
            cells |= dict.fromkeys(("item", "mode", "effect", "severity"), same)
        elif before:
            lines += rng.choice([[], [], [""], [header], ["NEXT SECTION|<|<|<|<|<|<|<|<|<"]])
        lines.append("|".join(cells.values()))
    margin = "|" * rng.randint(0, 2)
    return "\n".join(margin + line for line in lines)


@pytest.mark.parametrize("seed", range(40))
def test_the_layout_makes_no_difference(draw, seed):
    rng = random.Random(seed)
    rows = failures(rng)
    ranking = fmeca.rank(draw(drawing(rng, rows)), scheme="iec-60812")
    keys = ("item", "mode", "effect", "cause", "rpn", *FACTORS)
    found = [{**row, **row["ratings"]} for row in sorted(ranking.rows, key=lambda row: row["row"])]
    assert [[row[key] for key in keys] for row in found] == [[row[key] for key in keys] for row in rows]
    assert not list(ranking.unrated)
    assert not list(ranking.findings)


NAMES = [
    *(name for names in HEADINGS.values() for name in names),
    "AP",
    "#",
    "Rating",
    "New S",
    "Detection %",
]
CELLS = [*"0123456789", *[""] * 8, *TEXTS, "High", "Low", "A", "IV", "TBD", "#REF!", "3-4", "50%", "0.01"]
CELLS += ["Total", "1e999", "-1", "100", "5 ppm", "1 = worst, 5 = best", "Item: Pump", "²", "nan", "'"]


@pytest.mark.parametrize("seed", range(60))
def test_a_random_grid_is_ranked_or_refused(draw, seed):
    rng = random.Random(seed)
    separator, name = rng.choice([("|", "study.xlsx"), (";", "study.csv")])
    width = rng.randint(2, 9)
    pools = [
        rng.sample(CELLS, rng.randint(1, 8)) + list("2357") * rng.choice([0, 3]) for _ in range(width + 1)
    ]
    lines = []
    for number in range(rng.randint(1, 14)):
        heads = number == 0 or rng.random() < 0.15
        cells = [rng.choice(NAMES if heads else pool) for pool in pools[: width + (rng.random() < 0.1)]]
        lines.append(separator.join(cells))
    try:
        study = fmeca.read(draw("\n".join(lines), name))
        fmeca.inspect(study).tables()
        ranking = fmeca.rank(study)
    except FmecaError as error:
        assert error.file == name
    else:
        # Only detection may be lacking, in a table that has no such column.
        lacking = {key for row in ranking.rows for key, rating in row["ratings"].items() if rating is None}
        assert lacking <= {"detection"}
        assert len(ranking.rows) + len(ranking.unrated) == study.worksheet.height
