import hashlib
import math

import pytest

import fmeca

STUDY = {
    "settings": [
        "key,value",
        "scheme,en-50126-matrix",
        "mission time,1000 h",
        "currency,EUR",
        "life,10",
        "yearly hours,5000",
        "yearly distance,200000",
        "labour rate,60",
        "discount rate,5 %",
    ],
    "items": [
        "id,parent,quantity,failure rate,basis",
        "door,,,,",
        "motor,door,2,1e-5,field data",
        "switch,door,,5000 FIT,expert estimate",
    ],
    "worksheet": [
        "id,item,mode,severity,occurrence,mode ratio,effect probability,category,repair time,repair cost",
        "w1,motor,Stalls,2,2,0.6,0.5,service,2,300",
        "w2,motor,Hums,1,3,0.4,,minor,1,100",
        "w3,switch,Sticks,4,3,,,service,0.5,20",
    ],
    "actions": ["id,treats,occurrence,status", "A1,w3,1,done"],
    "operation": ["unit,time", "a,12000", "b,8000"],
    "failures": [
        "unit,time,category,repair time",
        "a,100,service,1",
        "a,5000,minor,2",
        "b,700,minor,1",
        "b,7000,minor,2",
    ],
    "events": ["id,failure rate,repair time,probability", "E1,1e-5,10,", "E2,2e-5,10,", "E3,1e-5,,"],
    "gates": ["id,type,inputs", "BOTH,and,E1;E2", "AGES,or,E3"],
    "hazards": [
        "id,hazard,causes,severity,frequency,measures,residual frequency,status",
        "H1,Opens,BOTH,3,3,A1,1,closed",
    ],
    "maintenance": [
        "id,item,interval,duration,labour,material",
        "M1,motor,50000 km,0.5,1,10",
        "M2,switch,6 months,0.25,0.5,0",
    ],
}
U1, U2 = 1e-4 / (1 + 1e-4), 2e-4 / (1 + 2e-4)
DOWN = 1.2e-5 * 2 + 8e-6 * 1 + 5e-6 * 0.5
YEARLY = 5000 * (1.2e-5 * 420 + 8e-6 * 160 + 5e-6 * 50) + 2 * 4 * 70 + 2 * 30

# Measure, subject, target, its value by hand, and the inputs that it rests on: a table, or a cell of one.
CASES = [
    ("document", "", "", None, ["plan.md", "requirements 1 evidence"]),
    (
        "mtbf",
        "door",
        ">= 20000 h",
        40_000,
        ["items", "items 2 failure rate", "items 3 failure rate", "requirements 1 target"],
    ),
    ("mtbf", "motor", ">= 1 year", 1e5 / 8760, ["items 2 failure rate"]),
    (
        "mtbf",
        "service",
        ">= 1e6 km",
        40 / 1.1e-5,
        ["worksheet", "items 3 failure rate", "worksheet 1 category", "settings 5 value", "settings 6 value"],
    ),
    ("mtbf", "AGES", ">= 5e4 h", 1e5, ["gates", "events", "events 3 failure rate"]),
    ("failure rate", "door", "<= 30000 FIT", 25_000, ["items 2 failure rate"]),
    ("demonstrated mtbf", "", ">= 2000 h", 2502.0, ["operation", "failures", "operation 1 time"]),
    (
        "demonstrated mtbf",
        "service",
        ">= 5000 h",
        20_000 / 3.88972,
        ["failures 1 category", "failures 2 category"],
    ),
    ("demonstrated failure rate", "", "<= 500 FPMH", 1e6 / 2502.0, ["operation", "failures"]),
    ("demonstrated mttr", "", "<= 4 h", 12 / 3.48954, ["failures", "failures 2 repair time"]),
    (
        "probability",
        "AGES",
        "<= 0.02",
        -math.expm1(-0.01),
        ["gates", "events 3 failure rate", "gates 2 inputs", "settings 2 value"],
    ),
    ("frequency", "BOTH", "<= 1e-8 /h", U1 * U2 * 0.2, ["events", "events 1 failure rate", "gates 1 type"]),
    (
        "acceptable risk",
        "worksheet",
        "",
        0,
        ["worksheet", "worksheet 1 severity", "worksheet 3 occurrence", "actions 1 status"],
    ),
    (
        "acceptable risk",
        "hazards",
        "",
        0,
        [
            "hazards",
            "hazards 1 severity",
            "hazards 1 frequency",
            "hazards 1 residual frequency",
            "hazards 1 measures",
        ],
    ),
    (
        "hazards closed",
        "",
        "",
        0,
        ["hazards", "actions", "hazards 1 status", "actions 1 status", "hazards 1 severity"],
    ),
    ("mttr", "", "<= 1.5 h", DOWN / 2.5e-5, ["worksheet", "worksheet 2 repair time", "items 2 failure rate"]),
    (
        "availability",
        "",
        ">= 99.9 %",
        100 / (1 + DOWN + 2 * 0.5 / 1250 + 0.25 / 2500),
        [
            "worksheet 1 repair time",
            "items 3 failure rate",
            "maintenance 1 duration",
            "maintenance 2 interval",
            "settings 5 value",
        ],
    ),
    (
        "maintenance cost",
        "",
        "<= 0.01 EUR/km",
        YEARLY / 2e5,
        [
            "maintenance",
            "worksheet 1 repair cost",
            "maintenance 1 labour",
            "maintenance 1 material",
            "settings 6 value",
            "settings 7 value",
        ],
    ),
    ("maintenance cost", "", "<= 6000 EUR", YEARLY * 7.721735, ["settings 4 value", "settings 8 value"]),
]


