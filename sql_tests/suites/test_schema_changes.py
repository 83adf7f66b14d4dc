"""Schema changes and check_protection() on a server that does not preload the library."""

import psycopg
import pytest

SETUP = """
    CREATE EXTENSION entity_views;
    CREATE ROLE regress_other;
    CREATE TABLE tasks (id integer PRIMARY KEY, stage text);
    CREATE INDEX ON tasks (stage);
    SELECT register_entity('tasks'), create_view('done', 'tasks', 'stage == ''done''');
    CREATE VIEW listing AS SELECT id FROM tasks;
    CREATE VIEW as_invoker WITH (security_invoker) AS SELECT id FROM tasks;
    CREATE VIEW unprivileged AS SELECT id FROM tasks;
    ALTER VIEW unprivileged OWNER TO regress_other;
    CREATE FOREIGN DATA WRAPPER nowhere;
    CREATE SERVER nowhere FOREIGN DATA WRAPPER nowhere;
    CREATE FOREIGN TABLE remote () INHERITS (tasks) SERVER nowhere;
"""
PROBLEMS = "SELECT severity, object FROM check_protection()"


@pytest.fixture
def unloaded(own_cluster):
    own_cluster.start(shared_preload_libraries="")
    with own_cluster.connect() as connection:
        connection.execute(SETUP)
    return own_cluster


def test_check_protection_lists_what_is_open(unloaded):
    with unloaded.connect() as operator:
        assert operator.execute(PROBLEMS).fetchall() == [
            ("error", "SQL view public.listing"),
            ("error", "foreign table public.remote"),
            ("error", "library entity_views"),
        ]
        operator.execute("ALTER DATABASE postgres SET session_preload_libraries = 'entity_views'")
    with unloaded.connect() as operator:
        assert operator.execute(PROBLEMS).fetchall() == []


def test_changes_are_followed_and_refused(unloaded):
    for statement in ["ALTER TABLE tasks DROP stage", "ALTER TABLE tasks DISABLE ROW LEVEL SECURITY"]:
        with unloaded.connect() as operator, pytest.raises(psycopg.errors.DependentObjectsStillExist):
            operator.execute(statement)
    with unloaded.connect() as operator:
        operator.execute("ALTER TABLE tasks RENAME stage TO state")
        assert operator.execute("SELECT filter FROM list_views()").fetchall() == [("state == 'done'",)]
