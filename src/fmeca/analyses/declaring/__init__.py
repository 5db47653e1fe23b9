"""What an analysis is declared with. Nothing heavy is imported here, because `fmeca --help` loads it."""

from fmeca.analyses.declaring.needs import LOGS, WORKSHEET, Needs
from fmeca.analyses.declaring.options import Option, Parameter, keywords_of
from fmeca.analyses.declaring.record import Analysis, analysis
from fmeca.analyses.declaring.registry import all_analyses, analyses_of, command_names, summary_of
from fmeca.analyses.declaring.shared import (
    DATE,
    PAPER,
    Changes,
    Confidence,
    Data,
    Reading,
    Source,
    Threshold,
    View,
)

__all__ = [
    "DATE", "LOGS", "PAPER", "WORKSHEET", "Analysis", "Changes", "Confidence", "Data", "Needs", "Option",
    "Parameter", "Reading", "Source", "Threshold", "View", "all_analyses", "analyses_of", "analysis",
    "command_names", "keywords_of", "summary_of",
]  # fmt: skip
