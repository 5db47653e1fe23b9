"""A frame as CSV in which no text runs as a formula, whichever separator the spreadsheet expects."""

from concurrent.futures import ThreadPoolExecutor
from typing import BinaryIO

import polars as pl

from fmeca.results.formula_guard import BREAK, SIGN, SKIPPED

_ROWS_AT_ONCE = 100_000
_AT_START = f"^({SKIPPED}*)({SIGN})|^([\t\r])"
_INSIDE = f"({BREAK}{SKIPPED}*)({SIGN})"


class _Pieces(list[bytes]):
    """A file that keeps what it is given, without copying it."""

    def write(self, piece: bytes) -> int:
        self.append(piece)
        return len(piece)

    def flush(self) -> None:
        pass


def write_frame(frame: pl.DataFrame, file: BinaryIO, *, bom: bool) -> None:
    if bom:
        file.write("\ufeff".encode())
    # Apart from the rows, because two names may be the same once one has its apostrophe.
    _write_rows(pl.DataFrame({str(i): [name] for i, name in enumerate(frame.columns)}), file)
    _write_rows(frame.rename({name: str(i) for i, name in enumerate(frame.columns)}), file)


def _write_rows(frame: pl.DataFrame, file: BinaryIO) -> None:
    frame = frame.with_columns(pl.col(pl.Categorical, pl.Enum).cast(pl.String))
    texts = [text for text in frame if text.dtype == pl.String and text.null_count() < len(text)]
    starting = [text.name for text in texts if _starts_formula(text)]
    frame = frame.with_columns(pl.col(starting).str.replace_all(_AT_START, "$1'$2$3"))
    written = _write_while_harmless(frame, file) if frame.height > _ROWS_AT_ONCE else 0
    rest = frame[written:]
    inside = [text.name for text in texts if text[written:].str.contains(_INSIDE).any()]
    rest.with_columns(pl.col(inside).str.replace_all(_INSIDE, "$1'$2")).write_csv(file, include_header=False)


def _write_while_harmless(frame: pl.DataFrame, file: BinaryIO) -> int:
    """Gives the count of rows written. Their bytes are searched, which is far quicker than their cells."""
    # Polars turns the next rows into text while these are searched and written.
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(_as_text, frame[:_ROWS_AT_ONCE])
        # It imports NumPy, which only a large frame repays.
        from fmeca.report.csv_bytes import may_hold_formula

        for start in range(0, frame.height, _ROWS_AT_ONCE):
            pieces, end = coming.result(), min(start + _ROWS_AT_ONCE, frame.height)
            coming = pool.submit(_as_text, frame[end : end + _ROWS_AT_ONCE])
            if may_hold_formula(pieces, end - start):
                return start
            for piece in pieces:
                file.write(piece)
    return frame.height


def _as_text(rows: pl.DataFrame) -> list[bytes]:
    pieces = _Pieces()
    rows.write_csv(pieces, include_header=False)  # type: ignore[call-overload]
    return pieces


def _starts_formula(text: pl.Series) -> bool:
    # Comparing is far quicker than matching, and rules out text that starts with a letter or a digit.
    low, high = text.filter(text < "A"), text.filter(text >= "\x80")
    low = low.filter((low < ".") | (low >= "="))
    high = high.filter((high < "\xa1") | ((high >= "\u1680") & (high < "\u3001")) | (high >= "\ufe00"))
    return low.append(high).str.contains(_AT_START).any()
