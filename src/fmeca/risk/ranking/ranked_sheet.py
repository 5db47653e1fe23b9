"""The ranking as a workbook's sheet: the answer first, then all of the user's own columns.

Its settings name each column and the scheme, so that the workbook gives the same ranking when it is read again.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from string import ascii_lowercase

import polars as pl

from fmeca.results import Column, SheetPlan, Table
from fmeca.risk.scores import with_quantities
from fmeca.schemes import naming_settings
from fmeca.sheets import letter
from fmeca.study import AFTER, Study
from fmeca.study.columns import called, role_of, worksheet_lexicon
from fmeca.study.parsing import fold

_OWN = "own "
"""Starts the keys of the user's own columns."""
_TEXTS = ("id", "item", "function", "mode", "effect", "cause")
_CONTEXT = ("item", "effect", "id", "sheet", "row")
"""These follow the scores, and end the print area."""


def plan_sheet(study: Study, places: pl.Series, threshold: str | None, table: Table) -> SheetPlan:
    """`places` tells where each row of the table stands in the study's worksheet."""
    own = study.original[places].select(pl.all().name.prefix(_OWN))
    frame = table.shown().hstack(own)
    roles, typed = _roles(study, table.columns), _typed_columns(study)
    printed, others = _in_order(table.columns, roles)

    # A user's column that says just what a result does takes its place, so that nothing stands there twice.
    rated = frame.filter(pl.col("rank").is_not_null())
    columns = []
    for column in [*printed, *others]:
        twins = typed.get(roles.get(column.key, ""), [])
        rows = frame if column.key in _TEXTS else rated
        if len(twins) == 1 and _same(rows[column.key], rows[twins[0]]):
            columns.append(replace(column, key=twins[0], label=twins[0].removeprefix(_OWN)))
            roles[twins[0]] = roles.pop(column.key)
        else:
            columns.append(column)
    rest = [Column(key, key.removeprefix(_OWN)) for key in own.columns if key not in roles]
    # The user's other columns stand between the print area and the results that only a workbook holds.
    columns[len(printed) : len(printed)] = rest

    read = _columns_to_read(study, roles, typed)
    items = _quantities(study)
    if study.rated:
        ratings = [read[role] for role in _factors(study) if read.get(role) in own.columns]
        frame = frame.with_columns(_dashed(key, pl.col("rank").is_null()) for key in ratings)
    if items:
        frame = frame.with_columns(_dashed(read["item"], pl.lit(True)))
    named = {role: key for role, key in read.items() if not _speaks_for_itself(study, role, key)}
    columns = list(_distinctly_headed(columns, named))
    headings = {column.key: column.label for column in columns}
    settings = _scheme_settings(study) | {f"column {role}": headings[key] for role, key in named.items()}
    settings |= _unread_columns(study, columns, read, typed)
    settings |= {"threshold": threshold} if threshold else {}
    return SheetPlan(frame, columns, frozenset(own.columns), len(printed), settings, items)


def _factors(study: Study) -> list[str]:
    return [role_of(factor) for factor in study.scheme.factors.values()]


def _dashed(key: str, rows: pl.Expr) -> pl.Expr:
    """A blank would be read as "as above", and take the rating or the quantity of whatever row is sorted there."""
    return pl.when(pl.col(key).is_null() & rows).then(pl.lit("–")).otherwise(key).alias(key)


def _roles(study: Study, columns: Sequence[Column]) -> dict[str, str]:
    """For each column of results that a worksheet may have too, its role there."""
    scores = {"rpn": "rpn", "class": "class"}
    for key, factor in study.scheme.factors.items():
        scores |= dict.fromkeys((key, f"{key} name"), role_of(factor))
    roles = (
        {key: key for key in _TEXTS} | scores | {f"after_{key}": AFTER + role for key, role in scores.items()}
    )
    return {column.key: roles[column.key] for column in columns if column.key in roles}


def _typed_columns(study: Study) -> dict[str, list[str]]:
    """By role, the user's columns. There are several where tables differ in a heading, or for several severities."""
    found: dict[str, dict[str, None]] = {}
    for layout in study.layouts:
        names = layout.names()
        for role in layout.roles:
            keys = (_OWN + names[column.letter] for column in layout.all_of(role))
            found.setdefault(role, {}).update(dict.fromkeys(keys))
    return {role: list(keys) for role, keys in found.items()}


