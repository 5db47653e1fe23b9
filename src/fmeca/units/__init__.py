"""Quantities with units. Pint is imported only when two different units have to be compared."""

from fmeca.units.numbers import parse_number
from fmeca.units.quantity import Quantity, parse_quantity
from fmeca.units.unit import Unit, parse_unit

__all__ = ["Quantity", "Unit", "parse_number", "parse_quantity", "parse_unit"]
