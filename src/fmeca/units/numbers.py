"""Numbers as people type them, with either decimal mark."""

import math
import re

from fmeca.errors import FmecaError

DIGITS = r"(?:\d{1,3}(?:[ ']\d{3}(?!\d))+(?:[.,]\d+)?|\d+(?:[.,]\d+)*|[.,]\d+)"
_TEN = r"10(?:\^|\*\*)"
_TIMES = rf"(?:[eE]|\s*[x×·*]\s*{_TEN})"
NUMBER = rf"[-+]?(?:{_TEN}[-+]?\d+|{DIGITS}(?:{_TIMES}[-+]?\d+)?)"

_PARTS = rf"([-+]?)({DIGITS})(?:{_TIMES}([-+]?\d+))?"
_RAISED = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")
_GROUPED = r"[1-9]\d{0,2}(?:%s\d{3})+"
_PLAIN = {ord("−"): "-"} | {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}
"""East Asian keyboards type digits and signs at full width."""


def parse_number(text: str, *, decimal_mark: str | None = None, whole: bool = False) -> float | None:
    """The number that `text` is, or None.

    "1,500" is an error unless `decimal_mark` settles it, or `whole` says that a count is expected.
    """
    text = re.sub("[\u00a0\u202f\u2009]", " ", with_powers(text).strip()).translate(_PLAIN)
    if not (match := re.fullmatch(_PARTS, re.sub(rf"^([-+]?){_TEN}", r"\g<1>1e", text))):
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
    # What is too small for a float must not pass for 0.
    return number if math.isfinite(number) and (number or not float(plain)) else None


def with_powers(text: str) -> str:
    """10⁻⁶ as 10^-6."""
    return re.sub("[⁺⁻⁰¹²³⁴-⁹]+", lambda match: "^" + match[0].translate(_RAISED), text)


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
        f"{digits} can mean {thousands} or {float(decimals):g}",
        "Write the one that you mean in that way.",
        code="ambiguous",
    )


def _without_groups(digits: str) -> str | None:
    if digits.count(",") + digits.count(".") <= 1:
        return digits.replace(",", ".")
    for group, decimal in (",.", ".,"):
        if re.fullmatch(_GROUPED % re.escape(group) + rf"(?:{re.escape(decimal)}\d+)?", digits):
            return digits.replace(group, "").replace(decimal, ".")
    return None
