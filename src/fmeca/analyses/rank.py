"""Ranking a worksheet."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Unpack

from fmeca.analyses.declaring import WORKSHEET, Option, Reading, Source, Threshold, View, analysis
from fmeca.analyses.files import check_copy, read, write_copy

if TYPE_CHECKING:
    from fmeca.risk.ranking import Ranking

_BY = Option(
    "Rank by",
    "The order. By default risk, or class (such as the action priority) where the scheme says so.",
    hint="the scheme's order",
    choices=("risk", "index", "rpn", "class"),
)
_UNCERTAINTY = Option(
    "Uncertainty", "Give each row a 90 % interval of rank, and its chance of being in the top."
)
_TOP = Option(
    "Top rows",
    "How many rows a terminal shows, by default 20; files and JSON hold all. With uncertainty it is also the "
    "size of the top, by default 10.",
    hint="10",
    most=10**6,
)
_ANNOTATE = Option(
    "Annotated copy",
    "Write a copy of your workbook with rank, share of risk and AP beside each worksheet, the findings as notes, "
    "and a sheet of summary.",
    metavar="FILE.xlsx",
    stored="absent",
)


@analysis(
    title="Ranking",
    page="dashboard",
    needs=WORKSHEET,
    example=[
        "pump.xlsx",
        "pump.xlsx --annotate pump-ranked.xlsx",
        "pump.xlsx --report report.html --output ranked.xlsx",
        "pump.xlsx --scheme vda-4-product --threshold rpn=100",
    ],
)
def rank(
    study: Source,
    *,
    by: Annotated[str | None, _BY] = None,
    view: View = None,
    threshold: Threshold = None,
    top: Annotated[int | None, _TOP] = None,
    uncertainty: Annotated[bool, _UNCERTAINTY] = False,
    annotate: Annotated[str | PathLike[str] | None, _ANNOTATE] = None,
    **reading: Unpack[Reading],
) -> "Ranking":
    """Rank a worksheet's failure modes by risk, beside their RPN and action priority.

    The method is J. Zajíček's (Postupy semikvantitativní analýzy FMECA, Technical University of Liberec).
    """
    loaded = read(study, **reading)
    # Imported here, so that reading a large file need not wait for it.
    from fmeca.risk.ranking import rank_study

    if annotate is not None:
        check_copy(Path(annotate), loaded)
    ranking = rank_study(loaded, by=by, view=view, threshold=threshold, top=top, uncertainty=uncertainty)
    if annotate is None:
        return ranking
    warnings = write_copy(Path(annotate), loaded, ranking)
    return replace(ranking, _notes=[*ranking._notes, *warnings], _written=[str(annotate)])
