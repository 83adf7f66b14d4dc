"""A small help desk and a few helpers, for the suites that crash, interrupt and replicate a server."""

import time
from contextlib import contextmanager

import psycopg
import pytest

SCHEMA = """
    CREATE TABLE teams (id integer PRIMARY KEY, leader text);
    CREATE TABLE tickets (id integer PRIMARY KEY, team_id integer REFERENCES teams ON DELETE CASCADE,
                          reporter text, secret text);
    INSERT INTO teams VALUES (1, 'alice'), (2, 'bob');
    INSERT INTO tickets VALUES (1, 1, 'alice', 'a1'), (2, 1, 'bob', 'b2'), (3, 2, 'alice', 'a3');
    GRANT ALL ON tickets TO regress_app;
    SELECT register_entity('tickets');
    SELECT create_view('my-tickets', 'tickets', 'reporter == $currentUser');
    SELECT create_role('reporter', '{"entities": {"view:my-tickets": ["read"]}}');
    SELECT put_permission('reporter', 'own', '{"entity": "tickets", "actions": ["create", "update", "delete"],
                                               "filter": "reporter == $currentUser"}');
    SELECT create_role('leader');
    SELECT put_permission('leader', 'team', '{"entity": "tickets", "actions": ["read"], "columns": ["reporter"],
                                              "filter": "team_id.leader == $currentUser"}');
    SELECT assign_role('reporter', 'alice'), assign_role('reporter', 'bob');
"""


def install(cluster):
    """Sets up the desk, and the login regress_app, in the database "postgres" of a new cluster."""
    with cluster.connect() as operator:
        operator.execute("CREATE EXTENSION entity_views; CREATE ROLE regress_app LOGIN")
        operator.execute("SELECT trust_role('regress_app')")
        operator.execute(SCHEMA)


@contextmanager
def acting_as(connection, user, tenant=None, roles=None):
    with connection.transaction():
        connection.execute("SELECT act_as(%s, %s, %s)", [user, tenant, roles])
        yield connection


def column(connection, statement, parameters=None, **options):
    return [row[0] for row in connection.execute(statement, parameters, **options)]


@contextmanager
def fails_with(sqlstate):
    with pytest.raises(psycopg.Error) as raised:
        yield raised
    assert raised.value.sqlstate == sqlstate, raised.value


def wait_until(condition):
    """Polls for something that must happen. The bound only keeps a broken run from hanging."""
    for _ in range(12_000):
        if condition():
            return
        time.sleep(0.005)
    pytest.fail("the awaited condition never came true")
