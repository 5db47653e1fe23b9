"""What in a fleet's logs can be read, but may flatter its MTBF. `frame` is that of `OperatingIntervals`."""

import re
from collections.abc import Iterator

import polars as pl

from fmeca.errors import option
from fmeca.languages import words_of
from fmeca.reliability.columns import rows_named, spare_texts
from fmeca.reliability.demonstration.operating_intervals import OPERATING_TIME, SLACK
from fmeca.reliability.statuses import kinds_of
from fmeca.results import Doubt, Note, count, listed, quoted
from fmeca.sheets import Grid
from fmeca.study.parsing import fold, phrases_of, unit_named
from fmeca.study.tables import NamedTable
from fmeca.units.durations import HOUR

_ROUNDED_TOTAL = 0.005
"""A total that was rounded differs from the sum by at most this share."""
_MOSTLY = 0.9
"""A long list of readings may hold a slip or a new meter."""


def _naming(log: NamedTable) -> str:
    """How to give `operation` its column `unit`."""
    for at, texts in spare_texts(log).items():
        if texts.n_unique() > 1 and log.header:
            told = option("column", {"operation.unit": at})
            return f"If column {at} ({quoted(log.header.headings[at])}) names the units, add {told}."
    return "If there are several units, name them in a column unit."


def _running_totals(log: NamedTable, frame: pl.DataFrame) -> Iterator[Note]:
    """Under the heading of a time run they would be added up."""
    rows = frame.select("key", time=OPERATING_TIME.round_sig_figs(12), date=log.frame["date"])
    dated = not rows["date"].has_nulls()
    rows = rows.sort("date", maintain_order=True) if dated else rows
    steps = rows.select(pl.col("time").diff().over("key")).to_series().drop_nulls()
    # With no dates, the newest reading may come first.
    ways = (1, -1) if log.has("unit") and not dated and len(steps) > 2 else (1,)
    for way in ways:
        if (way * steps >= 0).sum() >= _MOSTLY * len(steps) and (way * steps > 0).sum() > len(steps) / 2:
            otherwise = "If not, add them up in one row." if log.has("unit") else _naming(log)
            text = (
                f"Each unit's times were added up, but they only {'rise' if way > 0 else 'fall'}. "
                f"If they are a meter's readings, head the column reading. {otherwise}"
            )
            yield Doubt(text, code="assumption")


def _repeats(table: NamedTable, keys: pl.Series) -> pl.Series:
    """The rows that say the same as an earlier one, but for their place in a count of the rows."""
    cells = [keys.alias("key")]
    for at, column in enumerate(table.original):
        numbers = column.cast(pl.Int64, strict=False)
        counts_rows = at == 0 and len(column) > 2 and (numbers.diff()[1:] == 1).all(ignore_nulls=False)
        is_unit = column.equals(table.frame["unit"], check_names=False)
        if not counts_rows and not is_unit:
            cells.append(column.alias(str(at)))
    return pl.DataFrame(cells).select(~pl.struct(pl.all()).is_first_distinct()).to_series()


def _repeated_times(log: NamedTable, frame: pl.DataFrame) -> Iterator[Note]:
    repeated = _repeats(log, frame["key"]) & (frame.select(OPERATING_TIME).to_series() > 0)
    # In a bare list of times, equal ones are units that were tested together.
    if repeated.any() and (log.has("unit") or log.has("date")):
        text = (
            f"An earlier row of operation is repeated in {rows_named(log, repeated)}, and its time counts again. "
            "Delete a copy. For separate periods, give each its date, or add them up in one row."
        )
        yield Doubt(text, code="repeated-rows")


def _shape(name: str) -> str:
    """What the names of one fleet's units share: T101 and K7 are both a9."""
    return re.sub(r"(?<![a-z])[a-z]{1,2}(?![a-z])", "a", re.sub(r"\d+", "9", name))


