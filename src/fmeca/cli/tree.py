"""`fmeca tree`."""

from pathlib import Path
from typing import Any

import click

import fmeca
from fmeca.cli import shared
from fmeca.cli.output import Output


@click.command()
@click.argument("files", metavar="FILE...", type=shared.FILE, nargs=-1, required=True)
@click.option("--gate", metavar="ID", help="The top event. By default the gate that is no other's input.")
@click.option(
    "--time",
    metavar="TIME",
    help="The mission time, as in 1000 or 2years. By default the study's, or 8,760 h.",
)
@click.option(
    "--cut-sets", type=int, default=10, metavar="N", help="List the N likeliest cut sets. By default 10."
)
@click.option(
    "--probability-only", is_flag=True, help="Leave out cut sets and importances, which take longer."
)
@shared.reading
@shared.output
def tree(files: tuple[Path, ...], reading: dict[str, Any], output: Output, **options: Any) -> None:
    """Solve a fault tree or a block diagram exactly.

    Give the Open-PSA MEF files (.xml) of one model, or a study with the tables gates and events, or blocks.
    --output FILE.xml writes the tree as MEF.

    \b
    Example:
      fmeca tree examples/cooling.xml --report cooling.html
    """
    output.run(lambda: fmeca.tree(*files, **options, **reading), ".xml")
