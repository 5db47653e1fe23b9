import csv
import io
import subprocess
import sys

import openpyxl
import pytest

from fmeca.cli import COMMANDS


def test_the_table_leads_with_the_answer(run, brake_pad):
    text = " ".join(run("rank", brake_pad, "--scheme", "vda-4-product", "--top", 3).stdout.split())
    assert text.startswith(
        '"Split pin shears" (row 7) carries the most risk, ahead of "Lining separates from the plate" (row 5).'
    )
    assert "The first 3 of 8 rows" in text
    assert "The scheme is vda-4-product" in text
    assert "Assumed: severity" in text


def test_json_has_the_promised_keys_and_every_row(run_json, brake_pad):
    result = run_json("rank", brake_pad, "--top", 1)
    assert {"scheme", "ranked_by", "rows", "unrated", "findings"} <= result.keys()
    assert len(result["rows"]) == 8
    promised = {
        "sheet",
        "row",
        "id",
        "item",
        "mode",
        "cause",
        "effect",
        "rpn",
        "index",
        "risk",
        "class",
        "rank",
    }
    assert promised <= result["rows"][0].keys()
    assert result["rows"][0]["ranks"] == {"rpn": 1, "index": 2, "risk": 1}


def test_csv_is_alone_on_standard_output_and_keeps_unrated_rows(run, text_file):
    result = run("rank", text_file("Mode,S,O,D", "Leaks,7,TBD,3", "=1+1,8,2,2"), "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(result.stdout)))
    assert [(row["mode"], row["rank"]) for row in rows] == [("'=1+1", "1"), ("Leaks", "")]
    assert "TBD" in rows[1]["reason"]
    assert "Warning: 1 row is unrated" in result.stderr


@pytest.mark.filterwarnings("ignore:.* extension is not supported")
def test_the_workbook_keeps_every_column_beside_its_own_row(run, text_file, tmp_path):
    source = text_file("Mode,S,O,D,Drawing", "Rattles,2,2,2,007", "Unsure,?,2,2,008", "Bursts,10,5,5,009")
    run("rank", source, "--output", tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    drawing = next(sheet.values).index("Drawing")
    assert [(*row[:5], row[drawing]) for row in sheet.values] == [
        ("Rank", "Mode", "S", "O", "D", "Drawing"),
        (1, "Bursts", 10, 5, 5, "009"),
        (2, "Rattles", 2, 2, 2, "007"),
        (None, "Unsure", "?", 2, 2, "008"),
    ]
    assert sheet.freeze_panes and sheet.auto_filter.ref


@pytest.mark.parametrize("name", ["Ranking.xlsx", "Ranking.csv"])
def test_its_own_output_ranks_the_same(run, run_json, brake_pad, tmp_path, name):
    def scores(path):
        rows = run_json("rank", path, "--scheme", "iec-60812", "--sheet", path.stem)["rows"]
        return [(row["mode"], row["risk"]) for row in rows]

    run("rank", brake_pad, "--output", tmp_path / name)
    assert scores(tmp_path / name) == scores(brake_pad)


def test_the_report_has_three_charts_and_escapes_text(run, text_file, tmp_path):
    source = text_file("Mode,S,O,D", "<script>alert(1)</script> $5 to $_6,7,3,3", "Leaks,8,2,2")
    run("rank", source, "--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count("<svg") == 3
    assert "<script>alert" not in page
    assert "&lt;script&gt;alert(1)&lt;/script&gt; $5 to $_6" in page


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--scheme", "iec-6081"], 'Did you mean "iec-60812"'),
        (["--set", "severity.quotent=2"], "quotient"),
        (["--set", "severity"], "KEY=VALUE"),
        (["--sheet", "DFMEA"], 'no sheet "DFMEA"'),
        (["--column", "sevrity=F"], 'Did you mean "severity"'),
        (["--column", "severity=Gravity"], '"Gravity"'),
        (["--where", "item=Linning"], 'Did you mean "Lining"'),
        (["--view", "harm"], 'no view "harm"'),
        (["--top", "0"], "1 or more"),
        (["--output", "out.doc"], ".xlsx"),
        (["--report", "missing/out.html"], "no folder"),
    ],
)
def test_bad_options_get_one_message(run, brake_pad, options, words):
    result = run("rank", brake_pad, *options, code=2)
    assert words in result.stderr
    assert not result.stdout


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("empty.csv", b"", "empty"),
        ("cut.xlsx", b"PK\x03\x04" + bytes(60), "truncated"),
        ("parts.csv", b"Name,Price\nBolt,3\n", "--column"),
        ("wide.csv", b"Mode,S,O" + b",x" * 1200 + b"\n", "1,000 columns"),
    ],
)
def test_bad_files_get_one_message(run, tmp_path, name, data, words):
    (tmp_path / name).write_bytes(data)
    result = run("rank", tmp_path / name, code=2)
    assert result.stderr.startswith(name)
    assert words in result.stderr