def _totals(log: NamedTable, frame: pl.DataFrame) -> Iterator[Note]:
    """A total may be called anything. It is the sum of the rest, and either comes last or has an odd name."""
    run, names = frame.select(OPERATING_TIME).to_series(), frame["name"].fill_null("")
    near = ((2 * run - run.sum()).abs() <= _ROUNDED_TOTAL * run) & ((run > 0).sum() > 2)
    for at in near.arg_true():
        if log.has("unit") and (frame["key"] == frame["key"][at]).sum() > 1:
            continue
        others = {_shape(fold(name)) for name in names.filter(frame["key"] != frame["key"][at]).unique()}
        odd = log.has("unit") and _shape(fold(names[at])) not in others
        exact_last = at == len(run) - 1 and abs(2 * run[at] - run.sum()) <= SLACK * run[at]
        if odd or exact_last:
            text = (
                f"Row {log.frame['row'][at]} of operation equals the sum of the others, and was counted. "
                "If it is a total, clear it. If not, name its unit as the others are named."
            )
            yield (Doubt if odd or not log.has("unit") else Note)(text, "warning", code="possible-total")
    summaries = names.str.to_lowercase().str.strip_chars(": ").is_in(words_of("rows", "totals"))
    if summaries.any():
        text = (
            f"By its name, {rows_named(log, summaries)} of operation may sum up the others, but was counted. "
            "Clear it, or rename the unit."
        )
        yield Doubt(text, code="possible-total")


def _subtotals(log: NamedTable, frame: pl.DataFrame) -> Iterator[Note]:
    """A row with a name of its own kind that is the sum of the like-named units next to it, or several such rows that
    together are the sum of all the others."""
    shapes = {name: _shape(fold(name)) for name in frame["name"].drop_nulls().unique()}
    if len(set(shapes.values())) < 2:
        return
    rows = frame.select(shape=pl.col("name").replace(shapes), time=OPERATING_TIME)
    rows = rows.with_columns(run=pl.col("shape").rle_id())
    runs = rows.group_by("run", maintain_order=True).agg("shape", pl.col("time").sum(), pl.len())

    def equals(time: pl.Expr, other: pl.Expr) -> pl.Expr:
        return (time > 0) & ((time - other).abs() <= SLACK * time)

    time, size = pl.col("time"), pl.col("len")
    beside = [(size == 1) & (size.shift(way) > 1) & equals(time, time.shift(way)) for way in (1, -1)]
    found = rows["run"].is_in(runs.filter(pl.any_horizontal(beside), pl.len() > 2)["run"].implode())
    # The units are the commonest kind of name.
    odd = rows["shape"] != runs.sort("len")["shape"][-1][0]
    if 1 < odd.sum() < len(odd) / 2 and rows.select(equals(2 * time.filter(odd).sum(), time.sum())).item():
        found = odd
    if found.any():
        text = (
            f"The time in {rows_named(log, found)} of operation equals that of other rows together, and was counted. "
            "If it is a subtotal, clear it. If not, name its unit as the others are named."
        )
        yield Doubt(text, code="possible-total")


def _failures_beside(log: NamedTable, failures: NamedTable) -> Iterator[Note]:
    """A result such as Fail, or a column that describes failures, tells of some that the other table may lack."""
    for at, texts in spare_texts(log).items():
        assert log.header
        heading, kinds = log.header.headings[at], kinds_of(texts)
        describes = bool(phrases_of("logs", "failures").find(heading))
        worded = texts.str.contains(r"\p{L}").fill_null(False) & ~texts.str.to_lowercase().is_in(
            words_of("cells", "no_effect")
        )
        told = ((kinds == "failed") & (texts.str.len_chars() > 1)) | (
            kinds.is_in(["other", "yes"]) & worded & describes
        )
        if (told := told.fill_null(False)).sum() > len(failures):
            text = (
                f"Column {at} ({quoted(heading)}) of operation tells of a failure in {rows_named(log, told)}, "
                f"but the table failures has {count(len(failures), 'row')}. Give each failure a row there, "
                f"or add {option('column', {'operation.unused': at})}."
            )
            yield Doubt(text, code="unused-column")


