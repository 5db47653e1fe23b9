"""A quick search of written CSV for any place where a formula could start."""

import numpy as np

_FIRST_BYTES = list(b"=+-@\xc2\xe1\xe2\xe3\xef")
"""In UTF-8, of the signs and of the blanks beyond ASCII."""


def may_hold_formula(pieces: list[bytes], rows: int) -> bool:
    return _has_breaks(pieces, rows) and any(map(_has_sign_after_break, pieces))


def _has_breaks(pieces: list[bytes], rows: int) -> bool:
    """Whether there is any semicolon, tab or line break beside the rows' own ends."""
    controls = (np.count_nonzero(np.frombuffer(piece, np.uint8) <= ord("\r")) for piece in pieces)
    return any(b";" in piece for piece in pieces) or sum(map(int, controls)) > rows


def _has_sign_after_break(piece: bytes) -> bool:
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
