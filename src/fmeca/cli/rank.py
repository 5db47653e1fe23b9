"""`fmeca rank`."""

from pathlib import Path
from typing import Any

import click

import fmeca
from fmeca.cli import shared
from fmeca.cli.output import Output


@click.command()
@shared.study
@click.option(
    "--by",
    type=click.Choice(["risk", "index", "rpn", "class"], case_sensitive=False),
    help="The order. By default risk, or class where the scheme says so.",
)
@shared.view
@click.option(
    "--top",
    type=int,
    metavar="N",
    help="How many rows the table shows. By default 20. JSON and files hold all.",
)
@click.option(
    "--threshold",
    metavar="MEASURE=LIMIT",
    help="Mark the rows above a limit: rpn=125, risk=0.01, class=M, or none. A bare number is on --by, or else an RPN.",
)
@click.option(
    "--uncertainty",
    is_flag=True,
    help="Give each row a 90 % interval of rank, and its chance of being in the --top N, by default 10.",
)
@shared.reading
@shared.output
def rank(study: Path, reading: dict[str, Any], output: Output, **options: Any) -> None:
    """Rank a worksheet's failures by risk, beside their RPN.

    STUDY is a workbook (xlsx, xlsm, xlsb, xls, ods), a CSV, TSV or Markdown file, a folder of CSV files,
    or MSR XML.

    \b
    Examples:
      fmeca rank pump.xlsx
      fmeca rank pump.xlsx --report report.html --output ranked.xlsx
      fmeca rank pump.xlsx --scheme vda-4-product --threshold rpn=100
    """
    output.run(lambda: fmeca.rank(study, **options, **reading))
