"""Columns that logs and life data share."""

import polars as pl

from fmeca.errors import option
from fmeca.results import rows_listed
from fmeca.study.parsing import unit_named
from fmeca.study.tables import NamedTable


def rows_named(table: NamedTable, chosen: pl.Series) -> str:
    """Such as `rows 3 and 7`."""
    rows = table.frame["row"].filter(chosen)
    return rows_listed(rows)


def heading_of(table: NamedTable, field: str) -> str:
    found = table.header.columns.get(field) if table.header else None
    return table.header.headings.get(found.letter, "") if table.header and found else ""


def texts_of(table: NamedTable, field: str) -> pl.Series:
    """A field's cells as they are typed."""
    found = table.header.columns.get(field) if table.header else None
    return table.column_at(found.letter if found else "")


def spare_texts(table: NamedTable) -> dict[str, pl.Series]:
    """By letter, the headed and filled columns that hold no field, and that the user has not set aside."""
    header = table.header
    letters = [at for at in header.headings if at not in (*header.used, *header.set_aside)] if header else []
    return {at: column for at in letters if (column := table.column_at(at)).count()}


def units_in(table: NamedTable, *fields: str) -> list[str]:
    """Every unit that these columns state."""
    return [unit for field in fields for unit in table.frame[f"unit.{field}"].drop_nulls().unique().sort()]


def in_either(table: NamedTable, field: str) -> pl.Series:
    """A column whose declared units mean the same, as h and h/day do for the hours of a day."""
    table.require(field)
    wanted = list(map(unit_named, table.fields[field].units))
    units = table.frame[f"unit.{field}"].fill_null(table.fields[field].units[0])
    sizes = {text: next(filter(None, map(unit_named(text).size_in, wanted))) for text in units.unique()}
    return (table.frame[field] * units.replace_strict(sizes, default=None, return_dtype=pl.Float64)).alias(
        field
    )


def refuse(table: NamedTable, wrong: pl.Series, field: str, problem: str, remedy: str) -> None:
    """Raise an error on the first wrong cell, if there is one."""
    if wrong.any():
        raise table.error(wrong.arg_true()[0], field, problem, remedy)


def refuse_times_of_day(table: NamedTable) -> None:
    """Beside a date or a meter's reading, a column `Time` of 08:15 and 14:40 tells when, and not how long."""
    found = table.header.columns.get("time") if table.header else None
    if found and not found.unit:
        on_the_clock = texts_of(table, "time").str.contains(r"^(?:[01]?\d|2[0-3]):\d\d(?::[\d.]+)?$")
        unused = option("column", {f"{table.name}.time": "none"})
        remedy = f"If so, add {unused}. If it is operating time, head it time (h)."
        refuse(
            table, on_the_clock & on_the_clock.all(), "time", "the time seems to be one of the day", remedy
        )


def one_unit(table: NamedTable, field: str, unit: str | None) -> pl.Series:
    """A column of time or distance. Bare numbers are in the common unit, unless that would be a guess."""
    units, given = table.frame[f"unit.{field}"], table.frame[field].is_not_null()
    if units.filter(given).is_not_null().any():
        problem = f"the {field} has no unit, though others in its column have one, so the units may be mixed"
        remedy = "Give each cell its unit, or put the unit in the heading."
        refuse(table, given & units.is_null(), field, problem, remedy)
    return table.quantity(field, unit or "h", bare=unit or "h")
