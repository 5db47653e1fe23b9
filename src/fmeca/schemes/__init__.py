"""Ways of scoring risk, as data: scales, formulas, decision tables and the built-in files."""

from fmeca.schemes.catalogue import builtin_names
from fmeca.schemes.classes import Classes, Extra
from fmeca.schemes.describe import SchemeDescription, SchemeList, describe_scheme, list_schemes
from fmeca.schemes.factor import Factor, Level
from fmeca.schemes.formula import Formula
from fmeca.schemes.loading import load_scheme, schemes_with_words
from fmeca.schemes.scale import Scale
from fmeca.schemes.scheme import Scheme

__all__ = [
    "Classes",
    "Extra",
    "Factor",
    "Formula",
    "Level",
    "Scale",
    "Scheme",
    "SchemeDescription",
    "SchemeList",
    "builtin_names",
    "describe_scheme",
    "list_schemes",
    "load_scheme",
    "schemes_with_words",
]
