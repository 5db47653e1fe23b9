"""Time `fmeca rank` beside the pandas script that an engineer would write.

.venv/bin/python benchmarks/rank.py
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from timing import FMECA, Timing, Verdicts, side_by_side

PANDAS = """
import sys
import pandas as pd
sheet = (pd.read_csv if sys.argv[1].endswith(".csv") else pd.read_excel)(sys.argv[1])
sheet["RPN"] = sheet["Severity"] * sheet["Occurrence"] * sheet["Detection"]
sheet.sort_values("RPN", ascending=False).to_csv(sys.argv[2], index=False)
"""


def measure(folder: Path, rows: int, ending: str, repeats: int) -> tuple[Timing, Timing, str]:
    source, target = str(folder / f"{rows}.{ending}"), folder / "ranked.csv"
    # In a process of its own: a child's peak memory starts from its parent's.
    subprocess.run([sys.executable, Path(__file__).with_name("worksheets.py"), str(rows), source], check=True)
    commands = [
        [FMECA, "rank", source, "--output", str(target)],
        [sys.executable, "-W", "ignore", "-c", PANDAS, source, str(folder / "sorted.csv")],
    ]
    ours, theirs = side_by_side(commands, repeats)
    with target.open("rb") as written:
        if sum(1 for _ in written) != rows + 1:
            sys.exit(f"The ranking of {source} does not have {rows} rows.")
    text = (
        f"{rows:>9,} {ending:<4} rows: fmeca {ours.seconds:.2f} s, {ours.megabytes:,.0f} MB; "
        f"pandas {theirs.seconds:.2f} s, {theirs.megabytes:,.0f} MB; {theirs.seconds / ours.seconds:.2f} times as fast"
    )
    return ours, theirs, text


def main(folder: Path) -> None:
    verdicts = Verdicts()
    ours, theirs, text = measure(folder, 200, "xlsx", 9)
    verdicts.judge(f"{text} (target: 0.8)", ours.seconds <= 1.25 * theirs.seconds)
    for rows, ending, target in ((50_000, "xlsx", 6), (1_000_000, "csv", 2.5)):
        tenth, _, _ = measure(folder, rows // 10, ending, 3)
        ours, theirs, text = measure(folder, rows, ending, 5)
        verdicts.judge(
            f"{text} (target: {target})", theirs.seconds >= target * ours.seconds and ours.megabytes < 2000
        )
        growth = ours.seconds / tenth.seconds
        verdicts.judge(
            f"{growth:.1f} times as long as a tenth of the rows (target: at most 12)", growth <= 12
        )
    verdicts.finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
