"""`fmeca accounts`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fmeca.cli import workbench
from fmeca.cli.commands import output_options
from fmeca.cli.output import Output
from fmeca.errors import FmecaError
from fmeca.report.text import printable

if TYPE_CHECKING:
    from fmeca.store.members import Role

_ROLES: dict[str, "Role | None"] = {"viewer": "viewer", "editor": "editor", "owner": "owner", "none": None}

_name = click.argument("name")
_piped = click.option(
    "--password-stdin", "piped", is_flag=True, help="Read the password from standard input, and do not ask."
)


@click.group()
def accounts() -> None:
    """Say who may sign in to the workbench. Changes hold at once, also while it runs.

    \b
    Examples:
      fmeca accounts add quality --database team.db
      fmeca accounts list --database team.db
    """


def _password(piped: bool) -> str:
    if not piped:
        return str(click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    try:
        # PowerShell may put a byte-order mark in front, which nobody could type afterwards.
        return sys.stdin.buffer.readline().decode("utf-8-sig").rstrip("\r\n")
    except UnicodeDecodeError:
        remedy = "Leave out --password-stdin, and type it."
        raise FmecaError("the password on standard input is not UTF-8", remedy, code="bad-value") from None


def _say(text: str) -> None:
    click.echo(printable(text))


@accounts.command()
@_name
@_piped
@workbench.database
def add(name: str, piped: bool, database: str | None) -> None:
    """Make an account. The first one owns the studies that were made alone.

    From then on everyone signs in, and the printed token opens nothing.

    \b
    Example:
      fmeca accounts add quality --database team.db
    """
    with workbench.opened(database) as engine:
        from fmeca.results import count
        from fmeca.store import accounts, members
        from fmeca.store.database import describe

        team = accounts.team(engine)
        # Before the password is asked for, so that it is not typed in vain.
        name = accounts.checked_name(name)
        if accounts.folded(name) in {accounts.folded(account.name) for account in team}:
            raise accounts.taken(name)
        made = accounts.add(engine, name, _password(piped))
        _say(f'Made the account "{made.name}" in {describe(engine.url)}')
        if owned := sum(member.account == made for member in members.members_of(engine)):
            _say(f"It owns the {count(owned, 'study', 'studies')} that you made alone.")
        if not team:
            _say("From now on, the workbench asks everyone to sign in.")


@accounts.command()
@_name
@_piped
@workbench.database
def password(name: str, piped: bool, database: str | None) -> None:
    """Give an account a new password, and sign it out of every browser.

    \b
    Example:
      fmeca accounts password quality --database team.db
    """
    with workbench.opened(database, create=False) as engine:
        from fmeca.store import accounts, credentials

        account = accounts.find(engine, name)
        accounts.set_password(engine, account, _password(piped))
        _say(f'"{account.name}" has a new password, and is signed out of every browser.')
        if held := credentials.tokens(engine, account):
            _say(f"Its API tokens still work: {', '.join(token.name for token in held)}.")


@accounts.command()
@_name
@click.option("--heir", metavar="NAME", help="Who takes over the studies that would have no owner.")
@workbench.database
def remove(name: str, heir: str | None, database: str | None) -> None:
    """Remove an account with its tokens. The studies' history keeps its name.

    \b
    Example:
      fmeca accounts remove design --heir quality --database team.db
    """
    with workbench.opened(database, create=False) as engine:
        from fmeca.store import accounts, members

        account = accounts.find(engine, name)
        successor = None if heir is None else accounts.find(engine, heir)
        passed = members.remove_account(engine, account, successor)
        _say(f'Removed the account "{account.name}".')
        for study in passed:
            _say(f'"{heir}" now owns "{study}".')


@accounts.command("list", params=output_options())
@workbench.database
def list_(database: str | None, format: str, output_file: Path | None, **document: Any) -> None:
    """List the accounts, with their roles in each study and their API tokens.

    \b
    Example:
      fmeca accounts list --database team.db
    """
    with workbench.opened(database, create=False, writes=False) as engine:
        from fmeca.store.roster import roster

        Output(format, output_file, **document).run(lambda: roster(engine))


@accounts.command()
@_name
@click.argument("label")
@click.option("--revoke", is_flag=True, help="End the token with this label.")
@workbench.database
def token(name: str, label: str, revoke: bool, database: str | None) -> None:
    """Print a new API token, which has the account's roles. LABEL says what it is for.

    \b
    Examples:
      fmeca accounts token quality nightly-report --database team.db
      fmeca accounts token quality nightly-report --revoke --database team.db
    """
    with workbench.opened(database, create=False) as engine:
        from fmeca.store import accounts, credentials

        account = accounts.find(engine, name)
        if revoke:
            credentials.revoke_token(engine, account, label)
            _say(f'Revoked the token "{label}" of "{account.name}".')
        else:
            click.echo(credentials.make_token(engine, account, label))
            click.echo("Copy it now: it cannot be shown again.", err=True)


@accounts.command()
@_name
@click.argument("study")
@click.argument("role", type=click.Choice(list(_ROLES), case_sensitive=False))
@workbench.database
def grant(name: str, study: str, role: str, database: str | None) -> None:
    """Give an account a role in a study, which is named by its name or its id.

    \b
    Example:
      fmeca accounts grant design "Brake caliper" editor --database team.db
    """
    with workbench.opened(database, create=False) as engine:
        from fmeca.store import accounts, members

        account = accounts.find(engine, name)
        key, title = members.find_study(engine, study)
        members.set_role(engine, key, account, _ROLES[role])
        held = f"the role of {role}" if _ROLES[role] else "no role"
        _say(f'"{account.name}" now has {held} in "{title}".')
