"""Parameters that several analyses have."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Annotated, Any, Protocol, TypeAlias, TypedDict

from fmeca.analyses.declaring.options import Option
from fmeca.units.amounts import Amount

if TYPE_CHECKING:
    from fmeca.sheets import Book
    from fmeca.study import Study


class Frame(Protocol):
    """A Polars or pandas data frame."""

    @property
    def columns(self) -> Any: ...


Data: TypeAlias = Annotated[
    "str | PathLike[str] | Frame | Book", Option("File", "A workbook, or a CSV file.", metavar="FILE")
]
Source: TypeAlias = Annotated[
    "Data | Study",
    Option(
        "Study",
        "A workbook, a CSV file, a folder of those, a document with tables (Word, PDF, HTML, Markdown), or MSR XML.",
        stored="study",
    ),
]
Changes: TypeAlias = Mapping[str, object] | None
View: TypeAlias = Annotated[
    str | None,
    Option(
        "View",
        "Another of the scheme's formulas, to take the place of risk.",
        hint="risk",
        metavar="NAME",
        offered=lambda study: {name: name for name in study.scheme.views},
    ),
]
Threshold: TypeAlias = Annotated[
    str | float | None,
    Option(
        "Threshold",
        "The most that needs no action: rpn=125, risk=0.01, class=M, or none. A bare number is an RPN, unless "
        "another order is asked for. By default the study's, or else the scheme's.",
        hint="rpn=125",
        metavar="MEASURE=LIMIT",
    ),
]
Confidence: TypeAlias = Annotated[
    Amount, Option("Confidence", "0.9, 90 and 90% mean the same. By default 0.9.", hint="90%", metavar="C")
]
PAPER = Option(
    "Paper", "Of a PDF. By default A4, or A3 for tables that are too wide for it.", choices=("A4", "A3")
)
DATE = Option("Date", "For the title block, in place of the study's own.", "2027-03-14", "DATE", "text")

_SCHEME = (
    "The rating tables that the worksheet uses: a built-in name, a .toml file, or a risk matrix in a spreadsheet. "
    "By default chosen from the file."
)
_SET = "Change a number of the scheme, as in severity.quotient=2."
_SHEET = (
    "Read only this sheet as a worksheet; by default, all that hold one. events=NAME gives a table its sheet."
)
_COLUMN = (
    "Name a column by its letter or heading, as in severity=H, detection=none or events.beta=F. "
    "unused=H,K sets some aside."
)
_WHERE = "Keep only the rows with this text in a column, as in item=Pump or requirements.stage=design."
_LEGENDS = "Take no notice of what the workbook says about its scales."


class Reading(TypedDict, total=False):
    """The keywords of every function that reads a study."""

    scheme: Annotated[
        str | PathLike[str] | None,
        Option("Scheme", _SCHEME, metavar="NAME|FILE", kind="scheme", stored="setting"),
    ]
    set: Annotated[
        Changes, Option("Changes to the scheme", _SET, "severity.quotient=2", "KEY=VALUE", stored="setting")
    ]
    sheet: Annotated[
        str | Sequence[str] | None, Option("Sheets", _SHEET, metavar="NAME", kind="texts", stored="setting")
    ]
    column: Annotated[
        Mapping[str, str] | None, Option("Read as", _COLUMN, "severity=H", "ROLE=COLUMN", stored="setting")
    ]
    where: Annotated[
        Mapping[str, object] | None,
        Option("Only rows with", _WHERE, "item=Pump", "COLUMN=TEXT", kind="filters"),
    ]
    ignore_legends: Annotated[bool, Option("Ignore legends", _LEGENDS, stored="setting")]
