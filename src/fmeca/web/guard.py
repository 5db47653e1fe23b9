"""What every request must pass before a route sees it, or a byte of its body is read."""

from urllib.parse import quote, urlencode

from fastapi import HTTPException, Request, Response
from fastapi.responses import RedirectResponse
from sqlalchemy.exc import DBAPIError
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from fmeca.errors import named_by
from fmeca.web import sessions
from fmeca.web.config import MEGABYTE, Config
from fmeca.web.errors import in_api, no_database, refusal
from fmeca.web.headers import HEADERS
from fmeca.web.naming import Pages

SIGN_IN = "/sign-in"
_SAFE = ("GET", "HEAD")
# All that a stranger may send: a name and a password.
_STRANGERS_BODY = 16_384


class Guard:
    """Closed unless opened: only the sign-in page and the static files need no credentials."""

    def __init__(self, app: ASGIApp, config: Config) -> None:
        self.app, self.config = app, config

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        request = Request(scope)
        try:
            self._check_source(request)
            static = scope["path"].startswith("/static/")
            detour = None if static else await run_in_threadpool(_admit, request)
            receive = self._limited(request, receive)
        except HTTPException as error:
            detour = refusal(request, error.status_code, error.detail, error.headers)
        except DBAPIError as error:
            # The application's handlers lie inside the guard, and would not see this.
            detour = no_database(request, error)
        with named_by(Pages()):
            await (detour or self.app)(scope, receive, send_with_headers)

    def _check_source(self, request: Request) -> None:
        host = request.headers.get("host", "")
        if not self.config.answers_to(host):
            raise HTTPException(
                400,
                "The server does not answer to this name.\n"
                "Use the address that it printed, or start it with --public-url and this address.",
            )
        own = (f"{request.scope['scheme']}://{host.lower()}", self.config.public_url or None)
        origin = request.headers.get("origin")
        if origin is not None and origin not in own:
            raise HTTPException(
                403,
                "The request came from a page of another site.\n"
                "Use the workbench's own pages. Behind a proxy, start the server with --public-url.",
            )

    def _limited(self, request: Request, receive: Receive) -> Receive:
        if hasattr(request.state, "account"):
            left = self.config.max_upload * MEGABYTE
            message = (
                f"This is more than the {self.config.max_upload:g} MB that the server takes at once.\n"
                "Send less, or start the server with a higher --max-upload."
            )
        else:
            left, message = _STRANGERS_BODY, "This is too much for a name and a password.\nSign in again."
        declared = request.headers.get("content-length", "")
        if declared.isdecimal() and float(declared) > left:
            raise HTTPException(413, message)

        async def counted() -> Message:
            # A body that comes in chunks declares no length.
            nonlocal left
            received = await receive()
            left -= len(received.get("body", b""))
            if left < 0:
                raise HTTPException(413, message)
            return received

        return counted


def _admit(request: Request) -> Response | None:
    """Note who is calling, refuse them, or give the way to another page."""
    if not in_api(request) and request.method in _SAFE and "token" in request.query_params:
        # A token must not stay in the address bar, from where it would be copied.
        response = RedirectResponse(_without_token(request), 303)
        if account := sessions.printed_holder(request, request.query_params["token"]):
            sessions.sign_in(request, response, account)
        return response
    if request.scope["path"] == SIGN_IN:
        return None
    caller = sessions.identify(request)
    if caller is None:
        if in_api(request):
            raise HTTPException(
                401,
                "You are not signed in.\n"
                "Reload the page to sign in. From a script, send the header Authorization: Bearer TOKEN.",
                {"WWW-Authenticate": "Bearer"},
            )
        target = _without_token(request)
        return RedirectResponse(SIGN_IN if target == "/" else f"{SIGN_IN}?{urlencode({'next': target})}", 303)
    repeated = sessions.same(request.headers.get("x-csrf-token", ""), caller.csrf)
    if caller.csrf and request.method not in _SAFE and not repeated:
        raise HTTPException(403, "This page is from an earlier sign-in.\nReload it, and try again.")
    request.state.account, request.state.csrf = caller.account, caller.csrf
    return None


def _without_token(request: Request) -> str:
    query = urlencode([pair for pair in request.query_params.multi_items() if pair[0] != "token"])
    return sessions.local_path(quote(request.scope["path"]) + (query and f"?{query}"))
