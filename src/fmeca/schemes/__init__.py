"""Ways of scoring risk, as data: scales, formulas, decision tables and the built-in files."""

from fmeca.schemes.classes import Classes
from fmeca.schemes.factor import Factor, Level, Part
from fmeca.schemes.hasse import hasse
from fmeca.schemes.scheme import Scheme
from fmeca.schemes.scoring import score_ratings
from fmeca.schemes.toml import (
    builtin_names,
    builtin_schemes,
    choosable_schemes,
    load_scheme,
    naming_settings,
    schemes_matching_headings,
    to_toml,
)

__all__ = [
    "Classes", "Factor", "Level", "Part", "Scheme", "builtin_names", "builtin_schemes", "choosable_schemes",
    "hasse", "load_scheme", "naming_settings", "schemes_matching_headings", "score_ratings", "to_toml",
]  # fmt: skip
