"""Header words, and ratings as people type them."""

import unicodedata

import polars as pl
import pytest

import fmeca
from fmeca.study.parsing import Phrases
from fmeca.study.schema import fields_of

RATINGS = {
    "severity": """S, Sev, Consequence, Impact, Bedeutung, Gravité, Sévérité, Severidad, Severidade, Gravedad,
        Význam, Závažnost, Následek, 严重度, 严酷度, 嚴重度, 심각도, 厳しさ, 影響度, 4. Severity (1-10),
        Severety, Bedeutung / Severity, 严重度Severity, severity_rating, S E V""",
    "occurrence": """O, Occ, Probability, Likelihood, Frequency, Auftreten, Fréquence, Ocurrencia, Ocorrência,
        Výskyt, Četnost, Pravděpodobnost, 频度, 频度数, 发生度, 發生度, 발생도, 発生頻度, Occurance,
        Likelyhood, OccurrenceScore""",
    "detection": """D, Det, Detectability, Entdeckung, Détection, Non-détection, Detección, Detecção,
        Odhalitelnost, Odhalení, Detekce, 探测度, 探测度数, 偵測度, 검출도, 検出度, Likelihood of detection""",
    "rpn": """RPN, Risk priority number, RPZ, Criticité, IPR, NPR, Rizikové číslo, 风险优先数, 위험우선순위,
        危険優先数, R.P.N., Severity x Occurrence x Detection""",
}
TEXTS = {
    "item": "Component, Bauteil, Élément, Componente, Peça, Prvek, 项目, 부품, 部品",
    "function": "Function, Funktion, Fonction, Función, Função, Funkce, 功能, 기능, 機能",
    "mode": """FailureMode, failure_mode, Failiure Mode, Fehlerart, Mode de défaillance, Modo de falla,
        Modo de falha, Způsob poruchy, 失效模式, 고장형태, 故障モード""",
    "effect": "Effects, Fehlerfolge, Effet, Efecto, Efeito, Následek, 失效后果, 고장영향, 影響",
    "cause": "Cause(s), Fehlerursache, Cause, Causa, Příčina, 失效原因, 고장원인, 原因",
    "action": "Recommended action, Maßnahme, Acciones, Ações, Opatření, 建议措施, 대책, 対策",
}
ROW = {"item": "Pump", "function": "Lifts", "mode": "Leaks", "effect": "Puddle", "cause": "Seal"}
ROW |= {"severity": 7, "occurrence": 3, "detection": 2, "rpn": 42, "action": "Renew"}
WORDS = [(role, word.strip()) for role, words in (RATINGS | TEXTS).items() for word in words.split(",")]


@pytest.mark.parametrize(("role", "word"), WORDS)
def test_a_header_word_finds_its_column(role, word):
    # Without the RPN, which would give away any one unknown factor.
    row = {name: value for name, value in ROW.items() if name != "rpn" or role == "rpn"}
    frame = pl.DataFrame({word if name == role else name: [value] for name, value in row.items()})
    assert fmeca.read(frame).layouts[0].roles[role].heading.parts == (word,)


@pytest.mark.parametrize("word", ["Závažnost", "Gravité", "심각도"])
def test_decomposed_accents_match(word):
    frame = pl.DataFrame({"Mode": ["Leaks"], unicodedata.normalize("NFD", word): [7], "Occurrence": [3]})
    assert fmeca.rank(frame).rows[0]["ratings"] == {"severity": 7, "occurrence": 3}


@pytest.mark.parametrize("letters", ["SOD", "BAE", "GFD", "GOD", "NPO"])
def test_single_letters_are_read_as_a_set(letters):
    columns = sorted(zip(letters, ([7], [3], [2]), strict=True))
    ranking = fmeca.rank(pl.DataFrame({"Failure mode": ["Leaks"], **dict(columns)}))
    assert ranking.rows[0]["ratings"] == {"severity": 7, "occurrence": 3, "detection": 2}


def with_severity(text):
    return pl.DataFrame({"Mode": ["Leaks", "Jams", "Sags"], "S": ["8", text, "9"], "O": [3, 2, 4]})


@pytest.mark.parametrize(
    "text",
    [
        "7.0",
        "7,0",
        " 7",
        "７",
        "7 - High",
        "High (7)",
        "(7)",
        "7*",
        "7 - Marginal",
        "7. Mayor",
        "7 - por debajo del límite",
        "S7",
        "🔴 7",
    ],
)
def test_a_clear_rating_is_read(text):
    assert fmeca.read(with_severity(text)).worksheet["rating.severity"].to_list() == [8, 7, 9]


@pytest.mark.parametrize(
    "text", ["3-4", "7 or 8", "7/8", "7²", "2026-03-04", "04. Mar", "4. March", "7\n5", "7 -> 4"]
)
def test_an_unclear_rating_is_reported(text):
    ranking = fmeca.rank(with_severity(text))
    assert [row["row"] for row in ranking.unrated] == [3]
    assert [(row["code"], row["cell"]) for row in ranking.findings] == [("unreadable-rating", "B3")]


def test_every_word_of_every_language_finds_itself():
    """Words are prepared all at once, and a heading by itself. Both must come to the same."""
    words = [
        word for field in fields_of("worksheet").values() for word in (*field.best, *field.words, *field.weak)
    ]
    words += ["FailureModes", "two\nlines", "gas_class 2s", "Ｆｕｌｌ width"]
    phrases = Phrases((word, word, 1) for word in words)
    assert [word for word in words if word not in phrases.whole(word)] == []
