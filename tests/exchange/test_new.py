"""A new study, once filled in, reads without a warning."""

import re
import zipfile
from functools import cache
from itertools import product
from pathlib import Path
from types import CodeType

import openpyxl
import polars as pl
import pytest
import xlsxwriter
from click.testing import CliRunner

import fmeca
from fmeca import FmecaError
from fmeca.cli import app
from fmeca.exchange.forms.ratings import code_of
from fmeca.schemes import builtin_names, load_scheme, score_ratings
from fmeca.sheets import read_book


def filled_in(path: Path, scheme: str) -> Path:
    """With a row at the top of every scale and one at the bottom, typed as the lists offer them."""
    factors = {factor.title: factor for factor in load_scheme(scheme).factors.values()}
    target = path.with_name("filled.xlsx")
    with xlsxwriter.Workbook(target) as book:
        for grid in read_book(path).grids:
            page, rows = book.add_worksheet(grid.name), grid.cells.select(grid.letters).rows()
            for end in (-1, 0) if grid.name == "worksheet" else ():
                typed = {title: code_of(factor, factor.levels[end]) for title, factor in factors.items()}
                typed |= {
                    "ID": f"F{end + 2}",
                    "Failure mode": f"Leaks at {end}",
                    "Effect": "Flood",
                    "Cause": "Wear",
                }
                rows.append(tuple(typed.get(heading) for heading in rows[0]))
            for at, row in enumerate(rows):
                page.write_row(at, 0, row)
    return target


@pytest.mark.parametrize(
    ("kind", "scheme"),
    [("process", None), ("system", None), ("msr", None), *(("design", name) for name in builtin_names())],
)
def test_it_reads_back_once_filled_in(tmp_path: Path, kind: str, scheme: str | None) -> None:
    name = fmeca.new(tmp_path / "new.xlsx", kind=kind, scheme=scheme).scheme or ""
    study = fmeca.read(filled_in(tmp_path / "new.xlsx", name))
    assert study.scheme == load_scheme(name)
    assert study.settings.get("kind") == kind
    assert study.worksheet.select("id", "effect", "cause").row(0) == ("F1", "Flood", "Wear")
    for key, factor in study.scheme.factors.items():
        assert study.worksheet[f"rating.{key}"].to_list() == [factor.highest, factor.lowest]
    assert [note.text for note in study.notes if note.level == "warning"] == []
    assert study.findings.is_empty()
    assert [len(study.table(table)) for table in ("items", "functions", "actions")] == [0, 0, 0]


def test_lists_and_help(tmp_path: Path) -> None:
    fmeca.new(tmp_path / "new.xlsx")
    with zipfile.ZipFile(tmp_path / "new.xlsx") as book:
        page, comments = (book.read(f"xl/{name}.xml").decode() for name in ("worksheets/sheet1", "comments1"))
    assert set(re.findall("<formula1>(.*?)</formula1>", page)) == {
        "'items'!$A$2:$A$2000",
        "'functions'!$A$2:$A$2000",
        '"10,9,8,7,6,5,4,3,2,1"',
    }
    assert 'state="frozen"' in page
    assert load_scheme("aiag-vda-design").factors["severity"].levels[-1].criterion in comments


def test_a_folder(tmp_path: Path) -> None:
    assert CliRunner().invoke(app, ["new", str(tmp_path / "line"), "--kind", "msr"]).exit_code == 0
    with (tmp_path / "line/worksheet.csv").open("a", encoding="utf-8") as file:
        file.write(
            "1,Sensor,Measure,Drifts,Steers,10,Heat,Field data,3,Compare,Shut off,1,Heavy steering,6\r\n"
        )
    study = fmeca.read(tmp_path / "line")
    assert study.worksheet.select("^rating.*$").row(0) == (10, 3, 1, 6)
    assert not study.notes


@pytest.mark.parametrize("name", ["old.xlsx", "old"])
def test_nothing_is_written_over(tmp_path: Path, name: str) -> None:
    (tmp_path / name).write_text("mine")
    with pytest.raises(FmecaError, match="already exists"):
        fmeca.new(tmp_path / name)
    assert (tmp_path / name).read_text() == "mine"


@pytest.mark.parametrize(
    ("example", "name"),
    [
        ("brake-pad", "a.csv"),
        ("brake-pad", "a.xlsx"),
        ("brake-pad", "a"),
        ("tank-farm", "a.xlsx"),
        ("pumping-station", "a"),
        ("pumping-station", "a.xlsx"),
        ("road", "a.xlsx"),
    ],
)
def test_an_example_ranks(tmp_path: Path, example: str, name: str) -> None:
    result = fmeca.new(tmp_path / name, example=example)
    assert not [note for note in result.notes if "not the same" in note.text]
    assert fmeca.rank(tmp_path / name).table.height > 3


