"""Write the tutorial's made-up workbook, examples/kettle-line.xlsx: .venv/bin/python scripts/tutorial_workbook.py"""

from datetime import datetime
from pathlib import Path

import xlsxwriter

GROUPS = {"A5:B5": "Process", "C5:E5": "Failure", "F5:J5": "As it is", "K5:O5": "After the actions"}
HEADINGS = (
    "Op.|Process step|Potential Failiure Mode|Effect|Fishbone|Sev|Occ|Controls|Det|RPN|Action|Sev|Occ|Det|RPN"
)
ROWS = """
10|Weld the element|Weld is porous|Wets live parts|Oil on the base|10|3|Leak test, 1 in 50|6|180|Test all|10|3|2|60
||||Worn electrode||2|Leak test, 1 in 50|6|120|||||
||Element is off centre|Slow to boil|Loose fixture|4|6|Gauge, each shift|6|144|||||
20|Fit the cut-out|No heat paste|Overheats when dry|Dispenser runs empty|10|2|None|9|180|Level sensor|10|1|3|30
||Screw is loose|Overheats when dry|Driver set wrongly|10|2|Torque log|3|60|||||
30|Crimp the lead|Strands are cut|Plug runs hot|Wrong crimp die|7 - High|4|Pull test, hourly|4|121|||||
||Wires are swapped|Switch breaks neutral|Colours look alike|8|TBD|End-of-line test|2||||||
40|Fit lid and pack|Lid is scratched|Complaint|Parts rub in the tray|3|9|Visual check|8|216|Line the trays|3|4|8|96
||Leaflet is missing|Complaint|Feeder jams|3|7|Weigh the carton|3|63|||||
"""
LEGEND = [("Rating", "Severity"), (1, "No effect"), (4, "Annoys"), (7, "Does not work"), (10, "Injures")]


def write(path: Path) -> None:
    book = xlsxwriter.Workbook(path)
    book.set_properties({"created": datetime(2026, 1, 1)})
    boxed = {"border": 1, "text_wrap": True, "valign": "top"}
    cell = book.add_format(boxed)
    heading = book.add_format({**boxed, "bold": True, "bg_color": "#DDE6F0", "align": "center"})
    sheet = book.add_worksheet("PFMEA")
    sheet.write("A1", "Process FMEA: kettle assembly", book.add_format({"bold": True, "font_size": 14}))
    sheet.write("A2", "A made-up example. No rating is data on a real product.")
    sheet.write_row("A3", ["Line:", "Kettles 2", "Revision:", "C"])
    for cells, title in GROUPS.items():
        sheet.merge_range(cells, title, heading)
    sheet.write_row("A6", HEADINGS.split("|"), heading)
    for cells in ("A7:A9", "B7:B9", "C7:C8", "D7:D8", "F7:F8", "A10:A11", "B10:B11"):
        sheet.merge_range(cells, "", cell)
    for number, line in enumerate(ROWS.strip().splitlines(), 7):
        sheet.write_row(f"A{number}", [int(x) if x.isdigit() else x for x in line.split("|")], cell)
    sheet.write("I16", "Total")
    sheet.write_formula("J16", "=SUM(J7:J15)", None, 1084)
    sheet.write("A18", "Approved by: ____________")
    for columns, width in {"A:A": 5, "B:E": 22, "F:G": 8, "H:H": 18, "I:J": 6, "K:K": 20, "L:O": 5}.items():
        sheet.set_column(columns, width)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 1)
    legend = book.add_worksheet("Legend")
    for number, row in enumerate(LEGEND):
        legend.write_row(number, 0, row)
    book.close()


if __name__ == "__main__":
    write(Path(__file__).parents[1] / "examples" / "kettle-line.xlsx")
