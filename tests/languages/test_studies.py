"""One made-up study, typed in every language, has the verdicts of its English twin."""

import re
import unicodedata
from pathlib import Path

import pytest
import xlsxwriter

import fmeca
from fmeca import languages
from fmeca.errors import FmecaError

_, *_PARTS = re.split(r"\n(\w\w)  ", Path(__file__).with_name("studies.txt").read_text("utf-8"))
_LISTS = {
    code: re.split(r" \| |\n +", text.strip()) for code, text in zip(_PARTS[::2], _PARTS[1::2], strict=True)
}
WORDS = {code: dict(zip(_LISTS["en"], words, strict=True)) for code, words in _LISTS.items()}

STUDY = {
    "items": """{Number};{Quantity};{Failure rate} (1/{year});parent
        P;4;0.0219;
        V;2;0.0876;""",
    "events": """{Number};{Failure rate} (FIT);{Test interval} ({months});{Probability}
        E1;1000;6;
        E2;;;0.01
        E3;;;0.0001""",
    "gates": """{Number};{Type};{Inputs}
        TOP;{or};"BOTH;E3"
        BOTH;{and};"E1;E2\"""",
    "operation": """{Vehicle};{Operating time} ({hours})
        T1;6000
        T2;4000""",
    "failures": """{Vehicle};{Relevant};{Repair time} ({minutes})
        T1;{yes};90
        T1;{no};600
        T2;{yes};30""",
    "requirements": """{Number};{Measure};{Subject};{Target};{Response}
        R1;MTBF;;{at least} 30 {thousand} {hours};{complies}
        R2;MTBF;;{at least} 4 {year};{complies}
        R3;{Failure rate};P;{at most} 20000 FIT;{does not comply}
        R4;{Probability};TOP;{at most} 0.0002;{complies}""",
}


def typed(folder, code, form=str):
    for name, text in STUDY.items():
        filled = re.sub(r"\n +", "\n", text).format_map(WORDS[code])
        (folder / form(f"{WORDS[code][name]}.csv")).write_text(form(filled), "utf-8")
    (folder / "settings.csv").write_text("key,value\nmission time,8760 h\n", "utf-8")
    return folder


def outcome(folder):
    study = fmeca.read(folder)
    case, fleet = fmeca.case(study), fmeca.mtbf(study)
    return {
        "verdicts": [(row["verdict"], row["value"], row["response"]) for row in case.requirements],
        "fleet": (fleet.time, fleet.failures),
        "repairs": study.table("failures").frame["repair time"].to_list(),
        "warnings": [note.text for note in (*case.notes, *fleet.notes) if note.level == "warning"],
    }


@pytest.fixture(scope="module")
def english(tmp_path_factory):
    return outcome(typed(tmp_path_factory.mktemp("en"), "en"))


def test_every_language_has_a_study():
    assert WORDS.keys() == {path.stem for path in Path(languages.__file__).parent.glob("??.toml")}


def test_the_english_study_is_right(english):
    verdicts, values, responses = zip(*english["verdicts"], strict=True)
    assert verdicts == ("met", "not-met", "not-met", "met")
    assert responses == ("complies", "complies", "does not", "complies")
    mtbf = 8760 / (4 * 0.0219 + 2 * 0.0876)
    # A hidden failure lasts half its test interval on average.
    top = 0.0001 + 0.01 * 1e-6 * 6 * 730 / 2
    assert values == pytest.approx((mtbf / 1000, mtbf / 8760, 0.0219 / 8760 * 1e9, top), rel=1e-3)
    assert (english["fleet"], english["repairs"]) == ((10000, 2), [90, 600, 30])
    assert english["warnings"] == []


@pytest.mark.parametrize("code", sorted(WORDS.keys() - {"en"}))
def test_a_study_has_the_results_of_its_english_twin(tmp_path, english, code):
    assert outcome(typed(tmp_path, code)) == english


@pytest.mark.parametrize("code", ["cs", "ko"])
def test_accents_may_be_decomposed_in_names_of_files_and_in_headings(tmp_path, code):
    study = fmeca.read(typed(tmp_path, code, lambda text: unicodedata.normalize("NFD", text)))
    fleet = fmeca.mtbf(study)
    assert (fleet.time, fleet.failures) == (10000, 2)


def test_a_czech_log_has_spaces_in_its_numbers_and_times_to_failure(tmp_path):
    (tmp_path / "provoz.csv").write_text("Vůz;Doba provozu [h]\nA;7 000\nB;1 500,25\n", "utf-8")
    log = "Vůz;Doba do poruchy [h];Započitatelná\nA;2 100;ano\nA;6 000;ne\nB;900;ano\n"
    (tmp_path / "poruchy.csv").write_text(log, "utf-8")
    fleet = fmeca.mtbf(tmp_path)
    assert (fleet.time, fleet.failures) == (8500.25, 2)


@pytest.mark.parametrize(
    "unit",
    ["směny", "Schichten", "postes", "turnos", "turni", "zmiany", "смены", "год", "vardiya", "班次", "교대"],
)
def test_an_interval_in_shifts_or_another_unknown_unit_is_not_read_as_hours(tmp_path, unit):
    (tmp_path / "gates.csv").write_text("id,type,inputs\nTOP,or,E\n", "utf-8")
    (tmp_path / "events.csv").write_text(f"id,failure rate,test interval ({unit})\nE,1e-6,6\n", "utf-8")
    with pytest.raises(FmecaError, match=unit):
        fmeca.tree(tmp_path)


@pytest.mark.parametrize(
    ("sheet", "headings"),
    [
        ("Peligros", "Número;Peligro;Causa;Severidad;Probabilidad"),
        ("Gefährdungen", "Nr.;Gefährdung;Ursache;Schwere;Wahrscheinlichkeit"),
    ],
)
def test_a_risk_register_on_a_sheet_called_hazards_is_still_ranked(tmp_path, sheet, headings):
    with xlsxwriter.Workbook(tmp_path / "register.xlsx") as book:
        register = book.add_worksheet(sheet)
        for at, row in enumerate([headings.split(";"), [1, "Fall", "Oil", 3, 2], [2, "Cut", "Burr", 4, 3]]):
            register.write_row(at, 0, row)
        book.add_worksheet("Team").write(0, 0, "Quality")
    assert [row["rpn"] for row in fmeca.rank(tmp_path / "register.xlsx").rows] == [12, 6]


@pytest.mark.parametrize(
    "headings",
    [
        "Komponen;Mode kegagalan;Laju kegagalan (FIT);Waktu perbaikan",
        "Komponent;Felsätt;Felintensitet (FIT);Reparationstid",
        "Елемент;Вид відмови;Інтенсивність відмов (FIT);Час відновлення",
    ],
)
def test_a_worksheet_has_its_further_columns(tmp_path, headings):
    rows = "Pump;Leak;500;2.5;7;3;4\nValve;Stuck;120;12;5;2;3\n"
    (tmp_path / "worksheet.csv").write_text(f"{headings};S;O;D\n{rows}", "utf-8")
    frame = fmeca.read(tmp_path).table("worksheet").frame
    assert frame.select("mode", "failure rate", "repair time").rows() == [
        ("Leak", 500, 2.5),
        ("Stuck", 120, 12),
    ]
