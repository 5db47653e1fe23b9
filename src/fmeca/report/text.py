"""Text that is safe to show, also where few characters can be encoded. It loads no library."""

import re

# Controls, overrides of the writing direction, and what XML forbids.
_UNPRINTABLE = re.compile(
    r"[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)
_BREAK = re.compile(r"\r\n?|[\x0b\x0c\x85\u2028\u2029]")

STAND_INS = {
    "…": "...", "–": "-", "—": "-", "−": "-", "─": "-", "∞": "inf", "×": "x", "·": "*", "≥": ">=", "≤": "<=",
    "≈": "~", "±": "+/-", "→": "->", "‘": "'", "’": "'", "“": '"', "”": '"', "€": "EUR", "\ufffd": "?",
    "α": "alpha", "β": "beta", "λ": "lambda", "μ": "u", "µ": "u", "χ": "chi", "²": "^2", "\u00a0": " ",
}  # fmt: skip
"""For signs that a code page may lack."""


def printable(text: str, mark: str = "\ufffd") -> str:
    """With plain line breaks, and `mark` for each character that could steer a display."""
    return _UNPRINTABLE.sub(mark, _BREAK.sub("\n", text))


def one_line(text: str, mark: str = "\ufffd") -> str:
    return " ".join(printable(text, mark).split())


def stand_in(error: UnicodeError) -> tuple[str, int]:
    """A handler for `codecs.register_error`."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(STAND_INS.get(sign, "?") for sign in error.object[error.start : error.end]), error.end
