"""`fmeca criticality`."""

from pathlib import Path
from typing import Any

import click

import fmeca
from fmeca.cli import shared
from fmeca.cli.output import Output


@click.command()
@shared.study
@click.option(
    "--time", metavar="TIME", help="The operating time, such as 1000h. By default the setting mission time."
)
@shared.reading
@shared.output
def criticality(study: Path, reading: dict[str, Any], output: Output, **options: Any) -> None:
    """Give MIL-STD-1629A's criticalities, and the six of equipment.

    \b
    Example:
      fmeca criticality examples/pumping-station --time 1year
    """
    output.run(lambda: fmeca.criticality(study, **options, **reading))
