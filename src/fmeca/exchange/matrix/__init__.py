"""A risk matrix that is kept in a spreadsheet, read as a scheme."""

from fmeca.exchange.matrix.reading import read_matrix

__all__ = ["read_matrix"]
