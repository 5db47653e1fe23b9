"""An id is given out once, so that no link passes to another row."""

import pytest

HEAD = "ID,Failure mode,S,O,D"


def act(study, row, sheet="worksheet"):
    """The id of a new action for a row, and that of the row."""
    saved = study("POST", "/grid/action", json={"sheet": sheet, "rows": [row]})
    cells = study("GET", f"/rows/{saved['added'][-1]}")["cells"]
    return cells["A"], cells["C"]


def delete(study, row):
    return study("DELETE", f"/rows/{row}", params={"version": study("GET")["version"]})


def test_the_id_of_a_deleted_row_is_not_given_out_again(pump, client):
    assert act(pump, 5, "pump") == ("A1", "F1")
    assert "F1 is still named in row 2 of actions" in delete(pump, 5)["notices"][0]
    assert act(pump, 4, "pump") == ("A2", "F2")
    for row in (4, *(row["id"] for row in pump.rows(sheet="actions"))):
        delete(pump, row)
    client.app.state.workspace._versions.clear()
    assert act(pump, 3, "pump") == ("A3", "F3")


@pytest.mark.parametrize("back", ["/changes/2/undo", "/restore"])
def test_nor_is_one_that_was_taken_back(pump, back):
    act(pump, 5, "pump")
    pump("POST", back, json={"version": 1})
    assert act(pump, 4, "pump") == ("A2", "F2")


@pytest.mark.parametrize(
    ("name", "lines", "expected"),
    [
        ("actions", ["id,action,treats,requires", 'A1,Seal,"F1, f2",A2'], ("A3", "F3")),
        ("hazards", ["id,hazard,causes,actions", "H1,Fire,F2;F3,A1"], ("A2", "F4")),
        ("gates", ["id,type,input 1,input 2", "Top,or,F1,F2"], ("A1", "F3")),
        ("events", ["id,probability", "F2,0.1"], ("A1", "F3")),
    ],
)
def test_nor_one_that_an_uploaded_table_names(upload, text_file, name, lines, expected):
    sheet = text_file(HEAD, "F1,Leaks,7,4,3", ",Sticks,9,3,6", name="worksheet.csv")
    study = upload(sheet, text_file(*lines, name=f"{name}.csv"))
    assert act(study, study.rows()[1]["id"]) == expected


def test_plain_numbers_go_on_and_a_rating_is_no_id(upload, text_file):
    study = upload(text_file(HEAD, "1,Leaks,7,4,3", "2,Hums,3,4,5", ",Sticks,9,3,6", name="worksheet.csv"))
    delete(study, 3)
    assert act(study, 4) == ("A1", "3")


def test_an_id_that_is_typed_and_takes_up_a_link_is_pointed_out(pump):
    act(pump, 5, "pump")
    delete(pump, 5)
    (notice,) = pump.write(4, {"id": "f1"})["notices"]
    assert notice.startswith("f1 was already named in row 2 of actions")
