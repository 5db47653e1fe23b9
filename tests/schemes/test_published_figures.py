"""The built-in schemes against the standards' tables and the figures of Zajíček's dissertation."""

from collections import Counter, defaultdict
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from fmeca.schemes import builtin_names, load_scheme

TEN = range(1, 11)
MISS = [0.05, 0.15, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 0.95]
VDA_MISS = [0.001, 0.001, 0.001, 0.001, 0.002, 0.003, 0.009, 0.02, 0.04, 0.1]
AIAG = [1e-7, 1e-6, 1e-5, 1e-4, 5e-4, 2e-3, 0.01, 0.02, 0.05, 0.1]
FIVE_MISS = [0.1, 0.3, 0.5, 0.7, 0.9]
VALUES = {
    "iec-60812": ([1e-5, 1e-4, 5e-4, 1e-3, 2e-3, 5e-3, 0.01, 0.02, 0.05, 0.1], MISS),
    "vda-4-product": ([1e-6, 5e-5, 1e-4, 5e-4, 1e-3, 5e-3, 0.01, 0.05, 0.1, 0.5], VDA_MISS),
    "vda-4-process": ([1e-6, 5e-5, 1e-4, 1e-3, 2e-3, 5e-3, 0.01, 0.02, 0.05, 0.1], VDA_MISS),
    "aiag-vda-design": (AIAG, MISS),
    "aiag-vda-process": (AIAG, MISS),
    "aiag-vda-msr": (AIAG, [1e-4, 0.001, 0.01, 0.03, 0.065, 0.1, 0.4, 0.6, 0.9, 1]),
    "arp-5580": ([1 / n for n in (1.5e6, 1.5e5, 15000, 2000, 400, 80, 20, 8, 3, 2)], MISS),
    "machinery": ([1 / n for n in (25000, 10000, 5000, 2500, 1000, 350, 80, 24, 8, 1)], MISS),
    "machinery-mtbf": ([1 / n for n in (10000, 5000, 2500, 1250, 415, 100, 20, 10, 1, 1 / 12)], MISS),
    "process-capability": ([5.8e-7, 6.8e-6, 6.3e-5, 4.6e-4, 2.7e-3, 0.0124, 0.046, 0.134, 0.316, 0.5], MISS),
    "five-point": ([1e-4, 5e-4, 2e-3, 0.02, 0.1], FIVE_MISS),
    "five-point-electronics": ([n / 1e6 for n in (1, 6, 18, 38, 75)], FIVE_MISS),
    "five-point-medical": ([n / 1e5 for n in (1, 6, 18, 38, 75)], FIVE_MISS),
    "five-point-mechanical": ([n / 1e4 for n in (1, 6, 18, 38, 75)], FIVE_MISS),
}
BRAKE_PAD = [(7, 3, 5), (5, 5, 4), (2, 10, 2), (7, 4, 7), (10, 1, 6), (10, 1, 10), (5, 5, 5), (3, 4, 4)]


def action_priority(s, o, d):
    """The handbook's table in its own layout, which is not that of the scheme file."""
    rows = {
        9: "HHHH HHHH HHHM HMLL LLLL",
        7: "HHHH HHHM HMMM MMLL LLLL",
        4: "HHMM MMML MLLL LLLL LLLL",
        2: "MMLL LLLL LLLL LLLL LLLL",
        1: "LLLL LLLL LLLL LLLL LLLL",
    }
    row = next(row for least, row in rows.items() if s >= least)
    return row.split()[sum(o < least for least in (8, 6, 4, 2))][sum(d < least for least in (7, 5, 2))]


def msr_priority(s, f, m):
    # By least severity and least frequency: the least monitoring ratings that give H and M.
    starts = {
        10: {5: (1, 1), 4: (2, 1), 3: (4, 2), 2: (11, 4)},
        9: {4: (1, 1), 2: (2, 2)},
        7: {6: (1, 1), 5: (5, 1), 4: (7, 4), 3: (9, 7), 2: (11, 7)},
        4: {7: (1, 1), 5: (6, 1), 2: (11, 7)},
        2: {7: (1, 1), 5: (11, 7), 2: (11, 11)},
    }
    if s == 1 or f == 1:
        return "L"
    row = next(row for least, row in starts.items() if s >= least)
    high, medium = next(pair for least, pair in row.items() if f >= least)
    return "H" if m >= high else "M" if m >= medium else "L"


def inverted_pairs(scores, risks):
    scores, risks = np.array(scores), np.array(risks)
    return int(((scores[:, None] < scores) & (risks[:, None] > risks * (1 + 1e-9))).sum())


@pytest.mark.parametrize("name", VALUES)
def test_risk_of_every_combination_is_the_product_of_the_published_values(name, score):
    assert name in builtin_names()
    occurrence, miss = VALUES[name]
    severity = [(4 if len(miss) == 10 else 10) ** i for i in range(1, len(miss) + 1)]
    expected = [s * o * d for s, o, d in product(severity, occurrence, miss)]
    assert score(load_scheme(name))["risk"].to_list() == approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize("name", [n for n in VALUES if len(VALUES[n][0]) == 10 and n != "aiag-vda-msr"])
