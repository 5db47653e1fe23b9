"""The pieces of evidence from headings, cells and places. Each adds to the roles that a column may have."""

import re
from itertools import pairwise

from fmeca.errors import option
from fmeca.study.columns.evidence import RoleEvidence
from fmeca.study.columns.layout import LETTER_SETS, letter_set
from fmeca.study.columns.sheet_column import SheetColumn
from fmeca.study.parsing import BEST, Match, phrases_of, tokens
from fmeca.study.schema import CHAIN, FACTORS, FAILURE

_QUALIFIED = re.compile(r"([SBG])(?:[\s_(:-]+[^\W\d]{3}[^×*/]*)?")
_RATED_BY = {"effect": "severity", "cause": "occurrence", "detection method": "detection"}
_DISTINCT_SHARE = 0.8
"""Ids may repeat a little, by a slip."""
_NEARBY = 3
"""Columns of one group stand within so many of each other."""


def says(column: SheetColumn, key: str) -> bool:
    """Whether the heading's last row has a word of this key of the languages' `header`."""
    return bool(phrases_of("header", key).find("".join(column.heading.parts[-1:])))


def _fitting(
    column: SheetColumn, as_rating: list[Match], as_text: list[Match], factors: tuple[str, ...]
) -> list[Match]:
    """`Consequence` is the effect over text, and the severity over ratings."""
    if column.kind == "word":
        as_rating = [match for match in as_rating if match.strong or match.purity >= 0.5]
    rates = [match for match in as_rating if match.field in (*factors, "rpn")]
    if column.kind == "text":
        if any(match.strong and match.field != "rpn" for match in rates):
            # `Severity description` describes no failure mode.
            as_text = [
                m for m in as_text if m.strong or m.field not in FAILURE or (m.purity == 1 and rates[0].own)
            ]
        # Ratings may be words that no language has, but then the heading must leave no doubt.
        worded = column.brief and not any(match.purity == 1 for match in as_text)
        as_rating = [m for m in as_rating if m.field not in factors or (worded and m.purity == 1)]
    elif rates and column.kind != "empty" and not column.holds_labels:
        as_text = [m for m in as_text if column.kind == "word" and m.strong and m.score >= rates[0].score]
    return [*as_rating, *as_text]


def main_nouns(found: RoleEvidence) -> None:
    """What the heading names, among the ratings and among the texts."""
    of_type = found.words.of_type
    numeric, texts = of_type("rating", "score", "class", "id"), of_type("text", "id", "date", "class")
    for column in found.columns:
        as_rating, as_text = (found.words.meanings(column.heading, roles) for roles in (numeric, texts))
        for match in _fitting(column, as_rating, as_text, found.factors):
            role = match.field
            tier = "best word" if match.weight == BEST else "word" if match.strong else "weak word"
            found.add(column, role, tier)
            found.add(column, role, "plain", match.purity)
            if not match.own:
                found.add(column, role, "title")
            if role == "detection" and not match.strong and match.purity < 1:
                found.add(column, role, "vague detection")
            if role == "rpn" and not (match.strong and column.kind != "word"):
                found.add(column, role, "vague score", 1 if column.kind == "number" else 2)


def letters(found: RoleEvidence) -> None:
    """Headings of one letter are read as a set, such as S O D or B A E."""
    worded = {
        column
        for column, role in found.clues
        if found.is_firm(column, role) and (role in found.factors or not found.has(column, role, "title"))
    }
    free = [column for column in found.columns if column.kind != "text" and column not in worded]
    lettered = {column: letter for column in free if (letter := found.words.letter_of(column.heading))}
    # `S plant` beside `S` or `S user` is one more severity.
    qualified = {c: m[1] for c in free if (m := _QUALIFIED.fullmatch("".join(c.heading.parts[-1:])))}
    lettered |= {c: letter for c, letter in qualified.items() if list(qualified.values()).count(letter) > 1}
    named = {role for c, role in found.offers(FACTORS) if c not in lettered and c.kind != "text"}
    filled = [letter for column, letter in lettered.items() if column.kind != "empty"]
    meaning = letter_set(filled, named) or letter_set(lettered.values(), named)
    for column, letter in lettered.items():
        if meaning.get(letter) in found.words.fields:
            found.clues.pop((column, meaning[letter]), None)
            found.add(column, meaning[letter], "letter")
    for role in () if meaning else found.words.fields.keys() & set(FACTORS):
        for column in (column for column in lettered if lettered[column] == LETTER_SETS[0][role]):
            found.add(column, role, "lone letter")
    if meaning.get("O") == "detection" and "O" in filled and "D" in filled:
        column = next(column for column, letter in lettered.items() if letter == "D")
        doubt = (
            "P, O and D were read as Czech forms use them: P is occurrence, O detection and D severity. "
            f"If they mean something else, name the columns, as with {option('column', {'severity': 'LETTER'})}."
        )
        found.doubts.append((column, doubt))


def neighbours(found: RoleEvidence) -> None:
    """Numbers that are headed only `Rating` or `Score` rate the column before them."""
    named = {role for c, role in found.offers(FACTORS) if c.kind == "number" and found.is_firm(c, role)}
    subjects, rated = found.likeliest(), {}
    for before, column in pairwise(found.columns):
        last = "".join(column.heading.parts[-1:])
        bare = len(phrases_of("legends", "scales").covered(last)) == len(tokens(last))
        if before.kind in ("word", "text") and column.kind == "number" and bare:
            factor = found.words.read(before.heading, FACTORS)
            role = _RATED_BY.get(subjects.get(before, "")) or (factor and factor.field)
            if role and role in found.factors and role not in named:
                rated[column] = role
    # A single such column is more likely the product.
    if len(set(rated.values())) >= 2:
        for column, role in rated.items():
            found.add(column, role, "rates previous")


