"""The hazard log, life-cycle cost, and the dependability case."""
