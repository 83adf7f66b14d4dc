import psycopg
from desk.identity import acting_as
from desk.models import Ticket
from django.core.management.base import BaseCommand
from django.db import DatabaseError, connection


def sqlstate(error: DatabaseError) -> str | None:
    return error.__cause__.sqlstate if isinstance(error.__cause__, psycopg.Error) else None


class Command(BaseCommand):
    help = "Reads and writes tickets as alice and as bob."

    def handle(self, *args: object, **options: object) -> None:
        with acting_as("alice", "acme", ["agent"]):
            printer, _ = Ticket.objects.bulk_create(Ticket(author="alice", title=t) for t in ("Printer", "Laptop"))
            print("alice filed tickets in:", printer.tenant)
            printer.status = "closed"
            printer.save(update_fields=["status"])

        with acting_as("bob", "acme", ["agent"]):
            Ticket.objects.create(author="bob", title="VPN")
            print("bob closed:", Ticket.objects.update(status="closed"))

        with acting_as("alice", "acme", ["agent"]):
            tickets = Ticket.objects.order_by("id").iterator()
            print("alice sees:", ", ".join(f"{ticket.title} ({ticket.status})" for ticket in tickets))

            rows = Ticket.objects.raw("SELECT * FROM view_rows(NULL::tickets, %s)", ["my-open-tickets"])
            print("view_rows:", *(ticket.title for ticket in rows))

            with connection.cursor() as cursor:
                cursor.execute("SELECT record::json FROM view_records(%s)", ["my-open-tickets"])
                print("view_records:", *(record["title"] for (record,) in cursor))

        try:
            with acting_as("alice", "acme", ["agent"]):
                Ticket.objects.create(author="bob", title="Forged")
        except DatabaseError as error:
            print("forged ticket:", sqlstate(error))

        try:
            Ticket.objects.count()
        except DatabaseError as error:
            print("no identity:", sqlstate(error))
