"""What a hazard log is judged against: the risk matrix, and the design targets."""

from fmeca.risk.hazards.matrix import HazardMatrix, Level, highest_acceptable, matrix_of
from fmeca.risk.hazards.rates import DesignTargets, StatedRate, design_targets, stated_rate

__all__ = [
    "DesignTargets",
    "HazardMatrix",
    "Level",
    "StatedRate",
    "design_targets",
    "highest_acceptable",
    "matrix_of",
    "stated_rate",
]
