"""The evidence that has been gathered for the roles of one table's columns."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from fmeca.study.columns.layout import AFTER
from fmeca.study.columns.sheet_column import SheetColumn
from fmeca.study.columns.weights import WEIGHTS
from fmeca.study.parsing import Lexicon

_FIRM = frozenset({"named", "best word", "word", "letter", "rates previous"})


@dataclass(eq=False)
class RoleEvidence:
    columns: Sequence[SheetColumn]
    """From left to right."""
    words: Lexicon
    factors: tuple[str, ...]
    clues: dict[tuple[SheetColumn, str], dict[str, float]] = field(default_factory=dict)
    """For a column and a role, the weight that each key of `WEIGHTS` gave."""
    late: set[SheetColumn] = field(default_factory=set)
    """The columns that belong to the target ratings."""
    outlying: set[SheetColumn] = field(default_factory=set)
    """Those beyond an empty column, right of the worksheet."""
    doubts: list[tuple[SheetColumn, str]] = field(default_factory=list)

    def add(self, column: SheetColumn, role: str, clue: str, strength: float = 1) -> None:
        self.clues.setdefault((column, role), {})[clue] = WEIGHTS[clue][0] * strength

    def score(self, column: SheetColumn, role: str) -> float:
        return sum(self.clues.get((column, role), {}).values())

    def support(self, column: SheetColumn, role: str) -> float:
        """The evidence for a role, without that against it."""
        return sum(max(weight, 0) for weight in self.clues.get((column, role), {}).values())

    def has(self, column: SheetColumn, role: str, *clues: str) -> bool:
        return not self.clues.get((column, role), {}).keys().isdisjoint(clues)

    def is_firm(self, column: SheetColumn, role: str) -> bool:
        """Whether more than a weak word names the role."""
        return self.has(column, role, *_FIRM)

    def offers(self, roles: Collection[str]) -> Iterator[tuple[SheetColumn, str]]:
        """The columns that have any evidence for these roles, from left to right."""
        pairs = [(column, role) for column, role in self.clues if role in roles]
        return iter(sorted(pairs, key=lambda pair: pair[0].position))

    def likeliest(self, roles: Collection[str] | None = None) -> dict[SheetColumn, str]:
        """From left to right, the columns for which one of these roles is likelier than any other, and than none."""
        found: dict[SheetColumn, str] = {}
        for column, role in sorted(self.clues, key=lambda pair: (pair[0].position, -self.score(*pair))):
            if self.score(column, role) > 0:
                found.setdefault(column, role)
        return {column: role for column, role in found.items() if roles is None or role in roles}

    def impose(self, named: Mapping[str, SheetColumn | None]) -> None:
        """A column that the user names has that role, and no other."""
        self.clues = {pair: clues for pair, clues in self.clues.items() if pair[0] not in named.values()}
        for role, column in named.items():
            if column:
                self.add(column, role, "named")
                self.late |= {column} if role.startswith(AFTER) else set()

    def move_to_target(self, column: SheetColumn) -> None:
        """What the column rates is rated for when the actions are completed."""
        roles = (*self.factors, "rpn", "class")
        if any(self.has(column, role, "named") for role in roles):
            return
        self.late.add(column)
        for role in roles:
            if (column, role) in self.clues:
                self.clues[column, AFTER + role] = self.clues.pop((column, role))

    def reasons(self, column: SheetColumn, role: str) -> list[dict[str, object]]:
        """The evidence in words, the weightiest first."""
        weights = dict(self.clues.get((column, role), {}))
        # How plain a heading is counts as part of its word.
        for tier in weights.keys() & {"best word", "word", "weak word"}:
            weights[tier] += weights.pop("plain", 0)
        clues = sorted(weights.items(), key=lambda pair: -abs(pair[1]))
        return [{"text": WEIGHTS[clue][1], "weight": round(weight, 1)} for clue, weight in clues if weight]
