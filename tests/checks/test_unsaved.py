import openpyxl

import fmeca


def test_a_column_of_unsaved_formulas_gives_one_warning(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Failure mode", "Severity", "Occurrence", "Detection", "Remark"])
    for row in range(2, 6):
        book.active.append([f"Leak {row}", 7, row, 5, f"=B{row}+1"])
    book.save(tmp_path / "sheet.xlsx")
    found = [each for each in fmeca.check(tmp_path / "sheet.xlsx").findings if each["code"] == "cell-error"]
    assert [each["cell"] for each in found] == ["E2"]
    assert "like 3 more" in found[0]["message"]
