"""Which rows of a worksheet are failures, and what their blanks and merged cells stand for."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import polars as pl

from fmeca.sheets import ROW, column_number
from fmeca.study.cells import parse
from fmeca.study.columns import SheetColumn
from fmeca.study.declarations import CHAIN, phrases, vocabulary
from fmeca.study.layout import Layout

SKIP, SHIFTED, GROUP, EFFECT_ONLY, TEXTLESS = "skip", "shifted", "group", "effect only", "textless"
CONTINUES = "it continues the row above"
_TITLE = "it is a title, a note or a signature"
_TOTAL = "it is a total"
_FOREIGN = "it belongs to another table"

_INDEX = pl.int_range(pl.len(), dtype=pl.UInt32)


def source(column: SheetColumn) -> str:
    """The name of the column that tells from which row a cell's value came."""
    return f"from {column.letter}"


def _any(conditions: Iterable[pl.Expr]) -> pl.Expr:
    return pl.any_horizontal(pl.lit(False), *conditions).fill_null(False)


def _opens_with(name: str, rest: str) -> str:
    return rf"(?i)^(?:{'|'.join(re.escape(word).replace(chr(92) + ' ', ' ') for word in phrases(vocabulary()[name]))}){rest}"


@dataclass(frozen=True)
class _Table:
    layout: Layout

    def columns(self, roles: Iterable[str]) -> list[SheetColumn]:
        return [self.layout.roles[role] for role in roles if role in self.layout.roles]

    def filled(self, roles: Iterable[str]) -> pl.Expr:
        return _any(pl.col(column.letter).is_not_null() for column in self.columns(roles))

    def own(self, roles: Iterable[str]) -> pl.Expr:
        """Whether any of these cells is the row's own, and not merged or repeated from above."""
        return _any(pl.col(source(column)).eq_missing(pl.col(ROW)) for column in self.columns(roles))

    @property
    def texts(self) -> list[SheetColumn]:
        return [column for column in self.layout.columns if column.kind == "text"]

    @property
    def per_cause(self) -> list[str]:
        """The factors that each cause has for itself."""
        return [role for role in self.layout.rated if role != "severity"]


