import pytest

from fmeca.sheets import parse_book

PAGE = """# Pump **FMEA**

Severity: 1 = none | 10 = injury

| Mode | S | Note |
|:--|:-:|---|
| Leak | **7** | |
| - | - | - |
| Wear | 2 | a | b |

Mode | S
--- | ---
Seize | 9
"""


@pytest.mark.parametrize("name", ["page.md", "page.txt"])
def test_rows_are_lines_and_prose_is_one_cell(name):
    book = parse_book(PAGE.encode(), name)
    grid = book.grids[0]
    assert grid.cells.rows() == [
        (1, "Pump FMEA", None, None, None),
        (3, "Severity: 1 = none | 10 = injury", None, None, None),
        (5, "Mode", "S", "Note", None),
        (7, "Leak", "7", None, None),
        (8, "-", "-", "-", None),
        (9, "Wear", "2", "a", "b"),
        (11, "Mode", "S", None, None),
        (13, "Seize", "9", None, None),
    ]
    assert grid.fields.to_list() == [1, 1, 3, 3, 3, 4, 2, 2]
    assert book.format == "Markdown in UTF-8"


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("*a* _b_ __c__ ***d***", "a b c d"),
        ("`a_*b*_`", "a_*b*_"),
        ("[seal](https://example.com/a_(b))", "seal"),
        ("a<br>b<BR />c", "a\nb\nc"),
        (r"a \| b \*c\*", "a | b *c*"),
        ("S*O*D of failure_mode_id, 2 * 3 * 4", "S*O*D of failure_mode_id, 2 * 3 * 4"),
        ("R&D &lt; 5&nbsp;", "R&D < 5"),
        ("a <b and c> d", "a <b and c> d"),
        ("~~7~~ 4", "~~7~~ 4"),
    ],
)
def test_markup_is_undone(typed, meant):
    book = parse_book(f"| a | b |\n|---|---|\n| {typed} | x |\n".encode(), "page.md")
    assert book.grids[0].cells.row(1) == (3, meant, "x")


def test_a_struck_row():
    grid = parse_book(b"|Mode|S|\n|-|-|\n|~~Leak~~|7|\n|Cracks open|~~9~~|\n", "pump.md").grids[0]
    assert (grid.cells.row(1), grid.struck_rows) == ((3, "~~Leak~~", "7"), {3})
