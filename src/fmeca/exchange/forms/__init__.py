"""Studies written out: blank, whole, or on a standard form."""

from fmeca.exchange.forms.blank import blank_study
from fmeca.exchange.forms.examples import copied_example, example_source
from fmeca.exchange.forms.exporting import FORMS, export_study
from fmeca.exchange.forms.result import Written

__all__ = ["FORMS", "Written", "blank_study", "copied_example", "example_source", "export_study"]
