import pandas as pd
import polars as pl
import pytest

import fmeca


@pytest.mark.parametrize("read", [pl.read_csv, pd.read_csv, str])
def test_a_frame_or_a_path_ranks_alike(brake_pad, read):
    ranking = fmeca.rank(fmeca.read(read(brake_pad)), scheme="vda-4-product")
    assert "".join(ranking.table["id"]) == "fdcaegbh"


def test_a_study_keeps_its_options_when_ranked_again(brake_pad):
    study = fmeca.read(brake_pad, scheme="vda-4-product", where={"item": "lining"})
    assert "".join(fmeca.rank(study, set={"severity.quotient": 2}).table["id"]) == "dghe"


def test_write_never_replaces_the_input(text_file):
    source = text_file("Mode,S,O,D", "Leaks,7,3,3")
    with pytest.raises(fmeca.FmecaError, match="input"):
        fmeca.write(fmeca.rank(source), source)


def test_a_misspelt_keyword_is_refused(brake_pad):
    for source in (brake_pad, fmeca.read(brake_pad)):
        with pytest.raises(TypeError, match='Did you mean "scheme"'):
            fmeca.rank(source, shceme="vda-4-product")


def test_every_public_name_is_there_and_documented():
    assert all(getattr(fmeca, name).__doc__ for name in fmeca.__all__)


def test_a_header_is_found_among_many_unknown_columns(text_file):
    own = [f"Plant code {number}" for number in range(40)]
    source = text_file(",".join(["Mode,Cause,S,O,D", *own]), "Leaks,Seal,7,3,4" + ",t" * 40)
    assert fmeca.rank(source).rows[0]["rpn"] == 84


def test_write_puts_no_table_into_the_folder_of_its_study(study_folder):
    folder = study_folder(worksheet=["Mode,S,O,D", "Leaks,7,3,3"])
    with pytest.raises(fmeca.FmecaError, match="one of its tables"):
        fmeca.write(fmeca.rank(folder), folder / "ranked.csv")


def test_a_matrix_in_a_spreadsheet_serves_as_the_scheme(text_file, tmp_path):
    lines = (
        "Likelihood / Severity,Minor,Major,Fatal",
        "Frequent,Medium,High,High",
        "Occasional,Low,Medium,High",
    )
    matrix = text_file(*lines, "Remote,Low,Low,Medium", name="matrix.csv")
    source = text_file("Mode,Severity,Likelihood", "Leaks,Minor,Occasional", "Bursts,Fatal,Occasional")
    study = fmeca.read(source, scheme=matrix)
    fmeca.export(study, form="msr-xml", output=tmp_path / "out.xml")
    for ranking in (
        fmeca.rank(study),
        fmeca.rank(study, where={"mode": ["Leaks", "Bursts"]}),
        fmeca.rank(tmp_path / "out.xml"),
    ):
        assert [(row["mode"], row["class"]) for row in ranking.rows] == [("Bursts", "High"), ("Leaks", "Low")]
    with pytest.raises(fmeca.FmecaError, match="input"):
        fmeca.write(fmeca.rank(study), matrix)


def test_ratings_after_actions_that_happen_to_rise_are_read(text_file):
    rows = (f"Mode {d},8,5,9,Test,8,5,{d}" for d in (1, 2, 4, 8))
    source = text_file("Mode,S,O,D,Action,Revised severity,Revised occurrence,Revised detection", *rows)
    assert [row["after"]["rpn"] for row in fmeca.rank(source).rows] == [40, 80, 160, 320]


def test_a_study_that_is_exported_keeps_each_of_its_severities(text_file, tmp_path):
    source = text_file("Mode,Cause,S plant,S customer,O,D", "Leaks,Seal,2,9,3,4", "Sticks,Grit,7,1,2,2")
    fmeca.export(source, form="study", output=tmp_path / "out")
    written = pl.read_csv(tmp_path / "out" / "worksheet.csv")
    assert written.select("S plant", "S customer").rows() == [(2, 9), (7, 1)]
    assert [row["rpn"] for row in fmeca.rank(tmp_path / "out").rows] == [108, 28]


def test_a_cell_of_thousands_of_digits_below_the_header_is_no_crash(text_file):
    source = text_file("Mode,Cause,S,O,D", "9" * 5000 + ",Seal,,,", "Leaks,Seal,7,3,4")
    assert fmeca.rank(source).rows[0]["rpn"] == 84