def write(study_folder, measure, subject, target, place="", text="", **tables):
    """The study with one requirement, less a table or a file, or with a cell replaced."""
    tables = {
        **STUDY,
        "requirements": ["id,measure,subject,target,evidence", f"R1,{measure},{subject},{target},plan.md"],
        **tables,
    }
    name, *cell = place.split(" ", 2)
    if cell:
        rows = [line.split(",") for line in tables[name]]
        rows[int(cell[0])][rows[0].index(cell[1])] = text
        tables[name] = list(map(",".join, rows))
    path = study_folder(**{key: lines for key, lines in tables.items() if cell or key != name})
    if name != "plan.md":
        (path / "plan.md").write_bytes(b"The plan")
    return path


@pytest.mark.parametrize(("measure", "subject", "target", "value"), [case[:4] for case in CASES])
def test_each_measure_by_hand(study_folder, measure, subject, target, value):
    (found,) = fmeca.case(write(study_folder, measure, subject, target)).requirements
    assert (found["verdict"], found["value"]) == ("met", value and pytest.approx(value, rel=1e-5))
    if target:
        assert found["margin"] == pytest.approx(abs(value - float(target.split()[1])), rel=1e-3)
        assert found["sources"]


@pytest.mark.parametrize(
    ("measure", "subject", "target", "place"), [(*case[:3], place) for case in CASES for place in case[4]]
)
def test_deleting_an_input_leaves_the_requirement_open(study_folder, measure, subject, target, place):
    (found,) = fmeca.case(write(study_folder, measure, subject, target, place)).requirements
    assert (found["verdict"], bool(found["reason"])) == ("open", True)


@pytest.mark.parametrize(
    ("measure", "subject", "target", "verdict"),
    [
        ("mtbf", "door", ">= 40000 h", "met"),
        ("mtbf", "door", "> 40000 h", "not-met"),
        ("mtbf", "door", ">= 40001", "not-met"),
        ("mtbf", "door", "<= 50000 h", "open"),
        ("mtbf", "door", ">= 5 EUR", "open"),
        ("mtbf", "dor", ">= 1 h", "open"),
        ("demonstrated mtbf", "", ">= 5000 h", "open"),
        ("demonstrated mtbf", "", ">= 12000 h", "not-met"),
        ("demonstrated mtbf", "", ">= 2400 h at 95 %", "open"),
        ("demonstrated mtbf", "servise", ">= 1 h", "open"),
        ("availability", "", ">= 99.9", "open"),
    ],
)
def test_verdicts_at_the_edges(study_folder, measure, subject, target, verdict):
    assert fmeca.case(write(study_folder, measure, subject, target)).requirements[0]["verdict"] == verdict


def test_a_document_is_hashed_and_must_lie_in_the_folder(study_folder, text_file):
    found = fmeca.case(write(study_folder, "document", "", "")).requirements[0]
    assert found["sha256"] == hashlib.sha256(b"The plan").hexdigest()
    outside = write(study_folder, "document", "", "", "requirements 1 evidence", str(text_file("secret")))
    assert fmeca.case(outside).requirements[0]["verdict"] == "open"


@pytest.mark.parametrize(
    ("place", "text", "words"),
    [
        ("actions 1 status", "open", "A1 is not completed"),
        ("hazards 1 residual frequency", "3", "class is Undesirable"),
        ("hazards 1 severity", "4", "4e-9 /h, above the design target of 1e-9 /h"),
    ],
)
def test_a_hazard_marked_closed_may_not_count_as_closed(run_json, study_folder, place, text, words):
    found = run_json("case", write(study_folder, "hazards closed", "", "", place, text), code=1)
    (hazard,) = found["hazards"]
    assert (found["requirements"][0]["verdict"], hazard["closed"], hazard["class"]) == (
        "not-met",
        False,
        "Undesirable",
    )
    assert words in hazard["reason"]
    assert hazard["frequency"] == pytest.approx(U1 * U2 * 0.2)


