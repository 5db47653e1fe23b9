"""The command line: one module for each command.

It is built on Click. Typer loads Pydantic on every run, which costs a sixth of a small ranking's time.
"""

import gc
import io
import sys
from importlib import import_module

import click

from fmeca import __version__
from fmeca.errors import FmecaError

COMMANDS = (
    *("rank", "inspect", "check", "summary", "criticality", "actions", "diff", "new", "export"),
    *("schemes", "audit", "design", "mtbf", "life", "plan", "rate", "tree", "case"),
    *("serve", "accounts"),
)


def printable(text: str) -> str:
    """Without the control characters by which a cell's text could steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


class _Commands(click.Group):
    """Imports a command's module only when it is used."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"fmeca.cli.{cmd_name}"), cmd_name)
        return command

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except FmecaError as error:
            click.echo(printable(str(error)), err=True)
            ctx.exit(2)
        except MemoryError:
            click.echo("There is not enough memory.\nClose other programs, or split the input.", err=True)
            ctx.exit(2)


@click.group(
    "fmeca", _Commands, context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 110}
)
@click.version_option(__version__, message="fmeca %(version)s")
def app() -> None:
    """Rank an FMEA worksheet by real risk, beside its RPN and action priority.

    \b
    Example:
      fmeca rank pump.xlsx --report report.html
    """


def main() -> None:
    # Imports and large sheets make many objects and few cycles, so collecting often only costs time.
    gc.set_threshold(1_000_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows console may have no character for the user's own text.
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="fmeca", windows_expand_args=False)
    finally:
        gc.freeze()  # Spares the search for cycles as Python ends.
