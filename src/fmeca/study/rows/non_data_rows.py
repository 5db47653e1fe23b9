"""The rows of a worksheet that hold no failure mode: titles, totals, explanations, spare rows and other tables."""

import re
from collections.abc import Iterable, Sequence

import polars as pl

from fmeca.languages import any_word, pattern_of
from fmeca.sheets import ROW
from fmeca.sheets.regions import HINT, is_questions
from fmeca.study.parsing import parse
from fmeca.study.rows.body import INDEX, Body, all_of, any_of, how_many, number
from fmeca.study.schema import CHAIN, FAILURE, fields_of

SKIP = "skip"
"""The column with the code of the reason why a row is skipped."""
TITLE, TOTAL, NEW_HEADER = "title", "total", "other-header"
CONTINUES, STRUCTURE_ONLY = "continuation", "structure-only"
_OTHER_TABLE, _SPARE = "other-table", "spare"
_REASONS = {
    TITLE: "it is a title, a note or a signature",
    TOTAL: "it is a total",
    NEW_HEADER: "it seems to be the header of another table",
    CONTINUES: "it continues the row above",
    STRUCTURE_ONLY: "it names only an item or a function",
    _OTHER_TABLE: "it belongs to another table",
    _SPARE: "it is empty but for formulas, defaults or numbering",
    "explanation": "it explains the header",
    "first-state": "it opens a record whose ratings stand in the next row",
    "later-state": "it is a later state of the failure mode above",
    "repeated-header": "it repeats the header",
    "effect-only": "it lists an effect or a mode, whose causes are ranked",
}
_FAR = 3
"""A row that is more than this below the one before has three blank rows above it."""
_LONGEST_MODE = 120
"""A longer line on its own is a note, and names no failure mode."""
_ROUNDING = 0.051  # A mean that is shown to one decimal is at most 0.05 off.

_LIVE = pl.col(SKIP).is_null()


def list_skipped(rows: pl.DataFrame, sheet: str, code: pl.Expr) -> pl.DataFrame:
    """These rows as a study lists them, with `sheet`, `row`, `code` and `reason`."""
    listed = rows.with_columns(sheet=pl.lit(sheet), code=code).select(
        "sheet", pl.col(ROW).cast(pl.UInt32), "code"
    )
    return listed.with_columns(reason=pl.col("code").replace_strict(_REASONS, return_dtype=pl.String))


def _opens_with(key: str, rest: str) -> str:
    return f"(?i)^{pattern_of('rows', key)}{rest}"


def _marked(frame: pl.DataFrame, rows: pl.Expr, code: str) -> pl.DataFrame:
    return frame.with_columns(pl.when(rows).then(pl.lit(code)).otherwise(SKIP).alias(SKIP))


def _signed(text: pl.Expr) -> pl.Expr:
    by, of = pattern_of("rows", "signed_by"), pattern_of("rows", "page_of")
    rest = rf"(?:\s*{by}\b|\s*[:：]|\s*$|\s+\d+ {of} \d+$)"
    return text.str.contains(_opens_with("signatures", rest))


def _is_total(body: Body) -> pl.Expr:
    texts = [pl.col(column.letter) for column in body.texts]
    few_texts = how_many(text.is_not_null() for text in texts) <= 1

    def says(rest: str) -> pl.Expr:
        return any_of(text.str.contains(_opens_with("totals", rest)) for text in texts)

    ordinary = all_of(
        number(c).is_in([float(n) for n in range(1, 11)]) for c in body.columns(body.layout.rated)
    )
    undescribed = ~body.filled(FAILURE) & (bool(body.columns(FAILURE)) | ~ordinary)
    opens = pl.coalesce(*texts, pl.lit(None, pl.String)).str.contains(_opens_with("totals", r"\b"))
    what, of = pattern_of("rows", "total_what"), pattern_of("rows", "total_of")
    total = says(rf"(?:\s*[:(=]|\s+{what}\b|\s*$)") | (says(rf"\s+{of}\b") & ~ordinary)
    # The label of a figure below the RPNs often stands in the column before them.
    numbers = [pl.col(column.letter) for column in body.layout.columns if column.kind == "number"]
    labelled = body.textless & any_of(cell.str.contains(_opens_with("totals", r"\b|:$")) for cell in numbers)
    return labelled | ((total | (opens & undescribed)) & (few_texts | ~body.filled(("mode", "cause"))))


