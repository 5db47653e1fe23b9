"""How one worksheet table is read: the role of each of its columns."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from fmeca.languages import words_of
from fmeca.sheets.regions import Heading, Region
from fmeca.study.columns.sheet_column import SheetColumn
from fmeca.study.schema import FACTORS, FAILURE

AFTER = "after "
"""Starts the role of a column that holds a target rating."""
MEASURED = "measured "
"""Starts the role of a column of measured values that stands beside the ratings."""
CONFIRMING_SHARE = 0.9
"""An `agreement` this high confirms that a column is the product or the sum of others. It allows a few slips."""
LETTER_SETS = [
    dict(zip((*FACTORS, "rpn"), letters.split(), strict=False)) for letters in words_of("header", "letters")
]
"""One-letter headings by role, the commonest set first."""


@dataclass(eq=False)
class Layout:
    """How one worksheet table is read."""

    region: Region
    columns: Sequence[SheetColumn]
    factors: tuple[str, ...]
    """The roles that hold ratings, whether or not the table has them."""
    roles: dict[str, SheetColumn] = field(default_factory=dict)
    outer: list[SheetColumn] = field(default_factory=list)
    """Further columns of the structure, such as a subsystem beside the item. Blanks carry down in them too."""
    beside: dict[str, list[SheetColumn]] = field(default_factory=dict)
    """By role, further columns of severity. Each row takes the worst of them and the role's own."""
    guessed: list[str] = field(default_factory=list)
    """The roles that only a weak word gave, such as `Description` for the mode."""
    doubts: list[tuple[SheetColumn, str]] = field(default_factory=list)
    units: dict[SheetColumn, str] = field(default_factory=dict)
    """The columns whose bare numbers are measured values, with the unit that the heading gives."""
    summed: set[str] = field(default_factory=set)
    """The factors whose parts all have columns."""
    stated: dict[str, SheetColumn | None] = field(default_factory=dict)
    """The roles that the study's settings gave, with None for no column at all."""
    overruled: set[str] = field(default_factory=set)
    """The roles that they gave to a column for which the user now has another."""
    named: set[str] = field(default_factory=set)
    """The roles whose column, or lack of one, was not left to the evidence."""
    met: set[str] = field(default_factory=set)
    """The roles for which the user names a column that this table has."""
    by_place: set[str] = field(default_factory=set)
    """The roles that no heading speaks for."""
    evidence: dict[SheetColumn, list[dict[str, object]]] = field(default_factory=dict)
    """Why each column has its role."""
    meanings: dict[SheetColumn, str] = field(default_factory=dict)
    """The likeliest role of each column, even where another column won it."""
    rivals: set[SheetColumn] = field(default_factory=set)
    """The columns that a doubt offers in the place of another."""
    derived: set[SheetColumn] = field(default_factory=set)
    """The columns that are a product or a sum of those with roles, or a part of one."""
    told_details: dict[str, SheetColumn | None] = field(default_factory=dict)
    """The further columns, such as the failure rate, that the user names."""
    awaits_detection: bool = False
    """Whether its column of detection is empty, while another table's is filled."""

    @property
    def sheet(self) -> str:
        return self.region.grid.name

    @property
    def rated(self) -> list[str]:
        """The factors whose columns hold anything."""
        return [name for name in self.factors if name in self.roles and self.roles[name].kind != "empty"]

    def has(self, factor: str) -> bool:
        """Whether rows need this rating. A study may leave its columns of detection empty throughout."""
        needed = factor != "detection" or self.awaits_detection
        return factor in (*self.rated, *self.summed) or (factor in self.roles and needed)

    @property
    def own_columns(self) -> list[SheetColumn]:
        """Without what stands beyond an empty column to the right, such as a legend."""
        used = {
            place
            for column in self.columns
            for place in range(column.place, max(column.reach, column.place) + 1)
        }
        edge = max((column.place for column in self.roles.values()), default=max(used, default=0))
        while edge + 1 in used:
            edge += 1
        return [column for column in self.columns if column.place <= edge]

    def where(self, *, sheets: bool) -> str:
        """For messages. `sheets` says whether the file has several."""
        table = f"table at row {self.region.header_rows[0] or 1}"
        return f'{table} of sheet "{self.sheet}"' if sheets else table

    def holds_text(self, column: SheetColumn) -> bool:
        """`1. Fit the lid` looks like a rating with its label, so there the role decides."""
        rates = (self.role_of(column) or "").removeprefix(AFTER) in self.factors
        return column.kind == "text" or (column.holds_labels and not rates)

    def filled(self, roles: Iterable[str]) -> list[SheetColumn]:
        """The columns of these roles that hold anything."""
        return [self.roles[role] for role in roles if role in self.roles and self.roles[role].kind != "empty"]

    def all_of(self, role: str) -> list[SheetColumn]:
        return [self.roles[role], *self.beside.get(role, ())]

    def role_of(self, column: SheetColumn) -> str | None:
        return next((role for role, other in self.roles.items() if other is column), None)

    def names(self) -> dict[str, str]:
        """A distinct name for each column, by letter. A group's title is left out where that loses nothing."""
        shared = Counter(c.heading.parts[:n] for c in self.columns for n in range(1, len(c.heading.parts)))
        after = [column for role, column in self.roles.items() if role.startswith(AFTER)]
        short = {column: _own_heading(column.heading, shared) for column in self.columns}
        uses = Counter(name.casefold() for column, name in short.items() if column not in after)
        names: dict[str, str] = {}
        for column, own in short.items():
            name = (own if uses[own.casefold()] <= 1 else column.heading.text) or f"Column {column.letter}"
            if column in after and sum(other == own for other in short.values()) > 2:
                name = column.heading.text
            taken = {other.casefold() for other in names.values()}
            if name.casefold() in taken and column in after:
                name += " (after)"
            names[column.letter] = f"{name} ({column.letter})" if name.casefold() in taken else name
        return names


