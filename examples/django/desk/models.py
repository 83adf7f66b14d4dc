from django.db import models


class Ticket(models.Model):
    # With db_default, an INSERT says DEFAULT, which gets the caller's tenant.
    tenant = models.TextField(db_default="")
    author = models.TextField()
    title = models.TextField()
    status = models.TextField(default="open")
    priority = models.IntegerField(default=0)

    class Meta:
        db_table = "tickets"
