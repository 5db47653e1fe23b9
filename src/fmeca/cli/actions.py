"""`fmeca actions`."""

from pathlib import Path
from typing import Any

import click

import fmeca
from fmeca.cli import shared
from fmeca.cli.output import Output


@click.command()
@shared.study
@click.option("--budget", metavar="N", help="The most to spend. By default there is no limit.")
@shared.view
@shared.reading
@shared.output
def actions(study: Path, reading: dict[str, Any], output: Output, **options: Any) -> None:
    """Choose the actions that remove most risk for a budget.

    \b
    Example:
      fmeca actions examples/pumping-station --budget 25000 --report actions.html
    """
    output.run(lambda: fmeca.actions(study, **options, **reading))
