"""Rank an FMEA worksheet by real risk, beside its RPN and action priority."""

from importlib import import_module
from typing import TYPE_CHECKING

from fmeca.errors import FmecaError

if TYPE_CHECKING:
    from fmeca.api.auditing import audit, design_matrix, design_repair, design_scale
    from fmeca.api.outputs import write
    from fmeca.api.ranking import rank
    from fmeca.api.reading import inspect, read
    from fmeca.risk import Ranking
    from fmeca.study import Study

__version__ = "0.1.0"
__all__ = [
    "FmecaError",
    "Ranking",
    "Study",
    "audit",
    "design_matrix",
    "design_repair",
    "design_scale",
    "inspect",
    "rank",
    "read",
    "write",
]

# Each is imported when first used, so that `fmeca --help` and one analysis never load another's libraries.
_HOMES = {
    "Ranking": "risk",
    "Study": "study",
    **dict.fromkeys(("audit", "design_matrix", "design_repair", "design_scale"), "api.auditing"),
    "inspect": "api.reading",
    "rank": "api.ranking",
    "read": "api.reading",
    "write": "api.outputs",
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'fmeca' has no attribute '{name}'")
        return getattr(import_module(f"fmeca.{_HOMES[name]}"), name)
