"""`fmeca life`."""

from pathlib import Path
from typing import Any

import click

import fmeca
from fmeca.cli import shared
from fmeca.cli.output import Output


@click.command()
@click.argument("data", metavar="FILE", type=shared.FILE)
@shared.confidence
@click.option("--sheet", metavar="NAME", help="The sheet that holds the data.")
@shared.output
def life(data: Path, output: Output, **options: Any) -> None:
    """Fit a Weibull distribution to life data.

    FILE has the columns time, failed (yes or no) and, if need be, count.

    \b
    Example:
      fmeca life examples/seal-life.csv --report life.html
    """
    output.run(lambda: fmeca.life(data, **options))
