"""CSV and its kin as a grid.

Polars parses the fields, but it cannot say how many each row had, and it misreads stray quotes. So the
quotes are mended first, and the fields are counted in the text's outline: its separators, quotes and
line ends, with everything else deleted.
"""

import re
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor

import polars as pl

from fmeca.errors import FmecaError
from fmeca.results.formula_guard import BEFORE_SIGN, SIGN
from fmeca.sheets import limits
from fmeca.sheets.cells import BLANKS, numbered, trimmed, without_empty
from fmeca.sheets.grid import ROW, Grid, letter
from fmeca.sheets.text import separators
from fmeca.sheets.text.quoting import mend_quotes

_DECLARED = re.compile(rb'"?sep=([\t!#-~])"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_HEAD = 1 << 18
_EARLY_COLUMNS = 100
_MOST_OUTLINES = 10_000
_ROW_LIKE = 0.85
"""The lines of a quoted cell look like rows if they hold this share of the usual number of separators."""
_RARE_BLANKS = bytes({blank.encode()[0] for blank in BLANKS} - set(b" \r\n"))
"""In UTF-8, every other blank starts with one of these bytes."""
_LONE_RETURN = re.compile(rb"\r(?!\n)")
_GUARD = re.compile(rb"'[=+\-@\t\r\n\xef]")
"""An apostrophe before a sign, whose wide forms start with the last of these bytes."""


def read_delimited(data: bytes, name: str, preferred: str | None) -> tuple[Grid, str, list[str]]:
    """The grid of UTF-8 text, its separator in words, and warnings."""
    data = _without_controls(data)
    warnings: list[str] = []
    if declared := _DECLARED.match(data):
        # Excel does not show this line, so it has no row number.
        separator, data = declared[1].decode(), data[declared.end() :]
    else:
        separator, warnings = separators.choose(data, preferred)
    cells, fields, multiline, unclosed = _read(data, separator)
    if unclosed:
        warnings.append(unclosed)
    if multiline:
        warnings += _quoted_rows_warnings(cells, fields, separator)
        cells = cells.with_columns(pl.exclude(ROW).str.replace_all("\r\n", "\n", literal=True))
    plain = data.isascii()
    possible = (byte for byte in _RARE_BLANKS.replace(separator.encode(), b"") if byte < 128 or not plain)
    rare_blanks = any(byte in data for byte in possible)
    if b"'" in data and _GUARD.search(data):
        cells = _unguarded(cells)
    cells = without_empty(_trim(cells, thorough=multiline or rare_blanks))
    if cells.height < fields.len():
        fields = fields.gather(cells[ROW] - 1)
    if _has_row_names(cells, fields, quoted=data.startswith(b'"')):
        cells, fields = _with_header_moved(cells), fields.clone().scatter(0, fields[1])
        warnings.append(
            "Every row has one field more than the header, so column A was taken for row names, as R writes "
            "them, and the headings were moved one column to the right. If that is wrong, give the last "
            "column a heading."
        )
    grid = Grid(name, cells, fields=fields, separator=separator)
    return grid, separators.NAMES.get(separator, f'"{separator}"'), warnings


def _has_row_names(cells: pl.DataFrame, fields: pl.Series, *, quoted: bool) -> bool:
    """Whether the rows start with an index that has no heading: rising numbers, or names that R quoted."""
    if cells.height < 3 or fields[1] != fields[0] + 1 or fields[0] < 2 or cells.width - 1 != fields[1]:
        return False
    names = cells["A"][1:]
    if (fields[1:] != fields[1]).any() or cells.row(0).count(None) > 1 or names.has_nulls():
        return False
    numbers = names.cast(pl.Int64, strict=False)
    return names.is_unique().all() and (quoted if numbers.has_nulls() else numbers.is_sorted())


def _with_header_moved(cells: pl.DataFrame) -> pl.DataFrame:
    number, *headings = cells.row(0)
    return pl.concat([pl.DataFrame([(number, None, *headings[:-1])], cells.schema, orient="row"), cells[1:]])


def _without_controls(data: bytes) -> bytes:
    if b"\0" in data:
        raise FmecaError(
            f"the text is damaged: line {data.count(10, 0, data.index(0)) + 1:,} holds a zero byte",
            "Copy the file again, or save it again from the program that made it.",
            code="damaged-file",
        )
    return data.removesuffix(b"\x1a")  # DOS ended a file with Ctrl-Z.


def _read(raw: bytes, separator: str) -> tuple[pl.DataFrame, pl.Series, bool, str | None]:
    """The raw cells, the field counts, whether a record has several lines, and a warning on quotes."""
    mark = separator.encode()
    # A large file seldom needs mending, so Polars starts on it while it is being checked.
    guess = _regular_width(raw[: raw.rfind(b"\n", 0, _HEAD) + 1], mark) if len(raw) > _HEAD else None
    early = _parse_in_background(raw, guess, separator) if guess else None
    if early and guess and (cells := _if_regular(raw, mark, early)) is not None:
        return (
            numbered(cells),
            pl.repeat(guess, cells.height, dtype=pl.UInt32, eager=True).alias("fields"),
            False,
            None,
        )
    data, unclosed = mend_quotes(_LONE_RETURN.sub(b"\n", raw) if b"\r" in raw else raw, mark)
    fields, multiline = _count_fields(data, mark)
    warning = None
    if unclosed:
        row = _count_fields(data[: unclosed[0]] + b"x", mark)[0].len()
        warning = (
            f"A quote is opened and not closed in row {row:,}{_others(len(unclosed))}, so it was read as "
            "text. Check the cells there, and close or remove the quote."
        )
    data, width = _narrowed(data, mark, fields)
    unchanged = data is raw and width == guess
    cells = early.result() if early and unchanged else _parsed(data, width, separator)
    if not fields.len() - 1 <= cells.height <= fields.len():
        raise ValueError(f"{cells.height:,} of {fields.len():,} rows could be read")
    return numbered(cells), fields, multiline, warning


def _if_regular(data: bytes, mark: bytes, parsed: Future[pl.DataFrame]) -> pl.DataFrame | None:
    """The cells, if each line is a full row with no quote in its text. Then their bytes add up to the file's."""
    after_quotes = re.findall(rb'(?s)"[^"]*+"(.?)', data) if b'"' in data else []
    if not set(after_quotes) <= {mark, b"\r", b"\n", b""}:
        return None
    lines, quotes = data.count(b"\n"), 2 * len(after_quotes)
    returns = data.count(b"\r") if b"\r" in data else 0
    if parsed.exception() or (returns and _LONE_RETURN.search(data)):
        return None
    cells = parsed.result()
    text = sum(cells.select(pl.all().str.len_bytes().cast(pl.UInt64).sum()).row(0))
    size = text + cells.height * (cells.width - 1) + lines + returns + quotes
    if cells.height != lines + (not data.endswith(b"\n")) or size != len(data):
        return None
    limits.check_shape(*cells.shape)
    return cells


def _parse_in_background(data: bytes, width: int, separator: str) -> Future[pl.DataFrame]:
    # Polars' own background query aborts the process if its result is never fetched.
    pool = ThreadPoolExecutor(1)
    future = pool.submit(_parsed, data, width, separator)
    pool.shutdown(wait=False)
    return future


def _regular_width(head: bytes, mark: bytes) -> int | None:
    """The most fields in a row of these lines, unless they already need mending."""
    if _LONE_RETURN.search(head) or mend_quotes(head, mark)[0] is not head:
        return None
    width = _count_fields(head, mark)[0].max()
    return width if isinstance(width, int) and width <= _EARLY_COLUMNS else None


def _count_fields(data: bytes, mark: bytes) -> tuple[pl.Series, bool]:
    """How many fields each record has, and whether any record runs over several lines."""
    outline = data.translate(None, bytes(set(range(256)) - set(mark + b'"\n')))
    if not data.endswith(b"\n"):
        outline += b"\n"
    lines = outline.count(b"\n")
    if lines <= limits.MAX_ROWS and (fields := _fields_of_lines(outline)) is not None:
        return fields, False
    if b'"' in outline:
        # Most quoted fields are now a bare pair. Of the rest, every second piece lies between quotes.
        outline = b"".join(outline.replace(b'""', b"").split(b'"')[::2])
    records = outline.count(b"\n")
    limits.check_shape(records, 1)
    marks = pl.read_lines(outline).to_series().str.len_bytes()
    return (marks + 1).cast(pl.UInt32).alias("fields"), records < lines


def _fields_of_lines(outline: bytes) -> pl.Series | None:
    """The quick way, if each line is a whole record. A million lines have only a few distinct outlines."""
    # Polars' reader takes milliseconds to start, which a small file does not repay.
    small = len(outline) < _HEAD
    lines = (
        pl.Series(outline.decode("latin-1").split("\n")[:-1]) if small else pl.read_lines(outline).to_series()
    )
    distinct = lines.unique()
    if len(distinct) > _MOST_OUTLINES or any(line.count('"') % 2 for line in distinct):
        return None
    counts = pl.Series([sum(map(len, line.split('"')[::2])) + 1 for line in distinct], dtype=pl.UInt32)
    return counts.gather(lines.cast(pl.Enum(distinct)).to_physical()).alias("fields")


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
            code="over-limit",
            cell=f"{letter(width)}{row + 1}",
        )
    limits.check_shape(fields.len(), width)
    return data, width


