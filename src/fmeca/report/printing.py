"""What the user may say of a document: its paper and its date. It loads no library."""

import datetime
from collections.abc import Collection
from dataclasses import dataclass
from importlib.util import find_spec

from fmeca.errors import FmecaError, option

PAPERS = ("A4", "A3")


@dataclass(frozen=True)
class Printing:
    paper: str | None = None
    """By default the smaller one on which the tables can be read."""
    date: str | None = None
    """For the title block, in place of the study's. The clock is never asked."""

    def check_used(self, endings: Collection[str], dated: Collection[str] = (".pdf", ".html")) -> None:
        """Refuse what none of the files with these endings would show. Those in `dated` have a title block."""
        for name, value, needed in (("paper", self.paper, [".pdf"]), ("date", self.date, dated)):
            if value and not any(ending in needed for ending in endings):
                problem = f"{option(name)} is for a document, and none is written"
                remedy = f"Write a {' or '.join(needed)} file, or leave it out."
                raise FmecaError(problem, remedy, code="conflicting-options")


def printing_of(paper: str | None, date: datetime.date | str | None) -> Printing:
    if paper and paper.upper() not in PAPERS:
        raise FmecaError(f'{option("paper")} is "{paper[:60]}"', "Choose A4 or A3.", code="bad-option")
    return Printing(paper.upper() if paper else None, _day(date) if date else None)


def _day(date: datetime.date | str) -> str:
    """By ISO 8601, which no reader takes for another day."""
    if isinstance(date, str):
        from fmeca.study.parsing import parse_date

        try:
            date = parse_date(date.strip())
        except FmecaError as error:
            problem = f'{option("date")} is "{date!s:.60}": {error.problem}'
            raise FmecaError(problem, error.remedy, code="bad-option") from error
    return date.isoformat()[:10]


def require_typst() -> None:
    if find_spec("typst") is None:
        problem = "the library that writes PDF documents is not installed"
        raise FmecaError(problem, 'Install it with: pip install "fmeca[pdf]"', code="unsupported")