def _unmerge(frame: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Give each cell the value that is merged or dittoed down to it, and note the row that it came from."""
    merges = layout.region.grid.merges.filter(pl.col("bottom") > pl.col("top")).unique(["top", "left"])
    tall = merges.partition_by("left", as_dict=True)
    dittos = [form for text in vocabulary()["dittos"] for form in (text, text.capitalize())]
    changes = []
    for column in layout.columns:
        cell = pl.col(column.letter)
        origin = pl.when(cell.is_not_null()).then(pl.col(ROW))
        ranges = tall.get((column.place,))
        dittoed = any(text in dittos for text in column.texts)
        if ranges is not None or dittoed:
            written = cell.is_not_null() & ~cell.is_in(dittos)
            inherits = cell.is_in(dittos).fill_null(False)
            if ranges is not None:
                bottom = pl.col(ROW).replace_strict(ranges["top"], ranges["bottom"], default=None)
                reach = pl.when(cell.is_not_null()).then(bottom.fill_null(0)).forward_fill()
                inherits |= pl.col(ROW) <= reach
            origin = pl.when(written | inherits).then(pl.when(written).then(pl.col(ROW)).forward_fill())
            changes.append(pl.when(written | inherits).then(pl.when(written).then(cell).forward_fill()))
            changes[-1] = changes[-1].alias(column.letter)
        changes.append(origin.alias(source(column)))
    return frame.with_columns(changes)


def _shifted(layout: Layout) -> pl.Expr:
    """Rows of delimited text with more fields than the table has, as an unquoted separator leaves them."""
    region = layout.region
    if region.grid.fields is None:
        return pl.lit(False)
    fields = region.grid.fields[region.start : region.stop]
    width = max(map(column_number, region.headings))
    beyond = [
        c
        for c in layout.columns
        if c.place > width and region.body[c.letter].null_count() > 0.5 * len(fields)
    ]
    spills = _any(pl.col(column.letter).is_not_null() for column in beyond)
    usual = max(region.grid.fields[region.start - 1], fields[:1000].mode().min())  # type: ignore[type-var]
    # A stated product that still fits shows that nothing before it moved.
    stated = [
        pl.col(layout.roles[role].letter).cast(pl.Float64, strict=False)
        for role in ("rpn",)
        if role in layout.roles
    ]
    ratings = [pl.col(layout.roles[role].letter).cast(pl.Float64, strict=False) for role in layout.rated]
    longer = pl.lit(fields) > usual
    if not (beyond or (fields > usual).any()):
        return pl.lit(False)
    fits = (
        (stated[0] == pl.fold(pl.lit(1.0), lambda a, b: a * b, ratings))
        if stated and ratings
        else pl.lit(False)
    )
    # Where a spreadsheet padded every row, a note beside the table is no sign of a shift.
    misplaced = _any(rating.is_null() for rating in ratings) | (pl.lit(bool(stated)) & ~fits.fill_null(False))
    return (longer & (spills | ~fits.fill_null(False))) | (spills & misplaced)


def _reasons(table: _Table) -> pl.Expr:
    """Why a row is no failure, or null."""
    layout = table.layout
    cells = [pl.col(column.letter) for column in layout.columns]
    texts = [pl.col(column.letter) for column in table.texts]
    first = pl.coalesce(*texts, pl.lit(None, pl.String))
    few_texts = pl.sum_horizontal(pl.lit(0), *(text.is_not_null() for text in texts)) <= 1
    rated = table.filled(layout.rated)
    numbered = _any(pl.col(c.letter).str.contains(r"^\d") for c in table.columns(layout.rated))
    wide = layout.region.grid.merges.filter(pl.col("right") - pl.col("left") >= 2)
    known = sorted(column.place for column in layout.roles.values())
    # A merge across several of the table's own columns makes a banner of the row.
    banners = wide.filter(
        pl.sum_horizontal(pl.lit(0), *(pl.lit(p).is_between("left", "right") for p in known)) >= 3
    )
    alone = pl.sum_horizontal(cell.is_not_null() for cell in cells) == 1
    after_gap = (pl.col(ROW).diff() > 1).fill_null(False)
    leftmost = pl.col(layout.columns[0].letter)
    heads = alone & leftmost.is_not_null() & (after_gap | leftmost.str.contains(r":|^[\p{Lu}\d\W]{8,}$"))
    zeros = pl.all_horizontal(
        pl.lit(True), *(pl.col(c.letter).fill_null("0") == "0" for c in table.columns(layout.rated))
    )
    described = table.filled(("mode", "effect", "cause"))
    total = _any(
        text.str.contains(_opens_with("totals", r"(?:\s*[:(=]|\s+(?:rpn|risk|of|for)\b|\s*$)"))
        for text in texts
    )
    total |= ~described & first.str.contains(_opens_with("totals", r"\b"))
    signed = first.str.contains(
        _opens_with("signatures", r"(?:\s*(?:by|von|par|por)\b|\s*[:：]|\s*$|\s+\d+ of \d+)")
    )
    return (
        pl.when(total & (few_texts | ~table.filled(("cause",))) & (~table.filled(("mode",)) | few_texts))
        .then(pl.lit(_TOTAL))
        .when(~numbered & (signed | (~rated & (heads | pl.col(ROW).is_in(banners["top"].implode())))))
        .then(pl.lit(_TITLE))
        .when(zeros & ~_any(text.is_not_null() for text in texts) & (len(layout.rated) > 0))
        .then(pl.lit("it is empty but for formulas or numbering"))
    )


def _set_aside(frame: pl.DataFrame, table: _Table) -> pl.DataFrame:
    """Mark titles, totals and the like. Only rows that are not plainly failures are looked at."""
    layout = table.layout
    whole = pl.all_horizontal(
        pl.lit(True), *(pl.col(c.letter).is_not_null() for c in table.columns(layout.rated))
    )
    described = pl.sum_horizontal(pl.lit(0), *(pl.col(c.letter).is_not_null() for c in table.texts)) >= 2
    plain = whole & described & bool(layout.rated)
    odd = frame.select(~plain).to_series()
    if not odd.any():
        return frame.with_columns(pl.lit(None, pl.String).alias(SKIP))
    reasons = frame.with_columns(_reasons(table).alias(SKIP)) if frame.height < 20_000 else None
    if reasons is None:
        # Keep each odd row's predecessor, so that a gap above it is still seen.
        near = frame.filter(odd | odd.shift(-1, fill_value=False)).select(ROW, _reasons(table).alias(SKIP))
        reasons = frame.join(near, on=ROW, how="left", maintain_order="left")
    return reasons.with_columns(pl.when(odd).then(pl.col(SKIP)).alias(SKIP))


def _mark_foreign(frame: pl.DataFrame, table: _Table) -> pl.DataFrame:
    """Set aside a row of explanations under the header, and an unknown table pasted below."""
    columns = [column for column in table.columns(table.layout.rated) if column.kind == "number"]
    if len(columns) < 2:
        return frame
    gap = (pl.col(ROW).diff() > 1).fill_null(True) | pl.col(SKIP).shift().is_in([_TITLE, _TOTAL]).fill_null(
        False
    )
    numbers = [pl.col(column.letter).cast(pl.Float64, strict=False) for column in columns]
    openers = (
        frame.with_row_index()
        .filter(gap & pl.col(SKIP).is_null())
        .filter(~_any(n.is_not_null() for n in numbers))
    )
    start = None
    for row in openers[:200].iter_rows(named=True):
        texts = [row[column.letter] for column in columns if row[column.letter]]
        if len(set(texts)) < min(2, len(texts) or 2) or any(parse(text).kind != "text" for text in texts):
            continue
        below = frame[row["index"] + 1 : row["index"] + 6].filter(pl.col(SKIP).is_null())
        goes_on = below.select(pl.all_horizontal(n.is_between(0, 100) for n in numbers).any()).item()
        if row["index"] == 0 and len(texts) >= 2:
            reason = pl.when(_INDEX == 0).then(pl.lit("it explains the header")).otherwise(SKIP)
            frame = frame.with_columns(reason.alias(SKIP))
        elif row["index"] and not goes_on and start is None:
            start = row["index"]
    if start is None:
        return frame
    # Whatever follows, a row that is rated in full and described is never set aside.
    failure = pl.all_horizontal(n.is_between(0, 100) for n in numbers).fill_null(False) & table.filled(CHAIN)
    return frame.with_columns(
        pl.when((start <= _INDEX) & ~failure).then(pl.lit(_FOREIGN)).otherwise(SKIP).alias(SKIP)
    )


def _fold_continuations(frame: pl.DataFrame, table: _Table) -> pl.DataFrame:
    """A row that only adds text to the record above it, such as a second action, becomes part of that record."""
    rated = table.layout.rated
    merged_down = table.filled(table.per_cause) & ~table.own([*rated, "mode"])
    bare = ~table.filled(table.per_cause) & ~table.own([*rated, "mode", "effect", "cause"])
    if not table.columns(("mode", "effect", "cause")):
        bare &= ~table.own(CHAIN)
    heading = bare & table.own(("item", "function"))
    live = pl.col(SKIP).is_null()
    reason = pl.when(live & heading).then(pl.lit("it names only an item or a function"))
    frame = frame.with_columns(
        reason.when(live & (merged_down | bare)).then(pl.lit(CONTINUES)).otherwise(SKIP).alias(SKIP)
    )
    if not (frame[SKIP] == CONTINUES).any():
        return frame
    record = pl.when(pl.col(SKIP).ne_missing(CONTINUES)).then(pl.col(ROW)).forward_fill()
    added = (
        frame.with_columns(record.alias("record"))
        .filter(pl.col(SKIP) == CONTINUES, pl.col("record").is_not_null())
        .group_by(pl.col("record").alias(ROW))
        .agg(
            pl.col(c.letter)
            .filter(pl.col(source(c)) == pl.col(ROW))
            .str.join("\n")
            .replace("", None)
            .alias(f"more {c.letter}")
            for c in table.layout.columns
        )
    )
    frame = frame.join(added, on=ROW, how="left", maintain_order="left")
    joined = [
        pl.concat_str(c.letter, f"more {c.letter}", separator="\n", ignore_nulls=True).replace("", None)
        if c.kind == "text"
        # Of several ratings after the actions, the first stands.
        else pl.coalesce(c.letter, pl.col(f"more {c.letter}").str.split("\n").list.first())
        for c in table.layout.columns
    ]
    return frame.with_columns(joined).drop(f"more {c.letter}" for c in table.layout.columns)


def _carry(frame: pl.DataFrame, column: SheetColumn, fresh: pl.Expr) -> pl.DataFrame:
    """Fill a column's blanks from above, but never from before the last row where `fresh` holds."""
    if not frame[column.letter].null_count():
        return frame
    last = pl.when(pl.col(column.letter).is_not_null() | fresh).then(_INDEX).forward_fill()
    at = frame.select(last).to_series()
    return frame.with_columns(frame[name].gather(at) for name in (column.letter, source(column)))


def _changes(columns: Sequence[SheetColumn]) -> pl.Expr:
    """Whether a row starts something new in any of these columns."""
    cells = (pl.col(column.letter) for column in columns)
    return _any(cell.is_not_null() & cell.ne_missing(cell.shift()) for cell in cells)


def _carry_down(frame: pl.DataFrame, table: _Table) -> pl.DataFrame:
    """Blanks mean "as above" within the group that the columns to their left make."""
    layout, section = table.layout, pl.col("section")
    structure = sorted([*layout.outer, *table.columns(("item", "function"))], key=lambda column: column.place)
    for i, column in enumerate(structure):
        frame = _carry(frame, column, _changes(structure[:i]))
    mode, effect = layout.roles.get("mode"), layout.roles.get("effect")
    outer = [column for column in structure if mode is None or column.place < mode.place]
    if mode:
        frame = _carry(frame, mode, _changes(outer) | section)
    group = _changes([*outer, *table.columns(("mode",))]) | section
    # Where the effect stands before the mode, as in the AIAG & VDA form, one effect spans several modes.
    spans = _changes(outer) | section if mode and effect and effect.place < mode.place else group
    if "severity" in layout.roles and (mode or effect):
        written = table.own(("effect",) if effect else ("mode",))
        frame = _carry(frame, layout.roles["severity"], spans | written)
    if effect:
        frame = _carry(frame, effect, spans)
    return frame.with_columns(group.cum_sum().alias(GROUP) if mode else _INDEX.alias(GROUP))


def read_rows(layout: Layout) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows that tell of failures, with their blanks filled, and the other rows with the reason for each."""
    table = _Table(layout)
    frame = layout.region.body.select(ROW, *(column.letter for column in layout.columns))
    frame = _unmerge(frame.with_columns(_shifted(layout).fill_null(False).alias(SHIFTED)), layout)
    frame = _fold_continuations(_mark_foreign(_set_aside(frame, table), table), table)
    skipped = frame.filter(pl.col(SKIP).is_not_null()).select(ROW, pl.col(SKIP).alias("reason"))
    named = pl.col(SKIP) == "it names only an item or a function"
    breaks = pl.col(SKIP).is_in([_TITLE, _TOTAL]).fill_null(False).cum_sum()
    frame = frame.with_columns(breaks.alias("section"))
    if skipped.height:
        frame = frame.filter(pl.col(SKIP).is_null() | named)
    frame = frame.with_columns(
        pl.col("section").diff().gt(0).fill_null(False),
        (~table.own(("cause",)) & ~table.filled(table.per_cause) & bool(table.per_cause)).alias(EFFECT_ONLY),
        (~_any(pl.col(c.letter).is_not_null() for c in table.texts) & bool(table.texts)).alias(TEXTLESS),
    )
    frame = _carry_down(frame, table)
    return (frame.filter(pl.col(SKIP).is_null()) if skipped.height else frame), skipped
