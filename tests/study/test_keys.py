"""Which categories are one, and which may be slips for another."""

import random
import unicodedata

import pytest

from fmeca.study.parsing import category_key, near_misses


@pytest.mark.parametrize(
    "other",
    ["LÉGER", "léger.", " lé ger ", unicodedata.normalize("NFD", "léger"), "lé\u200bger", "ｌéｇｅｒ"],
)
def test_forms_of_one_category(other):
    assert category_key(other) == category_key("léger")
    assert near_misses("léger", [other]) == []


@pytest.mark.parametrize(
    "slip", ["servce", "servcie", "services", "serv.", "service failure", "ser-vice", "sarvice"]
)
def test_near_misses(slip):
    assert near_misses("service", ["minor", slip, slip]) == [slip]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("major", "minor"),
        ("internal", "external"),
        ("cat A", "cat B"),
        ("class 1", "class 11"),
        ("type II", "type III"),
        ("1.1", "11"),
        ("service", "non-service"),
    ],
)
def test_categories_that_differ_on_purpose(one, other):
    assert category_key(one) != category_key(other)
    assert near_misses(one, [other]) == near_misses(other, [one]) == []


def test_any_one_slip_is_near():
    chance = random.Random(4)
    for word in ("door", "service", "immobilising", "provozní"):
        for _ in range(50):
            at = chance.randrange(len(word) - 1)
            slips = [
                word[:at] + word[at + 1 :],
                word[:at] + "q" + word[at:],
                word[:at] + "q" + word[at + 1 :],
                word[:at] + word[at + 1] + word[at] + word[at + 2 :],
            ]
            slips = [slip for slip in slips if slip != word]
            assert near_misses(word, slips) == slips
