import pytest

import fmeca

ROWS = ["a,8,4,3,4", "b,3,9,4,5", "c,5,7,6,2", "d,6,2,2,7"]


def rank(tmp_path, *lines):
    (tmp_path / "sheet.csv").write_text("\n".join(lines))
    ranking = fmeca.rank(tmp_path / "sheet.csv")
    return sorted(ranking.rows, key=lambda row: row["row"]), ranking.data()["findings"]


def severities(rows):
    return [row["ratings"]["severity"] for row in rows]


@pytest.mark.parametrize("last", ["final customer", "final user", "final effect"])
def test_the_final_customer_is_not_after_the_actions(tmp_path, last):
    rows, _ = rank(tmp_path, f"Failure mode,Severity (plant),Severity ({last}),Occurrence,Detection", *ROWS)
    assert severities(rows) == [8, 9, 7, 6]


def test_a_legend_beyond_an_empty_column_is_no_severity(tmp_path):
    lines = ["a,8,3,4,,10,Death", "b,3,4,5,,9,Injury", "c,5,6,2,,8,Loss", "d,6,2,7,,7,Stop"]
    rows, _ = rank(tmp_path, "Failure mode,Severity,Occurrence,Detection,,Severity,Meaning", *lines)
    assert severities(rows) == [8, 3, 5, 6]


def test_a_severity_that_is_left_out_is_named(tmp_path):
    _, found = rank(
        tmp_path, "Failure mode,Severity (safety),Severity (down time),Occurrence,Detection", *ROWS
    )
    assert "was not used" in found[0]["message"]


def test_the_worst_counts_after_the_actions_too(tmp_path):
    lines = ["a,9,3,4,Fix,6,4,2,3", "b,9,4,5,Clean,3,9,2,2", "c,8,6,2,Fuse,4,7,3,2"]
    rows, _ = rank(tmp_path, "Failure mode,S,O,D,Action,S plant,S user,O,D", *lines)
    assert severities(row["after"] for row in rows) == [6, 9, 7]


def test_a_column_headed_only_by_its_aspect_is_named(tmp_path):
    _, found = rank(tmp_path, "Failure mode,Severity,Safety,Occurrence,Detection", *ROWS)
    assert 'column C ("Safety") was not used' in found[0]["message"]
