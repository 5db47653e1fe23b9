"""What a route asks of its caller: to be signed in, or to hold a role in the study of its path."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, HTTPException, Path, Request

from fmeca.store import members
from fmeca.store.accounts import Account
from fmeca.store.members import ROLES, Role
from fmeca.store.studies import digest_of
from fmeca.workspace.workspace import Workspace


@dataclass(frozen=True)
class Membership:
    account: Account
    study: str
    role: Role
    request: str | None = None
    """All of a request that has an `Idempotency-Key`, as a digest. By this it is known if it comes again."""


async def _signed_in(request: Request) -> Account:
    # The guard has set this and `request.state.csrf`, before any of the body was read.
    account: Account = request.state.account
    return account


SignedIn = Annotated[Account, Depends(_signed_in)]


async def _in_browser(request: Request, account: SignedIn) -> Account:
    # Else a token that has leaked could make another, and outlive its own revocation.
    if not request.state.csrf:
        raise HTTPException(
            403, "A token cannot do this.\nSign in with a browser, and open your account page."
        )
    return account


InBrowser = Annotated[Account, Depends(_in_browser)]


async def _keyed(request: Request) -> str | None:
    if not (key := request.headers.get("idempotency-key")):
        return None
    # A form's boundary differs each time. Its file is added when it is saved.
    body = b"" if "form" in request.headers.get("content-type", "").lower() else await request.body()
    return digest_of(ascii((key, request.method, request.scope["path"], request.url.query)).encode() + body)


def _at_least(least: Role) -> Callable[..., Membership]:
    def membership(
        request: Request,
        account: SignedIn,
        study: Annotated[str, Path(description="The study's id.")],
        keyed: Annotated[str | None, Depends(_keyed)],
    ) -> Membership:
        role = members.role_in(request.app.state.engine, study, account)
        if role is None:
            raise members.no_study()
        if ROLES.index(role) < ROLES.index(least):
            raise HTTPException(
                403, f"This needs the role of {least}, and yours is {role}.\nAsk an owner of the study."
            )
        return Membership(account, study, role, keyed)

    return membership


Viewer = Annotated[Membership, Depends(_at_least("viewer"))]
Editor = Annotated[Membership, Depends(_at_least("editor"))]
Owner = Annotated[Membership, Depends(_at_least("owner"))]


def _workspace(request: Request) -> Workspace:
    workspace: Workspace = request.app.state.workspace
    return workspace


InWorkspace = Annotated[Workspace, Depends(_workspace)]
