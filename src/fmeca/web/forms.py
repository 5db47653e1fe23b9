"""A study on a standard form, as one file to download."""

from pathlib import Path
from tempfile import TemporaryDirectory

from fmeca.errors import FmecaError, suggest
from fmeca.exchange.forms import FORMS, PDF, Written, export_study
from fmeca.results import listed
from fmeca.study import Study
from fmeca.workspace.archives import zipped

EXPORTS = {
    "aiag-vda": ("AIAG & VDA form", "The form of the 2019 handbook, for design, process or MSR."),
    "aiag-4": ("AIAG form, 4th edition", "The older form, with the RPN."),
    "mil-std-1629a": ("MIL-STD-1629A form", "The worksheet of the military standard."),
    "study": ("Plain tables", "One workbook, with a tidy sheet for each table of the study."),
    "study-csv": ("Plain tables as CSV", "The same tables as a zip of CSV files, for version control."),
    "msr-xml": ("MSR XML", "The exchange format of other FMEA programs."),
}
"""The title of each, and what it is."""
ON_PAPER = [form for form in EXPORTS if FORMS.get(form) == ".xlsx"]


def exported(study: Study, form: str, date: str | None = None, *, pdf: bool = False) -> Written:
    if form not in EXPORTS:
        raise FmecaError(f'there is no form "{form}"', suggest(form, EXPORTS), code="unknown-name")
    if pdf and form not in ON_PAPER:
        remedy = f"Choose {listed(ON_PAPER, last='or')}."
        raise FmecaError(f"the form {form} is for programs, and has no PDF", remedy, code="wrong-ending")
    return export_study(study, form.removesuffix("-csv"), PDF if pdf else FORMS.get(form, ""), None, date)


def one_file(written: Written, form: str) -> tuple[bytes, str]:
    """Its bytes and its ending. Several files, such as a workbook and its scheme, come as a zip."""
    ending = FORMS.get(form, "")
    with TemporaryDirectory(prefix="fmeca-") as empty:
        # Nothing is written. In an empty folder, no file is left out for being there already.
        files = {path.name: data for path, data in written.placed(Path(empty, form + ending)).items()}
    if ending and len(files) == 1:
        return files[form + ending], ending
    return zipped(files), ".zip"
