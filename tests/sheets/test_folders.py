import xlsxwriter

from fmeca.sheets.folders import read_folder


def test_a_workbook_holds_the_table_that_it_is_named_after(tmp_path):
    for name in ("worksheet.csv", "actions.csv", "notes.txt", ".hidden"):
        (tmp_path / name).write_text("id,name\n1,Pump\n", encoding="utf-8")
    for name in ("Parts.xlsx", "actions.xlsx", "ranking.xlsx"):
        with xlsxwriter.Workbook(tmp_path / name) as workbook:
            workbook.add_worksheet("Empty")
            workbook.add_worksheet().write_row("A1", ["id", "quantity"])
            workbook.add_worksheet("Notes").write("A1", "Checked")
    book = read_folder(tmp_path)
    assert [(grid.name, grid.file) for grid in book.grids] == [
        ("Parts", "Parts.xlsx"),
        ("Parts (Notes)", "Parts.xlsx"),
        ("actions", "actions.csv"),
        ("worksheet", "worksheet.csv"),
    ]
    assert book.grids[0].cells.rows() == [(1, "id", "quantity")]
    assert book.other_files == ("actions.xlsx", "notes.txt", "ranking.xlsx")
