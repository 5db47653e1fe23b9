import json
import subprocess
import sys
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

from fmeca.errors import FmecaError
from fmeca.schemes import builtin_names, builtin_schemes, load_scheme, to_toml
from fmeca.schemes.describe import describe_scheme, list_schemes

ROAD = str(Path(__file__).with_name("road.toml"))
ALL = [
    *builtin_names(),
    "geometric-7",
    "scores-100",
    "geometric-3x10",
    "weights-5",
    ROAD,
    str(Path(__file__).parents[2] / "examples" / "tank-farm.toml"),
]


@pytest.mark.parametrize("name", ALL)
def test_the_copy_to_edit_stands_alone_and_reads_back(name, load):
    scheme = load_scheme(name)
    text = to_toml(scheme)
    assert "extends" not in tomllib.loads(text)
    assert load(text) == scheme


@pytest.mark.parametrize(("name", "settings"), [("iec-62061", None), ("road-infrastructure", {"k": 20})])
def test_a_copy_that_the_release_wrote_is_the_same_scheme(name, settings):
    """0.1.0 wrote these files, with `fmeca schemes NAME --output`."""
    assert load_scheme(Path(__file__).with_name("released") / f"{name}.toml") == load_scheme(name, settings)


def test_the_copy_is_laid_out_for_a_person():
    lines = to_toml(load_scheme("vda-4-product")).splitlines()
    assert lines[lines.index('ranked_by = "risk"') - 1].startswith("# The order of the rows")
    for line in (
        "values = [1e-6, 5e-5, 0.0001, 0.0005, 0.001, 0.005, 0.01, 0.05, 0.1, 0.5]",
        "geometric = {quotient = 4, levels = 10, alternatives = [2, 3, 4, 5]}",
        '6 = {label = "Moderate", criterion = "Use is restricted"}',
        'names = ["L", "M", "H"] # least first',
        '    ["9-10", "4-5",  "2-10", "H"],',
        '    ["1",    "any",  "any",  "L"],',
    ):
        assert line in lines


@pytest.mark.parametrize("end", ['"', '""', '"""', "\\", "\x1b", "\x00", "# no comment"])
def test_a_long_description_reads_back_however_it_ends(end, load):
    scheme = replace(load_scheme("five-point"), description=" ".join([f"word{end}"] * 40), title=end)
    assert load(to_toml(scheme)) == scheme


def test_the_copy_holds_settings_and_omissions(load):
    scheme = load_scheme("iec-60812", {"severity.quotient": 3, "threshold": "M"})
    assert load(to_toml(scheme)) == scheme != load_scheme("iec-60812")
    assert load(to_toml(scheme.without(["detection"]))) == scheme.without(["detection"])


def test_the_copy_keeps_awkward_text_and_rare_keys(load):
    scheme = load(r'''
        description = 'A "quoted" C:\path """ and more'
        risk = "k * 严重度 * repair_time"
        unit = "kEUR"
        constants = { k = "5 EUR per 100 h" }
        [factors."严重度"]
        values = [0.1, 0.5]
        probability = false
        role = "severity"
        levels.2 = { examples = ["line\nbreak \u007f", 'say "no"'], codes = [1] }
        [factors."repair time"]
        unit = "min"
        values = ["30 s", 5, "2 h"]
        lowest = 0
        top = 1
        headers = ["MTTR"]
        [classes]
        names = ["ok", "not ok"]
        rows = "严重度"
        columns = "repair time"
        matrix = [["ok", "ok", "not ok"], ["ok", "not ok", "not ok"]]
    ''')
    again = load(to_toml(scheme))
    assert (again.factors, again.classes) == (scheme.factors, scheme.classes)
    assert (again.risk, again.description) == (scheme.risk, scheme.description)


def test_every_level_has_a_criterion_and_every_file_its_own_name():
    for name, scheme in zip(builtin_names(), builtin_schemes(), strict=True):
        assert scheme.name == name
        assert all(level.criterion for factor in scheme.factors.values() for level in factor.levels)