def _is_title(body: Body) -> pl.Expr:
    layout = body.layout
    cells = [pl.col(column.letter) for column in layout.own_columns]
    first = pl.coalesce(*(column.letter for column in body.texts), pl.lit(None, pl.String))
    numbered = [pl.col(c.letter).str.contains(r"^\d\d?([.,]\d+)?(\s|$)") for c in body.columns(layout.rated)]
    # A merge across several of the table's own columns makes a banner of the row.
    spanned = how_many(pl.lit(column.place).is_between("left", "right") for column in layout.roles.values())
    banners = layout.region.grid.merges.filter(pl.col("right") > pl.col("left"), spanned >= 3)["top"]
    alone = how_many(cell.is_not_null() for cell in cells) == 1
    after_gap = (pl.col(ROW).diff() > 1).fill_null(False)
    heads = alone & cells[0].is_not_null() & (after_gap | cells[0].str.contains(r":|^[\p{Lu}\d\W]{8,}$"))
    merged = pl.col(ROW).is_in(banners.implode())
    banner = (~body.filled(layout.rated) & (heads | merged)) | (alone & merged)
    # The title block of a printed page has several labels in a row.
    labels = how_many(cell.str.contains(r"^.{2,30}[:：]$") for cell in cells) >= 2
    return (~any_of(numbered) & (_signed(first) | banner)) | (labels & ~all_of(numbered))


def _reasons(body: Body) -> pl.Expr:
    rated = body.columns(body.layout.rated)
    blank = rf"(?i)^(?:{pattern_of('cells', 'placeholders')}|0|\W+)$|^#"
    unset = all_of(pl.col(column.letter).fill_null("0").str.contains(blank) for column in rated)
    return (
        pl.when(_is_total(body))
        .then(pl.lit(TOTAL))
        .when(_is_title(body))
        .then(pl.lit(TITLE))
        .when(unset & body.textless & body.filled(body.layout.rated))
        .then(pl.lit(_SPARE))
        .when(~any_of(pl.col(c.letter).is_not_null() for c in [*body.texts, *rated]) & bool(rated))
        .then(pl.lit(_SPARE))
    )


