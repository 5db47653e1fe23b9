"""The words of all the languages count together, so none may mean something else in another."""

from collections import defaultdict

import pytest

from fmeca.languages import ladders_of, words_of
from fmeca.study.parsing.fuzzy import plain, tokens
from fmeca.study.schema import FACTORS, fields_of, table_names

TWO_ROLES: dict[str, str] = {}
"""Words that name two columns beyond doubt, each with the reason why that is right."""


def shared(words_by_meaning):
    """The words with several meanings, once accents, spaces and a plural s are gone."""
    meanings = defaultdict(set)
    for meaning, words in words_by_meaning.items():
        for word in words:
            meanings["".join(tokens(word))].add(meaning)
    return {word: sorted(found) for word, found in meanings.items() if len(found) > 1}


def test_a_clash_between_languages_is_found():
    assert shared({"effect": ["hatás"], "mode": ["hata", "hiba"]}) == {"hata": ["effect", "mode"]}


@pytest.mark.parametrize("table", ["worksheet", "life", *table_names()])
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
