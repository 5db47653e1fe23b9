"""Typed tables from grids. The words that find their columns are data, in the TOML files here."""

from fmeca.study.inspection import Inspection, inspect_study
from fmeca.study.layout import AFTER
from fmeca.study.model import Study
from fmeca.study.options import Options
from fmeca.study.reading import build_study, open_book

__all__ = [
    "AFTER",
    "Inspection",
    "Options",
    "Study",
    "build_study",
    "inspect_study",
    "open_book",
]
