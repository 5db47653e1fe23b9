"""Going to Excel and coming back."""

import io

import openpyxl
import pytest

HEADINGS = ["Failure mode", "Cause", "Severity", "Occurrence", "Detection"]
ROWS = [
    ["Leak", "Worn seal", 8, 3, 2],
    ["Crack", "Too much heat", 9, 2, 5],
    ["Noise", "Dry bearing", 3, 6, 2],
]


def saved(*rows, change=lambda book: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book)
    book.save(file)
    return file.getvalue()


def send(study, data, path="", **options):
    return study.client.post(
        f"{study.url}/workbook{path}", files={"file": ("copy.xlsx", data)}, params=options
    )


def differences(answer):
    return [(cell["change"], cell["cell"], cell["old"], cell["new"]) for cell in answer["cells"]]


@pytest.fixture
def study(upload):
    return upload(saved(HEADINGS, *ROWS))


def test_a_sorted_and_edited_copy_is_one_change_and_rows_keep_their_ids(study):
    ids = {row["cells"]["A"]: row["id"] for row in study.listing()["rows"]}
    rows = [["Noise", "Dry bearing", 3, 7, 2, "x"], ["Rust", "Salt", 4, 4, 4], ROWS[0]]
    copy = saved(["Item", *HEADINGS, "Note"], *([None, *row] for row in rows))
    preview = send(study, copy, "/comparison")
    assert (preview.headers["X-Version"], study.version) == ("1", 1)
    assert [each for each in differences(preview.json()) if each[0] == "changed"] == [
        ("changed", "A1", None, "Item"), ("changed", "G1", None, "Note"),
        ("changed", "E2", "6", "7"), ("changed", "G2", None, "x"),
    ]  # fmt: skip
    answer = send(study, copy, version=1).json()
    assert (answer["summary"], answer["notices"]) == (
        "Uploaded copy.xlsx: 2 rows changed, 1 row added and 1 row removed",
        [],
    )
    assert [row["id"] for row in study.listing()["rows"]] == [
        ids["Noise"],
        max(ids.values()) + 1,
        ids["Leak"],
    ]
    assert differences(study.call("GET", "/comparison?old=1")) == differences(preview.json())

    # Each version comes back in the file that it was read from.
    assert (study.download().data, study.download(version=1).data) == (copy, study.original)
    study.delete(2)
    assert [row[1] for row in study.download().book().active.values] == ["Failure mode", "Rust", "Leak"]
    study.call("POST", "/restore", json={"version": 1})
    assert study.download().data == study.original


def test_changes_of_the_workbench_that_the_copy_lacks_are_named(study):
    study.edit(2, D=4)
    copy = study.download().data
    study.edit(3, D=9)
    study.add(A="Rust", B="Salt", C=4, D=4, E=4)
    study.delete(4)
    assert send(study, copy, version=2).status_code == 409
    (notice,) = send(study, copy).json()["notices"]
    assert notice.startswith(
        "This copy takes back 3 changes made in the workbench, which the history keeps. See version 3"
    )
    assert "version 2" not in notice


def test_settings_changed_in_excel_hold_and_a_moved_column_is_named(upload):
    study = upload(saved(HEADINGS, *ROWS), scheme="vda-4-product", column="occurrence=$D")
    book = study.download().book()
    book["settings"]["B2"] = "aiag-vda-design"
    book.active.insert_cols(4)
    for row, text in enumerate(["Team", 1, 2, 3], 1):
        book.active.cell(row, 4, text)
    book.save(file := io.BytesIO())
    (notice,) = send(study, file.getvalue()).json()["notices"]
    assert '"column occurrence" as $D, but column D has moved to E' in notice
    assert study.call("GET", "/results/rank")["scheme"] == "aiag-vda-design"


def test_an_action_stays_with_its_row_when_the_copy_numbers_them_anew(upload):
    def numbered(rows):
        def with_actions(book):
            sheet = book.create_sheet("actions")
            for row in (["id", "action", "treats"], ["A1", "Cool it", 2]):
                sheet.append(row)

        return saved(["ID", *HEADINGS], *([at, *row] for at, row in enumerate(rows, 1)), change=with_actions)

    study = upload(numbered(ROWS))
    assert "1 link was changed" in send(study, numbered([ROWS[1], ROWS[0], ROWS[2]])).json()["notices"][0]
    assert (study.row(2, "actions")["cells"]["C"], study.download().value("actions", 2, 3)) == ("1", 1)


def test_a_wrong_file_is_refused_or_doubted(study):
    assert send(study, b"PK\x03\x04 broken").status_code == 422
    assert send(study, saved(["Fruit", "Colour"], ["Plum", "Blue"])).status_code == 422
    assert study.version == 1
    other = saved(HEADINGS, ["Dent", "Dropped", 2, 1, 1], ["Stain", "Old ink", 1, 4, 4])
    notes = send(study, other, "/comparison").json()["notes"]
    assert notes[0]["text"] == "Only 1 of the study's 4 rows are in this file. Is it the right one?"
