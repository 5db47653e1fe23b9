"""Every file that a study can be had as."""

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from fmeca.analyses.declaring import Analysis
from fmeca.study import Study
from fmeca.web.access import InWorkspace, Viewer
from fmeca.web.forms import EXPORTS, ON_PAPER
from fmeca.web.offered import RESULT_PAGES
from fmeca.web.pages.results import ask, formats_for
from fmeca.web.pages.shell import study_page
from fmeca.workspace.round_trip.download import known_cautions, why_plain

router = APIRouter()


def _why_unavailable(analysis: Analysis, study: Study | None) -> str | None:
    """Stands in place of buttons that could only give a refusal."""
    if analysis.needs is None:
        return None
    return "Needs more data" if ask(study, analysis.needs.lacks) else ask(study, analysis.needs.waits)


@router.get("/studies/{study}/downloads")
def downloads(request: Request, membership: Viewer, workspace: InWorkspace) -> HTMLResponse:
    version = workspace.load(membership.study)
    study = version.readable
    reports = [
        (
            analysis,
            f"{key}?tab={analysis.name}",
            formats_for(analysis, study),
            _why_unavailable(analysis, study),
        )
        for key, tabs in RESULT_PAGES.items()
        for analysis in tabs
    ]
    exports = EXPORTS if study and (study.layouts or not study.worksheet_sheets) else {}
    context = {
        "exports": exports,
        "on_paper": ON_PAPER,
        "reports": reports,
        "cautions": known_cautions(version),
        "is_own": not why_plain(version),
    }
    return study_page(request, membership, "downloads.html", version=version, **context)
