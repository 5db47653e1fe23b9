"""The sign-in page. It is a plain form, which password managers understand."""

from typing import Annotated

from fastapi import APIRouter, Form, HTTPException, Query, Request, Response
from fastapi.responses import RedirectResponse

from fmeca.store import accounts
from fmeca.web import sessions
from fmeca.web.guard import SIGN_IN
from fmeca.web.templating import page
from fmeca.web.throttle import try_password

router = APIRouter()

Target = Annotated[str, Query(alias="next")]


@router.get(SIGN_IN)
def form(request: Request, target: Target = "/") -> Response:
    if sessions.identify(request):
        return RedirectResponse(sessions.local_path(target), 303)
    return _form(request)


@router.post(SIGN_IN)
def sign_in(
    request: Request,
    name: Annotated[str, Form()] = "",
    password: Annotated[str, Form()] = "",
    target: Target = "/",
) -> Response:
    try:
        account = try_password(request, name, password)
    except HTTPException as error:
        refused = _form(request, name, error.detail, error.status_code)
        refused.headers.update(error.headers or {})
        return refused
    if account is None:
        return _form(request, name, "The name or the password is wrong.", 403)
    response = RedirectResponse(sessions.local_path(target), 303)
    sessions.sign_in(request, response, account)
    return response


def _form(request: Request, name: str = "", message: str = "", status: int = 200) -> Response:
    alone = accounts.lone_user(request.app.state.engine) is not None
    return page(request, "sign_in.html", status=status, alone=alone, name=name, message=message)
