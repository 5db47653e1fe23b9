"""The tables of the database. A change here needs a migration in `migrations/versions`."""

import re
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    Column,
    DateTime,
    Dialect,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
)

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
    }
)


def now() -> datetime:
    return datetime.now(UTC)


class Moment(TypeDecorator[datetime]):
    """A time in UTC, also in SQLite, which keeps no zone."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


def storable(text: str) -> str:
    """With a mark in place of NUL, which PostgreSQL refuses, and of half a surrogate pair, which UTF-8 lacks."""
    return re.sub(r"[\x00\ud800-\udfff]", "\N{REPLACEMENT CHARACTER}", text)


class Words(TypeDecorator[str]):
    """A name or a sentence that may hold what a user typed. Cells are escaped as JSON, and so kept exactly."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return value and storable(value)


def _study() -> Column[Any]:
    return Column("study", ForeignKey("studies.id", ondelete="CASCADE"), primary_key=True)


accounts = Table(
    "accounts",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Words, nullable=False),
    # The name with its case folded. Empty, like the password's hash, for the user who works alone.
    Column("folded", Words, nullable=False, unique=True),
    Column("password", Text, nullable=False),
    # A new account must not get the number of one that was removed.
    sqlite_autoincrement=True,
)

# The sessions of browsers, which have no name, and API tokens. Only a secret's hash is kept.
credentials = Table(
    "credentials",
    metadata,
    Column("digest", String(64), primary_key=True),
    Column("account", ForeignKey("accounts.id", ondelete="CASCADE"), nullable=False),
    Column("name", Words),
    Column("made", Moment, nullable=False),
    Column("used", Moment),
    UniqueConstraint("account", "name"),
)

studies = Table(
    "studies",
    metadata,
    Column("id", String(32), primary_key=True),
    Column("name", Words, nullable=False),
    Column("version", Integer, nullable=False),
    # The file that it came from, byte for byte.
    Column("source_name", Words, nullable=False),
    Column("source_digest", String(64), nullable=False),
    Column("source", LargeBinary, nullable=False),
)

members = Table(
    "members",
    metadata,
    _study(),
    Column("account", ForeignKey("accounts.id", ondelete="CASCADE"), primary_key=True),
    Column("role", String(16), nullable=False),
)

# A version's content is the last snapshot up to it, with the later changes applied.
changes = Table(
    "changes",
    metadata,
    _study(),
    Column("version", Integer, primary_key=True, autoincrement=False),
    # A name, and no key: the record outlives the account.
    Column("author", Words, nullable=False),
    Column("time", Moment, nullable=False),
    Column("summary", Words, nullable=False),
    Column("edits", Text, nullable=False),
)

# The requests that made changes, so that one which is sent again is answered and not saved again.
receipts = Table(
    "receipts",
    metadata,
    _study(),
    Column("request", String(64), primary_key=True),
    Column("version", Integer, nullable=False),
    # A list in JSON.
    Column("notices", Text, nullable=False),
)

snapshots = Table(
    "snapshots",
    metadata,
    _study(),
    Column("version", Integer, primary_key=True, autoincrement=False),
    Column("content", LargeBinary, nullable=False),
)

revisions = Table(
    "revisions",
    metadata,
    _study(),
    Column("name", String(200), primary_key=True),
    Column("version", Integer, nullable=False),
    Column("author", Words, nullable=False),
    Column("time", Moment, nullable=False),
)

# Files that a study names, such as its scheme. Each is kept once, whichever versions hold it.
attachments = Table(
    "attachments",
    metadata,
    _study(),
    Column("digest", String(64), primary_key=True),
    Column("data", LargeBinary, nullable=False),
)