def _in_order(columns: Sequence[Column], roles: Mapping[str, str]) -> tuple[list[Column], list[Column]]:
    """The columns that are printed, which are those of the report, and the others."""
    ratings = [
        key for key, role in roles.items() if key not in (*_TEXTS, "rpn", "class") and AFTER not in role
    ]
    opening = ["rank", "mode", "cause", *ratings]
    by_key = {column.key: column for column in columns if column.on_page}
    scores = [key for key in by_key if key not in (*opening, *_CONTEXT)]
    printed = [by_key[key] for key in (*opening, *scores, *_CONTEXT) if key in by_key]
    return printed, [column for column in columns if not column.on_page]


def _same(results: pl.Series, typed: pl.Series) -> bool:
    if results.dtype.is_numeric():
        numbers = typed.cast(pl.Float64, strict=False)
        return numbers.count() == typed.count() and numbers.equals(results.cast(pl.Float64))
    return typed.equals(results.cast(pl.String))


def _columns_to_read(
    study: Study, roles: Mapping[str, str], typed: Mapping[str, Sequence[str]]
) -> dict[str, str]:
    """By role. Ratings are read as they were decoded, since the legends that explain the user's words are gone."""
    read = {role: keys[0] for role, keys in typed.items() if len(keys) == 1}
    measured = {
        role_of(f) for key, f in study.scheme.factors.items() if f"value.{key}" in study.worksheet.columns
    }
    for key, role in roles.items():
        # A rating does not tell the measured value behind it. A stated score stays, to be checked again.
        if role.removeprefix(AFTER) not in (*measured, "rpn", "class"):
            read[role] = key
    if any(not read[role].startswith(_OWN) for role in read if role in _factors(study)):
        read.pop("rpn", None)  # It may be the product of other numbers, as on a scale where 1 is the worst.
    # The reader finds a column of measured values beside the ratings by its heading alone.
    return {role: key for role, key in read.items() if not role.startswith("measured ")}


def _speaks_for_itself(study: Study, role: str, key: str) -> bool:
    """The user's heading `D` is found again unaided. In the settings it could also mean column D."""
    told = any(role in (*layout.named, *layout.guessed, *layout.by_place) for layout in study.layouts)
    return key.startswith(_OWN) and len(key.removeprefix(_OWN)) == 1 and key.isascii() and not told


def _distinctly_headed(columns: Sequence[Column], read: Mapping[str, str]) -> Iterator[Column]:
    """So that a heading in the settings names one column, and is neither another's heading nor a letter."""
    roles = {key: role for role, key in read.items()}
    letters = {letter(place).lower() for place in range(1, len(columns) + 1)} | set(ascii_lowercase)
    theirs = {fold(column.label) for column in columns if not _is_result(column)}
    named = {fold(c.label): c.key for c in columns if c.key in roles and not _is_result(c)}
    for column in columns:
        label = column.label
        if column.key in roles and fold(label) in letters:
            label = f"{called(roles[column.key]).removeprefix('the ').capitalize()} ({label})"
        if fold(label) in theirs and (label != column.label or _is_result(column)):
            label += " (result)"
        elif named.get(fold(label), column.key) != column.key:
            label += " (other)"
        yield replace(column, label=label)


def _is_result(column: Column) -> bool:
    return not column.key.startswith(_OWN)


def _unread_columns(
    study: Study, columns: Sequence[Column], read: Mapping[str, str], typed: Mapping[str, Collection[str]]
) -> dict[str, str]:
    """The settings that keep a result, or a column that one replaces, from being given a role."""
    known = worksheet_lexicon(study.scheme).fields
    absent = [role for role in (*_TEXTS, "detection", "rpn") if role in known and role not in read]
    replaced = {key for role in (*read, *absent) for key in typed.get(role, ())}
    unused = [
        letter(place)
        for place, column in enumerate(columns, 1)
        if column.key not in read.values() and (_is_result(column) or column.key in replaced)
    ]
    return {f"column {role}": "none" for role in absent} | {"column unused": ", ".join(unused)}


def _scheme_settings(study: Study) -> dict[str, str]:
    """A scheme that has neither a name nor a file came from the cells, and will come from them again."""
    scheme = study.scheme
    if not study.rated:
        return {}
    if scheme.file:
        return {"scheme": Path(scheme.file).name} | {
            key: str(value) for key, value in scheme.settings.items()
        }
    return naming_settings(scheme)


def _quantities(study: Study) -> list[Table]:
    """The table `items`, if the quantity of any item multiplies its risk."""
    rows = with_quantities(study)
    if "pieces" not in rows.columns or (rows["pieces"] == 1).all():
        return []
    items = rows.select("item", "pieces").drop_nulls().unique("item", maintain_order=True)
    columns = [Column("item", "ID"), Column("pieces", "Quantity", "number")]
    return [Table("Items", items, columns, "How many of each item the whole system has.")]
