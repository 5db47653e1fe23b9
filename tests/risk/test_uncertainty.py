import pytest

import fmeca


def test_the_chance_of_the_top_by_hand(text_file):
    # Neighbouring levels have ranges that only touch, so a higher one always wins. Equal ones win half the time.
    scheme = text_file("factors.harm.geometric = { quotient = 4, levels = 3 }", name="one.toml")
    sheet = text_file("mode,harm", "Bursts,3", "Splits,3", "Leaks,2", "Weeps,1")
    rows = fmeca.rank(sheet, scheme=scheme, uncertainty=True, top=1).rows
    assert [row["top_chance"] for row in rows] == pytest.approx([0.5, 0.5, 0, 0], abs=0.03)
    assert [tuple(row["rank_interval"].values()) for row in rows] == [(1, 2), (1, 2), (3, 3), (4, 4)]


def test_a_measured_value_against_a_range(text_file):
    # Rating 2 stands for 8 to 32 EUR, and a quarter of that range lies above 26.
    scheme = text_file(
        'factors.harm = { unit = "EUR", geometric = { quotient = 4, levels = 3 } }', name="one.toml"
    )
    rows = fmeca.rank(
        text_file("mode,harm", "Bursts,26 EUR", "Leaks,2"), scheme=scheme, uncertainty=True, top=1
    ).rows
    assert [row["top_chance"] for row in rows] == pytest.approx([0.75, 0.25], abs=0.03)


def test_the_same_input_gives_the_same_draws(run, brake_pad):
    first, second = (run("rank", brake_pad, "--uncertainty").stdout for _ in range(2))
    assert first == second
    assert "90 %" in first
