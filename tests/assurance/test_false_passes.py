"""Ways in which a gate, a hazard or a worksheet could seem to meet a requirement that it does not."""

import pytest

import fmeca
from fmeca.assurance.gates import Gates

EVENTS = "id,failure rate,probability,repair time,test interval"
HAZARDS = "id,causes,severity,frequency,measures,residual severity,residual frequency,status"
STUDY = {
    "events": [EVENTS, "BAD,1e-5,,,", "GOOD,1e-11,,,", "CHANCE,,0.1,,", "BLANK,,,,", "FAIR,5e-8,,,"],
    "gates": ["id,type,inputs", "OPENS,or,BAD", "SAFE,or,GOOD", "MIXED,or,GOOD;CHANCE", "BROKEN,or,BLANK"],
    "actions": ["id,status", "DONE,done", "OPEN,open", "NONE,", "TWICE,open", "TWICE,done"],
}


@pytest.fixture
def judged(study_folder):
    def judge(*requirements, settings=("mission time,30 years",), **tables):
        rows = ["id,measure,subject,target", *(f"R{n},{row}" for n, row in enumerate(requirements))]
        return fmeca.case(study_folder(requirements=rows, settings=["key,value", *settings], **tables))

    return judge


def verdicts(case):
    return [row["verdict"] for row in case.requirements]


@pytest.mark.parametrize(
    ("events", "logic", "requirement", "verdict", "value"),
    [
        (["A,1e-4,,,"], "or,A", "frequency,T,<= 1e-9 /h", "not-met", 1e-4),
        (["A,0.4/year,,,", "B,,0.02,,"], "and,A;B", "frequency,T,<= 1e-4 /year", "not-met", 8e-3),
        (["A,1e-10,,,"], "or,A", "frequency,T,<= 1e-9 /h", "met", 1e-10),
        (["A,1e-10,,,", "B,,0.5,,"], "or,A;B", "frequency,T,<= 1e-9 /h", "open", 1e-10),
        (["A,1e-10,,5,", "B,,0.5,,"], "or,A;B", "mtbf,T,>= 1e9 h", "open", 1e10),
        (["A,,0.1,,"], "or,A", "frequency,T,<= 1e-9 /h", "open", None),
        (["A,0,,,"], "or,A", "frequency,T,<= 1e-9 /h", "open", 0),
        (["A,1e-10,,,", "B,1e-10,,,"], "xor,A;B", "frequency,T,<= 1e-9 /h", "open", None),
        # Down 91 % of the time, A can seldom fail again.
        (["A,1e-3,,1e4,", "B,1e-9,,,"], "and,A;B", "frequency,T,<= 1e-7 /h", "open", 2.48e-8),
        (["A,1e-8,,,", "B,1e-14,,,100"], "or,A;B", "probability,T,<= 2e-3", "open", 1.313e-3),
        (["A,1e-8,,,", "B,1e-14,,,100"], "or,A;B", "probability,T,<= 3e-3", "met", 1.313e-3),
        (["A,1e-3,,,"], "not,A", "probability,T,<= 1e-3", "open", 0),
        (["A,3e-6,,,8760", "B,3e-6,,,8760"], "2oo2,A;B", "probability,T,<= 1e-3", "not-met", 0.025826),
    ],
)
def test_gates(judged, events, logic, requirement, verdict, value):
    [row] = judged(requirement, events=[EVENTS, *events], gates=["id,type,inputs", f"T,{logic}"]).requirements
    assert (row["verdict"], row["value"]) == (
        verdict,
        value if value is None else pytest.approx(value, rel=2e-3),
    )


@pytest.mark.parametrize(
    ("event", "setting", "verdict"),
    [("A,1e-6,,,", "mission time,0", "open"), ("A,1e-6,,,", "", "open"), ("A,1e-6,,1e5,", "", "not-met")],
)
def test_no_mission_is_no_short_mission(judged, event, setting, verdict):
    tables = {"events": [EVENTS, event], "gates": ["id,type,inputs", "T,or,A"]}
    assert verdicts(judged("probability,T,<= 0.02", settings=[setting or "title,t"], **tables)) == [verdict]


