"""Quantitative worksheets, and legends and labels in files of text. The risks are worked out by hand."""

import pytest

import fmeca
from fmeca.schemes import load_scheme
from fmeca.schemes.describe import describe_scheme


def warnings(ranking):
    return [note.text for note in ranking.notes if note.level == "warning"]


@pytest.mark.parametrize("scheme", [None, "quantitative"])
@pytest.mark.parametrize(
    ("headings", "cells", "risk", "unit"),
    [
        ("Frequency (1/year);Consequence (deaths)", "2;4", 8, "deaths/year"),
        ("Frequency p.a.;Consequence (thousand deaths)", "2;4", None, None),
        ("Frequency (pa);Consequence (€)", "2;4", 8, "EUR/year"),
        ("Frequency per shift;Impact (h)", "0,5;4", 2, "h/shift"),
        ("Failure rate (1/h);Consequence (CZK)", "1,0E-05;250 000", 2.5, "CZK/h"),
        ("Failure rate (FITs);Consequence ($000)", "200;3", 6e-4, "USD/h"),
        ("Failure rate (E-6/h);Consequence (EUR x1000)", "2;3", 0.006, "EUR/h"),
        ("Probability (ppm);Consequence (M€)", "5;2", 10, "EUR"),
        ("Probability (%);Loss in EUR", "5;200", 10, "EUR"),
        ("Probability (x10-3);Consequence (EUR)", "5;2000", 10, "EUR"),
        ("Pravděpodobnost;Následky [Kč]", "0,01;250\u00a0000", 2500, "CZK"),
        ("Pravděpodobnost;Následky [tis. Kč]", "1 z 1000;1\u2009500", 1500, "CZK"),
        ("Četnost;Závažnost", "2 za rok;1,5 mil. Kč", 3e6, "CZK/year"),
        ("Četnost za rok;Následky (úmrtí)", "2;3", 6, "úmrtí/year"),
        ("Häufigkeit (pro Jahr);Schaden (Mio. €)", "2;3", 6e6, "EUR/year"),
        ("Frequency;Consequence (EUR)", "twice a month;€300", 600, "EUR/month"),
        ("Expected frequency;Consequence (EUR)", "2,5;300", 750, "EUR"),
        ("Probability;Consequence (EUR);Detection (%)", "0,5;300;90", 15, "EUR"),
        ("Failure rate (1/year);Consequence (EUR);Probability of miss", "2;300;0,1", 60, "EUR/year"),
        ("Probability (0.0-1.0);Consequence (EUR)", "0,5;3", 1.5, "EUR"),
        ("Probability (of success);Consequence (EUR)", "0,9;300", None, None),
        ("Frequency (mths);Consequence (EUR)", "6;300", None, None),
        ("Frequency (1/year);Consequence (mil €)", "6;300", None, None),
    ],
)
def test_a_heading_is_understood_or_refused(text_file, scheme, headings, cells, risk, unit):
    path = text_file(f"Failure mode;{headings}", f"Leaks;{cells}")
    if risk is None:
        with pytest.raises(fmeca.FmecaError, match="The heading"):
            fmeca.rank(path, scheme=scheme)
        return
    ranking = fmeca.rank(path, scheme=scheme)
    assert (ranking.scheme, ranking.unit) == ("quantitative", unit)
    assert [row["risk"] for row in ranking.rows] == pytest.approx([risk])
    assert [text for text in warnings(ranking) if "as a chance" not in text] == []


@pytest.mark.parametrize(
    "heading",
    [
        "Severity (people)",
        "Severity per customer",
        "Význam na zákazníka",
        "Severity / d",
        "Severity (1 a 10)",
    ],
)
def test_words_that_are_no_unit_leave_ratings_alone(text_file, heading):
    ranking = fmeca.rank(text_file(f"Failure mode;{heading};Occurrence (per AIAG)", "Leaks;7;3"))
    assert (ranking.scheme, [row["rpn"] for row in ranking.rows], warnings(ranking)) == (
        "iec-60812",
        [21],
        [],
    )


def test_another_bracket_is_a_warning(text_file):
    ranking = fmeca.rank(text_file("Failure mode,Probability (supplier),Consequence (EUR)", "Leaks,0.5,4"))
    assert ranking.total_risk == 2
    assert ['"supplier" is no known unit' in text for text in warnings(ranking)] == [True]


def test_the_settings_may_name_it(study_folder):
    sheet = ("Failure mode,Probability,Consequence", "Seizes,0.1,4", "Leaks,0.5,1")
    ranking = fmeca.rank(study_folder(worksheet=sheet, settings=("key,value", "scheme,quantitative")))
    assert [row["risk"] for row in ranking.rows] == pytest.approx([0.5, 0.4])


def test_a_study_reads_back_with_its_units(text_file, tmp_path):
    path = text_file("Failure mode;Frequency (1/year);Consequence (kEUR)", "Leaks;2;4", "Jams;0,5;3")
    fmeca.export(path, form="study", output=tmp_path / "study.xlsx")
    again = fmeca.rank(tmp_path / "study.xlsx")
    assert (again.unit, [row["risk"] for row in again.rows]) == ("EUR/year", [8000, 1500])


def test_a_failure_rate_beside_rated_severity_stays_a_detail(text_file):
    path = text_file(
        "Item,Failure mode,Severity,Probability,Failure rate (1/h),Loss (EUR)", "K1,Opens,II,C,2e-6,500"
    )
    assert [row["ratings"] for row in fmeca.rank(path).rows] == [{"severity": 3, "occurrence": 3}]
    assert fmeca.criticality(path, time=10).items[0]["criticality"] == pytest.approx(2e-5)


@pytest.mark.parametrize("bullet", ["- {}: {}", "{}. {}", "* **{}** – {}"])
@pytest.mark.parametrize("below", [False, True])
def test_a_legend_in_a_markdown_list(text_file, bullet, below):
    words = ["Very high", "High", "Medium", "Low", "Very low"]
    legend = ["## Scale", "", *(bullet.format(*level) for level in enumerate(words, 1)), ""]
    table = ["| Failure mode | Severity | Occurrence |", "|---|---|---|", "| Leaks | 1 | 2 |", ""]
    ranking = fmeca.rank(text_file(*(table + legend if below else legend + table), name="fmea.md"))
    assert [row["ratings"] for row in ranking.rows] == [{"severity": 5, "occurrence": 4}]


def test_a_matrix_knows_its_labels_with_their_accents(text_file):
    matrix = ("Četnost;Závažnost;", ";Drobná;Vážná", "Častý;Střední;Vysoké", "Vzácný;Nízké;Střední")
    sheet = text_file("Failure mode;Severity;Occurrence", "Únik;Vážná;Častý", "Lom;drobna;Vzácný")
    ranking = fmeca.rank(sheet, scheme=text_file(*matrix, name="matrix.csv"))
    assert [row["class"] for row in ranking.rows] == ["Vysoké", "Nízké"]


def test_the_severity_after_the_response_gives_the_priority(text_file):
    headings = "Vada;Význam (S);Četnost (F);Monitorování (M);Význam po reakci systému"
    ranking = fmeca.rank(text_file(headings, "Úhel;10;4;1;6", "Signál;10;4;3;6"))
    assert {row["row"]: row["class"] for row in ranking.rows} == {2: "L", 3: "H"}


def test_a_description_gives_the_bounds():
    notes = [note.text for note in describe_scheme(load_scheme("mil-std-1629a")).notes]
    assert any("2 from 0.001, 3 from 0.01, 4 from 0.1 and 5 from 0.2" in text for text in notes)
