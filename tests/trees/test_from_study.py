"""Fault trees from a study's tables. The expected rates are worked out by hand."""

import pytest

import fmeca
from fmeca.errors import FmecaError
from fmeca.results import doubts_in
from fmeca.trees import model
from fmeca.trees.from_study import tree_of

HEAD = "id,name,type,inputs"
EVENT = "id,probability,failure rate,repair time,test interval,common cause group,beta"
ABC = ["id,probability", "A,0.1", "B,0.2", "C,0.3"]
ITEMS = [
    "id,parent,quantity,failure rate,basis",
    "set,,2,,",
    "pump,set,1,1e-5,tests",
    "valve,set,3,2e-6,tests",
]
SHEET = [
    "id,item,mode,effect,severity,occurrence,mode ratio,effect probability,repair time",
    "W1,valve,Sticks,No flow,5,3,0.25,0.5,4",
    "W2,set,Shakes,Noise,2,3,,,",
]


@pytest.fixture
def tree(study_folder):
    return lambda gate=None, **tables: tree_of(fmeca.read(study_folder(**tables)), gate)


@pytest.fixture
def refusal(tree):
    def refused(gate=None, **tables):
        with pytest.raises(FmecaError) as caught:
            tree(gate, **tables)
        return str(caught.value)

    return refused


@pytest.mark.parametrize(
    ("table", "typed", "kind", "least"),
    [
        ("gates", "AND", "and", 0),
        ("gates", "Or gate", "or", 0),
        *(("gates", typed, "atleast", 2) for typed in ("2 of 3", "2/3", "2oo3", "2-out-of-3", "at least 2")),
        ("gates", "1 of 3", "atleast", 1),
        ("blocks", "series", "or", 0),
        ("blocks", "parallel", "and", 0),
        ("blocks", "1oo3", "atleast", 3),
        ("blocks", "3 of 3", "atleast", 1),
    ],
)
def test_types(tree, table, typed, kind, least):
    gate = tree(events=ABC, **{table: [HEAD, f"T,,{typed},A;b;C"]}).gates["T"]
    assert (gate.kind, gate.least, gate.inputs) == (kind, least, ("A", "B", "C"))
    assert gate.block == (table == "blocks")


@pytest.mark.parametrize(
    ("typed", "size", "least", "words"),
    [
        ("1oo1", 1, 1, None),
        ("2oo3", 3, 2, None),
        ("2 of 2", 2, 2, None),
        ("1oo2", 2, 1, "IEC 61508, write 2 of 2. If 1 must fail, write 1 of 2"),
        ("1oo3", 3, 1, "IEC 61508, write 3 of 3"),
        ("3oo3", 3, 1, "IEC 61508, write 1 of 3. If 3 must fail, write 3 of 3"),
        *((typed, 2, 1, "write 1 of 2") for typed in ("2oo2", "2OO2", "2-o-o-2", "2 oo 2", "2oo2 voting")),
        ("1oo2D", 2, 1, "diagnostics of T"),
    ],
)
def test_moon_in_a_gate_is_read_in_the_likelier_way(tree, typed, size, least, words):
    found = tree(events=ABC, gates=[HEAD, f"T,,{typed},{';'.join('ABC'[:size])}"])
    assert (found.gates["T"].least, doubts_in(found.warnings)) == (least, [])
    assert any(words in note.text for note in found.warnings) if words else not found.warnings


@pytest.mark.parametrize(
    "tables",
    [{"gates": [HEAD, "T,,not,U", "U,,or,V", "V,,2oo2,A;B"]}, {"blocks": [HEAD, "T,,1oo2D,A;B"]}],
)
def test_a_vote_that_may_flatter_is_a_doubt(tree, tables):
    assert [note.code for note in doubts_in(tree(events=ABC, **tables).warnings)] == ["ambiguous-vote"]


def test_an_input_in_two_columns_is_named_twice(tree, refusal):
    head = "id,type,input 1,input 2,input 3"
    assert tree(events=ABC, gates=[head, "T,and,A,B;C,"]).gates["T"].inputs == ("A", "B", "C")
    assert "names one input twice" in refusal(events=ABC, gates=[head, "T,and,A,B,A"])


@pytest.mark.parametrize(
    "headings", ["CCF family,CCF factor", "Common mode group,β-factor", "CCCG,Common cause factor"]
)
def test_common_cause_groups_are_categories(tree, headings):
    events = [
        f"id,probability,{headings}",
        "A,0.1,Main valves,0.1",
        "B,0.1,main  Valves.,",
        "C,0.1,mainvalves,",
    ]
    [group] = tree(events=events, gates=[HEAD, "T,,and,A;B;C"]).groups
    assert (group.members, group.beta) == (("A", "B", "C"), 0.1)


def test_a_misspelt_group_is_refused_or_doubted(tree, refusal):
    events = [EVENT, "A,0.1,,,,valves,0.1", "B,0.1,,,,valves,", "C,0.1,,,,valvs,0.1"]
    gates = [HEAD, "T,,and,A;B;C"]
    assert 'Did you mean "valves"?' in refusal(events=events, gates=gates)
    [doubt] = doubts_in(tree(events=[*events, "D,0.1,,,,valvs,"], gates=gates).warnings)
    assert '"valves" and "valvs"' in doubt.text


