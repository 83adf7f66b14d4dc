"""Without the library preloaded, an entity gives an error that says how to preload it, never rows."""

import psycopg
import pytest

from harness.cluster import Cluster

SETUP = """
    CREATE EXTENSION IF NOT EXISTS entity_views;
    CREATE TABLE tickets (id integer PRIMARY KEY, reporter text);
    INSERT INTO tickets VALUES (1, 'alice'), (2, 'bob'), (3, 'alice');
    GRANT ALL ON tickets TO regress_app;
    SELECT trust_role('regress_app');
    SELECT register_entity('tickets');
    SELECT create_view('my-tickets', 'tickets', 'reporter == $currentUser');
    SELECT create_role('agent', '{"entities": {"view:my-tickets": ["read"]}}');
    SELECT assign_role('agent', 'alice');
"""
READS = [
    "SELECT id FROM tickets ORDER BY id",
    "SELECT (record ->> 'id')::integer FROM view_records('my-tickets') ORDER BY 1",
]


@pytest.fixture(scope="module")
def template(installation):
    """A server that was set up with the library preloaded, and then restarted without it."""
    with Cluster.create(installation) as server:
        server.start()
        server.run("createuser", "regress_app")
        server.run("createdb", "prepared")
        with server.connect("prepared") as connection:
            connection.execute(SETUP)
        server.stop()
        server.start(shared_preload_libraries="")
        yield server


@pytest.fixture
def server(template):
    """That server, with a new copy of its database as "helpdesk"."""
    template.run("createdb", "--template=prepared", "helpdesk")
    yield template
    template.run("dropdb", "--force", "helpdesk")


def connect_as_alice(server):
    connection = server.connect("helpdesk", "regress_app")
    connection.execute("SET entity_views.user_id = 'alice'")
    return connection


def error_of(connection, statement):
    with pytest.raises(psycopg.Error) as raised:
        connection.execute(statement)
    return raised.value


def assert_explains_preloading(error):
    assert error.sqlstate == "55000", error
    assert "shared_preload_libraries" in str(error)
    assert "session_preload_libraries" in str(error)


@pytest.mark.parametrize("first", READS)
def test_reads_keep_failing_with_advice(server, first):
    # The first statement loads the library as a side effect, which must not change what the later ones get.
    with connect_as_alice(server) as connection:
        for statement in [first, first, *READS, *READS]:
            assert_explains_preloading(error_of(connection, statement))


def test_truncate_is_refused(server):
    with connect_as_alice(server) as connection:
        for _ in range(3):
            error = error_of(connection, "TRUNCATE tickets")
            if error.sqlstate != "42501":
                assert_explains_preloading(error)
    with server.connect("helpdesk") as operator:
        assert operator.execute("SELECT count(*) FROM tickets").fetchone() == (3,)


def test_session_preloading_needs_no_restart(server):
    with connect_as_alice(server) as connection:
        assert_explains_preloading(error_of(connection, READS[0]))

    with server.connect() as operator:
        operator.execute("ALTER DATABASE helpdesk SET session_preload_libraries = 'entity_views'")

    with connect_as_alice(server) as connection:
        for statement in READS:
            assert connection.execute(statement).fetchall() == [(1,), (3,)]
        assert error_of(connection, "TRUNCATE tickets").sqlstate == "42501"


def test_shared_preloading_filters_rows(operator, app):
    operator.execute(SETUP)
    app.execute("SET entity_views.user_id = 'alice'")
    for statement in READS:
        assert app.execute(statement).fetchall() == [(1,), (3,)]
