"""The words of all the languages count together, so none may mean something else in another."""

from collections import defaultdict
from datetime import datetime
from itertools import product

import pytest

from fmeca.errors import FmecaError
from fmeca.languages import groups_of, ladders_of, words_of
from fmeca.study.parsing import match_headings, parse, phrases_of
from fmeca.study.parsing.dates import MONTHS, parse_date
from fmeca.study.parsing.fuzzy import fold, plain, tokens
from fmeca.study.schema import FACTORS, declaration, fields_of, table_names
from fmeca.units import parse_quantity, parse_unit
from fmeca.units.registry import symbol_of

TABLES = ["worksheet", "life", *table_names()]

TWO_ROLES: dict[str, str] = {}
"""Words that name two columns beyond doubt, each with the reason why that is right."""


def loosest(word):
    """Without accents, spaces and a plural s."""
    return "".join(tokens(word)) or word


def shared(words_by_meaning, form=loosest):
    """The words with several meanings, once they are in the form that their reader compares."""
    meanings = defaultdict(set)
    for meaning, words in words_by_meaning.items():
        for word in words:
            meanings[form(word)].add(meaning)
    return {word: sorted(found) for word, found in meanings.items() if len(found) > 1}


def test_a_clash_between_languages_is_found():
    assert shared({"effect": ["hatás"], "mode": ["hata", "hiba"]}) == {"hata": ["effect", "mode"]}


@pytest.mark.parametrize("table", TABLES)
def test_no_strong_word_names_two_columns(table):
    clashes = shared({name: field.best + field.words for name, field in fields_of(table).items()})
    assert clashes.keys() == (TWO_ROLES.keys() if table == "worksheet" else set()), clashes


def test_no_word_names_two_tables():
    assert shared({name: (name, *words_of("tables", name)) for name in table_names()}) == {}


@pytest.mark.parametrize("kind", ["any", *FACTORS])
def test_no_label_stands_on_two_rungs_once_its_accents_are_gone(kind):
    for ladder in ladders_of(f"ladders.{kind}"):
        labels = [label for rung in ladder for label in set(map(plain, rung))]
        assert sorted(labels) == sorted(set(labels))


@pytest.mark.parametrize("kind", ["severity", "occurrence", "classes"])
def test_no_label_of_a_matrix_stands_on_two_rungs(kind):
    for ladder in ladders_of(f"matrix.ladders.{kind}"):
        assert shared(dict(enumerate(ladder)), fold) == {}


@pytest.mark.parametrize(("table", "part"), [("worksheet", "details"), ("settings", "keys")])
def test_no_strong_word_names_two_further_columns_or_settings(table, part):
    fields = getattr(declaration(table), part)
    assert shared({name: (name, *field.best, *field.words) for name, field in fields.items()}) == {}


@pytest.mark.parametrize("table", TABLES[1:])
def test_each_strong_word_alone_finds_its_own_column(table):
    """The matcher also overlooks doubled letters and one slip."""
    fields = declaration(table).keys or fields_of(table)
    words = [(word, name) for name, field in fields.items() for word in field.best + field.words]
    assert [(word, name) for word, name in words if name not in match_headings({"A": word}, fields)] == []


@pytest.mark.parametrize(
    ("section", "keys", "form"),
    [
        ("flags", ("yes", "no"), loosest),
        ("statuses", ("done", "dropped"), loosest),
        ("gates", ("and", "or", "xor", "not", "vote", "name"), fold),
        ("blocks", ("series", "parallel", "name"), loosest),
        ("case", ("at_least", "at_most"), fold),
        ("bases", None, loosest),
        ("units", None, fold),
        ("multiples", None, fold),
        ("months", None, fold),
        ("shorthands", None, fold),
    ],
)
def test_no_word_has_two_meanings_in_a_section(section, keys, form):
    assert shared({key: words_of(section, key) for key in keys or groups_of(section)}, form) == {}


@pytest.mark.parametrize("table", TABLES)
def test_no_word_names_two_choices(table):
    for field in {**fields_of(table), **declaration(table).keys}.values():
        assert shared({value: (value, *words) for value, words in field.choices}) == {}


def test_a_plain_flag_is_a_yes_or_a_no():
    assert set(words_of("flags", "plain")) <= {
        "yes",
        "no",
        *words_of("flags", "yes"),
        *words_of("flags", "no"),
    }


def test_no_word_for_done_says_elsewhere_that_something_is_lacking():
    lacking = words_of("flags", "no") + words_of("cells", "placeholders") + words_of("actions", "nothing")
    assert (
        shared({"done": words_of("statuses", "done") + words_of("case", "closed"), "lacking": lacking}) == {}
    )


