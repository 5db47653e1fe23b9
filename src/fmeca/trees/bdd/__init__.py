"""Binary decision diagrams (BDD) of a fault tree, and its minimal cut sets as a ZBDD."""

from fmeca.trees.bdd.cutsets import minimal_cut_sets
from fmeca.trees.bdd.hazard import hazard_rate
from fmeca.trees.bdd.tree import TreeBdd

__all__ = ["TreeBdd", "hazard_rate", "minimal_cut_sets"]
