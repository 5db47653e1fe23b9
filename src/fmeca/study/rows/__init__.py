"""Which rows of a worksheet hold failure modes, and what their blank cells stand for."""

from fmeca.study.rows.body import Body, any_of, number, source
from fmeca.study.rows.fill_down import EFFECT_ONLY, GROUP, TEXTLESS, TITLED, read_rows
from fmeca.study.rows.skipping import EXAMPLE, NEW_HEADER, WRAPPED, list_skipped

__all__ = [
    "EFFECT_ONLY", "EXAMPLE", "GROUP", "NEW_HEADER", "TEXTLESS", "TITLED",
    "WRAPPED", "Body", "any_of", "list_skipped", "number",
    "read_rows", "source",
]  # fmt: skip
