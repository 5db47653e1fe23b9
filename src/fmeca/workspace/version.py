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
from fmeca.workspace.attachments import Attachments, watched
from fmeca.workspace.origin import Origin

T = TypeVar("T")


class StudyVersion:
    def __init__(
        self,
        number: int,
        content: Content,
        attachments: Attachments,
        naming: Naming,
        origin: Callable[[], Origin],
    ) -> None:
        """`naming` words all that the version keeps."""
        self.number, self.content, self.attachments, self._naming = number, content, attachments, naming
        self._origin = origin
        self._known: dict[Hashable, Any] = {}
        self._lock = RLock()

    def next_with(self, edits: Sequence[Edit]) -> "StudyVersion":
        """The version that these edits would make. They must leave the attached files alone."""
        return StudyVersion(
            self.number + 1, applied(self.content, edits), self.attachments, self._naming, self._origin
        )

    def amended(self, edits: Sequence[Edit]) -> "StudyVersion":
        """Likewise, under the same number: for a version that is not saved yet."""
        return self.with_content(applied(self.content, edits))

    def with_content(self, content: Content) -> "StudyVersion":
        return StudyVersion(self.number, content, self.attachments, self._naming, self._origin)

    @property
    def origin(self) -> Origin:
        """Only for a study that was read from one workbook."""
        return self._origin()

    def once(self, key: Hashable, work: Callable[[], T]) -> T:
        """The outcome of some work on this version, be it a value or a refusal."""
        if key not in self._known:
            # Every later caller gets these sentences, so they must not be worded for the form of the first.
            with self._lock, named_by(self._naming):
                if key not in self._known:
                    try:
                        with watched():
                            outcome = work()
                        self._known[key] = outcome
                    except FmecaError as error:
                        error.file = error.file and Path(error.file).name
                        self._known[key] = error
        if isinstance(known := self._known[key], FmecaError):
            raise known.with_traceback(None)
        return cast("T", known)

    def with_files(self, book: Book) -> Book:
        """The book with the attached files beside it."""
        folder, in_folder = self.attachments.folder, bool(book.grids[0].file)
        # Those that no table names are accounted for, as in the folder that the study came from.
        others = self.content.files.keys() - {self.content.reading.get("scheme")} if in_folder else ()
        return replace(
            book,
            path=folder if in_folder else folder / "study",
            other_files=tuple(sorted(name for name in others if "/" not in name)),
            attached=self.attachments.path,
        )

    @property
    def book(self) -> Book:
        return self.once("book", lambda: self.with_files(self.content.book()))

    def restore_scheme(self) -> None:
        """For work that may go back to the scheme's file, long after the study was read from it."""
        folder, scheme = self.attachments.folder, self.readable and self.readable.scheme
        if scheme and scheme.file and Path(scheme.file).is_relative_to(folder):
            self.attachments.path(Path(scheme.file).relative_to(folder).as_posix())

    def with_scheme_file(self, keywords: Mapping[str, Any]) -> dict[str, Any]:
        """A scheme's name is that of an attached file or of a built-in scheme. It is never taken for a path."""
        scheme = keywords.get("scheme")
        if scheme and scheme in self.content.files:
            return {**keywords, "scheme": self.attachments.path(scheme)}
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