def _parsed(data: bytes, width: int, separator: str) -> pl.DataFrame:
    # Polars takes text that starts with "x^" for a zlib stream, and refuses one that is empty.
    shield = data[:2] in (b"", b"x^", b"x\x01")
    rows = pl.scan_csv(
        b"\n" + data if shield else data,
        has_header=False,
        separator=separator,
        schema={letter(number + 1): pl.String for number in range(width)},
        missing_columns="insert",
    )
    # Picking rows from many chunks is ten times as slow as joining the chunks first.
    return rows.slice(int(shield)).collect().rechunk()


def _unguarded(cells: pl.DataFrame) -> pl.DataFrame:
    """Without the apostrophes that guard text from being taken for a formula."""
    text = pl.exclude(ROW).str.replace_all(f"({BEFORE_SIGN})'({SIGN})", "$1$2")
    return cells.with_columns(text.str.replace(r"^ *'([\t\n])", "$1"))


def _trim(cells: pl.DataFrame, *, thorough: bool) -> pl.DataFrame:
    text = pl.exclude(ROW)
    if thorough:
        cells = cells.with_columns(text.str.strip_chars(BLANKS))
    # Empty text, and text that starts with a space, sorts before "(". Comparing is cheap.
    odd = cells.select((text < "(").any() | text.str.ends_with(" ").any())
    names = [column.name for column in odd if column.item()]
    if not names:
        return cells
    return cells.with_columns(trimmed(pl.col(names)))


def _quoted_rows_warnings(cells: pl.DataFrame, fields: pl.Series, separator: str) -> Sequence[str]:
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
        like_rows = inside + pl.col("fields") - 1 >= _ROW_LIKE * (breaks + 1) * (usual - 1)
        multiline = counted.select(ROW, name, "fields").filter(text.str.contains("\n", literal=True))
        rows = multiline.filter(inside > 0, like_rows)
        places += [(row, number, name) for row in rows[ROW]]
    if not places:
        return ()
    row, _, name = min(places)
    return (
        f"Cell {name}{row}{_others(len(places))} is quoted over several lines that look like rows. "
        "They were read as one cell. If they are rows, remove the quote that opens the cell.",
    )


def _others(count: int) -> str:
    return f" (and {count - 1:,} more)" if count > 1 else ""
