import pytest

from fmeca.errors import FmecaError
from fmeca.sheets import parse_book

CZECH = "Netěsní;Těsnění prasklé;Závažnost"
FRENCH = "Fuite à l'arrêt;Pièce usée;Gravité"
GERMAN = "Überhitzt;Verschleiß;Lager läuft heiß"
RUSSIAN = "Утечка масла;Износ подшипника;Отказ насоса"


def last_row(book) -> str:
    return ";".join(filter(None, book.grids[0].cells.row(-1)[1:]))


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("codec", ["utf-8", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("text", [CZECH, "严重度;频度;探测度"])
def test_unicode_with_and_without_a_mark(text, codec, mark):
    book = parse_book(f"{mark}{text}\r\n".encode(codec), "a.txt")
    assert (last_row(book), book.warnings) == (text, ())
    assert codec.upper().removesuffix("-LE").removesuffix("-BE") in book.format


@pytest.mark.parametrize(
    ("codec", "text"),
    [
        ("cp1252", FRENCH),
        ("cp1252", GERMAN),
        ("cp1252", "80 °C;5 µm – worn;it’s “dry”"),
        ("cp1252", f"{FRENCH};{GERMAN};Daño"),
        ("cp1250", CZECH),
        ("cp1250", "Pęknięcie;Zużycie łożyska;Wyciek"),
        ("cp1254", "Sızıntı;Yatak aşınması;Şiddet"),
        ("cp1251", RUSSIAN),
        ("cp866", RUSSIAN),
        ("mac_roman", FRENCH),
        ("cp850", GERMAN),
        ("gbk", "单体电压过低;影响用户使用;电池容量降低或损坏"),
        ("cp950", "電壓過低;影響用戶使用;電池容量降低或損壞"),
        ("cp932", "油漏れ;軸受の摩耗;ポンプが停止する"),
        ("cp949", "균열;베어링 마모;펌프가 정지한다"),
    ],
)
@pytest.mark.parametrize("before", [1, 20_000])
def test_code_pages_however_late_the_first_accent(codec, text, before):
    assert last_row(parse_book(("a;b;c\n" * before + text).encode(codec), "a.csv")) == text


@pytest.mark.parametrize(("codec", "word"), [("cp1251", "Утечка"), ("cp949", "심각도"), ("cp1255", "חומרה")])
def test_known_header_words_settle_the_code_page(codec, word):
    book = parse_book(f"{word};S\n".encode(codec), "a.csv", known=lambda text: text.count(word))
    assert (last_row(book), book.warnings) == (f"{word};S", ())


def test_two_plausible_readings_are_shown():
    (warning,) = parse_book("a;b\nDaño;7\n".encode("cp1252"), "a.csv").warnings
    assert 'Windows-1252 was assumed, which reads "Daño" where Windows-1250 reads "Dańo"' in warning
    assert "CSV UTF-8" in warning


def test_utf8_with_a_stray_byte_stays_utf8():
    book = parse_book(f"{CZECH}\n".encode() + b"80 \xb0C;x;y\n", "a.csv")
    assert book.grids[0].cells["A"].to_list() == ["Netěsní", "80 °C"]
    assert "apart from 1 byte, first on line 2" in book.warnings[0]


def test_truncated_utf16_is_refused():
    with pytest.raises(FmecaError, match="UTF-16 text, but it is damaged or truncated"):
        parse_book("a;b\n1;2\n".encode("utf-16")[:-1], "a.csv")
