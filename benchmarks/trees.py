"""Fault trees against SCRAM: python benchmarks/trees.py FOLDER

FOLDER holds Open-PSA MEF files, such as the Aralia set. With an `expected.csv` of tree, probability and
cut_set_count, the answers are checked too. Solving is compared by processor time, commands by the clock.
"""

import argparse
import csv
import json
import math
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import FMECA, Verdicts, run_once

SCRAM = ["scram", "--bdd", "--probability", "true", "--limit-order", "1"]
INSIDE = """
import sys, time, fmeca, fmeca.exchange.mef, fmeca.trees.solve
tree = fmeca.tree
start = time.process_time()
tree(sys.argv[1], probability_only=True)
print(time.process_time() - start)
"""


def scram_seconds(file: Path, timeout: float) -> float | None:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    try:
        subprocess.run([*SCRAM, file], capture_output=True, timeout=timeout, check=True)
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        return None
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def agrees(answer: Path, expected: dict[str, str]) -> bool:
    found = json.loads(answer.read_text(encoding="utf-8"))
    close = math.isclose(found["probability"], float(expected["probability"]), rel_tol=1e-5)
    return close and expected["cut_set_count"] in ("", str(found["cut_set_count"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--timeout", type=float, default=60, help="seconds that SCRAM gets for a tree")
    options = parser.parse_args()
    files = sorted(options.folder.glob("*.xml"))
    if not files or not shutil.which("scram"):
        sys.exit("This needs scram on the PATH, and .xml files in the folder.")
    table = options.folder / "expected.csv"
    lines = table.read_text(encoding="utf-8").splitlines() if table.exists() else []
    expected = {row["tree"]: row for row in csv.DictReader(lines)}
    verdicts, pairs, wrong, peak = Verdicts(), [], [], 0.0
    print(f"{'tree':12}{'SCRAM s':>9}{'ours s':>9}{'full command s':>16}{'MB':>7}")
    for file in files:
        theirs = scram_seconds(file, options.timeout)
        shown = f"{'–':>9}{'–':>9}"
        if theirs is not None:
            ours = float(subprocess.check_output([sys.executable, "-c", INSIDE, file]))
            pairs.append((ours, theirs))
            shown = f"{theirs:9.3f}{ours:9.3f}"
        with tempfile.TemporaryDirectory() as folder:
            answer = Path(folder, "answer.json")
            whole = run_once([FMECA, "tree", str(file), "--output", str(answer)])
            if file.stem in expected and not agrees(answer, expected[file.stem]):
                wrong.append(file.stem)
        peak = max(peak, whole.megabytes)
        print(f"{file.stem:12}{shown}{whole.seconds:16.2f}{whole.megabytes:7.0f}", flush=True)
    ours, theirs = sum(pair[0] for pair in pairs), sum(pair[1] for pair in pairs)
    text = f"{len(pairs)} trees that SCRAM solves: {ours:.2f} s against its {theirs:.2f} s (target: half)"
    verdicts.judge(text, bool(pairs) and ours <= theirs / 2)
    verdicts.judge(f"peak memory {peak:.0f} MB (target: under 4,000)", peak < 4000)
    if expected:
        verdicts.judge(f"answers that differ from expected.csv: {', '.join(wrong) or 'none'}", not wrong)
    verdicts.finish()


if __name__ == "__main__":
    main()