def test_action_priority_is_the_handbooks(name, score):
    classes = score(load_scheme(name))["class"].to_list()
    assert classes == [action_priority(*cell) for cell in product(TEN, repeat=3)]
    assert Counter(classes) == {"H": 318, "M": 214, "L": 468}


def test_msr_priority_is_the_handbooks(score):
    classes = score(load_scheme("aiag-vda-msr"))["class"].to_list()
    assert classes == [msr_priority(*cell) for cell in product(TEN, repeat=3)]
    assert Counter(classes) == {"H": 518, "M": 118, "L": 364}
    nine, ten = classes[800:900], classes[900:]
    assert sum("LMH".index(a) > "LMH".index(b) for a, b in zip(nine, ten, strict=True)) == 12


@pytest.mark.parametrize(("quotient", "pairs"), [(2, 26_466), (4, 9_982), (5, 8_875)])
def test_pairs_that_the_action_priority_inverts(quotient, pairs, score):
    scored = score(load_scheme("aiag-vda-design", {"severity.quotient": quotient}))
    assert inverted_pairs(["LMH".index(name) for name in scored["class"]], scored["risk"]) == pairs


@pytest.mark.parametrize(
    ("name", "quotient", "by_rpn", "by_index"),
    [
        ("iec-60812", 2, 65_249, 18_825),  # 13 % of the 499,500 pairs
        ("vda-4-product", 2, 70_323, 47_197),
        ("iec-60812", 4, 79_073, 33_195),
        ("vda-4-product", 4, 64_983, 44_140),
    ],
)
def test_pairs_that_rpn_and_index_invert(name, quotient, by_rpn, by_index, score):
    scored = score(load_scheme(name, {"severity.quotient": str(quotient)}))
    assert inverted_pairs(scored["rpn"], scored["risk"]) == by_rpn
    assert inverted_pairs(scored["index"], scored["risk"]) == by_index


def test_rows_of_rpn_100_differ_1684_fold(score):
    risks = defaultdict(list)
    for rpn, risk in score(load_scheme("iec-60812", {"severity.quotient": 2}))["rpn", "risk"].rows():
        risks[rpn].append(risk)
    assert max(risks[100]) / min(risks[100]) == approx(1684.21, abs=0.005)


def test_severity_10_is_65536_times_severity_2(score):
    worst, mild = score(load_scheme("iec-60812"), [(10, 3, 3), (2, 3, 3)])["risk"]
    assert worst / mild == 65_536


@pytest.mark.parametrize("quotient", [2, 4, 7.5])
def test_the_index_is_the_dissertations_at_any_severity_quotient(quotient, score):
    def index(name):
        return score(load_scheme(name, {"severity.quotient": quotient}))["index"].to_list()

    cells = list(product(TEN, repeat=3))
    assert index("iec-60812") == [2**o * d * 2**s for s, o, d in cells]
    assert index("vda-4-product") == index("vda-4-process") == [2 ** sum(cell) for cell in cells]


@pytest.mark.parametrize(
    ("values", "quotient"),
    [(VALUES["iec-60812"][0], 2.52), (VALUES["vda-4-product"][0], 3.64), (VDA_MISS, 1.72)],
)
def test_fitted_quotients(values, quotient, load, score):
    first, second, *_ = score(load(f"factors.a.values = {values}"))["index"]
    assert first == approx(quotient, abs=0.005)
    assert second == approx(first**2)


def test_brake_pad(score):
    scored = score(load_scheme("vda-4-product"), BRAKE_PAD)
    assert scored["rpn"].to_list() == [105, 100, 40, 196, 60, 100, 125, 48]
    assert scored["sum"].to_list() == [15, 14, 14, 18, 17, 21, 15, 11]
    risks = [3.2768e-3, 1.024e-3, 8e-3, 0.073728, 3.145728e-3, 0.1048576, 2.048e-3, 3.2e-5]
    assert scored["risk"].to_list() == approx(risks, rel=1e-12)
    assert "".join(scored["class"]) == "MLLHLLLL"


def test_brake_pad_at_each_alternative_quotient(score):
    orders = [
        "".join("abcdefgh"[i] for i in score(variant, BRAKE_PAD)["risk"].arg_sort(descending=True))
        for variant in load_scheme("vda-4-product").variants()
    ]
    assert orders == ["cdfgbahe", "dfcgabeh", "fdcaegbh", "fdeacgbh"]


def test_road_infrastructure(score):
    road = load_scheme(Path(__file__).with_name("road.toml"))
    rows = [tuple(map(int, r)) for r in ("311141", "221141", "142144", "411141", "143134", "231131")]
    scored = score(road, rows)
    assert scored["risk"].to_list() == approx([36.85, 3.784, 34.5015, 469, 26.16075, 2.992])
    assert "".join(scored["class"]) == "545753"
    assert scored["index"][0] == approx(1e-4 * (1e3 + 5e4 + 16.2 * 6 * 30 * 2.5**3 * 6))
    viewed = score(road, rows, "consequence")
    assert viewed["risk"].to_list() == approx([335e3, 344e3, 31_365e3, 335e3, 23_782_500, 272e3])
    assert viewed["class"].equals(scored["class"])
    assert (road.unit, road.unit_of("consequence")) == ("CZK/h", "CZK")
