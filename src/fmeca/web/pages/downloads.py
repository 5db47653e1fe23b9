"""Every file that a study can be had as."""

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from fmeca.web.access import Viewer
from fmeca.web.analyses.exports import EXPORTS
from fmeca.web.analyses.of_study import OF_STUDY
from fmeca.web.bench import Benched
from fmeca.web.pages.results import PAGES, formats_of, learn
from fmeca.web.pages.shell import study_page

router = APIRouter()


@router.get("/studies/{study}/downloads")
def downloads(request: Request, seat: Viewer, bench: Benched) -> HTMLResponse:
    state = bench.state(seat.study)
    study = state.readable
    reports = [
        (analysis, f"{key}?tab={analysis.name}", formats_of(analysis, study), learn(study, analysis.lacks))
        for key, (_, names) in PAGES.items()
        for analysis in (OF_STUDY[name] for name in names)
    ]
    return study_page(request, seat, "downloads.html", state=state, exports=EXPORTS, reports=reports)
