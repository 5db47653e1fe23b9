"""Time `check` and `summary` beside `rank` on a large study, and the choice among 200 actions.

.venv/bin/python benchmarks/study.py
"""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from timing import FMECA, Verdicts, side_by_side
from worksheets import worksheet


def large_study(folder: Path, rows: int, items: int) -> None:
    random = np.random.default_rng(2)
    ids = "P-" + pl.int_range(items, eager=True).cast(pl.String)
    parents = pl.Series((random.random(items) * np.arange(items)).astype(int)).scatter(0, None)
    pl.DataFrame(
        {"id": ids, "parent": ids.gather(parents), "quantity": random.integers(1, 3, items)}
    ).write_csv(folder / "items.csv")
    worksheet(rows).with_columns(Item=ids.gather(np.sort(random.integers(0, items, rows)))).write_csv(
        folder / "worksheet.csv"
    )


def study_with_actions(folder: Path, rows: int, actions: int) -> None:
    """Each action treats 1 to 10 rows anywhere. One in ten requires another, and one in ten excludes one."""
    random = np.random.default_rng(3)
    worksheet(rows).write_csv(folder / "worksheet.csv")

    def sometimes(chance: float, value: object) -> object:
        return value if random.random() < chance else None

    table = [
        {
            "id": f"A-{number}",
            "treats": ";".join(
                f"F-{row + 1}" for row in random.choice(rows, random.integers(1, 11), replace=False)
            ),
            "cost": int(random.integers(5, 200)) * 100,
            "occurrence": sometimes(0.7, int(random.integers(1, 6))),
            "detection": sometimes(0.6, int(random.integers(1, 6))),
            "severity": sometimes(0.15, int(random.integers(4, 9))),
            "requires": sometimes(0.1, f"A-{random.integers(actions)}"),
            "excludes": sometimes(0.1, f"A-{(number + random.integers(1, actions)) % actions}"),
        }
        for number in range(actions)
    ]
    pl.DataFrame(table, infer_schema_length=None).write_csv(folder / "actions.csv")


if __name__ == "__main__":
    verdicts = Verdicts()
    with tempfile.TemporaryDirectory() as name:
        large_study(Path(name), 100_000, 10_000)
        rank, *others = side_by_side([[FMECA, command, name] for command in ("rank", "check", "summary")], 3)
        for command, timing in zip(("check", "summary"), others, strict=True):
            times = timing.seconds / rank.seconds
            text = (
                f"{command} {timing.seconds:.2f} s, rank {rank.seconds:.2f} s: {times:.1f} times (target: 3)"
            )
            verdicts.judge(text, times <= 3)
    with tempfile.TemporaryDirectory() as name:
        study_with_actions(Path(name), 1000, 200)
        for budget in ("50000", "200000", "600000", "1200000"):
            (timing,) = side_by_side([[FMECA, "actions", name, "--budget", budget]], 1)
            verdicts.judge(
                f"200 actions, budget {budget}: {timing.seconds:.2f} s (target: under 15)",
                timing.seconds < 15,
            )
    verdicts.finish()
