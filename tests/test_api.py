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
