"""The caller's password and API tokens."""

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from fmeca.store import accounts, credentials
from fmeca.store.database import describe
from fmeca.web.access import SignedIn
from fmeca.web.templating import page

router = APIRouter()


@router.get("/account")
def account_page(request: Request, account: SignedIn) -> HTMLResponse:
    engine = request.app.state.engine
    return page(
        request,
        "account.html",
        tokens=credentials.tokens(engine, account),
        shortest=accounts.SHORTEST_PASSWORD,
        longest=accounts.LONGEST_NAME,
        # Where a team's data lies is for whoever runs the server to know.
        database=describe(engine.url) if account.alone else None,
    )
