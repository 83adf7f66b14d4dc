"""Create and protect the table."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

RULES = """
    GRANT SELECT, INSERT, UPDATE, DELETE ON tickets TO desk_web;
    SELECT register_entity('tickets', '{"tenantColumn": "tenant"}');
    SELECT create_view('my-open-tickets', 'tickets', 'reporter == $currentUser and status == ''open''');
    SELECT create_role('agent', '{"entities": {"view:my-open-tickets": ["read"]}}');
    SELECT put_permission('agent', 'own', '{"entity": "tickets", "filter": "reporter == $currentUser",
                                            "actions": ["read", "create", "update", "delete"]}');
"""


def upgrade() -> None:
    op.create_table(
        "tickets",
        sa.Column("id", sa.Integer, sa.Identity(), primary_key=True),
        sa.Column("tenant", sa.Text, nullable=False),
        sa.Column("reporter", sa.Text, nullable=False),
        sa.Column("title", sa.Text, nullable=False),
        sa.Column("status", sa.Text, nullable=False),
    )
    op.execute(RULES)


def downgrade() -> None:
    op.drop_table("tickets")
    op.execute("SELECT delete_role('agent')")
