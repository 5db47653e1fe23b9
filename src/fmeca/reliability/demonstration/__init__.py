"""The MTBF that a test or a fleet has shown."""

from fmeca.reliability.demonstration.demonstration import confidence_note, demonstrate, repair_notes
from fmeca.reliability.demonstration.fleet import Fleet, fleet_of
from fmeca.reliability.demonstration.log_options import log_columns, log_sheets
from fmeca.reliability.demonstration.log_selection import LOGS, with_conditions
from fmeca.reliability.demonstration.mtbf import Mtbf
from fmeca.reliability.demonstration.trend import trend_note, trend_of

__all__ = [
    "LOGS",
    "Fleet",
    "Mtbf",
    "confidence_note",
    "demonstrate",
    "fleet_of",
    "log_columns",
    "log_sheets",
    "repair_notes",
    "trend_note",
    "trend_of",
    "with_conditions",
]
