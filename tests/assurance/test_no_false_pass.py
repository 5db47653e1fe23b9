"""No slip in the input turns a verdict to met, unless a warning names it. The study is made up.

Each requirement of the clean study misses its target by a hair, so any change that flatters its figure shows.
"""

import csv
import io
import random
from functools import cache

import pytest

import fmeca
from fmeca.errors import FmecaError
from fmeca.sheets import Book, parse_book
from fmeca.study.schema import fields_of

TABLES = {
    "settings": """key,value
scheme,en-50126-matrix
mission time,6000 h
currency,EUR
life,20 years
yearly hours,5000 h
yearly distance,200000 km
labour rate,60
discount rate,3 %
""",
    "items": """id,parent,quantity,failure rate (1/h)
pump,,1,
drive,pump,2,
motor,drive,1,4e-06
seal,drive,3,2e-06
valve,pump,2,1e-06
""",
    "worksheet": """id,item,mode,severity,occurrence,mode ratio,effect probability,category,repair time (h),repair cost
W1,motor,Stalls,Marginal,Remote,0.7,0.9,service,6,900
W2,motor,Hums,Insignificant,Remote,0.3,0.5,minor,1,100
W3,seal,Leaks,Critical,Occasional,1,1,service,2,50
W4,valve,Sticks,Marginal,Remote,1,0.8,minor,3,200
""",
    "events": """id,probability,failure rate (1/h),repair time (h),test interval (h),common cause group,beta
A,,3e-06,,4380,relays,0.1
B,,3e-06,,4380,relays,0.1
C,,2e-05,48,,,
D,0.02,,,,,
""",
    "gates": """id,type,inputs
HARM,and,TRIP;C
TRIP,and,A;B
SPILL,and,W3;D
""",
    "blocks": """id,type,inputs
RUNS,series,motor;valve
""",
    "maintenance": """id,item,interval (h),duration (h),labour (h),material
M1,seal,2190,0.5,1.5,20
M2,pump,8760,4,12,300
""",
    "operation": """unit,time (h)
north,30000
south,24000
""",
    "failures": """unit,time (h),category,relevant,repair time (h)
north,9000,service,yes,5
north,21000,minor,no,0.5
south,7000,service,yes,3
south,15000,minor,yes,2
""",
    "actions": """id,action,treats,status
A1,Add a tray,W3,open
""",
    "hazards": """id,hazard,causes,severity,frequency,measures,residual severity,residual frequency,status
H1,Acid spills,SPILL,Catastrophic,Improbable,,Catastrophic,Improbable,closed
H2,Hand is caught,,Marginal,Remote,A1,Marginal,Improbable,closed
""",
}
# Each with its subject, its sign and unit, and its confidence.
MEASURED = [
    ("mtbf", "drive", ">=", "h", ""),
    ("mtbf", "service", ">=", "km", ""),
    ("mtbf", "RUNS", ">=", "h", ""),
    ("failure rate", "pump", "<=", "FIT", ""),
    ("demonstrated mtbf", "service", ">=", "h", "95 %"),
    ("demonstrated failure rate", "", "<=", "/h", "95 %"),
    ("demonstrated mttr", "", "<=", "h", "95 %"),
    ("probability", "TRIP", "<=", "", ""),
    ("frequency", "HARM", "<=", "/h", ""),
    ("frequency", "SPILL", "<=", "/h", ""),
    ("mttr", "motor", "<=", "h", ""),
    ("availability", "pump", ">=", "", ""),
    ("maintenance cost", "pump", "<=", "EUR/km", ""),
    ("maintenance cost", "", "<=", "EUR", ""),
]
JUDGED = [
    ("acceptable risk", "worksheet"),
    ("acceptable risk", "hazards"),
    ("hazards closed", ""),
    ("document", ""),
]
HEADER = ["id", "measure", "subject", "target", "confidence", "response"]
HAIR = 1e-6
parsed = cache(parse_book)


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def run(tables):
    grids = []
    for name, rows in tables.items():
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        grids += parsed(text.getvalue().encode(), f"{name}.csv").grids
    return fmeca.case(Book("pump", "text", tuple(grids)))


def requirements(limits):
    measured = [
        [measure, subject, f"{sign} {limit!r} {unit}", level]
        for (measure, subject, sign, unit, level), limit in zip(MEASURED, limits, strict=True)
    ]
    rows = [*measured, *([*pair, "", ""] for pair in JUDGED)]
    return [HEADER, *([f"R{n}", *row, "complies"] for n, row in enumerate(rows, 1))]


@pytest.fixture(scope="module")
def figures():
    tables = {name: rows_of(text) for name, text in TABLES.items()}
    found = run(tables | {"requirements": requirements([1] * len(MEASURED))}).requirements
    return [row["value"] for row in found[: len(MEASURED)]]


def study(figures, margin):
    """With targets that the figures miss by this share, or with a negative one meet."""
    limits = [
        x * (1 + margin if row[2] == ">=" else 1 - margin) for x, row in zip(figures, MEASURED, strict=True)
    ]
    return {name: rows_of(text) for name, text in TABLES.items()} | {"requirements": requirements(limits)}