def aspects(found: RoleEvidence) -> None:
    """`Safety` or `Customer` by a severity rates it too. In a CSV file, their title stands above only the first."""
    known = phrases_of("header", "aspects")
    for before, column in pairwise(found.columns):
        alike = all(c.heading.parts and known.whole(c.heading.parts[-1]) for c in (before, column))
        if alike and column.kind == before.kind and (before, "severity") in found.clues:
            found.clues.setdefault((column, "severity"), dict(found.clues[before, "severity"]))
    severities = [column for column, _ in found.offers(["severity"])]
    for column in found.columns:
        if column.kind == "number" and column not in severities and says(column, "aspects"):
            near = (other for other in severities if abs(other.place - column.place) <= _NEARBY)
            if not column.holds_amounts and any(map(column.passes, near)):
                found.add(column, "severity", "bare aspect")


def rating_cells(found: RoleEvidence) -> None:
    """A factor's column holds ratings."""
    for column, role in found.offers(found.factors):
        against = {
            "words": column.kind == "word",
            "unknown words": column.kind == "text",
            "labels": column.holds_labels,
            "amounts": column.holds_amounts,
            "hidden": column.hidden,
            "measure": bool(phrases_of("header", "measures").find(column.heading.text)),
        }
        if says(column, "agreed"):
            found.add(column, role, "agreed")
        for clue in filter(against.get, against):
            found.add(column, role, clue)


def text_cells(found: RoleEvidence) -> None:
    """A text's column holds text, and an empty column loses to one that is filled."""
    for column, role in list(found.clues):
        if column.kind == "empty":
            found.add(column, role, "empty")
        elif role in found.words.of_type("text", "class") and column.kind == "number":
            # Process steps are often only numbered, and a class never is.
            if role == "class" or not column.holds_labels:
                found.add(column, role, "numbers", 3 if role == "class" else 1)
        elif role in FAILURE and (column.kind == "word" or column.holds_codes):
            found.add(column, role, "rating words" if column.kind == "word" else "codes")


def row_ids(found: RoleEvidence) -> None:
    """An id names one row. The number of an operation or a part, which several rows share, is none."""
    for column, role in found.offers(["id"]):
        filled = [text for text in column.texts if text]
        share = _DISTINCT_SHARE if found.is_firm(column, role) else 1
        distinct = len(set(filled)) >= share * len(filled) > 0 and not says(column, "operations")
        if not (distinct or found.has(column, role, "best word")):
            del found.clues[column, role]


def end_effects(found: RoleEvidence) -> None:
    """Of several effects, the severity rates the one at the end."""
    for column, role in found.offers(["effect"]):
        if found.words.says_after(column.heading):
            found.add(column, role, "later effect")
        elif says(column, "local"):
            found.add(column, role, "local effect")
        elif says(column, "end"):
            found.add(column, role, "end effect")


def partial_probabilities(found: RoleEvidence) -> None:
    """ISO 14971 splits the probability of harm in P1 and P2. Where the whole is given, neither is the rating."""
    codes = {column: set(re.findall(r"\b[PS][12]\b", column.heading.text)) for column in found.columns}
    likely = [column for column, _ in found.offers(["occurrence"]) if column.kind != "empty"]
    parts = [column for column in likely if len(codes[column]) == 1]
    # Beside S1 and S2, they are the initial and the target ratings.
    if set().union(*codes.values()) == {"P1", "P2"} and 1 < len(parts) < len(likely):
        for column in parts:
            found.add(column, "occurrence", "partial")


def counters(found: RoleEvidence) -> None:
    """Left of the failure modes stand legends, and counters such as `F` for the function's number."""
    texts = [column.place for column in found.likeliest(CHAIN) if column.kind == "text"]
    following = dict(pairwise(found.columns))
    for column, role in found.offers(found.factors):
        initial = column in following and following[column].heading.text[:1] == column.heading.text
        numbers_next = initial and following[column].kind == "text" and column.values == sorted(column.values)
        if texts and column.place < texts[0] and (numbers_next or column.counts_up):
            found.add(column, role, "apart")


def outliers(found: RoleEvidence) -> None:
    """What stands beyond an empty column, right of the failure modes and their ratings, is often a legend."""
    seen: set[str] = set()
    meanings, beyond = found.likeliest(), found.outlying
    for before, column in pairwise(found.columns):
        seen.add(meanings.get(before, ""))
        whole = len(seen.intersection(found.factors)) >= 2 and not seen.isdisjoint(CHAIN)
        if beyond or (whole and column.position[0] > before.reach + 1):
            beyond.add(column)
    for column, role in list(found.clues):
        if column in beyond:
            weak = role in found.factors and not found.is_firm(column, role)
            legend = column.counts_up or (weak and not found.words.says_after(column.heading))
            found.add(column, role, "apart" if legend and role != "id" else "beyond")


CLUES = (
    main_nouns, letters, neighbours, aspects, rating_cells, text_cells, row_ids, end_effects,
    partial_probabilities, counters, outliers,
)  # fmt: skip
