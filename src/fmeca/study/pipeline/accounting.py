"""Which of a study's columns, sheets and files are not used, and which of those might change the result."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath

from fmeca.errors import option
from fmeca.languages import groups_of
from fmeca.results import listed
from fmeca.sheets import Book, Grid
from fmeca.study.columns import AFTER, CONFIRMING_SHARE, UNUSED, Layout, SheetColumn, agreement, called
from fmeca.study.parsing import fold, is_date, lexicon_of, phrases_of
from fmeca.study.pipeline.skipped import Skipped
from fmeca.study.pipeline.typed import details_of
from fmeca.study.schema import FAILURE, STATUSES
from fmeca.study.tables import Concern, Unused

_MOST_LEVELS = 6
_LONGEST_MARK = 3
"""Such as `Yes` or `SC`, which describe no failure."""


def free_columns(layout: Layout) -> list[SheetColumn]:
    """The filled columns that no command uses."""
    used = {found.letter for found in details_of(layout).values()}
    used |= {column.letter for role in layout.roles for column in layout.all_of(role)}
    return [
        column
        for column in layout.columns
        if column.letter not in used and (column.kind != "empty" or any(column.texts))
    ]


def is_confirmed(layout: Layout) -> bool:
    """Whether the stated RPN is the product of the ratings, so that no other column can be one of them."""
    rated, stated = layout.filled(layout.factors), layout.roles.get("rpn")
    return stated is not None and len(rated) >= 2 and agreement(stated, rated) >= CONFIRMING_SHARE


def _few_short_texts(column: SheetColumn) -> bool:
    """As ratings are in words that no language has."""
    filled = [text for text in column.texts if text]
    few = 1 < len(set(filled)) <= min(_MOST_LEVELS, len(filled) - 2)
    return few and all(len(text.split()) <= 2 for text in filled) and column.brief


def might_rate(layout: Layout, column: SheetColumn) -> bool:
    """Whether it holds numbers or words for ratings that neither count the rows nor follow from the ratings."""
    meaning, words = layout.meanings.get(column, ""), lexicon_of("worksheet")
    if column.kind == "empty" or column.set_aside or meaning in layout.named or _is_stray(column):
        return False
    if layout.holds_text(column):
        return not (layout.rated or meaning or words.knows(column.heading)) and _few_short_texts(column)
    if column in (*layout.derived, *layout.outer, *layout.rivals) or column.numbers_rows:
        return False
    if meaning.removeprefix(AFTER) in layout.factors:
        # A word beside its number says the same again.
        own = layout.roles.get(meaning)
        return not (own and (own.texts == column.texts or (column.kind, own.kind) == ("word", "number")))
    match = words.read(column.heading, ("id", "rpn", "class"))
    if column not in layout.own_columns or (match and match.field == "id"):
        return False
    if match or phrases_of("legends", "results").find("".join(column.heading.parts[-1:])):
        # A score that the ratings do not explain may show that one of them is missing.
        unexplained = match and match.field == "rpn" and column.kind == "number" and "rpn" not in layout.roles
        return len(layout.rated) < 2 or bool(unexplained and column.holds_amounts)
    return column.kind == "number" or (len(layout.rated) < 3 and column.like_ratings)


def _is_stray(column: SheetColumn) -> bool:
    """A few cells with no heading, such as notes or the end of a shifted row."""
    return not column.heading.parts and 2 * sum(map(bool, column.texts)) < len(column.texts)


def _holds_statuses(column: SheetColumn) -> bool:
    known = {fold(word) for words in (STATUSES, *groups_of("statuses").values()) for word in words}
    filled = [fold(text) for text in column.texts if text]
    return 2 * sum(text in known for text in filled) > len(filled)


def _might_describe(layout: Layout, column: SheetColumn) -> bool:
    if layout.meanings.get(column, "mode") not in (*FAILURE, *layout.factors):
        return False
    if not layout.holds_text(column) or column.holds_codes or column in (*layout.outer, *layout.rivals):
        return False
    filled, last = [text for text in column.texts if text], "".join(column.heading.parts[-1:])
    marks = all((len(text) <= _LONGEST_MARK and text.isascii()) or is_date(text) for text in filled)
    on_forms = any(phrases_of("forms.headings", name).whole(last) for name in groups_of("forms.headings"))
    known = (
        on_forms
        or lexicon_of("worksheet").knows(column.heading)
        or phrases_of("legends", "results").find(last)
    )
    return not (_is_stray(column) or marks or known) and column in layout.own_columns


def _concerns(layout: Layout, free: Sequence[SheetColumn]) -> dict[SheetColumn, Concern]:
    free = [column for column in free if not column.set_aside]
    found: dict[SheetColumn, Concern] = {}
    missing = [role for role in ("mode", "effect", "cause") if role not in (*layout.roles, *layout.named)]
    statuses = [column for column in free if _holds_statuses(column)]
    if missing and (texts := [c for c in free if _might_describe(layout, c) and c not in statuses]):
        start = layout.roles["mode"].place if "mode" in layout.roles else 0
        example = next((column for column in texts if column.place > start), texts[0])
        text = (
            f"No column was read as the failure {listed(missing, last='or')}, and the text of {{}} was not used. "
            f"Name the column, as in {option('column', {missing[0]: example.letter})}, "
            f"or say that there is none: {option('column', dict.fromkeys(missing, 'none'))}."
        )
        found |= dict.fromkeys(texts, Concern(text))
    if statuses:
        text = (
            "The statuses in {} were not used, so every row counts. "
            f"Keep some rows with {option('where')}, or add {option('column', {UNUSED: statuses[0].letter})}."
        )
        found |= dict.fromkeys(statuses, Concern(text, doubt=True))
    if numbers := [column for column in free if might_rate(layout, column)]:
        found |= dict.fromkeys(numbers, _ratings_concern(layout, numbers))
    return found


def _ratings_concern(layout: Layout, columns: Sequence[SheetColumn]) -> Concern:
    if is_confirmed(layout):
        return Concern("The stated RPN confirms the ratings, so {} had no part in the ranking.", "note")
    lacking = [role for role in layout.factors if role not in (*layout.rated, *layout.named)]
    lacking = lacking if columns[0].like_ratings else []
    role = layout.meanings.get(columns[0]) or next(iter(lacking), "severity")
    role = role if role.removeprefix(AFTER) in layout.factors else next(iter(lacking), "severity")
    named = {role.removesuffix(" rating").replace(AFTER, "after-"): columns[0].letter}
    own = layout.roles.get(role) if layout.meanings.get(columns[0]) == role else None
    instead = f", as {called(role)} was read from {own}" if own else ""
    return Concern(
        f"The values in {{}} were not used{instead}. If they are ratings, name them, as in {option('column', named)}. "
        f"If not, add {option('column', {UNUSED: ','.join(column.letter for column in columns)})}.",
        doubt=True,
    )


def _other_files(book: Book, named: Sequence[Grid]) -> Iterator[Unused]:
    """Those of a folder that are no table, and that no table names as its scheme or as evidence."""
    cells = (
        cell
        for grid in named
        if book.other_files
        for at in grid.letters
        for cell in grid.cells[at].drop_nulls()
    )
    mentioned = {
        PurePath(name.strip().replace("\\", "/")).parts[:1] for cell in cells for name in cell.split(";")
    }
    return (Unused(name) for name in book.other_files if (name,) not in mentioned)


def account(
    book: Book, layouts: Sequence[Layout], skipped: Sequence[Skipped], named: Sequence[Grid]
) -> list[Unused]:
    """`named` are the sheets of the named tables that may name files."""
    files = {grid.name: grid.file or book.name for grid in book.grids}
    found = []
    for layout in layouts:
        free = free_columns(layout)
        concerns, file = _concerns(layout, free), layout.region.grid.file or book.name
        found += [Unused(file, layout.sheet, c.letter, c.heading.text or None, concerns.get(c)) for c in free]
    read = {layout.sheet for layout in layouts}
    for part in skipped:
        if part.sheet not in read and part.code not in ("empty", "used-legend"):
            found.append(Unused(files.get(part.sheet, book.name), part.sheet))
    return [*found, *_other_files(book, named)]
