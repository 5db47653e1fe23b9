"""The scales that a worksheet is rated on, and the scheme that fits them."""

from fmeca.study.scales.fine_kinney import FINE_KINNEY_REASON, as_fine_kinney
from fmeca.study.scales.legends import Legend, find_legends
from fmeca.study.scales.quantities import BY_TIME, bare_unit
from fmeca.study.scales.scale_inference import ScaleUsage, describe_order, find_usages
from fmeca.study.scales.scheme_selection import SchemeChoice, select_scheme

__all__ = [
    "BY_TIME",
    "FINE_KINNEY_REASON",
    "Legend",
    "ScaleUsage",
    "SchemeChoice",
    "as_fine_kinney",
    "bare_unit",
    "describe_order",
    "find_legends",
    "find_usages",
    "select_scheme",
]  # fmt: skip
