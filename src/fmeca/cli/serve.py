"""`fmeca serve`."""

import os
import sys
from contextlib import closing
from ipaddress import ip_network
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fmeca.analyses.declaring import Reading, keywords_of
from fmeca.cli import workbench
from fmeca.cli.commands import FILE, click_parameter, values_of
from fmeca.errors import FmecaError
from fmeca.report.text import printable
from fmeca.units import parse_number

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from fmeca.store.accounts import Account
    from fmeca.web.config import Config


_READING = keywords_of(Reading)


@click.command()
@click.argument("study", type=FILE, required=False)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help="By default 8812, or the next that is free. 0 takes any.",
)
@click.option(
    "--host",
    default="127.0.0.1",
    metavar="ADDRESS",
    help="Where to listen. By default 127.0.0.1. Elsewhere needs accounts.",
)
@workbench.database
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option("--owner", metavar="NAME", help="With several accounts: whose the STUDY is.")
@click.option("--public-url", metavar="URL", help="The address that the team opens, such as that of a proxy.")
@click.option(
    "--proxy",
    metavar="ADDRESS",
    multiple=True,
    help="The address of a proxy on another computer, whose X-Forwarded-For is believed. May be repeated.",
)
@click.option("--max-upload", default="50", metavar="MB", help="The largest upload. By default 50.")
def serve(
    study: Path | None,
    port: int | None,
    host: str,
    database: str | None,
    no_browser: bool,
    owner: str | None,
    public_url: str | None,
    proxy: tuple[str, ...],
    max_upload: str,
    **given: Any,
) -> None:
    """Open the workbench in a browser, to edit studies alone or as a team.

    A STUDY is copied into the database. Its file is never changed.

    \b
    Examples:
      fmeca serve
      fmeca serve pump.xlsx
      fmeca serve --database team.db --public-url https://fmeca.example.com
    """
    workbench.need_extra()
    from fmeca.store import accounts, credentials
    from fmeca.web import server
    from fmeca.web.app import create_app
    from fmeca.web.config import Config, is_loopback, public_origin

    reading = values_of(_READING, given)
    megabytes = parse_number(max_upload) or 0
    if study is None and (owner or any(reading.values())):
        remedy = "Name it, as in `fmeca serve pump.xlsx`."
        raise FmecaError("options for a study are given, but no study", remedy, code="missing-option")
    if megabytes <= 0:
        remedy = "Give it in MB, as in --max-upload 50."
        raise FmecaError("--max-upload must be a number above 0", remedy, code="bad-option")
    origin = "" if public_url is None else public_origin(public_url)
    proxies = _proxies(proxy, origin)
    with workbench.opened(database) as engine:
        alone = accounts.work_alone(engine)
        if alone and (origin or not is_loopback(host)):
            problem = "without accounts, the workbench serves this computer only"
            remedy = "Make one with `fmeca accounts add NAME`, giving the same --database."
            raise FmecaError(problem, remedy, code="no-accounts")
        config = Config(credentials.new_secret() if alone else "", host, origin, megabytes)
        app = create_app(engine, config)
        # The application closes its workspace only if it gets to run.
        with closing(app.state.workspace), server.listen(host, port) as listener:
            path = "/"
            if study is not None:
                from fmeca.workspace.attachments import ScratchError
                from fmeca.workspace.importing import import_path

                account = alone if alone and not owner else _owner(engine, owner)
                try:
                    key = import_path(app.state.workspace, study, account, **reading)
                except ScratchError as error:
                    raise FmecaError(error.problem, error.remedy, code="unwritable-file") from error
                path = f"/studies/{key}/dashboard"
                if app.state.workspace.studies.version(key) > 1:
                    told = f"{study.name} was opened before. The workbench shows it with the changes since.\n"
                    click.echo(printable(told))
            number = listener.getsockname()[1]
            server.run(
                app, listener, proxies, lambda: _announce(engine, config, number, path, not no_browser)
            )


serve.params += map(click_parameter, _READING)


def _proxies(given: tuple[str, ...], origin: str) -> list[str]:
    if origin and not given:
        given = ("127.0.0.1", "::1")
    if given and not origin:
        remedy = "Add the address that the team opens."
        raise FmecaError("--proxy needs --public-url", remedy, code="missing-option")
    try:
        return [str(ip_network(each)) for each in given]
    except ValueError:
        remedy = "Write it like 192.0.2.7 or 192.0.2.0/24."
        raise FmecaError("--proxy got no IP address", remedy, code="bad-option") from None


def _owner(engine: "Engine", name: str | None) -> "Account":
    from fmeca.store import accounts

    if name:
        return accounts.find(engine, name)
    first, *others = accounts.team(engine)
    if others:
        remedy = "Say whose the study is, with --owner NAME."
        raise FmecaError("there are several accounts", remedy, code="missing-option")
    return first


def _announce(engine: "Engine", config: "Config", port: int, path: str, browse: bool) -> None:
    import socket
    import threading
    import webbrowser

    from fmeca.store.database import describe
    from fmeca.web.config import is_loopback

    host = socket.gethostname() if config.host in ("", "0.0.0.0", "::") else config.host
    local = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    address = (config.public_url or local) + path
    if config.token:
        address += f"?token={config.token}"
    lines = ["Open the workbench at", "", f"  {address}", ""]
    if config.public_url:
        lines.append(f"It listens on {local}.")
    lines += [
        f"Studies are kept in {describe(engine.url)}",
        "Keep this window open. Ctrl+C stops the server.",
    ]
    click.echo(printable("\n".join(lines)))
    if not (is_loopback(config.host) or config.public_url.startswith("https:")):
        click.echo(
            "Warning: passwords and studies cross the network unencrypted. Put a proxy with TLS in front.",
            err=True,
        )
    # Without a desktop, Python would start a text browser in this terminal.
    desktop = (
        sys.platform in ("win32", "darwin") or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    )
    if browse and desktop and sys.stdout.isatty() and not config.public_url:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
