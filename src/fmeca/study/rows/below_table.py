"""What stands below a worksheet, in its columns: other tables, legends, notes, figures and spare rows."""

from collections.abc import Iterable, Sequence

import polars as pl

from fmeca.languages import pattern_of
from fmeca.sheets import ROW
from fmeca.study.parsing import parse
from fmeca.study.rows.body import INDEX, Body, all_of, any_of, how_many, number
from fmeca.study.rows.skipping import (
    LIVE,
    NEW_HEADER,
    OTHER_TABLE,
    SKIP,
    SPARE,
    TITLE,
    TOTAL,
    mark_rows,
    opens_with,
)
from fmeca.study.schema import CHAIN

_FAR = 3
"""A row that is more than this below the one before has three blank rows above it."""
_LONGEST_MODE = 120
"""A longer line on its own is a note, and names no failure mode."""
_ROUNDING = 0.051  # A mean that is shown to one decimal is at most 0.05 off.


def _mark_other_widths(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """A document tells how wide each of its tables is, so its paragraphs and other tables are known for such."""
    region, grid = body.layout.region, body.layout.region.grid
    if grid.separator != "|" or grid.fields is None or frame.is_empty():
        return frame
    widths = pl.lit(region.within(grid.cells.select(ROW, fields=grid.fields))["fields"])
    block = (pl.col(ROW).diff() > 1).fill_null(False).cum_sum()
    marked, width = frame.with_columns(width=widths, block=block), pl.col("width")
    # Markdown's line below a header leaves that as a block of one row.
    header = (pl.len().over("block") == 1) & (width > 1) & (pl.col(ROW).shift(-1) == pl.col(ROW) + 2)
    marked = marked.with_columns(header=(header & (width == width.shift(-1))).fill_null(False))
    marked = marked.with_columns(header=pl.col("header") | pl.col("header").shift(fill_value=False))
    unlike = (width != grid.fields[max(region.start - 1, 0)]).all().over("block")
    other = (pl.col("block") > 0) & (unlike | pl.col("header").first().over("block"))
    rated = all_of(number(c).is_not_null() for c in body.columns(body.layout.rated)) & (
        len(body.layout.rated) > 1
    )
    marked = mark_rows(marked, other & LIVE & (pl.col("width") == 1), TITLE)
    return mark_rows(marked, other & LIVE & ~rated, OTHER_TABLE).drop("width", "block", "header")


def _like_headings(texts: Sequence[str]) -> bool:
    distinct = len(set(texts)) == len(texts)
    return distinct and all(text[0].isupper() and len(text.split()) <= 3 for text in texts)


def _mark_other_table(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """Set aside a table with an unknown header that is pasted below."""
    columns = [column for column in body.columns(body.layout.rated) if column.kind == "number"]
    if len(columns) < 2:
        return frame
    gap = any_of([pl.col(ROW).diff() > 1, pl.col(SKIP).shift().is_in([TITLE, TOTAL])])
    rated = all_of(number(column).is_between(0, 100) for column in columns)
    openers = frame.with_row_index().filter(gap & LIVE)
    openers = openers.filter(~any_of(number(column).is_not_null() for column in columns))
    for row in openers[:200].iter_rows(named=True):
        texts, start = [row[column.letter] for column in columns if row[column.letter]], row["index"]
        if len(set(texts)) < min(2, len(texts) or 2) or any(parse(text).kind != "text" for text in texts):
            continue
        if not frame[start + 1 : start + 6].filter(LIVE, rated).height:
            # Whatever follows, a row that is rated in full and described is never set aside.
            return mark_rows(frame, (start <= INDEX) & ~(rated & body.filled(CHAIN)), OTHER_TABLE)
        if len(texts) == len(columns) and _like_headings(texts):
            frame = mark_rows(frame, (start < INDEX) & ~body.product_fits, OTHER_TABLE)
            return mark_rows(frame, start == INDEX, NEW_HEADER)
    return frame


def _steps(cells: Iterable[str | None]) -> bool:
    """Whether four cells in a row are a number's first multiples, as in a risk matrix and on its axis."""
    numbers = [parse(text).number if text and len(text) <= 20 else None for text in cells]
    return any(
        (k := run[i]) and run[i : i + 4] == [k, 2 * k, 3 * k, 4 * k]
        for run in (numbers, numbers[::-1])
        for i in range(len(run) - 3)
    )


def _lists_scales(block: pl.DataFrame, body: Body) -> bool:
    """Whether the ratings of several factors count through their scales together, with no product."""
    found = (
        block.select(number(c)).to_series().drop_nulls().to_list() for c in body.columns(body.layout.rated)
    )
    runs = [run for run in found if run]
    scale = list(range(1, len(runs[0]) + 1)) if len(runs) >= 2 else []
    counts = len(scale) >= 4 and all(run in (scale, scale[::-1]) for run in runs)
    return counts and not block.select(body.product_fits.any()).item()


def _mark_legends(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """A risk matrix or a legend below the worksheet puts small numbers in the columns of the ratings."""
    last = frame[-60:]
    if last.is_empty() or last[ROW][-1] - last[ROW][0] < last.height:
        return frame
    last = last.with_columns(block=(pl.col(ROW).diff() > 1).fill_null(False).cum_sum(), told=body.own(CHAIN))
    for block in last.partition_by("block")[1:]:
        steps = sum(map(_steps, block.select(c.letter for c in body.layout.columns).rows()))
        axis = steps and not block["told"].any() and body.layout.filled(CHAIN)
        if axis or steps >= max(3, block.height / 2) or _lists_scales(block, body):
            frame = mark_rows(frame, pl.col(ROW).is_in(block[ROW].implode()), OTHER_TABLE)
    return frame


def _mark_appendix(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """Below the last rated row stand keys and lists of revisions: under such a title, or far off with no mode."""
    rated = body.columns(body.layout.rated)
    if len(rated) < 2 or frame.height < 2:
        return frame
    whole = all_of(
        number(c).is_not_null() if c.kind == "number" else pl.col(c.letter).is_not_null() for c in rated
    )
    first = pl.coalesce(column.letter for column in body.layout.own_columns).str.strip_chars_start("#*_ ")
    gap = pl.col(ROW).diff().fill_null(1)
    titled = (gap > 1) & first.str.contains(opens_with("appendices", r"(?:\s*\d+\b.*|\W*)$"))
    moded = (body.filled(["mode"]) & LIVE).cum_max(reverse=True) | ("mode" not in body.layout.roles)
    last = frame[-100:].with_columns(
        opens=(titled | ((gap > _FAR) & ~moded)).fill_null(False), whole=whole & LIVE
    )
    tail = last.filter(~pl.col("whole").cum_max(reverse=True))
    rows = tail.filter(pl.col("opens").cum_max(), tail.height < last.height)[ROW]
    return mark_rows(frame, pl.col(ROW).is_in(rows.implode()) & LIVE, OTHER_TABLE) if len(rows) else frame


def _mark_tail(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """Below the last failure, rows without text may hold a template's default ratings, or the means."""
    rated = body.columns(body.layout.rated)
    last = frame[-500:].with_columns(textless=body.textless).filter(LIVE)
    tail = last.filter(pl.col("textless").cum_min(reverse=True), body.own(body.layout.rated))
    if not 0 < tail.height < last.height:
        return frame
    if tail.height >= 2 and tail.select(c.letter for c in rated).n_unique() == 1:
        return mark_rows(frame, pl.col(ROW).is_in(tail[ROW].implode()), SPARE)
    above = LIVE & (pl.col(ROW) < tail[ROW][0])
    means = all_of((number(c) - number(c).filter(above).mean()).abs() < _ROUNDING for c in rated)
    fraction = any_of(number(c) % 1 != 0 for c in rated)
    sums = all_of(number(c) == number(c).filter(above).sum() for c in rated) & (above.sum() > 2)
    return mark_rows(frame, pl.col(ROW).is_in(tail[ROW].implode()) & ((means & fraction) | sums), TOTAL)


def _mark_notes(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """Lines of prose below the last rated row, after a blank row. A mere list of further failure modes is none."""
    cells = [pl.col(column.letter) for column in body.layout.own_columns]
    last = frame[-500:].with_columns(
        line=(how_many(cell.is_not_null() for cell in cells) <= 1) & ~body.filled(body.layout.rated),
        gap=(pl.col(ROW).diff() > 1).fill_null(False),
        text=pl.coalesce(*cells, pl.lit("")),
    )
    tail = last.filter(pl.col("line").cum_min(reverse=True))
    if not body.layout.rated or not 0 < tail.height < last.height:
        return frame
    text = pl.col("text")
    prose = text.str.contains(r"[:：]$|^[•*·▪–-]\s") | (text.str.len_chars() > _LONGEST_MODE) | ~LIVE
    lines = tail.filter((pl.col("gap") & prose).cum_max())
    return mark_rows(frame, pl.col(ROW).is_in(lines[ROW].implode()) & LIVE, TITLE) if lines.height else frame


def _mark_footers(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """`Max possible` is no failure mode where it ends a table whose other rows all say much more."""
    if len(body.texts) < 3 or frame.height < 4:
        return frame
    texts = how_many(pl.col(column.letter).is_not_null() for column in body.texts)
    label = pl.coalesce(column.letter for column in body.texts)
    figure = label.str.contains(rf"(?i)\b{pattern_of('rows', 'totals')}\b")
    score = (
        body.filled(["rpn"]) & ~body.filled(body.layout.rated) & (number(body.columns(["rpn"])[0]) > 0)
        if "rpn" in body.layout.roles
        else pl.lit(False)
    )
    last = (
        frame[-50:]
        .with_columns(texts=texts, footer=((texts == 1) & (figure | score)).fill_null(False))
        .filter(LIVE)
    )
    tail = last.filter(pl.col("footer").cum_min(reverse=True))
    if tail.is_empty() or (last[: last.height - tail.height]["texts"] < 3).sum() > last.height / 4:
        return frame
    return mark_rows(frame, pl.col(ROW).is_in(tail[ROW].implode()), TOTAL)


BELOW_TABLE = (
    _mark_other_widths,
    _mark_legends,
    _mark_other_table,
    _mark_appendix,
    _mark_tail,
    _mark_notes,
    _mark_footers,
)
