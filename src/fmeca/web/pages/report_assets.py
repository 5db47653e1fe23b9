"""The report's own style sheet and script, with which pages show a result."""

from fastapi import APIRouter, Response

from fmeca.report.page import asset
from fmeca.web.access import SignedIn

router = APIRouter()


@router.get("/report/page.css")
def style(_: SignedIn) -> Response:
    return Response(asset("page.css"), media_type="text/css")


@router.get("/report/page.js")
def script(_: SignedIn) -> Response:
    return Response(asset("page.js"), media_type="text/javascript")
