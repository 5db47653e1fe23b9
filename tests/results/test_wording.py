import pytest

from fmeca.results import count, listed, percent, shorten, significant


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.073728, "0.0737"),
        (3.2e-5, "3.2e-5"),
        (15728.64, "15,700"),
        (999.6, "1,000"),
        (0, "0"),
        (2.5e12, "2.5e12"),
    ],
)
def test_three_significant_digits(value, text):
    assert significant(value) == text


@pytest.mark.parametrize(
    ("share", "text"), [(0, "0 %"), (1e-7, "<0.1 %"), (0.535, "53.5 %"), (0.99999, ">99.9 %"), (1, "100 %")]
)
def test_a_share_is_none_or_all_only_if_it_is(share, text):
    assert percent(share) == text


def test_lists_and_counts():
    assert [listed("a"), listed("ab"), listed("abcde", 3)] == ["a", "a and b", "a, b, c and 2 more"]
    assert [count(1, "row"), count(1200, "row")] == ["1 row", "1,200 rows"]
    assert shorten("two\nlines of text", 10) == "two lines…"
