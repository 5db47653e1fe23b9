"""The Open-PSA Model Exchange Format (MEF) for fault trees."""

from fmeca.exchange.mef.reading import read_mef
from fmeca.exchange.mef.writing import write_mef

__all__ = ["read_mef", "write_mef"]
