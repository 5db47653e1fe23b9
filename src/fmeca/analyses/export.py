"""Writing a study on a form."""

import datetime
import os
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Unpack

from fmeca.analyses.declaring import DATE, PAPER, Option, Reading, Source, analysis
from fmeca.analyses.files import check_ending, check_new, read, save, typeset
from fmeca.errors import FmecaError, suggest
from fmeca.exchange.forms import DATED, FORMS, PDF, Written, export_study
from fmeca.report.files import check_target
from fmeca.report.printing import printing_of

_FORM = Option(
    "Form",
    "The form to write. By default study, which holds every table, or msr-xml for an .xml file.",
    choices=tuple(FORMS),
)
_OUTPUT = Option(
    "File",
    "An .xlsx or .pdf file, or .xml for msr-xml. For the form study, a name with no extension is a folder of CSV "
    "files. Without it, the command makes up a new name in the current folder, and Python writes nothing.",
    metavar="FILE",
)


def _unused_name(values: dict[str, Any], _: Path | None) -> dict[str, Any]:
    form = values.get("form", "study")
    stem = f"{values['study'].resolve().stem}-{form}"
    stems = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    names = (Path(each + FORMS[form]) for each in stems)
    return {"output": next(name for name in names if not os.path.lexists(name))}


@analysis(
    title="Downloads",
    writes=True,
    command_defaults=_unused_name,
    example=[
        "pump.xlsx --form aiag-vda --output customer.xlsx",
        "pump.xlsx --form aiag-4 --output customer.pdf --date 2027-03-14",
        "pump.xlsx --form msr-xml",
        "pump.xlsx --form study --output pump",
    ],
)
def export(
    study: Source,
    *,
    form: Annotated[str | None, _FORM] = None,
    output: Annotated[str | PathLike[str] | None, _OUTPUT] = None,
    paper: Annotated[str | None, PAPER] = None,
    date: Annotated[datetime.date | str | None, DATE] = None,
    **reading: Unpack[Reading],
) -> Written:
    """Write a study on a standard form, and say what the form leaves out.

    Its scheme's file and its evidence, if it has any, are written beside it.
    """
    path = None if output is None else Path(output)
    if form is None:
        form = "msr-xml" if path and path.suffix.lower() == ".xml" else "study"
    if form not in FORMS:
        raise FmecaError(f'there is no form "{form}"', suggest(form, FORMS), code="unknown-name")
    printing, ending = printing_of(paper, date), path.suffix.lower() if path else FORMS[form]
    printing.check_used([ending or ".csv"], dated=DATED)
    if path is None:
        return export_study(read(study, **reading), form, ending, None, printing.date)
    if ending == PDF and FORMS[form] == ".xlsx":
        check_target(path, [PDF])
        return save(
            typeset(export_study(read(study, **reading), form, PDF, None, printing.date), printing), path
        )
    check_ending(path, form, FORMS[form])
    if path.suffix:
        check_target(path, [FORMS[form]])
    else:
        check_new(path)
    folder = path.parent if path.suffix else path
    return save(export_study(read(study, **reading), form, ending, folder, printing.date), path)
