"""A ranking written into a copy of the user's own workbook."""

from fmeca.exchange.annotated.annotating import annotated, annotated_copy, is_patchable, unannotated

__all__ = ["annotated", "annotated_copy", "is_patchable", "unannotated"]