def test_text_under_a_workbooks_name_is_read_with_a_warning(run, tmp_path):
    (tmp_path / "text.xlsx").write_bytes(b"Mode,S,O,D\nLeaks,7,3,3\n")
    printed = " ".join(run("rank", tmp_path / "text.xlsx").stdout.split())
    assert "Leaks 7 3 3 63" in printed
    assert (
        'Warning: text.xlsx is really plain text, and was read as such. Rename it to "text.csv".' in printed
    )


def test_the_input_is_never_overwritten(run, text_file):
    source = text_file("Mode,S,O,D", "Leaks,7,3,3")
    assert "input" in run("rank", source, "--output", source, code=2).stderr
    assert source.read_text(encoding="utf-8") == "Mode,S,O,D\nLeaks,7,3,3\n"


def test_inspect_gives_each_column_its_role(run_json, brake_pad):
    (sheet,) = run_json("inspect", brake_pad)["worksheets"]
    roles = [column["role"] for column in sheet["columns"]]
    assert roles == ["id", "item", "mode", "effect", "cause", "severity", "occurrence", "detection", "rpn"]


def test_a_copy_of_a_scheme_ranks_as_the_original(run, run_json, brake_pad, tmp_path):
    copy = tmp_path / "ours.toml"
    run("schemes", "vda-4-product", "--output", copy)
    ours, theirs = (run_json("rank", brake_pad, "--scheme", name) for name in (copy, "vda-4-product"))
    assert ours["rows"] == theirs["rows"]
    assert "vda-4-product" in [scheme["name"] for scheme in run_json("schemes")["schemes"]]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_shows_an_example(run, command):
    assert f"  fmeca {command} " in run(command, "--help").stdout.partition("Example")[2]


def loaded(*arguments):
    code = "import sys, atexit; atexit.register(lambda: print(*sys.modules, file=sys.stderr)); import fmeca.__main__"
    done = subprocess.run([sys.executable, "-c", code, *map(str, arguments)], capture_output=True, check=True)
    return set(done.stderr.decode().split())


def test_plain_commands_load_no_heavy_library(brake_pad):
    heavy = {"scipy", "matplotlib", "numpy", "pint", "jinja2", "xlsxwriter"}
    assert not loaded("--help") & {*heavy, "polars"}
    ranking = loaded("rank", brake_pad)
    assert "polars" in ranking
    assert not ranking & heavy


@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_a_closed_pipe_is_no_fault(brake_pad, form):
    command = [sys.executable, "-m", "fmeca", "rank", brake_pad, "--format", form]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == 0


def test_a_page_may_be_asked_for_with_either_option(run, tmp_path):
    for option in ("--output", "--report"):
        assert (
            f"Wrote {tmp_path / option[2:]}.html"
            in run("schemes", option, f"{tmp_path / option[2:]}.html").stdout
        )
    assert (tmp_path / "output.html").read_bytes() == (tmp_path / "report.html").read_bytes()
    assert "with --output" in run("schemes", "--report", tmp_path / "a.xlsx", code=2).stderr


def test_a_result_never_becomes_a_table_of_its_study(run, text_file):
    folder = text_file("Mode,S,O,D", "Leaks,7,3,3", name="study/worksheet.csv").parent
    assert "one of its tables" in run("rank", folder, "--output", folder / "ranked.csv", code=2).stderr
    run("rank", folder, "--output", folder / "ranked.json")
    run("rank", folder / "worksheet.csv", "--output", folder / "ranked.csv")


def test_commands_are_listed_in_whole_sentences_and_a_slip_gets_a_hint(run):
    for group in ([], ["rate"]):
        assert "..." not in run(*group, "--help").stdout.partition("Commands:")[2]
    assert "Did you mean 'rank'" in run("rnak", code=2).stderr


def test_a_scheme_file_is_no_worksheet(run, root):
    assert "add --scheme tank-farm.toml" in run("rank", root / "examples" / "tank-farm.toml", code=2).stderr
