"""Documents and folders with a workbook, as uploads."""

from io import BytesIO

import docx
import pytest
import xlsxwriter
from reportlab.platypus import SimpleDocTemplate, Table

ROWS = [
    ["Item", "Failure mode", "S", "O", "D"],
    ["Seal", "Leaks", "7", "3", "2"],
    ["Shaft", "Cracks", "9", "2", "4"],
]


def word(file):
    document = docx.Document()
    table = document.add_table(0, len(ROWS[0]))
    for row in ROWS:
        for cell, text in zip(table.add_row().cells, row, strict=True):
            cell.text = text
    document.save(file)


def pdf(file):
    SimpleDocTemplate(file).build([Table(ROWS, style=[("GRID", (0, 0), (-1, -1), 0.5, "black")])])


def html(file):
    file.write(f"<table>{''.join('<tr><td>' + '<td>'.join(row) for row in ROWS)}</table>".encode())


def modes(client, files):
    made = client.post("/api/studies", files=[("file", pair) for pair in files.items()])
    assert made.is_success, made.text
    ranking = client.get(f"/api/studies/{made.json()['id']}/results/rank").json()
    return [(row["mode"], row["rpn"]) for row in ranking["rows"]]


@pytest.mark.parametrize(("name", "write"), [("pump.docx", word), ("pump.pdf", pdf), ("pump.xls", html)])
def test_a_document_becomes_a_study(client, name, write):
    write(file := BytesIO())
    assert modes(client, {name: file.getvalue()}) == [("Cracks", 72), ("Leaks", 42)]


def test_a_workbook_beside_the_worksheet_holds_one_of_its_tables(client):
    with xlsxwriter.Workbook(items := BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([("id", "quantity"), ("Seal", 1000), ("Shaft", 1)]):
            sheet.write_row(number, 0, row)
    files = {"worksheet.csv": "\n".join(map(",".join, ROWS)).encode(), "items.xlsx": items.getvalue()}
    assert modes(client, files) == [("Leaks", 42), ("Cracks", 72)]


def test_a_turned_sheet_is_held_in_the_usual_shape(client):
    turned = "\n".join(",".join(line) for line in zip(*ROWS, strict=True))
    made = client.post("/api/studies", files={"file": ("pump.csv", turned.encode())}).json()
    ranking = client.get(f"/api/studies/{made['id']}/results/rank").json()
    assert [(row["row"], row["mode"], row["rpn"]) for row in ranking["rows"]] == [
        (3, "Cracks", 72),
        (2, "Leaks", 42),
    ]
    assert any(
        note["text"].startswith("In the uploaded file: The sheet was reshaped") for note in ranking["notes"]
    )
