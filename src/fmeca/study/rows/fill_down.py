"""Which rows of a worksheet hold failure modes, and what their blanks and merged cells stand for."""

from collections.abc import Sequence

import polars as pl

from fmeca.languages import words_of
from fmeca.sheets import ROW, column_number
from fmeca.study.columns import Layout, SheetColumn
from fmeca.study.parsing import parse
from fmeca.study.rows.body import INDEX, Body, all_of, any_of, number, source
from fmeca.study.rows.non_data_rows import set_aside, titled_item
from fmeca.study.rows.skipping import (
    CONTINUES,
    SKIP,
    STRUCTURE_ONLY,
    TITLE,
    TOTAL,
    WRAPPED,
    list_skipped,
    mark_rows,
)
from fmeca.study.schema import CHAIN, FAILURE, SHIFTED

GROUP, EFFECT_ONLY, TEXTLESS, TITLED = "group", "effect only", "textless", "titled"


def _unmerge(frame: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Give each cell the value that is merged or dittoed down to it, and note the row that it came from."""
    merges = layout.region.grid.merges.filter(pl.col("bottom") > pl.col("top")).unique(["top", "left"])
    tall = merges.partition_by("left", as_dict=True)
    dittos = [form for text in words_of("rows", "dittos") for form in (text, text.capitalize())]
    changes: list[pl.Expr] = []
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
            value = pl.when(written | inherits).then(pl.when(written).then(cell).forward_fill())
            changes.append(value.alias(column.letter))
        changes.append(origin.alias(source(column)))
    return frame.with_columns(changes)


def _shifted(body: Body) -> pl.Expr:
    """Rows of delimited text with more fields than the table has, as an unquoted separator leaves them."""
    layout, region = body.layout, body.layout.region
    if region.grid.fields is None:
        return pl.lit(False)
    fields = region.within(region.grid.cells.select(ROW, fields=region.grid.fields))["fields"]
    width = max(map(column_number, region.headings or region.grid.letters))
    unheaded = [column for column in layout.columns if column.place > width]
    beyond = [column for column in unheaded if region.body[column.letter].null_count() > len(fields) / 2]
    longer = fields > max(width, region.grid.fields[max(region.start - 1, 0)], min(fields[:1000].mode()))
    if not (beyond or longer.any()):
        return pl.lit(False)
    spills = any_of(pl.col(column.letter).is_not_null() for column in beyond)
    # Where a spreadsheet padded every row, a note beside the table is no sign of a shift.
    misplaced = any_of(number(c).is_null() for c in body.columns(layout.rated)) | ("rpn" in layout.roles)
    # A stated product that still fits shows that nothing before it moved.
    return (pl.lit(longer) | (spills & misplaced)) & ~body.product_fits


def _lift_weights(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """Where a record has its ratings in words, and their numbers in a row of their own below, the numbers count."""
    rated = [column for role in body.layout.rated for column in body.layout.all_of(role)]
    words = {
        text for column in rated for text in column.texts if text and parse(text).kind in ("word", "text")
    }
    if len(rated) < 2 or not words or not body.texts or any(column.kind != "number" for column in rated):
        return frame
    worded = all_of(pl.col(column.letter).is_not_null() & number(column).is_null() for column in rated)
    told = any_of(pl.col(source(column)) == pl.col(ROW) for column in body.texts)
    weights = (
        all_of(number(column).is_not_null() for column in rated) & ~told & worded.shift(fill_value=False)
    )
    frame = frame.with_columns(weights=weights)
    if not frame["weights"].any():
        return frame.drop("weights")
    names = [name for column in rated for name in (column.letter, source(column))]
    above = pl.col("weights").shift(-1, fill_value=False)
    lifted = (pl.when(above).then(pl.col(c.letter).shift(-1)).otherwise(c.letter) for c in rated)
    emptied = (pl.when(~pl.col("weights")).then(name) for name in names)
    return frame.with_columns(lifted).with_columns(emptied).drop("weights")


def _wrapped(frame: pl.DataFrame, body: Body) -> pl.Expr:
    """Whether a row only goes on with the sentences above it: in lower case, below texts that open in capitals."""
    rated, told = body.layout.rated, body.columns(FAILURE)
    if len(rated) < 2 or not told or not all(frame[c.letter].has_nulls() for c in body.columns(rated)):
        return pl.lit(False)
    goes_on = []
    for column in told:
        cell = pl.col(column.letter)
        opened = pl.when(body.own(rated)).then(cell.str.contains(r"^\p{Lu}").fill_null(False)).forward_fill()
        goes_on.append(cell.is_null() | (cell.str.contains(r"^\p{Ll}") & cell.shift().is_not_null() & opened))
    adjacent = pl.col(ROW).diff() == 1
    return all_of([*goes_on, adjacent]) & body.own(FAILURE) & ~body.filled([*rated, "id"])


def _fold_continuations(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """A row that only adds text to the record above it, such as a second action, becomes part of that record."""
    rated = body.layout.rated
    merged_down = body.filled(body.per_cause) & ~body.own(rated) & (~body.own(["mode"]) | body.merged("rpn"))
    bare = ~body.filled(body.per_cause) & ~body.own([*rated, "mode", "effect", "cause"])
    if not body.columns(("mode", "effect", "cause")):
        bare &= ~body.own(CHAIN)
    heading = bare & body.own(("item", "function"))
    live = pl.col(SKIP).is_null()
    reason = pl.when(live & heading).then(pl.lit(STRUCTURE_ONLY))
    frame = frame.with_columns(
        reason.when(live & (merged_down | bare)).then(pl.lit(CONTINUES)).otherwise(SKIP).alias(SKIP)
    )
    frame = mark_rows(frame, pl.col(SKIP).is_null() & _wrapped(frame, body), WRAPPED)
    continues = pl.col(SKIP).is_in([CONTINUES, WRAPPED]).fill_null(False)
    if not frame.select(continues.any()).item():
        return frame
    record = pl.when(~continues).then(pl.col(ROW)).forward_fill()
    added = (
        frame.with_columns(record.alias("record"))
        .filter(continues, pl.col("record").is_not_null())
        .group_by(pl.col("record").alias(ROW))
        .agg(
            pl.col(c.letter)
            .filter(pl.col(source(c)) == pl.col(ROW))
            .str.join("\n")
            .replace("", None)
            .alias(f"more {c.letter}")
            for c in body.layout.columns
        )
    )
    frame = frame.join(added, on=ROW, how="left", maintain_order="left")
    joined = [
        pl.concat_str(c.letter, f"more {c.letter}", separator="\n", ignore_nulls=True).replace("", None)
        if body.layout.holds_text(c)
        # Of several ratings after the actions, the first stands.
        else pl.coalesce(c.letter, pl.col(f"more {c.letter}").str.split("\n").list.first())
        for c in body.layout.columns
    ]
    return frame.with_columns(joined).drop(f"more {c.letter}" for c in body.layout.columns)


def _carry(frame: pl.DataFrame, column: SheetColumn, fresh: pl.Expr) -> pl.DataFrame:
    """Fill a column's blanks from above, but never from before the last row where `fresh` holds."""
    if not frame[column.letter].null_count():
        return frame
    last = pl.when(pl.col(column.letter).is_not_null() | fresh).then(INDEX).forward_fill()
    at = frame.select(last).to_series()
    return frame.with_columns(frame[name].gather(at) for name in (column.letter, source(column)))


def _changes(columns: Sequence[SheetColumn]) -> pl.Expr:
    """Whether a row starts something new in any of these columns."""
    cells = (pl.col(column.letter) for column in columns)
    return any_of(cell.is_not_null() & cell.ne_missing(cell.shift()) for cell in cells)


def _carry_down(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """Blanks mean "as above" within the group that the columns to their left make."""
    layout, section = body.layout, pl.col("section")
    structure = sorted([*layout.outer, *body.columns(("item", "function"))], key=lambda column: column.place)
    for i, column in enumerate(structure):
        frame = _carry(frame, column, _changes(structure[:i]))
    mode, effect = layout.roles.get("mode"), layout.roles.get("effect")
    outer = [column for column in structure if mode is None or column.place < mode.place]
    if mode:
        frame = _carry(frame, mode, _changes(outer) | section)
    group = _changes([*outer, *body.columns(("mode",))]) | section
    # Where the effect stands before the mode, as in the AIAG & VDA form, one effect spans several modes.
    spans = _changes(outer) | section if mode and effect and effect.place < mode.place else group
    if "severity" in layout.roles and (mode or effect):
        cells = [pl.col(column.letter) for column in body.columns(["effect"])]
        another = any_of(cell != cell.forward_fill().shift().fill_null("") for cell in cells)
        # A row that rates one of several severities leaves the others blank on purpose.
        severities = layout.all_of("severity")
        rates = any_of(pl.col(source(column)) == pl.col(ROW) for column in severities if len(severities) > 1)
        for column in severities:
            frame = _carry(frame, column, spans | another | rates)
    if effect:
        frame = _carry(frame, effect, spans)
    return frame.with_columns(group.cum_sum().alias(GROUP) if mode else INDEX.alias(GROUP))


def _items_from_titles(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """Add `TITLED`, the item that a title row names."""
    titles = frame.filter(pl.col(SKIP) == TITLE).select(ROW, titled_item(body).alias(TITLED)).drop_nulls()
    if titles.is_empty():
        return frame.with_columns(pl.lit(None, pl.String).alias(TITLED))
    frame = frame.join(titles, on=ROW, how="left", maintain_order="left")
    # The title's own text must not carry down as a function or a mode.
    frame = frame.with_columns(pl.when(pl.col(TITLED).is_null()).then(c.letter) for c in body.layout.columns)
    return frame.with_columns(pl.coalesce(TITLED, c.letter).alias(c.letter) for c in body.columns(["item"]))


def _only_effect(body: Body) -> pl.Expr:
    """Whether a row adds an effect, and no cause or rating of a cause."""
    shared = body.merged("rpn" if "rpn" in body.layout.roles else "cause") & ~body.own(["mode"])
    causeless = ~body.own(["cause", *body.per_cause]) & (~body.filled(body.per_cause) | shared)
    return causeless & bool(body.per_cause)


def read_rows(layout: Layout) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows that hold failure modes, with their blanks filled, and the list of the skipped rows."""
    body = Body(layout)
    frame = layout.region.body.select(ROW, *(column.letter for column in layout.columns))
    frame = _unmerge(frame.with_columns(_shifted(body).fill_null(False).alias(SHIFTED)), layout)
    frame = _lift_weights(frame, body)
    frame = _items_from_titles(_fold_continuations(set_aside(frame, body), body), body)
    skipped = list_skipped(frame.select(ROW, SKIP).drop_nulls(), layout.sheet, pl.col(SKIP))
    frame = frame.with_columns(section=pl.col(SKIP).is_in([TITLE, TOTAL]).fill_null(False).cum_sum())
    if skipped.height:
        frame = frame.filter(
            pl.col(SKIP).is_null() | (pl.col(SKIP) == STRUCTURE_ONLY) | pl.col(TITLED).is_not_null()
        )
        frame = frame.with_columns(pl.col(TITLED).forward_fill())
    frame = frame.with_columns(
        pl.col("section").diff().gt(0).fill_null(False),
        _only_effect(body).alias(EFFECT_ONLY),
        body.textless.alias(TEXTLESS),
    )
    frame = _carry_down(frame, body)
    if skipped.height:
        frame = frame.filter(pl.col(SKIP).is_null())
    repeats = pl.DataFrame({ROW: layout.region.repeats}, {ROW: pl.UInt32})
    return frame, pl.concat([skipped, list_skipped(repeats, layout.sheet, pl.lit("repeated-header"))])
