"""A study on a standard form."""

from typing import Annotated, Literal

from fastapi import APIRouter, Path, Query, Response

from fmeca.exchange.forms import DATED, FORMS, PDF
from fmeca.report.printing import printing_of
from fmeca.web.access import InWorkspace, Viewer
from fmeca.web.fields import ChosenDate, ChosenPaper
from fmeca.web.forms import EXPORTS, exported, one_file
from fmeca.web.limits import working_on
from fmeca.web.rendering import download, respond
from fmeca.web.saving import ChosenVersion

router = APIRouter(prefix="/studies/{study}", tags=["files"])


@router.get("/forms/{form}", response_class=Response)
def export_form(
    membership: Viewer,
    workspace: InWorkspace,
    form: Annotated[str, Path(json_schema_extra={"enum": list(EXPORTS)})],
    format: Annotated[
        Literal["file", "pdf", "json", "fragment"], Query(description="json tells what the form leaves out.")
    ] = "file",
    number: ChosenVersion = None,
    paper: ChosenPaper = None,
    date: ChosenDate = None,
) -> Response:
    """The study on a form. If its scheme is a file of its own, the two come as a zip."""
    version = workspace.load(membership.study, number)
    stem = f"{workspace.studies.name(membership.study)[:80]} v{version.number} {form}"
    with working_on(version):
        printing, own = printing_of(paper, date), FORMS.get(form, ".csv")
        printing.check_used([PDF if format == "pdf" else own], dated=DATED)
        written = exported(version.study, form, printing.date, pdf=format == "pdf")
        if format == "pdf":
            return respond(written, format, stem, printing)
        if format != "file":
            return respond(written, format, stem)
        data, ending = one_file(written, form)
    return download(data, stem + ending)
