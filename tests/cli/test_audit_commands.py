import pytest

from fmeca.schemes import builtin_names


def test_the_advice_comes_first_and_then_the_verdict(run):
    text = " ".join(run("audit", "iec-60812-matrix", "--set", "severity.quotient=3").stdout.split())
    advice, _, verdict = text.partition(" this audit had to assume it. ")
    assert advice.startswith("What to change: 1. Redraw the risk matrix")
    assert verdict.startswith("The risk matrix is not consistent")
    assert "5.477 to 10" in text


def test_json_has_the_promised_keys(run_json):
    result = run_json("audit", "iso-13849", "--sweep", 3)
    assert {"distinct", "falling", "worst_spread", "inverted_pairs", "pairs"} <= result["methods"][
        "index"
    ].keys()
    assert result["sweep"]["variants"] == 8
    assert {"overlaps", "overlaps_or_ties"} <= result["sweep"].keys()
    assert "consistent" in result["classes"]


@pytest.mark.parametrize("name", [*builtin_names(), "geometric-3"])
def test_every_built_in_scheme_has_a_verdict(run, name):
    assert " pair" in " ".join(run("audit", name).stdout.split())


def test_the_report_has_every_plot(run, tmp_path):
    run("audit", "iec-60812-matrix", "--sweep", 5, "--report", tmp_path / "audit.html")
    page = (tmp_path / "audit.html").read_text(encoding="utf-8")
    titles = [
        "Risk against the RPN",
        "Spread of risk",
        "The scale of severity",
        ": density",
        ": distribution",
    ]
    assert [title for title in [*titles, "The risk matrix", "Overlaps across"] if title not in page] == []


def test_designs_feed_each_other_and_rank(run, run_json, text_file, tmp_path):
    scales, matrix = tmp_path / "scales.toml", tmp_path / "ours.toml"
    factors = ("--factor", "severity", "--factor", "occurrence")
    run(
        "design",
        "scale",
        "--min",
        1,
        "--max",
        100,
        "--labels",
        "small,fair,great",
        *factors,
        "--output",
        scales,
    )
    run("design", "matrix", scales, "--limits", "100,1e4", "--output", matrix)
    assert run_json("audit", matrix)["classes"]["consistent"]
    sheet = text_file("Mode,Severity,Occurrence", "Leaks,small,fair", "Bursts,great,great", "Sticks,2,2")
    rows = run_json("rank", sheet, "--scheme", matrix)["rows"]
    assert [(row["risk"], row["class"]) for row in rows] == [(10_000, "high"), (100, "medium"), (10, "low")]


def test_a_scale_replaces_one_factor_of_a_scheme(run, run_json, brake_pad, tmp_path):
    options = ("--factor", "severity", "--min", 1, "--quotient", 10, "--max", 1e9, "--unit", "EUR")
    designed = run(
        "design", "scale", "--scheme", "vda-4-product", *options, "--output", tmp_path / "ours.toml"
    )
    assert "at most 7" in " ".join(designed.stdout.split())
    ranking = run_json("rank", brake_pad, "--scheme", tmp_path / "ours.toml")
    assert (ranking["unit"], ranking["rows"][0]["risk"]) == ("EUR", pytest.approx(1e9 * 1e-6 * 0.1))


def test_a_matrix_in_a_spreadsheet_is_audited_and_repaired(run_json, root, tmp_path):
    source, mended = root / "examples" / "company-matrix.csv", tmp_path / "mended.toml"
    assert not run_json("audit", source)["classes"]["consistent"]
    assert run_json("design", "repair", source, "--output", mended)["changes"]
    assert run_json("audit", mended)["classes"]["consistent"]


def test_a_matrix_brings_its_own_headings_and_order_to_a_ranking(run, run_json, text_file, tmp_path):
    lines = (",Consequence", "Likelihood,Minor,Major", "Likely,Low,High", "Unlikely,Low,High", "Rare,Low,Low")
    matrix = text_file(*lines, name="matrix.csv")
    advice, verdict, *_ = run("audit", matrix, "--set", "severity.quotient=2").stdout.split("\n\n")
    assert "consequence" in advice
    assert "consequence" in verdict
    run("schemes", matrix, "--set", "severity.quotient=2", "--output", tmp_path / "ours.toml")
    sheet = text_file("Mode,Consequence,Likelihood", "Leaks,Minor,Likely", "Bursts,Major,Unlikely")
    rows = run_json("rank", sheet, "--scheme", tmp_path / "ours.toml")["rows"]
    assert [(row["risk"], row["class"]) for row in rows] == [(4 * 100, "High"), (2 * 1000, "Low")]


def test_guesses_about_a_matrix_stay_with_its_scheme(run_json, text_file):
    matrix = text_file(",1,2,3", "3,M,H,H", "2,L,M,H", "1,L,L,L", name="matrix.csv")
    assert "The rows were taken as occurrence" in run_json("schemes", matrix)["note"]


def test_a_repaired_workbook_can_be_audited_again(run, run_json, root, tmp_path):
    run("design", "repair", root / "examples" / "company-matrix.csv", "--output", tmp_path / "mended.xlsx")
    classes = run_json("audit", tmp_path / "mended.xlsx")["classes"]
    assert (classes["consistent"], sum(each["cells"] for each in classes["intervals"])) == (True, 25)


def test_labels_follow_a_scale_that_starts_at_zero(run_json, text_file):
    scheme = text_file("factors.harm = { values = [1, 5], lowest = 0 }", name="zero.toml")
    levels = run_json("design", "scale", "--scheme", scheme, "--factor", "harm", "--labels", "a,b")["levels"]
    assert [(level["rating"], level["label"]) for level in levels] == [(0, "a"), (1, "b")]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("audit iec-6081", "Did you mean"),
        ("audit five-point --sweep 20", "no classes"),
        ("audit iso-13849 --sweep 1", "from 2"),
        ("audit sirf-400 --sweep 200", "over the limit"),
        ("design scale", "--levels or --quotient"),
        ("design scale --quotient 1", "above 1"),
        ("design scale --quotient 1.0001", "from 2 to 100"),
        ("design scale --min 0 --levels 4", "--arithmetic"),
        ("design scale --levels 3 --labels a,b", "2 labels for 3 levels"),
        ("design scale --levels 3 --max nan", "no number"),
        ("design matrix five-point --limits 5,1", "do not rise"),
        ("design matrix five-point --limits 5 --classes a,b,c", "2 limits"),
        ("design matrix five-point --rows severity", "go together"),
        ("design repair five-point", "no risk matrix or risk graph"),
    ],
)
def test_bad_usage_gets_one_message(run, arguments, words):
    assert words in run(*arguments.split(), code=2).stderr


def test_too_many_combinations_are_refused(run, text_file):
    factors = (f"factors.f{key}.geometric = {{ quotient = 2, levels = 10 }}" for key in "abcdefgh")
    assert "limit of 10,000,000" in run("audit", text_file(*factors, name="huge.toml"), code=2).stderr


def test_limits_of_risk_are_refused_on_a_partly_ordered_scale(run, root):
    refused = run("design", "matrix", root / "examples" / "tank-farm.toml", "--limits", "1,10", code=2)
    assert "only partly ordered" in " ".join(refused.stderr.split())
