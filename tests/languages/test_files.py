"""Each language's file, against the template and against tomllib's reading of the whole file."""

import ast
import re
import tomllib
from collections import Counter
from pathlib import Path

import polars as pl
import pytest

from fmeca import languages
from fmeca.languages import any_word, groups_of, ladders_of, phrases, words_of
from fmeca.study.schema import declaration, table_names

FOLDER = Path(languages.__file__).parent
FILES = {path.stem: tomllib.loads(path.read_text("utf-8-sig")) for path in sorted(FOLDER.glob("*.toml"))}
READERS = {"words_of", "pattern_of", "phrases_of", "groups_of"}
CASE_COUNTS = {"number_signs", "letters", "joined_letters", "errors", "currencies", "shorthands"}


def leaves(table, above=()):
    """Each list of words and each ladder, by the parts of its full key."""
    found = {}
    for key, value in table.items():
        found |= leaves(value, (*above, key)) if isinstance(value, dict) else {(*above, key): value}
    return found


def declared_keys():
    """The tables' own files are the authority here, so that a new table needs no entry in the template."""
    yield from (("tables", name) for name in table_names())
    for table in map(declaration, ["worksheet", "life", *table_names()]):
        for name, field in {**table.columns, **table.details, **table.keys}.items():
            yield from (("headings", table.name, name, tier) for tier in ("best", "words", "weak", "inverse"))
            yield from (("choices", table.name, name, value) for value, _ in field.choices)


TEMPLATE = {
    key: value
    for key, value in leaves(FILES["en"]).items()
    if key[0] not in ("tables", "headings", "choices")
}
KNOWN = {*TEMPLATE, *declared_keys(), *(("currencies", code) for code in FILES["symbols"]["currencies"])}
UNITS = set(re.findall(r"(?m)^\w+", (FOLDER.parent / "units" / "definitions.txt").read_text("utf-8")))
KNOWN |= {("units", name) for name in UNITS}
LADDERS = {("ladders", kind) for kind in FILES["en"]["ladders"]}
LADDERS |= {("matrix", "ladders", kind) for kind in FILES["en"]["matrix"]["ladders"]}


def fault_of(language, key, value):
    if key[:-1] in LADDERS:
        if key not in TEMPLATE and language not in key[-1].split("-"):
            return "no such ladder"
        if not isinstance(value, list) or len(value) != len(TEMPLATE.get(key, value)):
            return "wrong rungs"
        value = ",".join(value)
    elif key[:-1] in (("multiples",), ("matrix", "money")):
        if not re.fullmatch(r"1e-?\d+", key[-1]):
            return "no power of ten"
    elif key not in KNOWN:
        return "no such key"
    if not isinstance(value, str):
        return "not a text"
    return "capitals" if value != value.lower() and CASE_COUNTS.isdisjoint(key) else None


def faults_of(language, document):
    found = {".".join(key): fault_of(language, key, value) for key, value in leaves(document).items()}
    return {key: fault for key, fault in found.items() if fault}


@pytest.mark.parametrize("language", FILES)
def test_a_file_has_only_known_keys(language):
    assert faults_of(language, FILES[language]) == {}


@pytest.mark.parametrize(
    ("key", "value", "fault"),
    [
        ("rows.totls", "'summa'", "no such key"),
        ("row.totals", "'summa'", "no such key"),
        ("tables.item", "'delar'", "no such key"),
        ("headings.worksheet.severty.words", "'allvar'", "no such key"),
        ("headings.worksheet.severity.word", "'allvar'", "no such key"),
        ("headings.worksheet.severity", "'allvar'", "no such key"),
        ("choices.settings.kind.desing", "'konstruktion'", "no such key"),
        ("units.hours", "'timmar'", "no such key"),
        ("months.13", "'maj'", "no such key"),
        ("currencies.SKR", "'kr'", "no such key"),
        ("multiples.1000", "'tusen'", "no power of ten"),
        ("ladders.any.tree", "['låg', 'medel', 'hög']", "no such ladder"),
        ("ladders.any.three", "['låg', 'hög']", "wrong rungs"),
        ("rows.totals", "['summa']", "not a text"),
        ("statuses.done", "'Klar'", "capitals"),
    ],
)
def test_a_slip_in_a_file_is_found(key, value, fault):
    assert faults_of("sv", tomllib.loads(f"{key} = {value}")) == {key: fault}


def section_of(key):
    """A full key as its section in the template and the rest."""
    length = 3 if key[:2] == ("matrix", "ladders") else 2 if len(key) > 2 else 1
    return ".".join(key[:length]), key[length:]


@pytest.mark.parametrize("language", FILES)
def test_every_word_that_tomllib_finds_is_loaded(language):
    """The loader goes by the sections' headers, which must therefore be the template's."""
    for key, value in leaves(FILES[language]).items():
        section, rest = section_of(key)
        if isinstance(value, str):
            assert set(phrases(value)) <= set(words_of(section, *rest)), key
        else:
            assert any(
                all(set(phrases(own)) <= set(rung) for own, rung in zip(value, ladder, strict=True))
                for ladder in ladders_of(section)
                if len(ladder) == len(value)
            ), key


def test_the_code_and_the_template_name_the_same_keys():
    asked, texts = set(), set(UNITS)
    for path in FOLDER.parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Constant):
                texts.add(node.value)
            elif isinstance(node, ast.Call) and getattr(node.func, "id", "") in READERS:
                asked.add(tuple(x.value if isinstance(x, ast.Constant) else None for x in node.args[:2]))
    lists = {(section_of(key)[0], key[-1]) for key, value in TEMPLATE.items() if isinstance(value, str)}
    sections = {(section,) for section, _ in lists} | {("currencies",)}
    declared = {(section_of(key)[0], key[2]) for key in declared_keys() if key[0] == "headings"} | {
        ("tables",)
    }
    assert {key for key in asked if None not in key} - lists - sections - declared == set()
    assert {(section, key) for section, key in lists if (section,) not in asked and key not in texts} == set()


def test_no_word_means_two_things_that_exclude_each_other():
    sections = ("tables", "statuses", "months", "clock", "units", "multiples", "currencies", "matrix.money")
    kinds = [list(groups_of(section).values()) for section in sections]
    kinds += [ladder for section in LADDERS for ladder in ladders_of(".".join(section))]
    kinds.append([words_of("flags", "yes"), words_of("flags", "no")])
    for groups in kinds:
        uses = Counter(word for group in groups for word in group)
        assert [word for word, times in uses.items() if times > 1] == []


def test_commas_and_line_breaks_part_the_words():
    assert phrases(" a b,c,\n  d\ne, , c") == ("a b", "c", "d", "e")


@pytest.mark.parametrize(
    ("words", "text", "found"),
    [
        (("min", "min.", "minimum"), "minimum 5", "minimum"),
        (("n.a", "# of"), "nea # of", "# of"),
        (("-||-", "a&b~"), "- a&b~", "a&b~"),
        ((), "anything", None),
    ],
)
def test_a_pattern_finds_the_longest_word_as_it_is_written_in_python_and_in_polars(words, text, found):
    match = re.search(any_word(words), text)
    assert (match and match[0]) == found
    assert pl.Series([text]).str.extract(any_word(words), 0)[0] == found
