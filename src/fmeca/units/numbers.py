"""Numbers as people type them, with either decimal mark."""

import math
import re

from fmeca.errors import FmecaError

DIGITS = r"(?:\d{1,3}(?:[ ']\d{3}(?!\d))+(?:[.,]\d+)?|\d+(?:[.,]\d+)*|[.,]\d+)"
NUMBER = rf"[-+]?{DIGITS}(?:[eE][-+]?\d+|\s*[x×·*]\s*10(?:\^|\*\*)[-+]?\d+)?"

_PARTS = rf"([-+]?)({DIGITS})(?:(?:[eE]|\s*[x×·*]\s*10(?:\^|\*\*))([-+]?\d+))?"
_GROUPED = r"[1-9]\d{0,2}(?:%s\d{3})+"


def parse_number(text: str, *, decimal_mark: str | None = None, whole: bool = False) -> float | None:
    """The number that `text` is, or None.

    "1,500" is an error unless `decimal_mark` settles it, or `whole` says that a count is expected.
    """
    match = re.fullmatch(_PARTS, re.sub("[\u00a0\u202f\u2009]", " ", text.strip()).replace("−", "-"))
    if not match:
        return None
    sign, digits, exponent = match.groups()
    digits = re.sub("[ ']", "", digits)
    if not exponent and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
        plain = _one_mark(digits, decimal_mark, whole)
    else:
        plain = _without_groups(digits)
    if plain is None:
        return None
    number = float(f"{sign}{plain}e{exponent or 0}")
    return number if math.isfinite(number) else None


def _one_mark(digits: str, decimal_mark: str | None, whole: bool) -> str | None:
    mark = digits[-4]
    thousands, decimals = digits.replace(mark, ""), digits.replace(mark, ".")
    if decimal_mark:
        return decimals if mark == decimal_mark else thousands
    if whole:
        return thousands
    # 1.125 is an everyday decimal, but 1.500 is as likely a German 1500.
    if mark == "." and not digits.endswith("0"):
        return decimals
    raise FmecaError(
        f"{digits} can mean {thousands} or {float(decimals):g}", "Write the one that you mean in that way."
    )


def _without_groups(digits: str) -> str | None:
    if digits.count(",") + digits.count(".") <= 1:
        return digits.replace(",", ".")
    for group, decimal in (",.", ".,"):
        if re.fullmatch(_GROUPED % re.escape(group) + rf"(?:{re.escape(decimal)}\d+)?", digits):
            return digits.replace(group, "").replace(decimal, ".")
    return None
