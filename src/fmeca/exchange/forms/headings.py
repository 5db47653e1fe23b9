"""Headings under which a column keeps the role that an option or a setting gave it."""

from collections.abc import Mapping

import polars as pl

from fmeca.study import Study
from fmeca.study.columns import NOT_USED
from fmeca.study.parsing import FoundColumn, match_headings
from fmeca.study.schema import Field
from fmeca.study.tables import is_set_aside


def plain_heading(field: Field, found: FoundColumn) -> str:
    """The field's own name, with all that the user's heading says of the numbers."""
    name = field.best[0] if field.name.startswith("typed.") else field.name
    name = field.inverse[0] if found.inverse else name
    brackets = (str(found.unit or ""), found.doubt.strip(), *found.remarks)
    return " ".join([name, *(f"({text})" for text in brackets if text)])


def not_used(heading: str) -> str:
    return heading if is_set_aside(heading) else NOT_USED + heading


def names_any(heading: str, fields: Mapping[str, Field]) -> bool:
    return bool(fields and match_headings({"A": heading}, fields))


def columns_by_letter(study: Study, name: str) -> dict[str, pl.Series]:
    """A named table's own columns, as text."""
    waiting, found = list(study.table(name).original), {}
    for at in study.grids[name].letters if waiting else ():
        heading = study.header(name).headings.get(at, f"Column {at}")
        if waiting and waiting[0].name in (heading, f"{heading} ({at})"):
            found[at] = waiting.pop(0)
    return found
