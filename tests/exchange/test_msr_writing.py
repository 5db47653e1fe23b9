"""What is written as MSR XML reads back the same."""

import csv
import random
from collections.abc import Sequence
from pathlib import Path

import polars as pl
import pytest

import fmeca
from fmeca.errors import FmecaError
from fmeca.results import Result
from fmeca.study import Study

EXAMPLES = Path(__file__).parents[2] / "examples"
TEXTS = [
    "Leaks",
    "Cracks & <splits>",
    'A "tight" fit',
    "Trhlina ř",
    "磨损",
    "a; b",
    "one\ntwo",
    "]]> &amp;",
    "=1+1 hot",
]
HEADINGS = [
    "id",
    "item",
    "function",
    "mode",
    "effect",
    "severity",
    "cause",
    "prevention",
    "occurrence",
    "detection",
]
AFTER = ["action", "revised severity", "revised occurrence", "revised detection"]


def folder_of(folder: Path, **tables: Sequence[Sequence[object]]) -> Study:
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    return fmeca.read(folder, scheme="aiag-vda-process")


def exported(study: Study) -> Result:
    return fmeca.export(study, form="msr-xml")


def again(study: Study, folder: Path) -> Study:
    path = folder / "out.xml"
    fmeca.export(study, form="msr-xml", output=path)
    return fmeca.read(path)


def contents(study: Study) -> dict[str, object]:
    found: dict[str, object] = {
        "title": study.title,
        "scheme": study.scheme.name,
        "counts": study.items.counts,
    }
    for name in ("worksheet", "items", "functions", "actions"):
        for column in study.table(name).frame.drop("sheet", "row", "table", "reason", strict=False):
            if not column.name.startswith("letter.") and column.count():
                found[f"{name}: {column.name}"] = [
                    sorted(x) if isinstance(x, list) else x for x in column.to_list()
                ]
    return found


def random_study(seed: int, folder: Path) -> Study:
    draw = random.Random(seed)
    items = [
        [f"I{n}", draw.choice(TEXTS), f"I{draw.randrange(n)}" if n else "", draw.randint(1, 4)]
        for n in range(5)
    ]
    functions = [
        [
            f"F{n}",
            draw.choice(TEXTS),
            f"I{draw.randrange(5)}",
            ";".join(f"F{k}" for k in range(n) if draw.random() < 0.5),
        ]
        for n in range(4)
    ]
    rows: list[list[object]] = []
    for n in range(14):
        mode = [
            f"I{draw.randrange(5)}",
            draw.choice(["F0", "F1", "F2; F3"]),
            *draw.sample(TEXTS, 2),
            draw.randint(1, 10),
        ]
        rated = [draw.randint(1, 10), draw.randint(1, 10)] if draw.random() < 0.85 else ["", ""]
        after = [draw.choice(TEXTS), *draw.choices(range(1, 11), k=3)] if draw.random() < 0.5 else [""] * 4
        shared = rows[-1][1:6] if rows and draw.random() < 0.4 else mode
        rows.append([f"R{n}", *shared, draw.choice(TEXTS[:3]), draw.choice(["", *TEXTS]), *rated, *after])
    tables = {
        "items": [["id", "name", "parent", "quantity"], *items],
        "functions": [["id", "name", "item", "supports"], *functions],
    }
    return folder_of(folder, worksheet=[HEADINGS + AFTER, *rows], **(tables if seed % 3 else {}))  # type: ignore[arg-type]


@pytest.mark.parametrize("seed", range(12))
def test_a_random_study_reads_back(tmp_path: Path, seed: int) -> None:
    study = random_study(seed, tmp_path)
    back = again(study, tmp_path)
    assert study.worksheet["rating.after occurrence"].count()
    assert contents(back) == contents(study)
    assert not [note for note in exported(study).notes if "not the same" in note.text]
    assert exported(back).files()[".xml"]() == exported(study).files()[".xml"]()


@pytest.mark.parametrize("name", ["brake-dfmea", "housing-pfmea", "steering-msr", "pumping-station", "road"])
def test_an_example_reads_back_to_the_same_risks(tmp_path: Path, name: str) -> None:
    study = fmeca.read(EXAMPLES / name)
    back = again(study, tmp_path)
    assert contents(back) == contents(study)
    before, after = (fmeca.rank(one).rows.frame.select("id", "risk", "class") for one in (study, back))
    assert after.equals(before)


def test_a_changed_scheme_reads_back(tmp_path: Path) -> None:
    study = fmeca.read(EXAMPLES / "brake-dfmea", set={"severity.quotient": 1.5})
    before, after = (fmeca.rank(one).rows.frame["risk"] for one in (study, again(study, tmp_path)))
    assert after.equals(before)


def test_control_characters_are_replaced_and_counted(tmp_path: Path) -> None:
    study = fmeca.read(
        pl.DataFrame({"mode": ["a\x01b\rc"], "severity": [8], "occurrence": [3], "detection": [7]})
    )
    assert again(study, tmp_path).worksheet["mode"][0] == "a\ufffdb\rc"
    assert any("the mode differs in 1 row" in note.text for note in exported(study).notes)
    assert any("stands for 1 character" in note.text for note in exported(study).notes)


def test_a_link_to_nothing_is_refused(tmp_path: Path) -> None:
    row = ["R1", "Pump", "Lift", "Leaks", "Flood", 8, "Wear", "", 3, 4]
    study = folder_of(
        tmp_path, worksheet=[HEADINGS, row], actions=[["id", "action", "treats"], ["A1", "Coat it", "R9"]]
    )
    with pytest.raises(FmecaError, match="R9"):
        exported(study)
