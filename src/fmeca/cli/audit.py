"""`fmeca audit`."""

from typing import Any

import click

import fmeca
from fmeca.cli import shared
from fmeca.cli.output import Output


@click.command()
@click.argument("scheme")
@click.option(
    "--sweep", type=int, metavar="MAX", help="Also try every whole quotient from 2 to MAX on each factor."
)
@shared.scheme_source
@shared.output
def audit(scheme: str, sweep: int | None, source: dict[str, Any], output: Output) -> None:
    """Find whether a scale, matrix or risk graph puts risks in order.

    SCHEME is a built-in scheme, a TOML file, or a spreadsheet that holds a matrix. With --output FILE.toml, such a
    matrix is written as a scheme to rank with.

    \b
    Examples:
      fmeca audit iec-60812 --report audit.html
      fmeca audit our-matrix.xlsx --set severity.quotient=5
      fmeca audit iso-13849 --sweep 20
    """
    output.run(lambda: fmeca.audit(scheme, sweep=sweep, **source), ".toml")