def _mark_odd(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """Only rows that are not plainly failures are looked at."""
    rated = body.columns(body.layout.rated)
    whole = all_of(pl.col(c.letter).str.len_bytes() <= (4 if c.kind == "number" else 100) for c in rated)
    described = how_many(pl.col(c.letter).is_not_null() for c in body.texts) >= 2
    odd = frame.with_columns(odd=~(whole & described & bool(rated)))["odd"]
    if not odd.any():
        return frame.with_columns(pl.lit(None, pl.String).alias(SKIP))
    # Keep each odd row's predecessor, so that a gap above it is still seen.
    near = frame.filter(odd | odd.shift(-1, fill_value=False)).select(ROW, _reasons(body).alias(SKIP))
    reasons = frame.join(near, on=ROW, how="left", maintain_order="left")
    return reasons.with_columns(pl.when(odd).then(pl.col(SKIP)).alias(SKIP))


def _mark_explanations(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """A template's first row may ask what each column wants, even with sample ratings, or tell it."""
    if frame.is_empty():
        return frame
    row = frame.row(0, named=True)
    rated = [row[c.letter] for c in body.columns(body.layout.rated) if c.kind == "number" and row[c.letter]]
    tells = len(set(rated)) >= 2 and all(parse(text).kind == "text" or len(text) > 30 for text in rated)
    tells |= len(rated) >= 2 and all(text[0] != "(" and HINT.fullmatch(text) for text in rated)
    if len(rated) >= 3 and set(rated) in ({"5"}, {"10"}):
        # The top of each scale may stand below its heading.
        tells |= frame[:2].with_columns(bare=body.textless)["bare"].to_list() == [True, False]
    asking = [
        is_questions([r[c.letter] for c in body.texts if r[c.letter]])
        for r in frame[:3].iter_rows(named=True)
    ]
    if tells or (asking[0] and sum(asking) == 1):
        return _marked(frame, INDEX == 0, "explanation")
    return frame


def _mark_tail(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """Below the last failure, rows without text may hold a template's default ratings, or the means."""
    rated = body.columns(body.layout.rated)
    last = frame[-500:].with_columns(textless=body.textless).filter(_LIVE)
    tail = last.filter(pl.col("textless").cum_min(reverse=True), body.own(body.layout.rated))
    if not 0 < tail.height < last.height:
        return frame
    if tail.height >= 2 and tail.select(c.letter for c in rated).n_unique() == 1:
        return _marked(frame, pl.col(ROW).is_in(tail[ROW].implode()), _SPARE)
    above = _LIVE & (pl.col(ROW) < tail[ROW][0])
    means = all_of((number(c) - number(c).filter(above).mean()).abs() < _ROUNDING for c in rated)
    fraction = any_of(number(c) % 1 != 0 for c in rated)
    sums = all_of(number(c) == number(c).filter(above).sum() for c in rated) & (above.sum() > 2)
    return _marked(frame, pl.col(ROW).is_in(tail[ROW].implode()) & ((means & fraction) | sums), TOTAL)


def _mark_other_widths(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """A document tells how wide each of its tables is, so its paragraphs and other tables are known for such."""
    region, grid = body.layout.region, body.layout.region.grid
    if grid.separator != "|" or grid.fields is None or frame.is_empty():
        return frame
    widths = pl.lit(region.within(grid.cells.select(ROW, fields=grid.fields))["fields"])
    block = (pl.col(ROW).diff() > 1).fill_null(False).cum_sum()
    marked = frame.with_columns(width=widths, block=block)
    other = (pl.col("block") > 0) & (pl.col("width") != grid.fields[max(region.start - 1, 0)]).all().over(
        "block"
    )
    rated = all_of(number(c).is_not_null() for c in body.columns(body.layout.rated)) & (
        len(body.layout.rated) > 1
    )
    marked = _marked(marked, other & _LIVE & (pl.col("width") == 1), TITLE)
    return _marked(marked, other & _LIVE & ~rated, _OTHER_TABLE).drop("width", "block")


def _mark_keys(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """Well below the last failure mode stand keys to the scales, each in the column of its own factor."""
    rated, mode = body.columns(body.layout.rated), body.columns(["mode"])
    if len(rated) < 2 or not mode or frame.height < 2:
        return frame
    failure = body.filled(["mode"]) | all_of(number(column).is_not_null() for column in rated)
    last = frame[-100:].with_columns(far=pl.col(ROW).diff() > _FAR, failure=failure & _LIVE)
    tail = last.filter(~pl.col("failure").cum_max(reverse=True)).filter(
        pl.col("far").fill_null(False).cum_max()
    )
    return (
        _marked(frame, pl.col(ROW).is_in(tail[ROW].implode()) & _LIVE, _OTHER_TABLE) if tail.height else frame
    )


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
    prose = text.str.contains(r"[:：]$|^[•*·▪–-]\s") | (text.str.len_chars() > _LONGEST_MODE) | ~_LIVE
    lines = tail.filter((pl.col("gap") & prose).cum_max())
    return _marked(frame, pl.col(ROW).is_in(lines[ROW].implode()) & _LIVE, TITLE) if lines.height else frame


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
    openers = frame.with_row_index().filter(gap & _LIVE)
    openers = openers.filter(~any_of(number(column).is_not_null() for column in columns))
    for row in openers[:200].iter_rows(named=True):
        texts, start = [row[column.letter] for column in columns if row[column.letter]], row["index"]
        if len(set(texts)) < min(2, len(texts) or 2) or any(parse(text).kind != "text" for text in texts):
            continue
        if not frame[start + 1 : start + 6].filter(_LIVE, rated).height:
            # Whatever follows, a row that is rated in full and described is never set aside.
            return _marked(frame, (start <= INDEX) & ~(rated & body.filled(CHAIN)), _OTHER_TABLE)
        if len(texts) == len(columns) and _like_headings(texts):
            frame = _marked(frame, (start < INDEX) & ~body.product_fits, _OTHER_TABLE)
            return _marked(frame, start == INDEX, NEW_HEADER)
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
            frame = _marked(frame, pl.col(ROW).is_in(block[ROW].implode()), _OTHER_TABLE)
    return frame


def _mark_states(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """Some forms rate a failure again on a row below it, which must not count as one more failure."""
    first, later = (_opens_with(name, r"\s*(?::[\s\d./-]*)?$") for name in ("first_states", "later_states"))
    opens, follows = re.compile(first).match, re.compile(later).match
    for column in body.texts:
        texts = set(filter(None, column.texts))
        if not (any(map(opens, texts)) and any(map(follows, texts))):
            continue
        cell, fresh = pl.col(column.letter), body.own(("mode", "effect", "cause"))
        starts = fresh | cell.str.contains(first)
        state = pl.when(starts).then(False).when(cell.str.contains(later)).then(True)
        frame = _marked(frame, state.forward_fill(), "later-state")
        label = cell.str.contains(first) & ~body.filled(body.per_cause)
        rated_below = (body.merged("cause") & body.own(body.per_cause)).shift(-1)
        return _marked(frame, label & rated_below, "first-state")
    return frame


def set_aside(frame: pl.DataFrame, body: Body) -> pl.DataFrame:
    """Add the column `SKIP`."""
    in_table = (_mark_odd, _mark_explanations, _mark_states, _mark_other_widths)
    for mark in (*in_table, _mark_legends, _mark_other_table, _mark_keys, _mark_tail, _mark_notes):
        frame = mark(frame, body)
    return frame


def titled_item(body: Body) -> pl.Expr:
    """The item that a section's title names: by a label, as in `System element: Impeller`, or by its column."""
    item = fields_of("worksheet")["item"]
    label = rf"(?i)^{any_word((*item.best, *item.words, *item.weak))}\s*[:：]\s*(\S[^\n]*)$"
    cells = [pl.col(column.letter) for column in body.layout.columns]
    name = pl.coalesce(cells).str.extract(label)
    for column in body.columns(["item"]):
        name = name.fill_null(pl.when(~_signed(pl.col(column.letter))).then(column.letter))
    return pl.when(how_many(cell.is_not_null() for cell in cells) == 1).then(name)
