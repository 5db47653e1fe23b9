"""`fmeca mtbf`."""

from pathlib import Path
from typing import Any

import click

import fmeca
from fmeca.cli import shared
from fmeca.cli.output import Output


@click.command()
@click.argument("study", type=shared.FILE, required=False)
@click.option("--time", metavar="TIME", help="The total operating time, such as 20000 (hours) or 1.2e6km.")
@click.option("--failures", type=int, metavar="N", help="The number of relevant failures.")
@shared.confidence
@click.option("--two-sided", is_flag=True, help="Give an interval, and not a lower bound.")
@click.option(
    "--ended-by",
    type=click.Choice(["time", "failure"]),
    default="time",
    help="What ended the test. By default time.",
)
@click.option("--required", metavar="MTBF", help="The MTBF to show.")
@click.option("--available", metavar="TIME", help="The total time that the test may take.")
@click.option(
    "--sheet",
    metavar="NAME",
    multiple=True,
    help="The sheet of the operation, and given again that of the failures, if their names do not tell.",
)
@shared.pairs(
    "--where", metavar="COLUMN=TEXT", help="Keep only some units or failures, as in category=service."
)
@shared.output
def mtbf(study: Path | None, where: list[tuple[str, str]], output: Output, **options: Any) -> None:
    """Give the MTBF that a test or a fleet has shown.

    STUDY has the tables operation and failures. Or else give --time and --failures.

    \b
    Examples:
      fmeca mtbf --time 20000 --failures 4 --confidence 90
      fmeca mtbf examples/tram-fleet --required 60000 --available 1.5e6 --report mtbf.html
    """
    output.run(lambda: fmeca.mtbf(study, where=shared.grouped(where), **options))
