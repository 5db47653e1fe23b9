"""What a scheme, and the user, call the column of each role."""

import re
from collections.abc import Sequence

from fmeca.errors import FmecaError, option, suggest
from fmeca.languages import words_of
from fmeca.schemes import Factor, Part, Scheme
from fmeca.study.columns.layout import AFTER
from fmeca.study.columns.sheet_column import SheetColumn
from fmeca.study.config import Options
from fmeca.study.parsing import Lexicon, fold, lexicon_of
from fmeca.study.schema import FACTORS, Field
from fmeca.study.tables import UNUSED


def role_of(factor: Factor) -> str:
    """The role of a factor's column. The mark keeps a factor named `status` apart from that column."""
    return factor.role or f"{factor.key} rating"


def part_role(part: Part) -> str:
    return f"{part.key} rating"


def headings_of(factor: Factor) -> tuple[str, ...]:
    return tuple(dict.fromkeys((factor.key, factor.title, *factor.headers)))


def _own_headings(scheme: Scheme) -> dict[str, tuple[str, ...]]:
    """What the scheme calls the column of each role."""
    factors = scheme.factors.values()
    parts = {part_role(part): (part.key, *part.headers) for factor in factors for part in factor.parts}
    return {role_of(factor): headings_of(factor) for factor in factors} | parts


def class_heading(scheme: Scheme) -> str | None:
    """A title such as `Risk class`. Beside the usual factors, `Class` or `Risk level` often heads something else."""
    endings = tuple(f" {word}" for word in words_of("header", "class"))
    return scheme.classes.title if scheme.classes and scheme.classes.title.endswith(endings) else None


def worksheet_lexicon(scheme: Scheme | None) -> Lexicon:
    """The worksheet's words, and those that a scheme adds for its own factors."""
    if scheme is None:
        return lexicon_of("worksheet")
    headings = _own_headings(scheme)
    more = [
        Field(role, "rating", best=names)
        for role, names in headings.items()
        if set(map(fold, names)) != {role}
    ]
    more += [
        Field(f"{key} rating", "rating", best=tuple(extra.headers)) for key, extra in scheme.extras.items()
    ]
    if scheme.classes and (not scheme.customary or class_heading(scheme)):
        required = (f"{word} {scheme.classes.title}" for word in words_of("header", "required"))
        more.append(Field("class", "class", best=(scheme.classes.title, *required)))
    if scheme.customary:
        return lexicon_of("worksheet", tuple(more))
    # Beside factors of the scheme's own, `Frequency` or `P` must not be taken for a usual one that it lacks.
    return lexicon_of("worksheet", tuple(more), tuple(role for role in FACTORS if role not in headings))


def headed_exactly(scheme: Scheme | None, columns: Sequence[SheetColumn]) -> dict[str, SheetColumn]:
    """The columns that alone bear a name from a scheme with factors of its own. Its keys go before its other words."""
    if scheme is None or scheme.customary:
        return {}
    headings, found = _own_headings(scheme), dict[str, SheetColumn]()
    for words in (slice(1), slice(1, None)):
        for role, names in headings.items():
            wanted = {fold(name.replace("_", " ")) for name in names[words]}
            headed = [c for c in columns if fold(c.heading.text.replace("_", " ")) in wanted]
            headed = [c for c in headed if c.kind in ("number", "word") and c not in found.values()]
            if len(headed) == 1:
                found.setdefault(role, headed[0])
    return found


def role_named(name: str, scheme: Scheme | None, words: Lexicon) -> str:
    factors = scheme.factors.values() if scheme else ()
    known = {name: name for name in words.fields} | {factor.key: role_of(factor) for factor in factors}
    known |= {part.key: part_role(part) for factor in factors for part in factor.parts}
    known[UNUSED] = UNUSED
    ratings = words.of_type("rating", "score", "class")
    known |= {AFTER + name: AFTER + role for name, role in known.items() if role in ratings}
    folded = {fold(re.sub(r"[._-]", " ", name)): role for name, role in known.items()}
    if (role := folded.get(fold(re.sub(r"[._-]", " ", name)))) is None:
        problem = f'{option("column")} names "{name}", which is no role of a column'
        raise FmecaError(problem, suggest(name, known), code="unknown-name")
    return role


def column_roles(options: Options, words: Lexicon) -> dict[str, str]:
    """What names the column of each role: the option `column`, and then the study's settings."""
    given = {role_named(name, options.scheme, words): target for name, target in options.columns.items()}
    return given | {role: stated.value for role, stated in options.stated_columns.items()}


def is_headed(column: SheetColumn, target: str) -> bool:
    """Whether this is the column's heading, with or without its help text, or the last row of that."""
    headings = (column.heading, column.whole_heading)
    return any(fold(target) in map(fold, (heading.text, *heading.parts[-1:])) for heading in headings)


def find_columns(target: str, columns: Sequence[SheetColumn]) -> list[SheetColumn]:
    """The columns with this heading, and then the one with this letter. `$D` is only ever a letter."""
    headed = [column for column in columns if is_headed(column, target)]
    return headed + [c for c in columns if c.letter == target.upper().removeprefix("$") and c not in headed]
