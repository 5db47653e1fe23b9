"""The worksheets in `cases/`, each with the reading that an engineer would give it.

A case has `cells`, drawn as `conftest.py` tells. A row that ends in `=> 7 3 4` has those ratings, and one that
ends in `=> unrated` is listed as such. No other row may be either. `; mode=Leak` and `; after=7 1 2` say more.
The optional keys are `file`, `options`, `scheme`, `kind`, `roles`, `skipped`, `notes` and `error`; and `warnings`,
`findings` and `unused` (the letters of the unused columns that earn a warning), without which there must be none.
"""

import re
import tomllib
from pathlib import Path

import pytest

import fmeca
from fmeca.errors import FmecaError

CASES = {
    f"{path.stem}: {name}": case
    for path in sorted((Path(__file__).parent / "cases").glob("*.toml"))
    for name, case in tomllib.loads(path.read_text(encoding="utf-8")).items()
}


def marked_rows(drawing, sheet):
    expected, number = {}, 0
    for line in drawing.splitlines():
        sheet, number = (line[3:], 0) if line.startswith("== ") else (sheet, number + 1)
        if " => " in line:
            ratings, *more = line.split(" => ")[1].replace("¶", "\n").split("; ")
            expected[sheet, number] = {"ratings": ratings, **dict(part.split("=", 1) for part in more)}
    return expected


def spelt(scores):
    return (
        " ".join(f"{rating:.3g}" for rating in scores["ratings"].values() if rating is not None)
        if scores
        else ""
    )


def check_rows(study, expected):
    ranking = fmeca.rank(study)
    found = [{**row, "ratings": spelt(row), "after": spelt(row["after"])} for row in ranking.rows]
    found += [{**row, "ratings": "unrated"} for row in ranking.unrated]
    places = [(row["sheet"], row["row"]) for row in found]
    assert len(set(places)) == len(places)
    assert {
        place: {key: row.get(key) or "" for key in expected.get(place, ["ratings"])}
        for place, row in zip(places, found, strict=True)
    } == expected


def check_texts(texts, parts):
    assert len(texts) == len(parts), texts
    for text, part in zip(texts, parts, strict=True):
        assert part in text


@pytest.mark.usefixtures("command_line")
@pytest.mark.parametrize("name", CASES)
def test_case(name, draw):
    case = CASES[name]
    path = draw(case["cells"], case.get("file", "study.xlsx"))
    options = case.get("options", {})
    if "error" in case:
        with pytest.raises(FmecaError, match=re.escape(case["error"])):
            fmeca.rank(path, **options)
        return
    study = fmeca.read(path, **options)
    check_rows(study, marked_rows(case["cells"], "Sheet1" if path.suffix == ".xlsx" else path.stem))
    inspection = fmeca.inspect(study)
    if "scheme" in case:
        assert inspection.scheme == case["scheme"]
    if "kind" in case:
        assert (study.kind or "") == case["kind"]
    if "roles" in case:
        roles = {column["column"]: column["role"] or "" for column in inspection.worksheets[0]["columns"]}
        assert {letter: roles.get(letter) for letter in case["roles"]} == case["roles"]
    if "skipped" in case:
        check_texts([f"{row['sheet']}: {row['reason']}" for row in inspection.skipped], case["skipped"])
    if "notes" in case:
        check_texts([note.text for note in study.notes if note.level != "warning"], case["notes"])
    warnings = [note for note in study.notes if note.level == "warning"]
    doubts = [row["message"] for row in inspection.findings if row["code"] == "ambiguous-column"]
    assert all(any(doubt in note.text for note in warnings) for doubt in doubts)
    others = [note.text for note in warnings if note.code not in ("ambiguous-column", "unused-column")]
    check_texts(others, case.get("warnings", []))
    warned = [part for part in study.unused if part.concern and part.concern.level == "warning"]
    assert " ".join(part.column for part in warned) == case.get("unused", "")
    assert all(any(str(part) in note.text for note in warnings) for part in warned)
    findings = [f"{row['code']} {row['cell'] or row['row']}" for row in inspection.findings]
    assert sorted(findings) == sorted(case.get("findings", []))
