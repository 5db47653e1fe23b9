"""Opening what an analysis is given, and saving what it makes."""

from fmeca.analyses.files.annotating import check_copy, write_copy
from fmeca.analyses.files.reading import open_data, open_source, read, read_stored, texts_of
from fmeca.analyses.files.schemes import (
    SCHEME,
    MatrixClasses,
    MatrixSheet,
    SchemeChanges,
    SchemeSource,
    open_scheme,
    read_scheme,
)
from fmeca.analyses.files.writing import check_ending, check_new, save, typeset

__all__ = [
    "SCHEME", "MatrixClasses", "MatrixSheet", "SchemeChanges", "SchemeSource", "check_copy", "check_ending",
    "check_new", "open_data", "open_scheme", "open_source", "read", "read_scheme", "read_stored", "save",
    "texts_of", "typeset", "write_copy",
]  # fmt: skip
