import datetime
import io
import zipfile

import openpyxl
import pytest

import fmeca

HEADER = ["Item", "Failure mode", "S", "Cause", "O", "D", "Due", "Remark"]
AWKWARD = [
    "=1+1",
    "007",
    "+49 30",
    "1e5",
    "<r><t>x</t></r>",
    "two\nlines",
    "1,5",
    "@cmd",
    "https://example.com",
    "密封",
]


def values(data):
    book = openpyxl.load_workbook(io.BytesIO(data))
    return {
        (sheet.title, cell.coordinate): (cell.value, cell.data_type)
        for sheet in book
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None
    }


@pytest.fixture
def messy(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "PFMEA"
    for row in (["Customer's form 7"], [], HEADER):
        sheet.append(row)
    for n, text in enumerate(AWKWARD):
        sheet.append(
            [None if n else "Pump", f"Mode {n}", n + 1, "Wear", 2, 3, datetime.datetime(2026, 3, n + 1), text]
        )
        sheet.cell(sheet.max_row, 8).data_type = "s"
    sheet.merge_cells("A4:A13")
    sheet["K20"], sheet["B22"] = 4e-10, "Signed"
    sheet.column_dimensions["H"].hidden = True
    notes = book.create_sheet("Notes")
    notes["C3"], notes.sheet_state = 0.1 + 0.2, "hidden"
    book.save(tmp_path / "messy.xlsx")
    return tmp_path / "messy.xlsx"


def test_upload_and_download_lose_no_cell(upload, messy):
    study = upload(messy)
    data = study("GET", "/workbook")
    assert values(data) == values(messy.read_bytes())
    book = openpyxl.load_workbook(io.BytesIO(data))
    assert [str(cells) for cells in book["PFMEA"].merged_cells] == ["A4:A13"]
    assert (book["PFMEA"].column_dimensions["H"].hidden, book["Notes"].sheet_state) == (True, "hidden")
    assert study("GET", "/source") == messy.read_bytes()


def test_a_text_typed_into_a_merged_range_is_downloaded(upload, messy, tmp_path):
    study = upload(messy)
    study.write(study.rows()[3]["id"], {"item": "Valve"})
    (path := tmp_path / "edited.xlsx").write_bytes(study("GET", "/workbook"))
    items = [row["item"] for row in sorted(fmeca.rank(path).rows, key=lambda row: row["row"])]
    assert items == ["Pump"] * 3 + ["Valve"] + ["Pump"] * 6
    assert items == [(row["inherited"] | row["cells"])["A"] for row in study.rows()[:10]]


@pytest.mark.parametrize("packed", [False, True])
def test_a_folder_comes_with_its_scheme(upload, root, tmp_path, packed):
    folder = root / "examples" / "pumping-station"
    files = sorted(folder.iterdir())
    if packed:
        with zipfile.ZipFile(tmp_path / "station.zip", "w") as archive:
            for file in files:
                archive.write(file, f"station/{file.name}")
    study = upload(*([tmp_path / "station.zip"] if packed else files))
    assert {x["row"]: x["risk"] for x in study.rows()} == {
        x["row"]: x["risk"] for x in fmeca.rank(folder).rows
    }
    assert study("GET", "/files/scheme.toml") == (folder / "scheme.toml").read_bytes()
    assert "scheme.toml" in study("DELETE", "/files/scheme.toml", 422)["message"]


def test_a_column_is_corrected_and_a_second_correction_does_not_undo_it_unseen(pump):
    pump("PUT", "/reading", json={"version": 1, "column": {"occurrence": "$G", "detection": "$F"}})
    assert [c["role"] for c in pump("GET", "/rows")["columns"]][5:7] == ["detection", "occurrence"]
    pump("PUT", "/reading", 409, json={"version": 1, "scheme": "vda-4-product"})
    assert (
        "Nowhere"
        in pump("PUT", "/reading", 422, json={"version": 2, "column": {"mode": "Nowhere"}})["message"]
    )


def test_a_scheme_is_an_attached_file_and_never_a_path(pump, root):
    scheme = root / "examples" / "tank-farm.toml"
    assert "no scheme" in pump("PUT", "/reading", 422, json={"version": 1, "scheme": str(scheme)})["message"]
    for text in (f'extends = "{scheme.as_posix()}"', 'extends = "../own.toml"'):
        version = pump("POST", "/files", files={"file": ("../own.toml", text.encode())})["version"]
        pump("PUT", "/reading", 422, json={"version": version, "scheme": "own.toml"})
    version = pump(
        "POST", "/files", files={"file": ("own.toml", b'extends = "vda-4-product"\nname = "own"')}
    )["version"]
    pump("PUT", "/reading", json={"version": version, "scheme": "own.toml"})
    assert pump("GET", "/grid")["ranking"]["scheme"] == "own"


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({"a.xlsx": b"PK\3\4 cut"}, "a.xlsx"),
        ({"a.csv": b""}, "a.csv"),
        ({"a.zip": b"no archive"}, "cannot be unpacked"),
        ({"a.xlsx": b"", "b.xlsx": b""}, "could each be the study"),
        ({"a.toml": b""}, "no worksheet among the files"),
    ],
)
def test_a_bad_upload_gets_one_message_and_makes_no_study(client, tmp_path, files, said):
    refused = client.post("/api/studies", files=[("file", pair) for pair in files.items()])
    assert (refused.status_code, said in refused.json()["message"]) == (422, True), refused.text
    assert "fmeca-" not in refused.text
    assert client.get("/api/studies").json() == []