def test_a_calibrated_matrix_classes_the_computed_frequency(study_folder):
    path = write(
        study_folder,
        "hazards closed",
        "",
        "",
        settings=[*STUDY["settings"], "matrix,rates.toml"],
        hazards=["id,causes,severity,frequency,status", "H1,w1;w3,4,1,closed"],
    )
    scale = (
        'extends = "en-50126-matrix"\n[factors.occurrence]\nunit = "1/h"\ngeometric '
        "= { first = 1e-9, quotient = 10, levels = 6 }\n"
    )
    (path / "rates.toml").write_text(scale, encoding="utf-8")
    (hazard,) = fmeca.case(path).hazards
    assert (hazard["frequency"], hazard["class"], hazard["design_target"]) == (
        pytest.approx(1.1e-5),
        "Intolerable",
        1e-9,
    )


def test_costs_and_bases_by_hand(study_folder):
    found = fmeca.case(write(study_folder, "mtbf", "door", "1 h"))
    assert (found.life_cycle_cost["per_year"], found.life_cycle_cost["preventive"]) == pytest.approx(
        (YEARLY, 620)
    )
    assert [(b["basis"], b["share"]) for b in found.bases] == [
        ("tests or field data", pytest.approx(0.8)),
        ("expert's estimate", pytest.approx(0.2)),
    ]
    assert found.requirements[0]["basis"] == "expert's estimate"


def test_diff_tells_which_verdict_changed_and_why(study_folder):
    old, new = (
        write(study_folder, "mtbf", "door", ">= 20000 h", "items 2 failure rate", rate)
        for rate in ("1e-5", "1e-4")
    )
    (change,) = fmeca.diff(old, new).verdicts
    assert (change["id"], change["old"], change["new"]) == ("R1", "met", "not-met")
    assert "failure rate in items row 3" in change["why"]
    assert fmeca.diff(old, old).verdicts == []


def test_the_example_has_every_verdict_and_a_document(run_json, root, tmp_path):
    found = run_json("case", root / "examples" / "train-door", "--report", tmp_path / "case.html", code=1)
    assert {row["verdict"] for row in found["requirements"]} == {"met", "not-met", "open"}
    page = (tmp_path / "case.html").read_text(encoding="utf-8")
    assert page.index("<h2>Requirements") < page.index("<svg") < page.index("<h2>Evidence")


def warnings_of(case):
    return " ".join(note.text for note in case.notes if note.level == "warning")


@pytest.mark.parametrize(
    ("measure", "target", "tables", "words"),
    [
        ("demonstrated mtbf", "1 h", {"operation": ["unit,time", "a,6000", "a,9000", "b,8000"]}, "readings"),
        ("demonstrated mtbf", "1 h", {"failures": ["unit,time", "a,11800", "a,11900", "b,7900"]}, "rising"),
        # The motors' 2e-5 of 2.5e-5.
        ("availability", "0.9", {"worksheet": STUDY["worksheet"][:3]}, "only 80 %"),
    ],
)
def test_a_doubt_about_a_figure_reaches_the_case(study_folder, measure, target, tables, words):
    found = fmeca.case(write(study_folder, measure, "", target, **tables))
    assert words in found.requirements[0]["caveat"]
    assert any(note.text.startswith("R1: ") and words in note.text for note in found.notes)


def test_a_narrowed_worksheet_is_warned_of(study_folder, command_line):
    assert "--where" in warnings_of(
        fmeca.case(write(study_folder, "mttr", "", "2 h"), where={"item": "motor"})
    )


def test_two_confidences_must_agree(study_folder):
    rows = [f"R{c},demonstrated mtbf,>= 100 h at 95 %,{c}" for c in (95, 60)]
    path = write(study_folder, "", "", "", requirements=["id,measure,target,confidence", *rows])
    assert [row["verdict"] for row in fmeca.case(path).requirements] == ["met", "open"]


@pytest.mark.parametrize(("other", "verdict"), [("1 h", "open"), ("0,5 h", "not-met"), ("0.5 h", "met")])
def test_a_point_in_a_target_is_read_as_its_column_shows(study_folder, other, verdict):
    """The door's MTBF is 40,000 h. An id such as 1.1 shows nothing."""
    rows = ["id;measure;subject;target", "1.1;mtbf;door;>= 45.125 h", f"1.2;mtbf;door;{other}"]
    path = write(study_folder, "", "", "", requirements=rows)
    assert fmeca.case(path).requirements[0]["verdict"] == verdict


def test_a_hazard_names_what_it_cannot_read(study_folder):
    hazards = ["id,causes,severity,frequency,residual frequency", "H1,both,4,3,Seldom", "H2,BOTHH,4,3,"]
    found = fmeca.case(write(study_folder, "hazards closed", "", "", hazards=hazards))
    assert [h["frequency"] for h in found.hazards] == [pytest.approx(U1 * U2 * 0.2), None]
    assert found.hazards[0]["residual_ratings"] == {"severity": 4, "frequency": None}
    assert 'for H2: "BOTHH" is an unknown id' in warnings_of(found)
    assert "Incredible" in warnings_of(found)


def test_people_read_not_met_and_scripts_a_hyphen(run, study_folder):
    path = write(study_folder, "mtbf", "door", "1e9 h")
    assert "not-met" not in run("case", path, code=1).stdout
    assert "R1,not-met," in run("case", path, "--format", "csv", code=1).stdout
