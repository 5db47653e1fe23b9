"""The command line: one module for each command."""

import io
import os
import sys
from typing import Annotated

import typer

from fmeca import __version__
from fmeca.cli import inspect, rank, schemes
from fmeca.errors import FmecaError

app = typer.Typer(
    name="fmeca",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 110},
)
app.command()(rank.rank)
app.command()(inspect.inspect)
app.command()(schemes.schemes)


def _version(asked: bool) -> None:
    if asked:
        typer.echo(f"fmeca {__version__}")
        raise typer.Exit


@app.callback()
def _fmeca(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Rank an FMEA worksheet by real risk, beside its RPN and action priority.

    \b
    Example:
      fmeca rank pump.xlsx --report report.html
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows console may have no character for the user's own text.
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="fmeca")
    except FmecaError as error:
        typer.echo("".join(c if c.isprintable() or c == "\n" else " " for c in str(error)), err=True)
        sys.exit(2)
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Without this Python would complain as it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
