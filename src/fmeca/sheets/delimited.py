"""CSV and its kin as a grid.

Polars parses the fields, but it cannot say how many each row had, and it misreads stray quotes. So the
quotes are mended first, and the fields are counted in the text's outline: its separators, quotes and
line ends, with everything else deleted.
"""

import re
from collections.abc import Sequence

import polars as pl

from fmeca.errors import FmecaError
from fmeca.sheets import limits, separators
from fmeca.sheets.cells import numbered, trimmed, without_empty
from fmeca.sheets.grid import ROW, Grid, letter
from fmeca.sheets.quoting import mend_quotes

_DECLARED = re.compile(rb'"?sep=([\t!#-~])"?[,;\t]*\r?\n', re.IGNORECASE)
_LONE_RETURN = re.compile(rb"\r(?!\n)")


def read_delimited(data: bytes, name: str, preferred: str | None) -> tuple[Grid, str, list[str]]:
    """The grid of UTF-8 text, its separator in words, and warnings."""
    data = _plain_lines(data)
    if declared := _DECLARED.match(data):
        # Excel does not show this line, so it has no row number.
        separator, warnings, data = declared[1].decode(), [], data[declared.end() :]
    else:
        separator, doubts = separators.choose(data, preferred)
        warnings = list(doubts)
    mark = separator.encode()
    data, unclosed = mend_quotes(data, mark)
    fields, multiline = _count_fields(data, mark)
    if unclosed:
        row = _count_fields(data[: unclosed[0]] + b"x", mark)[0].len()
        warnings.append(
            f"A quote is opened and not closed in row {row:,}{_others(len(unclosed))}, so it was read as text. "
            "Check the cells there, and close or remove the quote."
        )
    cells = _parse(*_narrowed(data, mark, fields), separator, fields.len())
    if multiline:
        warnings += _swallowed(cells, fields, separator)
        cells = cells.with_columns(pl.exclude(ROW).str.replace_all("\r\n", "\n", literal=True))
    # In UTF-8, each character of no width starts with one of these two bytes.
    cells = without_empty(_trim(cells, zero_width=b"\xe2" in data or b"\xef" in data))
    if cells.height < fields.len():
        fields = fields.gather(cells[ROW] - 1)
    return Grid(name, cells, fields=fields), separators.NAMES.get(separator, f'"{separator}"'), warnings


def _plain_lines(data: bytes) -> bytes:
    if b"\0" in data:
        raise FmecaError(
            f"the text is damaged: line {data.count(10, 0, data.index(0)) + 1:,} holds a zero byte",
            "Copy the file again, or save it again from the program that made it.",
        )
    data = data.removesuffix(b"\x1a")  # DOS ended a file with Ctrl-Z.
    return _LONE_RETURN.sub(b"\n", data) if b"\r" in data else data


def _count_fields(data: bytes, mark: bytes) -> tuple[pl.Series, bool]:
    """How many fields each record has, and whether any record runs over several lines."""
    outline = data.translate(None, bytes(set(range(256)) - set(mark + b'"\n')))
    if not data.endswith(b"\n"):
        outline += b"\n"
    lines = outline.count(b"\n")
    if b'"' in outline:
        # Most quoted fields are now a bare pair, and replacing is far quicker than matching.
        outline = re.sub(rb'"[^"]*"', b"", outline.replace(b'""', b""))
    records = outline.count(b"\n")
    limits.check_shape(records, 1)
    marks = pl.read_lines(outline).to_series().str.len_bytes()
    return (marks + 1).cast(pl.UInt32).alias("fields"), records < lines


def _narrowed(data: bytes, mark: bytes, fields: pl.Series) -> tuple[bytes, int]:
    """The text and its width, less the empty fields that formatting far to the right leaves."""
    if fields[fields.arg_max() or 0] > limits.MAX_COLUMNS:
        data = re.sub(rb'("[^"]*")|(?<!%b)%b++(?![^\r\n])' % (re.escape(mark), re.escape(mark)), rb"\1", data)
        fields = _count_fields(data, mark)[0]
    row = fields.arg_max() or 0
    width: int = fields[row]
    if width > limits.MAX_COLUMNS:
        raise FmecaError(
            f"this value is in column {width:,}, over the limit of {limits.MAX_COLUMNS:,} columns",
            "Delete the cell, or split the table.",
            cell=f"{letter(width)}{row + 1}",
        )
    limits.check_shape(fields.len(), width)
    return data, width


def _parse(data: bytes, width: int, separator: str, records: int) -> pl.DataFrame:
    # Polars takes text that starts with "x^" for a zlib stream.
    shield = data.startswith(b"x")
    cells = pl.read_csv(
        b"\n" + data if shield or not data else data,
        has_header=False,
        separator=separator,
        schema={letter(number + 1): pl.String for number in range(width)},
        missing_columns="insert",
    )[int(shield) :]
    if not records - 1 <= cells.height <= records:
        raise ValueError(f"{cells.height:,} of {records:,} rows could be read")
    return numbered(cells)


def _trim(cells: pl.DataFrame, *, zero_width: bool) -> pl.DataFrame:
    """Trim the cells, and drop the apostrophe that guards text from being taken for a formula."""
    text = pl.exclude(ROW)
    cells = cells.with_columns(trimmed(text) if zero_width else text.str.strip_chars())
    # An empty text and one that starts with an apostrophe both sort before "(", and comparing is cheap.
    odd = [column.name for column in cells.select((text < "(").any()) if column.item()]
    return cells.with_columns(trimmed(pl.col(odd).str.replace(r"^'([=+\-@])", "$1"))) if odd else cells


def _swallowed(cells: pl.DataFrame, fields: pl.Series, separator: str) -> Sequence[str]:
    """Warn of a quoted cell whose lines look like rows: a later inch mark may close a stray quote."""
    usual = fields.filter(fields > 1).mode().max() if (fields > 1).any() else None
    if not isinstance(usual, int):
        return ()
    places: list[tuple[int, int, str]] = []
    counted = cells.with_columns(fields[: cells.height])
    for number, name in enumerate(cells.columns[1:]):
        text = pl.col(name)
        breaks = text.str.count_matches(r"\n[\r\n]*")
        inside = text.str.count_matches(separator, literal=True)
        rows = (
            counted.select(ROW, name, "fields")
            .filter(text.str.contains("\n", literal=True))
            .filter(inside > 0, inside + pl.col("fields") - 1 >= 0.85 * (breaks + 1) * (usual - 1))
        )
        places += [(row, number, name) for row in rows[ROW]]
    if not places:
        return ()
    row, _, name = min(places)
    return (
        f"Cell {name}{row}{_others(len(places))} is quoted over several lines that look like rows of the table. "
        "They were read as one cell. If they are rows, remove the quote that opens the cell.",
    )


def _others(count: int) -> str:
    return f" (and {count - 1:,} more)" if count > 1 else ""
