"""Ranking failures by risk. Pure functions from a study to a result."""

from fmeca.risk.rank import rank_study
from fmeca.risk.ranking import Ranking

__all__ = ["Ranking", "rank_study"]
