"""Every refusal as one message: JSON for the API, and a page for a person."""

import errno
import json
import logging
from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.encoders import jsonable_encoder
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from sqlalchemy.exc import DBAPIError, OperationalError
from starlette.exceptions import HTTPException

from fmeca.errors import FmecaError
from fmeca.store.errors import Conflict, Missing
from fmeca.store.writable import why_unwritable
from fmeca.web.headers import HEADERS
from fmeca.web.templating import page
from fmeca.workspace.attachments import ScratchError

_SEE_ROUTES = "The page /reference lists the routes."
# The router refuses with these statuses, in a word or two. Our own 404 is the error `Missing`.
_OF_ROUTER = {
    404: "There is nothing at this address.\nCheck it, or start again from the list of studies.",
    405: f"This address does not take that method.\n{_SEE_ROUTES}",
}
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS)
_UNTRANSLATABLE = "22P05"
"""PostgreSQL's code for a character that the database's encoding lacks."""


class Problem(BaseModel):
    message: str = Field(description="What is wrong, and on the next line what to do.")
    code: str | None = Field(None, description="The kind of fault in the input, such as `missing-table`.")
    file: str | None = None
    sheet: str | None = None
    cell: str | None = None
    conflicts: list[Any] | None = Field(None, description="With status 409: what someone else has changed.")


def in_api(request: Request) -> bool:
    return bool(f"{request.scope['path']}/".startswith("/api/"))


def refusal(
    request: Request, status: int, message: str, headers: Mapping[str, str] | None = None, **more: Any
) -> Response:
    # JSON can carry half of a surrogate pair into a message, and UTF-8 cannot carry it out.
    message = message.encode("utf-8", "replace").decode("utf-8")
    response: Response
    if in_api(request):
        body = json.dumps({"message": message, **jsonable_encoder(more)}, ensure_ascii=False)
        response = Response(body.encode("utf-8", "replace"), status, media_type="application/json")
    else:
        problem, _, remedy = message.partition("\n")
        response = page(request, "error.html", status=status, problem=problem, remedy=remedy)
    response.headers.update({**HEADERS, **(headers or {})})
    return response


def no_database(request: Request, error: DBAPIError) -> Response:
    """An error that no state of the database explains is a fault of ours, and is raised again."""
    if getattr(error.orig, "sqlstate", None) == _UNTRANSLATABLE:
        message = (
            "The database's encoding lacks a character of this text.\nHave the database moved to one in UTF8."
        )
        return refusal(request, 422, message, code="bad-value")
    unwritable = why_unwritable(error)
    if not (unwritable or isinstance(error, OperationalError)):
        raise error
    logging.getLogger("uvicorn.error").error("The database failed: %s", error.orig)
    problem = str(unwritable or "The database does not answer, or is full.").partition("\n")[0]
    return refusal(request, 503, f"{problem}\nTry again. If it lasts, tell whoever runs the server.")


def _no_scratch(request: Request, error: ScratchError) -> Response:
    logging.getLogger("uvicorn.error").error("%s", error)
    return refusal(request, 503, str(error))


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(FmecaError)
    async def ours(request: Request, error: FmecaError) -> Response:
        place = {
            key: value
            for key in ("code", "file", "sheet", "cell", "row", "key")
            if (value := getattr(error, key))
        }
        if isinstance(error, Conflict):
            return refusal(request, 409, str(error), conflicts=error.conflicts, **place)
        return refusal(request, 404 if isinstance(error, Missing) else 422, str(error), **place)

    @app.exception_handler(HTTPException)
    async def refused(request: Request, error: HTTPException) -> Response:
        # A large upload is put into the temporary folder as it is parsed.
        if isinstance(cause := error.__cause__, OSError) and cause.errno in _NO_ROOM:
            return _no_scratch(request, ScratchError(cause.strerror))
        message = _OF_ROUTER.get(error.status_code, error.detail)
        return refusal(request, error.status_code, message, error.headers)

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> Response:
        faults = "; ".join(dict.fromkeys(map(_fault, error.errors()[:3])))
        return refusal(request, 422, f"The request cannot be used: {faults}.\nCorrect it. {_SEE_ROUTES}")

    @app.exception_handler(DBAPIError)
    async def failed(request: Request, error: DBAPIError) -> Response:
        return no_database(request, error)

    @app.exception_handler(ScratchError)
    async def no_scratch(request: Request, error: ScratchError) -> Response:
        return _no_scratch(request, error)

    @app.exception_handler(OSError)
    async def no_room(request: Request, error: OSError) -> Response:
        if error.errno not in _NO_ROOM:
            raise error
        return _no_scratch(request, ScratchError(error.strerror))

    @app.exception_handler(Exception)
    async def fault(request: Request, error: Exception) -> Response:
        message = (
            "The server met a fault of its own.\nTry again. If it lasts, report what the server has printed."
        )
        return refusal(request, 500, message)


def _fault(error: Mapping[str, Any]) -> str:
    """Without the value that was sent, which may be a password."""
    if error["type"] == "json_invalid":
        return "its body is not JSON"
    where = ".".join(str(part)[:40] for part in error["loc"][1:]) or f"the {error['loc'][0]}"
    if error["type"] == "missing":
        return f"{where} is missing"
    if error["type"] == "model_attributes_type" and len(error["loc"]) == 1:
        return "its body must be a JSON object, sent as application/json"
    if error["type"] == "union_tag_invalid":
        return f"{where} must be one of {error['ctx']['expected_tags']}"
    # Most of Pydantic's sentences read "Input should be …".
    text: str = error["msg"]
    if text.startswith("Input "):
        return where + text.removeprefix("Input")
    return f"{where}: {text[:1].lower()}{text[1:]}"