def test_event_models_and_units(tree):
    found = tree(
        gates=[HEAD, "T,,or,A;B;C;D"],
        events=[EVENT, "A,10 %,,,,,", "B,,500 FIT,,,,", "C,,1e-6 /km,30 min,,,", "D,,1e-5,,2 days,,"],
        settings=["key,value", "mean speed,40", "mission time,10 days"],
    )
    assert [event.model for event in found.events.values()] == [
        model.Constant(0.1),
        model.Exponential(pytest.approx(5e-7)),
        model.Repaired(pytest.approx(4e-5), pytest.approx(2)),
        model.Tested(1e-5, 48),
    ]
    assert (found.time, found.events["C"].place) == (240, model.Place("events.csv", None, 4))


def test_rows_and_items_bring_their_rates(tree):
    tables = {"items": ITEMS, "worksheet": SHEET, "blocks": [HEAD, "S,,series,set", "V,,series,W1;pump"]}
    events = tree(**tables).events
    assert events["set"].model == model.Exponential(pytest.approx(2 * (1e-5 + 3 * 2e-6)))
    assert events["W1"].model == model.Repaired(pytest.approx(6 * 2e-6 * 0.25 * 0.5), 0.25)
    assert events["W1"].basis == events["set"].basis == "tests"
    [wrapper] = tree("W1", **tables).gates.values()
    assert (wrapper.inputs, wrapper.implicit) == (("W1",), True)


@pytest.mark.parametrize(
    ("inputs", "more", "words"),
    [
        ("W2", [], "the row W2 has no failure rate"),
        ("set", ["seal,set,1,,"], "cell D5: the item seal, a part of set, has no failure rate"),
        ("set;pump", [], "both pump and the item set"),
        ("W1;valve", [], "both W1 and the item valve"),
    ],
)
def test_rows_and_items_that_cannot_be_used(refusal, inputs, more, words):
    assert words in refusal(items=ITEMS + more, worksheet=SHEET, blocks=[HEAD, f"S,,parallel,{inputs}"])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["T,,,A;B"], "cell C2: T has no type"),
        (["T,,nand,A;B"], 'cell C2: the type of T is "nand"'),
        (["T,,2 of 3,A;B"], "does not fit its 2 inputs"),
        (["T,,0 of 2,A;B"], "does not fit its 2 inputs"),
        (["T,,or,"], "cell D2: T has no inputs"),
        (["T,,not,A;B"], "cell D2: the not gate T has 2 inputs"),
        (["T,,or,A;Z"], 'cell D2: "Z" is an unknown id'),
        (["T,,and,A;A"], "cell D2: T names one input twice"),
        (["T,,and,A;a"], "cell D2: T names one input twice"),
        (["T,,or,A", "A,,or,B"], 'cell D2: "A" is ambiguous'),
        (["T,,or,U", "U,,or,A;T"], "cell D3: the inputs make a loop: T → U → T"),
    ],
)
def test_a_faulty_gate_is_named_by_its_cell(refusal, rows, words):
    assert words in refusal(events=ABC, gates=[HEAD, *rows])


@pytest.mark.parametrize(
    ("a", "b", "words"),
    [
        (",,,,,", "0.1,,,,,", "cell C2: the event A has no probability"),
        ("1.5,,,,,", "0.1,,,,,", "cell B2"),
        ("0.1,1e-6,,,,", "0.1,,,,,", "cell C2: the event A has both"),
        (",1e-6,2,100,,", "0.1,,,,,", "cell D2: the event A has a repair time and a test interval"),
        (",1e-6,0,,,", "0.1,,,,,", "cell D2: the repair time of A is 0"),
        (",1e-6 /km,,,,", "0.1,,,,,", "cell C2: the rate of A is per km"),
        ("0.1,,,,,0.1", "0.1,,,,,", "cell G2: the event A has a beta, but no"),
        ("0.1,,,,g,0.1", "0.1,,,,,", "cell F2: A is the only event"),
        ("0.1,,,,g,", "0.1,,,,g,", "cell G2: the common cause group g has no beta"),
        ("0.1,,,,g,0.1", "0.1,,,,g,0.2", "cell G3: the common cause group g has another beta"),
        ("0.1,,,,g,0.1", "0.2,,,,g,", "cell F3: A and B are in the group g, but their figures differ"),
    ],
)
def test_a_faulty_event_is_named_by_its_cell(refusal, a, b, words):
    assert words in refusal(events=[EVENT, f"A,{a}", f"B,{b}"], gates=[HEAD, "T,,and,A;B"])


def test_beta_may_stand_on_a_member_outside_the_tree(tree):
    events = [EVENT, "A,,1e-6,,,g,", "B,,1000 FIT,,,G,", "C,,1e-6,,,g,5 %"]
    [group] = tree("T", events=events, gates=[HEAD, "T,,and,A;B"]).groups
    assert (group.members, group.beta, group.of) == (("A", "B"), 0.05, "rate")


def test_a_fault_elsewhere_does_not_stop_one_gate(tree, refusal):
    tables = {"events": [*ABC, "X,7"], "gates": [HEAD, "U,,or,A", "BAD,,or,X", "T,,and,U;B"]}
    found = tree("T", **tables)
    assert (list(found.gates), set(found.events)) == (["T", "U"], {"A", "B"})
    assert "cell B5" in refusal(**tables)


def test_a_deep_tree(tree):
    chain = [f"G{i},,or,G{i + 1};A" for i in range(3000)]
    assert len(tree("G0", events=ABC, gates=[HEAD, *chain, "G3000,,or,B"]).gates) == 3001
