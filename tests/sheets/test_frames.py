from datetime import date, datetime

import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fmeca.errors import FmecaError
from fmeca.sheets import frame_book

COLUMNS = {
    "Mode": [" Leak\xa0", None, "Wear"],
    "S": [7.0, float("nan"), 0.1 + 0.2],
    "n": [1, None, 3],
    "Done": [True, None, False],
    "Due": [date(2026, 2, 3), None, None],
    "At": [datetime(2026, 2, 3, 4, 5), None, datetime(2026, 2, 4)],
}


@pytest.mark.parametrize("make", [pl.DataFrame, pl.LazyFrame, pd.DataFrame])
def test_the_header_is_row_1_and_missing_values_are_blank(make):
    assert frame_book(make(COLUMNS)).grids[0].cells.rows() == [
        (1, *COLUMNS),
        (2, "Leak", "7", "1", "TRUE", "2026-02-03", "2026-02-03T04:05:00"),
        (4, "Wear", "0.3", "3", "FALSE", None, "2026-02-04"),
    ]


def test_pandas_named_index_repeated_names_mixed_and_nullable_columns():
    frame = pd.DataFrame({"a": [4e-10, "TBD", True], "b": pd.array([1, None, 2], dtype="Int64")})
    frame.columns, frame.index = ["S", "S"], pd.Index(["x", "y", "z"], name="Item")
    assert frame_book(frame).grids[0].cells.rows() == [
        (1, "Item", "S", "S"),
        (2, "x", "4e-10", "1"),
        (3, "y", "TBD", None),
        (4, "z", "TRUE", "2"),
    ]


@settings(derandomize=True, deadline=None)
@given(st.lists(st.floats(allow_nan=False), min_size=1))
def test_numbers_read_back_exactly(numbers):
    texts = frame_book(pl.DataFrame({"x": numbers})).grids[0].cells["A"][1:]
    assert [float(text) for text in texts] == numbers
    assert not texts.str.ends_with(".0").any()


def test_anything_else_is_refused():
    with pytest.raises(FmecaError, match="type list is not a data frame"):
        frame_book([1, 2])
