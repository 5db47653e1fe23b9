"""The sheets and tables that hold no failure modes, and why each was skipped."""

from dataclasses import dataclass

from fmeca.errors import option
from fmeca.sheets import ROW
from fmeca.sheets.regions import Region

BLANK = "it is a blank form"
_REASONS = {
    "blank-form": BLANK,
    "legend": "it is a legend",
    "used-legend": "it is a legend",
    "aside": "its name marks an example or an old state",
    "copy": "it is a copy of another worksheet",
    "summary": "it only repeats rows of a fuller table",
    "empty": "it is empty",
    "no-header": "it has no worksheet's header",
    "above-header": "it stands above the header",
    "no-rated-modes": "it has no failure modes with ratings",
    "too-few-ratings": "it has fewer than two columns of ratings",
    "no-failure-modes": "it names no failure modes",
    "not-in-settings": "the study's settings do not name it",
}


@dataclass(frozen=True)
class Skipped:
    """A sheet, or the rows of one from a first to a last."""

    sheet: str
    code: str
    rows: tuple[int, int] | None = None

    @property
    def reason(self) -> str:
        return f"{option('sheet')} does not name it" if self.code == "not-chosen" else _REASONS[self.code]


def span(region: Region) -> tuple[int, int]:
    """A table's first and last row."""
    rows = region.body[ROW]
    return region.header_rows[0] or rows[0], rows[-1] if len(rows) else region.header_rows[1]
