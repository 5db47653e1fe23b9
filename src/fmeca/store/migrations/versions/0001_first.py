"""The first tables."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def _needed(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False, autoincrement=False)


def _refers(table: str, column: str, target: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [target], name=f"fk_{table}_{column}", ondelete="CASCADE")


def _of_study(table: str, key: sa.Column[Any], *rest: sa.Column[Any] | sa.Constraint) -> None:
    op.create_table(
        table,
        _needed("study", sa.String(32)),
        key,
        *rest,
        sa.PrimaryKeyConstraint("study", key.name, name=f"pk_{table}"),
        _refers(table, "study", "studies.id"),
    )


def upgrade() -> None:
    op.create_table(
        "accounts",
        sa.Column("id", sa.Integer),
        _needed("name", sa.Text),
        _needed("folded", sa.Text),
        _needed("password", sa.Text),
        sa.PrimaryKeyConstraint("id", name="pk_accounts"),
        sa.UniqueConstraint("folded", name="uq_accounts_folded"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "credentials",
        _needed("digest", sa.String(64)),
        _needed("account", sa.Integer),
        sa.Column("name", sa.Text),
        _needed("made", sa.DateTime),
        sa.Column("used", sa.DateTime),
        sa.PrimaryKeyConstraint("digest", name="pk_credentials"),
        sa.UniqueConstraint("account", "name", name="uq_credentials_account"),
        _refers("credentials", "account", "accounts.id"),
    )
    op.create_table(
        "studies",
        _needed("id", sa.String(32)),
        _needed("name", sa.Text),
        _needed("version", sa.Integer),
        _needed("source_name", sa.Text),
        _needed("source_digest", sa.String(64)),
        _needed("source", sa.LargeBinary),
        sa.PrimaryKeyConstraint("id", name="pk_studies"),
    )
    _of_study(
        "members",
        _needed("account", sa.Integer),
        _needed("role", sa.String(16)),
        _refers("members", "account", "accounts.id"),
    )
    _of_study(
        "changes",
        _needed("version", sa.Integer),
        _needed("author", sa.Text),
        _needed("time", sa.DateTime),
        _needed("summary", sa.Text),
        _needed("edits", sa.Text),
    )
    _of_study("snapshots", _needed("version", sa.Integer), _needed("content", sa.LargeBinary))
    _of_study(
        "revisions",
        _needed("name", sa.String(200)),
        _needed("version", sa.Integer),
        _needed("author", sa.Text),
        _needed("time", sa.DateTime),
    )
    _of_study("attachments", _needed("digest", sa.String(64)), _needed("data", sa.LargeBinary))
