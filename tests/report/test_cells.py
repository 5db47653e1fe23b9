import math

import polars as pl
import pytest

from fmeca.report import palette
from fmeca.report.cells import flat, shown
from fmeca.report.text import printable
from fmeca.results import Column


@pytest.mark.parametrize(
    ("value", "style", "text"),
    [
        (None, "number", ""),
        (True, "text", "yes"),
        (1234, "text", "1234"),
        (7.0, "text", "7"),
        ("1.0", "text", "1.0"),
        (12345678, "number", "12,345,678"),
        (1234567.0, "number", "1,234,567"),
        (1 / 3, "number", "0.333333"),
        (4e-10, "number", "4e-10"),
        (1234.5, "significant", "1,230"),
        (0.00001, "percent", "<0.1 %"),
        (math.inf, "percent", "∞"),
        (1234.5, "money", "1,234.50"),
        (1200, "money", "1,200"),
        (0.004, "money", "0.004"),
    ],
)
def test_a_value_is_shown_in_its_style(value, style, text):
    assert shown(value, Column("a", "A", style)) == text


def test_nested_values_become_text():
    assert flat(pl.Series([[1, 2], [], None])).to_list() == ["1; 2", "", None]
    assert flat(pl.Series([[["a", "b"], ["c"]]])).to_list() == ["a, b; c"]
    assert flat(pl.Series([{"s": 9}, None])).to_list() == ['{"s":9}', None]
    assert flat(pl.Series([[{"s": 9}, {"s": 1}]])).to_list() == ['{"s":9}; {"s":1}']


def test_controls_are_marked_and_line_breaks_kept():
    assert printable("a\r\nb\x1b[0m\u202e\udc80") == "a\nb\ufffd[0m\ufffd\ufffd"


def luminance(colour):
    channels = [c / 255 for c in bytes.fromhex(colour[1:])]
    r, g, b = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels)
    return 0.2126 * r + 0.7152 * g + 0.0722 * b


def test_tones_darken_steadily_and_their_text_meets_wcag_aa():
    tones = [i / 20 for i in range(21)]
    fills = [luminance(palette.fill(tone)) for tone in tones]
    assert fills == sorted(set(fills), reverse=True)
    for tone, fill in zip(tones, fills, strict=True):
        dark, light = sorted([fill, luminance(palette.ink(tone))])
        assert (light + 0.05) / (dark + 0.05) >= 4.5
