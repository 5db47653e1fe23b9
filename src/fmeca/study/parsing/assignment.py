"""Giving roles to columns, so that the evidence for all of them together is the greatest."""

from collections.abc import Hashable, Mapping
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)

_MOST_RIVALS = 5
"""Only so many columns compete for a role, which keeps the search short in a very wide table."""


def best_assignment(scores: Mapping[str, Mapping[Key, float]]) -> tuple[float, dict[str, Key]]:
    """The greatest total, and the column of each role. `scores` has each role's columns with their evidence.

    A role takes one column at most, and a column one role. Only evidence above 0 earns a role.
    """
    offers = {
        role: sorted((c for c in found if found[c] > 0), key=found.__getitem__, reverse=True)[:_MOST_RIVALS]
        for role, found in scores.items()
    }
    # The best choice so far, for each set of columns that it takes and that later roles want.
    best: dict[frozenset[Key], tuple[float, dict[str, Key]]] = {frozenset(): (0, {})}
    while offers:
        taken_so_far = frozenset[Key]().union(*best)
        role = max(offers, key=lambda role: len(taken_so_far.intersection(offers[role])))
        columns = offers.pop(role)
        wanted = {column for rest in offers.values() for column in rest}
        choices = list(best.items())
        for taken, (total, chosen) in best.items():
            for column in (column for column in columns if column not in taken):
                choices.append((taken | {column}, (total + scores[role][column], {**chosen, role: column})))
        best = {}
        for taken, choice in choices:
            if taken & wanted not in best or choice[0] > best[taken & wanted][0]:
                best[taken & wanted] = choice
    return best[frozenset()]
