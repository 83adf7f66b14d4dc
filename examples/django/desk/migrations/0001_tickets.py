"""Create and protect the table."""

from django.db import migrations, models

RULES = """
    GRANT SELECT, INSERT, UPDATE, DELETE ON tickets TO desk_web;
    SELECT register_entity('tickets', '{"tenantColumn": "tenant"}');
    SELECT create_view('my-open-tickets', 'tickets', 'reporter == $currentUser and status == ''open''');
    SELECT create_role('agent', '{"entities": {"view:my-open-tickets": ["read"]}}');
    SELECT put_permission('agent', 'own', '{"entity": "tickets", "filter": "reporter == $currentUser",
                                            "actions": ["read", "create", "update", "delete"]}');
"""


class Migration(migrations.Migration):
    initial = True
    operations = (
        migrations.CreateModel(
            name="Ticket",
            fields=[
                ("id", models.AutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("tenant", models.TextField(db_default="")),
                ("reporter", models.TextField()),
                ("title", models.TextField()),
                ("status", models.TextField(default="open")),
            ],
            options={"db_table": "tickets"},
        ),
        migrations.RunSQL(RULES, reverse_sql="SELECT delete_role('agent')"),
    )
