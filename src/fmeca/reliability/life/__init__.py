"""Life data analysis."""

from fmeca.reliability.life.data import life_table, outcomes
from fmeca.reliability.life.fit import Life, fit_life

__all__ = ["Life", "fit_life", "life_table", "outcomes"]
