"""One version of a study, with what the core makes of it. Each part is worked out once, when it is first needed."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from threading import RLock
from typing import Any, TypeVar, cast

from fmeca.analyses.files import read_stored
from fmeca.checks.check import Check, check_study
from fmeca.errors import FmecaError, Naming, named_by
from fmeca.risk.ranking import Ranking, rank_study
from fmeca.schemes.toml import named_document, unknown_scheme
from fmeca.sheets import Book
from fmeca.store.content import Content
from fmeca.store.edits import Edit, applied
from fmeca.study import Study

T = TypeVar("T")


class StudyVersion:
    def __init__(self, number: int, content: Content, folder: Path, naming: Naming) -> None:
        """`folder` holds the attached files, and nothing else. `naming` words all that the version keeps."""
        self.number, self.content, self.folder, self._naming = number, content, folder, naming
        self._known: dict[Hashable, Any] = {}
        self._lock = RLock()

    def next_with(self, edits: Sequence[Edit]) -> "StudyVersion":
        """The version that these edits would make. They must leave the attached files alone."""
        return StudyVersion(self.number + 1, applied(self.content, edits), self.folder, self._naming)

    def amended(self, edits: Sequence[Edit]) -> "StudyVersion":
        """Likewise, under the same number: for a version that is not saved yet."""
        return StudyVersion(self.number, applied(self.content, edits), self.folder, self._naming)

    def once(self, key: Hashable, work: Callable[[], T]) -> T:
        """The outcome of some work on this version, be it a value or a refusal."""
        if key not in self._known:
            # Every later caller gets these sentences, so they must not be worded for the form of the first.
            with self._lock, named_by(self._naming):
                if key not in self._known:
                    try:
                        self._known[key] = work()
                    except FmecaError as error:
                        error.file = error.file and Path(error.file).name
                        self._known[key] = error
        if isinstance(known := self._known[key], FmecaError):
            raise known.with_traceback(None)
        return cast("T", known)

    @property
    def files(self) -> dict[str, Path]:
        return {name: self.folder / name for name in self.content.files}

    @property
    def book(self) -> Book:
        # A book looks for the files that it names in its own folder, or beside its own file.
        path = self.folder if self.content.sheets[0].file else self.folder / "study"
        return self.once("book", lambda: replace(self.content.book(), path=path))

    def with_scheme_file(self, keywords: Mapping[str, Any]) -> dict[str, Any]:
        """A scheme's name is that of an attached file or of a built-in scheme. It is never taken for a path."""
        scheme = keywords.get("scheme")
        if scheme in self.files:
            return {**keywords, "scheme": self.files[scheme]}
        if scheme and named_document(scheme) is None:
            raise unknown_scheme(scheme)
        return dict(keywords)

    @property
    def study(self) -> Study:
        return self.once(
            "study", lambda: read_stored(self.book, **self.with_scheme_file(self.content.reading))
        )

    @property
    def readable(self) -> Study | None:
        try:
            return self.study
        except FmecaError:
            return None

    @property
    def ranking(self) -> Ranking:
        return self.once("ranking", lambda: rank_study(self.study))

    @property
    def check(self) -> Check:
        today = date.today()
        return self.once(today, lambda: check_study(self.study, strict=False, threshold=None, today=today))
