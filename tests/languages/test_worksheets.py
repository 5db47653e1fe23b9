"""Worksheets, labels and quantities as each language writes them. The data is made up."""

from datetime import datetime

import pytest

import fmeca
from fmeca.study.parsing.dates import parse_date
from fmeca.units.quantity import parse_quantity
from fmeca.units.unit import parse_unit

ROLES = ["item", "mode", "effect", "cause", "severity", "occurrence", "detection", "action"]
# No column is the product of others, so only the words can tell the ratings apart.
FORMS = {
    "ar": "المكون;نمط الفشل المحتمل;آثار الفشل;الأسباب المحتملة;الشدة;احتمالية الحدوث;قابلية الكشف;التوصيات",
    "cs": "Název dílu;Projev možné vady;Možné následky vady;Možná příčina vady;Význam;"
    "Pravděpodobnost výskytu;Pravděpodobnost odhalení;Doporučená opatření",
    "da": "Komponent;Fejltype;Fejleffekt;Fejlårsag;Alvorlighed;Forekomst;Opdagelse;Anbefalet handling",
    "de": "Bauteil;Mögliche Fehler;Mögliche Fehlerfolgen;Mögliche Fehlerursachen;Schadensausmaß;"
    "Auftrittswahrscheinlichkeit;Wahrscheinlichkeit der Entdeckung;Empfohlene Abstellmaßnahmen",
    "el": "Εξάρτημα;Τρόπος αστοχίας;Επιπτώσεις;Πιθανές αιτίες;Σοβαρότητα;Πιθανότητα εμφάνισης;"
    "Πιθανότητα ανίχνευσης;Διορθωτικές ενέργειες",
    "es": "Componente;Modos de fallo;Efectos del fallo;Causas del fallo;Gravedad;Probabilidad de ocurrencia;"
    "Probabilidad de no detección;Acciones recomendadas",
    "fa": "نام قطعه;حالت بالقوه خرابی;اثرات بالقوه;علل بالقوه;شدت اثر;احتمال وقوع;احتمال کشف;اقدامات پیشنهادی",
    "fi": "Komponentti;Vikamuoto;Vian vaikutus;Vian syy;Vakavuus;Esiintyvyys;Havaittavuus;Toimenpiteet",
    "fr": "Composant;Défaillance potentielle;Effets potentiels;Causes potentielles;Gravité;"
    "Probabilité d'apparition;Risque de non-détection;Actions correctives",
    "hr": "Komponenta;Vrsta kvara;Posljedica kvara;Uzrok kvara;Ozbiljnost;Vjerojatnost pojave;"
    "Vjerojatnost otkrivanja;Preporučene mjere",
    "hu": "Alkatrész;Hibamód;Hiba hatása;Hiba oka;Súlyosság;Előfordulás;Észlelhetőség;Javasolt intézkedés",
    "id": "Nama komponen;Jenis kegagalan;Akibat kegagalan;Penyebab kegagalan;Tingkat keparahan;"
    "Tingkat kejadian;Tingkat deteksi;Usulan perbaikan",
    "it": "Componente;Modi di guasto;Effetti del guasto;Cause del guasto;Gravità;Probabilità di accadimento;"
    "Rilevabilità;Azioni raccomandate",
    "ja": "部品名;潜在的故障モード;故障の影響;故障の推定原因;影響の大きさ;発生頻度;検出の難しさ;推奨処置",
    "ko": "부품명;잠재적 고장형태;고장의 잠재적 영향;고장의 잠재적 원인;심각도;발생 가능성;검출 난이도;개선 대책",
    "nl": "Onderdeel;Faalvorm;Mogelijke gevolgen;Mogelijke oorzaken;Ernst;Kans van optreden;"
    "Kans op ontdekking;Beheersmaatregelen",
    "no": "Komponent;Feilmodus;Feileffekt;Feilårsak;Alvorlighetsgrad;Sannsynlighet;Oppdagbarhet;Tiltak",
    "pl": "Nazwa części;Potencjalna wada;Skutki wady;Przyczyny wady;Znaczenie wady;"
    "Prawdopodobieństwo wystąpienia;Możliwość wykrycia;Zalecane działania",
    "pt": "Componente;Modos de falha;Efeitos da falha;Causas da falha;Severidade;Probabilidade de ocorrência;"
    "Probabilidade de detecção;Ações recomendadas",
    "ro": "Componentă;Mod de defectare;Efectele;Cauze potențiale;Severitate;Apariție;Detectare;Acțiuni corective",
    "ru": "Узел;Вид потенциального отказа;Последствия отказа;Причины отказа;Тяжесть последствий;"
    "Вероятность возникновения;Вероятность обнаружения;Рекомендуемые действия",
    "sk": "Diel;Prejav chyby;Možný dôsledok;Možná príčina;Závažnosť;Výskyt;Odhaliteľnosť;Odporúčané opatrenia",
    "sv": "Komponent;Felsätt;Feleffekt;Felorsak;Allvarlighet;Felsannolikhet;Upptäcktssannolikhet;Åtgärd",
    "th": "ชิ้นส่วน;ลักษณะข้อบกพร่อง;ผลกระทบ;สาเหตุ;ความรุนแรง;โอกาสเกิด;ความสามารถในการตรวจจับ;แนวทางแก้ไข",
    "tr": "Parça adı;Olası hata türü;Hatanın etkileri;Hatanın nedenleri;Şiddet;Olasılık;Keşfedilebilirlik;"
    "Önerilen faaliyetler",
    "uk": "Вузол;Вид відмови;Наслідки відмови;Причини відмови;Значущість;Ймовірність виникнення;"
    "Ймовірність виявлення;Рекомендовані дії",
    "vi": "Công đoạn;Dạng sai lỗi;Hậu quả;Nguyên nhân;Mức độ nghiêm trọng;Khả năng xảy ra;"
    "Khả năng phát hiện;Biện pháp",
    "zh-simplified": "零件名称;潜在故障类型;潜在失效影响;潜在失效起因;影响程度;发生可能性;可探测性;改进措施",
    "zh-traditional": "零件名稱;潛在失效模式;潛在失效效應;潛在失效原因;嚴重程度;發生機率;難檢度;矯正措施",
}
FORM_ROWS = [
    ["Pump", "Seal leaks", "Oil on the floor", "Worn lip", "7", "3", "5", "Fit a double seal"],
    ["Valve", "Stem sticks", "No flow", "Scale", "4", "6", "2", "Soften the water"],
    ["Motor", "Winding burns", "Line stops", "Blocked fan", "9", "2", "8", "Add a thermistor"],
]
REGISTERS = {
    "cs": "Popis rizika;Pravděpodobnost;Dopad;Ošetření rizika;Vlastník rizika",
    "de": "Risikobeschreibung;Eintrittswahrscheinlichkeit;Schadenshöhe;Gegenmaßnahmen;Zuständig",
    "es": "Descripción del riesgo;Probabilidad;Impacto;Respuesta al riesgo;Responsable",
    "fr": "Description du risque;Probabilité;Impact;Plan d'action;Pilote",
    "ja": "リスク内容;発生確率;影響度;対応策;担当者",
    "ko": "리스크 내용;발생 확률;영향도;대응 방안;담당자",
    "pt": "Descrição do risco;Probabilidade;Impacto;Resposta ao risco;Responsável",
    "zh": "风险描述;发生概率;影响程度;应对措施;责任人",
}
# From the least risk to the most: five severities, and then five frequencies.
LABELS = {
    "cs": (
        "Zanedbatelný;Malý;Střední;Závažný;Katastrofický",
        "Nepravděpodobná;Vzácná;Občasná;Pravděpodobná;Častá",
    ),
    "de": (
        "Unbedeutend;Gering;Mittel;Schwer;Katastrophal",
        "Unwahrscheinlich;Selten;Gelegentlich;Wahrscheinlich;Häufig",
    ),
    "es": (
        "Insignificante;Menor;Moderada;Mayor;Catastrófica",
        "Rara;Improbable;Posible;Probable;Casi segura",
    ),
    "fr": ("Négligeable;Mineure;Modérée;Majeure;Catastrophique", "Jamais;Rarement;Parfois;Souvent;Toujours"),
    "ja": ("無視できる;軽微;中程度;重大;致命的", "ほとんどない;まれ;時々;しばしば;頻繁"),
    "ko": ("무시 가능;경미;보통;심각;치명적", "매우 낮음;낮음;보통;높음;매우 높음"),
    "pt": ("Desprezível;Leve;Moderada;Grave;Catastrófica", "Muito baixa;Baixa;Média;Alta;Muito alta"),
    "zh": ("可忽略;輕微;一般;嚴重;災難性", "低;较低;中;较高;高"),
}


