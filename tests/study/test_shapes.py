"""Worksheets that are turned, stand side by side, or hold several ratings in one cell."""

import pytest

import fmeca

TURNED = (
    "FMEA of the pump\n\nFailure mode|Leaks|Jams|Rusts\nEffect|Puddle|^|Stain\nS|7|4|3\nO|3|2|3-4\nD|2|5|1\n"
)
CARDS = """\
# Risks of the service

## Disk is full

| Field | Value |
|---|---|
| Effect | Writes are lost |
| Severity | 9 |
| Occurrence | 3 |
| Detection | 4 |

## Clock drifts

| Field | Value |
|---|---|
| Effect | Wrong order |
| Severity | 5 |
| Occurrence | soon |
| Detection | 7 |
"""


def ratings(ranking):
    return {row["mode"]: tuple(row["ratings"].values()) for row in ranking.rows}


def test_each_column_of_a_turned_sheet_is_a_failure_mode(draw):
    ranking = fmeca.rank(draw(TURNED.replace("|^|", "|<|")))
    assert ratings(ranking) == {"Leaks": (7, 3, 2), "Jams": (4, 2, 5)}
    assert [(row["row"], row["effect"]) for row in ranking.rows if row["mode"] == "Jams"] == [(3, "Puddle")]
    assert [row["cell"] for row in ranking.findings] == ["D6"]
    assert ranking.unrated[0]["reason"].endswith("(cell D6)")
    assert any("column C counts as row 3" in note.text for note in ranking.notes)


def test_a_small_table_for_each_failure_mode(draw):
    ranking = fmeca.rank(draw(CARDS, "fmea.md"))
    assert ratings(ranking) == {"Disk is full": (9, 3, 4)}
    assert [(row["mode"], row["effect"]) for row in ranking.unrated] == [("Clock drifts", "Wrong order")]
    assert [row["cell"] for row in ranking.findings] == ["B18"]


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("S/O/D", "7/4/3", "10/2/1"),
        ("SOD", "7-4-3", "10-2-1"),
        ("D, O, S", "3, 4, 7", "1, 2, 10"),
        ("S x O x D", "7 x 4 x 3 = 84", "10×2×1 = 20"),
        ("RPN (S×O×D)", "84 (7×4×3)", "20 (10×2×1)"),
        ("Rating", "O=4 S=7 D=3", "O=2 S=10 D=1"),
        ("Severity / Occurrence / Detection", "7 / 4 / 3", "10 / 2 / 1"),
    ],
)
def test_several_ratings_in_one_cell(draw, heading, first, second):
    path = draw(f"Failure mode|Cause|{heading}|Owner\nLeaks|Seal|{first}|Ann\nJams|Dirt|{second}|Bob\n")
    assert ratings(fmeca.rank(path)) == {"Leaks": (7, 4, 3), "Jams": (10, 2, 1)}


def test_joined_ratings_before_and_after_the_actions(draw):
    path = draw(
        "Failure mode|S/O/D|RPN|Action|S/O/D|RPN\nLeaks|7/4/3|84|Seal|7/2/3|42\nJams|8/44/2|64|Wash||\n"
    )
    ranking = fmeca.rank(path)
    assert ranking.rows[0]["after"]["ratings"] == {"severity": 7, "occurrence": 2, "detection": 3}
    assert [(row["code"], row["cell"]) for row in ranking.findings] == [("off-scale", "B3")]


@pytest.mark.parametrize(
    "header",
    ["Failure mode|S|O|D||Failure mode|S|O|D", "Design failure mode|S|O|D||Process failure mode|S|O|D"],
)
def test_worksheets_side_by_side(draw, header):
    ranking = fmeca.rank(draw(f"{header}\nLeaks|7|3|2||Jams|4|4|4\n|||||Rusts|2|6|1\n"))
    assert ratings(ranking) == {"Leaks": (7, 3, 2), "Jams": (4, 4, 4), "Rusts": (2, 6, 1)}
    assert [row["after"] for row in ranking.rows] == [None] * 3
    assert not ranking.unrated


def test_all_shapes_in_one_workbook(draw):
    plain = "== Plain\nFailure mode|S|O|D\nLeaks|7|3|2\n"
    turned = "== Turned\nFailure mode|Rusts|Jams\nSeverity|7|4\nOccurrence|3|2\nDetection|1|5\n"
    joined = "== Joined\nFailure mode|S x O x D\nBends|7 x 4 x 3\n"
    found = ratings(fmeca.rank(draw(plain + turned + joined)))
    assert found == {"Leaks": (7, 3, 2), "Rusts": (7, 3, 1), "Jams": (4, 2, 5), "Bends": (7, 4, 3)}


def test_an_arrow_leads_to_the_target_rating(draw):
    path = draw(
        "Failure mode|S|O|D|RPN\nLeaks|7|6 → 4|3->2|126 → 56\nJams|8|5 → 1|4 → 4|160 → 32\nRusts|3|2|2|12\n"
    )
    ranking = fmeca.rank(path)
    assert ratings(ranking) == {"Leaks": (7, 6, 3), "Jams": (8, 5, 4), "Rusts": (3, 2, 2)}
    targets = {row["mode"]: row["after"] and row["after"]["rpn"] for row in ranking.rows}
    assert targets == {"Leaks": 56, "Jams": 32, "Rusts": None}
    assert not ranking.findings


def test_ratings_out_of_ten_are_no_probabilities_where_the_severity_is_one_too(draw):
    ranking = fmeca.rank(draw("Failure mode|Severity|Occurrence\nLeaks|4/10|1/10\nJams|5/10|3/10\n"))
    assert (ranking.scheme, ratings(ranking)) == ("iec-60812", {"Leaks": (4, 1), "Jams": (5, 3)})
    unclear = fmeca.rank(draw("Failure mode|Severity|Occurrence\nLeaks|8|1/10\nJams|9|1/10\n"))
    assert [row["code"] for row in unclear.findings] == ["unreadable-rating"] * 2
