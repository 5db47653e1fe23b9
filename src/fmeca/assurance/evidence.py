"""What a figure rests on: its method, its rows, and how credible its data are."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from fmeca.errors import FmecaError
from fmeca.languages import groups_of
from fmeca.results import Note
from fmeca.study.parsing import phrases_of
from fmeca.study.tables import NamedTable
from fmeca.units import Unit

UNSTATED = "not stated"
USUAL_CONFIDENCE = 0.9

Source = tuple[str, int]
"""A sheet and a row."""


@dataclass(frozen=True)
class Requirement:
    """What a measure needs to know of its requirement."""

    subject: str | None = None
    unit: Unit = field(default_factory=Unit)
    """Of the target."""
    confidence: float = USUAL_CONFIDENCE
    evidence: str | None = None


@dataclass(frozen=True)
class Evidence:
    method: str
    value: float | None = None
    unit: str = ""
    sources: Sequence[Source] = ()
    bases: Mapping[str, float] = field(default_factory=dict)
    """The share of the figure's failure rate that rests on each basis."""
    opposite_bound: float | None = None
    """For a confidence bound: the bound on the other side. A target between the two is not yet decided."""
    cautious: tuple[float, str] | None = None
    """The figure if a gap in the data were as bad as is plausible, and that gap. Both figures must meet the target."""
    verdict: str | None = None
    """For a measure that has no target."""
    reason: str = ""
    sha256: str | None = None
    notes: Sequence[Note] = ()
    """What a reader of the figure must know."""


def sources_of(rows: pl.DataFrame) -> list[Source]:
    return list(rows.select("sheet", "row").iter_rows())


def require_values(table: NamedTable, rows: pl.DataFrame, column: str, field: str) -> None:
    """Refuse rows that lack a value. `rows` has `at`, each one's place in the table."""
    if (blank := rows.filter(pl.col(column).is_null())).height:
        more = f", here and in {blank.height - 1:,} more" if blank.height > 1 else ""
        raise table.error(blank["at"][0], field, f"the {field} is missing{more}", "Fill it in.")


def missing_error(what: str, remedy: str, *, code: str) -> FmecaError:
    return FmecaError(f"the study has no {what}", remedy, code=code)


def basis_names() -> list[str]:
    """From the most credible to the least."""
    return [*groups_of("bases"), UNSTATED]


def basis_of(text: str | None) -> str:
    """Of several that a text names, the least credible. Words that name none tell nothing."""
    found = [name for name in groups_of("bases") if text and phrases_of("bases", name).find(text)]
    return found[-1] if found else UNSTATED


def shares(rates: Iterable[tuple[str | None, float]]) -> dict[str, float]:
    """The share of a failure rate on each basis, the most credible first."""
    sums = dict.fromkeys(basis_names(), 0.0)
    for text, rate in rates:
        sums[basis_of(text)] += rate
    total = sum(sums.values())
    return {name: rate / total for name, rate in sums.items() if rate}
