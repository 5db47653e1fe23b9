"""`fmeca inspect`."""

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
def inspect(study: Path, reading: dict[str, Any], output: Output) -> None:
    """Show how a file is read: headers, columns, and what is skipped.

    \b
    Examples:
      fmeca inspect pump.xlsx
      fmeca inspect pump.xlsx --column severity=F
    """
    output.run(lambda: fmeca.inspect(study, **reading))
