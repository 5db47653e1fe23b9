"""Laying out a table with the columns that the user, the study's settings or a scheme name."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fmeca.sheets.regions import Region
from fmeca.study.columns.layout import AFTER, MEASURED, Layout
from fmeca.study.columns.measures import measured_columns, note_units
from fmeca.study.columns.role_assignment import lay_out
from fmeca.study.columns.role_names import column_roles, find_columns, headed_exactly
from fmeca.study.columns.sheet_column import SheetColumn, columns_of
from fmeca.study.config import Options
from fmeca.study.parsing import Lexicon
from fmeca.study.tables import UNUSED


def _pick(
    role: str, target: str, columns: Sequence[SheetColumn], rating: bool
) -> tuple[SheetColumn | None, str]:
    """The column that the option `column` names, and a doubt if a heading and a letter both answer to it."""
    found = find_columns(target, columns)
    found = [column for column in found if (column.kind in ("number", "word")) == rating] or found
    headed = [column for column in found if column.letter != target.upper().removeprefix("$")]
    if not headed:
        return (found[0] if found else None), ""
    column = headed[-1 if role.startswith(AFTER) else 0]
    doubt = (
        f"{role}={target} was taken to mean column {column}. "
        f"For the column with that letter, write ${target.upper()} (in single quotes outside Command Prompt)."
    )
    return column, doubt if len(headed) < len(found) else ""


def _set_aside(target: str, columns: Sequence[SheetColumn]) -> list[SheetColumn]:
    """One heading, or a list. There a letter goes before a heading, as messages offer letters."""
    targets = [target] if find_columns(target, columns) else re.split(r"\s*[,;]\s*", target)
    found = (find_columns(f"${one}", columns) or find_columns(one, columns) for one in targets)
    return [column for matching in found for column in matching]


def lay_out_as_told(region: Region, words: Lexicon, options: Options) -> Layout:
    columns, targets = columns_of(region, options.is_label), column_roles(options, words)
    aside = _set_aside(targets.pop(UNUSED), columns) if UNUSED in targets else []
    told = options.table("worksheet").columns
    details = {name: next(iter(find_columns(target, columns)), None) for name, target in told.items()}
    hidden = [*aside, *details.values()]
    columns = [replace(column, set_aside=True) if column in hidden else column for column in columns]
    named: dict[str, SheetColumn | None] = {}
    doubts, overruled = [], set()
    for role, target in targets.items():
        rating = role.removeprefix(AFTER) in words.of_type("rating", "score")
        column, doubt = _pick(role, target, columns, rating)
        given = (other for name, other in named.items() if name not in options.stated_columns)
        if role in options.stated_columns and column and column in given:
            overruled.add(role)
        elif column or target.casefold() == "none":
            named[role] = column
            doubts += [(column, doubt)] if column and doubt else []
    met = {*named, *overruled, *([UNUSED] if aside else [])}
    stated = {role: column for role, column in named.items() if role in options.stated_columns}
    in_use = [column for column in columns if not column.set_aside]
    measured = measured_columns(in_use, words, options.scheme, named.values())
    exact = headed_exactly(options.scheme, [column for column in in_use if column not in named.values()])
    beside = {MEASURED + role: column for role, column in measured.items() if role not in named}
    named = exact | named | beside
    layout = lay_out(region, columns, words, named)
    if alone := [role for role in measured if MEASURED + role in named and role not in layout.rated]:
        named |= {role: named.pop(MEASURED + role) for role in alone}
        layout = lay_out(region, columns, words, named)
    note_units(layout, options.scheme)
    layout.doubts += doubts
    layout.told_details = {name: x for name, x in details.items() if x or told[name].casefold() == "none"}
    layout.stated, layout.overruled, layout.met = stated, overruled, met
    return layout
