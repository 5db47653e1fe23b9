"""References in formulas, and where they go when rows come and go."""

import random

import pytest
from openpyxl.formula.translate import Translator

from fmeca.exchange.xlsx.moves import RowMoves, followed
from fmeca.exchange.xlsx.parts import copied


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("A2+$B$3+C$9+SUM(D1:D9,E:E,3:9)", "A2+$B$4+C$10+SUM(D1:D10,E:E,4:10)"),
        ('"A3"&A3&"say ""B4"""', '"A3"&A4&"say ""B4"""'),
        ("LOG10(A3)+1E3+2.5E+10+ZZZ3+Rate_A3+A3.x", "LOG10(A4)+1E3+2.5E+10+ZZZ3+Rate_A3+A3.x"),
        (
            "'it''s'!A3+Other!A3+[1]Other!A3+'[1]it''s'!A3+#REF!A3",
            "'it''s'!A4+Other!A3+[1]Other!A3+'[1]it''s'!A3+#REF!A3",
        ),
        ("T[[#This Row],[A3]]+T[B4'[x']]+A3", "T[[#This Row],[A3]]+T[B4'[x']]+A4"),
        ("SUM(A3:A1048576)+'IT''S'!A9:A3+Příliš!A3+表A3", "SUM(A4:A1048576)+'IT''S'!A10:A4+Příliš!A3+表A3"),
    ],
)
def test_only_references_to_the_sheet_follow_a_row_inserted_as_the_third(formula, expected):
    assert followed(formula, "It's", {"it's": RowMoves([], [3], {}, ())}) == expected


@pytest.mark.parametrize(
    "formula", ["A2*$B2+C$3-$D$4", "SUM('a b'!A2:B$9,C:C,2:3)", 'IF(A2="B3",LOG10(C2),1E5)']
)
def test_a_copy_is_what_openpyxl_makes_it(formula):
    assert f"={copied(formula, 4, 2)}" == Translator(f"={formula}", "E5").translate_formula("G9")


def test_rows_and_ranges_go_where_they_do_in_a_list():
    chance = random.Random(1)
    for _ in range(300):
        deleted = chance.sample(range(1, 13), chance.randint(0, 5))
        rows = [row for row in range(1, 20) if row not in deleted]
        for _ in range(chance.randint(0, 4)):
            rows.insert(chance.randint(0, 12), None)
        moves = RowMoves(deleted, [at for at, row in enumerate(rows, 1) if row is None], {}, ())
        top, bottom = sorted(chance.choices(range(1, 15), k=2))
        left = [at for at, row in enumerate(rows, 1) if row and top <= row <= bottom]
        expected = f"A{left[0]}:B{left[-1]}" if left else "#REF!"
        assert followed(f"A{top}:B{bottom}", "s", {"s": moves}) == expected
