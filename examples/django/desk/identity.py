from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction


@contextmanager
def acting_as(user: str, tenant: str, roles: list[str]) -> Iterator[None]:
    """A transaction with this identity. It must be the outermost one, since the identity lasts until that ends."""
    with transaction.atomic(durable=True):
        with connection.cursor() as cursor:
            cursor.execute("SELECT act_as(%s, %s, %s)", [user, tenant, roles])
        yield
