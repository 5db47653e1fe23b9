"""What the results of analyses on a rated worksheet have in common."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import polars as pl

from fmeca.results import Column, Note, Result, TitleBlock, count, listed
from fmeca.study import Study


def shown_if(wanted: object, column: Column) -> Column:
    """The column, or else one that only a workbook holds."""
    return column if wanted else replace(column, priority=0, on_page=False)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StudyResult(Result):
    """Names its scheme, why that was chosen, and what it assumes."""

    scheme: str | None
    scheme_reason: str | None
    assumed: list[str]
    unused: list[dict[str, str | None]]
    """The filled columns, the sheets and the files that were not used."""
    _study: Study

    @staticmethod
    def about(study: Study, *tables: str, money: bool = False) -> dict[str, Any]:
        """The fields of this class. `tables` are those that the analysis reads beside the ratings and the items."""
        account = study.account("items", *tables, money=money)
        return {
            "scheme": study.scheme.name if study.rated else None,
            "scheme_reason": study.scheme_reason if study.rated else None,
            "assumed": study.scheme.assumptions() if study.rated else [],
            "unused": account.unused,
            "_notes": account.notes,
            "_study": study,
        }

    def inputs(self) -> Sequence[Path]:
        return self._study.inputs

    def study_block(self) -> TitleBlock:
        return self._study.title_block

    def _is_relative(self, unit: str | None) -> bool:
        """Whether the size of a risk says nothing by itself, so that people are shown its share."""
        return bool(self.assumed) and not unit

    def _row_list(self, rows: pl.DataFrame, most: int = 8) -> str:
        """Their numbers, each with its sheet where the study has several."""
        named = pl.format("{} of {}", "row", "sheet") if self._study.several_sheets else pl.col("row")
        return listed(rows.select(named).to_series(), most)

    def _remarks(self) -> Iterator[Note]:
        """The notes of this analysis alone."""
        yield from ()

    @property
    def notes(self) -> Sequence[Note]:
        study, scheme = self._study, self._study.scheme
        notes = list(dict.fromkeys([*study.notes, *self._notes]))
        if scheme.note:
            notes.append(Note(scheme.note, "warning", code="scheme-note"))
        unrated = study.worksheet.select("sheet", "row").filter(study.worksheet["reason"].is_not_null())
        if len(unrated) and study.rated:
            rows = count(len(unrated), "row is", "rows are")
            text = f"{rows} unrated, and so left out: {self._row_list(unrated, 6)}."
            notes.append(Note(text, "warning", code="left-out"))
        notes += self._remarks()
        if self.scheme:
            changes = listed((f"{key}={value}" for key, value in scheme.settings.items()), 20)
            name = f"{self.scheme} with {changes}" if changes else self.scheme
            notes.append(Note(f"The scheme is {name}, because {self.scheme_reason}.", code="scheme-choice"))
        if self.assumed:
            text = f"Assumed: {'; '.join(self.assumed)}."
            if self._is_relative(scheme.unit):
                text += " Risk is therefore relative: compare rows and shares, not studies."
            notes.append(Note(text, code="assumption"))
        return notes
