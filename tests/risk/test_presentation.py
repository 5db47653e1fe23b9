"""What people are shown of a risk, and what is kept for programs and workbooks."""

import pytest

import fmeca

# Two rows of 300 and 100 EUR, on values that are all given.
PRICED = 'factors.harm = { unit = "EUR", values = [100, 300] }'


def labels(result, table=0):
    """The columns for people, which are the same in a terminal and on a page, and those of a workbook."""
    columns = result.tables()[table].columns
    shown = {column.label for column in columns if column.priority}
    assert shown == {column.label for column in columns if column.on_page}
    return shown, {column.label for column in columns}


def test_a_relative_risk_is_shown_as_a_share_and_a_workbook_keeps_everything(brake_pad):
    shown, kept = labels(fmeca.rank(brake_pad, scheme="vda-4-product"))
    assert {"RPN", "Share", "AP"} <= shown
    assert {"Risk", "Index", "Sum"} <= kept - shown


@pytest.mark.parametrize(
    ("options", "label"),
    [({"by": "index"}, "Index"), ({"threshold": "index=9000"}, "Index"), ({"threshold": "risk=1"}, "Risk")],
)
def test_a_number_that_is_asked_for_is_shown(brake_pad, options, label):
    assert labels(fmeca.rank(brake_pad, **options))[0] & {"Index", "Risk"} == {label}


def test_on_assumed_values_a_headline_gives_the_order(brake_pad):
    assert fmeca.rank(brake_pad, scheme="vda-4-product").headline == (
        '"Split pin shears" (row 7) carries the most risk, ahead of "Lining separates from the plate" (row 5). '
        "Its RPN of 100 puts it only 4th."
    )
    assert fmeca.summary(brake_pad, scheme="vda-4-product", group="mode").headline == (
        'By mode, "Split pin shears" carries the most risk, ahead of "Lining separates from the plate".'
    )


def test_a_tie_is_not_given_as_an_order(text_file):
    sheet = text_file("mode,S,O,D", "Leaks,7,4,3", "Sticks,7,4,3")
    assert fmeca.rank(sheet).headline.startswith(
        '"Leaks" (row 2), level with 1 other row, carries the most risk.'
    )
    assert fmeca.summary(sheet).headline == 'By mode, "Leaks" carries the most risk, level with "Sticks".'


def test_on_given_values_a_headline_has_the_size_and_the_share(text_file):
    scheme, sheet = text_file(PRICED, name="priced.toml"), text_file("mode,harm", "Leaks,1", "Bursts,2")
    ranking = fmeca.rank(sheet, scheme=scheme)
    assert ranking.headline == '"Bursts" (row 3) carries the most risk: 300 EUR, 75 % of the total.'
    assert "Risk (EUR)" in labels(ranking)[0]
    assert fmeca.summary(sheet, scheme=scheme).headline == (
        'By mode, "Bursts" carries the most risk: 300 EUR, 75 % of the total. 80 % of the risk lies in 2 of the 2.'
    )


def test_sums_of_relative_risk_are_shares(study_folder):
    worksheet = ["item,mode,S,O,D", "car,Rusts,7,4,3", "pad,Cracks,7,4,3"]
    summary = fmeca.summary(
        study_folder(worksheet=worksheet, items=["id,parent,quantity", "car,,", "pad,car,3"])
    )
    shown, kept = labels(summary)
    assert kept - shown == {"Risk", "Own risk"}
    shares = summary.tables()[0].shown().select("key", "share", "own_share").rows()
    assert shares == [("car", 1, pytest.approx(0.25)), ("pad", pytest.approx(0.75), pytest.approx(0.75))]


def test_actions_on_relative_risk_are_shares(text_file):
    # Occurrence 7 stands for 0.01, and 4 for a tenth of that.
    header = "id,mode,S,O,D,Action,New S,New O,New D"
    found = fmeca.actions(text_file(header, "a,Leaks,8,7,5,Seal,8,4,5", "b,Hums,8,7,5,,,,"))
    assert found.headline == "With no limit on money, the best choice is a. It lowers the risk of 1 row."
    assert any("the choice removes 45 % of the risk" in note.text for note in found.notes)
    shown, kept = labels(found, 1)
    assert kept - shown == {"Initial risk", "Target risk"}
    assert found.tables()[1].shown().select("Initial", "Target").row(0) == pytest.approx((0.5, 0.05))


def test_a_threshold_on_the_action_priority_says_so(brake_pad):
    notes = fmeca.rank(brake_pad, threshold="class=M").notes
    said = [note.text for note in notes if note.code == "threshold"]
    assert said == ["1 row needs an action, by the threshold of action priority M."]


@pytest.mark.parametrize(("cells", "rows"), [(1, []), (9, [["4", "5"]]), (10, [[*"123456789", "10"]])])
def test_a_nearly_empty_heat_map_has_only_the_rows_in_use(text_file, cells, rows):
    sheet = text_file("mode,S,O,D", *(f"Fault {n},{10 - n},{4 + n % 2},3" for n in range(cells)))
    charts = fmeca.rank(sheet).charts()
    assert [chart.rows for chart in charts if chart.title == "Severity by occurrence"] == rows
