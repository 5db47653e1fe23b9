"""Studies written out: blank, whole, or on a standard form."""

from fmeca.exchange.forms.action_columns import with_actions
from fmeca.exchange.forms.blank import blank_study, table_start
from fmeca.exchange.forms.book import STYLES, lines_in, new_workbook, row_height
from fmeca.exchange.forms.examples import copied_example, example_source
from fmeca.exchange.forms.exporting import DATED, FORMS, PDF, export_study
from fmeca.exchange.forms.ratings import code_of
from fmeca.exchange.forms.result import Written
from fmeca.exchange.forms.verbatim import verbatim_bytes, with_decimal_points
from fmeca.exchange.forms.whole import comma_columns

__all__ = [
    "DATED", "FORMS", "PDF", "STYLES", "Written", "blank_study", "code_of", "comma_columns", "copied_example",
    "example_source", "export_study", "lines_in", "new_workbook", "row_height", "table_start",
    "verbatim_bytes", "with_actions", "with_decimal_points",
]  # fmt: skip
