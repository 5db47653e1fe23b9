"""Made-up worksheets of any size."""

import sys
from pathlib import Path

import numpy as np
import polars as pl
import xlsxwriter

PARTS = ["Impeller", "Shaft seal", "Bearing housing", "Coupling", "Terminal box", "Check valve"]
MODES = ["Cracks", "Leaks", "Seizes", "Works loose", "Corrodes", "Overheats", "Wears early"]
EFFECTS = ["Flow stops", "Oil on the floor", "Noise above the limit", "Motor trips, and the tank runs dry"]
CAUSES = [
    "Wall too thin",
    "Torque too low",
    "Grit in the water",
    "Wrong alloy",
    "Grease missed",
    "Misaligned",
]
CONTROLS = ["Visual check", "Pressure test", "End-of-line run", "Gauge check"]


def worksheet(rows: int) -> pl.DataFrame:
    """Ten columns. Ids and causes are all distinct, and a quarter of the effects need quotes in a CSV file."""
    random = np.random.default_rng(1)

    def pick(words: list[str]) -> pl.Series:
        return pl.Series(words).gather(random.integers(0, len(words), rows))

    number = pl.int_range(1, rows + 1, eager=True)
    severity, occurrence, detection = random.integers(1, 11, (3, rows))
    return pl.DataFrame(
        {
            "ID": "F-" + number.cast(pl.String),
            "Item": pick(PARTS) + " " + (number // 10).cast(pl.String),
            "Failure mode": pick(MODES),
            "Effect": pick(EFFECTS),
            "Severity": severity,
            "Cause": pick(CAUSES) + " in lot " + number.cast(pl.String),
            "Occurrence": occurrence,
            "Current controls": pick(CONTROLS),
            "Detection": detection,
            "RPN": severity * occurrence * detection,
        }
    )


def write(frame: pl.DataFrame, path: Path) -> None:
    if path.suffix == ".csv":
        frame.write_csv(path)
        return
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("FMEA")
        for number, row in enumerate([frame.columns, *frame.iter_rows()]):
            sheet.write_row(number, 0, row)


if __name__ == "__main__":
    write(worksheet(int(sys.argv[1])), Path(sys.argv[2]))
