"""Rename a column that the rules use, and fill a new one for every tenant."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.alter_column("tickets", "reporter", new_column_name="author")
    op.add_column("tickets", sa.Column("priority", sa.Integer, nullable=False, server_default="0"))
    op.execute("UPDATE tickets SET priority = 1 WHERE status = 'open'")


def downgrade() -> None:
    op.drop_column("tickets", "priority")
    op.alter_column("tickets", "author", new_column_name="reporter")
