"""The studies that are open: their recent versions, and the one way to change them."""

from collections import OrderedDict, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock, RLock

from sqlalchemy import Engine

from fmeca.errors import Naming
from fmeca.store.content import Content
from fmeca.store.edits import Edit
from fmeca.store.schema import now
from fmeca.store.studies import Change, Receipt, Studies
from fmeca.workspace.archives import unpacked_file
from fmeca.workspace.attachments import Attachments
from fmeca.workspace.origin import Origin
from fmeca.workspace.version import StudyVersion

# Those that are kept in memory, over all studies.
_MOST_VERSIONS, _MOST_ORIGINS = 12, 12


@dataclass(frozen=True)
class ChangeSet:
    """A change that is ready to be saved."""

    summary: str
    edits: Sequence[Edit]
    outcome: StudyVersion
    notices: Sequence[str] = ()
    """What else it did, for its author to see."""


class Workspace:
    def __init__(self, engine: Engine, naming: Naming) -> None:
        self.studies = Studies(engine)
        self._naming = naming
        self.latest: dict[str, int] = {}
        """The last version that this process saved of each study. Waiting pages watch it."""
        self.seen: dict[str, dict[str, float]] = defaultdict(dict)
        """When each person last had each study open."""
        self._versions: OrderedDict[tuple[str, int], StudyVersion] = OrderedDict()
        self._writers: dict[str, RLock] = defaultdict(RLock)
        self._lock = Lock()
        self._origin = lru_cache(_MOST_ORIGINS)(self._read_origin)
        self._scratch = TemporaryDirectory(prefix="fmeca-", ignore_cleanup_errors=True)

    def close(self) -> None:
        self._scratch.cleanup()

    def draft(self, study: str, number: int, content: Content, files: Iterable[bytes] = ()) -> StudyVersion:
        """A version that is not kept. `files` are attachments that the database does not have yet."""
        fetch = partial(self.studies.attachment, study)
        attachments = Attachments(Path(self._scratch.name), content.files, fetch, files)
        upload = content.upload or {"digest": None, "version": 1}
        origin = partial(self._origin, study, upload["digest"], upload["version"])
        return StudyVersion(number, content, attachments, self._naming, origin)

    def _read_origin(self, study: str, digest: str | None, number: int) -> Origin:
        content = self.studies.content(study, number)
        changes = partial(self.studies.changes, study, number)
        if digest:
            return Origin(self.studies.attachment(study, digest), content, changes)
        name, data = self.studies.source(study)
        return Origin(unpacked_file(name, bytes(data), content.name), content, changes)

    def _keep(self, study: str, version: StudyVersion) -> StudyVersion:
        with self._lock:
            version = self._versions.setdefault((study, version.number), version)
            self._versions.move_to_end((study, version.number))
            while len(self._versions) > _MOST_VERSIONS:
                self._versions.popitem(last=False)
        return version

    def load(self, study: str, number: int | None = None) -> StudyVersion:
        """By default the latest."""
        number = self.studies.version(study) if number is None else number
        known = self._versions.get((study, number))
        return self._keep(study, known or self.draft(study, number, self.studies.content(study, number)))

    def change(
        self,
        study: str,
        author: str,
        prepare: Callable[[StudyVersion], ChangeSet],
        files: Sequence[bytes] = (),
        request: str | None = None,
    ) -> ChangeSet:
        """Prepare a change on the latest version, and save it before anything else changes. It returns once saved.

        `request` is the same each time that a change is sent, which is again if its answer was lost.
        """
        with self._writers[study]:
            while True:
                # In this order: if another server saves the request from here on, it takes the next version too.
                before = self.load(study)
                if request and (receipt := self.studies.receipt(study, request)):
                    (done,) = self.studies.changes(study, receipt.version - 1, receipt.version)
                    return ChangeSet(
                        done.summary, done.edits, self.load(study, done.version), receipt.notices
                    )
                prepared = prepare(before)
                if (after := prepared.outcome) is before:
                    return prepared
                change = Change(after.number, author, now(), prepared.summary, prepared.edits)
                receipt = Receipt(request, after.number, prepared.notices) if request else None
                if self.studies.append(study, change, after.content, files, receipt):
                    after.attachments.unsaved.clear()
                    self.latest[study] = self._keep(study, after).number
                    return prepared

    def delete(self, study: str) -> None:
        self.studies.delete(study)
        self.latest[study] = 0