def test_a_redundant_pair_ends_with_the_rate_of_one(study_folder):
    tables = {"events": [EVENTS, "A,1e-4,,,", "B,1e-4,,,"], "blocks": ["id,type,inputs", "T,parallel,A;B"]}
    found = Gates(fmeca.read(study_folder(**tables))).evidence("T", "failure rate")
    assert (found.value, found.cautious[0]) == pytest.approx((1e-4 / 1.5, 1e-4))


LOG = [
    ("SAFE,Catastrophic,Incredible,,,", True),
    ("OPENS,Catastrophic,Incredible,,,", False),
    ("FAIR,Catastrophic,Incredible,,,", False),
    ("FAIR,Critical,Incredible,,,", True),
    ("OPENS,Marginal,Incredible,,,", True),
    ("OPENS,Catastrophic,Remote,DONE,,Incredible", False),
    ("OPENS,Catastrophic,Remote,DONE,,Incredible (1e-10/h)", False),
    ("OPENS,Catastrophic,Incredible,DONE,Marginal,", True),
    ("OPENS,Catastrophic,Incredible,OPEN,Marginal,", None),
    ("OPENS,Catastrophic,Incredible,,Marginal,", None),
    ("BAD;CHANCE,Catastrophic,Incredible,,,", False),
    *((f"GOOD;{cause},Catastrophic,Incredible,,,", None) for cause in ("CHANCE", "BLANK", "BROKEN", "OPNES")),
    ("MIXED,Catastrophic,Incredible,,,", None),
    *((f",Catastrophic,{text},,,", False) for text in ("1e-5/h", "2 FIT", "Incredible (1e-5/h)", "weekly")),
    (",Catastrophic,1 - Incredible: 1 in 100 years,,,", False),
    (",Catastrophic,1e-10/h,,,", None),
    (",Catastrophic,Incredible (1e-9/h),,,", True),
    (",Catastrophic,Incredible (> 1e-10/h),,,", None),
    (",Catastrophic,Incredible (8e-6/year),,,", None),
    (",Catastrophic,Remote (1e-5/h),DONE,,Incredible", False),
    (",Catastrophic,Remote (1e-5/h),DONE,,Incredible (1e-10/h)", True),
    (",Catastrophic,Incredible,DONE,,Incredible (1e-5/h)", False),
    (",Catastrophic,Incredible (1e-5/h),,,Incredible (1e-10/h)", None),
    (",1 - Catastrophic,Remote,,,", None),
    (",4 - Catastrophic,Incredible,,,", True),
    (",Critical,Probable,DONE,,Incredible", True),
    *((f",Critical,Probable,{name},,Incredible", None) for name in ("OPEN", "NONE", "TWICE", "LOST")),
]


def test_the_hazard_log(judged):
    hazards = [HAZARDS, *(f"H{n},{row},closed" for n, (row, _) in enumerate(LOG))]
    found = judged(
        "acceptable risk,hazards,",
        settings=["mission time,1 year", "yearly hours,6000"],
        hazards=hazards,
        **STUDY,
    )
    assert [(row, h["acceptable"]) for (row, _), h in zip(LOG, found.hazards, strict=True)] == LOG
    assert [bool(h["closed"]) for h in found.hazards] == [bool(acceptable) for _, acceptable in LOG]
    assert (verdicts(found), found.hazards[1]["frequency"]) == (["not-met"], pytest.approx(1e-5))


@pytest.mark.parametrize(
    ("setting", "verdict"),
    [
        ("design targets,none", "met"),
        ("design targets,1e-4 /h; 1e-3 /h", "met"),
        ("design targets,Catastrophic: 0.1/year", "met"),
        ("design targets,Critical = 5000 FIT", "not-met"),
        ("design targets,1e-6", "not-met"),
        ("design targets,100", "open"),
        ("design targets,Catastrofic: 1e-4/h", "open"),
        ("matrix,iec-60812-matrix", "met"),
    ],
)
def test_a_setting_changes_the_design_targets(judged, setting, verdict):
    tables = {"events": STUDY["events"][:2], "hazards": [HAZARDS, "H1,BAD,4,1,,,,closed"]}
    assert verdicts(judged("hazards closed,,", settings=[setting], **tables)) == [verdict]


