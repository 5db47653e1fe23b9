"""`fmeca plan`."""

from typing import Any

import click

import fmeca
from fmeca.cli import shared
from fmeca.cli.output import Output


@click.command()
@click.argument("kind", metavar="fixed|sequential|combined|NAME")
@click.option(
    "--alpha", metavar="RISK", help="The producer's risk, of rejecting at the target MTBF. By default 0.1."
)
@click.option(
    "--beta",
    metavar="RISK",
    help="The consumer's risk, of accepting at the unacceptable MTBF. By default 0.1.",
)
@click.option("--ratio", metavar="D", help="The target MTBF over the unacceptable one. By default 2.")
@click.option("--target", metavar="MTBF", help="The target MTBF, such as 6000h.")
@click.option("--unacceptable", metavar="MTBF", help="The unacceptable MTBF. With neither, it is 1.")
@click.option(
    "--log",
    type=shared.FILE,
    metavar="FILE",
    help="Follow a test: the total time at each failure, or a study with its logs.",
)
@click.option("--time", metavar="TIME", help="The total time that the test has run so far.")
@shared.output
def plan(kind: str, output: Output, **options: Any) -> None:
    """Design an acceptance test, or follow a running one.

    NAME is one of MIL-HDBK-781A's plans: I-D to VIII-D, IX-D to XVII-D, or XIX-D to XXI-D.

    \b
    Examples:
      fmeca plan sequential --alpha 0.1 --beta 0.1 --ratio 3 --target 6000h --report plan.html
      fmeca plan V-D --target 6000h --log examples/test-log.csv --time 9000
    """
    output.run(lambda: fmeca.plan(kind, **options))
