"""A large text file is read by a quicker way if it is regular. That must never change a cell."""

import random

import pytest

from fmeca.sheets.books import parse_book
from fmeca.sheets.text import delimited

PLAIN = ["a", "7", "", '"b, c"', '""', "x y", "é"]
ODD = [
    '5" pipe',
    '"a" and "b"',
    '"a"b',
    '"open',
    'shut"',
    '"two\nlines"',
    '"say ""hi"""',
    ' "padded" ',
    "a,b",
    "\r",
    '"""',
    'a""b',
]


def read(data):
    book = parse_book(data, "big.csv")
    (grid,) = book.grids
    return grid.cells.rows(), grid.fields.to_list(), book.warnings


@pytest.mark.parametrize("seed", range(150))
def test_the_quick_way_gives_the_same_cells(seed, monkeypatch):
    rng = random.Random(seed)
    rows = [["one", "two", "three"]] * 4 + [rng.choices(PLAIN, k=3) for _ in range(5)]
    for _ in range(rng.randint(0, 2)):
        row = rng.choice(rows[4:])
        row[rng.randrange(len(row))] = rng.choice(ODD)
        if rng.random() < 0.3:
            rng.choice(rows[4:]).pop()
    end = rng.choice(["\n", "\r\n"])
    data = (end.join(map(",".join, rows)) + rng.choice([end, ""])).encode()
    careful = read(data)
    monkeypatch.setattr(delimited, "_HEAD", 50)
    assert read(data) == careful