def written(folder, rows):
    path = folder / "worksheet.csv"
    path.write_text("".join(";".join(row) + "\n" for row in rows), encoding="utf-8")
    return path


def roles_in(path):
    (worksheet,) = fmeca.inspect(path).worksheets
    return [column["role"] for column in worksheet["columns"]]


def ratings_in(path, *factors):
    rows = sorted(fmeca.rank(path).rows, key=lambda row: row["row"])
    return [tuple(row["ratings"][factor] for factor in factors) for row in rows]


@pytest.mark.parametrize(
    "order", [(0, 1, 2, 3, 4, 5, 6, 7), (0, 1, 3, 2, 6, 4, 5, 7)], ids=["usual", "mixed"]
)
@pytest.mark.parametrize("language", FORMS)
def test_a_form_is_read_by_its_headings(language, order, tmp_path):
    rows = [FORMS[language].split(";"), *FORM_ROWS]
    path = written(tmp_path, [[row[place] for place in order] for row in rows])
    assert roles_in(path) == [ROLES[place] for place in order]
    assert ratings_in(path, "severity", "occurrence", "detection") == [(7, 3, 5), (4, 6, 2), (9, 2, 8)]


@pytest.mark.parametrize("language", REGISTERS)
def test_a_risk_register_is_a_worksheet(language, tmp_path):
    rows = [
        ["The supplier is late", "4", "2", "Order from two", "Purchasing"],
        ["The prototype fails its test", "2", "5", "Test the parts early", "Design"],
        ["The budget is cut", "1", "3", "Agree on stages", "Finance"],
    ]
    path = written(tmp_path, [REGISTERS[language].split(";"), *rows])
    assert roles_in(path) == ["mode", "occurrence", "severity", "action", "owner"]
    assert ratings_in(path, "severity", "occurrence") == [(2, 4), (5, 2), (3, 1)]


