"""`fmeca design`."""

from typing import Any

import click

import fmeca
from fmeca.cli import shared
from fmeca.cli.output import Output

_name = click.option("--name", help="The new scheme's name. By default that of the file written.")


def _named(name: str | None, output: Output) -> dict[str, Any]:
    chosen = name or (output.file and output.file.suffix.lower() == ".toml" and output.file.stem)
    return {"name": chosen} if chosen else {}


@click.group()
def design() -> None:
    """Design a scale or a matrix, or repair a matrix.

    \b
    Examples:
      fmeca design scale --levels 5 --output scales.toml
      fmeca design matrix scales.toml --limits 1e4,1e8 --output ours.toml
      fmeca design repair our-matrix.xlsx --output repaired.toml
    """


@design.command()
@click.option(
    "--min",
    type=shared.NUMBER,
    help="The first level's value. By default the quotient, or 1.",
)
@click.option(
    "--max",
    type=shared.NUMBER,
    default=10_000,
    help="The most that the last level may be worth. By default 10,000.",
)
@click.option("--levels", type=int, help="How many levels. Give this or --quotient.")
@click.option("--quotient", type=shared.NUMBER, help="How many times each level is worth the last.")
@click.option("--arithmetic", is_flag=True, help="Climb in equal steps.")
@click.option("--middles", is_flag=True, help="Cut the range into bands, each standing for its middle.")
@click.option(
    "--factor",
    multiple=True,
    metavar="KEY",
    help="The factor that gets the scale. May be repeated. By default severity, occurrence and detection.",
)
@click.option("--unit", default="", help="Of the values, such as EUR or 1/year.")
@shared.words("--labels", help="A name for each level, least first.")
@click.option(
    "--scheme", metavar="NAME|FILE.toml", help="A scheme in which to replace the scale of --factor."
)
@_name
@shared.output
def scale(name: str | None, output: Output, **options: Any) -> None:
    """Design a scale from a range, and its levels or its quotient.

    \b
    Examples:
      fmeca design scale --min 100 --max 1e6 --levels 5 --output scales.toml
      fmeca design scale --scheme five-point --factor severity --quotient 10 --min 100 --max 1e6 --unit EUR
    """
    output.run(lambda: fmeca.design_scale(**options, **_named(name, output)), ".toml")


@design.command()
@click.argument("scheme")
@shared.words("--limits", each=shared.NUMBER, help="The risk at which each class after the first starts.")
@shared.words("--classes", help="The classes, least first.")
@click.option(
    "--rows", metavar="KEY", help="With --columns, the two factors to keep. By default the table is over all."
)
@click.option("--columns", metavar="KEY", help="See --rows.")
@shared.changes
@_name
@shared.output
def matrix(
    scheme: str, changes: list[tuple[str, str]], name: str | None, output: Output, **options: Any
) -> None:
    """Colour a matrix from a scheme's values and limits of risk.

    \b
    Example:
      fmeca design matrix iec-60812-matrix --limits 0.1,10 --classes low,medium,high --output ours.toml
    """
    output.run(
        lambda: fmeca.design_matrix(scheme, set=dict(changes), **options, **_named(name, output)), ".toml"
    )


@design.command()
@click.argument("scheme")
@shared.scheme_source
@_name
@shared.output
def repair(scheme: str, source: dict[str, Any], name: str | None, output: Output) -> None:
    """Make a matrix or risk graph consistent, changing the fewest cells.

    \b
    Example:
      fmeca design repair iec-60812-matrix --set severity.quotient=3 --output repaired.toml
    """
    output.run(lambda: fmeca.design_repair(scheme, **source, **_named(name, output)), ".toml")
