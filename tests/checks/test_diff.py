import random
import string

import polars as pl
import pytest

import fmeca

HEADER = "Item,Failure mode,Effect,Cause,S,O,D,Remarks"
LEAK, CRACK = "Pump,Leak,Wet floor,Worn seal,6,5,3,", "Pipe,Crack,Flood,Frost,9,2,7,"


def phrase(chance):
    return " ".join("".join(chance.choices(string.ascii_lowercase, k=6)) for _ in range(3))


def failure(chance, number):
    texts = {name: phrase(chance) for name in ("Failure mode", "Effect", "Cause", "Remarks")}
    ratings = {name: str(chance.randint(1, 9)) for name in "SOD"}
    return {"ID": f"F{number}", "Item": chance.choice(["Pump", "Valve"]), **texts, **ratings}


@pytest.mark.parametrize("ids", ["real", "none", "lines"])
@pytest.mark.parametrize(("seed", "size"), [(1, 12), (2, 30), (3, 60), (4, 900)])
def test_edits_are_recovered_exactly(ids, seed, size):
    chance = random.Random(seed)
    old = [failure(chance, number) for number in range(size)]
    gone = set(chance.sample(range(size), size // 6))
    new = [(at, dict(row)) for at, row in enumerate(old) if at not in gone]
    edits = {}
    for at, row in chance.sample(new, size // 2):
        edits[at] = set(chance.sample(["S", "O", "Cause", "Failure mode", "Remarks"], 2))
        for column in edits[at]:
            row[column] = "10" if column in "SO" else row[column] + " too"
    new += [(None, failure(chance, size + number)) for number in range(size // 5)]
    chance.shuffle(new)

    def frame(rows):
        table = pl.DataFrame(rows)
        lines = table.with_columns(ID=pl.int_range(1, pl.len() + 1))
        return {"real": table, "none": table.drop("ID"), "lines": lines}[ids]

    result = fmeca.diff(frame(old), frame([row for _, row in new]), scheme="iec-60812")
    assert {row["row"] - 2 for row in result.removed} == gone
    assert [row["row"] - 2 for row in result.added] == [i for i, (at, _) in enumerate(new) if at is None]
    assert {row["old"]["row"] - 2: {c["column"] for c in row["changes"]} for row in result.changed} == edits
    assert all(new[row["new"]["row"] - 2][0] == row["old"]["row"] - 2 for row in result.changed)


@pytest.fixture
def compare(text_file):
    return lambda old, new: fmeca.diff(text_file(*old, name="a.csv"), text_file(*new, name="b.csv"))


def sizes(result):
    return len(result.added), len(result.removed), len(result.changed)


def test_duplicates_pair_off_and_a_move_is_no_change(compare):
    assert sizes(compare([HEADER, LEAK, LEAK, CRACK], [HEADER, CRACK, LEAK, LEAK, LEAK])) == (1, 0, 0)


def test_a_changed_row_has_its_risk_and_rank(compare):
    result = compare([HEADER, LEAK, CRACK], [HEADER, CRACK, LEAK.replace("6,5,3", "6.0,10,3")])
    (row,) = result.changed
    assert row["changes"] == [{"column": "O", "old": "5", "new": "10"}]
    assert (row["old"]["row"], row["new"]["row"], row["new"]["rank"]) == (2, 3, 1)
    assert result.risk_change == pytest.approx(row["new"]["risk"] - row["old"]["risk"])
    assert "rose" in result.headline


def test_another_cause_of_the_same_mode_is_another_row(compare):
    assert sizes(
        compare([HEADER, LEAK, CRACK], [HEADER, LEAK.replace("Worn seal", "Loose bolt"), CRACK])
    ) == (1, 1, 0)


def test_a_real_id_holds_through_any_rewording(compare):
    assert sizes(compare([f"ID,{HEADER}", f"F1,{LEAK}"], [f"ID,{HEADER}", f"F1,{CRACK}"])) == (0, 0, 1)


def test_the_number_of_a_step_does_not_make_two_rows_one(compare):
    header, rust = f"ID,{HEADER}", "Tank,Rust,Stain,Salt,2,2,2,"
    kept = [f"10,{LEAK}", f"10,{LEAK.replace('Worn seal', 'Loose bolt')}", f"20,{CRACK}"]
    old, new = [header, *kept, f"20,{rust}"], [header, *kept, "20,Pipe,Blocked,No flow,Scale,5,5,5,"]
    assert sizes(compare(old, new)) == (1, 1, 0)


def test_a_new_column_changes_only_the_rows_that_fill_it(compare):
    result = compare([HEADER, LEAK, CRACK], [f"{HEADER},Plant", f"{LEAK},Brno", f"{CRACK},"])
    assert [row["changes"] for row in result.changed] == [[{"column": "Plant", "old": None, "new": "Brno"}]]


def test_risks_on_different_schemes_are_not_compared(compare):
    result = compare([HEADER, LEAK], [HEADER, LEAK.replace("6,5,3", "5,5,3")])
    assert result.risk_change is None
    assert "schemes differ" in result.headline


def test_other_tables_are_compared(text_file, run, run_json):
    for folder, quantity in (("a", 1), ("b", 2)):
        text_file(HEADER, LEAK, name=f"{folder}/worksheet.csv")
        items = text_file("id,parent,quantity", f"Pump,,{quantity}", name=f"{folder}/items.csv")
    text_file("id,name,supports", "F1,Lift,", name="b/functions.csv")
    folders = items.parent.with_name("a"), items.parent
    result = run_json("diff", *folders)
    assert [(row["table"], row["id"]) for row in result["changed"] + result["added"]] == [
        ("items", "Pump"),
        ("functions", "F1"),
    ]
    assert result["risk_after"] == pytest.approx(2 * result["risk_before"])
    assert "quantity" in run("diff", *folders).output


def test_one_scheme_with_other_scales_is_not_compared(text_file):
    path = text_file(HEADER, LEAK)
    steeper = fmeca.read(path, scheme="iec-60812", set={"severity.quotient": 9})
    assert "schemes differ" in fmeca.diff(path, steeper).headline
