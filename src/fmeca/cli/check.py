"""`fmeca check`."""

from pathlib import Path
from typing import Any

import click

import fmeca
from fmeca.cli import shared
from fmeca.cli.output import Output


@click.command()
@shared.study
@click.option("--strict", is_flag=True, help="Fail on a warning too.")
@click.option(
    "--threshold",
    metavar="MEASURE=LIMIT",
    help="Rows above it need an action: rpn=125, risk=0.01, class=M, or none.",
)
@click.option(
    "--today", metavar="DATE", help="The day on which actions are judged overdue, as in 2027-03-14."
)
@shared.reading
@shared.output
def check(study: Path, reading: dict[str, Any], output: Output, **options: Any) -> None:
    """Find errors and weak spots in a study, each with its cell.

    The exit code is 1 if there is an error.

    \b
    Examples:
      fmeca check pump.xlsx
      fmeca check pump.xlsx --strict --threshold rpn=100 --output findings.xlsx
    """
    if not output.run(lambda: fmeca.check(study, **options, **reading)).passed:
        click.get_current_context().exit(1)
