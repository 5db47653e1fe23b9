"""`fmeca new`."""

from pathlib import Path

import click

import fmeca
from fmeca.cli import shared
from fmeca.cli.output import Output


@click.command()
@click.argument("path", type=shared.FILE)
@click.option(
    "--kind",
    type=click.Choice(["design", "process", "system", "msr"], case_sensitive=False),
    help="The kind of FMEA, which decides the columns and the scheme. By default design.",
)
@click.option("--example", metavar="NAME", help="Write one of the examples. A wrong name lists them.")
@click.option("--scheme", metavar="NAME|FILE.toml", help="The scales to rate on, in place of the kind's own.")
@shared.printing
def new(path: Path, kind: str | None, example: str | None, scheme: str | None, output: Output) -> None:
    """Start a study: a workbook to fill in, or an example.

    PATH ends in .xlsx. With no extension, it is a folder of CSV files. Nothing is ever written over.

    \b
    Examples:
      fmeca new brake.xlsx
      fmeca new line.xlsx --kind process
      fmeca new try.xlsx --example brake-pad
    """
    output.run_writer(lambda: fmeca.new(path, kind=kind, example=example, scheme=scheme))