def test_a_wrong_example_lists_them(tmp_path: Path) -> None:
    with pytest.raises(FmecaError, match=r"brake-pad.*pumping-station"):
        fmeca.new(tmp_path / "a.xlsx", example="nothing")
    assert not list(tmp_path.iterdir())


def test_an_empty_study_asks_to_be_filled_in(tmp_path: Path) -> None:
    fmeca.new(tmp_path / "new.xlsx")
    with pytest.raises(FmecaError, match=r"no failure modes below the header.*Failure mode"):
        fmeca.rank(tmp_path / "new.xlsx")
    with pytest.raises(FmecaError, match="no failure modes below the header"):
        fmeca.export(tmp_path / "new.xlsx")


def calculated(formula: str, cells: dict[str, int | str]) -> object:
    """The few functions of Excel that the form uses, in Python."""
    functions = {
        "COUNT": lambda *values: sum(isinstance(value, int) for value in values),
        "IF": lambda test, yes, no: yes if test else no,
        "IFERROR": lambda value, _: value,
        "AND": lambda *tests: all(tests),
        "OR": lambda *tests: any(tests),
        "MATCH": lambda value, among, _: among.index(value) + 1,
        "CHOOSE": lambda place, *choices: choices[place - 1],
        "MID": lambda text, start, length: text[start - 1 : start - 1 + length],
        "VALUE": int,
    }
    return eval(compiled(formula), functions | cells)


@cache
def compiled(formula: str) -> CodeType:
    python = formula[1:].replace("=", "==").replace("<>", "!=").replace("{", "[").replace("}", "]")
    return compile(python, "formula", "eval")


@pytest.mark.parametrize("kind", ["design", "msr"])
def test_the_formulas_give_what_the_scheme_does(tmp_path: Path, kind: str) -> None:
    scheme = load_scheme(fmeca.new(tmp_path / "new.xlsx", kind=kind).scheme or "")
    page = openpyxl.load_workbook(tmp_path / "new.xlsx")["worksheet"]
    places = {cell.value: f"{cell.column_letter}201" for cell in page[1]}
    parts = scheme.factors | scheme.extras
    mitigations = [[None, 3]] * len(scheme.extras)
    ratings = list(product(*[range(1, 11)] * 3, *mitigations))
    scored = score_ratings(scheme, pl.DataFrame(ratings, [f"rating.{key}" for key in parts], orient="row"))
    formulas = [page[places[title]].value for title in ("RPN", "Action priority")]
    for row, expected in zip(ratings, scored.select("rpn", "class").rows(), strict=True):
        cells = {places[part.title]: rating or "" for part, rating in zip(parts.values(), row, strict=True)}
        assert tuple(calculated(formula, cells) for formula in formulas) == expected


def test_the_settings_offer_the_title_block(tmp_path: Path) -> None:
    fmeca.new(tmp_path / "new.xlsx")
    book = openpyxl.load_workbook(filled_in(tmp_path / "new.xlsx", "aiag-vda-design"))
    next(row for row in book["settings"] if row[0].value == "company")[1].value = "Made-up Pumps"
    book.save(tmp_path / "filled.xlsx")
    fmeca.export(tmp_path / "filled.xlsx", form="aiag-vda", output=tmp_path / "form.xlsx")
    assert openpyxl.load_workbook(tmp_path / "form.xlsx")["worksheet"]["A2"].value == "Company: Made-up Pumps"


def test_a_schemes_own_words_cannot_spoil_the_workbook(tmp_path: Path) -> None:
    level = r'1 = { label = "Bell \u0007", codes = ["1\""], criterion = "' + "\U0001f527" * 300 + '" }'
    (scheme := tmp_path / "ours.toml").write_text(
        f'risk = "severity"\n[factors.severity]\nvalues = [1, 2]\n[factors.severity.levels]\n{level}\n',
        "utf-8",
    )
    fmeca.new(tmp_path / "new.xlsx", scheme=scheme)
    rules = openpyxl.load_workbook(tmp_path / "new.xlsx")["worksheet"].data_validations.dataValidation
    (rule,) = [rule for rule in rules if rule.prompt]
    assert len(rule.prompt.encode("utf-16-le")) <= 2 * 255
    assert rule.type != "list"
