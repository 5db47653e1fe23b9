"""Rank an FMEA worksheet by real risk, beside its RPN and action priority."""

from importlib import import_module
from typing import TYPE_CHECKING

from fmeca.errors import FmecaError

if TYPE_CHECKING:
    from fmeca.api.auditing import audit, design_matrix, design_repair, design_scale
    from fmeca.api.case import case
    from fmeca.api.checks import check, diff
    from fmeca.api.exchange import export, new
    from fmeca.api.outputs import write
    from fmeca.api.ranking import rank
    from fmeca.api.rates import rate
    from fmeca.api.reading import inspect, read
    from fmeca.api.reliability import life, mtbf, plan
    from fmeca.api.studies import actions, criticality, summary
    from fmeca.api.trees import tree
    from fmeca.study import Study

__version__ = "0.1.0"
__all__ = [
    "FmecaError",
    "Study",
    "actions",
    "audit",
    "case",
    "check",
    "criticality",
    "design_matrix",
    "design_repair",
    "design_scale",
    "diff",
    "export",
    "inspect",
    "life",
    "mtbf",
    "new",
    "plan",
    "rank",
    "rate",
    "read",
    "summary",
    "tree",
    "write",
]

# Each is imported when first used, so that `fmeca --help` and one analysis never load another's libraries.
_HOMES = {
    "api.auditing": ("audit", "design_matrix", "design_repair", "design_scale"),
    "api.case": ("case",),
    "api.checks": ("check", "diff"),
    "api.exchange": ("export", "new"),
    "api.outputs": ("write",),
    "api.ranking": ("rank",),
    "api.reading": ("inspect", "read"),
    "api.rates": ("rate",),
    "api.reliability": ("life", "mtbf", "plan"),
    "api.trees": ("tree",),
    "api.studies": ("actions", "criticality", "summary"),
    "study": ("Study",),
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"fmeca.{home}"), name)
        raise AttributeError(f"module 'fmeca' has no attribute '{name}'")