def test_no_type_of_a_block_is_that_of_a_gate():
    gates = [word for key in ("and", "or", "xor", "not") for word in words_of("gates", key)]
    assert (
        shared({"gate": gates, "block": words_of("blocks", "series") + words_of("blocks", "parallel")}) == {}
    )


def test_no_bound_opens_with_the_opposite_one():
    """A target needs no space after its bound."""
    pairs = product(*(map(fold, words_of("case", key)) for key in ("at_least", "at_most")))
    assert [(least, most) for least, most in pairs if least.startswith(most) or most.startswith(least)] == []


def test_no_word_has_two_parts_to_play_in_a_quantity():
    parts = {"counted": words_of("numbers", "counted")}
    parts["divides"] = words_of("numbers", "per") + words_of("numbers", "out_of")
    for section in ("units", "multiples", "shorthands", "currencies"):
        parts[section] = [word for words in groups_of(section).values() for word in words]
    assert shared(parts, str.casefold) == {}


def test_each_spelling_of_a_unit_or_a_multiple_is_read_as_that():
    for name, words in groups_of("units").items():
        assert [word for word in words if parse_unit(word) != parse_unit(name)] == []
    for size, words in groups_of("multiples").items():
        assert [word for word in words if parse_unit(word).scale != float(size)] == []


def test_no_heading_of_a_time_is_a_longer_or_shorter_unit_in_another_language():
    """A heading that is a unit states it, so the Polish day "doba" would multiply a Czech "doba" by 24."""
    fields = [field for table in TABLES for field in fields_of(table).values() if "h" in field.units]
    units = {symbol_of(word) for field in fields for word in field.best + field.words + field.weak}
    assert units <= {None, "h", "km", "mile", "cycle"}


@pytest.mark.parametrize(
    "text",
    [
        "5 год",  # Russian years, and Ukrainian hours.
        "5 mil h",  # Czech millions, and Spanish thousands.
        "5 mil",  # Turkish miles, and Swedish tens of kilometres.
        "5 sem",  # Weeks or semesters.
        "5 v",  # Finnish years, and Swedish weeks.
        "5 dekady",  # Ten days in Polish.
        "5 bilion h",  # A million millions in Czech and Polish.
    ],
)
def test_a_false_friend_is_no_unit(text):
    assert parse_quantity(text).unit.nouns


@pytest.mark.parametrize(
    ("name", "month"),
    [
        *[("marraskuuta", 11), ("maaliskuuta", 3), ("marca", 3), ("maart", 3), ("maja", 5), ("mayıs", 5)],
        *[("srpna", 8), ("srpnja", 7), ("lipca", 7), ("června", 6), ("července", 7)],
        *[("czerwca", 6), ("settembre", 9), ("sierpnia", 8), ("juillet", 7), ("júna", 6), ("iulie", 7)],
        *[("Ağustos", 8), ("aralık", 12), ("октября", 10), ("листопада", 11), ("Μαΐου", 5), ("مارس", 3)],
    ],
)
def test_a_month_is_not_taken_for_another_that_starts_alike(name, month):
    assert parse_date(f"5 {name} 2024") == datetime(2024, month, 5)


def test_each_month_is_found_by_its_own_name():
    assert {name: parse_date(f"5 {name} 2024").month for name in MONTHS} == MONTHS


@pytest.mark.parametrize(
    "label",
    ["Maggiore", "Majeur", "Temporary", "Hazard", "Noise", "Desastroso", "Lokal", "Substantial", "General"],
)
def test_a_rating_s_label_is_not_taken_for_a_month_that_it_starts_like(label):
    assert parse(f"4. {label}").number == 4


def test_a_croatian_log_is_refused_since_its_october_is_november_elsewhere():
    with pytest.raises(FmecaError, match="no such date"):
        parse_date("5. studenoga 2024")


@pytest.mark.parametrize("key", ["harmless", "money"])
def test_no_word_that_excuses_an_unused_column_is_part_of_a_unit_or_a_count(key):
    """Without its accent, the Hungarian price "ár" is the Swedish year."""
    weighty = [
        word for section in ("units", "multiples") for words in groups_of(section).values() for word in words
    ]
    weighty += [word for name in ("failures", "failure_counts", "counts") for word in words_of("logs", name)]
    weighty += fields_of("items")["quantity"].words + fields_of("items")["failure rate"].words
    assert [word for word in weighty if phrases_of("spare", key).find(word)] == []


def test_no_word_for_a_suspension_is_one_for_a_failure():
    failed = words_of("flags", "yes") + words_of("logs", "failed")
    kinds = ("suspensions", "suspended", "running")
    unfailed = words_of("flags", "no") + tuple(word for kind in kinds for word in words_of("logs", kind))
    assert shared({"failed": failed, "not": unfailed, "inspected": words_of("logs", "inspected")}) == {}
