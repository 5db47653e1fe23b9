"""Reading and writing scheme files."""

from fmeca.schemes.toml.building import build
from fmeca.schemes.toml.catalogue import GREATEST_WEIGHT, builtin_names, named_document, unknown_scheme
from fmeca.schemes.toml.files import SPREADSHEETS, to_toml
from fmeca.schemes.toml.loading import (
    builtin_schemes,
    choosable_schemes,
    load_scheme,
    naming_settings,
    schemes_matching_headings,
)
from fmeca.schemes.toml.read_classes import MAX_CELLS
from fmeca.schemes.toml.section import Document
from fmeca.schemes.toml.settings import BadSettingError, with_settings
from fmeca.schemes.toml.values import constant_as_written

__all__ = [
    "GREATEST_WEIGHT", "MAX_CELLS", "SPREADSHEETS", "BadSettingError", "Document", "build", "builtin_names",
    "builtin_schemes", "choosable_schemes", "constant_as_written", "load_scheme", "named_document",
    "naming_settings", "schemes_matching_headings", "to_toml", "unknown_scheme", "with_settings",
]  # fmt: skip