@pytest.mark.parametrize("language", LABELS)
def test_labels_take_their_order(language, tmp_path):
    severities, frequencies = (labels.split(";") for labels in LABELS[language])
    levels = [(3, 5), (1, 4), (5, 2), (2, 1), (4, 3)]
    rows = [[f"Leak {s}", severities[s - 1], frequencies[o - 1]] for s, o in levels]
    path = written(tmp_path, [["Failure mode", "Severity", "Occurrence"], *rows])
    assert ratings_in(path, "severity", "occurrence") == levels


@pytest.mark.parametrize(
    ("text", "unit", "number"),
    [
        ("250 000 Kč", "CZK", 250_000),
        ("250 tis. Kč", "CZK", 250_000),
        ("1,5 milionu Kč", "CZK", 1_500_000),
        ("2 poruchy za rok", "1/year", 2),
        ("1 za 10 let", "1/year", 0.1),
        ("5 000 hodin", "h", 5000),
        ("3 měsíce", "h", 2190),
        ("1 z 1000", "", 0.001),
        ("0,5 na tisíc", "", 0.0005),
        ("2 Ausfälle pro Jahr", "1/year", 2),
        ("1,5 Mio. €", "EUR", 1_500_000),
        ("2 pannes par an", "1/year", 2),
        ("2 pour mille", "", 0.002),
        ("1 de cada 500", "", 0.002),
        ("2 veces al año", "1/year", 2),
        ("3 falhas por ano", "1/year", 3),
        ("1000小时", "h", 1000),
        ("2回/年", "1/year", 2),
        ("3개월", "h", 2190),
    ],
)
def test_a_quantity(text, unit, number):
    assert parse_quantity(text, decimal_mark=",").to(parse_unit(unit)) == pytest.approx(number)


def test_mil_is_a_million_only_of_crowns():
    """It is a million in Czech, and a thousand in Spanish and Portuguese."""
    assert parse_quantity("1,5 mil. Kč", decimal_mark=",").to(parse_unit("CZK")) == 1.5e6
    with pytest.raises(fmeca.FmecaError, match="cannot be turned into EUR"):
        parse_quantity("1,5 mil EUR", decimal_mark=",").to(parse_unit("EUR"))


@pytest.mark.parametrize(
    "names",
    [
        "ledna února března dubna května června července srpna září října listopadu prosince",
        "leden únor březen duben květen červen červenec srpen září říjen listopad prosinec",
        "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
        "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
        "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
        "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    ],
    ids=["cs-genitive", "cs", "de", "fr", "es", "pt"],
)
def test_the_months(names):
    dates = [parse_date(f"14. {name} 2027") for name in names.split()]
    assert dates == [datetime(2027, month, 14) for month in range(1, 13)]
