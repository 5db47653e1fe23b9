"""A frame as CSV in which no text runs as a formula, whichever separator the spreadsheet expects."""

from typing import BinaryIO

import numpy as np
import polars as pl

from fmeca.results.formula_guard import BREAK, SIGN, SKIPPED

_ROWS_AT_ONCE = 200_000
_AT_START = f"^({SKIPPED}*)({SIGN})|^([\t\r])"
_INSIDE = f"({BREAK}{SKIPPED}*)({SIGN})"
_FIRST_BYTES = list(b"=+-@\xc2\xe1\xe2\xe3\xef")
"""In UTF-8, of the signs and of the blanks beyond ASCII."""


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
    # Searching the written bytes is several times as quick as searching the cells.
    for start in range(0, frame.height, _ROWS_AT_ONCE):
        rows, pieces = frame[start : start + _ROWS_AT_ONCE], _Pieces()
        rows.write_csv(pieces, include_header=False)  # type: ignore[call-overload]
        if _has_breaks(pieces, rows.height) and any(map(_may_hold_formula, pieces)):
            inside = [text.name for text in texts if text.str.contains(_INSIDE).any()]
            rest = frame[start:].with_columns(pl.col(inside).str.replace_all(_INSIDE, "$1'$2"))
            rest.write_csv(file, include_header=False)
            return
        for piece in pieces:
            file.write(piece)


def _starts_formula(text: pl.Series) -> bool:
    # Comparing is far quicker than matching, and rules out text that starts with a letter or a digit.
    low, high = text.filter(text < "A"), text.filter(text >= "\x80")
    low = low.filter((low < ".") | (low >= "="))
    high = high.filter((high < "\xa1") | ((high >= "\u1680") & (high < "\u3001")) | (high >= "\ufe00"))
    return low.append(high).str.contains(_AT_START).any()


def _has_breaks(pieces: list[bytes], rows: int) -> bool:
    """Whether there is any semicolon, tab or line break beside the rows' own ends."""
    controls = (np.count_nonzero(np.frombuffer(piece, np.uint8) <= ord("\r")) for piece in pieces)
    return any(b";" in piece for piece in pieces) or sum(map(int, controls)) > rows


def _may_hold_formula(piece: bytes) -> bool:
    """Whether a break is followed, past any spaces and quotes, by what could begin a sign or a rarer blank."""
    data = np.frombuffer(piece, np.uint8)
    breaks = np.flatnonzero(data <= ord("\r")), np.flatnonzero(data == ord(";"))
    # The piece before may have ended in a break.
    places = np.concatenate([[-1], *breaks]) + 1
    while len(places := places[places < len(data)]):
        following = data[places]
        if np.isin(following, _FIRST_BYTES, kind="table").any():
            return True
        places = places[((following > ord("\r")) & (following <= ord(" "))) | (following == ord('"'))] + 1
    return False
