"""Life data analysis."""

from typing import Annotated

from fmeca.analyses.declaring import Confidence, Data, Option, analysis
from fmeca.analyses.files import open_data
from fmeca.reliability.life import Life, fit_life
from fmeca.study.tables import TableOptions, lone_table
from fmeca.units.amounts import chance

_FILE = Option(
    "File",
    "With the columns time, failed (yes or no) and, if need be, count.",
    metavar="FILE",
    argument="data",
)
_SHEET = Option("Sheet", "The sheet that holds the data, if several might.", metavar="NAME")


@analysis(title="Life data", tool="Reliability", example="examples/seal-life.csv --report life.html")
def life(
    file: Annotated[Data, _FILE], *, confidence: Confidence = 0.9, sheet: Annotated[str | None, _SHEET] = None
) -> Life:
    """Fit a Weibull distribution to life data.

    The fit has two parameters, and is by maximum likelihood. Its bounds are two-sided, by the likelihood ratio.
    """
    level, book = chance(confidence, "confidence"), open_data(file)
    table, account = lone_table(book, "life", TableOptions(sheet))
    return fit_life(table, level, book.files, account)
