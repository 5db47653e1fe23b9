"""Schemes whose cells hold weights. The expected figures are products worked out by hand."""

import pytest

import fmeca

HAZARDS = """\
Failure mode|Consequence|Exposure|Probability|RPN
Cut|3|6|3|54
Burn|7|6|0.2|8.4
Fall|25|2|0.5|25
Blast|50|10|1|500
Slip|1|10|2|20
Trip|5|4|1|60
Fire|150|1|1|150"""


def test_fine_kinney_multiplies_the_values_as_typed(draw):
    ranking = fmeca.rank(draw(HAZARDS, "hazards.xlsx"), scheme="fine-kinney")
    assert {row["mode"]: (row["rpn"], row["class"]) for row in ranking.rows} == {
        "Cut": (54, "Possible"),
        "Burn": (8.4, "Acceptable"),
        "Fall": (25, "Possible"),
        "Blast": (500, "Very high"),
        "Slip": (20, "Possible"),
        "Trip": (20, "Possible"),
    }
    assert [row["risk"] for row in ranking.rows] == pytest.approx([row["rpn"] for row in ranking.rows])
    findings = {(found["code"], found["cell"]) for found in ranking.findings}
    assert findings == {("rpn-mismatch", "E7"), ("off-scale", "B8")}


def test_the_risk_of_weights_is_their_product(draw):
    ranking = fmeca.rank(draw("Failure mode|Impact|Probability\nLeaks|0.8|0.3\nJams|0.05|0.9", "risks.xlsx"))
    assert [row["risk"] for row in ranking.rows] == pytest.approx([0.24, 0.045])
    assert [row["rpn"] for row in ranking.rows] == pytest.approx([0.24, 0.045])


def test_the_top_of_a_short_scale_weighs_as_much_as_that_of_a_long_one(draw):
    cells = "Failure mode|Severity (1-3)|Occurrence (1-10)\nGrave|3|1\nCommon|1|10"
    assert [row["share"] for row in fmeca.rank(draw(cells, "risks.xlsx")).rows] == pytest.approx([0.5, 0.5])
