"""The dependability case."""

from typing import Unpack

from fmeca.api.reading import Reading, Source, read
from fmeca.assurance.case import Case, build_case


def case(study: Source, **reading: Unpack[Reading]) -> Case:
    """Judge every requirement from the study's own data, with the hazard log and the life-cycle cost.

    A verdict is `met`, `not-met` or `open`. Missing data never give `met`. The keywords are those of `read`.
    """
    return build_case(read(study, **reading))