def called(role: str) -> str:
    """A role as messages name it."""
    return f"the failure {role}" if role in FAILURE else role.removesuffix(" rating")


def _own_heading(heading: Heading, shared: Mapping[tuple[str, ...], int]) -> str:
    """Without the titles that it shares with other columns, and without a question that explains it."""
    parts = heading.parts
    start = max((n for n in range(1, len(parts)) if shared[parts[:n]] > 1 and " " in parts[n - 1]), default=0)
    own = [part for part in parts[start:] if not part.endswith("?")]
    return Heading(tuple(own) or parts).text


def letter_set(letters: Iterable[str], known: Iterable[str] = ()) -> dict[str, str]:
    """The set of one-letter headings that explains most of these letters, as the role of each."""
    present, named = set(letters), set(known)

    def explains(roles: Mapping[str, str]) -> tuple[int, bool, int, int]:
        met = [role for role in FACTORS if roles[role] in present]
        return len({*met, *named}), "severity" in (*met, *named), len(set(met) - named), len(met)

    # `S` and `O` beside `Severity` and `Probability` say the same again, and add no detection.
    usual = len(present) > 1 and present <= set(LETTER_SETS[0].values())
    best: Mapping[str, str] = LETTER_SETS[0] if usual else max(LETTER_SETS, key=explains)
    return {letter: role for role, letter in best.items()} if explains(best)[0] >= 2 else {}


def agreement(score: SheetColumn, factors: Sequence[SheetColumn], *, added: bool = False) -> float:
    """The share of the filled rows in which one column is the product, or the sum, of the others."""
    hits = []
    for stated, *ratings in zip(score.numbers, *(column.numbers for column in factors), strict=True):
        known = [rating for rating in ratings if rating is not None]
        if stated and len(known) == len(ratings):
            hits.append(math.isclose(stated, sum(known) if added else math.prod(known), rel_tol=1e-3))
    return sum(hits) / len(hits) if hits else 0
