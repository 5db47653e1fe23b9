"""The ranked workbook: what stands first, what is printed, and that it gives the same ranking again."""

import shutil

import openpyxl
import pytest

import fmeca
from fmeca.errors import FmecaError

# openpyxl does not know the solid data bars of Excel 2010.
pytestmark = pytest.mark.filterwarnings("ignore:.* extension is not supported")


@pytest.fixture
def ranked(tmp_path):
    def write(source, **options):
        ranking, path = fmeca.rank(source, **options), tmp_path / "ranked.xlsx"
        fmeca.write(ranking, path)
        return ranking, path

    return write


def scores(ranking):
    return ranking.table.select("rank", "mode", "rpn", "risk", "class", "needs_action").rows()


def test_it_starts_with_rank_mode_cause_and_ratings_and_prints_one_page_wide(ranked, text_file):
    long = "the words run on " * 6
    _, path = ranked(
        text_file(
            "No.,Part,Potential failure mode,Effect,Sev,Why it fails (cause),Occ,Det,RPN,Remarks",
            f"1,Seal {long},Leaks {long},Fire {long},9,Worn {long},3,2,54,Seen twice",
            "2,Shaft,Snaps,Fall,10,Load,2,6,120,",
        )
    )
    sheet = openpyxl.load_workbook(path)["Ranking"]
    header, first, _ = sheet.values
    assert header[:6] == ("Rank", "Potential failure mode", "Why it fails (cause)", "Sev", "Occ", "Det")
    assert first[:6] == (1, "Snaps", "Load", 10, 2, 6)
    # Each of the user's columns is there, and only once.
    assert header[6:17] == (
        "Range",
        "RPN",
        "RPN rank",
        "Share",
        "AP",
        "Mark",
        "Part",
        "Effect",
        "No.",
        "Row",
        "Remarks",
    )
    assert (sheet.print_area, sheet.sheet_properties.pageSetUpPr.fitToPage) == ("'Ranking'!$A$1:$P$3", True)
    assert (sheet.page_setup.fitToWidth or 1, sheet.page_setup.fitToHeight) == (1, 0)
    spans = [span for span in sheet.column_dimensions.values() if span.min <= 16]
    # A4 holds 150 characters across, so type of 11 points is still 8.
    assert sum(int(span.width) * (min(span.max, 16) - span.min + 1) for span in spans) <= 200


def test_a_stated_rpn_that_is_wrong_stays_beside_the_right_one(ranked, text_file):
    _, path = ranked(text_file("Failure mode,S,O,D,RPN", "Leaks,9,3,2,55", "Jams,8,4,5,160"))
    columns = {
        column[0]: column[1:] for column in zip(*openpyxl.load_workbook(path).active.values, strict=True)
    }
    assert (columns["RPN (result)"], columns["RPN"]) == ((160, 54), (160, 55))


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (["Failure mode,Severity,Likelihood", "Leaks,High,Low", "Jams,Low,Medium", "Snaps,High,High"], {}),
        (
            ["Failure mode,Cause,a,b,c", "Leaks,Worn,3,2,", "Jams,Dirt,4,5,4", "Leaks,Cut,2,3,3"],
            {
                "column": {"severity": "c", "occurrence": "$C", "detection": "b"},
                "scheme": "vda-4-product",
                "set": {"severity.quotient": 1.1},
                "threshold": "rpn=30",
            },
        ),
        (["Failure mode,Consequence (EUR),Frequency (1/year)", "Leaks,1200,0.3", "Jams,90,7"], {}),
    ],
    ids=["words", "options, and a blank severity", "measured"],
)
def test_it_ranks_the_same_again(ranked, text_file, lines, options):
    first, path = ranked(text_file(*lines), **options)
    assert len(first.rows) > 1
    assert scores(fmeca.rank(path)) == scores(first)


def test_its_own_scheme_is_asked_for_and_its_quantities_come_along(ranked, text_file, tmp_path):
    scheme = text_file("factors.harm.values = [100, 300]", name="study/ours.toml")
    text_file("id,quantity", "bolt,8", "lid,2", name="study/items.csv")
    text_file(
        "item,mode,harm",
        ",Hums,1",
        "lid,Bursts,2",
        "bolt,Shears,1",
        "bolt,Rusts,2",
        name="study/worksheet.csv",
    )
    first, path = ranked(scheme.parent, scheme=scheme)
    assert [row["risk"] for row in first.rows] == [2400, 800, 600, 100]
    with pytest.raises(FmecaError, match=r"the scheme ours\.toml is not a file inside"):
        fmeca.rank(path)
    shutil.copy(scheme, tmp_path)
    assert scores(fmeca.rank(path)) == scores(first)
