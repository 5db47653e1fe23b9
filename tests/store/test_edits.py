import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fmeca.sheets import Book, Grid, letter
from fmeca.sheets.grid import MERGES
from fmeca.store.content import content_of, packed, unpacked
from fmeca.store.edits import AddRows, Cell, DeleteRows, Row, SetCells, applied, as_json, from_json
from fmeca.store.errors import Conflict


def start(merges=()):
    cells = pl.DataFrame(
        {"row": [1, 2, 4, 5], "A": ["a1", "a2", None, "a5"], "C": ["c1", None, "c4", "c5"]},
        schema_overrides={"row": pl.UInt32},
    )
    grid = Grid("s", cells, pl.DataFrame(merges, MERGES, orient="row"), hidden_columns=frozenset("C"))
    return content_of(Book("book", "xlsx", (grid,)))


def lines(content):
    """The sheet as a plain list, with None for a row that it does not hold."""
    sheet = content.sheet("s")
    rows = {number: (id_, cells) for id_, (number, cells) in sheet.cells_of(sheet.rows["id"]).items()}
    return [rows.get(number) for number in range(1, max(rows, default=0) + 1)]


@given(st.data())
def test_edits_do_what_a_plain_list_does_and_their_inverses_take_them_back(data):
    content, done = start(), []
    model = lines(content)
    texts, columns = st.text("aé<\0\n😀", min_size=1, max_size=3), st.integers(1, 28).map(letter)
    for _ in range(data.draw(st.integers(1, 6))):
        held = [i for i, line in enumerate(model) if line]
        kind = data.draw(st.sampled_from(["set", "add", "delete"] if held else ["add"]))
        if kind == "set":
            id_, cells = model[i := data.draw(st.sampled_from(held))]
            at, text = data.draw(columns), data.draw(st.none() | texts)
            edit = SetCells("s", [Cell(id_, at, cells.get(at), text)])
            model[i] = id_, {key: value for key, value in (cells | {at: text}).items() if value}
        elif kind == "add":
            places = sorted(data.draw(st.sets(st.integers(0, len(model)), min_size=1, max_size=3)))
            rows = [
                Row(content.next_id + i, i + 1, data.draw(st.dictionaries(columns, texts, max_size=2)))
                for i in places
            ]
            edit = AddRows("s", rows)
            for row in rows:
                model.insert(row.number - 1, (row.id, row.cells))
        else:
            places = sorted(data.draw(st.sets(st.sampled_from(held), min_size=1)))
            edit = DeleteRows("s", [Row(model[i][0], i + 1, model[i][1]) for i in places])
            model = [line for i, line in enumerate(model) if i not in places]
        content, done = edit.apply(content), [*done, edit]
        while model and model[-1] is None:
            model.pop()
        assert lines(content) == model
    assert lines(unpacked(packed(content))) == model
    assert lines(applied(start(), from_json(as_json(done)))) == model
    assert lines(applied(content, [edit.inverse() for edit in reversed(done)])) == lines(start())


def test_a_merged_range_grows_and_shrinks_with_its_rows():
    content = start([(2, 1, 4, 1)])
    grown = AddRows("s", [Row(9, 1, {}), Row(10, 4, {})]).apply(content)
    assert grown.sheet("s").merges.rows() == [(3, 1, 6, 1)]
    assert DeleteRows("s", [Row(3, 4, {"C": "c4"})]).apply(content).sheet("s").merges.rows() == [(2, 1, 3, 1)]
    assert DeleteRows("s", [Row(2, 2, {"A": "a2"})]).apply(content).sheet("s").merges.is_empty()


@pytest.mark.parametrize(
    ("edit", "cell", "theirs"),
    [
        (SetCells("s", [Cell(1, "A", "a1", "mine"), Cell(3, "C", "stale", "mine")]), "C4", "c4"),
        (SetCells("s", [Cell(2, "A", None, "mine")]), "A2", "a2"),
        (SetCells("s", [Cell(99, "A", None, "mine")]), None, None),
        (DeleteRows("s", [Row(1, 1, {"A": "a1"})]), "C1", "c1"),
    ],
)
def test_an_edit_of_a_text_that_is_no_longer_there_is_refused(edit, cell, theirs):
    with pytest.raises(Conflict) as refused:
        edit.apply(start())
    assert [(clash["cell"], clash["theirs"]) for clash in refused.value.conflicts] == [(cell, theirs)]
