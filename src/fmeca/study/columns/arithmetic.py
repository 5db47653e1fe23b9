"""Columns whose product or sum is another column. That finds the ratings in any language."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from fmeca.study.columns.evidence import RoleEvidence
from fmeca.study.columns.layout import AFTER, agreement
from fmeca.study.columns.sheet_column import SheetColumn
from fmeca.study.parsing import best_assignment
from fmeca.study.schema import FACTORS

# The search tries every two and three columns, so it takes a sample of both rows and columns.
_MOST_ROWS, _MOST_COLUMNS = 20, 16
MOSTLY = 0.6
"""A formula must hold in this share of the rows. People retype ratings and leave the product."""
_HIGHEST_SCORE = 100
_ENOUGH_ROWS = 3
"""So many different rows that fit are no chance."""


@dataclass(frozen=True)
class Equation:
    result: SheetColumn
    terms: tuple[SheetColumn, ...]
    added: bool
    share: float
    """Of the rows in which it holds."""
    rows: float
    """How many different rows those are."""

    @property
    def strength(self) -> float:
        """From 0 to 1."""
        return min((self.rows + 1) / (_ENOUGH_ROWS + 1), 1)


def find_equations(columns: Sequence[SheetColumn]) -> list[Equation]:
    """The products and sums that hold in most rows. Of very many columns, the first are tried."""
    numeric = [c for c in columns if c.kind == "number" and set(c.values) - {0, 1}][:_MOST_COLUMNS]
    numeric.sort(key=lambda column: column.position)
    distinct = dict.fromkeys(zip(*(column.numbers for column in numeric), strict=True))
    hits: Counter[tuple[int, tuple[int, ...], bool]] = Counter()
    for row in sorted(distinct, key=lambda row: row.count(None) + row.count(0))[:_MOST_ROWS]:
        filled = {at: number for at, number in enumerate(row) if number}
        places: dict[float, list[int]] = {}
        for at, number in filled.items():
            places.setdefault(round(number, 4), []).append(at)
        for terms in (*combinations(filled, 2), *combinations(filled, 3)):
            numbers = [filled[at] for at in terms]
            for added, value in ((False, math.prod(numbers)), (True, sum(numbers))):
                if found := places.get(round(value, 4)):
                    hits.update((at, terms, added) for at in found if at not in terms)
    equations = []
    for (at, terms, added), _ in hits.most_common(_MOST_COLUMNS * 2):
        result, others = numeric[at], tuple(numeric[term] for term in terms)
        if (share := agreement(result, others, added=added)) >= MOSTLY:
            rows = zip(*(column.numbers for column in (result, *others)), strict=True)
            fitting = share * len({row for row in rows if all(row)})
            equations.append(Equation(result, others, added, share, fitting))
    # A column that is mostly 1 fits into any product.
    return [x for x in equations if not any(_says_as_much(other, x) for other in equations)]


def _says_as_much(shorter: Equation, longer: Equation) -> bool:
    alike = (shorter.result, shorter.added) == (longer.result, longer.added)
    return alike and set(shorter.terms) < set(longer.terms) and shorter.share >= longer.share


def _roles(found: RoleEvidence, equation: Equation, prefix: str) -> dict[SheetColumn, list[str]]:
    """The roles that each term may have: the one that its heading names, or else those that are left."""
    scores = {
        role: {c: max(found.score(c, prefix + role), found.score(c, role)) for c in equation.terms}
        for role in found.factors
    }
    named = {column: role for role, column in best_assignment(scores)[1].items()}
    left = [role for role in FACTORS if role in found.factors and role not in named.values()]
    left = left[: len(equation.terms) - len(named)]
    return {column: [named[column]] if column in named else left for column in equation.terms}


def _support(found: RoleEvidence, equation: Equation, prefix: str) -> tuple[int, bool]:
    """How many terms the headings call ratings, and whether they call the result a risk."""
    roles = _roles(found, equation, prefix)
    named = sum(any(found.score(c, x + role) > 0 for role in roles[c] for x in {"", prefix}) for c in roles)
    return named, any((equation.result, x + "rpn") in found.clues for x in ("", AFTER))


def _plausible(found: RoleEvidence, equation: Equation) -> bool:
    """Quantity × price is a product too, so the headings or the cells must speak for ratings."""
    named, result_named = _support(found, equation, "")
    roles = _roles(found, equation, "")
    unnamed = [c for c in equation.terms if not any(found.score(c, role) > 0 for role in roles[c])]
    if not all(roles.values()) or any(column.counts_up and column.numbers_rows for column in unnamed):
        return False
    # Three numbers are seldom multiplied but for a risk, and then they may be scores up to 100.
    scores = len(equation.terms) == 3 and all(max(column.values) <= _HIGHEST_SCORE for column in unnamed)
    small = scores or not any(column.holds_amounts for column in unnamed)
    if named == len(equation.terms):
        return result_named or equation.strength == 1
    if result_named and (named or found.is_firm(equation.result, "rpn")):
        return named >= 2 or small
    others = [c for c in found.likeliest(found.factors) if c not in equation.terms and c.kind != "text"]
    alone = not others if equation.added else len(others) < 2 or named >= 2
    return alone and equation.strength == 1 and small


def _add(found: RoleEvidence, equation: Equation, prefix: str, rivals: Sequence[Equation]) -> None:
    term, result = ("term", "sum") if equation.added else ("factor", "product")
    # Where two columns are equal, the arithmetic cannot choose between them.
    alike = (
        x
        for x in rivals
        if (x.result, x.added, len(x.terms)) == (equation.result, equation.added, len(equation.terms))
    )
    for one in (x for x in alike if (x.share, x.rows) >= (equation.share, equation.rows)):
        unnamed = 0
        for column, roles in _roles(found, one, prefix).items():
            if prefix and column not in found.late:
                continue
            for role in roles:
                found.add(column, prefix + role, term, equation.strength)
            if len(roles) > 1:
                found.add(column, prefix + roles[unnamed], "place", 0.5)
                unnamed += 1
    found.add(equation.result, prefix + "rpn", result, equation.strength)


def weigh_equations(found: RoleEvidence) -> list[Equation]:
    """Add the equation of the initial ratings to the evidence, and that of the target ratings. Return all."""
    offered = {column for column, _ in found.clues}
    # A risk matrix beside the worksheet is full of products.
    own = [
        c
        for c in found.columns
        if c not in found.outlying or any(found.is_firm(c, r) for x, r in found.clues if x is c)
    ]
    equations = find_equations(sorted(own, key=lambda column: column not in offered))

    def merit(equation: Equation, prefix: str = "") -> tuple[float, ...]:
        named, _ = _support(found, equation, prefix)
        called = found.score(equation.result, prefix + "rpn")
        first = -equation.result.position[0]
        return named, not equation.added, len(equation.terms), called, first, equation.share, equation.rows

    early = [x for x in equations if found.late.isdisjoint(x.terms) and _plausible(found, x)]
    initial = max(early, key=merit, default=None)
    if initial:
        _add(found, initial, "", early)
        # The same product again, of columns further right, is that of the target ratings.
        edge = max(column.position for column in (initial.result, *initial.terms))
        for other in equations:
            new = [column for column in other.terms if column not in initial.terms]
            again = (other.added, len(other.terms)) == (initial.added, len(initial.terms))
            beyond = all(c.position > edge for c in (*new, other.result))
            if again and beyond and len(new) >= 2:
                for column in (*new, other.result):
                    found.move_to_target(column)
    later = [x for x in equations if not found.late.isdisjoint(x.terms) and x.result in found.late]
    ratings = found.likeliest([AFTER + role for role in found.factors])
    later = [x for x in later if all(_roles(found, x, AFTER).values()) and x.result not in ratings]
    later = [x for x in later if x.strength == 1 or (x.result, AFTER + "rpn") in found.clues]
    if target := max(later, key=lambda x: merit(x, AFTER), default=None):
        _add(found, target, AFTER, [target])
    return equations
