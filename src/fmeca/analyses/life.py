"""Life data analysis."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated

from fmeca.analyses.declaring import Confidence, Data, Option, analysis
from fmeca.analyses.files import open_data, texts_of
from fmeca.reliability.life import Life, fit_life, life_table
from fmeca.results import Note
from fmeca.study.tables import TableOptions
from fmeca.units.amounts import chance

_FILE = Option(
    "File",
    "With the columns time, failed (yes or no) and, if need be, count.",
    metavar="FILE",
    argument="data",
)
_SHEET = Option("Sheet", "The sheet that holds the data, if several might.", metavar="NAME")
_COLUMN = Option(
    "Read as",
    "Name a column by its letter or heading, as in time=B, failed=Result or count=none. unused=D,E sets some aside.",
    hint="time=B",
    metavar="ROLE=COLUMN",
)
_WHERE = Option(
    "Only rows with",
    "Keep only the units with this text in a column, as in supplier=A.",
    hint="supplier=A",
    metavar="COLUMN=TEXT",
    kind="filters",
)
_ONE_MODE = (
    "The rows that are left out are no suspensions. To fit one failure mode, keep all rows, "
    "and mark the other modes' failures as not relevant."
)


@analysis(title="Life data", tool="Reliability", example="examples/seal-life.csv --report life.html")
def life(
    file: Annotated[Data, _FILE],
    *,
    confidence: Confidence = 0.9,
    sheet: Annotated[str | None, _SHEET] = None,
    column: Annotated[Mapping[str, str] | None, _COLUMN] = None,
    where: Annotated[Mapping[str, object] | None, _WHERE] = None,
) -> Life:
    """Fit a Weibull distribution to life data.

    The fit has two parameters, and is by maximum likelihood. Its bounds are two-sided, by the likelihood ratio.
    """
    level, book = chance(confidence, "confidence"), open_data(file)
    conditions = {name: texts_of(texts) for name, texts in (where or {}).items()}
    table, account = life_table(book, TableOptions(sheet, column or {}, conditions))
    if conditions:
        account = replace(account, notes=[*account.notes, Note(_ONE_MODE, code="left-out")])
    return fit_life(table, level, book.files, account)