def silent_passes(tables, *causes):
    """The requirements that are met with no warning on them that names a cause. A refusal passes none."""
    try:
        result = run(tables)
    except FmecaError:
        return []
    told = [x.text for x in result.notes if x.level == "warning" and any(cause in x.text for cause in causes)]
    excused = {word for text in told for word in text.partition(":")[0].replace(",", "").split()}
    return [row["id"] for row in result.requirements if row["verdict"] == "met" and row["id"] not in excused]


def test_the_clean_study_is_just_on_the_edge(figures):
    missed, met = run(study(figures, HAIR)), run(study(figures, -HAIR))
    assert "met" not in {row["verdict"] for row in missed.requirements}
    assert {row["verdict"] for row in met.requirements[: len(MEASURED)]} == {"met"}
    assert [note.text for note in met.notes if note.code.startswith(("unused", "default"))] == []
    assert met.unused == []
    measures = {row["measure"] for row in met.requirements}
    assert measures == {value for value, _ in fields_of("requirements")["measure"].choices}


COLUMNS = [
    (table, heading)
    for table, text in {**TABLES, "requirements": ",".join(HEADER)}.items()
    for heading in rows_of(text)[0]
    if table != "settings"
]


def changed(tables, table, heading, change):
    """`change` gives a column's new cells from its old ones, with the heading first, or None to delete it."""
    columns = [list(cells) for cells in zip(*tables[table], strict=True)]
    columns = [change(cells) if cells[0] == heading else cells for cells in columns]
    return tables | {table: [list(row) for row in zip(*filter(None, columns), strict=True)]}


@pytest.mark.parametrize(("table", "heading"), COLUMNS)
def test_a_renamed_or_deleted_column(figures, table, heading):
    clean, field = study(figures, HAIR), heading.partition(" (")[0]
    nonsense = "".join(random.Random(table + heading).choices("qxzjkv", k=7))
    renamed = changed(clean, table, heading, lambda cells: [nonsense, *cells[1:]])
    assert silent_passes(renamed, nonsense, f"{field} (") == []
    assert silent_passes(changed(clean, table, heading, lambda _: None), f"{field} (") == []


TIMES = {"min": 1 / 60, "days": 24, "weeks": 168, "mths": 730, "years": 8760, "x1000 h": 1000, "1000 h": 1000}
RATES = {
    "FIT": 1e-9,
    "FITs": 1e-9,
    "FPMH": 1e-6,
    "pa": 1 / 8760,
    "per year": 1 / 8760,
    "E-6": 1e-6,
    "%/1000 h": 1e-5,
}
QUANTITIES = [(table, heading) for table, heading in COLUMNS if "(" in heading]


@pytest.mark.parametrize(("table", "heading"), QUANTITIES)
def test_a_quantity_in_other_units_gives_the_same_figures(figures, table, heading):
    chance, field = random.Random(table + heading), heading.partition(" (")[0]
    # Months and years between tasks are the calendar's, and so another quantity.
    units = RATES if "1/h" in heading else {"min": 1 / 60, "x1000 h": 1000} if field == "interval" else TIMES
    unit, size = chance.choice(sorted(units.items()))

    def restated(cells):
        return [f"{field} ({unit})", *(cell and repr(float(cell) / size) for cell in cells[1:])]

    found = run(changed(study(figures, HAIR), table, heading, restated)).requirements
    assert [row["value"] for row in found[: len(MEASURED)]] == pytest.approx(figures, rel=1e-9)


@pytest.mark.parametrize(("table", "heading"), QUANTITIES)
def test_a_quantity_in_a_unit_that_is_not_known(figures, table, heading):
    field = heading.partition(" (")[0]
    unit = random.Random(table + heading).choice(
        ["shifts", "fortnights", "quarters", "working days", "m", "lakh"]
    )
    # Whichever way the unit goes, one of the two flatters.
    for size in (8, 1 / 8):

        def restated(cells, size=size):
            return [f"{field} ({unit})", *(cell and repr(float(cell) / size) for cell in cells[1:])]

        assert silent_passes(changed(study(figures, HAIR), table, heading, restated)) == []


KEYS = [
    ("settings", "key"),
    ("items", "parent"),
    ("worksheet", "item"),
    ("worksheet", "category"),
    ("events", "common cause group"),
    ("gates", "inputs"),
    ("blocks", "inputs"),
    ("maintenance", "item"),
    ("failures", "unit"),
    ("failures", "category"),
    ("failures", "relevant"),
    ("hazards", "causes"),
    ("hazards", "measures"),
    ("actions", "status"),
    ("requirements", "subject"),
]


@pytest.mark.parametrize(("table", "heading"), KEYS)
def test_a_misspelt_key(figures, table, heading):
    chance, clean = random.Random(table + heading), study(figures, HAIR)
    place = clean[table][0].index(heading)
    filled = [at for at, row in enumerate(clean[table]) if at and row[place]]
    for row in chance.sample(filled, min(2, len(filled))):
        text = clean[table][row][place]
        at = chance.randrange(1, len(text))
        slip = chance.choice([text[:at] + text[at + 1 :], text[:at] + "x" + text[at:]])

        def misspelt(cells, row=row, slip=slip):
            return [slip if number == row else cell for number, cell in enumerate(cells)]

        assert silent_passes(changed(clean, table, heading, misspelt), slip) == []


def test_a_silent_pass_would_be_seen(figures):
    better = changed(
        study(figures, HAIR), "items", "quantity", lambda cells: [cells[0], *["1"] * (len(cells) - 1)]
    )
    assert "R4" in silent_passes(better, "quantity (")