@pytest.mark.parametrize(("rates", "verdict"), [(("", ""), "met"), (("1e-11", ""), "open")])
def test_a_worksheet_may_be_qualitative_but_not_in_part(judged, rates, verdict):
    sheet = [
        "id,mode,severity,occurrence,failure rate",
        f"W1,Sticks,1,1,{rates[0]}",
        f"W2,Leaks,1,1,{rates[1]}",
    ]
    found = judged("hazards closed,,", worksheet=sheet, hazards=[HAZARDS, "H1,W2,4,1,,,,closed"])
    assert verdicts(found) == [verdict]
    assert any(note.level == "warning" and "H1" in note.text for note in found.notes)


def test_a_stated_class_that_the_matrix_contradicts(study_folder):
    rows = ["H1,Critical,Probable,Tolerable,", "H2,Marginal,Remote,T,Undesirable", "H3,Marginal,Remote,High,"]
    rows += ["H4,Marginal,Remote,Tolerable (R3),tolerable", "H5,Marginal,,Tolerable,"]
    path = study_folder(
        requirements=["id,measure"], hazards=["id,severity,frequency,Initial risk,Residual risk", *rows]
    )
    findings = [(f["code"], f["cell"]) for f in fmeca.check(path).findings if f["cell"]]
    assert findings == [
        ("class-mismatch", "D2"),
        ("class-mismatch", "E3"),
        ("unreadable-rating", "D4"),
        ("not-checked", "D6"),
    ]
    assert "give Intolerable" in fmeca.check(path).findings[0]["message"]
    assert [h["acceptable"] for h in fmeca.case(path).hazards] == [False, None, None, True, None]


def test_a_column_of_prose_headed_risk_states_no_class(study_folder):
    path = study_folder(
        requirements=["id,measure"],
        hazards=["id,risk,severity,frequency", "H1,A hand is pinched,Marginal,Remote"],
    )
    assert fmeca.case(path).hazards[0]["acceptable"] is True


AFTER = "id,mode,severity,occurrence,action,{}revised severity,revised occurrence"


@pytest.mark.parametrize(
    ("sheet", "actions", "verdict"),
    [
        ([AFTER.format("status,"), "W1,Sticks,4,4,Guard,done,4,1"], [], "met"),
        ([AFTER.format("status,"), "W1,Sticks,4,4,Guard,,4,1"], [], "open"),
        ([AFTER.format("action taken,"), "W1,Sticks,4,4,Guard,,4,1"], [], "open"),
        ([AFTER.format("action taken,"), "W1,Sticks,4,4,Guard,Fitted,4,1"], [], "met"),
        ([AFTER.format(""), "W1,Sticks,4,4,Guard,4,1"], [], "met"),
        ([AFTER.format(""), "W1,Sticks,4,4,,4,1"], [], "open"),
        ([AFTER.format(""), "W1,Sticks,4,4,Guard,4,1"], ["A1,W1,,open"], "open"),
        ([AFTER.format("status,"), "W1,Sticks,4,1,Guard,done,4,4"], [], "not-met"),
        ([AFTER.format("status,"), "W1,Sticks,4,4,Guard,done,4,3"], ["A1,W1,1,done"], "open"),
        (["id,mode,severity,occurrence", "W1,Sticks,4,1"], ["A1,W1,5,done"], "not-met"),
        (["id,mode,severity,occurrence", "W1,Sticks,4,4", "W1,Leaks,1,1"], ["A1,W1,1,done"], "open"),
        (["id,mode,severity,occurrence,risk class", "W1,Sticks,4,1,Intolerable"], [], "open"),
    ],
)
def test_the_residual_risk_of_a_worksheet(judged, sheet, actions, verdict):
    tables = {"actions": ["id,treats,occurrence,status", *actions]} if actions else {}
    found = judged(
        "acceptable risk,worksheet,", settings=["scheme,en-50126-matrix"], worksheet=sheet, **tables
    )
    assert verdicts(found) == [verdict]