def _alike_names(frame: pl.DataFrame) -> Iterator[Note]:
    """Under two names, one meter's distance may count twice. Ids such as 1.1 and 11 are not alike."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for name in frame.unique("key", keep="first", maintain_order=True)["name"].drop_nulls():
        parts = re.findall(r"[^\W\d_]+|\d+", fold(name))
        one_number = sum(map(str.isdigit, parts)) == 1
        groups.setdefault(tuple(x.lstrip("0") if one_number else x for x in parts), []).append(name)
    for names in [names for names in groups.values() if len(names) > 1][:3]:
        text = f"The units {listed(map(quoted, names))} were counted apart. If they are one, spell it in one way."
        yield Doubt(text, code="near-miss")


def _readings(log: NamedTable, failures: NamedTable, frame: pl.DataFrame) -> Iterator[Note]:
    single = ~frame["key"].is_duplicated() & (frame["end"] > 0)
    if (begun := single & log.frame["start"].str.contains(r"^[\d., ]*[1-9][\d., ]*$").fill_null(False)).any():
        text = (
            f"The start in {rows_named(log, begun)} of operation was not used, and the reading was counted from 0. "
            "Head the column of readings end."
        )
        yield Doubt(text, code="unused-column")
    elif single.any():
        # Where other meters were not new when they were first read, this one's first reading may be missing.
        used = frame.group_by("key").agg(pl.col("start").min())["start"].max()
        text = (
            "A unit with a single reading is taken to have run from 0. "
            f"Add the first reading, even if it is 0, for {rows_named(log, single)} of operation."
        )
        yield (Doubt if used else Note)(text, "warning", code="assumption")
    if not log.has("unit") and len(log) > 1:
        named = any(texts.n_unique() > 1 for texts in spare_texts(log).values())
        several = named or failures.frame["unit"].drop_nulls().n_unique() > 1
        text = f"The table operation has no column unit, so all its readings were taken as one meter's. {_naming(log)}"
        yield (Doubt if several else Note)(text, "warning", code="assumption")


def _borrowed_unit(log: NamedTable, unit: str | None) -> Iterator[Note]:
    if not unit or unit_named(unit).size_in(HOUR) in (None, 1):
        return
    field = next((field for field in ("time", "reading") if log.has(field)), None)
    if field and not log.unit_of(field):
        text = (
            f"The table operation states no unit, and was taken in that of the failures: {unit}. "
            f"Put its unit in the heading, as in {field} (h)."
        )
        yield Doubt(text, code="assumption")
    elif field == "time" and log.has("hours per day") and (unit_named(unit).size_in(HOUR) or 0) > 1:
        text = (
            "The hours per day of operation were not used, so each day of its times counts as 24 h. "
            "Give the times in hours, or give start and end dates."
        )
        yield Doubt(text, code="which-year")


def operation_doubts(
    log: NamedTable, failures: NamedTable, frame: pl.DataFrame, unit: str | None
) -> Iterator[Note]:
    if log.has("time"):
        yield from _running_totals(log, frame)
        yield from _repeated_times(log, frame)
    else:
        yield from _alike_names(frame)
        yield from _readings(log, failures, frame) if log.has("reading") else ()
    yield from _totals(log, frame)
    yield from _subtotals(log, frame)
    yield from _failures_beside(log, failures)
    yield from _borrowed_unit(log, unit)


def _lost_failures(failures: NamedTable, grid: Grid) -> Iterator[Note]:
    """Rows that the reader took for a title or a total."""
    header = failures.header
    assert header
    above = grid.cells[: max(header.at, 0)]
    filled = above.select(pl.sum_horizontal(pl.lit(0), *(pl.col(at).is_not_null() for at in grid.letters)))
    full = above.filter(filled.to_series() >= max(2, len(header.headings))) if above.height else above
    if len(header.columns) == 1 and full.height > 1:
        text = (
            f"Rows {listed(full['row'], 8)} of failures stand above what was taken for its header, and were not "
            "counted. If they are failures, head the table's columns unit and time."
        )
        yield Doubt(text, code="left-out")
    body = grid.cells[header.at + 1 :]
    opening = pl.coalesce(grid.letters).str.to_lowercase().str.strip_suffix(":")
    sums = body.filter(
        opening.is_in(words_of("rows", "sums")), ~pl.col("row").is_in(failures.frame["row"].implode())
    )
    for row, *cells in sums[:3].iter_rows():
        # A true total of the failures above it holds their number, or none at all.
        numbers = pl.Series(cells, dtype=pl.String).cast(pl.Float64, strict=False).drop_nulls()
        timed = "time" in header.columns and cells[grid.letters.index(header.columns["time"].letter)]
        if numbers.sum() and len(failures) not in numbers.to_list() and (timed or not len(failures)):
            text = (
                f"Row {row} of failures was skipped as a total, but does not hold the number of the other rows. "
                "Give each failure a row that names its unit, and clear a total."
            )
            yield Doubt(text, code="left-out")


def failure_doubts(failures: NamedTable, grid: Grid, keys: pl.Series) -> Iterator[Note]:
    yield from _lost_failures(failures, grid)
    if (failures.has("time") or failures.has("date")) and (repeated := _repeats(failures, keys)).any():
        text = (
            f"An earlier row of failures is repeated in {rows_named(failures, repeated)}, and counts again."
        )
        yield Note(text, "warning", code="repeated-rows")
