"""Giving each column of a worksheet its role, by its heading and by its cells."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, product

from fmeca.sheets.regions import Region
from fmeca.study.columns import SheetColumn
from fmeca.study.declarations import FACTORS, vocabulary
from fmeca.study.headings import BEST, STRONG, WEAK, Lexicon, Match

AFTER = "after "
"""Starts the role of a column that holds a rating after the actions."""

_MOSTLY = 0.6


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
    doubts: list[tuple[SheetColumn, str]] = field(default_factory=list)

    @property
    def sheet(self) -> str:
        return self.region.grid.name

    @property
    def rated(self) -> list[str]:
        """The factors whose columns hold anything."""
        return [name for name in self.factors if name in self.roles and self.roles[name].kind != "empty"]

    def role_of(self, column: SheetColumn) -> str | None:
        return next((role for role, other in self.roles.items() if other is column), None)


def letter_set(letters: Iterable[str], known: Iterable[str] = ()) -> dict[str, str]:
    """The set of one-letter headings that explains most of these letters, as the role of each."""
    present, named = set(letters), set(known)

    def explains(roles: Mapping[str, str]) -> tuple[int, int]:
        met = [role for role in FACTORS if roles[role] in present]
        return len({*met, *named}), len(met)

    best: Mapping[str, str] = max(vocabulary()["letters"], key=explains)
    return {letter: role for role, letter in best.items()} if explains(best)[0] >= 2 else {}


def agreement(score: SheetColumn, factors: Sequence[SheetColumn], *, added: bool = False) -> float:
    """The share of the filled rows in which one column is the product, or the sum, of the others."""
    hits = []
    for stated, *ratings in zip(score.numbers, *(column.numbers for column in factors), strict=True):
        known = [rating for rating in ratings if rating is not None]
        if stated and len(known) == len(ratings):
            hits.append(math.isclose(stated, sum(known) if added else math.prod(known), rel_tol=1e-3))
    return sum(hits) / len(hits) if hits else 0


class _Roles:
    def __init__(self, layout: Layout, lexicon: Lexicon) -> None:
        self.layout, self.lexicon, self.roles = layout, lexicon, layout.roles
        self.numeric = lexicon.of_type("rating", "score")
        self.matches = {column: match for column in layout.columns if (match := self._read(column))}
        self._read_letters()
        self.ends = [
            c.place for c, m in self.matches.items() if m.strong and m.field in ("rpn", "class", "action")
        ]

    def _read(self, column: SheetColumn) -> Match | None:
        """The cells say which kinds of role are open, and the heading chooses among them."""
        of_type, read = self.lexicon.of_type, self.lexicon.read
        texts = of_type("text", "id", "date", "class")
        if column.kind == "empty":
            return read(column.heading)
        if column.kind == "text":
            match = read(column.heading, texts | {"rpn"})
            return read(column.heading, texts) if match and match.field == "rpn" else match
        match = read(column.heading, self.numeric | of_type("id", "class", "number"))
        named = read(column.heading, texts)
        if column.kind == "word" and named and named.strong and (not match or match.score <= named.score):
            return named
        return match or (named and Match(named.field, WEAK / 2, named.purity, named.own))

    def _read_letters(self) -> None:
        lettered = {
            column: letter
            for column in self.layout.columns
            if column.kind != "text"
            and not (
                (m := self.matches.get(column)) and m.strong and (m.own or m.field in self.layout.factors)
            )
            and (letter := self.lexicon.letter_of(column.heading))
        }
        named = {m.field for c, m in self.matches.items() if m.field in FACTORS and c not in lettered}
        filled = [letter for column, letter in lettered.items() if column.kind != "empty"]
        meaning = letter_set(filled, named) or letter_set(lettered.values(), named)
        for column, letter in lettered.items():
            if letter in meaning:
                self.matches[column] = Match(meaning[letter], STRONG, 1)
        if meaning.get("O") == "detection" and "O" in filled and "D" in filled:
            self.layout.doubts.append((
                next(column for column, letter in lettered.items() if letter == "D"),
                "P, O and D were read as Czech forms use them: P is occurrence, O detection and D severity. "
                "If they mean something else, name the columns, as with --column severity=LETTER.",
            ))  # fmt: skip

    def free(self, role: str) -> list[SheetColumn]:
        taken = set(self.roles.values())
        return [
            column for column, match in self.matches.items() if match.field == role and column not in taken
        ]

    def ranked(self, role: str) -> list[SheetColumn]:
        """The columns that might hold a factor's first rating, likeliest first."""
        found = self.free(role)
        first = min((c.place for c in found if self.matches[c].strong), default=math.inf)

        def order(column: SheetColumn) -> tuple[bool, ...]:
            match = self.matches[column]
            return (
                column.kind == "empty" and not match.strong,
                self.lexicon.says_after(column.heading),
                any(first < end < column.place for end in self.ends),
                column.kind == "empty",
                match.weight < BEST,
                not match.strong,
                column.hidden,
                column.kind == "word",
            )

        return sorted(found, key=order)

    def choose_factors(self) -> None:
        scores = [c for c in self.ranked("rpn") if c.kind == "number"]
        options = {
            role: [self.roles[role]] if role in self.roles else self.ranked(role)
            for role in self.layout.factors
        }
        options = {role: self._not_products(found, options, role) for role, found in options.items()}
        options = {role: found for role, found in options.items() if found}
        chosen = {role: found[0] for role, found in options.items()}
        if "rpn" not in self.roles and scores and len(options) >= 2:
            chosen = self._confirmed(options, scores[0]) or chosen
        self.roles.update(chosen)
        self._add_unnamed(scores)

    def _not_products(
        self, found: list[SheetColumn], options: Mapping[str, list[SheetColumn]], role: str
    ) -> list[SheetColumn]:
        """`Criticality` is no severity where it is the product of the ratings."""
        for column in found:
            if (
                column.kind == "number"
                and column not in self.roles.values()
                and not self.matches[column].strong
            ):
                rivals = ([c for c in cs if c is not column][:1] for cs in options.values())
                others = [c for first in rivals for c in first if c.kind == "number"]
                if len(others) >= 2 and agreement(column, others) >= _MOSTLY:
                    self.matches[column] = Match("rpn", STRONG, 1)
        return [c for c in found if c is self.roles.get(role) or self.matches[c].field == role]

    def _confirmed(
        self, options: Mapping[str, list[SheetColumn]], score: SheetColumn
    ) -> dict[str, SheetColumn] | None:
        """The columns whose product the sheet itself states, if the likeliest are not those."""
        filled = {
            role: cs for role, found in options.items() if (cs := [c for c in found if c.kind == "number"])
        }
        if any(found[0].kind != "number" for found in options.values()):
            return None
        sets = list(islice(product(*filled.values()), 200))
        best = max(sets, key=lambda columns: agreement(score, columns))
        better = agreement(score, best) >= _MOSTLY > agreement(score, sets[0])
        return dict(zip(filled, best, strict=True)) if better else None

    def _add_unnamed(self, scores: Sequence[SheetColumn]) -> None:
        """Find a factor whose heading is not known: by the stated product, or as words that are not."""
        missing = [role for role in self.layout.factors if role in FACTORS and role not in self.roles]
        rated = [self.roles[role] for role in self.layout.rated]
        for column in self.layout.columns:
            if not missing or column in self.roles.values():
                continue
            if column.kind == "number" and len(missing) == 1 and rated:
                stated = (s for s in scores if s is not column and agreement(s, rated) < _MOSTLY)
                if any(agreement(score, [*rated, column]) >= 0.9 for score in stated):
                    self.roles[missing.pop()] = column
            elif column.kind == "text" and (match := self.lexicon.read(column.heading, missing)):
                short = max(len(text or "") for text in column.texts) <= 40
                if match.purity == 1 and short and column not in self.matches:
                    self.roles[match.field] = column
                    missing.remove(match.field)

    def choose_score(self) -> None:
        rated = [self.roles[role] for role in self.layout.rated]
        for column in self.ranked("rpn"):
            match = self.matches[column]
            fits = column.kind == "number" and len(rated) >= 2 and agreement(column, rated) >= _MOSTLY
            late = self.lexicon.says_after(column.heading) and not fits
            if (match.strong and column.kind != "word" and not late) or fits:
                self.roles.setdefault("rpn", column)

    def choose_after(self) -> None:
        first = [self.roles[role].place for role in self.layout.factors if role in self.roles]
        for role in self.layout.factors:
            if role not in self.roles:
                continue
            own = self.roles[role]
            rest = [
                c
                for c in self.free(role)
                if c.heading != own.heading or c.kind == own.kind or c.place > max(first)
            ]
            rest = [c for c in rest if not c.counts_up and (c.kind == "empty" or c.kind == own.kind)]
            later = [c for c in rest if self.lexicon.says_after(c.heading) or c.place > max(first)]
            later.sort(key=lambda c: (c.kind == "empty", not self.matches[c].strong))
            if later:
                self.roles.setdefault(AFTER + role, later[0])
            for rival in rest:
                if rival not in later and rival.kind != "empty" and rival.texts != own.texts:
                    self._doubt(role, own, rival)
        self._drop_lone_after()
        after = [column.place for role, column in self.roles.items() if role.startswith(AFTER)]
        for role in ("rpn", "class"):
            later = [
                c for c in self.free(role) if after and c.place >= min(after) - 1 and self.matches[c].strong
            ]
            if later:
                self.roles.setdefault(AFTER + role, later[0])

    def _drop_lone_after(self) -> None:
        """One more column of one factor, with nothing to mark it as after, is a rival and not a second set."""
        after = [role for role in self.roles if role.startswith(AFTER)]
        if len(after) == 1 and (column := self.roles[after[0]]) in self.matches:
            role = after[0].removeprefix(AFTER)
            if not self.lexicon.says_after(column.heading) and not any(
                end < column.place for end in self.ends
            ):
                del self.roles[after[0]]
                if column.kind != "empty":
                    self._doubt(role, self.roles[role], column)

    def _doubt(self, role: str, own: SheetColumn, rival: SheetColumn) -> None:
        rated = [self.roles[name] for name in self.layout.rated]
        confirmed = "rpn" in self.roles and agreement(self.roles["rpn"], rated) >= 0.9
        if not confirmed and own in self.matches and self.matches[rival].weight >= self.matches[own].weight:
            self.layout.doubts.append((
                own,
                f"Column {own} was read as {role}, but column {rival} could be that too. "
                f"To use the other, add --column {role}={rival.letter}.",
            ))  # fmt: skip

    def choose_texts(self) -> None:
        for role in self.lexicon.of_type("text", "id", "date", "class", "number") - self.roles.keys():
            found = self.free(role)
            if role == "id":
                found = [c for c in found if self.matches[c].weight == BEST or _distinct(c)]
            if role == "class":
                found = [
                    c for c in found[:1] if c.kind != "number" and not self.lexicon.says_after(c.heading)
                ]
            if found:
                self.roles[role] = max(found, key=self._preference)
        mode = self.roles.get("mode")
        self.layout.outer = [c for c in self.free("item") if mode and c.place < mode.place]

    def _preference(self, column: SheetColumn) -> tuple[bool, bool, float]:
        match = self.matches[column]
        return column.kind != "empty" or match.strong, column.kind != "empty", match.score


def _distinct(column: SheetColumn) -> bool:
    filled = [text for text in column.texts if text is not None]
    return len(set(filled)) >= 0.8 * len(filled) > 0


def lay_out(
    region: Region, columns: Sequence[SheetColumn], lexicon: Lexicon, named: Mapping[str, SheetColumn | None]
) -> Layout:
    """Find the role of each column. `named` holds the user's own choices, with None for no column at all."""
    factors = tuple(name for name, known in lexicon.fields.items() if known.type == "rating")
    layout = Layout(region, columns, factors, {role: column for role, column in named.items() if column})
    roles = _Roles(layout, lexicon)
    for column in layout.roles.values():
        roles.matches.pop(column, None)
    roles.choose_factors()
    roles.choose_score()
    roles.choose_texts()
    roles.choose_after()
    for role in (role for role, column in named.items() if column is None):
        layout.roles.pop(role, None)
        layout.roles.pop(AFTER + role, None)
    return layout
