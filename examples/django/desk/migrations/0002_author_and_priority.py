"""Rename a column that the rules use, and fill a new one for every tenant."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = (("desk", "0001_tickets"),)
    operations = (
        migrations.RenameField("ticket", "reporter", "author"),
        migrations.AddField("ticket", "priority", models.IntegerField(default=0)),
        migrations.RunSQL("UPDATE tickets SET priority = 1 WHERE status = 'open'", migrations.RunSQL.noop),
    )
