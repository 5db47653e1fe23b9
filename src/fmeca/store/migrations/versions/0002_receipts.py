"""The requests that made changes."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "receipts",
        sa.Column("study", sa.String(32), nullable=False),
        sa.Column("request", sa.String(64), nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("notices", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("study", "request", name="pk_receipts"),
        sa.ForeignKeyConstraint(["study"], ["studies.id"], name="fk_receipts_study", ondelete="CASCADE"),
    )
