"""Time `fmeca rank` beside the pandas script that an engineer would write.

.venv/bin/python benchmarks/rank.py            # every case
.venv/bin/python benchmarks/rank.py workbook   # or only some: small, xlsx, csv, workbook
"""

import argparse
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from python_calamine import CalamineWorkbook
from timing import FMECA, Timing, Verdicts, side_by_side

PANDAS = """
import sys
import pandas as pd
sheet = (pd.read_csv if sys.argv[1].endswith(".csv") else pd.read_excel)(sys.argv[1])
sheet["RPN"] = sheet["Severity"] * sheet["Occurrence"] * sheet["Detection"]
ranked = sheet.sort_values("RPN", ascending=False)
(ranked.to_csv if sys.argv[2].endswith(".csv") else ranked.to_excel)(sys.argv[2], index=False)
"""


def count_rows(path: Path) -> int:
    """Under the header."""
    if path.suffix == ".xlsx":
        with CalamineWorkbook.from_path(path) as book:
            return book.get_sheet_by_index(0).height - 1
    with path.open("rb") as written:
        return sum(1 for _ in written) - 1


def measure(
    folder: Path, rows: int, ending: str, repeats: int, output: str = "csv"
) -> tuple[Timing, Timing, str]:
    source, target = str(folder / f"{rows}.{ending}"), folder / f"ranked.{output}"
    # In a process of its own: a child's peak memory starts from its parent's.
    subprocess.run([sys.executable, Path(__file__).with_name("worksheets.py"), str(rows), source], check=True)
    commands = [
        [FMECA, "rank", source, "--output", str(target)],
        [sys.executable, "-W", "ignore", "-c", PANDAS, source, str(folder / f"sorted.{output}")],
    ]
    ours, theirs = side_by_side(commands, repeats)
    if count_rows(target) != rows:
        sys.exit(f"The ranking of {source} does not have {rows} rows.")
    text = (
        f"{rows:>9,} rows, {ending} to {output}: fmeca {ours.seconds:.2f} s, {ours.megabytes:,.0f} MB; "
        f"pandas {theirs.seconds:.2f} s, {theirs.megabytes:,.0f} MB; {theirs.seconds / ours.seconds:.2f} times as fast"
    )
    return ours, theirs, text


def time_small(folder: Path, verdicts: Verdicts) -> None:
    ours, theirs, text = measure(folder, 200, "xlsx", 9)
    verdicts.judge(f"{text} (target: 0.8)", ours.seconds <= 1.25 * theirs.seconds)


def time_large(rows: int, ending: str, target: float, folder: Path, verdicts: Verdicts) -> None:
    tenth, _, _ = measure(folder, rows // 10, ending, 3)
    ours, theirs, text = measure(folder, rows, ending, 5)
    verdicts.judge(
        f"{text} (target: {target})", theirs.seconds >= target * ours.seconds and ours.megabytes < 2000
    )
    growth = ours.seconds / tenth.seconds
    verdicts.judge(f"{growth:.1f} times as long as a tenth of the rows (target: at most 12)", growth <= 12)


def time_workbook(folder: Path, verdicts: Verdicts) -> None:
    ours, theirs, text = measure(folder, 50_000, "xlsx", 3, "xlsx")
    processor = f"processor time {ours.processor_seconds:.2f} s and {theirs.processor_seconds:.2f} s"
    holds = theirs.seconds >= 4 * ours.seconds and ours.megabytes < 1000
    verdicts.judge(f"{text}; {processor} (target: 4, in under 1,000 MB)", holds)


CASES = {
    "small": time_small,
    "xlsx": partial(time_large, 50_000, "xlsx", 6),
    "csv": partial(time_large, 1_000_000, "csv", 2.5),
    "workbook": time_workbook,
}


def main(folder: Path) -> None:
    parser = argparse.ArgumentParser(description="Time fmeca rank beside a pandas script.")
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(CASES)}; by default all")
    chosen = parser.parse_args().cases or CASES
    if unknown := [name for name in chosen if name not in CASES]:
        parser.error(f"there is no case {unknown[0]}")
    verdicts = Verdicts()
    for name in chosen:
        CASES[name](folder, verdicts)
    verdicts.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
