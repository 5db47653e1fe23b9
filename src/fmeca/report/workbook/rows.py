"""The rows of a sheet as SpreadsheetML (ECMA-376 part 1, 18.3.1), built a column at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import polars as pl

from fmeca.report import palette
from fmeca.report.workbook.sizes import LINE, count_lines
from fmeca.report.workbook.values import contents, tones
from fmeca.report.workbook.writer import LONGER_TEXTS, Writer
from fmeca.results import Column
from fmeca.results.excel import MOST_CHARACTERS, TALLEST_ROW, check_length
from fmeca.sheets import letter

_CELLS_AT_ONCE = 500_000  # about 30 MB of XML
_FIRST_ROW = 2  # under the header
# XML cannot hold these characters, and turns a carriage return into a line feed. Excel's escape is _xHHHH_.
_CODED = [*range(0x09), *range(0x0B, 0x20), 0xFFFE, 0xFFFF]
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"} | {chr(code): f"_x{code:04X}_" for code in _CODED}

_Part: TypeAlias = pl.Series | str
"""A piece of XML for each row, where a null is nothing, or the same one for all."""


@dataclass(frozen=True)
class SheetField:
    """A column of a sheet, with its values."""

    column: Column
    values: pl.Series
    own: bool
    """From the user's sheet, and not computed."""
    width: int


def escape(texts: pl.Series) -> pl.Series:
    """Text that already looks like an escape gets its underscore escaped, so that it is read back as it was."""
    if not texts.str.contains_any([*_ESCAPES, "_x"]).any():
        return texts
    # The closing underscore is not asked for, as it may be the start of the next escape.
    return texts.str.replace_all("_(x[0-9A-Fa-f]{4})", "_x005F_${1}").str.replace_many(_ESCAPES)


def rows_as_xml(writer: Writer, sheet: str, fields: Sequence[SheetField], rows: range) -> Iterator[bytes]:
    """These rows of the fields, a batch at a time, so that memory does not grow with the table."""
    step = max(_CELLS_AT_ONCE // len(fields), 1)
    for start in range(0, len(rows), step):
        batch = rows[start : start + step]
        numbers = (pl.int_range(len(batch), eager=True) + start + _FIRST_ROW).cast(pl.String)
        parts: list[_Part] = []
        lines = pl.repeat(1, len(batch), dtype=pl.UInt32, eager=True)
        for place, field in enumerate(fields, 1):
            at, values = letter(place), field.values.slice(batch.start, len(batch))
            held = contents(values, field.column, own=field.own)
            texts, content = held["text"], held["number"]
            if texts.count():
                for i in (texts.str.len_bytes() > MOST_CHARACTERS).arg_true():
                    check_length(texts[i], sheet, at + numbers[i], instead=LONGER_TEXTS)
                needed = count_lines(texts, field.width - 2)
                lines = needed.zip_with(needed > lines, lines)
                content = content.fill_null(escape(texts))
            opening, closing = _tags(writer, held, values, field.column)
            parts += [f'<c r="{at}', numbers, opening, content, closing]
        yield _joined(['<row r="', numbers, _heights(lines), *parts, "</row>"])


def _heights(lines: pl.Series) -> pl.Series:
    """The rest of each row's opening tag. Without customHeight, Excel may still fit the row to its text."""
    points = (pl.first() * LINE).clip(upper_bound=TALLEST_ROW)
    tag = pl.when(pl.first() > 1).then(pl.format('" ht="{}">', points)).otherwise(pl.lit('">'))
    return lines.to_frame().select(tag).to_series()


def _joined(parts: Sequence[_Part]) -> bytes:
    """Row after row."""
    rows = pl.concat_str(map(pl.lit, parts), ignore_nulls=True)
    xml: bytes = pl.select(rows.str.join().cast(pl.Binary)).item()
    return xml


def _tags(writer: Writer, held: pl.DataFrame, values: pl.Series, column: Column) -> tuple[_Part, _Part]:
    """What stands before each cell's content, from the end of its reference on, and what stands after it."""
    text = pl.col("text")
    looks = held.select(
        "format",
        is_number=pl.col("number").is_not_null(),
        is_text=text.is_not_null(),
        # Excel's hidden apostrophe, so that the cell is still text after someone edits it.
        quoted=text.str.contains("^[-=+@0-9]"),
        padded=text.str.len_bytes() != text.str.strip_chars().str.len_bytes(),
        tone=tones(values, column) if column.tones else pl.lit(None, pl.Float64),
    )
    # Most columns have one look, or differ in one respect.
    varying = [look.name for look in looks if look.n_unique() > 1]
    if not varying:
        return _tags_of(writer, column, **looks.row(0, named=True))
    # In order of appearance, so that the same table gives the same bytes.
    distinct = looks.unique(varying, keep="first", maintain_order=True)
    tags = [_tags_of(writer, column, **look) for look in distinct.iter_rows(named=True)]
    known = distinct.select(varying).hstack(pl.DataFrame(tags, ["opening", "closing"], orient="row"))
    found = looks.select(varying).join(known, on=varying, how="left", nulls_equal=True, maintain_order="left")
    return found["opening"], found["closing"]


def _tags_of(writer: Writer, column: Column, **look: Any) -> tuple[str, str]:
    style: dict[str, object] = {"num_format": look["format"], "bottom": 1, "bottom_color": palette.RULE}
    if look["is_text"]:
        side = "left" if column.style == "text" else "right"
        style |= {
            "text_wrap": True,
            "align": side,
            "indent": int(side == "left"),
            "quote_prefix": look["quoted"],
        }
    if (tone := look["tone"]) is not None:
        style |= {"bg_color": palette.fill(tone), "font_color": palette.ink(tone)}
    styled = f'" s="{writer.style_number(**style)}"'
    if look["is_text"]:
        # An inline string is never a formula, whatever it starts with.
        space = ' xml:space="preserve"' if look["padded"] else ""
        return f'{styled} t="inlineStr"><is><t{space}>', "</t></is></c>"
    return (f"{styled}><v>", "</v></c>") if look["is_number"] else (styled, "/>")
