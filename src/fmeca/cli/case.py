"""`fmeca case`."""

from pathlib import Path
from typing import Any

import click

import fmeca
from fmeca.cli import shared
from fmeca.cli.output import Output


@click.command()
@shared.study
@shared.reading
@shared.output
def case(study: Path, reading: dict[str, Any], output: Output) -> None:
    """Judge every requirement from the study's own data.

    The exit code is 1 if a requirement is not met.

    \b
    Example:
      fmeca case examples/train-door --report case.html
    """
    if not output.run(lambda: fmeca.case(study, **reading)).passed:
        raise click.exceptions.Exit(1)
