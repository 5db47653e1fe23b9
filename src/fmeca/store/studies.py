"""Studies in the database. A change is one new record, so it is saved whole or not at all."""

import hashlib
import json
import secrets
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Engine, func, insert, select
from sqlalchemy.exc import IntegrityError

from fmeca.store.content import Content, packed, unpacked
from fmeca.store.edits import Edit, applied, as_json, from_json
from fmeca.store.errors import Conflict, Missing
from fmeca.store.schema import attachments, changes, members, now, receipts, revisions, snapshots, studies

SNAPSHOT_EVERY = 100
"""Opening a version applies fewer changes than this."""


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


@dataclass(frozen=True)
class Change:
    version: int
    author: str
    time: datetime
    summary: str
    edits: Sequence[Edit]
    """None at all where the whole content was put in place, by an upload or a restore."""


@dataclass(frozen=True)
class Receipt:
    """What is kept of the request that made a change, to answer it the same if it comes again."""

    request: str
    """A digest."""
    version: int
    notices: Sequence[str]


@dataclass(frozen=True)
class Revision:
    name: str
    version: int
    author: str
    time: datetime


def _no_study() -> Missing:
    remedy = "It may have been deleted. Open the list of studies."
    return Missing("there is no such study", remedy, code="missing-study")


def _record(db: Connection, study: str, change: Change, content: Content, files: Iterable[bytes]) -> None:
    key = {"study": study, "version": change.version}
    db.execute(insert(changes).values(vars(change) | key | {"edits": as_json(change.edits)}))
    if not change.edits or change.version % SNAPSHOT_EVERY == 0:
        db.execute(insert(snapshots).values(**key, content=packed(content)))
    if new := {digest_of(data): data for data in files}:
        held = set(db.scalars(select(attachments.c.digest).where(attachments.c.study == study)))
        for digest in new.keys() - held:
            db.execute(insert(attachments).values(study=study, digest=digest, data=new[digest]))


class Studies:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine

    def _rows(self, query: Any) -> Sequence[Mapping[Any, Any]]:
        with self.engine.connect() as db:
            return db.execute(query).mappings().all()

    def _about(self, study: str, column: str) -> Any:
        for row in self._rows(select(studies.c[column]).where(studies.c.id == study)):
            return row[column]
        raise _no_study()

    def create(
        self,
        name: str,
        content: Content,
        *,
        owner: int,
        author: str,
        source: tuple[str, bytes],
        files: Iterable[bytes] = (),
    ) -> str:
        """Gives the new study's id. `source` is the name and the bytes of the file that it came from."""
        study, (file, data) = secrets.token_hex(6), source
        with self.engine.begin() as db:
            about = {"source_name": file, "source_digest": digest_of(data), "source": data}
            db.execute(insert(studies).values(id=study, name=name, version=1, **about))
            db.execute(insert(members).values(study=study, account=owner, role="owner"))
            _record(db, study, Change(1, author, now(), f"Started from {file}", ()), content, files)
        return study

    def of(self, account: int) -> list[dict[str, Any]]:
        """The studies of a member, the last changed first."""
        own = [studies.c[name] for name in ("id", "name", "version", "source_name", "source_digest")]
        query = (
            select(
                *own, members.c.role, changes.c.author.label("changed_by"), changes.c.time.label("changed_at")
            )
            .join(members, members.c.study == studies.c.id)
            .join(changes, (changes.c.study == studies.c.id) & (changes.c.version == studies.c.version))
            .where(members.c.account == account)
            .order_by(changes.c.time.desc())
        )
        return [dict(row) for row in self._rows(query)]

    def name(self, study: str) -> str:
        return str(self._about(study, "name"))

    def version(self, study: str) -> int:
        return int(self._about(study, "version"))

    def source(self, study: str) -> tuple[str, bytes]:
        return self._about(study, "source_name"), self._about(study, "source")

    def attachment(self, study: str, digest: str) -> bytes:
        query = select(attachments.c.data).where(attachments.c.study == study, attachments.c.digest == digest)
        for row in self._rows(query):
            return bytes(row["data"])
        raise _no_study()

    def rename(self, study: str, name: str) -> None:
        with self.engine.begin() as db:
            db.execute(studies.update().where(studies.c.id == study).values(name=name))

    def delete(self, study: str) -> None:
        with self.engine.begin() as db:
            db.execute(studies.delete().where(studies.c.id == study))

    def content(self, study: str, version: int) -> Content:
        if not 1 <= version <= (last := self.version(study)):
            remedy = f"The study's versions run from 1 to {last}."
            raise Missing(f"there is no version {version}", remedy, code="missing-version")
        query = select(snapshots).where(snapshots.c.study == study, snapshots.c.version <= version)
        for start in self._rows(query.order_by(snapshots.c.version.desc()).limit(1)):
            later = self.changes(study, start["version"], version)
            return applied(unpacked(start["content"]), (edit for change in later for edit in change.edits))
        raise _no_study()

    def changes(self, study: str, after: int, until: int) -> list[Change]:
        """The earliest first."""
        query = select(changes).where(changes.c.study == study, changes.c.version.between(after + 1, until))
        return [
            Change(row["version"], row["author"], row["time"], row["summary"], from_json(row["edits"]))
            for row in self._rows(query.order_by(changes.c.version))
        ]

    def receipt(self, study: str, request: str) -> Receipt | None:
        for row in self._rows(select(receipts).filter_by(study=study, request=request)):
            return Receipt(request, row["version"], json.loads(row["notices"]))
        return None

    def append(
        self,
        study: str,
        change: Change,
        content: Content,
        files: Iterable[bytes] = (),
        receipt: Receipt | None = None,
    ) -> bool:
        """Save a change and the content that it leads to. False if another has taken its version."""
        with self.engine.begin() as db:
            claim = studies.update().where(studies.c.id == study, studies.c.version == change.version - 1)
            if not db.execute(claim.values(version=change.version)).rowcount:
                return False
            _record(db, study, change, content, files)
            if receipt:
                kept = vars(receipt) | {"study": study, "notices": json.dumps(list(receipt.notices))}
                db.execute(insert(receipts).values(kept))
        return True

    def revisions(self, study: str) -> list[Revision]:
        """The latest first."""
        columns = (revisions.c[field.name] for field in fields(Revision))
        query = select(*columns).where(revisions.c.study == study)
        order = revisions.c.version.desc(), revisions.c.time.desc(), func.lower(revisions.c.name)
        return [Revision(**row) for row in self._rows(query.order_by(*order))]

    def name_revision(self, study: str, revision: Revision) -> None:
        try:
            with self.engine.begin() as db:
                db.execute(insert(revisions).values(study=study, **vars(revision)))
        except IntegrityError as error:
            problem = f'there is a revision "{revision.name}" already'
            raise Conflict(problem, "Choose another name.", code="duplicate-name") from error