@pytest.mark.parametrize(
    "name",
    [
        *("aiag-vda-design", "aiag-vda-msr", "aiag-vda-process", "vda-4-process", "vda-4-product"),
        *("arp-5580", "iec-60812", "machinery", "machinery-mtbf", "process-capability"),
        *("five-point", "five-point-electronics", "five-point-mechanical", "five-point-medical"),
    ],
)
def test_order_threshold_and_sum_of_the_usual_three_factors(name):
    scheme, vda = load_scheme(name), name.startswith("vda-4-")
    assert scheme.ranked_by == ("class" if name.startswith("aiag-vda-") else "risk")
    assert scheme.threshold == (("rpn", 125) if vda else None)
    assert scheme.sums == vda
    assert scheme.unit == ""
    assert [factor.role for factor in scheme.factors.values()] == ["severity", "occurrence", "detection"]
    assert {factor.top for factor in scheme.factors.values()} == {5 if "five" in name else 9}


def test_assumptions_are_named():
    assert load_scheme("vda-4-process").assumptions() == ["severity values, each level 4 times the last"]
    assert load_scheme("aiag-vda-design", {"severity.quotient": "2,5"}).assumptions() == [
        "severity values, each level 2.5 times the last",
        "the occurrence value of rating 1",
        "detection values, from 0.05 to 0.95 in equal steps",
    ]
    assert "the monitoring values of ratings 1, 8 and 9" in load_scheme("aiag-vda-msr").assumptions()


def test_five_point_variants():
    tops = [variant.factors["severity"].levels[-1].value for variant in load_scheme("five-point").variants()]
    assert tops == [4**5, 6**5, 10**5, 20**5]


@pytest.mark.parametrize("levels", [2, 3, 7, 100])
def test_geometric_schemes_order_as_the_sum(levels, score):
    scheme = load_scheme(f"geometric-{levels}")
    scored = score(scheme, [(1, 1, 1), (levels, 1, 1), (1, levels, 1), (1, 1, levels), (2, levels - 1, 1)])
    assert scheme.sums
    for measure in ("risk", "index"):
        assert (scored[measure] / scored[measure][0]).to_list() == approx([1, *[10_000] * 4], rel=1e-10)


def test_scores_are_proportional(score):
    scored = score(load_scheme("scores-100"), [(0, 50, 50), (10, 20, 30), (100, 100, 100), (0.5, 20, 30)])
    assert scored["index"].to_list() == scored["rpn"].to_list() == [0, 6000, 1e6, 300]
    assert (scored["risk"] * 1e4).to_list() == approx([0, 6000, 1e6, 300])


@pytest.mark.parametrize(
    ("name", "message"),
    [("iec60812", 'Did you mean "iec-60812"'), ("geometric-1", "2 to 100"), ("geometric-101", "2 to 100")],
)
def test_unknown_names(name, message):
    with pytest.raises(FmecaError, match=message):
        load_scheme(name)


def test_loading_and_scoring_import_nothing_heavy():
    program = f"""
import sys, polars as pl
from fmeca.schemes import load_scheme, builtin_schemes, score_ratings
for scheme in [*builtin_schemes(), load_scheme({ROAD!r})]:
    score_ratings(scheme, pl.DataFrame({{f"rating.{{key}}": [f.lowest + 0.5] for key, f in scheme.factors.items()}}))
load_scheme("iec-60812").factors["occurrence"].measure("350 ppm")
load_scheme("road-infrastructure", {{"k": 20}})
print(*{{"pint", "numpy", "tomlkit", "pydantic"}} & set(sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == ""


def test_the_list():
    result = list_schemes()
    assert [scheme["name"] for scheme in result.data()["schemes"]] == builtin_names()
    assert result.table["name"].to_list() == builtin_names()


@pytest.mark.parametrize("name", ALL)
def test_a_description_is_json_and_shows_only_columns_that_it_has(name):
    result = describe_scheme(load_scheme(name))
    assert json.loads(json.dumps(result.data(), allow_nan=False)) == result.data()
    for table in result.tables():
        assert {column.key for column in table.columns} <= set(table.frame.columns)


def test_what_a_description_says():
    result = describe_scheme(load_scheme("aiag-vda-msr", {"threshold": "M"}))
    levels, factors, classes = result.tables()
    row = levels.frame.row(29, named=True)
    assert (row["factor"], row["rating"], row["value"], row["assumed"]) == ("monitoring", 10, 1, "")
    assert factors.frame["index"].to_list() == ["4 ** rating", "4.642 ** rating", "2.624 ** rating"]
    assert classes.frame.row(0) == ("10", "5-10", "any", "H")
    assert result.headline.startswith("Risk is severity * frequency * monitoring, a relative figure.")
    assert "class above M" in [fact.value for fact in result.facts()]
    assert "in place of severity where monitoring is 1" in result.notes[-1].text
