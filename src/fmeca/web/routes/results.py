"""The results of a study. Each analysis has a route of its own, so that OpenAPI can list its options."""

from fastapi import APIRouter, Request, Response

from fmeca.analyses.declaring import Analysis
from fmeca.errors import named_by
from fmeca.report.printing import printing_of
from fmeca.web.access import InWorkspace, Viewer
from fmeca.web.fields import (
    OF_THE_FILE,
    ChosenDate,
    ChosenPaper,
    Format,
    ListedAnalysis,
    formats_of,
    listed_as,
    read_fields,
    schema_of,
    study_fields,
)
from fmeca.web.limits import working_on
from fmeca.web.naming import Pages
from fmeca.web.offered import OF_STUDY
from fmeca.web.rendering import respond
from fmeca.web.saving import ChosenVersion
from fmeca.workspace.results import result_of

router = APIRouter(prefix="/studies/{study}/results", tags=["results"])


@router.get("")
def list_results(membership: Viewer) -> list[ListedAnalysis]:
    """The analyses of a study, with their options and formats."""
    return [listed_as(analysis, study_fields(analysis)) for analysis in OF_STUDY.values()]


def _add(analysis: Analysis) -> None:
    fields = study_fields(analysis)
    naming = Pages([field for field in fields if field.option.stored == "field"])

    def result(
        request: Request,
        membership: Viewer,
        workspace: InWorkspace,
        format: Format = "json",
        number: ChosenVersion = None,
        paper: ChosenPaper = None,
        date: ChosenDate = None,
    ) -> Response:
        given = [
            pair for pair in request.query_params.multi_items() if pair[0] not in (*OF_THE_FILE, "version")
        ]
        version = workspace.load(membership.study, number)
        stem = f"{workspace.studies.name(membership.study)[:80]} v{version.number} {analysis.title.lower()}"
        with named_by(naming):
            # First, so that a mistyped option is refused without waiting its turn.
            values, printing = read_fields(fields, given), printing_of(paper, date)
            with working_on(version, heavy=analysis.heavy):
                response = respond(result_of(version, analysis, values), format, stem, printing)
        response.headers["X-Study-Version"] = str(version.number)
        return response

    parameters = [
        {
            "name": field.name,
            "in": "query",
            "description": schema_of(field)["description"],
            "schema": schema_of(field),
        }
        for field in fields
    ]
    router.get(
        f"/{analysis.name}",
        name=f"result_{analysis.name}",
        summary=analysis.title,
        description=f"{analysis.about} Formats: {', '.join(formats_of(analysis))}.",
        openapi_extra={"parameters": parameters},
    )(result)


for _analysis in OF_STUDY.values():
    _add(_analysis)
