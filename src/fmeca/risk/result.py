"""What the results of analyses on a rated worksheet have in common."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fmeca.results import Note, Result, count, listed
from fmeca.study import Study


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StudyResult(Result):
    """Names its scheme, why that was chosen, and what it assumes."""

    scheme: str | None
    scheme_reason: str | None
    assumed: list[str]
    _study: Study

    @staticmethod
    def about(study: Study) -> dict[str, Any]:
        """The fields of this class."""
        if not study.rated:
            return {"scheme": None, "scheme_reason": None, "assumed": [], "_study": study}
        scheme = study.scheme
        return {
            "scheme": scheme.name,
            "scheme_reason": study.scheme_reason,
            "assumed": scheme.assumptions(),
            "_study": study,
        }

    def inputs(self) -> Sequence[Path]:
        return self._study.inputs

    def _remarks(self) -> Iterator[Note]:
        """The notes of this analysis alone."""
        yield from ()

    @property
    def notes(self) -> Sequence[Note]:
        study = self._study
        notes = [*study.notes, *[Note(study.scheme.note, "warning")] * bool(study.scheme.note)]
        rows = study.worksheet["row"].filter(study.worksheet["reason"].is_not_null())
        if len(rows) and study.rated:
            some = listed([*rows[:6], *["more"] * (len(rows) > 6)])
            notes.append(
                Note(f"{count(len(rows), 'row is', 'rows are')} unrated, and so left out: {some}.", "warning")
            )
        notes += self._remarks()
        if self.scheme:
            changes = listed((f"{key}={value}" for key, value in study.scheme.settings.items()), 20)
            notes.append(
                Note(
                    f"The scheme is {self.scheme}{f' with {changes}' if changes else ''}, because {self.scheme_reason}."
                )
            )
        if self.assumed:
            relative = (
                ""
                if study.scheme.unit or study.scheme.partly_ordered
                else " Risk is therefore relative: compare rows and shares, not studies."
            )
            notes.append(Note(f"Assumed: {'; '.join(self.assumed)}.{relative}"))
        return notes
