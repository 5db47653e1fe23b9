"""What the user said about how to read a study."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fmeca.errors import FmecaError, suggest
from fmeca.schemes import Factor, Scheme
from fmeca.sheets import Book, Grid
from fmeca.study.columns import SheetColumn
from fmeca.study.declarations import Field
from fmeca.study.headings import Lexicon, lexicon
from fmeca.study.layout import AFTER
from fmeca.study.words import plain


@dataclass(frozen=True)
class Options:
    scheme: Scheme | None = None
    settings: Mapping[str, object] = field(default_factory=dict)
    """Changes to the scheme, whichever is chosen."""
    sheets: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    legends: bool = True


def fold(text: str) -> str:
    """For comparing what the user typed with what the sheet holds."""
    return " ".join(plain(text).split())


def role_of(factor: Factor) -> str:
    """The role of a factor's column. The mark keeps a factor named `status` apart from that column."""
    return factor.role or f"{factor.key} rating"


def worksheet_lexicon(scheme: Scheme | None) -> Lexicon:
    """The worksheet's words, and those that a scheme adds for its own factors."""
    if scheme is None:
        return lexicon("worksheet")
    more = [
        Field(
            role_of(factor), "rating", best=tuple(dict.fromkeys((factor.key, factor.title, *factor.headers)))
        )
        for factor in scheme.factors.values()
        if factor.key != factor.role or factor.headers
    ]
    more += [
        Field(f"{key} rating", "rating", best=tuple(extra.headers)) for key, extra in scheme.extras.items()
    ]
    return lexicon("worksheet", tuple(more))


def chosen_grids(book: Book, names: Sequence[str]) -> list[Grid]:
    for name in names:
        if not any(fold(grid.name) == fold(name) for grid in book.grids):
            known = [grid.name.strip() for grid in book.grids]
            raise FmecaError(f'there is no sheet "{name}"', suggest(name, known), file=book.name)
    return [grid for grid in book.grids if not names or fold(grid.name) in map(fold, names)]


def column_roles(options: Options, words: Lexicon) -> dict[str, str]:
    """`--column`, with each name turned into a role."""
    factors = options.scheme.factors.values() if options.scheme else ()
    known = {name: name for name in words.fields} | {factor.key: role_of(factor) for factor in factors}
    ratings = words.of_type("rating", "score", "class")
    known |= {AFTER + name: AFTER + role for name, role in known.items() if role in ratings}
    folded = {fold(re.sub(r"[._-]", " ", name)): role for name, role in known.items()}
    roles = {}
    for name, target in options.columns.items():
        if (role := folded.get(fold(re.sub(r"[._-]", " ", name)))) is None:
            raise FmecaError(f'--column names "{name}", which is no role of a column', suggest(name, known))
        roles[role] = target
    return roles


def find_columns(target: str, columns: Sequence[SheetColumn]) -> list[SheetColumn]:
    """The columns with this heading, and then the one with this letter. `$D` is only ever a letter."""
    headed = [c for c in columns if fold(target) in (fold(c.heading.text), *map(fold, c.heading.parts[-1:]))]
    return headed + [c for c in columns if c.letter == target.upper().removeprefix("$") and c not in headed]
