"""`fmeca summary`."""

from pathlib import Path
from typing import Any

import click

import fmeca
from fmeca.cli import shared
from fmeca.cli.output import Output


@click.command()
@shared.study
@click.option("--group", metavar="item|function|cause|effect|COLUMN", help="What to sum by. By default item.")
@shared.view
@shared.reading
@shared.output
def summary(study: Path, reading: dict[str, Any], output: Output, **options: Any) -> None:
    """Sum risk by item, function, cause, effect or any column.

    With --output FILE.geojson, items that have coordinates are written for a map.

    \b
    Examples:
      fmeca summary examples/pumping-station --report summary.html
      fmeca summary pump.xlsx --group cause
    """
    output.run(lambda: fmeca.summary(study, **options, **reading), ".geojson")
