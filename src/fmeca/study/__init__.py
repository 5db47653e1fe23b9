"""Typed tables from grids. `pipeline/reading.py` has the steps."""

from fmeca.study.columns import AFTER
from fmeca.study.config import Options
from fmeca.study.pipeline import (
    RATES,
    RATINGS,
    Inspection,
    Study,
    build_study,
    inspect_study,
    open_book,
    word_counter,
)

__all__ = [
    "AFTER",
    "RATES",
    "RATINGS",
    "Inspection",
    "Options",
    "Study",
    "build_study",
    "inspect_study",
    "open_book",
    "word_counter",
]
