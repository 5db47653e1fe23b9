"""A zip reads as the folder that it was made of."""

import io
import zipfile
from urllib.parse import unquote

import openpyxl
import pytest

import fmeca
from fmeca.store import accounts
from fmeca.workspace.archives import zipped
from fmeca.workspace.importing import import_path

ROWS = [["Failure mode", "S", "O", "D"], ["Leaks", 7, 4, 3], ["Sticks", 9, 3, 6]]
NEEDS = [["id", "text", "measure", "evidence"], ["R1", "The seal is tested", "document", "Prüfung.xlsx"]]
LITTER = ["~$worksheet.xlsx", "~$Prüfung.xlsx", ".~lock.worksheet.csv#", "._worksheet.csv", ".DS_Store"]
LITTER += ["Thumbs.db", "desktop.ini", ".git/old.xlsx"]


def text(rows):
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


def workbook(struck=None, **sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    for cell in book[struck[0]][struck[1]] if struck else ():
        cell.font = openpyxl.styles.Font(strike=True)
    book.save(file)
    return file.getvalue()


REPORT = {"Prüfung.xlsx": workbook(results=[["Sample", "Hours"], ["A", 1000]])}
FOLDERS = {
    "csv": {"worksheet.csv": text(ROWS), "requirements.csv": text(NEEDS), "items.csv": b"", **REPORT},
    "xlsx": {"worksheet.xlsx": workbook(FMEA=ROWS), "requirements.csv": text(NEEDS), **REPORT},
    "one table": {"requirements.csv": text(NEEDS), **REPORT},
    "unread log": {
        "operation.csv": b"unit,time\nA,90000",
        "failures.csv": b"unit,time\nA,100",
        "requirements.csv": b"id,text,measure,target\nR1,It lasts,mtbf,1000 h",
        "failures 2025.xlsx": workbook(log=[["unit", "time"], ["A", 200]]),
    },
}


def folder_of(files, path):
    for name, data in files.items():
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (path / name).write_bytes(data)
    return path


def verdicts(case):
    return [(row["id"], row["verdict"], row["sha256"]) for row in case["requirements"]]


@pytest.fixture
def send(client, opened):
    return lambda files: opened(
        client, client.post("/api/studies", files=[("file", x) for x in files.items()])
    )


@pytest.mark.parametrize("name", FOLDERS)
def test_a_zip_and_dropped_files_read_as_their_folder(send, tmp_path, name):
    files = FOLDERS[name] | dict.fromkeys(LITTER, b"\x05\x16 no table")
    expected = fmeca.case(folder_of(files, tmp_path / "study")).data()
    inside = {f"study/{name}": data for name, data in files.items()} | {
        "__MACOSX/study/._a.csv": b"\0\5\26\7"
    }
    for study in (send({"study.zip": zipped(inside)}), send(files)):
        case = study("GET", "/results/case")
        assert verdicts(case) == verdicts(expected)
        assert case.get("unused") == expected.get("unused")
        assert set(study("GET")["files"]) <= {"Prüfung.xlsx", "failures 2025.xlsx"}


def test_a_folder_that_is_served_keeps_the_file_that_it_is_warned_of(client, engine, tmp_path):
    path = folder_of(FOLDERS["unread log"], tmp_path / "study")
    key = import_path(client.app.state.workspace, path, accounts.lone_user(engine))
    study = client.app.state.workspace.load(key).study
    assert study.account("failures").notes == fmeca.read(path).account("failures").notes != []


@pytest.mark.parametrize(
    "evidence", [REPORT["Prüfung.xlsx"], workbook(FMEA=ROWS[:2])], ids=["report", "FMEA"]
)
@pytest.mark.parametrize("folder", ["", "2026/pump/"])
def test_a_workbook_is_told_from_its_evidence(send, evidence, folder):
    files = {
        "pump.xlsx": workbook(FMEA=ROWS, requirements=NEEDS),
        "Prüfung.xlsx": evidence,
        "log.csv": b"a,b\n1,2",
    }
    study = send(
        {"a.zip": zipped({folder + name: data for name, data in files.items()} | {"read me.txt": b"Hello"})}
    )
    assert len(study.rows()) == 2
    assert study("GET", "/results/case")["requirements"][0]["verdict"] == "met"


def test_names_are_read_as_macos_packs_them(send):
    # In UTF-8, decomposed, and without the flag that says so.
    name = "Pru\u0308fung.xlsx".encode()
    files = {"x" * len(name) if key in REPORT else key: data for key, data in FOLDERS["csv"].items()}
    study = send({"a.zip": zipped(files).replace(b"x" * len(name), name)})
    assert study("GET", "/results/case")["requirements"][0]["verdict"] == "met"


def test_what_is_unclear_is_refused(client):
    twice = io.BytesIO()
    with zipfile.ZipFile(twice, "w") as archive:
        archive.writestr("a:b.csv", text(ROWS))
        archive.writestr("a_b.csv", text(ROWS[:2]))
    for data, said in (
        (
            zipped({"a.xlsx": workbook(FMEA=ROWS), "b.xlsx": workbook(FMEA=ROWS), **REPORT}),
            "files a.xlsx and b.xlsx",
        ),
        (zipped({"~$a.xlsx": b"lock"}), "no worksheet among the files"),
        (twice.getvalue(), "two files have this name"),
    ):
        refused = client.post("/api/studies", files={"file": ("a.zip", data)})
        assert (refused.status_code, said in refused.json()["message"]) == (422, True), refused.text


def test_a_struck_row_stays_in_doubt_until_it_is_deleted(send, client):
    log = [["unit", "time"], ["A", 100], ["B", 90000]]
    study = send({"a.xlsx": workbook(("operation", 3), worksheet=ROWS, operation=log)})

    def doubts():
        client.app.state.workspace._versions.clear()
        notes = client.app.state.workspace.load(study.id).study.account("operation").notes
        return [note.text for note in fmeca.results.doubts_in(notes)]

    first, second = (row["id"] for row in study.rows(sheet="operation"))
    assert "struck through counts all the same: 3." in doubts()[0]
    told = unquote(client.get(f"/api/studies/{study.id}/workbook?plain=true").headers["X-Caution"])
    assert told.endswith("rows of operation were struck through: 3.")
    own = openpyxl.load_workbook(io.BytesIO(client.get(f"/api/studies/{study.id}/workbook").content))
    assert own["operation"]["A3"].font.strike
    study("DELETE", f"/rows/{first}?version=1")
    assert "struck through counts all the same: 2." in doubts()[0]
    study("DELETE", f"/rows/{second}?version=1")
    assert doubts() == []
