"""Time the sweep beside a plain NumPy loop over the cells, and the count of inverted pairs as it grows.

.venv/bin/python benchmarks/audit.py
"""

import json
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import FMECA, Verdicts, side_by_side

PLAIN = """
import itertools, json, sys
import numpy as np
q = [axis.ravel() for axis in np.meshgrid(*[np.arange(2.0, 21)] * 5, indexing="ij")]
least, greatest = np.full((5, len(q[0])), np.inf), np.zeros((5, len(q[0])))
values = [(3, 5, 8), (2, 4, 9), (1, 1.7, 3), (1, 1.3), (1 / 1.7, 1)]
for cell in itertools.product(*(range(len(scale)) for scale in values)):
    indicator = round(np.prod([scale[i] for scale, i in zip(values, cell)]))
    sas = sum(indicator > limit for limit in (21, 35, 72, 122))
    risk = np.ones(len(q[0]))
    for quotients, i in zip(q, cell):
        risk *= quotients ** (i + 1)
    np.minimum(least[sas], risk, out=least[sas])
    np.maximum(greatest[sas], risk, out=greatest[sas])
rows = {
    way: [np.bincount(over(greatest[:-d], least[d:]).sum(axis=0), minlength=6 - d).tolist() for d in range(1, 5)]
    for way, over in (("overlaps", np.greater), ("overlaps_or_ties", np.greater_equal))
}
json.dump(rows, open(sys.argv[1], "w"))
"""


def sweep(verdicts: Verdicts, folder: Path) -> None:
    files = [folder / "ours.json", folder / "plain.json"]
    commands = [
        [FMECA, "audit", "sirf-400", "--sweep", "20", "--output", str(files[0])],
        [sys.executable, "-c", PLAIN, str(files[1])],
    ]
    ours, plain = side_by_side(commands, 3)
    found, expected = (json.loads(file.read_text(encoding="utf-8")) for file in files)
    verdicts.judge(
        "both sweeps of sirf-400 to 20 give the same counts", expected.items() <= found["sweep"].items()
    )
    verdicts.judge(
        f"whole commands: fmeca {ours.seconds:.2f} s, {ours.megabytes:,.0f} MB; plain loop {plain.seconds:.2f} s, "
        f"{plain.megabytes:,.0f} MB; {plain.seconds / ours.seconds:.1f} times as fast (target: 3, under 1,000 MB)",
        plain.seconds >= 3 * ours.seconds and ours.megabytes < 1000,
    )


def inversions(verdicts: Verdicts, folder: Path) -> None:
    import numpy as np

    from fmeca.auditing.scores import inverted_pairs

    costs = []
    for size in (100_000, 1_000_000):
        a, b = (np.random.default_rng(seed).permutation(size) for seed in (1, 2))
        times = []
        for _ in range(3):
            start = time.perf_counter()
            inverted_pairs(a, b)
            times.append(time.perf_counter() - start)
        costs.append(min(times) / (size * math.log2(size)))
        print(f"       inverted pairs among {size:,} distinct ranks: {min(times):.3f} s")
    # The larger case no longer fits the processor's cache. Quadratic time would give 8.3 here.
    verdicts.judge(
        f"time per n log n grows {costs[1] / costs[0]:.2f}-fold (target: under 2.5)",
        costs[1] < 2.5 * costs[0],
    )
    scheme = folder / "million.toml"
    lines = (
        f"factors.f{k}.geometric = {{ quotient = {q}, levels = 10 }}\n"
        for k, q in zip("abcdef", (2, 3, 5, 7, 11, 13), strict=True)
    )
    scheme.write_text("".join(lines), encoding="utf-8")
    start = time.perf_counter()
    subprocess.run([FMECA, "audit", scheme], check=True, stdout=subprocess.DEVNULL)
    print(f"       the whole audit of a million combinations: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    judged = Verdicts()
    with tempfile.TemporaryDirectory() as name:
        sweep(judged, Path(name))
        inversions(judged, Path(name))
    judged.finish()
