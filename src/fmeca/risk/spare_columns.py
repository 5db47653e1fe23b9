"""Columns that were given no role, and still bear on a finding or on an action."""

from collections.abc import Callable, Iterator, Sequence

import polars as pl

from fmeca.languages import words_of
from fmeca.study import Study
from fmeca.study.columns import Layout, SheetColumn
from fmeca.study.parsing import match_headings, tokens
from fmeca.study.schema import CHAIN, fields_of

Test = Callable[[Layout, SheetColumn], bool]
_CONTROLS = ("prevention", "detection method")


def spare_cells(study: Study, *tests: Test) -> Iterator[pl.Expr]:
    """The cells of each column without a role that passes one of the tests."""
    for number, layout in enumerate(study.layouts):
        names = layout.names()
        for column in _spare(layout, *tests):
            yield pl.when(pl.col("table") == number).then(study.original[names[column.letter]])


def tables_with(study: Study, test: Test) -> list[int]:
    return [number for number, layout in enumerate(study.layouts) if _spare(layout, test)]


def _spare(layout: Layout, *tests: Test) -> list[SheetColumn]:
    used = [column for role in layout.roles for column in layout.all_of(role)]
    return [c for c in layout.columns if c not in used and any(test(layout, c) for test in tests)]


def says(column: SheetColumn, words: Sequence[str]) -> bool:
    """Whether one of the words or phrases stands anywhere in the heading."""
    heading = f" {' '.join(tokens(column.heading.text))} "
    return any(f" {' '.join(tokens(word))} " in heading for word in words)


def headed(*roles: str) -> Test:
    """The heading fits one of these roles, which another column took."""
    wanted = {role: fields_of("worksheet")[role] for role in roles}
    return lambda _, column: any(match_headings({"A": part}, wanted) for part in column.heading.parts[-1:])


def _follows_the_risk(layout: Layout, column: SheetColumn) -> bool:
    return "rpn" in layout.roles and column.position > layout.roles["rpn"].position


def holds_actions(layout: Layout, column: SheetColumn) -> bool:
    """A form that lists its controls again behind the RPN does so for those that are recommended."""
    meaning = layout.meanings.get(column)
    present = layout.roles.get(meaning) if meaning in _CONTROLS else None
    again = present and _follows_the_risk(layout, column) and not _follows_the_risk(layout, present)
    return bool(again) or holds_actions_taken(layout, column) or headed("action")(layout, column)


def holds_actions_taken(layout: Layout, column: SheetColumn) -> bool:
    in_part = says(column, words_of("headings.worksheet", "action taken", "words"))
    # Under the title "Action taken" may stand the owner and the target date as well.
    meant = layout.meanings.get(column) in ("action", "action taken")
    return (in_part and meant) or headed("action taken")(layout, column)


def holds_methods(layout: Layout, column: SheetColumn) -> bool:
    method = layout.meanings.get(column) == "detection method" and layout.holds_text(column)
    return method and not _follows_the_risk(layout, column)


def holds_phases(_: Layout, column: SheetColumn) -> bool:
    """MIL-STD-1629A lists and rates a failure anew in each mission phase."""
    return says(column, words_of("forms.headings", "phase"))


def holds_later_effects(layout: Layout, column: SheetColumn) -> bool:
    """Forms run from the local effect to the end effect, and the severity is that of the last."""
    first = layout.roles.get("effect")
    return bool(first and layout.meanings.get(column) == "effect" and column.position > first.position)


def describes_the_case(study: Study) -> Test:
    """What stands before the ratings says which failure is meant, unless it only numbers the rows."""
    ids = {layout.roles["id"].heading.text for layout in study.layouts if "id" in layout.roles}

    def test(layout: Layout, column: SheetColumn) -> bool:
        ratings = sorted(layout.roles[role].position for role in layout.rated)
        edges = [*(layout.roles[role].position for role in CHAIN if role in layout.roles), *ratings[:1]]
        filled = [text for text in column.texts if text]
        serial = (column.kind == "number" or column.holds_codes) and len(set(filled)) == len(filled)
        numbers = serial or column.heading.text in ids or column in layout.derived
        return not numbers and any(column.position < edge for edge in edges)

    return test
