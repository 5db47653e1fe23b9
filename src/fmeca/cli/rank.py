"""`fmeca rank`."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

import fmeca
from fmeca.cli import shared
from fmeca.cli.output import Output

if TYPE_CHECKING:
    from fmeca.api.reading import Reading


@shared.sharing(reading=shared.reading, output=shared.output)
def rank(
    study: shared.StudyPath,
    reading: "Reading",
    output: Output,
    by: Annotated[
        Literal["risk", "index", "rpn", "class"] | None,
        typer.Option(
            case_sensitive=False, help="The order. By default risk, or class where the scheme says so."
        ),
    ] = None,
    view: Annotated[
        str | None, typer.Option(metavar="NAME", help="Use another of the scheme's formulas as risk.")
    ] = None,
    top: Annotated[
        int, typer.Option(metavar="N", help="How many rows the table shows. JSON and files hold all.")
    ] = 20,
    threshold: Annotated[
        str | None,
        typer.Option(
            metavar="MEASURE=LIMIT",
            help="Mark rows above a limit: rpn=125, risk=0.01, class=M, or none. A bare number is on --by, or else an RPN.",
        ),
    ] = None,
) -> None:
    """Rank a worksheet's failures by risk, beside their RPN.

    \b
    Examples:
      fmeca rank pump.xlsx
      fmeca rank pump.xlsx --report report.html --output ranked.xlsx
      fmeca rank pump.xlsx --scheme vda-4-product --threshold rpn=100
    """
    output.run(lambda: fmeca.rank(study, by=by, view=view, top=top, threshold=threshold, **reading))
